//! The steps that people and applications take.

use std::time::Duration;

use reqwest::Method;
use strum::IntoEnumIterator;

use super::Dice;
use super::rules::{Access, Account, Address, Identity, PEOPLE, PROVIDERS, SignIn};
use super::world::{Held, World};
use crate::support::authn::NEW_PASSWORD;
use crate::support::oauth::Tokens;
use crate::support::sso::{APP_PAGE, EXTERNAL, Way};
use crate::support::*;

fn is_page(held: &Held) -> bool {
    matches!(held, Held::Page(_))
}

fn is_authn(held: &Held) -> bool {
    matches!(held, Held::Authn(_))
}

pub(super) fn is_bearer(held: &Held) -> bool {
    matches!(held, Held::Guard(_) | Held::Bearer(_))
}

#[track_caller]
pub(super) fn assert_allowed(reply: &Reply, is_allowed: bool) {
    assert!(
        reply.status < 500 && (reply.status < 300) == is_allowed,
        "allowed is {is_allowed}: {} {}",
        reply.status,
        reply.body
    );
}

impl World {
    /// Someone who has an account, or who has none.
    pub(super) fn someone(&self, dice: &mut Dice, has_account: bool) -> Option<usize> {
        dice.among((0..PEOPLE.len()).filter(|&it| self.model.accounts[it].is_some() == has_account))
    }

    pub(super) fn session(
        &self,
        dice: &mut Dice,
        fits: fn(&Held) -> bool,
    ) -> Option<(usize, SignIn)> {
        let live = self
            .model
            .issued
            .iter()
            .enumerate()
            .filter(|(index, it)| !it.has_ended && fits(&self.held[*index]));
        dice.among(live.filter_map(|(index, it)| Some((index, it.access.sign_in()?))))
    }

    pub(super) fn provider(&self, dice: &mut Dice) -> Option<usize> {
        dice.among((0..PROVIDERS.len()).filter(|&it| self.model.providers[it].is_some()))
    }

    fn browser_of(&self, session: usize) -> Browser {
        match &self.held[session] {
            Held::Page(browser) | Held::Authn(browser) => browser.clone(),
            _ => self.bearer(session).unwrap(),
        }
    }

    pub(super) fn new_password(&mut self, person: usize) -> String {
        self.people[person].password = format!("{PASSWORD} {}", self.history.len());
        self.people[person].password.clone()
    }

    fn provider_says(&self, person: usize, identity: Identity) {
        let email = match identity {
            Identity::Own => PEOPLE[person].to_owned(),
            Identity::Foreign => format!("other-{person}@corp.example"),
        };
        self.sso.upstream.says(
            json!({ "sub": email, "email": email, "email_verified": true, "groups": ["theirs"] }),
        );
    }

    /// Takes the steps that the door asks for, and gives what the door has handed out.
    async fn finish(
        &mut self,
        person: usize,
        way: Way,
        browser: Browser,
        mut reply: Reply,
    ) -> Option<(Held, Option<Duration>)> {
        assert!(reply.status < 500, "{reply:?}");
        let code = self.otp(person);
        let text = |reply: &Reply, pointers: &[&str]| {
            let body: Value = reply.body.parse().ok()?;
            pointers.iter().find_map(|it| Some(body.pointer(it)?.as_str()?.to_owned()))
        };
        let challenge = match way {
            Way::Daptin if reply.body.contains("challenge_token") => {
                text(&reply, &["/1/Attributes/value"])
            }
            _ => text(&reply, &["/challenge_token", "/data/challenge_token"]),
        };
        if let Some(challenge) = challenge {
            reply = browser
                .post_json(
                    "/api/v1/auth/mfa/verify",
                    json!({ "challenge_token": challenge, "code": code }),
                )
                .await;
        }
        match way {
            Way::Page => {
                if reply.body.contains(r#"name="otp""#) {
                    reply = browser.submit(&reply, &[("otp", &code)]).await;
                }
                if reply.body.contains("/login/terms") {
                    assert!(!browser.is_signed_in().await, "signed in before accepting the terms");
                    browser.submit(&reply, &[]).await;
                    let owed = std::mem::take(&mut self.model.account(person).owes_terms);
                    assert!(owed, "asked for the terms without cause");
                }
                browser.is_signed_in().await.then_some((Held::Page(browser), None))
            }
            Way::Authn => browser.has_session().await.then_some((Held::Authn(browser), None)),
            _ if reply.status != 200 => None,
            _ if reply.body.contains("refresh_token") => Some((Held::Guard(reply.tokens()), None)),
            Way::Gatehouse => Some((Held::Bearer(reply.string("/data/token")), Some(DAY))),
            _ => Some((Held::Bearer(reply.string("/0/Attributes/value")), Some(3 * DAY))),
        }
    }

    async fn conclude(
        &mut self,
        (way, browser, reply): (Way, Browser, Reply),
        sign_in: SignIn,
        is_allowed: bool,
    ) {
        let said =
            format!("{} {:?} {:.300}", reply.status, reply.headers.get("location"), reply.body);
        let handed_out = self.finish(sign_in.person, way, browser, reply).await;
        assert_eq!(handed_out.is_some(), is_allowed, "whether it signs in: {said}");
        if let Some((held, lasts)) = handed_out {
            let account = self.model.account(sign_in.person);
            assert!(!account.owes_terms, "signed in without the terms");
            if !std::mem::replace(&mut account.has_signed_in, true) && !account.has_password {
                self.model.end_recovery(sign_in.person);
            }
            self.keep(held, Access::Session(sign_in), lasts);
        }
    }

    fn browser_for(&self, way: Way) -> Browser {
        if way == Way::Authn { self.sso.app() } else { self.sso.browser() }
    }

    pub(super) async fn sign_up(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, false)?;
        let way = dice.among([Way::Authn, Way::Page])?;
        self.note(format!("{} signs up by {way:?}", PEOPLE[person]));
        let browser = self.browser_for(way);
        let password = self.new_password(person);
        let reply = match way {
            Way::Page => browser.sign_up(PEOPLE[person], &password).await,
            _ => browser.create(PEOPLE[person], &password).await,
        };
        let is_allowed = !self.model.must_use_corp(person);
        if is_allowed {
            self.model.create(person, Account { has_password: true, ..Account::default() });
        }
        self.conclude((way, browser, reply), self.model.sign_in(person, None), is_allowed).await;
        Some(())
    }

    pub(super) async fn sign_in(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, true)?;
        let way = dice.among(Way::iter())?;
        self.note(format!("{} signs in with a password by {way:?}", PEOPLE[person]));
        let browser = self.browser_for(way);
        let name = PEOPLE[person];
        let otp = self.otp(person);
        let password =
            Some(&*self.people[person].password).filter(|it| !it.is_empty()).unwrap_or(PASSWORD);
        let fields = json!({ "email": name, "username": name, "password": password, "otp": otp });
        let reply = match way {
            Way::Page => browser.sign_in(name, password).await,
            Way::Authn => browser.post_json("/session", fields).await,
            Way::Guard => browser.post_json("/api/v1/auth/password/login", fields).await,
            Way::Gatehouse => browser.post_json("/api/v1/auth/login", fields).await,
            Way::Daptin => browser.post_json("/action/user_account/signin", fields).await,
        };
        let sign_in = self.model.sign_in(person, None);
        let can_ask = way == Way::Page || !self.model.owes_terms(person);
        self.conclude((way, browser, reply), sign_in, can_ask && self.model.admits(sign_in)).await;
        Some(())
    }

    /// Asks for the device to be trusted, whenever the second step comes.
    pub(super) async fn sign_in_on_device(&mut self, dice: &mut Dice) -> Option<()> {
        let is_due_a_step = |it: Account| it.has_totp && it.has_password && !it.password_expired;
        let person = dice.among(
            (0..PEOPLE.len()).filter(|&it| self.model.accounts[it].is_some_and(is_due_a_step)),
        )?;
        self.note(format!("{} signs in on the shared device", PEOPLE[person]));
        let skips = self.model.may_trust(person)
            && !self.model.owes_terms(person)
            && self.model.account(person).trusted_until > self.model.now;
        let sign_in = SignIn {
            skipped_second_step: skips,
            has_shown_factor: !skips,
            ..self.model.sign_in(person, None)
        };
        let is_allowed = self.model.admits(sign_in);

        let browser = self.sso.browser();
        browser.keep_cookie(&format!("device={}; Path=/", self.device));
        let mut reply = browser.sign_in(PEOPLE[person], &self.people[person].password).await;
        let is_asked = reply.body.contains(r#"name="otp""#);
        assert_eq!(is_asked, is_allowed && !skips, "whether the second step is asked for");
        if is_asked {
            reply = browser
                .submit(&reply, &[("otp", &self.otp(person)), ("trust_device", "true")])
                .await;
        }
        if is_asked && self.model.may_trust(person) {
            self.model.account(person).trusted_until = self.model.now + (30 * DAY).as_secs() as i64;
        }
        self.conclude((Way::Page, browser.clone(), reply), sign_in, is_allowed).await;
        self.device = browser.cookie("device").unwrap();
        Some(())
    }

    pub(super) async fn sign_in_by_provider(&mut self, dice: &mut Dice) -> Option<()> {
        let provider = self.provider(dice)?;
        let person = dice.below(PEOPLE.len());
        let way = dice.among(Way::iter().chain([Way::Page]))?;
        let slug = PROVIDERS[provider];
        let account = self.model.accounts[person];
        let identity = account.and_then(|it| it.identities[provider]).unwrap_or(Identity::Own);
        self.note(format!("{} signs in at {slug} by {way:?}", PEOPLE[person]));
        self.provider_says(person, identity);
        let browser = self.browser_for(way);
        let begun = match way {
            Way::Page => browser.get(&format!("/sso/{slug}/login")).await,
            Way::Authn => browser.get(&format!("/oauth/{slug}?redirect_uri={APP_PAGE}")).await,
            Way::Guard => {
                browser.get(&format!("/auth/sso/t/{}/{slug}/login", self.sso.tenant)).await
            }
            Way::Gatehouse => browser.get(&format!("{EXTERNAL}/{slug}/authorize")).await,
            Way::Daptin => {
                browser
                    .post_json(
                        &format!("/action/oauth_connect/{slug}/oauth_login_begin"),
                        json!({}),
                    )
                    .await
            }
        };
        let has_left =
            begun.status < 400 && begun.authorization_url().starts_with(&self.sso.upstream.url);
        let reply = if has_left { self.sso.come_back(&browser, begun).await } else { begun };
        // AuthN's redirect has no way to ask for a code, and Gatehouse's login makes no account.
        let can_ask = (way != Way::Authn || account.is_none_or(|it| !it.has_totp))
            && (way == Way::Page || !self.model.owes_terms(person));
        let is_allowed =
            can_ask && self.model.arrive(person, provider, identity, way != Way::Gatehouse);
        self.conclude(
            (way, browser, reply),
            self.model.sign_in(person, Some(provider)),
            is_allowed,
        )
        .await;
        Some(())
    }

    pub(super) async fn sign_out(&mut self, dice: &mut Dice) -> Option<()> {
        let (session, _) = self.session(dice, |it| is_page(it) || is_authn(it))?;
        self.note(format!("#{session} signs out"));
        let browser = self.browser_of(session);
        // A copy of the cookie must not work either.
        let name = if is_page(&self.held[session]) { "postern_session" } else { "authn" };
        let cookie = format!("{name}={}; Path=/", browser.cookie(name).unwrap());
        match self.held[session] {
            Held::Page(_) => browser.sign_out().await.assert_status(303),
            _ => browser.call(Method::DELETE, "/session").await.assert_status(200),
        };
        browser.keep_cookie(&cookie);
        self.model.sign_out(session);
        Some(())
    }

    pub(super) async fn authorize(&mut self, dice: &mut Dice) -> Option<()> {
        let ((session, sign_in), is_offline) = (self.session(dice, is_page)?, dice.flip());
        let browser = self.browser_of(session);
        let scope = if is_offline { "openid groups offline_access" } else { "openid groups" };
        self.note(format!("#{session} authorizes {scope}"));
        let mut reply = browser.authorize(&[("scope", scope)]).await;
        let is_asked = reply.status == 200 && reply.text("h1").starts_with("Allow");
        let must_ask = is_offline
            && self.model.client_admits(sign_in)
            && !self.model.client_skips_approval
            && !self.model.account(sign_in.person).has_approved;
        assert_eq!(is_asked, must_ask, "whether the person is asked to approve");
        if is_asked {
            reply = browser.approve(&reply).await;
            self.model.account(sign_in.person).has_approved = true;
        }
        let code = (reply.status == 303).then(|| reply.returned().remove("code")).flatten();
        assert_eq!(code.is_some(), self.model.client_admits(sign_in), "whether it gets a code");
        if let Some(code) = code {
            let tokens: Tokens =
                browser.redeem(&code, &[("client_secret", &self.client_secret)]).await.tokens();
            self.keep(
                Held::Tokens(tokens),
                Access::Tokens { sign_in, session: (!is_offline).then_some(session) },
                None,
            );
        }
        Some(())
    }

    pub(super) async fn machine_token(&mut self) -> Option<()> {
        self.note("the client gets a token of its own".to_owned());
        let asked =
            [("client_id", "wiki"), ("client_secret", &self.client_secret), ("scope", "pages")];
        let token = self.sso.browser().client_grant(&asked).await.tokens().access;
        self.keep(Held::MachineToken(token), Access::MachineToken, Some(HOUR));
        Some(())
    }

    pub(super) async fn set_totp(&mut self, dice: &mut Dice) -> Option<()> {
        let (session, by) = self.session(dice, is_authn)?;
        let app = self.browser_of(session);
        let removes = self.model.account(by.person).has_totp && dice.flip();
        self.note(format!(
            "#{session} {} an authenticator app",
            if removes { "removes" } else { "adds" }
        ));
        let is_allowed = self.model.set_totp(session, by, !removes);
        let reply = if removes {
            app.call(Method::DELETE, "/totp").await
        } else {
            app.post("/totp/new", &[]).await
        };
        assert_allowed(&reply, is_allowed);
        if is_allowed {
            self.people[by.person].totp =
                (!removes).then(|| totp_rs::Totp::from_url(reply.string("/result/url")).unwrap());
        }
        if is_allowed && !removes {
            app.post("/totp/confirm", &[("otp", &self.otp(by.person))]).await.assert_status(200);
        }
        Some(())
    }

    pub(super) async fn link(&mut self, dice: &mut Dice) -> Option<()> {
        let ((session, by), provider) =
            (self.session(dice, |it| is_bearer(it) || is_authn(it))?, self.provider(dice)?);
        let slug = PROVIDERS[provider];
        let identity = dice.among([Identity::Own, Identity::Foreign])?;
        // There, an identity that is known would sign in instead.
        if is_authn(&self.held[session])
            && self.model.account(by.person).identities[provider] == Some(identity)
        {
            return None;
        }
        self.note(format!("#{session} links {identity:?} at {slug}"));
        self.provider_says(by.person, identity);
        let is_allowed = self.model.link(by, provider, identity);
        match &self.held[session] {
            Held::Authn(app) => self.navigate(app, slug).await,
            _ => assert_allowed(&self.sso.link(&self.browser_of(session), slug).await, is_allowed),
        }
        Some(())
    }

    async fn navigate(&self, browser: &Browser, slug: &str) {
        let begun = browser.get(&format!("/oauth/{slug}?redirect_uri={APP_PAGE}")).await;
        if begun.header("location").starts_with(&self.sso.upstream.url) {
            self.sso.come_back(browser, begun).await.assert_status(303);
        }
    }

    /// The person does not confirm, so the model does not change.
    pub(super) async fn link_from_another_site(&mut self, dice: &mut Dice) -> Option<()> {
        let ((session, by), provider) = (self.session(dice, is_authn)?, self.provider(dice)?);
        self.model.account(by.person).identities[provider].is_none().then_some(())?;
        self.note(format!("another site sends #{session} to {}", PROVIDERS[provider]));
        self.provider_says(by.person, Identity::Foreign);
        self.navigate(
            &self.browser_of(session).with_header("origin", "https://other.example"),
            PROVIDERS[provider],
        )
        .await;
        Some(())
    }

    pub(super) async fn unlink(&mut self, dice: &mut Dice) -> Option<()> {
        let (session, by) = self.session(dice, |it| is_bearer(it) || is_authn(it))?;
        let identities = self.model.account(by.person).identities;
        let provider = dice.among((0..PROVIDERS.len()).filter(|&it| identities[it].is_some()))?;
        let slug = PROVIDERS[provider];
        self.note(format!("#{session} unlinks {slug}"));
        let route = if is_authn(&self.held[session]) {
            format!("/oauth/{slug}")
        } else {
            format!("{EXTERNAL}/{slug}/unlink")
        };
        assert_allowed(
            &self.browser_of(session).delete(&route).await,
            self.model.unlink(by, provider),
        );
        Some(())
    }

    pub(super) async fn reset(&mut self, dice: &mut Dice) -> Option<()> {
        let person = self.someone(dice, true)?;
        // No token would be sent.
        (!self.model.account(person).is_locked() && !self.model.must_use_corp(person))
            .then_some(())?;
        self.note(format!("{} resets the password", PEOPLE[person]));
        let app = self.sso.app();
        let is_allowed = !self.model.owes_terms(person);
        let password = if is_allowed { self.new_password(person) } else { NEW_PASSWORD.to_owned() };
        let token = app.link_token_for(PEOPLE[person], "/password/reset", &mut self.hooks).await;
        self.sso.db.until_outbox_is_empty().await;
        let reply = app
            .post(
                "/password",
                &[("token", &token), ("password", &password), ("otp", &self.otp(person))],
            )
            .await;
        if is_allowed {
            self.model.reset(person);
        }
        self.conclude((Way::Authn, app, reply), self.model.sign_in(person, None), is_allowed).await;
        Some(())
    }

    pub(super) async fn use_link(&mut self, dice: &mut Dice) -> Option<()> {
        let usable = self.model.issued.iter().zip(&self.held).filter_map(|(issued, held)| {
            match (issued.access, held) {
                (
                    Access::Recovery { person, .. } | Access::Invitation { person, .. },
                    Held::Link(url),
                ) if !issued.has_ended && !self.model.must_use_corp(person) => {
                    Some((person, issued.access, url.clone()))
                }
                _ => None,
            }
        });
        let (person, access, url) = dice.among(usable)?;
        self.note(format!("{} uses {access:?}", PEOPLE[person]));
        let browser = self.sso.browser();
        let password = self.new_password(person);
        let reply = browser.fill(&url, &[("password", &password)]).await;
        match access {
            Access::Invitation { role, .. } => self.model.create(
                person,
                Account {
                    role,
                    address: Address::Verified,
                    has_password: true,
                    ..Account::default()
                },
            ),
            _ => self.model.reset(person),
        }
        self.conclude((Way::Page, browser, reply), self.model.sign_in(person, None), true).await;
        Some(())
    }
}
