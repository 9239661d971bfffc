use reqwest::Method;

use crate::support::admin::*;
use crate::support::authn::NEW_PASSWORD;
use crate::support::service_provider;
use crate::support::sso::*;
use crate::support::*;

/// With `EMAIL` signed in, and that account's route.
async fn with_member() -> (Sso, Browser, Browser, String) {
    let sso = Sso::bare(&[]).await;
    let member = sso.member().await;
    let api = sso.api().await;
    let route = format!("/accounts/{}", api.listed("/accounts", "id").await[0]);
    (sso, api, member, route)
}

async fn take(api: &Browser, route: &str, measure: &str) -> Reply {
    api.call(Method::POST, &format!("{route}/{measure}")).await
}

#[tokio::test]
async fn search_ignores_case_takes_wildcards_as_text_and_pages() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    let mut ids = Vec::new();
    for new in [
        json!({ "username": "Größe", "email": "Sizes@Example.org" }),
        json!({ "username": "100%_sure", "role": "admin" }),
        json!({ "username": "gone" }),
    ] {
        ids.push(api.create_entry("/accounts", new).await);
    }
    take(&api, &format!("/accounts/{}", ids[0]), "lock").await.assert_status(200);
    take(&api, &format!("/accounts/{}", ids[2]), "archive").await.assert_status(200);
    for (query, expected) in [
        ("", &["3", "2", "1"][..]),
        ("q=GRÖ", &["2"]),
        ("q=+sizes@example.ORG", &["2"]),
        ("q=%25", &["3"]),
        ("q=_", &["3"]),
        (&format!("q={}", ids[1].to_uppercase()), &["3"]),
        ("role=admin", &["3"]),
        ("state=locked", &["2"]),
        ("state=active", &["3", "1"]),
        ("state=archived", &["4"]),
        ("per_page=2&page=2", &["1"]),
    ] {
        assert_eq!(api.listed(&format!("/accounts?{query}"), "number").await, expected, "{query}");
    }
    assert_eq!(api.get("/accounts?per_page=2").await.json()["has_more"], true);
    api.get("/accounts?page=0").await.assert_invalid("page", "1 to");
}

#[tokio::test]
async fn bad_account_names_its_field_and_never_quotes_the_password() {
    let (sso, api, ..) = with_member().await;
    for (body, field, words) in [
        (json!({ "email": EMAIL.to_uppercase() }), "email", "taken"),
        (json!({ "email": "no address" }), "email", "name@example.com"),
        (json!({ "username": "fine", "password": "password" }), "password", "easy to guess"),
        (json!({ "username": "fine", "password": 8675309 }), "password", "Expected"),
        (json!({ "username": "fine", "role": "king" }), "role", "member"),
        (json!({ "user_name": "fine" }), "user_name", "username"),
    ] {
        let reply = api.post_json("/accounts", body).await;
        reply.assert_invalid(field, words);
        assert!(!reply.body.contains("8675309"));
    }
    assert_eq!(sso.db.count("accounts").await, 2);
}

#[tokio::test]
async fn field_that_is_missing_unknown_or_of_the_wrong_type_is_named() {
    let (_sso, api, ..) = with_member().await;
    for (route, body, field, words) in [
        ("/invitations", json!({}), "email", "Missing"),
        ("/roles", json!({ "description": "Edits" }), "name", "Missing"),
        (
            "/roles",
            json!({ "name": "editor", "description": "Edits", "includes": 1 }),
            "includes",
            "Expected",
        ),
        (
            "/attributes",
            json!({ "name": "floor", "ask_at_signup": "yes" }),
            "ask_at_signup",
            "Expected",
        ),
        (
            "/clients",
            json!({ "name": "Wiki", "redirect_uris": "one" }),
            "redirect_uris",
            "Expected",
        ),
        ("/clients", json!({ "name": "Wiki", "redirect_uri": [] }), "redirect_uri", "Unknown"),
        ("/organizations", json!({ "auto_join": true, "name": 1 }), "name", "Expected"),
    ] {
        api.post_json(route, body).await.assert_invalid(field, words);
    }
}

#[tokio::test]
async fn measures_end_sessions_and_tokens_and_are_audited() {
    let (sso, api, _, route) = with_member().await;
    for (measure, action) in [
        ("end_sessions", "signout.all"),
        ("reset_factors", "factors.reset"),
        ("lock", "account.lock"),
        ("expire_password", "password.expire"),
    ] {
        take(&api, &route, "unlock").await.assert_status(200);
        let member = sso.browser();
        member.sign_in(EMAIL, PASSWORD).await.assert_redirect("/settings");
        let tokens = member.tokens(&[]).await;
        take(&api, &route, measure).await.assert_status(200);
        assert!(
            !member.is_signed_in().await && !member.is_active(&tokens.access).await,
            "{measure}"
        );
        assert_eq!(api.listed(&format!("/audit?action={action}"), "actor_name").await, [OWNER]);
    }
    sso.browser().sign_in(EMAIL, PASSWORD).await.assert_says(200, "Choose a new password");
}

#[tokio::test]
async fn resetting_factors_lets_the_password_suffice() {
    let (sso, api, member, route) = with_member().await;
    member.add_totp(&sso).await;
    let (passkey, _) = member.add_passkey(&sso).await;
    take(&api, &route, "reset_factors").await.assert_status(200);
    sso.browser().sign_in_with(&passkey).await.assert_status(422);
    sso.browser().sign_in(EMAIL, PASSWORD).await.assert_redirect("/settings");
    assert_eq!(sso.db.count("recovery_codes").await, 0);
}

#[tokio::test]
async fn last_owner_stays() {
    let (_sso, api, _, member) = with_member().await;
    let own = format!("/accounts/{}", api.listed("/accounts?role=owner", "id").await[0]);
    take(&api, &own, "lock").await.assert_status(409);
    take(&api, &own, "archive").await.assert_status(409);
    api.patch(&own, json!({ "role": "admin" })).await.assert_status(409);
    api.patch(&member, json!({ "role": "owner" })).await.assert_status(200);
    api.patch(&own, json!({ "role": "admin" })).await.assert_status(200);
}

#[tokio::test]
async fn recovery_link_works_once_for_a_day_and_keeps_the_second_factor() {
    let (sso, api, member, route) = with_member().await;
    let (totp, _) = member.add_totp(&sso).await;
    let issue = async || take(&sso.api().await, &route, "recovery_link").await.string("/link");
    let replaced = issue().await;
    let link = issue().await;
    let browser = sso.browser();
    assert!(browser.get(&replaced).await.status >= 400);

    let step = browser.fill(&link, &[("password", NEW_PASSWORD)]).await;
    assert!(!browser.is_signed_in().await);
    browser.submit(&step, &[("otp", &sso.otp(&totp, 0))]).await.assert_redirect("/settings");
    assert!(browser.get(&link).await.status >= 400);
    assert!(!member.is_signed_in().await);
    assert_eq!(api.get(&route).await.json()["email_verified"], false);

    let late = issue().await;
    sso.advance(DAY);
    assert!(browser.get(&late).await.status >= 400);
}

#[tokio::test]
async fn link_for_a_member_does_not_open_what_they_become() {
    let (sso, api, _, route) = with_member().await;
    let link = take(&api, &route, "recovery_link").await.string("/link");
    sso.browser().get(&link).await.assert_status(200);
    api.patch(&route, json!({ "role": "owner" })).await.assert_status(200);
    assert!(sso.browser().get(&link).await.status >= 400);
}

#[tokio::test]
async fn address_from_an_admin_is_verified_and_the_old_one_is_told() {
    let (postern, mut inbox) = Postern::with_mail(&SETTINGS).await;
    postern.verified(EMAIL, &mut inbox).await;
    let api = postern.browser().bearer_of(OWNER).await.at(ADMIN);
    let route = format!("/accounts/{}", api.listed("/accounts", "id").await[0]);
    api.patch(&route, json!({ "email": OWNER })).await.assert_invalid("email", "taken");
    let moved = api.patch(&route, json!({ "email": "Moved@example.com" })).await.json();
    assert_eq!(
        (&moved["username"], &moved["email_verified"]),
        (&json!("Moved@example.com"), &json!(true))
    );
    assert_eq!(
        inbox.drain(&postern).await,
        [format!("{EMAIL}: Your account’s email address was changed")]
    );
}

#[tokio::test]
async fn invitation_is_mailed_and_makes_one_verified_account_with_its_role() {
    let (postern, mut inbox) = Postern::with_mail(&SETTINGS).await;
    let api = postern.browser().bearer_of(OWNER).await.at(ADMIN);
    api.patch("/tenant", json!({ "signup": "invitation" })).await.assert_status(200);
    api.post_json("/invitations", json!({ "email": OWNER })).await.assert_invalid("email", "taken");
    let invited = api.post_json("/invitations", json!({ "email": EMAIL, "role": "admin" })).await;
    let link = inbox.next().await.link();
    let browser = postern.browser();
    assert_eq!(link, invited.string("/link"));

    let page = browser.get(&link).await;
    assert_eq!(api.listed("/invitations", "email").await, [EMAIL]);
    let typed = [("password", PASSWORD), ("email", "other@example.com"), ("role", "owner")];
    browser.submit(&page, &typed).await.assert_redirect("/settings");
    let account = api.get("/accounts").await.json()["items"][0].clone();
    assert_eq!(
        json!([account["email"], account["email_verified"], account["role"]]),
        json!([EMAIL, true, "admin"])
    );
    assert!(postern.browser().get(&link).await.status >= 400);
    assert!(api.listed("/invitations", "email").await.is_empty());
}

#[tokio::test]
async fn invitation_dies_when_withdrawn_replaced_old_or_signup_closes() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    let invite = async |email| api.post_json("/invitations", json!({ "email": email })).await;
    let is_alive = async |it: &Reply| sso.browser().get(&it.string("/link")).await.status == 200;
    let withdrawn = invite("one@example.com").await;
    let replaced = invite(EMAIL).await;
    let kept = invite(EMAIL).await;
    api.call(Method::DELETE, &format!("/invitations/{}", withdrawn.string("/id")))
        .await
        .assert_status(200);
    assert!(!is_alive(&withdrawn).await && !is_alive(&replaced).await && is_alive(&kept).await);

    api.patch("/tenant", json!({ "signup": "closed" })).await.assert_status(200);
    assert!(!is_alive(&kept).await);
    invite("two@example.com").await.assert_status(409);
    api.patch("/tenant", json!({ "signup": "open" })).await.assert_status(200);
    sso.advance(7 * DAY - SECOND);
    assert!(is_alive(&kept).await);
    sso.advance(SECOND);
    assert!(!is_alive(&kept).await);
}

#[tokio::test]
async fn invited_person_who_signs_up_instead_gets_the_invited_role() {
    let (postern, mut inbox) = Postern::with_mail(&SETTINGS).await;
    let api = postern.browser().bearer_of(OWNER).await.at(ADMIN);
    api.create_entry("/invitations", json!({ "email": EMAIL, "role": "admin" })).await;
    inbox.drain(&postern).await;
    postern.verified(EMAIL, &mut inbox).await.get("/admin").await.assert_status(200);
}

#[tokio::test]
async fn archiving_empties_every_table_that_names_the_account() {
    let sso = Sso::with_provider(json!({ "group_mapping": { "theirs": "Staff" } })).await;
    sso.upstream.says(json!({ "groups": ["theirs"] }));
    let id = sso.directory().await.provision(upstream::THEIR_EMAIL).await;
    let browser = sso.browser();
    for way in [sso::Way::Daptin, sso::Way::Page] {
        sso.round_trip(way, &browser).await;
    }
    browser.tokens(&[]).await;
    browser.fill("/settings/keys/new", &[("key", include_str!("support/ssh/ed25519.pub"))]).await;
    browser.add_totp(&sso).await;
    browser.add_passkey(&sso).await;
    let api = sso.api().await;
    api.create_entry("/webhooks", json!({ "url": format!("{}/hook", sso.upstream.url) })).await;
    api.post_json(&format!("/accounts/{id}/recovery_link"), json!({})).await.assert_status(200);
    let role = api.create_entry("/roles", json!({ "name": "editor" })).await;
    api.call(reqwest::Method::PUT, &format!("/roles/{role}/members/{id}")).await.assert_status(200);
    api.create_entry("/attributes", json!({ "name": "team" })).await;
    api.patch(&format!("/accounts/{id}"), json!({ "attributes": { "team": "Sales" } }))
        .await
        .assert_status(200);

    api.create_entry("/clients", service_provider::client(json!({}))).await;
    browser.get(service_provider::LAUNCH).await.asserted();

    let (own, left) = (sso.customer("corp").await, sso.customer("left").await);
    sso.directory_of(&own).await.provision(upstream::THEIR_EMAIL).await;
    left.admit(&id, &[]).await;
    left.api.delete(&format!("/members/{id}")).await.assert_status(200);
    let tables = sso.db.tables_with("account_id").await;
    let with_rows = async || {
        let mut found = Vec::new();
        for table in &tables {
            if sso.db.count(&format!("{table} WHERE account_id = '{id}'")).await > 0 {
                found.push(table.clone());
            }
        }
        found
    };
    assert_eq!(with_rows().await, tables, "give the account a row in each new table");
    api.post_json(&format!("/accounts/{id}/archive"), json!({})).await.assert_status(200);
    // A link stays until it expires, so that its holder can be told that the account is gone.
    assert_eq!(with_rows().await, ["audit_events", "tickets", "webhook_deliveries"]);
}
