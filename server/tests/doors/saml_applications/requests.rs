//! Which requests are taken, and where their answers go.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::service_provider::{ACS, ENTITY_ID, LAUNCH, Travel, query};
use crate::support::xml_security::{RSA_SHA256, SIGNERS, between};
use crate::support::{Browser, EMAIL, PASSWORD, Reply, SECOND, json};

#[track_caller]
fn assert_shown(reply: &Reply, words: &str) {
    reply.assert_says(400, words);
    assert!(reply.attributes("main form", "action").is_empty());
}

/// As a page of another site does: without cookies, which the next request has.
async fn post(travel: &Travel, browser: &Browser, request: &[u8]) -> Reply {
    let form = [("SAMLRequest", &*BASE64_STANDARD.encode(request)), ("RelayState", "a&b=\"c\"")];
    browser.follow(travel.browser().post("/saml/sso", &form).await).await
}

#[tokio::test]
async fn request_waits_for_the_sign_in_by_either_binding_and_in_any_encoding() {
    let travel = Travel::start(json!({})).await;
    let member = travel.member().await;
    let request = travel.authn_request(&format!(r#"Destination="{}/saml/sso""#, travel.url), "");
    let browser = travel.browser();
    let login = browser.follow(browser.ask_for_assertion(&request).await).await;
    login.assert_says(200, "travel");
    let answer = browser.submit(&login, &[("login", EMAIL), ("password", PASSWORD)]).await;
    assert_eq!(answer.attributes("main form", "action"), [ACS]);
    let answers = format!(r#"InResponseTo="{}""#, between(&request, " ID=\"", "\""));
    assert_eq!(answer.asserted().matches(&answers).count(), 2);

    let utf16: Vec<u8> =
        format!("\u{feff}{request}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let deflated = url::form_urlencoded::parse(query("it", &request).as_bytes())
        .next()
        .unwrap()
        .1
        .into_owned();
    for bytes in [request.clone().into_bytes(), utf16, BASE64_STANDARD.decode(&deflated).unwrap()] {
        let answer = post(&travel, &member, &bytes).await;
        assert!(answer.asserted().contains(&answers));
        assert_eq!(answer.attributes("[name=RelayState]", "value"), ["a&b=\"c\""]);
    }
    member.get(&format!("/saml/sso?SAMLRequest={deflated}")).await.asserted();
}

#[tokio::test]
async fn answer_goes_only_to_a_registered_acs_url() {
    let second = "http://127.0.0.1:7/second";
    let travel = Travel::start(json!({ "acs_urls": [ACS, second], "acs_indexes": [4, 9] })).await;
    let member = travel.member().await;
    let ask = async |attribute: &str, value: &str| {
        member
            .ask_for_assertion(&travel.authn_request(&format!(r#"{attribute}="{value}""#), ""))
            .await
    };
    for url in [
        "https://travel.example/acs/",
        "https://travel.example.net/acs",
        "https://travel.example/acs?to=x",
        "http://127.0.0.1:8/second",
        "https://travel.example\\@other.example/acs",
    ] {
        assert_shown(&ask("AssertionConsumerServiceURL", url).await, "not among");
    }
    assert_shown(&ask("AssertionConsumerServiceIndex", "1").await, "index 1");
    assert_shown(
        &ask("ProtocolBinding", "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Artifact").await,
        "HTTP-POST",
    );
    assert_eq!(
        ask("AssertionConsumerServiceIndex", "9").await.attributes("main form", "action"),
        [second]
    );
    let spelled = "https://Travel.example:443/acs";
    assert!(
        ask("AssertionConsumerServiceURL", spelled)
            .await
            .asserted()
            .contains(&format!(r#"Recipient="{spelled}""#))
    );

    travel.advance(SECOND);
    ask("AssertionConsumerServiceURL", "https://travel.example/acs/").await;
    let trace = travel.api().await.get("/attempts?q=travel").await;
    assert!(trace.string("/items/0/cure").contains("the slash at its end"), "{trace:?}");

    let browser = travel.browser();
    let login =
        browser.follow(browser.ask_for_assertion(&travel.authn_request("", "")).await).await;
    travel.change(json!({ "saml": { "acs_urls": [second] } })).await;
    assert!(
        !browser.submit(&login, &[("login", EMAIL), ("password", PASSWORD)]).await.has_assertion()
    );
}

#[tokio::test]
async fn signature_is_checked_wherever_there_is_one_and_demanded_if_required() {
    let travel =
        Travel::start(json!({ "certificate": SIGNERS[0].pem(), "require_signed_requests": true }))
            .await;
    let (member, request) = (travel.member().await, travel.authn_request("", ""));
    let get = async |query: String| member.get(&format!("/saml/sso?{query}")).await;
    let signed = SIGNERS[0].query("SAMLRequest", &request, "kept");
    get(signed.clone()).await.asserted();
    post(&travel, &member, SIGNERS[0].sign(&request).as_bytes()).await.asserted();

    assert_shown(&member.ask_for_assertion(&request).await, "has no signature");
    assert_shown(&get(signed.replace("kept", "changed")).await, "not by a certificate");
    assert_shown(&get(SIGNERS[2].query("SAMLRequest", &request, "")).await, "not by a certificate");
    let changed = SIGNERS[0].sign(&request).replace(" Version", r#" ForceAuthn="true" Version"#);
    assert_shown(&post(&travel, &member, changed.as_bytes()).await, "changed after it was signed");
    let wrapped = travel.authn_request(
        "",
        &format!("<samlp:Extensions>{}</samlp:Extensions>", SIGNERS[0].sign(&request)),
    );
    assert_shown(&post(&travel, &member, wrapped.as_bytes()).await, "has no signature");
    let sha1 = SIGNERS[0].sign_as(&request, |it| {
        it.replace(RSA_SHA256, "http://www.w3.org/2000/09/xmldsig#rsa-sha1")
    });
    assert_shown(&post(&travel, &member, sha1.as_bytes()).await, "SHA-256");

    travel
        .change(json!({ "saml": { "require_signed_requests": false, "allow_sha1": true } }))
        .await;
    post(&travel, &member, sha1.as_bytes()).await.asserted();
    member.ask_for_assertion(&request).await.asserted();
    assert_shown(&get(signed.replace("kept", "changed")).await, "not by a certificate");
}

#[tokio::test]
async fn bad_request_is_refused_with_its_cause_and_nothing_is_stored_or_called() {
    let travel = Travel::start(json!({ "certificate": SIGNERS[0].pem() })).await;
    let (member, good, bait) = (
        travel.member().await,
        travel.authn_request("", ""),
        format!("{}/bait", travel.upstream.url),
    );
    let policy = |inner: &str| travel.authn_request("", inner);
    for (request, cause) in [
        ("not XML".to_owned(), "not well-formed"),
        (format!(r#"<!DOCTYPE a SYSTEM "{bait}">{good}"#), "DOCTYPE"),
        (policy(&"<a>".repeat(70)), "nested too deeply"),
        (policy(&" ".repeat(20 << 20)), "inflates to more than 256 KiB"),
        (good.replace("AuthnRequest", "Response"), "received <Response>"),
        (good.replace("\"2.0\"", "\"1.1\""), "Version"),
        (good.replace(" ID=", " Other="), "needs an ID"),
        (good.replace(ENTITY_ID, ""), "exactly one Issuer"),
        (good.replace(ENTITY_ID, &bait), "No SAML application"),
        (travel.authn_request(&format!(r#"Destination="{bait}""#), ""), "Destination"),
        (
            travel.authn_request(&format!(r#"AssertionConsumerServiceURL="{bait}""#), ""),
            "not among",
        ),
    ] {
        assert_shown(&member.ask_for_assertion(&request).await, cause);
    }
    for (query, cause) in [
        ("", "no SAMLRequest"),
        ("SAMLRequest=*", "not base64"),
        ("SAMLRequest=////", "raw DEFLATE"),
    ] {
        assert_shown(&member.get(&format!("/saml/sso?{query}")).await, cause);
    }
    assert_shown(
        &post(&travel, &member, policy(&" ".repeat(300 << 10)).as_bytes()).await,
        "larger than 256 KiB",
    );
    let fetching = SIGNERS[0].sign(&good).replace("URI=\"#", &format!("URI=\"{bait}#"));
    assert_shown(&post(&travel, &member, fetching.as_bytes()).await, "its reference");
    assert_eq!(travel.db.count("authorization_requests").await, 0);
    assert!(travel.upstream.calls("/bait").is_empty());
}

#[tokio::test]
async fn force_authn_takes_a_new_sign_in_and_is_passive_shows_nothing() {
    let travel = Travel::start(json!({})).await;
    let member = travel.member().await;
    travel.advance(SECOND);
    let [passive, forced, both] =
        [r#"IsPassive="true""#, r#"ForceAuthn="1""#, r#"IsPassive="true" ForceAuthn="true""#]
            .map(|it| travel.authn_request(it, ""));
    member.ask_for_assertion(&passive).await.asserted();
    assert_eq!(
        travel.browser().ask_for_assertion(&passive).await.saml_refusal(),
        "Responder NoPassive"
    );
    assert_eq!(member.ask_for_assertion(&both).await.saml_refusal(), "Responder NoPassive");

    let to_login = member.ask_for_assertion(&forced).await;
    assert!(
        !member
            .get(&to_login.header("location").replace("/login", "/approve"))
            .await
            .has_assertion()
    );
    member
        .fill(to_login.header("location"), &[("login", EMAIL), ("password", PASSWORD)])
        .await
        .asserted();
}

#[tokio::test]
async fn launcher_begins_a_sign_in_unless_that_is_off() {
    let travel = Travel::start(json!({ "relay_state": "/trips" })).await;
    let member = travel.member().await;
    let links = async || member.get("/apps").await.attributes("main a[href*=travel]", "href");
    let answer =
        member.get(&format!("{}&RelayState=https://other.example", links().await[0])).await;
    assert!(!answer.asserted().contains("InResponseTo"));
    assert_eq!(answer.attributes("[name=RelayState]", "value"), ["/trips"]);

    travel
        .change(json!({ "url": "https://travel.example/", "saml": { "idp_initiated": false } }))
        .await;
    assert_eq!(links().await, ["https://travel.example/"]);
    for route in [LAUNCH, "/saml/sso?client=wiki"] {
        assert_shown(&member.get(route).await, "begins here");
    }
}
