//! The audit log says who did what, and what it was before.

use base64::prelude::{BASE64_STANDARD, Engine};
use reqwest::Method;

use crate::support::admin::Furnished;
use crate::support::authn::NEW_PASSWORD;
use crate::support::sso::*;
use crate::support::*;

#[tokio::test]
async fn good_sign_in_with_two_steps_logs_no_failure() {
    let sso = Sso::bare(&[]).await;
    let member = sso.member().await;
    let (totp, _) = member.add_totp(&sso).await;
    member.sign_out().await;
    let step = member.sign_in(EMAIL, PASSWORD).await;
    member.submit(&step, &[("otp", &sso.otp(&totp, 0))]).await.assert_status(303);
    sso.app().log_in(EMAIL, PASSWORD).await.assert_fields(422, "otp MISSING");

    assert_eq!(sso.api().await.listed("/audit?outcome=failure", "action").await, [""; 0]);
    assert_eq!(sso.audit("challenge").await.len(), 2);
}

#[tokio::test]
async fn change_has_its_before_and_after_until_the_account_is_erased() {
    let site = Furnished::start("sample").await;
    let account = site.with_ids("/accounts/{account}");
    let scim = site.directory().await;
    let user = format!("/Users/{}", scim.provision("worker@example.com").await);
    site.advance(SECOND);
    site.api
        .patch(&account, json!({ "username": "renamed", "last_name": "Lead" }))
        .await
        .assert_status(200);
    site.api.patch("/clients/wiki", json!({ "require_dpop": true })).await.assert_status(200);
    site.api.patch("/tenant", json!({ "signup": "closed" })).await.assert_status(200);
    site.api.with_key(&["audit:read"]).await;
    scim.operate(&user, json!([{ "op": "replace", "path": "active", "value": false }])).await;

    for (action, changes) in [
        ("account.rename", r#"username: "sample" -> "renamed""#),
        ("profile.update", r#"last_name: none -> "Lead""#),
        ("client.update", "require_dpop: false -> true"),
        ("tenant.update", r#"signup: "open" -> "closed""#),
        ("api_key.create", r#"scopes: none -> ["audit:read"]"#),
        ("scim.update", "active: true -> false"),
    ] {
        assert_eq!(
            site.api.listed(&format!("/audit?action={action}"), "changes").await[0],
            changes
        );
    }
    site.api.call(Method::POST, &format!("{account}/archive")).await.assert_status(200);
    assert!(!site.db.dump().await.contains("renamed"));
}

#[tokio::test]
async fn actors_have_names_and_can_be_searched_for() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    let (id, admin) = sso.staff(EMAIL, "admin").await;
    admin
        .with_key(&["groups:write"])
        .await
        .create_entry("/groups", json!({ "name": "Staff" }))
        .await;
    assert_eq!(api.listed("/audit?actor=key", "actor_name").await, ["Key"]);

    let mut actions = api.listed(&format!("/audit?actor={EMAIL}"), "action").await;
    actions.sort();
    assert_eq!(actions, ["api_key.create", "signin"]);
    assert_eq!(
        api.listed(&format!("/audit?actor={EMAIL}&action=api"), "action").await,
        ["api_key.create"]
    );
    assert!(
        api.listed("/audit?action=account.role", "account_name").await.contains(&EMAIL.to_owned())
    );
    api.get("/audit?actor=nobody").await.assert_invalid("actor", "No account");

    let number =
        api.call(Method::POST, &format!("/accounts/{id}/archive")).await.json()["number"].clone();
    assert_eq!(
        api.listed("/audit?action=api_key", "actor_name").await,
        [format!("Account {number}")]
    );
}

#[tokio::test]
async fn imported_account_has_a_creation_and_recovery_is_no_sign_in_by_password() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    let file = BASE64_STANDARD.encode(format!("email\n{EMAIL}\n"));
    api.post_json("/imports", json!({ "file": file })).await.assert_status(200);
    let id = api.listed(&format!("/accounts?q={EMAIL}"), "id").await.remove(0);
    let link =
        api.call(Method::POST, &format!("/accounts/{id}/recovery_link")).await.string("/link");
    sso.browser().fill(&link, &[("password", NEW_PASSWORD)]).await.assert_status(303);

    for (action, detail) in [("account.create", "import"), ("signin", "recovery")] {
        assert_eq!(
            api.listed(&format!("/audit?account={id}&action={action}"), "detail").await,
            [detail]
        );
    }
}
