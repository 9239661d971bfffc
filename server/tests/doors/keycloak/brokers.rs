//! A realm's providers and directories, which need no change on their side.

use base64::prelude::{BASE64_STANDARD, Engine};
use postern_core::platform::clock::Clock;

use crate::support::ldap::{BIND_PASSWORD, ROOT, Slapd, THEIRS, person};
use crate::support::realm::{MANAGER, assert_finding, export, push, user};
use crate::support::saml::{Draft, IDP, NAME_ID, Sp};
use crate::support::sso::Sso;
use crate::support::upstream::{CLIENT_ID, CLIENT_SECRET, merged, query_of};
use crate::support::xml_security::{SIGNERS, between, inflate};
use crate::support::*;

const ORDERS: [(&str, &str); 2] =
    [("client_id", "orders"), ("redirect_uri", "http://localhost/back")];

fn corp(sso: &Sso, changes: Value) -> Value {
    let config =
        json!({ "issuer": sso.upstream.url, "clientId": CLIENT_ID, "clientSecret": CLIENT_SECRET });
    merged(json!({ "alias": "Corp_SSO", "providerId": "oidc", "config": config }), &changes)
}

fn linked(alias: &str, subject: &str, provider: Value) -> Value {
    let mut changed = export();
    changed["identityProviders"] = json!([provider]);
    changed["users"][0]["federatedIdentities"] =
        json!([{ "identityProvider": alias, "userId": subject }]);
    changed
}

async fn claims_after(browser: &Browser, returned: Reply) -> Value {
    let code = browser.follow(returned).await.returned().remove("code").unwrap();
    jwt_claims(
        &browser.redeem(&code, &[realm::ORDERS, &ORDERS[1..]].concat()).await.tokens().access,
    )
}

#[tokio::test]
async fn provider_keeps_its_callback_its_links_and_its_say_over_a_role() {
    let sso = Sso::without_limits().await;
    let mut changed = linked("Corp_SSO", "worker-7", corp(&sso, json!({})));
    let config = json!({ "claim": "teams", "claim.value": "leads", "role": "manager" });
    changed["identityProviderMappers"] = json!([{ "identityProviderAlias": "Corp_SSO", "identityProviderMapper": "oidc-role-idp-mapper", "config": config }]);
    assert_finding(&sso.import(&changed).await, "Corp_SSO", "moves", "");
    assert!(sso.upstream.calls("/.well-known/openid-configuration").is_empty());

    for (teams, is_manager) in [(["others"], false), (["leads"], true)] {
        sso.upstream.says(json!({ "sub": "worker-7", "teams": teams }));
        let browser = sso.shop();
        let sent = browser
            .ask_realm(&[ORDERS[0], ORDERS[1], ("kc_idp_hint", "Corp_SSO")])
            .await
            .authorization_url();
        assert_eq!(
            query_of(&sent)["redirect_uri"],
            format!("{}/broker/Corp_SSO/endpoint", browser.base)
        );
        let access = claims_after(&browser, browser.get(&sso.upstream.approve(&sent)).await).await;
        assert_eq!(access["sub"], MANAGER);
        assert_eq!(
            access["realm_access"]["roles"].as_array().unwrap().contains(&json!("manager")),
            is_manager
        );
    }
}

#[tokio::test]
async fn provider_that_may_have_let_in_fewer_arrives_disabled() {
    let sso = Sso::without_limits().await;
    let with_config =
        |more| json!({ "config": merged(corp(&sso, json!({}))["config"].clone(), &more) });
    for changes in [
        json!({ "linkOnly": true }),
        json!({ "postBrokerLoginFlowAlias": "check" }),
        json!({ "firstBrokerLoginFlowAlias": "ours" }),
        with_config(json!({ "filteredByClaim": "true" })),
        with_config(json!({ "clientSecret": "**********" })),
    ] {
        let report = sso.import(&linked("Corp_SSO", "worker-7", corp(&sso, changes))).await;
        assert_finding(&report, "Corp_SSO", "differs", "arrives disabled");
        sso.shop()
            .ask_realm(&[ORDERS[0], ORDERS[1], ("kc_idp_hint", "Corp_SSO")])
            .await
            .assert_says(200, "Sign in");
    }
    let mut bound =
        linked("Corp_SSO", "worker-7", corp(&sso, json!({ "firstBrokerLoginFlowAlias": null })));
    bound["firstBrokerLoginFlow"] = "ours".into();
    assert_finding(&sso.import(&bound).await, "Corp_SSO", "differs", "arrives disabled");
}

async fn is_let_in(sso: &Sso, email: &str) -> bool {
    sso.upstream.says(json!({ "sub": email, "email": email }));
    let browser = sso.shop();
    let sent = browser.ask_realm(&[ORDERS[0], ORDERS[1], ("kc_idp_hint", "Corp_SSO")]).await;
    browser.get(&sso.upstream.approve(&sent.authorization_url())).await;
    browser.is_signed_in().await
}

#[tokio::test]
async fn organizations_provider_keeps_to_its_domains() {
    let sso = Sso::without_limits().await;
    for domain in ["acme.example", "ANY"] {
        let mut provider = corp(&sso, json!({ "organizationId": "the-id" }));
        provider["config"]["kc.org.domain"] = domain.into();
        let mut changed = linked("Corp_SSO", "worker-7", provider);
        changed["organizations"] =
            json!([{ "id": "the-id", "name": "acme", "domains": [{ "name": "acme.example" }] }]);
        sso.import_with(&changed, json!({ "replace": true })).await.assert_status(200);
        assert!(
            !is_let_in(&sso, "buyer@other.example").await
                && is_let_in(&sso, "buyer@acme.example").await
        );
    }
    for (organization, words) in [
        (
            json!({ "domains": [{ "name": "*.acme.example" }, { "name": "acme.example" }] }),
            "an address in “acme.example”",
        ),
        (json!({ "domains": [{ "name": "*.acme.example" }] }), "arrives disabled"),
        (json!({ "domains": [{ "name": "acme.example" }], "enabled": false }), "arrives disabled"),
        (json!({ "id": "another-id" }), "arrives disabled"),
    ] {
        let mut provider = corp(&sso, json!({ "organizationId": "the-id" }));
        provider["config"]["kc.org.domain"] = "ANY".into();
        let mut changed = linked("Corp_SSO", "worker-7", provider);
        changed["organizations"] =
            json!([merged(json!({ "id": "the-id", "name": "acme" }), &organization)]);
        assert_finding(
            &sso.import_with(&changed, json!({ "dry_run": true })).await.json(),
            "Corp_SSO",
            "differs",
            words,
        );
    }
}

#[tokio::test]
async fn nobody_new_gets_in_while_a_default_action_would_be_skipped() {
    let sso = Sso::without_limits().await;
    for (action, is_open, is_at_once) in [
        ("await-approval", false, false),
        ("CONFIGURE_TOTP", false, false),
        ("UPDATE_PROFILE", true, false),
        ("TERMS_AND_CONDITIONS", true, false),
        ("update_user_locale", true, true),
    ] {
        let mut changed = linked("Corp_SSO", "worker-7", corp(&sso, json!({})));
        changed["requiredActions"] =
            json!([{ "alias": action, "enabled": true, "defaultAction": true }]);
        changed["registrationAllowed"] = true.into();
        sso.import_with(&changed, json!({ "replace": true })).await.assert_status(200);
        assert_eq!(is_let_in(&sso, "new@example.com").await, is_at_once, "{action}");
        assert_eq!(sso.shop().get("/signup").await.status == 200, is_open, "{action}");
    }
}

#[tokio::test]
async fn nobody_new_gets_in_while_a_validator_of_the_profile_would_be_skipped() {
    let sso = Sso::without_limits().await;
    for (field, is_required, validator, is_open) in [
        ("email", false, "pattern", false),
        ("invitation", true, "options", false),
        ("phone", false, "is-staff", false),
        ("phone", false, "pattern", true),
        ("email", true, "length", true),
    ] {
        let required = is_required.then(|| json!({ "roles": ["user"] }));
        let fields =
            json!([{ "name": field, "required": required, "validations": { validator: {} } }]);
        let config =
            json!({ "kc.user.profile.config": [json!({ "attributes": fields }).to_string()] });
        let mut changed = linked("Corp_SSO", "worker-7", corp(&sso, json!({})));
        changed["components"]["org.keycloak.userprofile.UserProfileProvider"] =
            json!([{ "config": config }]);
        changed["registrationAllowed"] = true.into();
        let report = sso.import_with(&changed, json!({ "replace": true })).await.json();
        if !is_open {
            assert_finding(
                &report,
                "registrationAllowed",
                "differs",
                &format!("“{validator}” of “{field}”"),
            );
        }
        assert_eq!(is_let_in(&sso, "new@example.com").await, is_open, "{field} {validator}");
        assert_eq!(sso.shop().get("/signup").await.status == 200, is_open, "{field} {validator}");
    }
}

#[tokio::test]
async fn realm_that_verified_addresses_lets_in_at_once_only_through_a_provider_that_it_trusted() {
    let sso = Sso::without_limits().await;
    let by_action = json!({ "requiredActions": [{ "alias": "VERIFY_EMAIL", "enabled": true, "defaultAction": true }] });
    for realm in [json!({ "verifyEmail": true }), by_action] {
        for is_trusted in [false, true] {
            let provider = corp(&sso, json!({ "trustEmail": is_trusted }));
            let changed = merged(linked("Corp_SSO", "worker-7", provider), &realm);
            sso.import_with(&changed, json!({ "replace": true })).await.assert_status(200);
            assert_eq!(is_let_in(&sso, "new@example.com").await, is_trusted, "{realm}");
            assert!(!is_let_in(&sso, "manager@shop.example").await);
        }
    }
}

#[tokio::test]
async fn saml_provider_posts_to_the_broker_for_the_realms_entity_id() {
    let sso = Sso::without_limits().await;
    let certificate = BASE64_STANDARD.encode(SIGNERS[0].certificate.to_der().unwrap());
    let config = json!({ "idpEntityId": IDP, "singleSignOnServiceUrl": "https://idp.example/sso", "signingCertificate": certificate });
    sso.import(&linked(
        "saml",
        NAME_ID,
        json!({ "alias": "saml", "providerId": "saml", "config": config }),
    ))
    .await;
    let browser = sso.shop();
    let mut asked = query_of(
        &browser
            .ask_realm(&[ORDERS[0], ORDERS[1], ("kc_idp_hint", "saml")])
            .await
            .authorization_url(),
    );
    let acs_url = format!("{}/broker/saml/endpoint", browser.base);
    assert!(browser.get("/broker/saml/endpoint/descriptor").await.body.contains(&acs_url));
    let sp = Sp {
        entity_id: browser.base.clone(),
        slo_url: acs_url.clone(),
        acs_url: acs_url.clone(),
        certificate: SIGNERS[1].certificate.clone(),
    };
    let request = inflate(&asked["SAMLRequest"]);
    let response = BASE64_STANDARD
        .encode(Draft::new(sp, Some(between(&request, " ID=\"", "\"")), sso.clock.now()).signed());
    let form = [("SAMLResponse", &*response), ("RelayState", &asked.remove("RelayState").unwrap())];
    assert_eq!(
        claims_after(&browser, sso.browser().post(&acs_url, &form).await).await["sub"],
        MANAGER
    );
}

#[tokio::test]
async fn directorys_people_keep_their_ids_and_get_their_groups_roles() {
    let (sso, slapd, mut changed) = (Sso::without_limits().await, Slapd::start().await, export());
    slapd.add("clerk", "clerk@corp.example").await;
    slapd.add_group("Staff", &[person("clerk")]).await;
    let groups = json!({ "providerId": "group-ldap-mapper", "config": { "groups.dn": [format!("ou=groups,{ROOT}")] } });
    let mut directory = json!({
        "id": "office-id", "name": "office", "providerId": "ldap",
        "subComponents": { "org.keycloak.storage.ldap.mappers.LDAPStorageMapper": [groups] },
        "config": {
            "connectionUrl": [slapd.url], "bindDn": [format!("cn=admin,{ROOT}")], "bindCredential": [BIND_PASSWORD],
            "usersDn": [format!("ou=people,{ROOT}")], "userObjectClasses": ["inetOrgPerson"], "uuidLDAPAttribute": ["uid"], "searchScope": ["1"],
        },
    });
    let id = MANAGER.replace("001", "009");
    let more = json!({ "id": id, "credentials": [], "federationLink": "office-id", "attributes": { "LDAP_ID": ["clerk"] } });
    push(&mut changed, "users", user("clerk", more));
    let sign_in = async || sso.shop().direct_grant("clerk", &[("password", THEIRS)]).await;

    changed["components"] = json!({ "org.keycloak.storage.UserStorageProvider": [directory] });
    assert_finding(&sso.import(&changed).await, "office", "differs", "one level");
    sign_in().await.assert_status(401);

    directory["config"]["searchScope"] = json!(["2"]);
    changed["components"] = json!({ "org.keycloak.storage.UserStorageProvider": [directory] });
    sso.import(&changed).await;
    let access = jwt_claims(&sign_in().await.tokens().access);
    assert_eq!([&access["sub"], &access["realm_access"]["roles"]], [&json!(id), &json!(["clerk"])]);

    slapd.add("newcomer", "newcomer@corp.example").await;
    for is_default in [true, false] {
        changed["requiredActions"] =
            json!([{ "alias": "CONFIGURE_TOTP", "enabled": true, "defaultAction": is_default }]);
        sso.import_with(&changed, json!({ "replace": true })).await.assert_status(200);
        let reply = sso.shop().direct_grant("newcomer", &[("password", THEIRS)]).await;
        assert_eq!(reply.status == 200, !is_default, "{reply:?}");
    }
}
