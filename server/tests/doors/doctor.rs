//! The sign-in doctor, and test sign-ins.

use crate::support::admin::*;
use crate::support::oauth::*;
use crate::support::saml::Saml;
use crate::support::sso::*;
use crate::support::upstream::*;
use crate::support::xml_security::SIGNERS;
use crate::support::*;

struct Diagnosis {
    cause: String,
    step: String,
    expected: String,
    received: String,
    cure: String,
}

/// As an admin does it: from the reference on the person's page, typed carelessly.
async fn diagnose(sso: &Sso, seen: &Reply) -> Diagnosis {
    assert!(seen.status >= 400, "{seen:?}");
    let typed = seen.text("main span.font-mono").to_lowercase().replace('-', "");
    let console = sso.console().await;
    let found =
        console.get(&format!("/admin/doctor?q={typed}")).await.attributes("tbody a", "href");
    assert_eq!(found.len(), 1, "{typed}");
    let page = console.get(&found[0]).await;
    let fact = |place: usize| page.text(&format!("main tr:nth-child({place}) td"));
    let diagnosis = Diagnosis {
        cause: page.text("[role=alert]"),
        step: page.text("ol li:last-child"),
        expected: fact(1),
        received: fact(2),
        cure: fact(3),
    };
    assert!(!seen.body.contains(&diagnosis.cure) && !page.body.contains(CLIENT_SECRET));
    diagnosis
}

impl Diagnosis {
    #[track_caller]
    fn assert(&self, words: [&str; 5]) {
        let said = [&self.step, &self.cause, &self.expected, &self.received, &self.cure];
        for (said, words) in said.into_iter().zip(words) {
            assert!(said.contains(words), "{words:?} is not in {said:?}");
        }
    }
}

async fn through_oidc(settings: Value, claims: Value) -> Diagnosis {
    let sso = Sso::with_provider(settings).await;
    sso.upstream.says(claims);
    let browser = sso.browser();
    diagnose(&sso, &browser.follow(sso.round_trip(Way::Page, &browser).await).await).await
}

async fn through_saml(make: impl FnOnce(&saml::Draft) -> String) -> Diagnosis {
    let saml = Saml::start(json!({})).await;
    let browser = saml.browser();
    let posted = saml.answer(&saml.begin(Way::Page, &browser).await, make).await;
    diagnose(&saml, &browser.follow(posted).await).await
}

#[tokio::test]
async fn wrong_secret() {
    through_oidc(json!({ "client_secret": "mistyped" }), json!({})).await.assert([
        "Exchanging the code",
        "The token endpoint refused",
        "tokens",
        "invalid_client",
        "the secret from the provider again",
    ]);
}

#[tokio::test]
async fn wrong_issuer() {
    through_oidc(json!({}), json!({ "iss": "https://other.example" })).await.assert([
        "Verifying the ID token",
        "wrong issuer",
        "http://127.0.0.1:",
        "https://other.example",
        "Set the issuer",
    ]);
}

#[tokio::test]
async fn wrong_redirect() {
    let sso = Sso::start().await;
    let browser = sso.browser();
    let asked = sso.begin(Way::Page, &browser).await.authorization_url();
    // Most providers show their own error, and never send the person back.
    let waiting = sso.api().await.get("/attempts?unsuccessful=true").await;
    assert_eq!(waiting.string("/items/0/expected"), format!("{}/sso/corp/callback", sso.url));
    assert!(waiting.string("/items/0/cure").contains("register the expected callback URL"));

    let seen = browser
        .follow(browser.get(&sso.upstream.deny(&asked, "redirect_uri_mismatch")).await)
        .await;
    diagnose(&sso, &seen).await.assert([
        "Reading the provider's answer",
        "redirect_uri_mismatch",
        "/sso/corp/callback",
        "a refusal",
        "Register the expected callback URL",
    ]);
}

#[tokio::test]
async fn wrong_audience() {
    through_oidc(json!({}), json!({ "aud": "another-client" })).await.assert([
        "Verifying the ID token",
        "wrong audience",
        CLIENT_ID,
        "another-client",
        "Check the client id",
    ]);
    let other_audience = |draft: &saml::Draft| {
        draft.signed_with(&format!(">{}<", draft.sp.entity_id), ">urn:other<")
    };
    through_saml(other_audience).await.assert([
        "Failed",
        "audience",
        "/corp",
        "urn:other",
        "Set the provider's audience",
    ]);
}

#[tokio::test]
async fn wrong_certificate() {
    let thumbprint = |signer: usize| {
        let certificate = openssl::x509::X509::from_pem(SIGNERS[signer].pem().as_bytes()).unwrap();
        hex(&certificate.digest(openssl::hash::MessageDigest::sha1()).unwrap()[..8]).to_uppercase()
    };
    let diagnosis = through_saml(|draft| draft.around(&SIGNERS[1].sign(&draft.assertion))).await;
    diagnosis.assert([
        "Verifying the SAML response",
        "Expected a signature by the certificate",
        &thumbprint(0),
        &thumbprint(1),
        "Load its metadata again",
    ]);
}

#[tokio::test]
async fn wrong_clock() {
    through_oidc(json!({}), json!({ "exp": 1_800_000_000 - 3600 })).await.assert([
        "Verifying the ID token",
        "expired",
        "2027-01-15T08:00",
        "2027-01-15T07:00",
        "Check the clocks",
    ]);
    through_saml(|draft| {
        draft.signed_with("NotBefore=\"2027-01-15T08", "NotBefore=\"2027-01-15T09")
    })
    .await
    .assert([
        "Failed",
        "this server's clock",
        "2027-01-15T08:00",
        "2027-01-15T09:00",
        "Check the clocks",
    ]);
}

#[tokio::test]
async fn missing_address() {
    through_oidc(json!({ "domains": ["corp.example"] }), json!({ "email": null })).await.assert([
        "whom the provider may let in",
        "sent no address",
        "an address",
        "none",
        "Ask for the email scope",
    ]);
}

#[tokio::test]
async fn other_domain() {
    through_oidc(json!({ "domains": ["example.org"] }), json!({})).await.assert([
        "whom the provider may let in",
        "not among the provider's domains",
        "example.org",
        "corp.example",
        "Add it to domains",
    ]);
}

#[tokio::test]
async fn signup_off() {
    through_oidc(json!({ "allow_signup": false }), json!({})).await.assert([
        "account",
        "has no account",
        "signup is off",
        "an unknown person",
        "Turn on “Create accounts at first sign-in”",
    ]);
}

#[tokio::test]
async fn unreachable_provider() {
    let sso = Sso::bare(&[]).await;
    // Bound and never listening, so connections are refused.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let issuer = format!("http://{}", socket.local_addr().unwrap());
    sso.add(sso.upstream.oidc(json!({ "issuer": issuer }))).await;
    diagnose(&sso, &sso.begin(Way::Page, &sso.browser()).await).await.assert([
        "Failed",
        "could not be reached",
        &issuer,
        "none",
        "that this server can reach them",
    ]);
}

#[tokio::test]
async fn own_clients_redirect_shows_the_nearest_and_the_difference() {
    let sso = Sso::bare(&[]).await;
    for (presented, nearest, difference) in [
        ("https://wiki.example.com/callback/", CALLBACK, "in the slash at its end."),
        (
            "https://wiki.example.com/Other",
            "https://wiki.example.com/other",
            "in upper and lower case.",
        ),
        ("http://wiki.example.com:8080/callback", CALLBACK, "in its scheme and its port."),
    ] {
        let seen = sso.browser().authorize(&[("redirect_uri", presented)]).await;
        assert!(!seen.text("main").contains(&format!("{nearest} ")));
        diagnose(&sso, &seen).await.assert([
            "Failed",
            "“Redirect URIs”",
            nearest,
            presented,
            difference,
        ]);
    }
}

#[tokio::test]
async fn own_clients_wrong_secret_is_traced_without_it_and_within_a_limit() {
    let sso = Sso::bare(&[("POSTERN_DIAGNOSES_PER_MINUTE", "2")]).await;
    for _ in 0..4 {
        sso.browser()
            .client_grant(&[("client_secret", "nearly-right")])
            .await
            .assert_error(401, "invalid_client");
    }
    let cures = sso.api().await.listed("/attempts?q=tool", "cure").await;
    assert!(cures.len() == 2 && cures[0].contains("its current secret"), "{cures:?}");
    assert!(!sso.db.dump().await.contains("nearly-right"));
}

#[tokio::test]
async fn test_sign_in_works_while_disabled_creates_nothing_and_says_what_would_happen() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    let provider =
        api.create_entry("/providers", sso.upstream.oidc(json!({ "enabled": false }))).await;
    let verdict = async || {
        let others = "sessions WHERE account_id IN (SELECT id FROM accounts WHERE number > 1)";
        let before = (sso.contents(&sso.tenant).await, sso.db.count(others).await);
        let trace = sso.test_sign_in(&provider).await;
        let kept = |rows: Vec<String>| {
            let tables = ["accounts:", "identities:", "group_members:"];
            rows.into_iter()
                .filter(|row| tables.iter().any(|it| row.starts_with(it)))
                .collect::<Vec<_>>()
        };
        assert_eq!(kept(sso.contents(&sso.tenant).await), kept(before.0));
        assert_eq!(sso.db.count(others).await, before.1);
        trace
    };

    let first = verdict().await;
    assert_eq!(
        first.string("/findings/verdict"),
        format!("A new account would be created: {THEIR_EMAIL}.")
    );
    let mapped = json!({ "attribute": "subject", "value": "worker-1", "found_in": ["sub"] });
    assert_eq!(first.json()["findings"]["mapped"][0], mapped);
    assert!(!first.body.contains("upstream-access") && !first.body.contains("\"name\":\"nonce\""));
    assert!(sso.begin(Way::Page, &sso.browser()).await.status >= 400);

    let account = api.create_entry("/accounts", json!({ "email": THEIR_EMAIL })).await;
    assert!(verdict().await.string("/findings/verdict").starts_with("It would be linked to"));
    api.patch(&format!("/providers/{provider}"), json!({ "enabled": true }))
        .await
        .assert_status(200);
    sso.attempt().await.assert_status(200);
    assert!(verdict().await.string("/findings/verdict").starts_with("It is linked to"));
    let dependants = api.get(&format!("/providers/{provider}/dependants")).await.json();
    assert_eq!(dependants, json!({ "linked": 1, "stranded": 1 }));
    api.post_json(&format!("/accounts/{account}/lock"), json!({})).await.assert_status(200);
    assert!(verdict().await.string("/cause").contains("locked"));
}

#[tokio::test]
async fn real_sign_in_keeps_no_claim_values_and_traces_go_after_a_week() {
    let sso = Sso::start().await;
    sso.upstream.says(json!({ "salary": "confidential" }));
    sso.attempt().await.assert_status(200);
    let attempts = sso.browser().bearer_of(OWNER).await.at(ADMIN).get("/attempts").await.body;
    assert!(attempts.contains("salary") && !attempts.contains("confidential"));
    sso.advance(7 * DAY);
    assert!(sso.api().await.listed("/attempts", "reference").await.is_empty());
}

#[tokio::test]
async fn test_sign_in_fails_where_no_real_one_could_work() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    let provider = api.create_entry("/providers", sso.upstream.oidc(json!({}))).await;
    api.patch("/tenant", json!({ "sign_in_methods": ["password"] })).await.assert_status(200);
    assert!(sso.test_sign_in(&provider).await.string("/cure").contains("under Policy"));
    api.patch(&format!("/providers/{provider}"), json!({ "connect_only": true }))
        .await
        .assert_status(200);
    assert_eq!(sso.test_sign_in(&provider).await.string("/cure"), "Turn off connect_only.");
}

#[tokio::test]
async fn refusal_at_the_token_endpoint_gives_its_reference_and_keeps_no_unknown_id() {
    let sso = Sso::bare(&[]).await;
    let said =
        sso.browser().client_grant(&[("client_id", SECRET)]).await.string("/error_description");
    let trace = sso.trace(said.rsplit(' ').next().unwrap().trim_end_matches('.')).await;
    assert_eq!(trace["open_step"], "Finding the client");
    assert!(!sso.db.dump().await.contains(SECRET));
}
