//! Places where a person was left with no way on, or was told something that was not so.

use reqwest::Method;

use crate::support::authn::NEW_PASSWORD;
use crate::support::sso::*;
use crate::support::*;

#[tokio::test]
async fn recovered_password_works_at_once_after_too_many_wrong_ones() {
    let (postern, mut inbox) = Postern::with_mail(&[]).await;
    postern.verified(EMAIL, &mut inbox).await;
    let browser = postern.browser();
    for _ in 0..10 {
        browser.sign_in(EMAIL, "wrong").await.assert_status(422);
    }
    browser.sign_in(EMAIL, PASSWORD).await.assert_status(429);
    let link = browser.recovery_link(EMAIL, &mut inbox).await;
    browser.fill(&link, &[("password", NEW_PASSWORD)]).await.assert_status(303);
    postern.browser().sign_in(EMAIL, NEW_PASSWORD).await.assert_status(303);
}

#[tokio::test]
async fn both_forms_of_an_international_domain_are_one_email_address() {
    let postern = Postern::start().await;
    for (first, second) in
        [("a@xn--bcher-kva.test", "A@Bücher.test"), ("b@bücher.test", "b@xn--bcher-kva.test")]
    {
        postern.browser().sign_up(first, PASSWORD).await.assert_status(303);
        postern.browser().sign_in(second, PASSWORD).await.assert_status(303);
        postern.browser().sign_up(second, PASSWORD).await.assert_status(422);
    }
}

#[tokio::test]
async fn providers_error_keeps_the_way_to_the_application() {
    let sso = Sso::start().await;
    let browser = sso.member().await;
    browser.sign_out().await;
    let login = browser.follow(browser.authorize(&[("scope", "openid")]).await).await;
    let begun = browser.get(&login.attributes("a[href*='/sso/corp']", "href")[0]).await;
    let state = &begun.returned()["state"];
    let error = browser.get(&format!("/sso/corp/callback?state={state}&error=access_denied")).await;
    let route = error.assert_status(400).attributes("main a", "href").remove(0);
    let done = browser.fill(&route, &[("login", EMAIL), ("password", PASSWORD)]).await;
    assert!(done.returned().contains_key("code"));
}

#[tokio::test]
async fn application_in_any_script_gets_an_id() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    let create =
        async |name| api.create_entry("/clients", json!({ "name": name, "grant_types": [] })).await;
    assert_ne!(create("Вики").await, create("社内").await);
    assert_eq!(create("Café Münster").await, "cafe-munster");
}

#[tokio::test]
async fn pending_email_address_is_shown_explained_and_named_in_the_notice() {
    let (postern, mut inbox) = Postern::with_mail(&[]).await;
    let member = postern.verified(EMAIL, &mut inbox).await;
    member.fill("/settings/email", &[("email", "new@example.com")]).await.assert_status(200);
    let link = inbox.next().await.link();
    member.get("/settings").await.assert_says(200, "link sent to new@example.com");
    member.get("/settings/password").await.assert_says(200, "cancels your pending change");
    let stranger = postern.browser();
    stranger
        .follow(stranger.get(&link).await)
        .await
        .assert_says(200, "the name that you have used so far");

    member.fill(&link, &[]).await.assert_status(303);
    let notice = inbox.next().await;
    assert!(notice.to == EMAIL && notice.text.contains("new@example.com"), "{notice:?}");
}

#[tokio::test]
async fn chosen_language_of_mail_outlasts_a_sign_in_in_another() {
    let (postern, mut inbox) = Postern::with_mail(&[]).await;
    let member = postern.verified(EMAIL, &mut inbox).await;
    member
        .save(&member.get("/settings").await, "/settings", &[("language", "fr")])
        .await
        .assert_status(303);
    postern.browser().with_header("accept-language", "de").sign_in(EMAIL, PASSWORD).await;
    assert!(inbox.next().await.html.contains(r#"lang="fr""#));
}

#[tokio::test]
async fn confirming_who_one_is_says_that_the_change_is_still_to_do() {
    let postern = Postern::start().await;
    let member = postern.member().await;
    let (totp, _) = member.add_totp(&postern).await;
    let page = member.get("/settings/security").await;
    postern.advance(HOUR);
    let login = member.follow(member.press(&page, "/recovery-codes", &[]).await).await;
    let step = member.submit(&login, &[("login", EMAIL), ("password", PASSWORD)]).await;
    let back = member.follow(member.submit(&step, &[("otp", &postern.otp(&totp, 0))]).await).await;
    back.assert_says(200, "Nothing has been changed yet");
    member.press(&page, "/recovery-codes", &[]).await.recovery_codes();
}

#[tokio::test]
async fn admin_is_told_when_mail_does_not_go() {
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let sso = Sso::bare(&[("POSTERN_SMTP_URL", &format!("smtp://{closed}"))]).await;
    let api = sso.api().await;
    let test = api.post_json("/tenant/test_mail", json!({ "to": EMAIL })).await;
    assert!(test.assert_status(409).string("/message").contains("not sent"));

    api.create_entry("/invitations", json!({ "email": EMAIL })).await;
    sso.db.until("SELECT id FROM invitations WHERE NOT mail_failed", &[]).await;
    assert_eq!(api.listed("/invitations", "mail_failed").await, ["true"]);
}

#[tokio::test]
async fn switching_a_webhook_off_gives_up_what_was_waiting() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    sso.upstream.answers("/hook", 500, "");
    let hook = json!({ "url": format!("{}/hook", sso.upstream.url), "events": ["group.*"] });
    let hook = format!("/webhooks/{}", api.create_entry("/webhooks", hook).await);
    api.create_entry("/groups", json!({ "name": "Staff" })).await;
    for enabled in [false, true] {
        api.patch(&hook, json!({ "enabled": enabled })).await.assert_status(200);
    }
    assert_eq!(api.listed(&format!("{hook}/deliveries"), "state").await, ["given_up"]);
    let id = api.listed(&format!("{hook}/deliveries"), "id").await.remove(0);
    sso.upstream.answers("/hook", 200, "");
    api.call(Method::POST, &format!("{hook}/deliveries/{id}/resend")).await.assert_status(200);
    sso.db.until("SELECT id FROM webhook_deliveries WHERE delivered_at IS NULL", &[]).await;
}

const HOME: &str = "https://wiki.example.com/";

#[tokio::test]
async fn slow_person_reaches_the_application_by_the_sign_in_page_or_a_reset_link() {
    let (postern, mut inbox) = Postern::with_mail(&[]).await;
    postern.verified(EMAIL, &mut inbox).await;
    for (wait, end) in [(30 * MINUTE, oauth::CALLBACK), (400 * DAY, HOME)] {
        let browser = postern.browser();
        let login = browser.authorize(&[("scope", "openid")]).await;
        postern.advance(wait);
        postern_core::management::sweep::sweep(&postern.core).await.unwrap();
        let done = browser.submit(&login, &[("login", EMAIL), ("password", PASSWORD)]).await;
        assert_eq!(done.header("location").split('?').next(), Some(end));
        assert!(browser.is_signed_in().await);
    }

    inbox.drain(&postern).await;
    let browser = postern.browser();
    let login = browser.authorize(&[("scope", "openid")]).await;
    let recover = login.attributes("a[href*='/recover']", "href").remove(0);
    browser.fill(&recover, &[("login", EMAIL)]).await.assert_status(200);
    let link = inbox.next().await.link();
    postern.advance(20 * MINUTE);
    let done = browser.fill(&link, &[("password", authn::NEW_PASSWORD)]).await;
    assert!(done.returned().contains_key("code"), "{done:?}");
}

#[tokio::test]
async fn made_up_request_id_leads_only_to_what_an_admin_registered() {
    use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
    let postern = Postern::start().await;
    let member = postern.member().await;
    let open = async |hint: &str| {
        member
            .get(&format!("/login?request_id=a.{}.default", BASE64_URL_SAFE_NO_PAD.encode(hint)))
            .await
    };
    assert_eq!(open("0 wiki https://wiki.example.com").await.header("location"), HOME);
    open("0 wiki https://other.example").await.assert_status(400);
    open("0 nobody https://wiki.example.com").await.assert_status(400);
}

#[tokio::test]
async fn trip_to_a_provider_that_took_too_long_keeps_the_way_to_the_application() {
    let sso = Sso::start().await;
    let browser = sso.browser();
    let login = browser.authorize(&[("scope", "openid")]).await;
    let sent = browser.get(&login.attributes("a[href*='/sso/corp/login']", "href")[0]).await;
    sso.advance(HOUR);
    let late = sso.come_back(&browser, sent).await;
    let again = browser.get(&late.assert_status(400).attributes("main a", "href")[0]).await;
    let again = browser.follow(again).await;
    assert_eq!(
        again.attributes("[name=request_id]", "value"),
        login.attributes("[name=request_id]", "value")
    );
    assert!(!again.attributes("[name=request_id]", "value").is_empty());
}

#[tokio::test]
async fn application_can_ask_for_the_signup_page() {
    let postern = Postern::start().await;
    let browser = postern.browser();
    let asked = [("prompt", "create"), ("scope", "openid"), ("login_hint", EMAIL)];
    let page = browser.authorize(&asked).await;
    assert_eq!(page.attributes("[name=email]", "value"), [EMAIL]);
    let done = browser.submit(&page, &[("email", EMAIL), ("password", PASSWORD)]).await;
    assert!(done.returned().contains_key("code"));

    postern.rule("signup = 'closed'").await;
    assert_eq!(postern.browser().authorize(&asked).await.text("h1"), "Sign in");
}

#[tokio::test]
async fn neighbours_cookie_named_session_signs_nobody_out() {
    let postern = Postern::start().await;
    let member = postern.member().await;
    for value in ["eyJ1c2VyIjoxfQ.aBc.dEf", "AAAAAAAAAAAAAAAAAAAAAA"] {
        member.keep_cookie(&format!("session={value}; Path=/"));
        assert!(member.is_signed_in().await);
    }
    member.sign_out().await;
    assert_eq!(member.cookie("session").unwrap(), "AAAAAAAAAAAAAAAAAAAAAA");
}

#[tokio::test]
async fn session_under_the_earlier_name_works_beside_another_tenants_cookie() {
    let postern = Postern::start().await;
    let acme = postern.browser().at("/t/acme");
    acme.sign_up(EMAIL, PASSWORD).await;
    let browser = postern.member().await;
    browser
        .keep_cookie(&format!("session={}; Path=/t/acme", acme.cookie("postern_session").unwrap()));
    assert!(browser.at("/t/acme").is_signed_in().await && browser.is_signed_in().await);
}

#[tokio::test]
async fn passkey_signs_in_after_its_backup_flags_have_changed() {
    let postern = Postern::start().await;
    let (mut passkey, _) = postern.member().await.add_passkey(&postern).await;
    for flags in [0x1d, 0x05, 0x0d] {
        passkey.flags = flags;
        postern.browser().sign_in_with(&passkey).await.assert_redirect("/settings");
    }
    passkey.flags = 0x19;
    postern.browser().sign_in_with(&passkey).await.assert_status(422);
}

#[tokio::test]
async fn browser_finds_a_forms_answer_at_a_url_that_only_it_can_open() {
    let postern = Postern::start().await;
    let member = postern.member().await.with_header("sec-fetch-mode", "navigate");
    let sent = member.accept_totp(&postern, &member.get("/settings/totp").await).await.1;
    let url = sent.assert_status(303).header("location");
    assert_eq!(member.get(url).await.recovery_codes(), member.get(url).await.recovery_codes());

    let other = postern.browser();
    other.get(url).await.assert_redirect("/login");
    other.keep_cookie(&format!("csrf={}; Path=/", member.cookie("csrf").unwrap()));
    other.get(url).await.assert_redirect("/login");
    member.sign_out().await;
    member.get(url).await.assert_redirect("/login");
}

#[tokio::test]
async fn going_back_after_deleting_an_account_leads_nobody_to_delete_theirs() {
    let postern = Postern::start().await;
    let browser = postern.member().await;
    browser.fill("/settings/delete", &[("name", EMAIL)]).await.assert_redirect("/login");
    assert_eq!(browser.get("/settings/delete").await.returned()["next"], "/settings/data");
}

#[tokio::test]
async fn second_step_with_only_a_passkey_says_that_it_needs_javascript() {
    let postern = Postern::start().await;
    postern.member().await.add_passkey(&postern).await;
    let step = postern.browser().sign_in(EMAIL, PASSWORD).await;
    assert!(step.text("noscript").contains("A passkey needs JavaScript"));
}
