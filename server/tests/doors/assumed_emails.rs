//! An email address that counts as verified only through a provider's `trust_new_emails`.

use reqwest::Method;

use crate::support::authn::NEW_PASSWORD;
use crate::support::mail::Inbox;
use crate::support::sso::{Sso, Way};
use crate::support::upstream::THEIR_EMAIL;
use crate::support::*;

struct Setting {
    sso: Sso,
    inbox: Inbox,
    api: Browser,
    /// Signed in through the provider that has made the account.
    newcomer: Browser,
    /// The account's route in the admin API.
    account: String,
}

impl Setting {
    async fn start() -> Self {
        let inbox = Inbox::start().await;
        let sso =
            Sso::bare(&[("POSTERN_SMTP_URL", &inbox.url), ("POSTERN_RATE_LIMITS", "off")]).await;
        let lax = json!({ "slug": "lax", "trust_email_verified": false, "trust_new_emails": true });
        sso.add(sso.upstream.oidc(lax)).await;
        sso.rule("require_verified_email = true").await;
        sso.upstream.says(json!({ "sub": "newcomer", "email_verified": null }));
        let (api, newcomer) = (sso.api().await, sso.browser());
        sso.come_back(&newcomer, newcomer.get("/sso/lax/login").await).await;
        assert!(newcomer.is_signed_in().await);
        let id = api.listed(&format!("/accounts?q={THEIR_EMAIL}"), "id").await.remove(0);
        let it = Self { sso, inbox, api, newcomer, account: format!("/accounts/{id}") };
        assert!(it.is_assumed().await);
        it
    }

    /// Another installation, which has imported the account.
    async fn exported(&self) -> Sso {
        let elsewhere = Sso::bare(&[]).await;
        elsewhere.add(elsewhere.upstream.oidc(json!({ "slug": "lax" }))).await;
        let exported = self.sso.db.postern(&["export", "accounts"]).await.succeeded();
        let line = exported.lines().find(|line| line.contains(THEIR_EMAIL)).unwrap();
        std::fs::write(elsewhere.db.folder.path().join("accounts.jsonl"), line).unwrap();
        elsewhere.db.postern(&["import", "accounts.jsonl"]).await.succeeded();
        elsewhere
    }

    async fn is_assumed(&self) -> bool {
        let stored = self.api.get(&self.account).await.json();
        assert_eq!(stored["email_verified"], true);
        stored["email_assumed"].as_bool().unwrap()
    }
}

#[tokio::test]
async fn whoever_proves_it_takes_the_account_over() {
    for by_provider in [true, false] {
        let Setting { sso, mut inbox, newcomer, .. } = Setting::start().await;
        sso.add(sso.upstream.oidc(json!({}))).await;
        sso.upstream.says(json!({}));
        let holder = sso.browser();
        match by_provider {
            true => sso.round_trip(Way::Page, &holder).await,
            false => {
                let link = holder.recovery_link(THEIR_EMAIL, &mut inbox).await;
                holder.fill(&link, &[("password", NEW_PASSWORD)]).await
            }
        };
        assert!(holder.is_signed_in().await && !newcomer.is_signed_in().await);
        assert!(
            !sso.db.column("SELECT subject FROM identities").await.contains(&"newcomer".to_owned())
        );
    }
}

#[tokio::test]
async fn it_earns_nothing_until_an_admin_vouches_for_it() {
    for by_domain in [false, true] {
        let mut it = Setting::start().await;
        let file = format!(
            "[[groups]]\nname = 'Finance'\nmembers = ['{THEIR_EMAIL}']
             [[roles]]\nname = 'payer'\nmembers = ['{THEIR_EMAIL}']
             [[organizations]]\nslug = 'north'\nname = 'North'\nmembers = [{{ account = '{THEIR_EMAIL}', roles = ['admin'] }}]\n{}",
            oauth::client(
                "wiki",
                &format!(
                    "preapproved_scopes = ['openid']\nallow_if = \"account.email == '{THEIR_EMAIL}'\""
                )
            )
        );
        it.sso
            .apply(&oauth::client(
                "notes",
                "preapproved_scopes = ['openid']\nclaims = { login = 'account.username' }",
            ))
            .await;
        let notes = [("client_id", "notes"), ("scope", "openid")];
        for is_vouched in [false, true] {
            let vouching = match (is_vouched, by_domain) {
                (false, _) => it.api.patch(&it.account, json!({ "first_name": "Given" })).await,
                (true, false) => it.api.patch(&it.account, json!({ "email_verified": true })).await,
                (true, true) => {
                    let domain = THEIR_EMAIL.split_once('@').unwrap().1;
                    it.api.post_json("/email_verifications", json!({ "domain": domain })).await
                }
            };
            vouching.assert_status(200);
            it.sso.apply(&file).await;
            it.inbox.drain(&it.sso).await;
            it.sso.browser().ask_for_sign_in_link(THEIR_EMAIL).await;
            let adopted = it
                .sso
                .directory()
                .await
                .post_json("/Users", json!({ "userName": THEIR_EMAIL }))
                .await;
            let answer = it.newcomer.authorize(&[("scope", "openid")]).await.returned();
            let code = it.newcomer.code(&notes).await;
            let tokens = it.newcomer.redeem(&code, &notes[..1]).await.tokens();
            let earned = json!({
                "group": it.sso.db.count("group_members").await == 1,
                "role": it.sso.db.count("role_members").await > 0,
                "organization": it.sso.db.count("organization_members").await == 1,
                "link": it.inbox.drain(&it.sso).await.len() == 1,
                "scim": adopted.status == 201,
                "rule": answer.contains_key("code"),
                "claim": jwt_claims(&tokens.id)["login"] == THEIR_EMAIL,
                "mark": !it.is_assumed().await,
            });
            assert!(earned.as_object().unwrap().values().all(|it| it == is_vouched), "{earned}");
        }
    }
}

#[tokio::test]
async fn person_verifies_it_in_their_settings_or_when_they_are_asked_to() {
    let mut it = Setting::start().await;
    it.newcomer.get("/settings").await.assert_says(200, "Verify or change");
    it.newcomer.fill("/settings/email", &[("email", THEIR_EMAIL)]).await;
    it.newcomer.fill(&it.inbox.next().await.link(), &[]).await;
    assert!(!it.is_assumed().await);

    let mut it = Setting::start().await;
    let page = it.sso.console().await.get(&format!("/admin{}", it.account)).await;
    page.assert_says(200, "Counted as verified");
    page.assert_says(200, "Mark it as verified");
    let route = format!("{}/required_actions", it.account);
    it.api.send_json(Method::PUT, &route, json!({ "required_actions": ["verify_email"] })).await;
    assert!(!it.newcomer.is_signed_in().await);
    let page = it.sso.come_back(&it.newcomer, it.newcomer.get("/sso/lax/login").await).await;
    it.newcomer.submit(&page, &[("code", &it.inbox.next().await.code())]).await;
    assert!(it.newcomer.is_signed_in().await && !it.is_assumed().await);
    assert_eq!(it.sso.db.count("identities").await, 1);
}

#[tokio::test]
async fn it_stays_assumed_through_an_export_and_still_goes_with_its_provider() {
    let it = Setting::start().await;
    let elsewhere = it.exported().await;
    let api = elsewhere.api().await;
    assert_eq!(api.get(&it.account).await.json()["email_assumed"], true);
    let provider = api.listed("/providers", "id").await.remove(0);
    api.call(Method::DELETE, &format!("/providers/{provider}")).await.assert_status(200);
    assert_eq!(api.get(&it.account).await.json()["email_verified"], false);
}

#[tokio::test]
async fn it_stays_unproved_through_an_export_once_its_domain_is_verified() {
    let it = Setting::start().await;
    let domain = THEIR_EMAIL.split_once('@').unwrap().1;
    it.api.post_json("/email_verifications", json!({ "domain": domain })).await.assert_status(200);
    let elsewhere = it.exported().await;
    let route = format!("{}/recovery_link", it.account);
    let link = elsewhere.api().await.post_json(&route, json!({})).await.string("/link");
    assert_eq!(elsewhere.db.count("identities").await, 1);
    elsewhere.browser().fill(&link, &[("password", NEW_PASSWORD)]).await.assert_status(303);
    assert_eq!(elsewhere.db.count("identities").await, 0);
}

#[tokio::test]
async fn it_is_unverified_once_its_provider_is_deleted() {
    let it = Setting::start().await;
    let provider = it.api.listed("/providers", "id").await.remove(0);
    it.api.call(Method::DELETE, &format!("/providers/{provider}")).await.assert_status(200);
    let stored = it.api.get(&it.account).await.json();
    assert_eq!([&stored["email_verified"], &stored["email_assumed"]], [false, false]);
    assert!(!it.newcomer.is_signed_in().await);
}
