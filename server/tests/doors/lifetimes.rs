//! A tenant's own lifetimes for sessions and tokens.

use crate::support::sso::*;
use crate::support::*;

#[tokio::test]
async fn they_replace_the_servers_in_that_tenant_only() {
    let postern = Postern::start().await;
    postern
        .rule("session_seconds = 600\naccess_token_seconds = 60\nrefresh_token_seconds = 300")
        .await;
    let member = postern.member().await;
    let elsewhere = postern.browser().at("/t/acme");
    elsewhere.sign_up(EMAIL, PASSWORD).await.assert_status(303);
    let first = member.tokens(&[]).await;
    let second = member.tokens(&[]).await;

    postern.advance(59 * SECOND);
    assert!(member.is_active(&first.access).await);
    postern.advance(SECOND);
    assert!(!member.is_active(&first.access).await);
    member.refresh(&first.refresh, &[]).await.assert_status(200);
    postern.advance(4 * MINUTE);
    member.refresh(&second.refresh, &[]).await.assert_error(400, "invalid_grant");
    assert!(member.is_signed_in().await);
    postern.advance(5 * MINUTE);
    assert!(!member.is_signed_in().await && elsewhere.is_signed_in().await);
}

#[tokio::test]
async fn they_have_a_range_and_zero_goes_back_to_the_servers() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    api.patch("/tenant", json!({ "session_seconds": 5 }))
        .await
        .assert_invalid("session_seconds", "300");
    let long = api.patch("/tenant", json!({ "access_token_seconds": 86_401 })).await;
    long.assert_invalid("access_token_seconds", "86400");
    for (given, stored) in [(900, json!(900)), (0, Value::Null)] {
        assert_eq!(
            api.patch("/tenant", json!({ "session_seconds": given })).await.json()["session_seconds"],
            stored
        );
    }
}
