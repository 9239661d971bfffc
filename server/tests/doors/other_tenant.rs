//! Walks every route that takes credentials with those of another tenant's owner.

use reqwest::Method;

use crate::support::service_provider::{Travel, client, query};
use crate::support::sso::*;
use crate::support::upstream::*;
use crate::support::xml_security::between;
use crate::support::*;

const SSH_KEY: &str = include_str!("support/ssh/ed25519.pub");

/// The described routes that take credentials and are not among `walked`. The admin API and SCIM
/// have walks of their own.
async fn not_walked(sso: &Sso, walked: &str) -> Vec<String> {
    let fits = |pattern: &str, line: &str| {
        let line = line.replace(&sso.url, "");
        let parts: Vec<_> = line.split('?').next().unwrap().split('/').collect();
        let wanted: Vec<_> = pattern.split('/').collect();
        wanted.len() == parts.len()
            && wanted.iter().zip(parts).all(|(one, other)| one.starts_with('{') || *one == other)
    };
    let document = sso.browser().get("/openapi.json").await.json();
    let mut missing = Vec::new();
    for (path, methods) in document["paths"].as_object().unwrap() {
        for (method, operation) in methods.as_object().unwrap() {
            let pattern = format!("{} {path}", method.to_uppercase());
            if operation["security"].as_array().is_some_and(|ways| !ways.is_empty())
                && ![admin::ADMIN, "/scim/"].iter().any(|it| path.starts_with(it))
                && !walked.split(", ").any(|line| fits(&pattern, line))
            {
                missing.push(pattern);
            }
        }
    }
    missing
}

#[tokio::test]
async fn owner_of_another_tenant_reads_and_changes_nothing() {
    let sso = Sso::bare(&[]).await;
    let provider =
        sso.add(sso.upstream.oidc(json!({}))).await.rsplit('/').next().unwrap().to_owned();
    sso.add(sso.upstream.oidc(json!({ "slug": "files", "connect_only": true }))).await;
    let owner = sso.owner().await;
    let tenant = &sso.tenant;
    sso.upstream.says(json!({ "email": OWNER }));
    sso.round_trip(Way::Daptin, &owner).await.assert_status(200);
    let token = owner.get("/api/oauth_token").await.string("/data/0/id");
    let account = owner.get("/api/v1/auth/me").await.string("/id");
    let reference = sso.db.column("SELECT reference FROM sign_in_attempts").await.remove(0);
    let key_holder = sso.person(OWNER, "account-read account-write").await;
    let key = key_holder
        .post_json(&format!("/api/accounts/{OWNER}/keys"), json!({ "key": SSH_KEY }))
        .await;
    let key = key.assert_status(200).string("/url");

    let first_party = sso.bearer_with_role("/t/acme", EMAIL, "owner").await;
    let acme = sso.browser().at("/t/acme");
    let third_party = sso
        .browser()
        .holding(&acme.client_grant(&[("scope", "account-admin")]).await.tokens().access);
    acme.sign_in(EMAIL, PASSWORD).await;
    let by_cookie = sso.app().with_header(
        "cookie",
        &format!("postern_session={0}; authn={0}", acme.cookie("postern_session").unwrap()),
    );

    let routes = format!(
        "GET {PROVIDERS}, GET {PROVIDERS}?tenant_id={tenant}, POST {PROVIDERS}, GET {PROVIDERS}/{provider}, \
         PUT {PROVIDERS}/{provider}, DELETE {PROVIDERS}/{provider}, GET {PROVIDERS}/{provider}/test, \
         POST {PROVIDERS}/{provider}/test, GET /api/v1/sso/attempts/{reference}, \
         GET /api/v1/sso/attempts/{reference}?tenant_id={tenant}, GET /api/v1/auth/me, \
         GET {EXTERNAL}/providers, GET {EXTERNAL}/providers/corp/config, POST {EXTERNAL}/providers/corp/config, \
         DELETE {EXTERNAL}/providers/corp/config, GET {EXTERNAL}/linked-accounts, POST {EXTERNAL}/corp/link, \
         DELETE {EXTERNAL}/corp/unlink, GET /api/oauth_connect, POST /api/oauth_connect, \
         GET /api/oauth_connect/{provider}, PATCH /api/oauth_connect/{provider}, DELETE /api/oauth_connect/{provider}, \
         GET /api/oauth_token, POST /api/oauth_token, GET /api/oauth_token/{token}, PATCH /api/oauth_token/{token}, \
         DELETE /api/oauth_token/{token}, POST /action/oauth_connect/files/oauth_login_begin, \
         GET /api/accounts, GET /api/accounts/{OWNER}, PUT /api/accounts/{OWNER}, PUT /api/accounts/{OWNER}/password, \
         GET /api/accounts/{OWNER}/keys, POST /api/accounts/{OWNER}/keys, GET {key}, DELETE {key}, GET /oidc/userinfo, \
         GET /accounts/1, PATCH /accounts/1, PATCH /accounts/1/lock, PATCH /accounts/1/unlock, \
         PATCH /accounts/1/expire_password, DELETE /accounts/1, DELETE /accounts/1/oauth/corp, POST /accounts/import, \
         GET /stats, GET /metrics, GET /session/refresh, POST /password, POST /totp/new, POST /totp/confirm, DELETE /totp, \
         GET /oauth/accounts, DELETE /oauth/corp, GET /settings, GET /settings/security, GET /settings/sessions, GET /settings/activity, \
         GET /settings/keys, GET /settings/applications, POST /settings/data, POST /sso/corp/link, POST /sso/corp/unlink, \
         GET /settings/password, GET /settings/totp, GET /settings/passkeys/new, \
         GET /settings/keys/new, GET /settings/data, GET /settings/delete, GET /enrol, \
         PUT /accounts/1, PUT /accounts/1/expire_password, PUT /accounts/1/lock, PUT /accounts/1/unlock, \
         POST /action/oauth_connect/oauth_login_begin, GET /api/keys, DELETE /api/keys, \
         PUT /api/oauth_connect/{provider}, PUT /api/oauth_token/{token}, POST /oauth/token, POST /oidc/token, \
         POST /oidc/device_authorization, POST /oidc/introspect, POST /oidc/par, POST /oidc/revoke, POST /oidc/userinfo, \
         GET /api/v1/auth/sso/t/{tenant}/corp/logout, POST /api/v1/auth/sso/t/{tenant}/corp/logout, \
         POST /auth/sso/t/{tenant}/corp/logout, DELETE /session, POST /logout, GET /auth/sso/t/{tenant}/corp/logout, POST /api/v1/auth/logout"
    );
    assert_eq!(not_walked(&sso, &routes).await, [""; 0]);
    let attributes = json!({ "name": "Taken", "access_token": "x", "oauth_connect_id": provider });
    let body = sso.upstream.oidc(json!({
        "tenant_id": tenant, "organization_id": tenant, "slug": "taken", "name": "Taken", "first_name": "Taken",
        "username": "taken", "password": PASSWORD, "key": SSH_KEY, "data": { "attributes": attributes },
    }));
    let before = sso.contents(tenant).await;
    for line in routes.split(", ") {
        let (method, route) = line.split_once(' ').unwrap();
        let method = method.parse::<Method>().unwrap();
        let route = route.trim_start_matches(&sso.url);
        for (caller, prefix) in [&first_party, &third_party, &by_cookie]
            .into_iter()
            .flat_map(|it| [(it, ""), (it, "/t/acme")])
        {
            let reply = caller.at(prefix).send_json(method.clone(), route, body.clone()).await;
            assert!(
                reply.status < 500 && reply.status != 405 && !reply.body.contains("Page not found"),
                "{line}: {reply:?}"
            );
            let secrets = [
                &*account,
                &provider,
                &token,
                OWNER,
                CLIENT_ID,
                "worker-1",
                "ssh-ed25519",
                "Sent to",
            ];
            assert!(
                reply.status >= 400 || !secrets.iter().any(|it| reply.body.contains(it)),
                "{line}: {reply:?}"
            );
        }
    }
    assert_eq!(sso.contents(tenant).await, before);
}

#[tokio::test]
async fn nothing_from_one_realm_opens_anything_in_another() {
    let sso = Sso::with_shop().await;
    // The same ids, secrets and passwords.
    let mut twin = realm::export();
    twin["realm"] = "Twin".into();
    sso.import(&twin).await;
    let (shop, twin) = (sso.shop(), sso.browser().at("/realms/Twin"));
    shop.sign_in("manager", PASSWORD).await;
    twin.keep_cookie(&format!(
        "postern_session={}; Path=/",
        shop.cookie("postern_session").unwrap()
    ));
    let asked =
        [("client_id", "orders"), ("redirect_uri", "http://localhost/back"), ("prompt", "none")];
    assert_eq!(twin.ask_realm(&asked).await.returned()["error"], "login_required");

    let code = shop.ask_realm(&asked).await.returned().remove("code").unwrap();
    let redeeming = [realm::ORDERS, &asked[1..2]].concat();
    twin.redeem(&code, &redeeming).await.assert_status(400);
    let tokens = shop.redeem(&code, &redeeming).await.tokens();
    for route in ["/account", "/protocol/openid-connect/userinfo"] {
        twin.holding(&tokens.access).get(route).await.assert_status(401);
    }
    for token in [&tokens.access, &tokens.refresh] {
        assert_eq!(
            twin.as_orders("token/introspect", &[("token", token)]).await.json()["active"],
            false
        );
        twin.as_orders("revoke", &[("token", token)]).await.assert_status(200);
    }
    twin.renew(&tokens).await.assert_status(400);
    twin.as_orders("logout", &[("refresh_token", &tokens.refresh)]).await.assert_status(400);
    shop.renew(&tokens).await.assert_status(200);
}

#[tokio::test]
async fn other_tenant_has_its_own_saml_applications_sessions_and_key() {
    let travel = Travel::start(json!({})).await;
    let (member, request) = (travel.member().await, travel.authn_request("", ""));
    let asserted = member.ask_for_assertion(&request).await.asserted();
    let stolen = travel
        .browser()
        .with_header(
            "cookie",
            &format!("postern_session={}", member.cookie("postern_session").unwrap()),
        )
        .at("/t/acme");
    stolen.ask_for_assertion(&request).await.assert_says(400, "No SAML application");

    let theirs = travel
        .bearer_with_role("/t/acme", "boss@acme.example", "owner")
        .await
        .at("/t/acme/api/v1/admin");
    theirs.create_entry("/clients", client(json!({}))).await;
    stolen.ask_for_assertion(&request).await.assert_redirect("/t/acme/login");
    let waiting = travel.browser().ask_for_assertion(&request).await;
    let acme = travel.browser().at("/t/acme");
    acme.sign_in("boss@acme.example", PASSWORD).await;
    assert!(
        !acme
            .get(&waiting.header("location").replace("/login", "/t/acme/approve"))
            .await
            .has_assertion()
    );
    let certificate = |xml: &str| between(xml, "<ds:X509Certificate>", "<").to_owned();
    assert_ne!(
        certificate(&acme.ask_for_assertion(&request).await.asserted()),
        certificate(&asserted)
    );
    let ours = travel.api().await.listed("/saml_certificates", "fingerprint").await.remove(0);
    theirs
        .post_json("/clients/travel/switch_certificate", json!({ "fingerprint": ours }))
        .await
        .assert_status(422);

    acme.get(&format!("/saml/slo?{}", query("SAMLRequest", travel.logout_request(&asserted))))
        .await
        .assert_status(303);
    assert!(member.is_signed_in().await);
}

#[tokio::test]
async fn only_an_owner_of_the_default_tenant_manages_another() {
    let sso = Sso::start().await;
    let acme = sso.tenant_id("acme").await;
    let route = sso.add(sso.upstream.oidc(json!({ "tenant_id": acme }))).await;
    sso.owner().await.get(&route).await.assert_status(200);
    sso.owner().await.at("/t/acme").get(PROVIDERS).await.assert_status(401);
    let admin = sso.bearer_with_role("", EMAIL, "admin").await;
    admin.get(&route).await.assert_status(404);
    admin.get(&format!("{PROVIDERS}?tenant_id={acme}")).await.assert_status(403);
}
