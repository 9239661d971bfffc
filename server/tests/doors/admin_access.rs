//! Who gets into the console and the admin API. The routes are taken from the running server, so
//! that a new one cannot be forgotten.

use leptos::server_fn::axum::server_fn_paths;
use reqwest::Method;

use crate::support::admin::*;
use crate::support::sso::*;
use crate::support::*;

struct Route {
    method: Method,
    path: String,
    scope: Option<String>,
}

/// What deletes comes last, so that the others still find something.
async fn admin_routes(site: &Furnished) -> Vec<Route> {
    let document = site.browser().get("/openapi.json").await.json();
    let mut routes = Vec::new();
    for (path, methods) in document["paths"].as_object().unwrap() {
        for (method, operation) in
            methods.as_object().unwrap().iter().filter(|_| path.starts_with(ADMIN))
        {
            routes.push(Route {
                method: method.to_uppercase().parse().unwrap(),
                path: site.with_ids(&path.replace("identities/{provider}", "identities/corp")),
                scope: operation["security"][1]["api_key"][0].as_str().map(str::to_owned),
            });
        }
    }
    routes.sort_by_key(|it| {
        (it.method == Method::DELETE, it.path.ends_with("archive"), usize::MAX - it.path.len())
    });
    assert!(routes.len() > 50);
    routes
}

fn functions() -> Vec<&'static str> {
    let paths: Vec<_> = server_fn_paths().map(|(path, _)| path).collect();
    let (admin, public): (Vec<_>, Vec<_>) = paths.iter().partition(|path| {
        ["/_fn/admin/", "/_fn/organization/"].iter().any(|it| path.starts_with(it))
    });
    assert_eq!((admin.len() > 25, public), (true, vec!["/_fn/rate_password"]));
    admin
}

async fn signed_in(site: &Postern, path: &str, email: &str, role: &str) -> (Browser, Browser) {
    let bearer = site.bearer_with_role(path, email, role).await;
    let browser = site.browser();
    browser.at(path).sign_in(email, PASSWORD).await.assert_status(303);
    // Its cookie is sent at every path, as a browser's would not be.
    browser.keep_cookie(&format!(
        "postern_session={}; Path=/",
        browser.cookie("postern_session").unwrap()
    ));
    (bearer, browser)
}

#[tokio::test]
async fn every_admin_route_refuses_a_stranger_a_member_and_another_tenants_admin() {
    let site = Furnished::start("sample").await;
    let member = site.browser().bearer_of(EMAIL).await;
    let foreign = site.bearer_with_role("/t/acme", "boss@example.com", "owner").await;
    let foreign_key =
        foreign.at("/t/acme").at(ADMIN).with_key(&["accounts:write", "tenant:write"]).await;
    let foreign_key = foreign_key.based_at(&site.url);
    let console = site.console().await;
    let at_a_client = console.tokens(&[]).await;
    let routes = admin_routes(&site).await;
    let before = site.contents(&site.tenant).await;

    for Route { method, path, .. } in &routes {
        let there = format!("/t/acme{path}?tenant_id={}", site.tenant);
        for (caller, route, status) in [
            (&site.browser(), path, 401),
            (&member, path, 403),
            (&foreign, path, 401),
            (&foreign, &there, 403),
            (&foreign_key, path, 401),
            (&foreign_key, &there, 403),
            (&console, path, 401),
            (&site.browser().holding(&at_a_client.access), path, 401),
            (&site.browser().holding(&at_a_client.id), path, 401),
        ] {
            let reply = caller.send_json(method.clone(), route, json!({})).await;
            assert_eq!(reply.status, status, "{method} {route}: {reply:?}");
        }
    }
    // At home, the other tenant's ids name nothing.
    for Route { method, path, .. } in routes.iter().filter(|it| it.path.contains('-')) {
        let renames = *method == Method::PATCH && path.contains("/groups/");
        let body = match path.ends_with("/parents") {
            true => json!({ "parents": [] }),
            false if renames => json!({ "name": "Mine" }),
            false if path.ends_with("/domains") => json!({ "domain": "mine.example" }),
            false if path.ends_with("/invitations") => json!({ "email": "mine@mine.example" }),
            false if path.ends_with("/required_actions") => {
                json!({ "required_actions": ["accept_terms"] })
            }
            false => json!({}),
        };
        foreign.at("/t/acme").send_json(method.clone(), path, body).await.assert_status(404);
    }
    assert_eq!(site.contents(&site.tenant).await, before);

    let owner = site.owner().await;
    for Route { method, path, .. } in routes {
        let reply = owner.send_json(method.clone(), &path, json!({})).await;
        assert!(
            ![401, 403].contains(&reply.status) && reply.status < 500,
            "{method} {path}: {reply:?}"
        );
    }
}

#[tokio::test]
async fn every_server_function_and_page_refuses_a_stranger_a_member_and_another_tenants_admin() {
    let site = Furnished::start("sample").await;
    let (_, member) = signed_in(&site, "", "plain@example.com", "member").await;
    let (_, foreign) = signed_in(&site, "/t/acme", "boss@example.com", "owner").await;
    let stranger = site.browser();
    let owner = site.console().await;
    let call = async |caller: &Browser, path: &str, id: &str| {
        let page = caller.follow(caller.get("/settings").await).await;
        let token = page.attributes("[name=csrf_token]", "value").remove(0);
        let fields = [
            ("csrf_token", &*token),
            ("page", "/admin"),
            ("id", id),
            ("account", &site.ids["account"]),
            ("delivery", &site.ids["delivery"]),
            ("measure", "lock"),
            ("slug", "default"),
        ];
        caller.post(path, &fields).await
    };
    let before = site.contents(&site.tenant).await;

    for path in functions() {
        let id = &site.ids["account"];
        call(&stranger, path, id).await.assert_redirect("/login");
        call(&member, path, id).await.assert_status(403);
        call(&foreign, path, id).await.assert_redirect("/login");
        owner.post(path, &[("id", id)]).await.assert_says(403, "That form was not accepted");
        call(&owner.with_header("sec-fetch-site", "cross-site"), path, id).await.assert_status(403);
        for id in ["account", "group", "key", "invitation", "webhook", "provider"] {
            assert!(call(&foreign.at("/t/acme"), path, &site.ids[id]).await.status < 500);
        }
    }
    for page in site.console_pages().iter().chain([&"/admin/audit.csv".to_owned()]) {
        stranger.get(page).await.assert_redirect("/login");
        member.get(page).await.assert_status(403);
        foreign.get(page).await.assert_redirect("/login");
        owner.get(page).await.assert_status(200);
        if site.ids.values().any(|id| id.contains('-') && page.contains(id)) {
            foreign.at("/t/acme").get(page).await.assert_status(404);
        }
    }
    foreign.at("/t/acme").get("/admin/tenants").await.assert_status(403);
    assert_eq!(site.contents(&site.tenant).await, before);

    for path in functions() {
        let reply = call(&owner, path, "nothing").await;
        assert!([303, 422].contains(&reply.status), "{path}: {reply:?}");
        assert!(reply.status == 422 || reply.header("location").contains("/admin"));
    }
}

#[tokio::test]
async fn api_key_opens_only_the_routes_of_its_scopes() {
    let site = Furnished::start("sample").await;
    let routes = admin_routes(&site).await;
    let mut scopes: Vec<_> = routes.iter().filter_map(|it| it.scope.as_deref()).collect();
    scopes.sort();
    scopes.dedup();
    for scope in scopes {
        let key = site.api.with_key(&[scope]).await.based_at(&site.url);
        for Route { method, path, scope: needed } in &routes {
            let is_covered =
                [scope, &scope.replace("write", "read")].map(Some).contains(&needed.as_deref());
            assert!(
                *method == Method::GET || needed.as_ref().is_none_or(|it| it.ends_with(":write")),
                "{path}"
            );
            let reply = key.send_json(method.clone(), path, json!({})).await;
            assert_eq!(reply.status != 403, is_covered, "{scope} at {method} {path}: {reply:?}");
        }
    }
}

#[tokio::test]
async fn api_key_works_at_the_other_doors_within_its_scopes() {
    let sso = Sso::start().await;
    let api = sso.api().await;
    let with = async |scope| api.with_key(&[scope]).await.based_at(&sso.url);
    let reader = with("providers:read").await;
    let backend = with("authn").await;
    for route in [PROVIDERS, "/api/oauth_connect", &format!("{EXTERNAL}/providers/corp/config")] {
        reader.get(route).await.assert_status(200);
        reader.post_json(route, json!({})).await.assert_status(403);
        backend.get(route).await.assert_status(403);
    }
    sso.member().await;
    backend.call(Method::PATCH, "/accounts/2/lock").await.assert_status(200);
    assert!(backend.call(Method::PATCH, "/accounts/1/lock").await.status >= 400);
    assert!(reader.call(Method::PATCH, "/accounts/2/unlock").await.status >= 400);
    assert_eq!(api.listed("/accounts", "locked").await, ["true", "false"]);
}

#[tokio::test]
async fn api_key_ends_when_it_expires_or_is_deleted_and_is_stored_as_a_hash() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    let new = json!({ "name": "Sync", "scopes": ["stats:read"], "expires_in_days": 1 });
    let [expiring, deleted] =
        [api.post_json("/api_keys", new.clone()).await, api.post_json("/api_keys", new).await];
    let status =
        async |key: &Reply| api.holding(&key.string("/secret")).get("/overview").await.status;
    assert_eq!((status(&expiring).await, status(&deleted).await), (200, 200));
    assert!(!sso.db.dump().await.contains(&expiring.string("/secret")));
    assert!(!api.get("/api_keys").await.body.contains("postern_"));

    api.call(Method::DELETE, &format!("/api_keys/{}", deleted.string("/id")))
        .await
        .assert_status(200);
    assert_eq!((status(&expiring).await, status(&deleted).await), (200, 401));
    sso.advance(DAY);
    assert_eq!(status(&expiring).await, 401);
}

#[tokio::test]
async fn admin_cannot_act_on_an_owner_or_make_one_and_a_key_deals_only_in_members() {
    let sso = Sso::bare(&[]).await;
    let admin = sso.bearer_with_role("", EMAIL, "admin").await.at(ADMIN);
    let key = admin.with_key(&["accounts:write"]).await;
    let [own, owners] = <[String; 2]>::try_from(admin.listed("/accounts", "id").await).unwrap();
    let member = admin.create_entry("/accounts", json!({ "username": "plain" })).await;
    key.get("/accounts").await.assert_status(200);
    let before = sso.contents(&sso.tenant).await;

    for (caller, target, role) in
        [(&admin, &owners, "owner"), (&key, &owners, "owner"), (&key, &own, "admin")]
    {
        for measure in [
            "lock",
            "unlock",
            "expire_password",
            "reset_factors",
            "end_sessions",
            "archive",
            "recovery_link",
        ] {
            caller
                .call(Method::POST, &format!("/accounts/{target}/{measure}"))
                .await
                .assert_status(403);
        }
        caller
            .call(Method::DELETE, &format!("/accounts/{target}/identities/corp"))
            .await
            .assert_status(403);
        for change in [json!({ "role": "member" }), json!({ "email": "taken@example.com" })] {
            caller.patch(&format!("/accounts/{target}"), change).await.assert_status(403);
        }
        for raised in [&own, &member] {
            caller
                .patch(&format!("/accounts/{raised}"), json!({ "role": role }))
                .await
                .assert_status(403);
        }
        for route in ["/accounts", "/invitations"] {
            caller
                .post_json(route, json!({ "email": "new@example.com", "role": role }))
                .await
                .assert_status(403);
        }
    }
    admin.patch("/tenant", json!({ "app_domains": ["mine.example"] })).await.assert_status(403);
    admin.post_json("/tenants", json!({ "slug": "mine", "name": "Mine" })).await.assert_status(403);
    admin.call(Method::DELETE, "/tenants/acme").await.assert_status(403);
    admin
        .get(&format!("/accounts?tenant_id={}", sso.tenant_id("acme").await))
        .await
        .assert_status(403);
    assert_eq!(sso.contents(&sso.tenant).await, before);
}

#[tokio::test]
async fn losing_the_role_counts_at_the_next_request() {
    let sso = Sso::bare(&[]).await;
    let (bearer, browser) = signed_in(&sso, "", EMAIL, "admin").await;
    let route = format!("/accounts/{}", bearer.at(ADMIN).listed("/accounts", "id").await[0]);
    browser.get("/admin").await.assert_status(200);
    sso.api().await.patch(&route, json!({ "role": "member" })).await.assert_status(200);
    bearer.at(ADMIN).get("/accounts").await.assert_status(403);
    browser.get("/admin").await.assert_status(403);
}

#[tokio::test]
async fn only_an_owner_manages_a_client_that_can_change_accounts() {
    let sso = Sso::bare(&[]).await;
    let admin = sso.bearer_with_role("", EMAIL, "admin").await.at(ADMIN);
    let owners_id = admin.listed("/accounts?role=owner", "id").await.remove(0);
    for caller in [&admin, &admin.with_key(&["clients:write"]).await] {
        for scope in ["account-write", "account-admin"] {
            caller
                .post_json(
                    "/clients",
                    json!({ "name": "Mine", "grant_types": [], "scopes": [scope] }),
                )
                .await
                .assert_status(403);
            caller
                .patch("/clients/wiki", json!({ "scopes": ["openid", scope] }))
                .await
                .assert_status(403);
        }
        caller.patch("/clients/gin", json!({ "scopes": ["repo-read"] })).await.assert_status(403);
        caller.post_json("/clients/tool/rotate_secret", json!({})).await.assert_status(403);
        caller
            .post_json("/clients", json!({ "id": owners_id, "grant_types": [] }))
            .await
            .assert_invalid("id", "of an account");
    }
    sso.api().await.patch("/clients/gin", json!({ "name": "Renamed" })).await.assert_status(200);
}

#[tokio::test]
async fn owner_who_only_enables_a_provider_does_not_vouch_for_it() {
    let sso = Sso::bare(&[]).await;
    let admin = sso.bearer_with_role("", EMAIL, "admin").await.at(ADMIN);
    let route = format!(
        "/providers/{}",
        admin.create_entry("/providers", sso.upstream.oidc(json!({ "enabled": false }))).await
    );
    sso.upstream.says(json!({ "email": OWNER }));
    sso.api().await.patch(&route, json!({ "enabled": true })).await.assert_status(200);
    assert!(!sso.attempt().await.signs_in(Way::Guard));
    sso.api().await.patch(&route, json!({})).await.assert_status(200);
    assert!(sso.attempt().await.signs_in(Way::Guard));
}

#[tokio::test]
async fn links_that_an_owner_was_handed_are_beyond_an_admin_and_end_with_the_owners_standing() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    let admin = sso.bearer_with_role("", EMAIL, "admin").await.at(ADMIN);
    let first_owner = api.listed("/accounts?role=owner", "id").await.remove(0);
    for (name, method, end) in [
        ("demoted", Method::PATCH, ""),
        ("locked", Method::POST, "/lock"),
        ("archived", Method::POST, "/archive"),
    ] {
        let leaver =
            sso.bearer_with_role("", &format!("{name}@example.com"), "owner").await.at(ADMIN);
        let invited = leaver
            .post_json("/invitations", json!({ "email": "spare@example.com", "role": "owner" }))
            .await;
        let recovery =
            leaver.call(Method::POST, &format!("/accounts/{first_owner}/recovery_link")).await;
        admin
            .call(Method::DELETE, &format!("/invitations/{}", invited.string("/id")))
            .await
            .assert_status(403);
        admin
            .post_json("/invitations", json!({ "email": "spare@example.com" }))
            .await
            .assert_status(403);
        let statuses = async || {
            [
                sso.browser().get(&invited.string("/link")).await.status,
                sso.browser().get(&recovery.string("/link")).await.status,
            ]
        };
        assert_eq!(statuses().await, [200; 2]);
        let route = format!("/accounts/{}{end}", api.listed("/accounts", "id").await[0]);
        api.send_json(method, &route, json!({ "role": "member" })).await.assert_status(200);
        assert_eq!(statuses().await, [403; 2], "{name}");
    }
}

#[tokio::test]
async fn auditor_reads_everything_and_changes_nothing_and_the_help_desk_only_helps() {
    let site = Furnished::start("sample").await;
    let (auditor, at_console) = signed_in(&site, "", "audit@example.com", "auditor").await;
    let (desk, desk_at_console) = signed_in(&site, "", "desk@example.com", "help_desk").await;
    let routes = admin_routes(&site).await;
    let before = site.contents(&site.tenant).await;
    for Route { method, path, .. } in &routes {
        let is_for_admins =
            path.contains("/tenants") || path.ends_with("/export") || path.contains("/imports");
        let only_reads = *method == Method::GET
            || ["/test", "/check"]
                .iter()
                .any(|it| path.ends_with(it) && !path.contains("/webhooks/"));
        let reply = auditor.send_json(method.clone(), path, json!({})).await;
        assert_eq!(reply.status == 403, is_for_admins || !only_reads, "{method} {path}: {reply:?}");
    }
    let helps = ["unlock_account", "unthrottle_account", "issue_recovery_link", "lift_block"];
    for path in functions() {
        let is_help = helps.iter().any(|it| path.ends_with(it));
        for (caller, is_refused) in [(&at_console, true), (&desk_at_console, !is_help)] {
            let token =
                caller.get("/settings").await.attributes("[name=csrf_token]", "value").remove(0);
            let reply =
                caller.post(path, &[("csrf_token", &*token), ("page", "/admin/accounts")]).await;
            assert_eq!(reply.status == 403, is_refused, "{path}");
        }
    }
    assert_eq!(site.contents(&site.tenant).await, before);

    let tabs = ["security", "groups", "roles", "attributes", "sessions", "history"];
    let tabs = tabs.map(|tab| site.with_ids(&format!("/admin/accounts/{{account}}?tab={tab}")));
    for page in site.console_pages().iter().chain(&tabs).chain([&"/admin/audit.csv".to_owned()]) {
        let is_for_admins =
            ["/new", "/import", "/realm-import", "/saml"].iter().any(|it| page.ends_with(it))
                || page.contains("/tenants");
        let seen = at_console.get(page).await;
        assert_eq!(seen.status, if is_for_admins { 403 } else { 200 }, "{page}");
        assert!(!seen.body.contains("/_fn/"), "{page} offers the auditor a form");
        let is_for_desk = ["/accounts", "/doctor", "/search"].iter().any(|it| page.contains(it));
        let status = if page == "/admin" {
            303
        } else if is_for_desk && !is_for_admins && !page.ends_with("history") {
            200
        } else {
            403
        };
        assert_eq!(desk_at_console.get(page).await.status, status, "{page}");
    }
    let found = desk_at_console.get("/admin/search?q=sample").await;
    assert_eq!(found.text("main h2"), "Accounts");

    let mut allowed = Vec::new();
    for Route { method, path, .. } in &routes {
        if desk.send_json(method.clone(), path, json!({})).await.status != 403 {
            let named = site
                .ids
                .iter()
                .fold(path.replace(ADMIN, ""), |path, (name, id)| path.replace(id, name));
            allowed.push(format!("{method} {named}"));
        }
    }
    allowed.sort();
    assert_eq!(
        allowed,
        [
            "DELETE /blocks/address",
            "GET /accounts",
            "GET /accounts/account",
            "GET /accounts/account/diagnosis",
            "GET /attempts",
            "GET /attempts/reference",
            "GET /blocks",
            "GET /invitations",
            "POST /accounts/account/recovery_link",
            "POST /accounts/account/unlock",
            "POST /accounts/account/unthrottle",
        ]
    );
}

#[tokio::test]
async fn help_desk_and_keys_cannot_take_over_anyone_with_rights_or_undo_the_directory() {
    let site = Furnished::start("sample").await;
    let (desk_id, desk) = site.staff("desk@example.com", "help_desk").await;
    let key = site.api.with_key(&["accounts:write"]).await;
    for role in ["help_desk", "auditor", "admin", "owner"] {
        let new = json!({ "email": format!("{role}@staff.example"), "role": role });
        let route = format!("/accounts/{}", site.api.create_entry("/accounts", new).await);
        for caller in [&desk, &key] {
            caller.post_json(&format!("{route}/recovery_link"), json!({})).await.assert_status(403);
            caller
                .patch(&site.with_ids("/accounts/{account}"), json!({ "role": role }))
                .await
                .assert_status(403);
        }
    }
    let link = desk
        .post_json(&site.with_ids("/accounts/{account}/recovery_link"), json!({}))
        .await
        .string("/link");
    site.browser().get(&link).await.assert_status(200);
    site.api
        .patch(&format!("/accounts/{desk_id}"), json!({ "role": "auditor" }))
        .await
        .assert_status(200);
    assert_ne!(site.browser().get(&link).await.status, 200);

    let directory = site.directory().await;
    let left = directory.provision("left@example.com").await;
    let leaves = json!([{ "op": "replace", "path": "active", "value": false }]);
    directory.operate(&format!("/Users/{left}"), leaves).await.assert_status(200);
    let (_, desk) = site.staff("second.desk@example.com", "help_desk").await;
    desk.post_json(&format!("/accounts/{left}/unlock"), json!({})).await.assert_status(403);
}
