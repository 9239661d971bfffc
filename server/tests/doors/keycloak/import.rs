//! The import of a realm as a whole.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};

use crate::support::realm::{assert_finding, export, push, user};
use crate::support::sso::Sso;
use crate::support::xml_security::SIGNERS;
use crate::support::*;

const ORDERS: [(&str, &str); 2] =
    [("client_id", "orders"), ("redirect_uri", "http://localhost/back")];

fn flow(alias: &str, steps: &[(&str, &str)]) -> Value {
    let steps =
        steps.iter().map(|(name, need)| json!({ "authenticator": name, "requirement": need }));
    json!({ "id": format!("{alias}-id"), "alias": alias, "topLevel": true, "authenticationExecutions": steps.collect::<Value>() })
}

#[tokio::test]
async fn dry_run_reports_each_thing_and_changes_nothing() {
    let sso = Sso::without_limits().await;
    let mut changed = export();
    changed["clients"][4]["secret"] = "**********".into();
    changed["clients"][4]["authorizationServicesEnabled"] = true.into();
    changed["clients"][5]["redirectUris"] =
        json!(["*", "https://*.shop.example/", "https://kiosk.shop.example/done*"]);
    changed["clients"][5]["protocolMappers"] =
        json!([{ "name": "tier", "protocolMapper": "script-tier.js" }]);
    let before = sso.db.count("tenants").await;
    let report = sso.import_with(&changed, json!({ "dry_run": true })).await.json();
    for (name, fate, words) in [
        ("/Staff/Leads", "moves", ""),
        ("orders/refund", "moves", ""),
        ("orders", "differs", "lacks its secret"),
        ("orders", "differs", "authorization services"),
        ("orders", "differs", "Keycloak's admin API"),
        ("storefront", "differs", "/app/*” has a wildcard"),
        ("kiosk", "differs", "“*” cannot move"),
        ("kiosk", "differs", "“https://*.shop.example/” cannot move"),
        ("kiosk", "differs", "narrowed to “https://kiosk.shop.example/done/*”"),
        ("kiosk", "differs", "script-tier.js"),
        ("store-number", "differs", "store_number"),
        ("loginTheme", "cannot_move", "Branding"),
        ("admin-cli", "cannot_move", "part of Keycloak"),
    ] {
        assert_finding(&report, name, fate, words);
    }

    assert_eq!((&report["written"], sso.db.count("tenants").await), (&json!(false), before));

    sso.import(&changed).await;
    sso.shop().direct_grant("manager", &[("client_secret", "**********")]).await.assert_status(401);
}

#[tokio::test]
async fn client_whose_flow_may_restrict_access_arrives_disabled() {
    let (sso, mut changed) = (Sso::without_limits().await, export());
    let password = ("auth-username-password-form", "REQUIRED");
    changed["authenticationFlows"] = json!([
        flow("staff", &[password, ("deny-access-authenticator", "REQUIRED")]),
        flow("corp", &[("identity-provider-redirector", "ALTERNATIVE")]),
        flow("each-time", &[password]),
        flow(
            "strong",
            &[
                ("auth-cookie", "ALTERNATIVE"),
                password,
                ("auth-otp-form", "REQUIRED"),
                ("auth-script-based", "DISABLED")
            ]
        ),
    ]);
    for name in ["staff-id", "corp-id", "each-time-id", "gone"] {
        changed["clients"][4]["authenticationFlowBindingOverrides"] = json!({ "browser": name });
        assert_finding(&sso.import(&changed).await, "orders", "differs", "arrives disabled");
        sso.shop().ask_realm(&ORDERS).await.assert_status(400);
        sso.shop().direct_grant("manager", &[]).await.assert_status(401);
    }
    changed["clients"][4]["authenticationFlowBindingOverrides"] = json!({ "browser": "strong-id" });
    changed["directGrantFlow"] = "staff".into();
    assert_finding(&sso.import(&changed).await, "kiosk", "differs", "loses the password grant");
    sso.shop().direct_grant("manager", &[]).await.assert_error(400, "unauthorized_client");
    let browser = sso.shop();
    browser.sign_in("manager", PASSWORD).await;
    browser.ask_realm(&ORDERS).await.offered_totp();

    let mut two_steps = flow("strong", &[("auth-cookie", "ALTERNATIVE"), password]);
    push(
        &mut two_steps,
        "authenticationExecutions",
        json!({ "flowAlias": "key", "requirement": "REQUIRED" }),
    );
    changed["authenticationFlows"] =
        json!([two_steps, flow("key", &[("webauthn-authenticator-passwordless", "ALTERNATIVE")])]);
    sso.import(&changed).await;
    browser.sign_in("manager", PASSWORD).await;
    browser.ask_realm(&ORDERS).await.offered_totp();
}

#[tokio::test]
async fn client_keeps_what_was_demanded_of_it_and_gains_no_address() {
    let (sso, mut changed) = (Sso::without_limits().await, export());
    changed["clients"][4]["attributes"] = json!({ "pkce.code.challenge.method": "S256" });
    push(
        &mut changed,
        "clients",
        json!({ "clientId": "templated", "rootUrl": "${APP_URL}", "redirectUris": ["/*"] }),
    );
    push(
        &mut changed,
        "clients",
        json!({ "clientId": "retired", "enabled": false, "redirectUris": ["https://retired.example/"] }),
    );
    assert_finding(&sso.import(&changed).await, "templated", "differs", "cannot move");
    let browser = sso.shop();
    browser.sign_in("manager", PASSWORD).await;
    let without = browser.ask_realm(&[ORDERS[0], ORDERS[1], ("code_challenge", "")]).await;
    assert_eq!(without.returned()["error"], "invalid_request");
    let reply = sso
        .shop()
        .with_header("origin", "https://retired.example")
        .direct_grant("manager", &[])
        .await;
    assert!(!reply.headers.contains_key("access-control-allow-origin"));

    changed["clientPolicies"] = json!({ "policies": [{ "name": "strict", "enabled": true }] });
    assert_finding(&sso.import(&changed).await, "orders", "differs", "client policy");
    sso.shop().direct_grant("manager", &[]).await.assert_status(401);
}

#[tokio::test]
async fn second_import_neither_empties_the_tenant_nor_overlooks_a_new_key() {
    let (sso, mut changed) = (Sso::with_shop().await, export());
    changed["users"] = json!([]);
    sso.import_with(&changed, json!({ "replace": true })).await.assert_invalid("file", "no people");
    sso.advance(MINUTE);
    let console = sso.console().await;
    console
        .press(&console.get("/admin/in/shop/signing-keys").await, "rotate_keys", &[])
        .await
        .assert_status(303);
    let report = sso.import_with(&export(), json!({})).await.json();
    assert!(report["changes_since"].to_string().contains("signing_key.create"), "{report}");
}

#[tokio::test]
async fn signing_key_keeps_its_id_and_is_not_rotated_by_itself() {
    let (sso, mut changed, own) = (Sso::without_limits().await, export(), &SIGNERS[0]);
    let public = own.key.public_key_to_der().unwrap();
    let key = |signer: &xml_security::Signer, priority: &str| {
        let config = json!({
            "privateKey": [BASE64_STANDARD.encode(signer.key.rsa().unwrap().private_key_to_der().unwrap())],
            "certificate": [BASE64_STANDARD.encode(signer.certificate.to_der().unwrap())],
            "priority": [priority],
        });
        json!({ "name": "rsa", "providerId": "rsa-generated", "config": config })
    };
    changed["components"] =
        json!({ "org.keycloak.keys.KeyProvider": [key(own, "100"), key(&SIGNERS[1], "20")] });
    sso.import(&changed).await;
    for _ in 0..2 {
        let token = sso.shop().direct_grant("manager", &[]).await.tokens().access;
        let kid = jsonwebtoken::decode_header(&token).unwrap().kid.unwrap();
        assert_eq!(kid, BASE64_URL_SAFE_NO_PAD.encode(openssl::sha::sha256(&public)));
        assert_eq!(sso.shop().get("").await.string("/public_key"), BASE64_STANDARD.encode(&public));
        sso.advance(400 * DAY);
        sso.shop().get("/protocol/openid-connect/certs").await;
        sso.advance(2 * DAY);
    }
    let certificate = BASE64_STANDARD.encode(own.certificate.to_der().unwrap());
    assert!(sso.shop().get("/protocol/saml/descriptor").await.body.contains(&certificate));
}

#[tokio::test]
async fn second_import_takes_the_firsts_place_unless_changes_would_be_lost() {
    let (sso, mut changed) = (Sso::with_shop().await, export());
    sso.advance(MINUTE);
    let tokens = sso.shop().direct_grant("manager", &[]).await.tokens();
    sso.shop().sign_in("manager", PASSWORD).await;
    changed["users"][1] = user("newcomer", json!({}));
    assert_eq!(sso.import(&changed).await["replaces"], true);
    sso.shop().renew(&tokens).await.assert_status(400);
    sso.shop().direct_grant("customer", &[]).await.assert_status(401);
    for left in [1, 0] {
        postern_core::management::sweep::sweep(&sso.core).await.unwrap();
        assert_eq!(sso.db.column("SELECT id FROM tenants WHERE deleted").await.len(), left);
        sso.advance(MINUTE);
    }

    sso.shop().sign_up(EMAIL, PASSWORD).await;
    let report = sso.import_with(&changed, json!({})).await.json();
    assert_eq!(
        [&report["written"], &report["changes_since"]],
        [&json!(false), &json!(["account.create"])]
    );
    sso.shop().direct_grant(EMAIL, &[]).await.assert_status(200);
    sso.import_with(&changed, json!({ "replace": true })).await.assert_status(200);
    sso.shop().direct_grant(EMAIL, &[]).await.assert_status(401);

    changed["realm"] = "Other".into();
    for (tenant, words) in
        [("acme", "no import"), ("default", "no import"), ("shop", "is the realm")]
    {
        let options = json!({ "tenant": tenant, "replace": true });
        sso.import_with(&changed, options).await.assert_invalid("tenant", words);
    }
}

#[tokio::test]
async fn command_reads_a_folder_and_what_is_exported_applies_again() {
    let postern = Postern::start().await;
    let (folder, mut realm) = (postern.db.folder.path().join("export"), export());
    std::fs::create_dir(&folder).unwrap();
    let users = json!({ "realm": "Shop", "users": realm.as_object_mut().unwrap().remove("users") });
    let as_utf16: Vec<u8> =
        format!("\u{feff}{users:#}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(folder.join("Shop-users-0.json"), as_utf16).unwrap();
    let import = async |more: &[&str]| {
        postern.db.postern(&[&["import", "--realm", "export"], more].concat()).await
    };
    assert!(import(&[]).await.failed(1).contains("only users"));
    std::fs::write(folder.join("Shop-realm.json"), realm.to_string()).unwrap();
    std::fs::write(
        folder.join("master-realm.json"),
        r#"{"realm":"master","users":[{"username":"admin"}],"enabled":true}"#,
    )
    .unwrap();
    std::fs::write(
        folder.join("Shop-users-1.json"),
        r#"{"realm":"Shop","users":[{"username":"a secret"#,
    )
    .unwrap();
    let cut = import(&[]).await.failed(1);
    assert!(cut.contains("Shop-users-1.json") && !cut.contains("a secret"), "{cut}");
    std::fs::remove_file(folder.join("Shop-users-1.json")).unwrap();

    let said = import(&["--under-auth"]).await.succeeded();
    assert!(
        said.contains("/auth/realms/Shop. It has 2 users") && said.contains("realm master"),
        "{said}"
    );
    postern.advance(5 * SECOND);
    postern.browser().at("/auth/realms/Shop").direct_grant("manager", &[]).await.assert_status(200);
    postern
        .db
        .postern(&["export", "config", "--tenant", "shop", "--output", "shop.toml"])
        .await
        .succeeded();
    postern.db.postern(&["apply", "--check", "shop.toml"]).await.succeeded();
}

#[tokio::test]
async fn kill_in_the_middle_leaves_the_earlier_import_and_the_sweep_takes_the_rest() {
    let (sso, mut changed) = (Sso::with_shop().await, export());
    // Each of these has to be hashed, which holds the import up.
    let slow = json!({ "credentials": [{ "type": "password", "value": PASSWORD }] });
    (0..2000).for_each(|it| push(&mut changed, "users", user(&format!("user{it}"), slow.clone())));
    std::fs::write(sso.db.folder.path().join("realm.json"), changed.to_string()).unwrap();
    let mut import =
        process::command(&sso.db, &[], &["import", "--realm", "realm.json"]).spawn().unwrap();
    sso.db.until("SELECT 'staged' FROM tenants WHERE staged_until IS NOT NULL", &["staged"]).await;
    import.kill().await.unwrap();

    sso.shop().direct_grant("manager", &[]).await.assert_status(200);
    assert_eq!(sso.api().await.listed("/tenants", "slug").await, ["default", "acme", "shop"]);
    sso.db.rows("UPDATE tenants SET staged_until = 9000000000000 WHERE deleted").await;
    for left in [1, 0] {
        postern_core::management::sweep::sweep(&sso.core).await.unwrap();
        assert_eq!(sso.db.column("SELECT id FROM tenants WHERE deleted").await.len(), left);
        sso.db.rows("UPDATE tenants SET staged_until = 1 WHERE deleted").await;
    }
}

#[tokio::test]
async fn value_of_another_type_anywhere_is_no_fault() {
    fn pointers(value: &Value, at: String, all: &mut Vec<String>) {
        let members =
            value.as_object().into_iter().flatten().map(|(key, it)| (key.replace('/', "~1"), it));
        let items = value
            .as_array()
            .into_iter()
            .flatten()
            .enumerate()
            .map(|(index, it)| (index.to_string(), it));
        members.chain(items).for_each(|(key, it)| pointers(it, format!("{at}/{key}"), all));
        all.push(at);
    }
    let (sso, mut all) = (Sso::without_limits().await, Vec::new());
    let api = sso.api().await;
    pointers(&export(), String::new(), &mut all);
    let odd = [json!(null), json!("\0/"), json!(-1), json!([[]]), json!("x".repeat(300))];
    for round in 0..40 {
        let mut changed = export();
        for (index, pointer) in all.iter().enumerate().skip(round).step_by(40) {
            if let Some(value) = changed.pointer_mut(pointer) {
                *value = odd[(index / 40 + round) % odd.len()].clone();
            }
        }
        let body = json!({ "file": BASE64_STANDARD.encode(changed.to_string()), "skip_invalid": true, "replace": true });
        let reply = api.post_json("/realm_imports", body).await;
        assert!(reply.status < 500, "{changed}: {reply:?}");
    }
}
