use crate::support::*;

#[tokio::test]
async fn one_address_is_two_accounts_that_one_browser_holds_at_once() {
    let postern = Postern::start().await;
    let root = postern.member().await;
    let acme = root.at("/t/acme");
    assert!(!acme.is_signed_in().await);
    acme.sign_in(EMAIL, PASSWORD).await.assert_status(422);
    acme.sign_up(EMAIL, "another phrase for acme").await.assert_redirect("/t/acme/settings");
    assert_eq!(postern.db.column("SELECT number FROM accounts").await, ["1", "1"]);

    assert!(root.is_signed_in().await && acme.is_signed_in().await);
    acme.sign_out().await;
    assert!(root.is_signed_in().await && !acme.is_signed_in().await);
}

#[tokio::test]
async fn token_code_or_request_from_another_tenant_is_refused() {
    let postern = Postern::start().await;
    let root = postern.member().await;
    let acme = root.at("/t/acme");
    acme.sign_up(EMAIL, PASSWORD).await;
    for (home, away) in [(&root, &acme), (&acme, &root)] {
        let request_id =
            home.authorize(&[]).await.attributes("[name=request_id]", "value").remove(0);
        let tokens = home.tokens(&[]).await;
        let code = home.code(&[]).await;
        away.userinfo(&tokens.access).await.assert_error(401, "invalid_token");
        away.refresh(&tokens.refresh, &[]).await.assert_error(400, "invalid_grant");
        away.redeem(&code, &[]).await.assert_error(400, "invalid_grant");
        assert!(!away.is_active(&tokens.access).await);
        assert_ne!(away.get(&format!("/oauth/validate/{}", tokens.access)).await.status, 200);
        let client = [("client_id", "wiki"), ("client_secret", oauth::SECRET)];
        away.post("/oidc/revoke", &[client[0], client[1], ("token", &tokens.refresh)])
            .await
            .assert_status(200);
        assert!(home.is_active(&tokens.refresh).await);
        away.get(&format!("/approve?request_id={request_id}"))
            .await
            .assert_says(400, "has expired");

        assert_eq!(home.verified_claims(&tokens.id).await["iss"], home.base);
        home.userinfo(&tokens.access).await.assert_status(200);
        home.redeem(&code, &[]).await.assert_status(200);
    }
    acme.authorize(&[("client_id", "spa")]).await.assert_says(400, "No client 'spa'");
    assert_ne!(
        root.get("/oidc/jwks").await.json()["keys"][0],
        acme.get("/oidc/jwks").await.json()["keys"][0]
    );
}

#[tokio::test]
async fn mailed_link_opens_only_in_its_own_tenant() {
    let (postern, mut inbox) = Postern::with_mail(&[]).await;
    let root = postern.verified(EMAIL, &mut inbox).await;
    root.at("/t/acme").fill("/signup", &[("email", EMAIL)]).await;
    root.fill(&inbox.next().await.link(), &[("password", PASSWORD)])
        .await
        .assert_redirect("/t/acme/settings");

    let asker = postern.browser();
    asker.ask_for_sign_in_link(EMAIL).await;
    let sign_in = inbox.next().await.link();
    root.fill("/settings/email", &[("email", "new@example.com")]).await;
    for (browser, link) in [(&asker, sign_in), (&root, inbox.next().await.link())] {
        let away = link.replace(&postern.url, &format!("{}/t/acme", postern.url));
        browser.get(&away).await.assert_status(403);
        browser.get(&link).await.assert_status(200);
    }
}

#[tokio::test]
async fn required_action_is_done_only_in_its_own_tenant() {
    let (postern, mut inbox) = Postern::with_mail(&[]).await;
    let home = postern.verified(EMAIL, &mut inbox).await;
    let owe = "UPDATE accounts SET email_verified = FALSE, required_actions = 'verify_email accept_terms update_profile'";
    postern.db.rows(owe).await;
    let mut page = home.sign_in(EMAIL, PASSWORD).await;
    let code = inbox.next().await.code();
    let challenge = page.attributes("[name=challenge]", "value").remove(0);
    let away = postern.browser().at("/t/acme");
    let token = away.get("/login").await.attributes("[name=csrf_token]", "value").remove(0);
    for (routes, fields) in [
        (&["/login/verify/again", "/login/verify"][..], &[("code", &*code)][..]),
        (&["/login/terms"], &[]),
        (&["/login/profile"], &[("first_name", "Given"), ("last_name", "Family")]),
    ] {
        let carried = [("csrf_token", &*token), ("challenge", &challenge)];
        for route in routes {
            let reply = away.post(route, &[&carried, fields].concat()).await;
            reply.assert_says(422, "That took too long");
        }
        page = home.submit(&page, fields).await;
    }
    page.assert_redirect("/settings");
}

#[tokio::test]
async fn invitation_admits_only_to_its_own_tenant() {
    let sso = sso::Sso::bare(&[]).await;
    let api = sso.owner().await.at(admin::ADMIN);
    let link = api.post_json("/invitations", json!({ "email": EMAIL })).await.string("/link");
    let away = link.replace(&sso.url, &format!("{}/t/acme", sso.url));
    sso.browser().get(&away).await.assert_says(403, "no longer works");
    sso.browser().get(&link).await.assert_status(200);
}

#[tokio::test]
async fn pushed_request_or_site_pass_from_another_tenant_is_refused() {
    let postern = Postern::start().await;
    let in_acme = site::SITES.replace("[[clients]]", "[[tenants.clients]]");
    postern.apply(&format!("{}[[tenants]]\nslug = 'acme'\n{in_acme}", site::SITES)).await;
    let root = postern.member().await;
    let acme = root.at("/t/acme");
    acme.sign_up(EMAIL, PASSWORD).await;
    let request = oauth::changed(oauth::AUTHORIZE, &[("client_secret", oauth::SECRET)]);
    let page = format!("{}/", site::SITE);
    for (home, away) in [(&root, &acme), (&acme, &root)] {
        let uri = home.post("/oidc/par", &request).await.assert_status(201).string("/request_uri");
        away.authorize(&[("request_uri", &uri)]).await.assert_says(400, "invalid_request_uri");
        home.authorize(&[("request_uri", &uri)]).await.assert_status(200);

        let pass = home.pass_for(site::SITE).await;
        away.ask_about(&page, &pass).await.assert_status(302);
        home.ask_about(&page, &pass).await.assert_status(200);
    }
}

#[tokio::test]
async fn unknown_tenant_is_not_found() {
    let postern = Postern::start().await;
    for route in
        ["/t/nobody/login", "/t/default/login", "/t//login", "/t/%00/login", "/t/acme/t/acme/login"]
    {
        postern.browser().get(route).await.assert_says(404, "Page not found");
    }
    postern.browser().get("/t/acme").await.assert_redirect("/t/acme/login");
}
