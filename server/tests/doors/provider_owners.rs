//! Whoever sets up a provider can sign in as anyone through it, so owners need one of an owner's.

use crate::support::admin::ADMIN;
use crate::support::sso::*;
use crate::support::*;

#[tokio::test]
async fn admins_edit_never_shuts_out_an_owner_who_has_only_the_provider() {
    let sso = Sso::bare(&[]).await;
    let (api, (_, admin)) = (sso.api().await, sso.staff(EMAIL, "admin").await);
    let corp = sso.provider(&api, json!({})).await;
    let owner = format!("/accounts/{}", sso.me().await["id"].as_str().unwrap());
    api.patch(&owner, json!({ "role": "owner" })).await.assert_status(200);
    let page = sso.browser();
    sso.round_trip(Way::Page, &page).await;

    for harmless in [json!({ "name": "Renamed" }), json!({ "scopes": "openid email" })] {
        admin.patch(&corp, harmless).await.assert_status(200);
        assert!(sso.attempt().await.signs_in(Way::Guard));
    }
    let remapped = json!({ "attribute_mapping": { "email": "upn" } });
    for refused in [
        admin.patch(&corp, remapped.clone()).await,
        admin.patch(&corp, json!({ "client_secret": "another" })).await,
        admin.patch(&corp, json!({ "enabled": false })).await,
        admin.patch(&corp, json!({ "max_session_seconds": 1 })).await,
        admin.delete(&corp).await,
        admin.patch("/tenant", json!({ "sign_in_methods": ["password"] })).await,
    ] {
        assert!(refused.assert_status(422).string("/message").contains("owner"), "{refused:?}");
    }
    assert!(sso.attempt().await.signs_in(Way::Guard));

    page.fill("/settings/password", &[("password", PASSWORD)]).await.assert_status(303);
    admin.patch(&corp, remapped).await.assert_status(200);
    assert!(!sso.attempt().await.signs_in(Way::Guard) && !page.is_signed_in().await);
}

#[tokio::test]
async fn session_from_an_admins_provider_never_becomes_an_owners() {
    for is_vouched_for_since in [false, true] {
        let sso = Sso::bare(&[]).await;
        let (api, (_, admin)) = (sso.api().await, sso.staff(EMAIL, "admin").await);
        let (id, by_password) = sso.staff(upstream::THEIR_EMAIL, "member").await;
        let corp = sso.provider(&admin, json!({})).await;
        let earlier = sso.browser().holding(&sso.attempt().await.tokens().access);
        if is_vouched_for_since {
            api.patch(&corp, json!({ "name": "Checked" })).await.assert_status(200);
        }
        let account = format!("/accounts/{id}");
        api.patch(&account, json!({ "role": "owner" })).await.assert_status(200);
        let another = json!({ "email": "another@example.com", "role": "owner" });
        earlier.at(ADMIN).post_json("/accounts", another).await.assert_status(401);
        by_password.get("/tenants").await.assert_status(200);
        assert_eq!(sso.attempt().await.signs_in(Way::Guard), is_vouched_for_since);

        api.patch(&account, json!({ "role": "member" })).await.assert_status(200);
        assert!(!earlier.is_known().await);
    }
}
