//! A password that an admin knows gives them nothing that lasts.

use reqwest::Method;

use crate::support::admin::Furnished;
use crate::support::authn::NEW_PASSWORD;
use crate::support::sso::*;
use crate::support::*;

const CHOSEN: &str = "meadow copper violin 73";

async fn set_for(account: &str, by: &Browser) {
    let route = format!("{account}/temporary_password");
    by.post_json(&route, json!({ "password": NEW_PASSWORD })).await.assert_status(200);
}

#[tokio::test]
async fn sign_in_that_it_began_ends_with_its_maker() {
    let site = Furnished::start("sample").await;
    let (maker, admin) = site.staff("admin@example.com", "admin").await;
    set_for(&site.with_ids("/accounts/{account}"), &admin).await;
    let tab = site.browser();
    let page = tab.sign_in(EMAIL, NEW_PASSWORD).await;
    assert_eq!(page.text("h1"), "Choose a new password");
    site.api.call(Method::POST, &format!("/accounts/{maker}/archive")).await.assert_status(200);
    tab.submit(&page, &[("password", CHOSEN)]).await.assert_status(422);
    assert!(!tab.is_signed_in().await);
}

#[tokio::test]
async fn it_ends_when_the_key_that_set_it_expires() {
    let site = Furnished::start("sample").await;
    let key = json!({ "name": "Brief", "scopes": ["accounts:write"], "expires_in_days": 1 });
    let key = site.api.holding(&site.api.post_json("/api_keys", key).await.string("/secret"));
    set_for(&site.with_ids("/accounts/{account}"), &key).await;
    site.browser().sign_in(EMAIL, NEW_PASSWORD).await.assert_status(200);
    site.advance(DAY);
    site.browser().sign_in(EMAIL, NEW_PASSWORD).await.assert_status(422);
}

#[tokio::test]
async fn it_removes_the_link_of_whoever_signed_up_with_the_address() {
    let sso = Sso::start().await;
    sso.member().await;
    sso.link(&sso.browser().bearer_of(EMAIL).await, "corp").await.assert_status(200);
    let api = sso.api().await;
    set_for(&format!("/accounts/{}", api.listed("/accounts?role=member", "id").await[0]), &api)
        .await;
    assert_eq!(sso.db.count("identities").await, 0);
}
