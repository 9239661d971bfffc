//! What people have to do as they sign in: accept the terms, give their name, verify their email address.

use reqwest::Method;

use crate::support::authn::NEW_PASSWORD;
use crate::support::ldap::{Slapd, THEIRS};
use crate::support::mail::Inbox;
use crate::support::sso::{OWNER, Sso, Way};
use crate::support::upstream::THEIR_EMAIL;
use crate::support::*;

const TERMS: &str = "https://example.com/terms";
const VERIFIED: &str = "require_verified_email = true";
const ASKS_CODE: &str = "Verify your email address";

async fn with_mail(limits: &str) -> (Sso, Inbox) {
    let inbox = Inbox::start().await;
    (Sso::bare(&[("POSTERN_SMTP_URL", &inbox.url), ("POSTERN_RATE_LIMITS", limits)]).await, inbox)
}

/// With a password and an email address that nobody has verified. Gives its route in the admin API.
async fn unverified(sso: &Sso, email: &str) -> String {
    let api = sso.api().await;
    let id = api.create_entry("/accounts", json!({ "email": email, "password": PASSWORD })).await;
    sso.db
        .rows(&format!(
            "UPDATE accounts SET email_verified = FALSE, email_verified_by = NULL WHERE id = '{id}'"
        ))
        .await;
    format!("/accounts/{id}")
}

async fn require(sso: &Sso, account: &str, actions: &[&str]) -> Reply {
    let route = format!("{account}/required_actions");
    sso.api().await.send_json(Method::PUT, &route, json!({ "required_actions": actions })).await
}

/// Sends the page's challenge to another step's route.
async fn misdirect(browser: &Browser, page: &Reply, route: &str, more: &[(&str, &str)]) -> Reply {
    let [token, challenge] = ["csrf_token", "challenge"]
        .map(|name| page.attributes(&format!("[name={name}]"), "value").remove(0));
    browser
        .post(route, &[&[("csrf_token", &*token), ("challenge", &challenge)], more].concat())
        .await
}

#[tokio::test]
async fn person_does_each_action_after_their_second_step_and_goes_on_to_the_application() {
    let (sso, mut inbox) = with_mail("off").await;
    let account = unverified(&sso, EMAIL).await;
    sso.api().await.patch("/tenant", json!({ "trusted_devices": true })).await.assert_status(200);
    sso.apply(&oauth::client(
        "wiki",
        "preapproved_scopes = ['openid', 'email', 'profile']\nverified_email_only = true",
    ))
    .await;
    let earlier = sso.browser();
    earlier.sign_in(EMAIL, PASSWORD).await;
    let (totp, _) = earlier.add_totp(&sso).await;
    let asked = require(
        &sso,
        &account,
        &["verify_email", "accept_terms", "update_profile", "accept_terms"],
    )
    .await;
    assert_eq!(
        asked.json()["required_actions"],
        json!(["verify_email", "accept_terms", "update_profile"])
    );
    assert!(!earlier.is_signed_in().await);

    let browser = sso.browser();
    let login = browser.authorize(&[("scope", "openid email profile")]).await;
    let step = browser.submit(&login, &[("login", EMAIL), ("password", PASSWORD)]).await;
    let name = [("first_name", " Given "), ("last_name", "Family")];
    for route in ["/login/terms", "/login/profile", "/login/verify/again"] {
        misdirect(&browser, &step, route, &name).await.assert_says(422, "That took too long");
    }
    assert_eq!(inbox.drain(&sso).await, [""; 0]);
    let verify =
        browser.submit(&step, &[("otp", &sso.otp(&totp, 0)), ("trust_device", "true")]).await;
    let code = inbox.next().await.code();
    misdirect(&browser, &verify, "/login/code", &[]).await.assert_says(422, ASKS_CODE);
    browser.submit(&verify, &[("code", "")]).await.assert_says(422, "Enter the code");
    browser.submit(&verify, &[("code", "BBBB-BBBB")]).await.assert_says(422, "not right");
    let typed = format!(" {} ", code.to_lowercase().replace('-', " "));
    let old = browser.submit(&verify, &[("code", &typed)]).await;
    sso.api().await.patch("/tenant", json!({ "terms_url": TERMS })).await.assert_status(200);
    let terms = browser.submit(&old, &[]).await;
    terms.assert_says(422, "The terms have changed");
    assert_eq!(terms.attributes("main a[target]", "href"), [TERMS]);
    let profile = browser.submit(&terms, &[]).await;
    let again = browser.submit(&profile, &[name[0], ("last_name", " ")]).await;
    assert_eq!(again.assert_status(422).attributes("[aria-invalid]", "name"), ["last_name"]);
    assert_eq!(again.attributes("[name=first_name]", "value"), [" Given "]);
    assert!(!browser.is_signed_in().await);

    let code = browser.submit(&again, &name).await.returned().remove("code").unwrap();
    let claims = browser.verified_claims(&browser.redeem(&code, &[]).await.tokens().id).await;
    assert_eq!(
        [&claims["amr"], &claims["name"], &claims["email_verified"]],
        [&json!(["pwd", "otp"]), &json!("Given Family"), &json!(true)]
    );
    let stored = sso.api().await.get(&account).await.json();
    assert_eq!(
        [&stored["required_actions"], &stored["email_verified_by"]],
        [&json!([]), &json!("person")]
    );
    assert_eq!(
        sso.db.column("SELECT detail FROM audit_events WHERE action = 'terms.accept'").await,
        [TERMS]
    );

    // The device is trusted now, which is not enough for an action.
    browser.sign_out().await;
    browser.sign_in(EMAIL, PASSWORD).await.assert_redirect("/settings");
    require(&sso, &account, &["accept_terms"]).await.assert_status(200);
    let step = browser.sign_in(EMAIL, PASSWORD).await;
    step.assert_says(200, "Enter your code");
    assert!(!sso.db.column("SELECT methods FROM tickets").await.concat().contains("device"));
}

#[tokio::test]
async fn api_that_cannot_ask_for_an_action_costs_no_recovery_code() {
    let (sso, slapd) = (Sso::without_limits().await, Slapd::start().await);
    let api = sso.api().await;
    api.create_entry("/providers", slapd.settings(json!({}))).await;
    slapd.add("clerk", "clerk@office.example").await;
    unverified(&sso, EMAIL).await;
    for (name, password) in [(EMAIL, PASSWORD), ("clerk@office.example", THEIRS)] {
        let browser = sso.browser();
        browser.sign_in(name, password).await;
        let code = browser.add_totp(&sso).await.1.remove(0);
        let id = api.listed(&format!("/accounts?q={name}"), "id").await.remove(0);
        require(&sso, &format!("/accounts/{id}"), &["accept_terms"]).await.assert_status(200);

        let fields = json!({ "email": name, "username": name, "password": password, "otp": code });
        let refused = sso.app().post_json("/session", fields.clone()).await;
        refused.assert_fields(422, "account ACTION_REQUIRED");
        let refused = sso.browser().post_json("/api/v1/auth/password/login", fields).await;
        assert!(!refused.signs_in(Way::Guard) && !refused.body.contains("challenge_token"));

        let step = browser.sign_in(name, password).await;
        let terms = browser.submit(&step, &[("otp", &code)]).await;
        browser.submit(&terms, &[]).await.assert_redirect("/settings");
    }
}

#[tokio::test]
async fn sign_in_that_waited_for_an_action_ends_once_that_is_done_or_waived() {
    let sso = Sso::without_limits().await;
    let account = unverified(&sso, EMAIL).await;
    for is_waived in [false, true] {
        require(&sso, &account, &["accept_terms"]).await.assert_status(200);
        let (parked, holder) = (sso.browser(), sso.browser());
        let waiting = parked.sign_in(EMAIL, PASSWORD).await;
        match is_waived {
            true => drop(require(&sso, &account, &[]).await),
            false => holder
                .submit(&holder.sign_in(EMAIL, PASSWORD).await, &[])
                .await
                .assert_redirect("/settings"),
        }
        misdirect(&parked, &waiting, "/login/code", &[])
            .await
            .assert_says(422, "That took too long");
    }
}

#[tokio::test]
async fn challenge_for_an_action_never_enrols_a_factor() {
    let (sso, _inbox) = with_mail("off").await;
    unverified(&sso, EMAIL).await;
    let browser = sso.browser();
    browser.sign_in(EMAIL, PASSWORD).await;
    let offer = browser.get("/settings/passkeys/new").await;
    let slip = offer.attributes("[name=slip]", "value").remove(0);
    let answer = factors::Passkey::new(&sso).answer(&offer);
    sso.rule(VERIFIED).await;
    let waiting = browser.sign_in(EMAIL, PASSWORD).await;
    for rule in [VERIFIED, "require_verified_email = false"] {
        sso.rule(rule).await;
        misdirect(&browser, &waiting, "/login/enrol", &[("slip", &slip), ("credential", &answer)])
            .await
            .assert_says(422, "That took too long");
    }
}

#[tokio::test]
async fn policy_signs_out_the_unverified_but_no_owner_and_nobody_without_an_address() {
    let (sso, _inbox) = with_mail("off").await;
    unverified(&sso, EMAIL).await;
    sso.api()
        .await
        .create_entry("/accounts", json!({ "username": "plain", "password": PASSWORD }))
        .await;
    sso.db.rows("UPDATE accounts SET email_verified = FALSE").await;
    let browsers = [EMAIL, "plain", OWNER].map(|name| (name, sso.browser()));
    for (name, browser) in &browsers {
        browser.sign_in(name, PASSWORD).await.assert_status(303);
    }
    let console = sso.console().await;
    let page = console.get("/admin/policy").await;
    let rule = ("require_verified_email", "true");
    let warned = console.save(&page, "/set_policy", &[rule]).await;
    warned.assert_says(422, "unverified email address ends at once");
    console
        .save(&warned, "/set_policy", &[rule, ("accept_sign_out", "true")])
        .await
        .assert_status(303);
    let refused = sso.browser().guard_login(EMAIL).await;
    assert!(!refused.signs_in(Way::Guard));
    sso.rule("require_verified_email = false").await;
    for (name, browser) in &browsers {
        assert_eq!(browser.is_signed_in().await, *name != EMAIL, "{name}");
    }
    let owner = sso.api().await.listed("/accounts?role=owner", "id").await.remove(0);
    require(&sso, &format!("/accounts/{owner}"), &["verify_email"])
        .await
        .assert_invalid("required_actions", "An owner");
}

#[tokio::test]
async fn code_is_for_one_account_and_its_address_and_can_neither_be_guessed_nor_flood_a_mailbox() {
    let (sso, mut inbox) = with_mail("on").await;
    let account = unverified(&sso, EMAIL).await;
    unverified(&sso, "other@example.com").await;
    sso.rule(VERIFIED).await;
    let browser = sso.browser();
    browser.sign_in("other@example.com", PASSWORD).await;
    let others = inbox.next().await.code();
    browser.sign_in(EMAIL, PASSWORD).await;
    let first = inbox.next().await.code();
    let mut page = browser.sign_in(EMAIL, PASSWORD).await;
    assert_eq!(inbox.drain(&sso).await, [""; 0]);
    assert!(!sso.db.dump().await.contains(&first));

    let mut sent = 1;
    loop {
        page = browser.press(&page, "/verify/again", &[]).await;
        if page.assert_status(200).body.contains("several codes already") {
            break;
        }
        sent += 1;
        assert!(sent <= 10);
    }
    assert_eq!(inbox.drain(&sso).await.len(), sent - 1);
    let guesses =
        async |code: &str| misdirect(&browser, &page, "/login/verify", &[("code", code)]).await;
    guesses(&others).await.assert_says(422, "not right");
    for guess in 0.. {
        assert!(guess < 20);
        if guesses("BBBB-BBBB").await.status == 429 {
            break;
        }
    }
    guesses(&first).await.assert_status(429);
    let api = sso.api().await;
    api.post_json(&format!("{account}/unthrottle"), json!({})).await.assert_status(200);

    let moved = "moved@example.com";
    api.patch(&account, json!({ "email": moved, "email_verified": false }))
        .await
        .assert_status(200);
    let page = browser.sign_in(moved, PASSWORD).await;
    browser.submit(&page, &[("code", &first)]).await.assert_says(422, "not right");
    let second = inbox.next().await.code();
    sso.advance(31 * MINUTE);
    let page = browser.sign_in(moved, PASSWORD).await;
    browser.submit(&page, &[("code", &second)]).await.assert_says(422, "not right");
    browser
        .submit(&page, &[("code", &inbox.next().await.code())])
        .await
        .assert_redirect("/settings");
}

#[tokio::test]
async fn newcomer_from_a_provider_verifies_unless_it_is_trusted_for_new_accounts() {
    let (sso, mut inbox) = with_mail("off").await;
    sso.add(sso.upstream.oidc(json!({ "trust_email_verified": false }))).await;
    sso.rule(VERIFIED).await;
    assert!(!sso.attempt().await.signs_in(Way::Guard));
    let browser = sso.browser();
    let page = sso.round_trip(Way::Page, &browser).await;
    browser
        .submit(&page, &[("code", &inbox.next().await.code())])
        .await
        .assert_redirect("/settings");
    assert!(sso.attempt().await.signs_in(Way::Guard));

    sso.change(json!({ "trust_new_emails": true })).await;
    let taken = "taken@corp.example";
    sso.api().await.create_entry("/accounts", json!({ "email": taken })).await;
    let cases = [
        (json!("unsaid@corp.example"), json!(null), true),
        (json!("denied@corp.example"), json!(false), false),
        (json!(taken), json!(true), false),
        (json!(null), json!(null), false),
    ];
    for (index, (email, verified, is_let_in)) in cases.into_iter().enumerate() {
        sso.upstream.says(
            json!({ "sub": format!("new-{index}"), "email": email, "email_verified": verified }),
        );
        assert_eq!(sso.attempt().await.signs_in(Way::Guard), is_let_in, "{email}");
    }
    assert_eq!(sso.db.count("identities").await, 3);
}

#[tokio::test]
async fn directory_people_get_the_default_actions_from_a_sync_too() {
    let ((sso, mut inbox), slapd) = (with_mail("off").await, Slapd::start().await);
    sso.rule("default_actions = ['verify_email', 'Accept_Terms', 'update_profile']").await;
    let settings = json!({ "trust_email_verified": false, "sync_creates_accounts": true });
    let route = format!(
        "/providers/{}",
        sso.api().await.create_entry("/providers", slapd.settings(settings)).await
    );
    slapd.add("clerk", "clerk@office.example").await;
    let browser = sso.browser();
    let verify = browser.sign_in("clerk", THEIRS).await;
    let terms = browser.submit(&verify, &[("code", &inbox.next().await.code())]).await;
    browser.submit(&terms, &[]).await.assert_redirect("/settings");

    let api = sso.api().await;
    api.patch(&route, json!({ "trust_new_emails": true })).await.assert_status(200);
    slapd.add("synced", "synced@office.example").await;
    api.post_json(&format!("{route}/sync"), json!({})).await.assert_status(200);
    let synced = api.get("/accounts?q=synced").await.json()["items"][0].take();
    assert_eq!(
        [&synced["required_actions"], &synced["email_verified"]],
        [&json!(["accept_terms", "update_profile"]), &json!(true)]
    );
}

#[tokio::test]
async fn address_that_a_directory_changes_during_a_sign_in_is_verified_before_it_ends() {
    let ((sso, mut inbox), slapd) = (with_mail("off").await, Slapd::start().await);
    let api = sso.api().await;
    let id = api
        .create_entry("/providers", slapd.settings(json!({ "trust_email_verified": true })))
        .await;
    sso.rule(VERIFIED).await;
    for name in ["by-api", "by-page", "assumed"] {
        slapd.add(name, &format!("{name}@office.example")).await;
        sso.app().log_in(name, THEIRS).await.assert_status(201);
        slapd
            .modify(&ldap::person(name), "replace", "mail", &format!("{name}@moved.example"))
            .await;
    }
    let route = format!("/providers/{id}");
    api.patch(&route, json!({ "trust_email_verified": false })).await.assert_status(200);
    sso.app().log_in("by-api", THEIRS).await.assert_fields(422, "account VERIFICATION_REQUIRED");
    inbox.drain(&sso).await;
    let browser = sso.browser();
    let page = browser.sign_in("by-page", THEIRS).await;
    page.assert_says(200, "by-page@moved.example");
    let code = loop {
        let letter = inbox.next().await;
        if letter.to == "by-page@moved.example" {
            break letter.code();
        }
    };
    browser.submit(&page, &[("code", &code)]).await.assert_redirect("/settings");

    api.patch(&route, json!({ "trust_new_emails": true })).await.assert_status(200);
    sso.app().log_in("assumed", THEIRS).await.assert_status(201);
}

/// The code must not make the account look as if its maker had proved the email address.
#[tokio::test]
async fn whoever_made_an_unverified_account_loses_it_though_a_code_comes_first() {
    for by_provider in [true, false] {
        let (sso, mut inbox) = with_mail("off").await;
        let account = unverified(&sso, THEIR_EMAIL).await;
        sso.add(sso.upstream.oidc(json!({ "slug": "social" }))).await;
        sso.upstream.says(json!({ "sub": "squatter", "email": "squatter@other.example" }));
        sso.link(&sso.browser().bearer_of(THEIR_EMAIL).await, "social").await.assert_status(200);
        sso.upstream.says(json!({}));
        sso.add(sso.upstream.oidc(json!({ "domains": ["corp.example"], "trust_domains": true })))
            .await;
        sso.rule(VERIFIED).await;

        let browser = sso.browser();
        let page = match by_provider {
            true => sso.round_trip(Way::Page, &browser).await,
            false => {
                let link =
                    sso.api().await.post_json(&format!("{account}/recovery_link"), json!({})).await;
                let page = browser.fill(&link.string("/link"), &[("password", NEW_PASSWORD)]).await;
                page.assert_says(200, "Your new password is saved only");
                page
            }
        };
        browser
            .submit(&page, &[("code", &inbox.next().await.code())])
            .await
            .assert_redirect("/settings");
        assert!(browser.is_signed_in().await);
        sso.browser().guard_login(THEIR_EMAIL).await.assert_status(401);
        assert!(
            !sso.db.column("SELECT subject FROM identities").await.contains(&"squatter".to_owned())
        );
    }
}

#[tokio::test]
async fn mailed_recovery_link_needs_no_code_besides() {
    let (sso, mut inbox) = with_mail("off").await;
    let account = unverified(&sso, EMAIL).await;
    require(&sso, &account, &["verify_email"]).await.assert_status(200);
    let browser = sso.browser();
    let link = browser.recovery_link(EMAIL, &mut inbox).await;
    browser.fill(&link, &[("password", NEW_PASSWORD)]).await.assert_redirect("/settings");
    assert_eq!(sso.api().await.get(&account).await.json()["required_actions"], json!([]));
}

#[tokio::test]
async fn signup_through_an_api_is_refused_before_it_makes_an_account() {
    let (postern, mut inbox) = Postern::with_mail(&[]).await;
    for (rule, error) in [
        ("default_actions = ['verify_email']", "account VERIFICATION_REQUIRED"),
        ("default_actions = []\nrequire_verified_email = true", "account VERIFICATION_REQUIRED"),
        (
            "default_actions = ['accept_terms']\nrequire_verified_email = false",
            "account ACTION_REQUIRED",
        ),
    ] {
        postern.rule(rule).await;
        for name in [EMAIL, "plain"] {
            postern.app().create(name, PASSWORD).await.assert_fields(422, error);
        }
    }
    assert_eq!(postern.db.count("accounts").await, 0);

    postern
        .rule("default_actions = ['accept_terms', 'verify_email']\nrequire_second_factor = true")
        .await;
    let browser = postern.browser();
    browser.fill("/signup", &[("email", EMAIL)]).await;
    let terms = browser.fill(&inbox.next().await.link(), &[("password", PASSWORD)]).await;
    let (_, codes) = browser.accept_totp(&postern, &browser.submit(&terms, &[]).await).await;
    assert_eq!(codes.recovery_codes().len(), 10);
}

#[tokio::test]
async fn without_mail_the_unverified_stay_out_and_the_doctor_says_why() {
    let sso = Sso::without_limits().await;
    let account = unverified(&sso, EMAIL).await;
    let earlier = sso.browser();
    earlier.sign_in(EMAIL, PASSWORD).await;
    earlier.add_totp(&sso).await;
    sso.rule(VERIFIED).await;
    require(&sso, &unverified(&sso, "other@example.com").await, &["accept_terms"]).await;
    // Before the second step, which could cost them a recovery code.
    sso.browser().sign_in(EMAIL, PASSWORD).await.assert_says(422, "need a verified email address");
    assert_ne!(sso.browser().get("/signup").await.status, 200);
    let console = sso.console().await;
    let overview = console.get("/admin").await;
    overview.assert_says(200, "there is no mail server");
    overview.assert_says(200, "there is no link to them");
    console
        .get(&account.replace("/accounts/", "/admin/doctor?q="))
        .await
        .assert_says(200, "has no verified email address");
    sso.api().await.patch(&account, json!({ "email_verified": true })).await.assert_status(200);
    sso.browser().sign_in(EMAIL, PASSWORD).await.assert_says(200, "Enter your code");
}

#[tokio::test]
async fn actions_are_set_in_the_console_predicted_and_exported() {
    let (sso, _inbox) = with_mail("off").await;
    let account = unverified(&sso, EMAIL).await;
    sso.apply(&oauth::client("wiki", "")).await;
    let (console, api) = (sso.console().await, sso.api().await);
    let tab = format!("/admin{account}?tab=security");
    let ticked = ["verify_email", "accept_terms"];
    let boxes = ticked.map(|it| ("required_actions", it));
    console.save(&console.get(&tab).await, "/require_actions", &boxes).await.assert_status(303);
    assert_eq!(
        console.get(&tab).await.attributes("[name=required_actions][checked]", "value"),
        ticked
    );
    let predicted =
        api.get(&format!("{account}/diagnosis?client=wiki")).await.json()["prediction"].take();
    assert_eq!(predicted["admitted"], true, "{predicted}");
    assert_eq!(predicted["notes"][0], "They would first have to verify their email address.");

    let exported = sso.db.postern(&["export", "accounts"]).await.succeeded();
    let elsewhere = Postern::with_mail(&[]).await.0;
    std::fs::write(elsewhere.db.folder.path().join("accounts.jsonl"), exported).unwrap();
    elsewhere.db.postern(&["import", "accounts.jsonl"]).await.succeeded();
    elsewhere.browser().sign_in(EMAIL, PASSWORD).await.assert_says(200, ASKS_CODE);

    console
        .save(&console.get(&tab).await, "/require_actions", &[("required_actions", "")])
        .await
        .assert_status(303);
    sso.browser().sign_in(EMAIL, PASSWORD).await.assert_redirect("/settings");
    assert_eq!(sso.audit("account.required_actions").await.len(), 2);
}
