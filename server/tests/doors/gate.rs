//! Every door against every state of an account. A new way to get a session or a token joins
//! `Door`, and the compiler then asks for its row.

use reqwest::Method;
use strum::{EnumIter, IntoEnumIterator};

use crate::support::authn::NEW_PASSWORD;
use crate::support::ldap::{Slapd, THEIRS};
use crate::support::mail::Inbox;
use crate::support::receiver::Receiver;
use crate::support::saml::{NAME_ID, Saml};
use crate::support::service_provider;
use crate::support::sso::{APP_PAGE, SETTINGS, Sso, Way};
use crate::support::xml_security::between;
use crate::support::*;

const REALM: &str = "/realms/main";

#[derive(Clone, Copy, Debug, PartialEq, EnumIter)]
enum State {
    Active,
    Locked,
    Archived,
    PasswordExpired,
    /// Enrolled, and the caller gives no code.
    SecondFactor,
    /// Another provider has just been made the only way in for the account's domain.
    SsoRequired,
    /// The tenant requires a second factor, and the account has none unless the door needs one.
    FactorRequired,
    /// The same, of this account alone.
    OwnFactorRequired,
    /// It has yet to accept the terms.
    ActionRequired,
    /// The tenant requires a verified email address, and the account has none.
    Unverified,
    /// The caller's address has used up its wrong guesses.
    Throttled,
}

#[derive(Clone, Copy, Debug, EnumIter)]
enum Door {
    PagePassword,
    PageSession,
    AuthnPassword,
    AuthnPasswordless,
    AuthnReset,
    AuthnChange,
    AuthnRefresh,
    OidcAuthorize,
    OidcCode,
    OidcRefresh,
    OidcUserinfo,
    OidcImplicit,
    OidcPassword,
    OidcDeviceApproval,
    OidcDevicePoll,
    OidcIntrospection,
    OidcExchange,
    SiteEntry,
    SitePass,
    SiteToken,
    PageCode,
    GinLogin,
    GinPassword,
    GinChange,
    GinValidate,
    GinAccount,
    GuardPassword,
    GuardCode,
    GuardRefresh,
    GuardBearer,
    GatehousePassword,
    DaptinPassword,
    PageProvider,
    AuthnProvider,
    GuardProvider,
    GatehouseProvider,
    DaptinProvider,
    SamlProvider,
    SamlUnsolicited,
    PagePasskey,
    PageMailedLink,
    PageMailedCode,
    PageRecovery,
    PageRecoveryCode,
    PageSecondPasskey,
    OrganizationProvider,
    OrganizationRefresh,
    OrganizationPages,
    DirectoryPage,
    DirectoryAuthn,
    DirectoryGuard,
    DirectoryGrant,
    SamlRequest,
    SamlLauncher,
    RealmAuthorize,
    RealmPassword,
    RealmRefresh,
    RealmAccount,
}

impl Door {
    fn admits(self) -> &'static [State] {
        use State::*;
        match self {
            Self::PagePassword
            | Self::OidcPassword
            | Self::GinLogin
            | Self::GinPassword
            | Self::GinChange
            | Self::AuthnPassword
            | Self::AuthnPasswordless
            | Self::GuardPassword
            | Self::GatehousePassword
            | Self::DaptinPassword
            | Self::PageMailedLink
            | Self::PageMailedCode
            | Self::DirectoryPage
            | Self::DirectoryAuthn
            | Self::DirectoryGuard
            | Self::DirectoryGrant
            | Self::RealmPassword
            | Self::AuthnChange => &[Active],
            // A provider's word cannot be guessed.
            Self::PageProvider
            | Self::AuthnProvider
            | Self::GuardProvider
            | Self::GatehouseProvider
            | Self::DaptinProvider
            | Self::SamlProvider
            | Self::OrganizationProvider
            | Self::SamlUnsolicited => &[Active, Throttled],
            Self::AuthnReset => &[Active, PasswordExpired],
            // The way in for an owner whose whole office is blocked. Its link proves the mailbox.
            Self::PageRecovery => &[Active, PasswordExpired, Unverified, Throttled],
            // The doors at which the caller does give a second factor.
            Self::PageCode
            | Self::GuardCode
            | Self::PagePasskey
            | Self::PageRecoveryCode
            | Self::PageSecondPasskey => &[Active, SecondFactor, FactorRequired, OwnFactorRequired],
            // These carry on a sign-in that is complete, and have nothing to guess at.
            Self::PageSession
            | Self::OidcImplicit
            | Self::OidcDeviceApproval
            | Self::OidcDevicePoll
            | Self::OidcIntrospection
            | Self::OidcExchange
            | Self::SiteEntry
            | Self::SitePass
            | Self::SiteToken
            | Self::GinValidate
            | Self::GinAccount
            | Self::GuardRefresh
            | Self::GuardBearer
            | Self::AuthnRefresh
            | Self::SamlRequest
            | Self::SamlLauncher
            | Self::OidcAuthorize
            | Self::OidcCode
            | Self::OidcRefresh
            | Self::OrganizationRefresh
            | Self::RealmAuthorize
            | Self::RealmRefresh
            | Self::RealmAccount
            | Self::OidcUserinfo => &[Active, SecondFactor, Throttled],
            // An admin has to have shown the account's present second factor.
            Self::OrganizationPages => &[Active, Throttled],
        }
    }

    fn way(self) -> Option<Way> {
        match self {
            Self::PageProvider => Some(Way::Page),
            Self::AuthnProvider => Some(Way::Authn),
            Self::GuardProvider => Some(Way::Guard),
            Self::GatehouseProvider => Some(Way::Gatehouse),
            Self::DaptinProvider => Some(Way::Daptin),
            _ => None,
        }
    }

    /// What the caller got hold of while the account was active.
    async fn prepare(
        self,
        postern: &Saml,
        visit: &Visit,
        (hooks, inbox, slapd): &mut (Receiver, Inbox, Slapd),
    ) -> String {
        let Visit { name, page, app, .. } = visit;
        if let Some(way) = self.way() {
            postern.upstream.says(json!({ "sub": name }));
            assert!(!postern.round_trip(Way::Authn, app).await.returned().contains_key("status"));
            return postern.callback(way, &visit.stranger).await;
        }
        match self {
            Self::AuthnPasswordless => app.link_token_for(name, "/session/token", hooks).await,
            Self::AuthnReset => app.link_token_for(name, "/password/reset", hooks).await,
            Self::OidcCode => page.code(&[]).await,
            Self::RealmRefresh => page.at(REALM).tokens(&[]).await.refresh,
            Self::RealmAccount => page.at(REALM).tokens(&[]).await.access,
            Self::OidcRefresh => page.tokens(&[]).await.refresh,
            Self::SitePass => page.pass_for(site::SITE).await,
            Self::SiteToken => {
                let asked = [("client_id", "script"), ("resource", site::SITE)];
                page.redeem(&page.code(&asked).await, &asked).await.tokens().access
            }
            Self::OidcUserinfo
            | Self::OidcIntrospection
            | Self::OidcExchange
            | Self::GinValidate => page.tokens(&[]).await.access,
            Self::GinChange | Self::GinAccount => {
                page.password_grant(name, &[]).await.tokens().access
            }
            Self::OidcDeviceApproval => page.device_codes().await.1,
            Self::SamlRequest => postern.authn_request("", ""),
            Self::OidcDevicePoll => {
                let (device_code, user_code) = page.device_codes().await;
                page.approve(&page.enter_user_code(&user_code).await).await;
                device_code
            }
            Self::PageCode => {
                let code = postern.otp(&app.enrol_totp(postern).await, 0);
                let asked = visit.stranger.sign_in(name, PASSWORD).await;
                filled(&asked, "otp", &code)
            }
            Self::PageRecoveryCode => {
                let (_, codes) = page.add_totp(postern).await;
                filled(&visit.stranger.sign_in(name, PASSWORD).await, "recovery_code", &codes[0])
            }
            Self::PagePasskey | Self::PageSecondPasskey => {
                let (passkey, _) = page.add_passkey(postern).await;
                let asked = match self {
                    Self::PagePasskey => visit.stranger.get("/login").await,
                    _ => visit.stranger.sign_in(name, PASSWORD).await,
                };
                filled(&asked, "credential", &passkey.answer(&asked))
            }
            Self::PageMailedLink | Self::PageMailedCode => {
                postern
                    .db
                    .rows(&format!(
                        "UPDATE accounts SET email_verified = TRUE WHERE username = '{name}'"
                    ))
                    .await;
                inbox.drain(postern).await;
                let asked = visit.stranger.ask_for_sign_in_link(name).await;
                let letter = inbox.next().await;
                match self {
                    Self::PageMailedCode => filled(&asked, "code", &letter.code()),
                    _ => {
                        filled(&visit.stranger.get(&letter.link()).await, "token", &letter.token())
                    }
                }
            }
            Self::PageRecovery => {
                inbox.drain(postern).await;
                let link = visit.stranger.recovery_link(name, inbox).await;
                filled(&visit.stranger.get(&link).await, "password", NEW_PASSWORD)
            }
            Self::GuardCode => {
                let code = postern.otp(&app.enrol_totp(postern).await, 0);
                let challenge = page.guard_login(name).await.string("/challenge_token");
                json!({ "challenge_token": challenge, "code": code }).to_string()
            }
            Self::SamlProvider | Self::SamlUnsolicited => {
                let answer = async |browser: &Browser, route: &str| {
                    postern
                        .answer(&browser.get(route).await, |it| it.signed_with(NAME_ID, name))
                        .await
                };
                app.get(
                    answer(app, &format!("/oauth/saml?redirect_uri={APP_PAGE}"))
                        .await
                        .header("location"),
                )
                .await;
                let posted = match self {
                    Self::SamlProvider => answer(&visit.stranger, "/sso/saml/login").await,
                    _ => postern.post(&postern.draft(None).signed_with(NAME_ID, name), "").await,
                };
                posted.header("location").to_owned()
            }
            Self::OrganizationProvider | Self::OrganizationRefresh | Self::OrganizationPages => {
                let customer = postern.customer(between(name, "@", ".")).await;
                let sql = format!(
                    "UPDATE accounts SET email_verified = TRUE WHERE username = '{name}' RETURNING id"
                );
                customer.admit(&postern.db.column(&sql).await[0], &["admin"]).await;
                postern.asserts(name, &[]);
                match self {
                    Self::OrganizationRefresh => page.tokens(&customer.named()).await.refresh,
                    Self::OrganizationPages => format!("/organizations/{}", customer.slug),
                    _ => postern.upstream.approve(
                        &visit
                            .stranger
                            .get(&format!("/sso/sso-{}/login", customer.slug))
                            .await
                            .authorization_url(),
                    ),
                }
            }
            Self::DirectoryPage
            | Self::DirectoryAuthn
            | Self::DirectoryGuard
            | Self::DirectoryGrant => {
                let uid = between(name, "@", ".");
                slapd.add(uid, name).await;
                page.fill("/settings/directories/office", &[("login", uid), ("password", THEIRS)])
                    .await
                    .assert_status(303);
                uid.to_owned()
            }
            Self::GuardRefresh => page.guard_login(name).await.tokens().refresh,
            Self::GuardBearer => page.guard_login(name).await.tokens().access,
            _ => String::new(),
        }
    }

    async fn opens(self, visit: &Visit, held: &str) -> bool {
        let Visit { name, page, app, stranger } = visit;
        let credentials = json!({ "email": name, "password": PASSWORD });
        let reply = match self {
            Self::PagePassword => {
                assert!(stranger.sign_in(name, PASSWORD).await.status < 500);
                return stranger.is_signed_in().await;
            }
            Self::DirectoryPage => return stranger.sign_in(held, THEIRS).await.signs_in(Way::Page),
            Self::DirectoryAuthn => app.log_in(held, THEIRS).await,
            Self::DirectoryGuard => {
                return page
                    .post_json(
                        "/api/v1/auth/password/login",
                        json!({ "email": held, "password": THEIRS }),
                    )
                    .await
                    .signs_in(Way::Guard);
            }
            Self::DirectoryGrant => page.password_grant(held, &[("password", THEIRS)]).await,
            Self::PageSession => page.get("/settings").await,
            Self::AuthnPassword => app.log_in(name, PASSWORD).await,
            Self::AuthnPasswordless => app.post("/session/token", &[("token", held)]).await,
            Self::AuthnReset => {
                app.post("/password", &[("token", held), ("password", NEW_PASSWORD)]).await
            }
            Self::AuthnChange => {
                app.post("/password", &[("currentPassword", PASSWORD), ("password", NEW_PASSWORD)])
                    .await
            }
            Self::AuthnRefresh => app.get("/session/refresh").await,
            Self::OidcAuthorize => {
                return page
                    .authorize(&[("scope", "openid")])
                    .await
                    .headers
                    .contains_key("location");
            }
            Self::OidcCode => page.redeem(held, &[]).await,
            Self::RealmAuthorize => {
                return page
                    .at(REALM)
                    .ask_realm(&[("scope", "openid")])
                    .await
                    .headers
                    .contains_key("location");
            }
            Self::RealmPassword => {
                let asked =
                    [("client_id", "tool"), ("client_secret", oauth::SECRET), ("scope", "")];
                page.at(REALM).direct_grant(name, &asked).await
            }
            Self::RealmRefresh => {
                let asked = [("grant_type", "refresh_token"), ("refresh_token", held)];
                page.at(REALM)
                    .openid(
                        "token",
                        &asked,
                        &[("client_id", "wiki"), ("client_secret", oauth::SECRET)],
                    )
                    .await
            }
            Self::RealmAccount => page.at(REALM).holding(held).get("/account").await,
            Self::SamlRequest => return page.ask_for_assertion(held).await.has_assertion(),
            Self::SamlLauncher => return page.get(service_provider::LAUNCH).await.has_assertion(),
            Self::OrganizationPages => page.get(held).await,
            Self::OrganizationRefresh | Self::OidcRefresh => page.refresh(held, &[]).await,
            Self::OidcUserinfo => page.userinfo(held).await,
            Self::OidcImplicit => {
                let implicit =
                    [("client_id", "gin"), ("response_type", "token"), ("scope", "repo-read")];
                return page.authorize(&implicit).await.headers.contains_key("location");
            }
            Self::OidcPassword => page.password_grant(name, &[]).await,
            Self::OidcDeviceApproval => {
                return page.enter_user_code(held).await.text("h1").starts_with("Allow");
            }
            Self::OidcDevicePoll => page.poll(held, &[]).await,
            Self::OidcIntrospection => return page.is_active(held).await,
            Self::OidcExchange => page.exchange(held, &[]).await,
            Self::SiteEntry => {
                return page
                    .set_out_for(&format!("{}/", site::SITE))
                    .await
                    .0
                    .headers
                    .contains_key("location");
            }
            Self::SitePass => page.ask_about(&format!("{}/", site::SITE), held).await,
            Self::SiteToken => return page.opens_site(held).await,
            Self::PageCode
            | Self::PagePasskey
            | Self::PageMailedLink
            | Self::PageMailedCode
            | Self::PageRecovery
            | Self::PageRecoveryCode
            | Self::PageSecondPasskey => {
                let (route, body) = held.split_once(' ').unwrap();
                let form = stranger.request(Method::POST, route).body(body.to_owned());
                assert!(stranger.send(form).await.status < 500);
                return stranger.is_signed_in().await;
            }
            Self::GinLogin => {
                let form = [
                    ("login", name.as_str()),
                    ("password", PASSWORD),
                    ("request_id", &stranger.gin_request(&[]).await),
                ];
                assert!(stranger.post("/oauth/login", &form).await.status < 500);
                return stranger.is_signed_in().await;
            }
            Self::GinPassword => {
                page.gin_token(&[
                    ("grant_type", "password"),
                    ("username", name),
                    ("password", PASSWORD),
                ])
                .await
            }
            Self::GinChange => {
                let body = json!({ "password_old": PASSWORD, "password_new": NEW_PASSWORD, "password_new_repeat": NEW_PASSWORD });
                page.holding(held)
                    .send_json(Method::PUT, &format!("/api/accounts/{name}/password"), body)
                    .await
            }
            Self::GuardPassword => return page.guard_login(name).await.signs_in(Way::Guard),
            Self::GuardCode => {
                page.post_json("/api/v1/auth/mfa/verify", held.parse().unwrap()).await
            }
            Self::GuardRefresh => {
                page.post_json("/api/v1/auth/refresh", json!({ "refresh_token": held })).await
            }
            Self::GuardBearer => page.holding(held).get("/api/v1/auth/me").await,
            Self::GatehousePassword => {
                return page
                    .post_json("/api/v1/auth/login", credentials)
                    .await
                    .signs_in(Way::Gatehouse);
            }
            Self::DaptinPassword => {
                page.post_json("/action/user_account/signin", credentials).await
            }
            Self::PageProvider
            | Self::AuthnProvider
            | Self::GuardProvider
            | Self::GatehouseProvider
            | Self::DaptinProvider => {
                return stranger.get(held).await.signs_in(self.way().unwrap());
            }
            Self::OrganizationProvider | Self::SamlProvider | Self::SamlUnsolicited => {
                return stranger.get(held).await.signs_in(Way::Page);
            }
            Self::GinValidate => page.get(&format!("/oauth/validate/{held}")).await,
            Self::GinAccount => page.holding(held).get(&format!("/api/accounts/{name}")).await,
        };
        assert!(reply.status < 500, "{reply:?}");
        reply.status < 300
    }
}

/// The route and the body of the form that has this field.
fn filled(page: &Reply, field: &str, value: &str) -> String {
    let form = page.part(&format!("form:has([name={field}])"));
    let [names, values] =
        ["name", "value"].map(|attribute| form.attributes("[type=hidden]", attribute));
    let mut body = url::form_urlencoded::Serializer::new(String::new());
    body.append_pair(field, value).extend_pairs(names.iter().zip(&values));
    format!("{} {}", form.attributes("form", "action")[0], body.finish())
}

/// One person at one address, signed in on the pages and in the application.
struct Visit {
    name: String,
    page: Browser,
    app: Browser,
    stranger: Browser,
}

impl State {
    /// Straight in the store, so that what refuses is the gate and not a revocation beside it.
    async fn enter(self, postern: &Sso, door: Door, visit: &Visit) {
        let change = match self {
            Self::Active => return,
            Self::Locked => "locked = TRUE",
            Self::Archived => "archived_at = 1",
            Self::OwnFactorRequired => "require_second_factor = TRUE",
            Self::PasswordExpired => "password_expired = TRUE",
            Self::ActionRequired => "required_actions = 'accept_terms'",
            Self::Unverified => {
                set_rules(postern, r#"{"require_verified_email":true}"#).await;
                "email_verified = FALSE"
            }
            Self::SecondFactor if door.admits().contains(&Self::FactorRequired) => return,
            Self::FactorRequired => {
                return set_rules(postern, r#"{"require_second_factor":true}"#).await;
            }
            Self::SecondFactor => return drop(visit.app.enrol_totp(postern).await),
            Self::SsoRequired => {
                let domain = visit.name.rsplit('@').next().unwrap();
                let required = json!({ "slug": domain.replace('.', "-"), "domains": [domain], "require_sso": true });
                return drop(postern.add(postern.upstream.oidc(required)).await);
            }
            Self::Throttled => {
                return visit
                    .app
                    .log_in("nobody", "wrong")
                    .await
                    .assert_fields(422, "credentials FAILED");
            }
        };
        postern
            .db
            .rows(&format!("UPDATE accounts SET {change} WHERE username = '{}'", visit.name))
            .await;
    }
}

async fn set_rules(postern: &Postern, rules: &str) {
    postern.db.rows(&format!("UPDATE tenants SET rules = '{rules}'")).await;
    postern.advance(5 * SECOND);
}

#[tokio::test]
async fn every_door_admits_exactly_the_states_that_it_should() {
    let inbox = Inbox::start().await;
    let own = [("POSTERN_FAILURES_PER_ADDRESS", "1"), ("POSTERN_SMTP_URL", &inbox.url)];
    let (postern, hooks) = Postern::with_hooks(&[SETTINGS.as_slice(), &own].concat()).await;
    let postern = Saml::on(
        Sso::around(postern).await,
        json!({ "slug": "saml", "allow_idp_initiated": true }),
    )
    .await;
    postern.add(postern.upstream.oidc(json!({}))).await;
    let script = oauth::client("script", &format!("resources = ['{}']", site::SITE));
    postern
        .apply(
            &[site::SITES, &oauth::client("app", oauth::NARROWING), &script, realm::MAIN].concat(),
        )
        .await;
    postern.api().await.create_entry("/clients", service_provider::client(json!({}))).await;
    let cases = Door::iter().flat_map(|door| State::iter().map(move |state| (door, state)));
    let mut wrong = Vec::new();
    let slapd = Slapd::start().await;
    postern.add(slapd.settings(json!({}))).await;
    let mut mail = (hooks, inbox, slapd);
    for (index, (door, state)) in cases.enumerate() {
        let name = format!("member@case{index}.example");
        let address = format!("2001:db8:{index}::1");
        let here = || postern.browser().located(&address);
        let visit =
            Visit { page: here(), app: postern.app().located(&address), stranger: here(), name };
        visit.app.create(&visit.name, PASSWORD).await.assert_status(201);
        visit.page.sign_in(&visit.name, PASSWORD).await.assert_redirect("/settings");
        mail.1.drain(&postern).await;
        let held = door.prepare(&postern, &visit, &mut mail).await;
        postern.db.until_outbox_is_empty().await;
        state.enter(&postern, door, &visit).await;
        if door.opens(&visit, &held).await != door.admits().contains(&state) {
            wrong.push((door, state));
        }
        if matches!(state, State::FactorRequired | State::Unverified) {
            set_rules(&postern, "{}").await;
        }
    }
    assert!(wrong.is_empty(), "{wrong:?}");
}
