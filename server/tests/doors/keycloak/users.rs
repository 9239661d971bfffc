//! What becomes of a realm's users.

use totp_rs::Totp;

use crate::support::factors::Passkey;
use crate::support::realm::{assert_finding, export, push, user};
use crate::support::sso::Sso;
use crate::support::*;

fn with_factor(name: &str, factor: Value) -> Value {
    let mut user = user(name, json!({}));
    push(&mut user, "credentials", factor);
    user
}

fn otp(digits: u8) -> Value {
    let data =
        json!({ "subType": "totp", "digits": digits, "period": 30, "algorithm": "HmacSHA1" });
    json!({ "type": "otp", "secretData": r#"{"value":"12345678901234567890"}"#, "credentialData": data.to_string() })
}

#[tokio::test]
async fn second_factors_move_and_whoever_loses_one_is_locked() {
    let sso = Sso::without_limits().await;
    let (passkey, mut changed) = (Passkey::new(&sso), export());
    for (name, factor) in [
        ("app", otp(6)),
        ("key", passkey.as_credential()),
        ("long", otp(8)),
        ("sms", json!({ "type": "mobile-number" })),
    ] {
        push(&mut changed, "users", with_factor(name, factor));
    }
    assert_finding(&sso.import(&changed).await, "long, sms", "differs", "arrive locked");

    let totp =
        Totp::from_url("otpauth://totp/name?secret=GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ").unwrap();
    let browser = sso.shop();
    let asked = browser.sign_in("app", PASSWORD).await;
    browser.submit(&asked, &[("otp", &sso.otp(&totp, 0))]).await.assert_redirect("/settings");
    let browser = sso.shop();
    browser
        .use_passkey(&browser.sign_in("key", PASSWORD).await, &passkey)
        .await
        .assert_redirect("/settings");
    for name in ["app", "key", "long", "sms"] {
        sso.shop().direct_grant(name, &[]).await.assert_status(400);
    }
}

#[tokio::test]
async fn whoever_could_not_sign_in_still_cannot() {
    let (postern, mut inbox) = Postern::with_mail(&[
        ("POSTERN_ADMIN_EMAIL", sso::OWNER),
        ("POSTERN_ADMIN_PASSWORD", PASSWORD),
    ])
    .await;
    let (sso, mut changed) = (Sso::around(postern).await, export());
    let barred = [
        ("disabled", json!({ "enabled": false })),
        ("unsaid", json!({ "enabled": null })),
        ("waiting", json!({ "requiredActions": ["await-approval"] })),
        ("twin", json!({ "email": "manager@shop.example", "requiredActions": ["VERIFY_EMAIL"] })),
        ("enrolling", json!({ "requiredActions": ["CONFIGURE_TOTP"] })),
        ("temporary", json!({ "requiredActions": ["UPDATE_PASSWORD"] })),
        ("asked", json!({ "requiredActions": ["terms_and_conditions"] })),
        ("nameless", json!({ "requiredActions": ["VERIFY_PROFILE"] })),
        ("unverified", json!({ "email": "new@example.com", "requiredActions": ["VERIFY_EMAIL"] })),
    ];
    barred.iter().for_each(|(name, more)| push(&mut changed, "users", user(name, more.clone())));
    sso.import(&changed).await;
    for (name, _) in barred {
        sso.shop().direct_grant(name, &[]).await.assert_status(400);
    }
    assert_eq!(
        sso.shop().direct_grant("disabled", &[]).await.string("/error_description"),
        "Account disabled"
    );

    // The realm did not let people reset their password.
    let (browser, token) = (sso.shop(), "csrf_token");
    let page = browser.get("/login").await;
    let own = page.attributes(&format!("[name={token}]"), "value").remove(0);
    browser.post("/recover", &[("login", "manager"), (token, &own)]).await.assert_status(422);
    changed["resetPasswordAllowed"] = true.into();
    sso.import(&changed).await;
    let link = browser.recovery_link("unverified", &mut inbox).await;
    browser.fill(&link, &[("password", authn::NEW_PASSWORD)]).await.assert_redirect("/settings");
}

#[tokio::test]
async fn whoever_had_required_actions_does_them_and_keeps_their_password() {
    let mut inbox = mail::Inbox::start().await;
    let sso = Sso::bare(&[("POSTERN_SMTP_URL", &inbox.url)]).await;
    let mut changed = export();
    changed["verifyEmail"] = true.into();
    let more = json!({ "email": "new@example.com", "requiredActions": ["UPDATE_PROFILE", "TERMS_AND_CONDITIONS"] });
    push(&mut changed, "users", user("asked", more));
    push(&mut changed, "users", user("unverified", json!({ "email": "other@example.com" })));
    let report = sso.import(&changed).await;
    assert_finding(&report, "asked", "differs", "Give a link to them");
    assert_finding(&report, "verifyEmail", "moves", "");
    let browser = sso.shop();
    for name in ["asked", "unverified"] {
        let refused = browser.direct_grant(name, &[]).await;
        assert_eq!(refused.string("/error_description"), "Account is not fully set up");
    }
    let verify = browser.sign_in("asked", PASSWORD).await;
    let terms = browser.submit(&verify, &[("code", &inbox.next().await.code())]).await;
    let profile = browser.submit(&terms, &[]).await;
    browser
        .submit(&profile, &[("first_name", "New"), ("last_name", "Comer")])
        .await
        .assert_redirect("/settings");
    let access = jwt_claims(&browser.direct_grant("asked", &[]).await.tokens().access);
    assert_eq!(
        [&access["family_name"], &access["email_verified"]],
        [&json!("Comer"), &json!(true)]
    );
}

#[tokio::test]
async fn realm_that_verified_profiles_still_holds_back_those_with_gaps() {
    let (sso, mut changed) = (Sso::without_limits().await, export());
    changed["verifyEmail"] = true.into();
    changed["requiredActions"] = json!([
        { "alias": "VERIFY_PROFILE", "enabled": true },
        { "alias": "TERMS_AND_CONDITIONS", "enabled": false },
    ]);
    let people = [
        (
            "whole",
            json!({ "email": "whole@example.com", "emailVerified": true, "firstName": "A", "lastName": "B", "requiredActions": ["TERMS_AND_CONDITIONS"] }),
        ),
        (
            "nameless",
            json!({ "email": "nameless@example.com", "emailVerified": true, "firstName": "A" }),
        ),
        ("bare", json!({ "firstName": "A", "lastName": "B" })),
    ];
    people.iter().for_each(|(name, more)| push(&mut changed, "users", user(name, more.clone())));
    let statuses = async || {
        let mut all = Vec::new();
        for (name, _) in &people {
            all.push(sso.shop().direct_grant(name, &[]).await.status);
        }
        all
    };
    let report = sso.import(&changed).await;
    assert_finding(&report, "VERIFY_PROFILE", "differs", "asked for it once");
    assert!(report.to_string().contains("had yet to verify an address"));
    assert_eq!(statuses().await, [200, 400, 400]);

    let fields = json!([{ "name": "email" }, { "name": "lastName", "required": { "roles": ["admin"] } }, { "name": "desk", "required": {} }]);
    let config = json!({ "kc.user.profile.config": [json!({ "attributes": fields }).to_string()] });
    changed["components"]["org.keycloak.userprofile.UserProfileProvider"] =
        json!([{ "config": config }]);
    assert!(sso.import(&changed).await.to_string().contains("their “desk”"));
    assert_eq!(statuses().await, [200, 200, 200]);
}

#[tokio::test]
async fn whoever_was_to_set_up_a_second_factor_does_so_first() {
    let (sso, mut changed) = (Sso::without_limits().await, export());
    push(
        &mut changed,
        "users",
        user("enrolling", json!({ "requiredActions": ["webauthn-register"] })),
    );
    assert_finding(&sso.import(&changed).await, "enrolling", "differs", "second factor");
    let browser = sso.shop();
    let refused = browser.direct_grant("enrolling", &[]).await;
    assert_eq!(refused.string("/error_description"), "Account is not fully set up");
    let asked = browser.sign_in("enrolling", PASSWORD).await;
    assert!(!browser.is_signed_in().await);
    browser.accept_totp(&sso, &asked).await;
    assert!(browser.is_signed_in().await);
}

#[tokio::test]
async fn look_alikes_are_never_merged() {
    let (sso, mut changed) = (Sso::without_limits().await, export());
    push(&mut changed["roles"], "realm", json!({ "name": "Manager" }));
    push(&mut changed, "groups", json!({ "name": "staff" }));
    push(&mut changed, "groups", json!({ "name": "Guests/Leads" }));
    let more =
        json!({ "email": "Manager@shop.example", "realmRoles": ["Manager"], "groups": ["/staff"] });
    push(&mut changed, "users", user("intern", more));
    push(&mut changed, "users", user("MANAGER", json!({})));
    let report = sso.import_with(&changed, json!({})).await.json();
    assert_eq!(
        [&report["written"], &report["users"], &report["users_left_out"]],
        [&json!(false), &json!(3), &json!(1)]
    );
    for name in ["Manager", "/staff", "/Guests/Leads", "MANAGER"] {
        assert_finding(&report, name, "cannot_move", "Rename");
    }
    sso.shop().get("/login").await.assert_status(404);
    assert_eq!(sso.db.column("SELECT id FROM accounts WHERE username = 'intern'").await, [""; 0]);

    sso.import_with(&changed, json!({ "skip_invalid": true })).await.assert_status(200);
    let access = jwt_claims(&sso.shop().direct_grant("intern", &[]).await.tokens().access);
    assert_eq!([access.get("realm_access"), access.get("email")], [None, None]);
}

#[tokio::test]
async fn members_are_in_their_organization() {
    let sso = Sso::with_shop().await;
    for (name, status) in [("manager", 200), ("customer", 400)] {
        sso.shop().direct_grant(name, &[("organization", "acme")]).await.assert_status(status);
    }
}
