//! What a realm's clients are told.

use reqwest::Method;

use crate::support::admin::ADMIN;
use crate::support::realm::{self, MANAGER, SHOP, export};
use crate::support::sso::Sso;
use crate::support::*;

fn sorted(list: &Value) -> Vec<&str> {
    let mut texts: Vec<_> =
        list.as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect();
    texts.sort();
    texts
}

#[tokio::test]
async fn tokens_have_keycloaks_claims() {
    let sso = Sso::with_shop().await;
    let shop = sso.shop();
    let reply = shop.direct_grant("manager", &[]).await;
    let tokens = reply.tokens();
    let access = shop.verified_claims(&tokens.access).await;
    assert_eq!(jsonwebtoken::decode_header(&tokens.access).unwrap().typ.unwrap(), "JWT");
    for (claim, value) in [
        ("iss", shop.base.as_str()),
        ("sub", MANAGER),
        ("typ", "Bearer"),
        ("azp", "orders"),
        ("aud", "account"),
        ("scope", "openid profile email"),
        ("preferred_username", "manager"),
        ("name", "Store Manager"),
        ("sid", &reply.string("/session_state")),
    ] {
        assert_eq!(access[claim], value, "{claim}");
    }
    let roles = ["clerk", "default-roles-shop", "manager", "offline_access"];
    assert_eq!(sorted(&access["realm_access"]["roles"]), roles);
    let of_clients = json!({ "account": { "roles": ["view-profile"] }, "orders": { "roles": ["read", "refund"] } });
    assert_eq!(access["resource_access"], of_clients);
    assert_eq!([access.get("roles"), access.get("store")], [None, None]);

    let id = shop.verified_claims(&tokens.id).await;
    assert_eq!(
        [&id["typ"], &id["aud"], &id["email"], &id["realm_access"]],
        [&json!("ID"), &json!("orders"), &access["email"], &Value::Null]
    );
    let refresh = jwt_claims(&tokens.refresh);
    assert_eq!(
        (&refresh["typ"], &reply.json()["refresh_expires_in"]),
        (&json!("Refresh"), &json!(1800))
    );
    assert_eq!(refresh["exp"], access["iat"].as_i64().unwrap() + 1800);

    let told = shop.as_orders("token/introspect", &[("token", &tokens.access)]).await.json();
    assert_eq!(
        [&told["active"], &told["username"], &told["resource_access"]],
        [&json!(true), &json!("manager"), &of_clients]
    );
    let profile = shop.holding(&tokens.access).get("/account").await.json();
    assert_eq!([&profile["id"], &profile["firstName"]], [MANAGER, "Store"]);
}

#[tokio::test]
async fn optional_scope_brings_its_mappers_and_one_with_a_role_takes_that_role() {
    let sso = Sso::with_shop().await;
    let asked = [("scope", "openid store offline_access")];
    let tokens = sso.shop().direct_grant("manager", &asked).await.tokens();
    let told =
        sso.shop().holding(&tokens.access).get("/protocol/openid-connect/userinfo").await.json();
    assert_eq!(
        [&told["store"], &told["groups"]],
        [&json!({ "number": 12 }), &json!(["/Staff/Leads"])]
    );
    assert_eq!(jwt_claims(&tokens.refresh)["typ"], "Offline");

    let customers = sso.shop().direct_grant("customer", &asked).await;
    assert_eq!(customers.string("/scope"), "openid store profile email");
    sso.advance(DAY);
    sso.shop().renew(&tokens).await.assert_status(200);
    sso.shop().renew(&customers.tokens()).await.assert_status(400);
}

#[tokio::test]
async fn client_without_full_scope_is_told_only_of_its_roles() {
    let sso = Sso::with_shop().await;
    let asked = [("grant_type", "password"), ("username", "manager"), ("password", PASSWORD)];
    let reply = sso.shop().openid("token", &asked, &[("client_id", "kiosk")]).await;
    let access = jwt_claims(&reply.tokens().access);
    assert_eq!(
        [&access["realm_access"], &access["resource_access"]],
        [&json!({ "roles": ["clerk"] }), &Value::Null]
    );
}

#[tokio::test]
async fn service_account_keeps_its_id_and_roles_and_is_never_a_person() {
    let sso = Sso::with_shop().await;
    let token = sso
        .shop()
        .as_orders("token", &[("grant_type", "client_credentials")])
        .await
        .tokens()
        .access;
    let access = jwt_claims(&token);
    assert_eq!(
        [&access["sub"], &access["preferred_username"]],
        [&export()["users"][2]["id"], &json!("service-account-orders")]
    );
    assert_eq!(access["realm_access"]["roles"], json!(["clerk"]));
    assert_eq!(
        sso.shop().as_orders("token/introspect", &[("token", &token)]).await.json()["active"],
        true
    );

    let api = sso.bearer_with_role("/t/shop", EMAIL, "owner").await.at("/t/shop").at(ADMIN);
    let change =
        async |settings| api.patch("/clients/orders", json!({ "keycloak": settings })).await;
    change(json!({ "service_account_id": MANAGER }))
        .await
        .assert_invalid("keycloak", "id of an account");
    for claim in ["sub", "typ", "resource", "cnf.jkt", "Grant"] {
        let mapper = json!({ "from": "constant", "value": "x", "claim": claim });
        change(json!({ "mappers": [mapper] }))
            .await
            .assert_invalid("keycloak", "belongs to the protocol");
    }
}

#[tokio::test]
async fn each_token_is_good_for_one_thing() {
    let sso = Sso::with_shop().await;
    let shop = sso.shop();
    let tokens = shop.direct_grant("manager", &[]).await.tokens();
    for wrong in [&tokens.id, &tokens.refresh] {
        shop.userinfo(wrong).await.assert_status(401);
    }
    shop.as_orders("token", &[("grant_type", "refresh_token"), ("refresh_token", &tokens.access)])
        .await
        .assert_status(400);
    shop.holding(&tokens.access).at(ADMIN).get("/tenant").await.assert_status(401);
    sso.browser().userinfo(&tokens.access).await.assert_status(401);

    // Its audience would make it a good hint.
    let mut changed = export();
    changed["clients"][4]["protocolMappers"] = json!([{ "protocolMapper": "oidc-audience-mapper", "config": { "included.client.audience": "orders", "access.token.claim": "true" } }]);
    changed["clients"][4]["defaultClientScopes"] = json!([]);
    sso.import(&changed).await;
    let tokens = shop.direct_grant("manager", &[]).await.tokens();
    assert_eq!(jwt_claims(&tokens.access)["aud"], "orders");
    for (hint, error) in [(&tokens.id, "login_required"), (&tokens.access, "invalid_request")] {
        let asked = [
            ("client_id", "orders"),
            ("redirect_uri", "http://localhost/x"),
            ("prompt", "none"),
            ("id_token_hint", hint),
        ];
        assert_eq!(shop.ask_realm(&asked).await.returned()["error"], error);
    }
}

#[tokio::test]
async fn refusals_have_keycloaks_words_and_a_session_has_its_end() {
    let sso = Sso::with_shop().await;
    let shop = sso.shop();
    let wrong = shop.direct_grant("manager", &[("password", "wrong")]).await;
    assert_eq!(wrong.assert_status(401).string("/error_description"), "Invalid user credentials");

    let mut tokens = shop.direct_grant("manager", &[]).await.tokens();
    for _ in 0..4 {
        sso.advance(25 * MINUTE);
        tokens = shop.renew(&tokens).await.tokens();
    }
    sso.advance(25 * MINUTE);
    assert_eq!(
        shop.renew(&tokens).await.assert_status(400).string("/error_description"),
        "Token is not active"
    );

    let tokens = shop.direct_grant("manager", &[]).await.tokens();
    let leaving = [("refresh_token", tokens.refresh.as_str())];
    shop.openid("logout", &leaving, &[("client_id", "kiosk")]).await.assert_status(400);
    shop.as_orders("logout", &leaving).await.assert_status(204);
    shop.renew(&tokens).await.assert_status(400);
}

#[tokio::test]
async fn client_keeps_its_shorter_idle_time() {
    let (sso, mut changed) = (Sso::without_limits().await, export());
    changed["clients"][4]["attributes"]["client.session.idle.timeout"] = "300".into();
    sso.import(&changed).await;
    let tokens = sso.shop().direct_grant("manager", &[]).await.tokens();
    sso.advance(4 * MINUTE);
    let tokens = sso.shop().renew(&tokens).await.tokens();
    let elsewhere = sso.browser().at("/t/shop");
    let other = elsewhere
        .password_grant("manager", &[realm::ORDERS, &[("scope", "openid")]].concat())
        .await
        .tokens();
    sso.advance(6 * MINUTE);
    sso.shop().renew(&tokens).await.assert_status(400);
    elsewhere.refresh(&other.refresh, realm::ORDERS).await.assert_status(400);
}

#[tokio::test]
async fn console_changes_mappers_roles_and_lifetimes() {
    let sso = Sso::with_shop().await;
    let console = sso.console().await;
    let page = async || console.get("/admin/in/shop/applications/edit?id=orders&tab=realm").await;
    let access =
        async || jwt_claims(&sso.shop().direct_grant("manager", &[]).await.tokens().access);
    for (form, typed, words) in [
        (
            "add_mapper",
            &[("from", "constant"), ("claim", "iss"), ("value", "x")][..],
            "belongs to the protocol",
        ),
        (
            "add_mapper",
            &[("from", "attribute"), ("claim", "a"), ("value", "absent")],
            "no such attribute",
        ),
        ("add_mapper", &[("from", "fixed_role"), ("value", "absent")], "no such role"),
        (
            "add_mapper",
            &[("from", "email"), ("claim", "a"), ("scope", "absent")],
            "application's scopes",
        ),
        ("set_realm_settings", &[("role_scope", "manager")], "Tick this"),
        (
            "set_realm_settings",
            &[("limit_roles", "true"), ("role_scope", "absent")],
            "no such role",
        ),
        ("set_realm_settings", &[("idle_seconds", "5")], "a minute to ten years"),
    ] {
        let refused = console.save(&page().await, form, typed).await;
        console.follow(refused).await.assert_says(422, words);
    }
    let mapper = [("from", "constant"), ("claim", "shop.region"), ("value", "north")];
    console.save(&page().await, "add_mapper", &mapper).await.assert_status(303);
    let limits =
        [("limit_roles", "true"), ("role_scope", "offline_access"), ("access_token_seconds", "90")];
    console.save(&page().await, "set_realm_settings", &limits).await.assert_status(303);
    let claims = access().await;
    assert_eq!(claims["shop"]["region"], "north");
    assert_eq!(claims["realm_access"]["roles"], json!(["offline_access"]));
    assert_eq!(claims["exp"].as_i64().unwrap() - claims["iat"].as_i64().unwrap(), 90);

    console
        .submit_form(&page().await, "form:has([name=mapper][value*='shop.region'])", &[])
        .await
        .assert_status(303);
    let claims = access().await;
    assert!(claims.get("shop").is_none() && claims["preferred_username"] == "manager");
}

#[tokio::test]
async fn other_addresses_and_tenants_are_as_before() {
    let sso = Sso::with_shop().await;
    let older = sso.browser().at("/t/shop");
    let asked = [("grant_type", "password"), ("username", "manager"), ("password", PASSWORD)];
    let tokens = older.token(realm::ORDERS, &asked).await.tokens();
    assert_eq!(jsonwebtoken::decode_header(&tokens.access).unwrap().typ.unwrap(), "at+jwt");
    assert!(
        jwt_claims(&tokens.access).get("realm_access").is_none() && !tokens.refresh.contains('.')
    );
    for base in ["", "/t/shop", "/realms/shop", "/auth/realms/Shop", "/t/acme/realms/Shop"] {
        sso.browser().at(base).get("/protocol/openid-connect/certs").await.assert_status(404);
    }
    let found = sso.shop().get("/.well-known/openid-configuration").await;
    assert_eq!(
        found.string("/token_endpoint"),
        format!("{}{SHOP}/protocol/openid-connect/token", sso.url)
    );

    let refused =
        sso.browser().send(sso.browser().request(Method::POST, "/admin/realms/Shop/users")).await;
    assert!(refused.assert_status(501).string("/errorMessage").contains("/api/v1/admin/accounts"));
}

#[tokio::test]
async fn realm_is_one_tenants_and_only_the_default_tenants_owners_give_it() {
    let sso = Sso::with_shop().await;
    let api = sso.api().await;
    let set = async |realm: &str| api.patch("/tenants/acme", json!({ "realm": realm })).await;
    set("Shop").await.assert_invalid("realm", "the tenant shop");
    set("a b").await.assert_invalid("realm", "letters");
    assert_eq!(set("auth/realms/Acme/").await.string("/realm"), "/auth/realms/Acme");
    let acme = sso.browser().at("/auth/realms/Acme");
    assert_eq!(acme.get("").await.string("/realm"), "Acme");
    let own = sso.bearer_with_role("/t/acme", EMAIL, "owner").await.at("/t/acme").at(ADMIN);
    own.patch("/tenants/acme", json!({ "realm": "Mine" })).await.assert_status(403);
    own.post_json("/realm_imports", json!({ "file": "" })).await.assert_status(403);

    api.patch("/tenants/shop", json!({ "host": "acme.localhost" })).await.assert_status(200);
    let at_host = Browser::new(&sso.url.replace("localhost", "acme.localhost"));
    at_host.get("/auth/realms/Acme").await.assert_status(404);
    let tokens = at_host.at(SHOP).direct_grant("manager", &[]).await.tokens();
    assert_eq!(jwt_claims(&tokens.access)["iss"], at_host.at(SHOP).base);
    acme.userinfo(&tokens.access).await.assert_status(401);
    set("").await.assert_status(200);
    acme.get("").await.assert_status(404);
}
