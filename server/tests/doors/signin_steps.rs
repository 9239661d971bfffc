//! What follows the first factor, and which first factors there are.

use reqwest::Method;

use crate::support::authn::NEW_PASSWORD;
use crate::support::factors::Passkey;
use crate::support::oauth::client;
use crate::support::sso::{OWNER, Sso, Way};
use crate::support::*;

#[tokio::test]
async fn recovery_code_works_once_in_any_spelling() {
    let postern = Postern::start().await;
    let member = postern.member().await;
    let (_, codes) = member.add_totp(&postern).await;
    let attempt = async |code: &str| {
        let browser = postern.browser();
        browser.submit(&browser.sign_in(EMAIL, PASSWORD).await, &[("recovery_code", code)]).await
    };
    attempt(&format!(" {}\n", codes[0].to_uppercase().replace('-', " ")))
        .await
        .assert_redirect("/settings");
    assert_eq!(
        attempt(&codes[0]).await.assert_status(422).attributes("[aria-invalid]", "name"),
        ["recovery_code"]
    );
    postern.app().log_in_with_otp(&codes[1]).await.assert_status(201);

    let security = member.get("/settings/security").await;
    security.assert_says(200, "8 codes are left");
    let fresh = member.press(&security, "/recovery-codes", &[]).await.recovery_codes();
    attempt(&codes[2]).await.assert_status(422);
    attempt(&fresh[0]).await.assert_redirect("/settings");
    member.press(&security, "/totp/remove", &[]).await.assert_redirect("/settings/security");
    assert_eq!(postern.db.count("recovery_codes").await, 0);
}

#[tokio::test]
async fn expired_password_is_replaced_only_after_the_second_step() {
    let postern = Postern::start().await;
    let member = postern.member().await;
    let (totp, _) = member.add_totp(&postern).await;
    postern.db.rows("UPDATE accounts SET password_expired = TRUE").await;

    let browser = postern.browser();
    let change = browser.sign_in(EMAIL, PASSWORD).await;
    change.assert_says(200, "Your password has expired");
    browser
        .submit(&change, &[("password", PASSWORD)])
        .await
        .assert_says(422, "the password that expired");
    browser.submit(&change, &[("password", "weak")]).await.assert_says(422, "too easy");
    let step = browser.submit(&change, &[("password", NEW_PASSWORD)]).await;
    assert!(!browser.is_signed_in().await);
    postern.app().log_in(EMAIL, NEW_PASSWORD).await.assert_fields(422, "credentials FAILED");

    browser.submit(&step, &[("otp", &postern.otp(&totp, 0))]).await.assert_redirect("/settings");
    postern.app().log_in(EMAIL, NEW_PASSWORD).await.assert_fields(422, "otp MISSING");
    assert!(!member.is_signed_in().await);
}

#[tokio::test]
async fn password_that_expired_along_with_its_second_factor_cannot_renew_itself() {
    let postern = Postern::start().await;
    postern.member().await.add_totp(&postern).await;
    postern.browser().sign_up("plain@example.com", PASSWORD).await;
    for number in [1, 2] {
        postern
            .backend()
            .call(Method::PATCH, &format!("/accounts/{number}/expire_password"))
            .await
            .assert_status(200);
    }
    postern
        .browser()
        .sign_in(EMAIL, PASSWORD)
        .await
        .assert_says(422, "Reset it, or ask your administrator");
    postern
        .browser()
        .sign_in("plain@example.com", PASSWORD)
        .await
        .assert_says(200, "Choose a new password");
}

#[tokio::test]
async fn challenge_for_the_second_step_can_neither_enrol_nor_set_a_password() {
    let postern = Postern::start().await;
    let member = postern.member().await;
    let offer = member.get("/settings/passkeys/new").await;
    member.add_totp(&postern).await;
    let browser = postern.browser();
    let step = browser.sign_in(EMAIL, PASSWORD).await;
    let value =
        |page: &Reply, name: &str| page.attributes(&format!("[name={name}]"), "value").remove(0);
    let fields = [
        ("csrf_token", &*value(&step, "csrf_token")),
        ("challenge", &value(&step, "challenge")),
        ("password", NEW_PASSWORD),
        ("slip", &value(&offer, "slip")),
        ("credential", &Passkey::new(&postern).answer(&offer)),
    ];
    for route in ["/login/enrol", "/login/password"] {
        browser.post(route, &fields).await.assert_says(422, "That took too long");
    }
    assert_eq!(postern.db.count("passkeys").await, 0);
}

#[tokio::test]
async fn tenant_that_requires_a_second_factor_enrols_people_as_they_sign_in() {
    let postern = Postern::start().await;
    let earlier = postern.member().await;
    postern.rule("require_second_factor = true").await;
    assert!(!earlier.is_signed_in().await);
    postern
        .app()
        .log_in(EMAIL, PASSWORD)
        .await
        .assert_fields(422, "account SECOND_FACTOR_REQUIRED");
    postern
        .app()
        .create("new@example.com", PASSWORD)
        .await
        .assert_fields(422, "account SECOND_FACTOR_REQUIRED");
    assert_eq!(postern.db.count("accounts").await, 1);

    let browser = postern.browser();
    let login = browser.authorize(&[("scope", "openid")]).await;
    let offer = browser.submit(&login, &[("login", EMAIL), ("password", PASSWORD)]).await;
    let again = browser.submit(&offer, &[("otp", "000000")]).await;
    assert_eq!(again.assert_status(422).text("code"), offer.text("code"));
    let (_, codes) = browser.accept_totp(&postern, &again).await;
    assert_eq!(codes.recovery_codes().len(), 10);
    assert!(
        browser.get(&codes.attributes("main a", "href")[0]).await.returned().contains_key("code")
    );
    browser
        .press(&browser.get("/settings/security").await, "/totp/remove", &[])
        .await
        .assert_says(400, "is required here");

    let newcomer = postern.browser();
    let offer = newcomer.sign_up("new@example.com", PASSWORD).await;
    newcomer.use_passkey(&offer, &Passkey::new(&postern)).await.recovery_codes();
    assert!(newcomer.is_signed_in().await);
}

#[tokio::test]
async fn admin_requires_a_second_factor_of_one_account() {
    let sso = sso::Sso::without_limits().await;
    let (member, api) = (sso.member().await, sso.api().await);
    let account = api.at(&format!(
        "/accounts/{}",
        api.get(&format!("/accounts?q={EMAIL}")).await.string("/items/0/id")
    ));
    let take =
        async |measure: &str| account.post_json(measure, json!({})).await.assert_status(200).json();
    assert_eq!(take("/require_factor").await["require_second_factor"], true);
    let exported = sso.db.postern(&["export", "accounts"]).await.succeeded();
    assert_eq!(exported.matches(r#""postern_require_second_factor":true"#).count(), 1);
    take("/waive_factor").await;
    assert!(!member.is_signed_in().await);

    take("/require_factor").await;
    member.accept_totp(&sso, &member.sign_in(EMAIL, PASSWORD).await).await;
    let remove =
        async || member.press(&member.get("/settings/security").await, "/totp/remove", &[]).await;
    remove().await.assert_says(400, "is required here");
    take("/waive_factor").await;
    remove().await;
    assert_eq!(sso.db.count("totp_factors").await, 0);
    assert_eq!(sso.audit("factors.require").await.len(), 2);

    let elsewhere = Postern::start().await;
    std::fs::write(elsewhere.db.folder.path().join("accounts.jsonl"), exported).unwrap();
    elsewhere.db.postern(&["import", "accounts.jsonl"]).await.succeeded();
    assert_eq!(
        elsewhere.db.column("SELECT username FROM accounts WHERE require_second_factor").await,
        [EMAIL]
    );
}

#[tokio::test]
async fn newcomer_from_a_provider_can_leave_the_enrolment_and_come_back() {
    let sso = Sso::with_provider(json!({ "trust_email_verified": false })).await;
    sso.rule("require_second_factor = true").await;
    sso.round_trip(Way::Page, &sso.browser()).await.assert_says(200, "Protect your account");
    let browser = sso.browser();
    browser.accept_totp(&sso, &sso.round_trip(Way::Page, &browser).await).await;
    assert!(browser.is_signed_in().await);
}

#[tokio::test]
async fn client_that_requires_a_second_factor_has_a_recent_session_enrol() {
    let postern = Postern::start().await;
    let browser = postern.member().await;
    postern
        .apply(&client("wiki", "require_second_factor = true\npreapproved_scopes = ['openid']"))
        .await;
    postern.advance(11 * MINUTE);
    let login = browser.authorize(&[("scope", "openid")]).await;
    let offer = browser
        .follow(browser.submit(&login, &[("login", EMAIL), ("password", PASSWORD)]).await)
        .await;
    let (_, codes) = browser.accept_totp(&postern, &offer).await;
    let code = browser
        .get(&codes.attributes("main a", "href")[0])
        .await
        .returned()
        .remove("code")
        .unwrap();
    let tokens = browser.redeem(&code, &[]).await.tokens();
    assert_eq!(browser.verified_claims(&tokens.id).await["amr"], json!(["pwd", "otp"]));
}

#[tokio::test]
async fn method_that_is_switched_off_is_neither_shown_nor_taken_except_an_owners_password() {
    let sso = Sso::start().await;
    let (passkey, _) = sso.member().await.add_passkey(&sso).await;
    let browser = sso.browser();
    let before = browser.get("/login").await;
    let callback = sso.callback(Way::Page, &browser).await;
    sso.rule("sign_in_methods = ['Email']").await;

    assert!(
        browser
            .get("/login")
            .await
            .attributes("main form, a[href*=sso], a[href*=signup]", "id")
            .is_empty()
    );
    browser.use_passkey(&before, &passkey).await.assert_says(422, "cannot sign in that way");
    browser
        .submit(&before, &[("login", EMAIL), ("password", PASSWORD)])
        .await
        .assert_says(422, "cannot sign in that way");
    browser.get(&callback).await.assert_status(400);
    sso.app().log_in(EMAIL, PASSWORD).await.assert_fields(422, "credentials DISABLED");
    assert_eq!(sso.db.count("accounts").await, 2);
    browser
        .fill("/login?password=1", &[("login", OWNER), ("password", PASSWORD)])
        .await
        .assert_redirect("/settings");
}

#[tokio::test]
async fn next_leads_only_to_our_own_pages() {
    let postern = Postern::start().await;
    let member = postern.member().await;
    for (next, landing) in [
        ("/settings/keys", "/settings/keys"),
        ("//other.example", "/settings"),
        ("https://other.example/settings", "/settings"),
        ("x https://other.example/", "/settings"),
        ("/settings/../oidc/logout", "/settings"),
        ("/settings/%2e%2e/oidc/logout", "/settings"),
        ("/settings@other.example", "/settings"),
    ] {
        let reply =
            member.send(member.request(Method::GET, "/login").query(&[("next", next)])).await;
        assert_eq!(reply.header("location"), format!("{}{landing}", postern.url), "{next}");
    }
}
