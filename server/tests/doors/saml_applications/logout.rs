//! Single logout, whoever begins it.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::support::receiver::Receiver;
use crate::support::saml::{IDP, NAME_ID, SUCCESS, Saml};
use crate::support::service_provider::{
    ENTITY_ID, LAUNCH, Travel, client, name_id, named, query, status_of,
};
use crate::support::xml_security::{SIGNERS, between, inflate, is_signed_url};
use crate::support::{Browser, EMAIL, MINUTE, PASSWORD, Postern, Reply, json};

async fn send(browser: &Browser, request: &str) -> Reply {
    browser.get(&format!("/saml/slo?{}&RelayState=back", query("SAMLRequest", request))).await
}

/// Answers as the application that `sent` leads to.
async fn confirm(postern: &Postern, browser: &Browser, sent: &Reply, status: &str) -> Reply {
    let request = inflate(&sent.returned()["SAMLRequest"]);
    let answers = format!(r#"InResponseTo="{}""#, between(&request, " ID=\"", "\""));
    let issuer = between(&request, "Destination=\"", "\"").replace("/slo", "/sp");
    let response =
        postern.saml_message("LogoutResponse", &answers, status).replace(ENTITY_ID, &issuer);
    browser.get(&format!("/saml/slo?{}", query("SAMLResponse", response))).await
}

fn status_in(answer: &Reply) -> String {
    assert!(answer.header("location").starts_with("https://travel.example/slo?"), "{answer:?}");
    status_of(&inflate(&answer.returned()["SAMLResponse"]))
}

#[tokio::test]
async fn applications_logout_ends_the_session_and_tells_the_others_of_both_protocols() {
    let travel = Travel::start(json!({})).await;
    let (api, mut receiver) = (travel.api().await, Receiver::start().await);
    api.create_entry("/clients", named("other", json!({}))).await;
    api.patch("/clients/wiki", json!({ "backchannel_logout_uri": receiver.url }))
        .await
        .assert_status(200);
    let certificate = travel.saml_certificates("").await.remove(0);
    let (member, elsewhere) = (travel.member().await, travel.browser());
    elsewhere.sign_in(EMAIL, PASSWORD).await;
    elsewhere.get(LAUNCH).await.asserted();

    for (theirs, ours) in [
        (SUCCESS.to_owned(), "Success"),
        (SUCCESS.replace("Success", "Responder"), "Success PartialLogout"),
    ] {
        let (tokens, own, other) = (
            member.tokens(&[]).await,
            member.get(LAUNCH).await.asserted(),
            member.get("/saml/sso?client=other").await.asserted(),
        );
        let to_other = send(&member, &travel.logout_request(&own)).await;
        assert!(!member.is_signed_in().await && !member.is_active(&tokens.access).await);
        let told = inflate(&to_other.returned()["SAMLRequest"]);
        assert!(
            told.contains(name_id(&other))
                && told.contains(between(&other, "SessionIndex=\"", "\""))
        );
        let answer = confirm(&travel, &member, &to_other, &theirs).await;
        assert_eq!((&*status_in(&answer), &*answer.returned()["RelayState"]), (ours, "back"));
        assert!(
            [&to_other, &answer]
                .iter()
                .all(|it| is_signed_url(it.header("location"), &certificate))
        );
        confirm(&travel, &member, &to_other, &theirs).await.assert_redirect("/login");
        receiver.next().await;
        member.sign_in(EMAIL, PASSWORD).await;
    }
    assert!(elsewhere.is_signed_in().await);
}

#[tokio::test]
async fn posted_request_finds_the_browsers_session_and_another_browser_learns_no_names() {
    let travel = Travel::start(json!({})).await;
    travel
        .api()
        .await
        .create_entry("/clients", named("other", json!({ "slo_binding": "POST" })))
        .await;
    let member = travel.member().await;
    let enter = async || {
        member.get("/saml/sso?client=other").await.asserted();
        travel.logout_request(&member.get(LAUNCH).await.asserted())
    };
    let posted = travel
        .browser()
        .post("/saml/slo", &[("SAMLRequest", &BASE64_STANDARD.encode(enter().await))])
        .await;
    let page = member.follow(posted).await;
    assert_eq!(page.attributes("main form", "action"), ["https://other.example/slo"]);
    assert!(!member.is_signed_in().await);

    member.sign_in(EMAIL, PASSWORD).await;
    let stranger = travel.console().await;
    assert_eq!(status_in(&send(&stranger, &enter().await).await), "Success PartialLogout");
    assert!(!member.is_signed_in().await && stranger.is_signed_in().await);
}

#[tokio::test]
async fn address_alone_signs_nobody_out_and_a_signed_request_works_once() {
    let travel =
        Travel::start(json!({ "name_id": "email", "certificate": SIGNERS[0].pem() })).await;
    travel
        .api()
        .await
        .create_entry("/clients", named("other", json!({ "name_id": "email" })))
        .await;
    let member = travel.verified_member().await;
    let own = travel.logout_request(&member.get(LAUNCH).await.asserted());
    let by_name =
        travel.saml_message("LogoutRequest", "", &format!("<saml:NameID>{EMAIL}</saml:NameID>"));
    send(&member, &by_name).await.assert_says(400, "needs a SessionIndex");
    send(&member, &travel.logout_request(&member.get("/saml/sso?client=other").await.asserted()))
        .await
        .assert_status(303);
    assert!(member.is_signed_in().await);

    let signed = format!("/saml/slo?{}", SIGNERS[0].query("SAMLRequest", &by_name, ""));
    member.get(&signed).await.assert_status(303);
    assert!(!member.is_signed_in().await);
    member.sign_in(EMAIL, PASSWORD).await;
    member.get(LAUNCH).await.asserted();
    member.get(&signed).await.assert_says(400, "used before");
    travel.advance(10 * MINUTE);
    send(&member, &own).await.assert_says(400, "IssueInstant");
    assert!(member.is_signed_in().await);
}

#[tokio::test]
async fn openid_connect_logout_visits_the_applications_and_returns() {
    let travel = Travel::start(json!({})).await;
    let back = "https://wiki.example.com/bye";
    travel
        .api()
        .await
        .patch("/clients/wiki", json!({ "post_logout_redirect_uris": [back] }))
        .await
        .assert_status(200);
    let member = travel.member().await;
    let hint = member.tokens(&[]).await.id;
    member.get(LAUNCH).await.asserted();
    let sent = member
        .get(&format!("/oidc/logout?id_token_hint={hint}&post_logout_redirect_uri={back}"))
        .await;
    assert!(!member.is_signed_in().await);
    assert_eq!(confirm(&travel, &member, &sent, SUCCESS).await.header("location"), back);
}

#[tokio::test]
async fn provider_and_applications_hear_of_each_others_logout() {
    let saml = Saml::start(json!({})).await;
    saml.api().await.create_entry("/clients", client(json!({}))).await;
    let browser = saml.signed_in(|it| it.signed()).await;
    let sent = send(&browser, &saml.logout_request(&browser.get(LAUNCH).await.asserted())).await;
    assert!(sent.header("location").starts_with("https://idp.example/slo?SAMLRequest"));

    let browser = saml.signed_in(|it| it.signed()).await;
    browser.get(LAUNCH).await.asserted();
    let destination = format!(r#"Destination="{}""#, saml.sp.slo_url);
    let theirs = saml
        .saml_message(
            "LogoutRequest",
            &destination,
            &format!("<saml:NameID>{NAME_ID}</saml:NameID>"),
        )
        .replace(ENTITY_ID, IDP);
    let sent = browser
        .get(&format!("{}?{}", saml.sp.slo_url, SIGNERS[0].query("SAMLRequest", &theirs, "")))
        .await;
    assert!(
        confirm(&saml, &browser, &sent, SUCCESS)
            .await
            .header("location")
            .starts_with("https://idp.example/slo?SAMLResponse")
    );
}

#[tokio::test]
async fn earlier_name_of_the_same_session_still_signs_out() {
    let travel = Travel::start(json!({})).await;
    let member = travel.verified_member().await;
    let first = member.get(LAUNCH).await.asserted();
    travel.change(json!({ "saml": { "name_id": "email" } })).await;
    member.get(LAUNCH).await.asserted();
    assert_eq!(status_in(&send(&member, &travel.logout_request(&first)).await), "Success");
    assert!(!member.is_signed_in().await);
}
