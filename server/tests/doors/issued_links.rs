//! A link that an admin or a key was handed ends with its maker, and only with its maker.

use base64::prelude::*;
use reqwest::Method;

use crate::support::admin::ADMIN;
use crate::support::sso::*;
use crate::support::*;

/// An invitation, and a recovery link for a new member.
async fn links_by(maker: &Browser, query: &str) -> Vec<String> {
    let member =
        maker.create_entry(&format!("/accounts{query}"), json!({ "username": "member" })).await;
    let invitee = json!({ "email": "guest@example.com" });
    vec![
        maker.post_json(&format!("/invitations{query}"), invitee).await.string("/link"),
        maker
            .call(Method::POST, &format!("/accounts/{member}/recovery_link{query}"))
            .await
            .string("/link"),
    ]
}

async fn live(postern: &Postern, links: &[String]) -> usize {
    let mut count = 0;
    for link in links {
        count += usize::from(postern.browser().get(link).await.status == 200);
    }
    count
}

#[tokio::test]
async fn account_with_the_same_id_in_another_tenant_ends_no_link() {
    let sso = Sso::bare(&[]).await;
    let (id, maker) = sso.staff(EMAIL, "owner").await;
    let in_acme = format!("?tenant_id={}", sso.tenant_id("acme").await);
    let links = [links_by(&maker, "").await, links_by(&maker, &in_acme).await].concat();
    let foreign = sso.bearer_with_role("/t/acme", "admin@acme.example", "admin").await;
    let foreign = foreign.at("/t/acme").at(ADMIN);
    let file = BASE64_STANDARD.encode(json!({ "id": id, "username": "twin" }).to_string());
    foreign.post_json("/imports", json!({ "file": file })).await.assert_status(200);
    foreign.call(Method::POST, &format!("/accounts/{id}/lock")).await.assert_status(200);
    assert_eq!(live(&sso, &links).await, 4);
    sso.api().await.call(Method::POST, &format!("/accounts/{id}/lock")).await.assert_status(200);
    assert_eq!(live(&sso, &links).await, 0);
}

#[tokio::test]
async fn setup_link_ends_with_the_owner_who_made_it() {
    let sso = Sso::bare(&[]).await;
    let (id, maker) = sso.staff(EMAIL, "owner").await;
    let tenant = maker.post_json("/tenants", json!({ "slug": "beta", "name": "Beta" })).await;
    let api = sso.api().await;
    let other = api.call(Method::POST, "/tenants/beta/setup_link").await.string("/link");
    let links = [tenant.string("/link"), other];
    assert_eq!(live(&sso, &links).await, 2);
    api.call(Method::POST, &format!("/accounts/{id}/archive")).await.assert_status(200);
    assert_eq!((live(&sso, &links[..1]).await, live(&sso, &links[1..]).await), (0, 1));
}

#[tokio::test]
async fn links_of_a_key_end_when_it_is_deleted_or_expires() {
    for is_deleted in [true, false] {
        let sso = Sso::bare(&[]).await;
        let api = sso.api().await;
        let key = json!({ "name": "Key", "scopes": ["accounts:write"], "expires_in_days": 1 });
        let key = api.post_json("/api_keys", key).await;
        sso.advance(23 * HOUR);
        let links = links_by(&api.holding(&key.string("/secret")), "").await;
        assert_eq!(live(&sso, &links).await, 2);
        match is_deleted {
            true => drop(sso.api().await.delete(&format!("/api_keys/{}", key.string("/id"))).await),
            false => sso.advance(HOUR),
        }
        assert_eq!(live(&sso, &links).await, 0);
    }
}

#[tokio::test]
async fn invitation_ends_when_an_account_takes_its_address() {
    let sso = Sso::bare(&[]).await;
    let api = sso.api().await;
    for way in ["create", "rename", "import"] {
        let email = format!("{way}@example.com");
        let invitee = json!({ "email": email, "role": "admin" });
        let link = api.post_json("/invitations", invitee).await.string("/link");
        let account = json!({ "email": email.to_uppercase() });
        match way {
            "create" => api.post_json("/accounts", account).await,
            "rename" => {
                let id = api.create_entry("/accounts", json!({ "username": "plain" })).await;
                api.patch(&format!("/accounts/{id}"), account).await
            }
            _ => {
                api.post_json(
                    "/imports",
                    json!({ "file": BASE64_STANDARD.encode(account.to_string()) }),
                )
                .await
            }
        };
        let id = api.listed(&format!("/accounts?q={email}"), "id").await.remove(0);
        let waiting = api.listed("/invitations", "email").await;
        api.call(Method::POST, &format!("/accounts/{id}/archive")).await.assert_status(200);
        assert_eq!((live(&sso, &[link]).await, waiting), (0, vec![]), "{way}");
    }
}

#[tokio::test]
async fn recovery_that_is_under_way_ends_with_the_links_maker() {
    for is_maker_locked in [false, true] {
        let sso = Sso::bare(&[]).await;
        let ((id, maker), browser) = (sso.staff(EMAIL, "admin").await, sso.browser());
        let link = links_by(&maker, "").await.remove(1);
        sso.api()
            .await
            .patch("/tenant", json!({ "require_second_factor": true }))
            .await
            .assert_status(200);
        let enrolment = browser.fill(&link, &[("password", PASSWORD)]).await;
        if is_maker_locked {
            let number = sso
                .db
                .column(&format!("SELECT number FROM accounts WHERE id = '{id}'"))
                .await
                .remove(0);
            sso.backend()
                .call(Method::PATCH, &format!("/accounts/{number}/lock"))
                .await
                .assert_status(200);
        }
        browser.accept_totp(&sso, &enrolment).await;
        assert_eq!(browser.is_signed_in().await, !is_maker_locked);
    }
}
