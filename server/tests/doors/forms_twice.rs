//! Every form is sent twice at once, and then once more. It acts once, and each gets the same answer.

use std::collections::BTreeSet;

use base64::prelude::{BASE64_STANDARD, Engine};
use postern_app::console::actions;

use crate::support::admin::Furnished;
use crate::support::authn::NEW_PASSWORD;
use crate::support::browser::form_to;
use crate::support::dns::Dns;
use crate::support::factors::Passkey;
use crate::support::ldap::{self, Slapd};
use crate::support::mail::Inbox;
use crate::support::saml;
use crate::support::service_provider;
use crate::support::upstream::CLIENT_SECRET;
use crate::support::upstream::*;
use crate::support::*;

struct Twice<'a> {
    site: &'a Furnished,
    browser: Browser,
    /// The last part of the route of each form that has been sent, and of each that a page has had.
    sent: BTreeSet<String>,
    seen: BTreeSet<String>,
}

/// Where its forms post to.
fn routes(page: &Reply) -> Vec<String> {
    let actions = page.attributes("form[method=post]", "action");
    actions.iter().map(|action| action.split('?').next().unwrap().to_owned()).collect()
}

impl<'a> Twice<'a> {
    fn new(site: &'a Furnished, browser: Browser) -> Self {
        Self { site, browser, sent: BTreeSet::new(), seen: BTreeSet::new() }
    }

    /// Follows the answer, and gives the page that it leads to.
    async fn send(&mut self, page: &Reply, route: &str, typed: &[(&str, &str)]) -> Reply {
        self.seen.extend(routes(page));
        self.sent.insert(routes(&page.part(&form_to(route))).remove(0));
        let press = || self.browser.save(page, route, typed);
        let (first, second) = tokio::join!(press(), press());
        assert!(first.status < 400, "{route}: {}", first.text("main"));
        self.site.db.until_outbox_is_empty().await;
        let before = self.site.db.dump().await;
        let third = press().await;
        assert!(self.site.db.dump().await == before, "{route} acted again");
        let answer = |it: &Reply| (it.status, it.headers.get("location").cloned(), it.body.clone());
        assert_eq!([answer(&second), answer(&third)], [answer(&first), answer(&first)], "{route}");
        self.browser.follow(first).await
    }

    async fn open(&mut self, page: &str, route: &str, typed: &[(&str, &str)]) -> Reply {
        let page = self.browser.get(&self.site.with_ids(page)).await;
        self.send(page.assert_status(200), route, typed).await
    }
}

async fn send_forms_of_an_organization(it: &mut Twice<'_>, dns: &Dns) {
    let site = it.site;
    let page = |tab: &str| format!("/admin/organizations/{{organization}}?tab={tab}");
    it.open("/admin/organizations", "/create_organization", &[("name", "More")]).await;
    it.open(&page("sso&step=domain"), "/remove_domain", &[]).await;
    it.open(&page("sso&step=domain"), "/add_domain", &[("domain", "corp.example")]).await;
    let claimed = site.api.get("/organizations/customer").await;
    dns.publish(
        &claimed.string("/domains/0/record_name"),
        &[&[&claimed.string("/domains/0/record_value")]],
    );
    site.upstream.says(json!({}));
    site.upstream.answers("/metadata", 200, saml::metadata(0));
    let metadata = format!("{}/metadata", site.upstream.url);
    let oidc = [
        ("issuer", &*site.upstream.url),
        ("client_id", CLIENT_ID),
        ("client_secret", CLIENT_SECRET),
    ];
    let forms: [(&str, &str, &[_]); _] = [
        ("", "revoke_setup_link", &[]),
        ("", "create_setup_link", &[]),
        ("members&member={account}", "set_member_roles", &[("roles", "editor")]),
        ("members&member={account}", "dismiss_member", &[]),
        ("members", "admit_member", &[("member", EMAIL)]),
        ("invitations", "invite_member", &[("email", "guest@corp.example")]),
        ("invitations", "uninvite_member", &[]),
        ("settings", "save_organization", &[("name", "Typed")]),
        ("sso&step=domain", "prove_domain", &[]),
        ("sso&step=vendor", "choose_vendor", &[("vendor", "okta")]),
        ("sso&step=connect", "connect_saml", &[("idp_metadata_url", &metadata)]),
        ("sso&step=connect", "disconnect", &[]),
        ("sso&step=vendor", "choose_vendor", &[("vendor", "oidc")]),
        ("sso&step=connect", "connect_oidc", &oidc),
        ("sso&step=test", "test_connection", &[]),
        ("sso&step=mapping", "save_mapping", &[("other_group", "Staff"), ("other_role", "editor")]),
        ("sso&step=enable", "switch_connection", &[]),
        ("sso&step=scim", "issue_scim_token", &[]),
        ("sso&step=scim", "stop_scim", &[]),
        ("settings", "delete_organization", &[]),
    ];
    for (tab, action, typed) in forms {
        let answer = it.open(&page(tab), &format!("/{action}"), typed).await;
        if action == "test_connection" {
            site.come_back(&it.browser, answer).await.assert_status(303);
        }
    }
}

async fn send_forms_of_a_directory(it: &mut Twice<'_>) {
    let slapd = Slapd::start().await;
    slapd.add("clerk", "clerk@office.example").await;
    let account = format!("cn=admin,{}", ldap::ROOT);
    let typed =
        [("url", &*slapd.url), ("bind_dn", &account), ("bind_password", ldap::BIND_PASSWORD)];
    let page = it.open("/admin/providers/new?kind=ldap", "/connect_directory", &typed).await;
    it.send(&page, "/check_directory", &[]).await;
    it.send(&page, "/test_directory", &[("username", "clerk")]).await;
    it.send(&page, "/sync_directory", &[]).await;
}

#[tokio::test]
async fn every_form_of_the_console() {
    let inbox = Inbox::start().await;
    let dns = Dns::start().await;
    let settings =
        [("POSTERN_SMTP_URL", &*inbox.url), ("POSTERN_RATE_LIMITS", "on"), dns.setting()];
    let site = Furnished::with(&settings, "sample").await;
    let mut it = Twice::new(&site, site.console().await);
    let hook = format!("{}/hook", site.upstream.url);
    let provider = [
        ("name", "Second"),
        ("issuer", &*site.upstream.url),
        ("client_id", CLIENT_ID),
        ("client_secret", "s"),
    ];
    let rules = "/applications/edit?id=wiki&tab=rules";
    let in_realm = "/applications/edit?id=new&tab=realm";
    let metadata = format!("{}/sp.xml", site.upstream.url);
    site.upstream.answers("/sp.xml", 200, service_provider::metadata());
    let by_hand = [("name", "By hand"), ("entity_id", "by-hand"), ("acs_urls", &*hook)];
    let forms: [(&str, &str, &[_]); _] = [
        ("/accounts/{account}", "amend_account", &[("first_name", "Typed")]),
        ("/accounts/{account}?tab=security", "issue_recovery_link", &[]),
        ("/accounts/{account}?tab=groups", "leave_group", &[]),
        ("/accounts/{account}?tab=groups", "join_group", &[("groups", "sample")]),
        (
            "/accounts/{account}?tab=security",
            "set_temporary_password",
            &[("password", NEW_PASSWORD)],
        ),
        ("/accounts/{account}?tab=security", "unlink_identity", &[]),
        (
            "/accounts/{account}?tab=security",
            "require_actions",
            &[("required_actions", "accept_terms")],
        ),
        ("/accounts/{account}?tab=roles", "take_role", &[]),
        ("/accounts/{account}?tab=roles", "give_roles", &[("roles", "sample")]),
        ("/accounts/{account}?tab=attributes", "set_attributes", &[("attributes.team", "Typed")]),
        ("/accounts/{account}", "take_measure", &[]),
        ("/accounts/{account}", "unlock_account", &[]),
        ("/accounts/new", "create_account", &[("username", "newcomer")]),
        ("/accounts/new", "withdraw_invitation", &[]),
        ("/accounts/new", "invite", &[("invitee", "new@example.com")]),
        ("/api-keys", "delete_api_key", &[]),
        ("/api-keys", "create_api_key", &[("name", "Sync"), ("scopes", "audit:read")]),
        ("/applications/new", "create_application", &[("name", "New"), ("redirect_uris", &hook)]),
        ("/applications/edit?id=wiki", "update_application", &[("name", "Typed")]),
        (rules, "allow_roles", &[("roles", "sample")]),
        (rules, "set_allow_if", &[("allow_if", "true")]),
        (rules, "set_claim", &[("name", "unit"), ("value", "team")]),
        (rules, "remove_claim", &[]),
        (
            "/applications/catalogue?app=grafana",
            "add_from_catalogue",
            &[("url", "https://grafana.example.com")],
        ),
        ("/attributes", "create_attribute", &[("name", "quota")]),
        ("/attributes/{attribute}", "update_attribute", &[("label", "Typed")]),
        ("/attributes/{attribute}", "delete_attribute", &[]),
        ("/roles", "create_role", &[("name", "More")]),
        ("/roles/{role}", "remove_holder", &[]),
        ("/roles/{role}", "add_holders", &[("member", EMAIL)]),
        ("/roles/{role}", "update_role", &[("includes", "More")]),
        ("/roles/{role}", "delete_role", &[]),
        ("/applications/edit?id=wiki", "rotate_secret", &[]),
        ("/applications/edit?id=wiki", "delete_application", &[]),
        ("/applications/open", "set_open_clients", &[("registration", "true")]),
        (
            "/forward-auth",
            "protect_site",
            &[("name", "Site"), ("sites", "https://site.example.com")],
        ),
        ("/doctor", "lift_block", &[]),
        ("/groups", "create_group", &[("name", "More")]),
        ("/groups/{group}", "remove_member", &[]),
        ("/groups/{group}", "add_member", &[("member", EMAIL)]),
        ("/groups/{group}", "nest_group", &[("parents", "More")]),
        ("/groups/{group}", "rename_group", &[("name", "Renamed")]),
        ("/groups/{group}", "delete_group", &[]),
        ("/providers/new?kind=oidc", "create_provider", &provider),
        ("/providers/{provider}", "check_provider", &[]),
        ("/providers/{provider}", "test_provider", &[]),
        ("/providers/{provider}", "update_provider", &[("domains", "example.com")]),
        ("/providers/{provider}", "verify_domains", &[]),
        ("/providers/{provider}", "switch_provider", &[]),
        ("/providers/{provider}", "delete_provider", &[]),
        ("/provisioning", "create_scim_key", &[("name", "Directory")]),
        ("/mail", "set_mail_server", &[("url", &inbox.url), ("from", "typed@example.com")]),
        ("/mail", "send_test_mail", &[]),
        ("/mail", "remove_mail_server", &[]),
        ("/branding", "set_branding", &[("name", "Typed")]),
        ("/policy", "set_policy", &[("signup", "invitation")]),
        ("/signing-keys", "rotate_keys", &[]),
        ("/applications/saml", "create_saml_application", &by_hand),
        (
            "/applications/edit?id=travel",
            "load_application_metadata",
            &[("metadata_url", &metadata)],
        ),
        ("/applications/edit?id=travel", "switch_certificate", &[]),
        ("/signing-keys", "retire_certificate", &[]),
        ("/signing-keys", "publish_certificate", &[]),
        ("/tenants", "create_tenant", &[("slug", "beta"), ("name", "Beta")]),
        ("/tenants/beta", "issue_setup_link", &[]),
        ("/tenants/beta", "set_host", &[("host", "beta.example")]),
        ("/tenants/beta", "set_realm", &[("realm", "Beta")]),
        ("/tenants/default", "set_realm", &[("realm", "main")]),
        (in_realm, "set_realm_settings", &[("idle_seconds", "600")]),
        (in_realm, "add_mapper", &[("from", "constant"), ("claim", "unit"), ("value", "team")]),
        (in_realm, "remove_mapper", &[]),
        ("/tenants/beta", "delete_tenant", &[("repeated", "beta")]),
        ("/webhooks", "create_webhook", &[("url", &hook), ("events", "none")]),
        ("/webhooks/{webhook}", "resend_delivery", &[]),
        ("/webhooks/{webhook}", "test_webhook", &[]),
        ("/webhooks/{webhook}", "update_webhook", &[("events", "none")]),
        ("/webhooks/{webhook}", "delete_webhook", &[]),
    ];
    for (page, action, typed) in forms {
        it.open(&format!("/admin{page}"), &format!("/{action}"), typed).await;
    }
    send_forms_of_an_organization(&mut it, &dns).await;
    send_forms_of_a_directory(&mut it).await;
    while site.browser().sign_in(EMAIL, "a wrong password").await.status != 429 {}
    it.open("/admin/accounts/{account}", "/unthrottle_account", &[]).await;
    let file = BASE64_STANDARD.encode("email\nimported@example.com\n");
    let preview = it.open("/admin/accounts/import", "/preview_import", &[("file", &file)]).await;
    it.send(&preview, "/import_accounts", &[]).await;
    let file = BASE64_STANDARD.encode(realm::export().to_string());
    let preview = it.open("/admin/realm-import", "/preview_realm", &[("file", &file)]).await;
    it.send(&preview, "/import_realm", &[]).await;

    // It takes an authority, and the tests with a browser have one.
    it.sent.insert("/_fn/admin/renew_certificate".to_owned());
    assert_eq!(it.sent, actions::ALL.iter().map(|(path, _)| path.to_string()).collect());
    assert_eq!(site.audit("client.rotate_secret").await.len(), 1);
}

#[tokio::test]
async fn every_form_of_the_hosted_pages() {
    let mut inbox = Inbox::start().await;
    let site = Furnished::with(&[("POSTERN_SMTP_URL", &inbox.url)], "sample").await;
    let mut it = Twice::new(&site, site.browser());
    let name = "newcomer@example.com";
    let password = [("login", name), ("password", PASSWORD)];
    inbox.drain(&site).await;
    let mut mailed = async |subject: &str| loop {
        let letter = inbox.next().await;
        if letter.subject.contains(subject) {
            break letter;
        }
    };

    it.open("/signup", "/signup", &[("email", name)]).await;
    it.open(&mailed("account").await.link(), "/signup/finish", &password[1..])
        .await
        .assert_says(200, name);
    it.open("/settings", "/settings", &[("city", "Lyon")]).await;
    it.open("/settings", "/logout", &[]).await;
    let asked = it.open("/login", "/login", &[("login", name), ("decision", "mail")]).await;
    it.send(&asked, "/login/mail", &[("code", &mailed("sign-in link").await.code())]).await;
    it.open("/settings", "/logout", &[]).await;
    it.open("/login", "/login", &[("login", name), ("decision", "mail")]).await;
    it.open(&mailed("sign-in link").await.link(), "/login/link", &[]).await;
    it.open("/settings", "/logout", &[]).await;
    let owing =
        "required_actions = 'accept_terms update_profile verify_email', email_verified = FALSE";
    site.db.rows(&format!("UPDATE accounts SET {owing} WHERE username = '{name}'")).await;
    let verify = it.open("/login", "/login", &password).await;
    let verify = it.send(&verify, "/verify/again", &[]).await;
    let terms = it
        .send(&verify, "/login/verify", &[("code", &mailed("verification code").await.code())])
        .await;
    let profile = it.send(&terms, "/login/terms", &[]).await;
    it.send(&profile, "/login/profile", &[("first_name", "New"), ("last_name", "Comer")]).await;

    let approval = it.browser.authorize(&[("scope", "openid email")]).await;
    assert!(it.send(&approval, "/approve", &[]).await.returned().contains_key("code"));
    it.open("/settings/applications", "/revoke", &[]).await;
    let approval =
        it.open("/device", "/device", &[("user_code", &it.browser.device_codes().await.1)]).await;
    it.send(&approval, "/approve", &[]).await.assert_says(200, "connected");
    site.api
        .patch("/tenant", json!({ "people_create_organizations": true }))
        .await
        .assert_status(200);
    for answer in ["/decline", "/accept"] {
        site.api
            .create_entry("/organizations/customer/invitations", json!({ "email": name }))
            .await;
        it.open("/organizations", answer, &[]).await;
    }
    it.open("/organizations", "/organizations", &[("name", "Own")]).await;
    let choice = it.browser.authorize(&[("scope", "openid organization")]).await;
    it.send(&choice, "/approve/organization", &[("organization", &site.ids["organization"])]).await;
    it.open("/organizations", "/leave", &[("id", "customer")]).await;
    it.open("/settings/keys/new", "/keys/new", &[("key", include_str!("support/ssh/ed25519.pub"))])
        .await;
    it.open("/settings/keys", "/keys/remove", &[]).await;
    let begun = it.open("/settings/security", "/corp/link", &[]).await;
    site.upstream.says(json!({ "sub": "newcomer" }));
    site.come_back(&it.browser, begun).await.assert_status(303);
    it.open("/settings/security", "/corp/unlink", &[]).await;
    for route in ["/sessions/end", "/end-others"] {
        site.advance(SECOND);
        site.browser().sign_in(name, PASSWORD).await.assert_status(303);
        it.open("/settings/sessions", route, &[]).await;
    }

    let offer = it.browser.get("/settings/totp").await;
    let totp = offer.offered_totp();
    it.send(&offer, "/settings/totp", &[("otp", &site.otp(&totp, 0))]).await.recovery_codes();
    let codes = it.open("/settings/security", "/recovery-codes", &[]).await.recovery_codes();
    it.open("/settings", "/logout", &[]).await;
    site.next_totp_step().await;
    let step = it.open("/login", "/login", &password).await;
    it.send(&step, "/login/code", &[("otp", &site.otp(&totp, 0))]).await.assert_says(200, name);
    it.open("/settings", "/logout", &[]).await;
    it.open("/recover", "/recover", &password[..1]).await;
    let step = it.open(&mailed("Recover").await.link(), "/recover/password", &password[1..]).await;
    it.send(&step, "/login/code", &[("otp", &codes[0])]).await.assert_says(200, name);

    let passkey = Passkey::new(&site);
    let offer = it.browser.get("/settings/passkeys/new").await;
    it.send(&offer, "/passkeys/new", &[("credential", &passkey.answer(&offer))]).await;
    it.open("/settings", "/logout", &[]).await;
    let login = it.browser.get("/login").await;
    it.send(&login, "/login/passkey", &[("credential", &passkey.answer(&login))]).await;
    it.open("/settings/security", "/totp/remove", &[]).await;
    it.open("/settings/security", "/passkeys/remove", &[]).await;
    it.open("/settings/password", "/settings/password", &[("password", NEW_PASSWORD)]).await;
    it.open("/settings/email", "/settings/email", &[("email", "moved@example.com")]).await;
    it.open(&mailed("Confirm").await.link(), "/email/confirm", &[]).await;
    it.open("/settings/delete", "/settings/delete", &[("name", "moved@example.com")]).await;
    it.open(&site.setup_links[0], "/setup", &[("email", name), ("password", PASSWORD)]).await;

    assert_eq!(Vec::from_iter(it.seen.difference(&it.sent)), [""; 0]);
}

#[tokio::test]
async fn answer_is_not_given_again_after_signing_out_or_to_another_browser() {
    let postern = Postern::start().await;
    let member = postern.member().await;
    member.add_totp(&postern).await;
    let page = member.get("/settings/security").await;
    let code = member.press(&page, "/recovery-codes", &[]).await.recovery_codes().remove(0);
    assert!(!postern.db.dump().await.contains(&code));

    let neighbour = postern.browser();
    neighbour.keep_cookie(&format!("csrf={}; Path=/", member.cookie("csrf").unwrap()));
    neighbour.press(&page, "/recovery-codes", &[]).await.assert_status(409);
    let session = member.cookie("postern_session").unwrap();
    member.sign_out().await;
    member.keep_cookie(&format!("postern_session={session}; Path=/"));
    member.press(&page, "/recovery-codes", &[]).await.assert_status(409);
}
