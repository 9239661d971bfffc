use crate::support::sso::*;
use crate::support::upstream::*;
use crate::support::*;

/// Presses the button of the form that posts to `route`.
async fn press(browser: &Browser, route: &str) -> Reply {
    let page = browser.get("/settings/security").await;
    browser.post(route, &[("csrf_token", &page.attributes("[name=csrf_token]", "value")[0])]).await
}

#[tokio::test]
async fn login_page_offers_only_providers_that_sign_people_in() {
    let sso = Sso::start().await;
    sso.add(sso.upstream.oidc(json!({ "slug": "off", "enabled": false }))).await;
    sso.add(sso.upstream.oidc(json!({ "slug": "files", "connect_only": true }))).await;
    assert_eq!(
        sso.browser().get("/login").await.text("a[href*='/sso/']").trim(),
        "Continue with Corp"
    );
    assert_eq!(sso.browser().get("/t/acme/login").await.text("a[href*='/sso/']"), "");
    sso.browser().get("/sso/none/login").await.assert_says(404, "Page not found");
}

#[tokio::test]
async fn sign_in_continues_a_pending_authorization_request() {
    let sso = Sso::start().await;
    let browser = sso.browser();
    let login = browser
        .authorize(&[("scope", "openid"), ("prompt", "login"), ("login_hint", THEIR_EMAIL)])
        .await;
    let link = login.attributes("a[href*='/sso/']", "href").remove(0);
    let url = browser.get(&link).await.authorization_url();
    assert_eq!(
        (&*query_of(&url)["prompt"], &*query_of(&url)["login_hint"]),
        ("login", THEIR_EMAIL)
    );
    let returned = browser.follow(browser.get(&sso.upstream.approve(&url)).await).await.returned();
    let tokens = browser.redeem(&returned["code"], &[]).await.tokens();
    assert_eq!(browser.verified_claims(&tokens.id).await["sub"], sso.me().await["id"]);
}

#[tokio::test]
async fn person_links_and_unlinks_but_never_the_last_method() {
    let sso = Sso::start().await;
    let member = sso.member().await;
    member.post("/sso/corp/link", &[]).await.assert_says(403, "That form was not accepted");
    let back = sso.upstream.approve(&press(&member, "/sso/corp/link").await.authorization_url());
    sso.browser().get(&back).await.assert_says(400, "This sign-in has expired");
    member.follow(member.get(&back).await).await.assert_says(200, THEIR_EMAIL);
    assert_eq!(sso.me().await["email"], EMAIL);
    member.post("/sso/corp/unlink", &[]).await.assert_says(403, "That form was not accepted");
    member.follow(press(&member, "/sso/corp/unlink").await).await.assert_says(200, "Not linked");

    let newcomer = sso.browser();
    sso.round_trip(Way::Page, &newcomer).await;
    newcomer.get("/settings/security").await.assert_says(200, "Your only way to sign in");
    press(&newcomer, "/sso/corp/unlink").await.assert_says(400, "your only way to sign in");
    let back = sso.upstream.approve(&press(&member, "/sso/corp/link").await.authorization_url());
    member.get(&back).await.assert_says(400, "cannot be linked");
}

#[tokio::test]
async fn failure_shows_a_reference_and_keeps_the_cause_for_the_admin() {
    let sso = Sso::start().await;
    sso.upstream.says(json!({ "aud": "another-client" }));
    let page = sso.round_trip(Way::Page, &sso.browser()).await;
    page.assert_says(400, "That provider could not sign you in");
    let reference = sso.db.column("SELECT reference FROM sign_in_attempts").await.remove(0);
    page.assert_says(400, &reference);
    assert!(!page.body.contains("another-client"));
    assert!(sso.trace(&reference).await["cause"].as_str().unwrap().contains("another-client"));
}
