//! What an admin changes on an account's page and a group's.

use reqwest::Method;

use crate::support::admin::Furnished;
use crate::support::authn::NEW_PASSWORD;
use crate::support::sso::*;
use crate::support::*;

#[tokio::test]
async fn names_are_set_removed_and_found_in_any_order_and_spelling() {
    let site = Furnished::start("sample").await;
    let account = site.with_ids("/accounts/{account}");
    let named = json!({ "first_name": " Cafe\u{301} ", "last_name": "Gérant", "title": "Dr", "username": "chef" });
    assert_eq!(site.api.patch(&account, named).await.json()["profile"]["first_name"], "Café");
    for typed in ["cafe", "GERANT", "gérant café", "Gerant, Cafe", "ger chef"] {
        assert_eq!(
            site.api.listed(&format!("/accounts?q={typed}"), "username").await,
            ["chef"],
            "{typed}"
        );
    }
    assert_eq!(site.api.listed("/accounts?q=cafe+owner", "id").await, [""; 0]);
    let profile = site.api.patch(&account, json!({ "title": "" })).await.json()["profile"].clone();
    assert_eq!(json!([profile["title"], profile["last_name"]]), json!([null, "Gérant"]));
    site.api
        .patch(&account, json!({ "last_name": "a\nb" }))
        .await
        .assert_invalid("last_name", "one line");

    for (sort, first) in [("oldest", OWNER), ("name", "chef")] {
        assert_eq!(site.api.listed(&format!("/accounts?sort={sort}"), "username").await[0], first);
    }
}

#[tokio::test]
async fn older_accounts_become_searchable_without_their_accents() {
    let site = Furnished::start("gérant").await;
    site.db.rows("UPDATE accounts SET search_text = 'gérant ' WHERE username = 'gérant'").await;
    site.db.rows("UPDATE tenants SET reindex_from = 0").await;
    assert_eq!(site.api.listed("/accounts?q=gérant", "username").await, ["gérant"]);
    postern_core::management::sweep::sweep(&site.core).await.unwrap();
    assert_eq!(site.api.listed("/accounts?q=gerant", "username").await, ["gérant"]);
}

#[tokio::test]
async fn temporary_password_ends_sessions_and_opens_only_the_choice_of_a_new_one() {
    let site = Furnished::start("sample").await;
    let member = site.browser();
    member.sign_in(EMAIL, PASSWORD).await.assert_status(303);
    let route = site.with_ids("/accounts/{account}/temporary_password");
    site.api
        .post_json(&route, json!({ "password": "123" }))
        .await
        .assert_invalid("password", "guess");
    site.api.post_json(&route, json!({ "password": NEW_PASSWORD })).await.assert_status(200);
    assert!(!member.is_signed_in().await);
    member.sign_in(EMAIL, PASSWORD).await.assert_status(422);
    member.password_grant(EMAIL, &[("password", NEW_PASSWORD)]).await.assert_status(400);
    let step = member.sign_in(EMAIL, NEW_PASSWORD).await;
    member.submit(&step, &[("password", PASSWORD)]).await.assert_redirect("/settings");

    let (_, admin) = site.staff("admin@example.com", "admin").await;
    let owner = site.api.listed("/accounts?role=owner", "id").await.remove(0);
    let route = format!("/accounts/{owner}/temporary_password");
    let on_owner = admin.post_json(&route, json!({ "password": NEW_PASSWORD }));
    on_owner.await.assert_status(403);
}

#[tokio::test]
async fn renamed_group_opens_and_is_given_as_before() {
    let sso = Sso::with_provider(json!({ "group_mapping": { "theirs": "Staff" } })).await;
    let api = sso.api().await;
    let group =
        format!("/groups/{}", api.create_entry("/groups", json!({ "name": "Staff" })).await);
    api.create_entry("/groups", json!({ "name": "Taken" })).await;
    api.patch("/clients/wiki", json!({ "allowed_groups": ["staff"] })).await.assert_status(200);
    api.patch(&group, json!({ "name": "taken" })).await.assert_invalid("name", "taken");
    api.patch(&group, json!({ "name": "Crew" })).await.assert_status(200);

    sso.upstream.says(json!({ "groups": ["theirs"] }));
    let worker = sso.browser();
    sso.round_trip(Way::Page, &worker).await;
    let tokens = worker.tokens(&[("scope", "openid groups")]).await;
    assert_eq!(worker.userinfo(&tokens.access).await.json()["groups"], json!(["Crew"]));
    assert_eq!(api.listed("/groups", "name").await, ["Crew", "Taken"]);

    let provisioned =
        sso.directory().await.post_json("/Groups", json!({ "displayName": "Synced" })).await;
    let route = format!("/groups/{}", provisioned.string("/id"));
    api.patch(&route, json!({ "name": "Other" })).await.assert_invalid("name", "directory");
}

#[tokio::test]
async fn list_of_members_is_added_whole_or_not_at_all_and_may_hold_an_owner() {
    let site = Furnished::start("sample").await;
    site.staff("admin@example.com", "admin").await;
    let console = site.browser();
    console.sign_in("admin@example.com", PASSWORD).await;
    let page = console.get(&site.with_ids("/admin/groups/{group}")).await;
    let members = async || site.api.listed(&site.with_ids("/groups/{group}/members"), "id").await;
    let add =
        async |names: String| console.press(&page, "/add_member", &[("member", &names)]).await;
    add(format!("{OWNER}\r\nnobody")).await.assert_says(422, "“nobody”");
    assert_eq!(members().await.len(), 1);
    add(format!("{OWNER}\r\n\r\n ADMIN@example.com")).await.assert_status(303);
    assert_eq!(members().await.len(), 3);

    let owner = site.with_ids(&format!("/groups/{{group}}/members/{}", members().await[0]));
    site.api
        .with_key(&["groups:write"])
        .await
        .call(Method::DELETE, &owner)
        .await
        .assert_status(403);
}

#[tokio::test]
async fn only_an_owner_of_the_default_tenant_switches_to_another() {
    let sso = Sso::bare(&[]).await;
    let console = sso.console().await;
    let created = console.fill("/admin/in/acme/groups", &[("name", "Theirs")]).await;
    assert!(created.header("location").contains("/admin/in/acme/groups/"));
    let api = sso.api().await;
    let acme = sso.tenant_id("acme").await;
    assert_eq!(api.listed(&format!("/groups?tenant_id={acme}"), "name").await, ["Theirs"]);
    assert_eq!(api.listed("/groups", "name").await, [""; 0]);

    sso.staff(EMAIL, "admin").await;
    sso.bearer_with_role("/t/acme", "boss@example.com", "owner").await;
    for (home, name, there) in [("", EMAIL, "acme"), ("/t/acme", "boss@example.com", "default")] {
        let outsider = sso.browser().at(home);
        outsider.sign_in(name, PASSWORD).await.assert_status(303);
        let route = format!("/admin/in/{there}/groups");
        outsider.get(&route).await.assert_status(403);
        outsider
            .fill("/admin/groups", &[("name", "Planted"), ("page", &route)])
            .await
            .assert_status(403);
    }
    assert_eq!(sso.db.count("account_groups").await, 1);
}

#[tokio::test]
async fn temporary_password_ends_with_its_maker_and_with_a_new_role() {
    let site = Furnished::start("sample").await;
    let account = site.with_ids("/accounts/{account}");
    let (_, admin) = site.staff("admin@example.com", "admin").await;
    let maker = format!("/accounts/{}", site.api.listed("/accounts?role=admin", "id").await[0]);
    let offers_a_new_one = async || {
        site.browser().sign_in(EMAIL, NEW_PASSWORD).await.text("h1") == "Choose a new password"
    };
    for (setter, changed, role) in [(&admin, &maker, "member"), (&site.api, &account, "owner")] {
        let password = json!({ "password": NEW_PASSWORD });
        setter
            .post_json(&format!("{account}/temporary_password"), password)
            .await
            .assert_status(200);
        assert!(offers_a_new_one().await);
        site.api.patch(changed, json!({ "role": role })).await.assert_status(200);
        assert!(!offers_a_new_one().await, "{role}");
        site.db.rows("UPDATE accounts SET password_hash = NULL WHERE username = 'sample'").await;
    }
}

#[tokio::test]
async fn group_cannot_take_a_name_that_still_opens_an_application() {
    let site = Furnished::start("sample").await;
    site.api.patch("/clients/wiki", json!({ "allowed_groups": ["Gone"] })).await.assert_status(200);
    site.api
        .patch(&site.with_ids("/groups/{group}"), json!({ "name": "gone" }))
        .await
        .assert_invalid("name", "still names");
}

#[tokio::test]
async fn requiring_a_provider_asks_before_it_locks_anyone_out() {
    let site = Furnished::start("sample").await;
    let console = site.console().await;
    site.api.create_entry("/accounts", json!({ "email": "unlinked@corp.example" })).await;
    site.api
        .patch(&site.with_ids("/providers/{provider}"), json!({ "trust_email_verified": false }))
        .await;
    let page = console.get(&site.with_ids("/admin/providers/{provider}")).await;
    let asked = console
        .save(&page, "/update_provider", &[("domains", "corp.example"), ("require_sso", "true")])
        .await;
    asked.assert_says(422, "1 account in its domains cannot sign in");
    console
        .save(&asked, "/update_provider", &[("accept_lockout", "true")])
        .await
        .assert_status(303);
    let changes = site.api.listed("/audit?action=auth.sso.provider.updated", "changes").await;
    assert!(changes.iter().any(|it| it.contains("require_sso: false -> true")), "{changes:?}");
}

#[tokio::test]
async fn old_console_session_changes_others_ways_in_and_not_its_own() {
    let site = Furnished::start("sample").await;
    let own = site.api.listed("/accounts?role=owner", "id").await.remove(0);
    let console = site.console().await;
    console.add_totp(&site).await;
    site.advance(HOUR);
    for (tab, action, typed) in [
        ("security", "/issue_recovery_link", &[][..]),
        ("security", "/take_measure", &[("measure", "reset_factors")]),
        ("security", "/set_temporary_password", &[("password", NEW_PASSWORD)]),
        ("profile", "/amend_account", &[("email", "moved@example.com")]),
    ] {
        let send = async |id: &str| {
            let page = console.get(&format!("/admin/accounts/{id}?tab={tab}")).await;
            console.save(&page, action, typed).await
        };
        send(&own).await.assert_says(422, "Sign out and in again");
        send(&site.ids["account"]).await.assert_status(303);
    }
}

#[tokio::test]
async fn unlinking_from_a_page_that_is_out_of_date_is_refused() {
    let site = Furnished::start("sample").await;
    let console = site.console().await;
    let page = console.get(&site.with_ids("/admin/accounts/{account}?tab=security")).await;
    site.api.patch(&site.with_ids("/accounts/{account}"), json!({ "role": "admin" })).await;
    console.save(&page, "/unlink_identity", &[]).await.assert_status(409);
    assert_eq!(site.db.count("identities").await, 1);
}
