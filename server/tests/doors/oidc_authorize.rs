use crate::support::oauth::*;
use crate::support::*;

#[tokio::test]
async fn stranger_signs_up_approves_and_returns_with_a_code() {
    let postern = Postern::start().await;
    let browser = postern.browser();
    let login = browser.authorize(&[]).await;
    login.assert_says(200, "to continue to Team wiki");
    let signup = browser.get(&login.attributes("a[href*=signup]", "href")[0]).await;
    let approve = browser
        .follow(browser.submit(&signup, &[("email", EMAIL), ("password", PASSWORD)]).await)
        .await;
    approve.assert_says(200, "See your email address");

    let reply = browser.approve(&approve).await;
    assert!(reply.header("location").starts_with(&format!("{CALLBACK}?")));
    let returned = reply.returned();
    assert_eq!((returned["state"].as_str(), &returned["iss"]), ("some state & more", &postern.url));
    browser.redeem(&returned["code"], &[]).await.assert_status(200);
    assert_eq!(browser.approve(&approve).await.returned(), returned);
    browser
        .submit(&approve, &[("page_id", "another")])
        .await
        .assert_says(400, "This sign-in is already finished");
}

#[tokio::test]
async fn consent_is_remembered_for_its_person_client_and_scopes() {
    let postern = Postern::start().await;
    let browser = postern.member().await;
    let is_asked =
        async |browser: &Browser, changes| browser.authorize(changes).await.status == 200;
    assert!(!is_asked(&browser, &[("scope", "openid")]).await, "it is preapproved");
    browser.code(&[]).await;
    assert!(!is_asked(&browser, &[("scope", "email openid")]).await);
    assert!(is_asked(&browser, &[("scope", "openid pages")]).await);
    assert!(is_asked(&browser, &[("client_id", "spa")]).await);

    browser.code(&[("scope", "pages")]).await;
    assert!(!is_asked(&browser, &[("scope", "pages email")]).await);
    let other = postern.browser();
    other.sign_up("other@example.com", PASSWORD).await;
    assert!(is_asked(&other, &[]).await);
}

#[tokio::test]
async fn declining_tells_the_client_and_is_not_remembered() {
    let postern = Postern::start().await;
    let browser = postern.member().await;
    let returned =
        browser.submit(&browser.authorize(&[]).await, &[("decision", "deny")]).await.returned();
    assert_eq!((returned["error"].as_str(), returned.get("code")), ("access_denied", None));
    browser.authorize(&[]).await.assert_status(200);
}

#[tokio::test]
async fn unregistered_redirect_or_unknown_client_gets_a_page_and_no_redirect() {
    let postern = Postern::start().await;
    let browser = postern.member().await;
    for changes in [
        &[("redirect_uri", "https://other.example/callback")][..],
        &[("redirect_uri", "https://wiki.example.com/callback/more")],
        &[("redirect_uri", "https://other.example/callback"), ("response_type", "nonsense")],
        &[("redirect_uri", CALLBACK), ("redirect_uri", "https://other.example/callback")],
        &[("redirect_uri", "")],
        &[("client_id", "unknown")],
        &[("client_id", "wiki\0")],
    ] {
        let reply = browser.authorize(changes).await;
        reply.assert_says(400, "not set up correctly");
        assert!(!reply.headers.contains_key("location"));
    }
    assert_eq!(postern.db.count("authorization_requests").await, 0);
}

#[tokio::test]
async fn other_mistakes_go_back_to_the_client() {
    let postern = Postern::start().await;
    for (changes, error) in [
        (&[("client_id", "spa"), ("code_challenge", "")][..], "invalid_request"),
        (&[("code_challenge_method", "plain")], "invalid_request"),
        (&[("code_challenge_method", "")], "invalid_request"),
        (&[("code_challenge", "short")], "invalid_request"),
        (&[("response_type", "")], "invalid_request"),
        (&[("response_type", "code other")], "unsupported_response_type"),
        (&[("scope", "openid unregistered")], "invalid_scope"),
        (&[("scope", "openid danger")], "invalid_scope"),
        (&[("scope", "")], "invalid_scope"),
    ] {
        let returned = postern.browser().authorize(changes).await.returned();
        assert_eq!(
            (returned["error"].as_str(), returned["state"].as_str()),
            (error, "some state & more"),
            "{changes:?}"
        );
    }
}

#[tokio::test]
async fn request_expires_and_needs_a_live_session_to_be_approved() {
    let postern = Postern::start().await;
    let browser = postern.member().await;
    let page = browser.authorize(&[]).await;
    browser.sign_out().await;
    browser.approve(&page).await.assert_redirect("/login");

    browser.sign_in(EMAIL, PASSWORD).await;
    postern.advance(2 * HOUR);
    assert_eq!(browser.approve(&page).await.header("location"), "https://wiki.example.com/");
    assert_eq!(postern.db.count("grants").await, 0);
}
