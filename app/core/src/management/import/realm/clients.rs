//! Clients, with their secrets, and what keeps one from arriving enabled.

use std::collections::HashSet;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde_json::json;

use super::flows::Flow;
use super::node::Node;
use super::report::quoted;
use super::roles::{self, Plan};
use super::uris::Uris;
use super::{Moving, actions, refusal, saml};
use crate::directory::clients::Definition;
use crate::directory::clients::keycloak::KeycloakSettings;
use crate::management::clients;
use crate::platform::certificates;
use crate::platform::redirect_uri::travels_in_clear;

use crate::protocols::oauth::clients::{ClientDraft, ClientSettings};
use crate::{AdminError, Fault, Secret};

const KIND: &str = "client";
const BUILT_IN: [&str; 4] = ["account-console", "admin-cli", "broker", "security-admin-console"];

/// One client on its way.
pub(super) struct Arrival<'a> {
    pub client: Node<'a>,
    pub uris: Uris<'a>,
    pub settings: ClientSettings,
    pub keycloak: KeycloakSettings,
    pub secret: Option<Secret>,
    pub notes: Vec<String>,
}

fn key_set_of(certificate: &str) -> Option<String> {
    let key = certificates::read(certificate).ok()?.first()?.public_key().ok()?.rsa().ok()?;
    let [n, e] = [key.n(), key.e()].map(|number| BASE64_URL_SAFE_NO_PAD.encode(number.to_vec()));
    Some(json!({ "keys": [{ "kty": "RSA", "n": n, "e": e }] }).to_string())
}

impl Arrival<'_> {
    pub fn disable(&mut self, because: &str, cure: &str) {
        self.settings.disabled = Some(true);
        self.notes.push(format!("It arrives disabled, because {because}. {cure}"));
    }

    fn take_credentials(&mut self, made_up: Secret) {
        let (client, attributes) = (self.client, self.client.get("attributes"));
        let is_optional = attributes.text("pkce.code.challenge.method").is_none();
        self.keycloak.pkce_optional =
            (is_optional == client.is_on("publicClient")).then_some(is_optional);
        if client.is_on("publicClient") {
            return;
        }
        self.secret = Some(made_up);
        match client.text("clientAuthenticatorType").unwrap_or("client-secret") {
            "client-secret" => match client.secret("secret") {
                Some(secret) => self.secret = Some(secret.into()),
                None if client.is_on("bearerOnly") => {}
                None => self.notes.push(
                    "The export lacks its secret. Export with `kc.sh export`, or replace the secret here and in the application.".to_owned(),
                ),
            },
            "client-jwt" if attributes.is_on("use.jwks.url") => self.settings.jwks_uri = self.uris.web(attributes.text("jwks.url")),
            "client-jwt" => {
                let given = attributes.text("jwks.string").filter(|_| attributes.is_on("use.jwks.string")).map(Into::into);
                self.settings.jwks = given.or(key_set_of(attributes.name("jwt.credential.certificate")));
                let note = "The export lacks its public key. Add its keys here.";
                self.notes.extend(self.settings.jwks.is_none().then(|| note.to_owned()));
            }
            other => self.disable(&format!("it proved itself by {}", quoted(other)), "Give it a secret or keys."),
        }
    }

    fn take_uris(&mut self) {
        let (client, attributes) = (self.client, self.client.get("attributes"));
        let redirects = self.uris.redirects(&client.get("redirectUris").texts(), &mut self.notes);
        let listed: Vec<_> =
            attributes.text("post.logout.redirect.uris").unwrap_or("+").split("##").collect();
        let own: Vec<_> =
            listed.iter().copied().filter(|it| !["+", "-", ""].contains(it)).collect();
        let mut after_logout = self.uris.redirects(&own, &mut self.notes);
        after_logout.extend(redirects.iter().filter(|_| listed.contains(&"+")).cloned());
        self.allow_http(redirects.iter().chain(&after_logout));
        self.settings.allowed_origins = Some(self.uris.origins(client, &mut self.notes));
        self.settings.backchannel_logout_uri =
            self.uris.web(attributes.text("backchannel.logout.url"));
        (self.settings.redirect_uris, self.settings.post_logout_redirect_uris) =
            (Some(redirects), Some(after_logout));
    }

    pub fn allow_http<'u>(&mut self, mut uris: impl Iterator<Item = &'u String>) {
        if uris.any(|it| it.parse().is_ok_and(|url| travels_in_clear(&url))) {
            self.settings.allow_http_redirects = Some(true);
            self.notes.push(
                "It is sent sign-ins over plain http, where the network can read them.".to_owned(),
            );
        }
    }
}

impl<'a> Moving<'a> {
    fn guard(&self, arrival: &mut Arrival<'a>) {
        let client = arrival.client;
        let own_flow = client.get("authenticationFlowBindingOverrides").text("browser");
        let flow = Flow::read(self.realm, own_flow.or(self.realm.text("browserFlow")), "browser");
        let in_browser =
            |it: &String| ["authorization_code", "implicit", "device_code"].contains(&it.as_str());
        if arrival.settings.saml.is_some()
            || arrival.settings.grant_types.iter().flatten().any(in_browser)
        {
            arrival.settings.require_second_factor = Some(flow.needs_second_factor);
            if let Some(restriction) = flow.restriction() {
                let cure = "Say the same with allowed groups or a rule, and then enable it.";
                arrival.disable(&format!("its browser flow {restriction}"), cure);
            } else if !flow.has("auth-cookie") {
                arrival.disable(
                    "its browser flow had people sign in each time",
                    "Have it send prompt=login, and then enable it.",
                );
            }
        }
        if arrival.settings.saml.is_some() && client.is_on("consentRequired") {
            arrival.disable(
                "people had to consent, and a SAML application cannot ask here",
                "Enable it if they need not.",
            );
        }
        if self.realm.get("clientPolicies").list("policies").any(|it| it.is_on("enabled")) {
            arrival.disable(
                "a client policy may have demanded more of it",
                "Demand the same here, and enable it.",
            );
        }
        let is_pairwise = |it: Node<'_>| it.name("protocolMapper").contains("pairwise");
        if client.list("protocolMappers").any(is_pairwise) {
            arrival.disable(
                "it knew people by a pairwise sub, and would not know them again",
                "Map its accounts to the new sub first.",
            );
        }
        if client.is_on("authorizationServicesEnabled") {
            let note = "Its authorization services cannot move, so every request for a decision is refused. Decide by roles or claims.";
            arrival.notes.push(note.to_owned());
        }
        if client.flag("enabled") == Some(false) || self.realm.flag("enabled") == Some(false) {
            arrival.settings.disabled = Some(true);
        }
        arrival.settings.verified_email_only = Some(actions::verifies_newcomers(self.realm));
    }

    fn read_client(&self, client: Node<'a>, origin: &'a str, plan: &Plan<'_>) -> Arrival<'a> {
        let uris = Uris::of(client, origin);
        let settings = ClientSettings { name: client.label("name"), ..ClientSettings::default() };
        let mut arrival = Arrival {
            client,
            uris,
            settings,
            keycloak: KeycloakSettings::default(),
            secret: None,
            notes: Vec::new(),
        };
        if client.name("clientId") == "account" {
            // Applications expect its roles in tokens, and its name as an audience.
            arrival.settings.grant_types = Some(Vec::new());
            arrival.notes.push(
                "Only its roles move. People manage their account on Postern's own pages."
                    .to_owned(),
            );
            return arrival;
        }
        arrival.settings.url = arrival.uris.web(client.text("baseUrl"));
        self.take_scopes(&mut arrival, plan);
        if client.name("protocol") == "saml" {
            saml::take(&mut arrival);
        } else {
            arrival.take_credentials(self.admin.cx.random().token());
            arrival.take_uris();
            self.take_grants(&mut arrival, plan);
            self.take_token_settings(&mut arrival);
        }
        self.guard(&mut arrival);
        arrival
    }

    pub(super) async fn move_clients(&mut self, plan: &Plan<'_>) -> Result<(), Fault> {
        let (cx, mut seen) = (&self.admin.cx, HashSet::new());
        for client in self.realm.list("clients") {
            let id = client.name("clientId");
            if BUILT_IN.contains(&id) || roles::manages_keycloak(self.realm, id) {
                self.report.cannot_move(
                    KIND,
                    id,
                    "It is part of Keycloak, and Postern has its own console and admin API.",
                );
                continue;
            } else if client
                .text("protocol")
                .is_some_and(|it| !["saml", "openid-connect"].contains(&it))
                || !seen.insert(id)
            {
                self.report.cannot_move(
                    KIND,
                    id,
                    "It speaks neither OpenID Connect nor SAML, or another client has its id.",
                );
                continue;
            }
            let Arrival { mut settings, keycloak, secret, notes, .. } =
                self.read_client(client, self.origin, plan);
            settings.keycloak = Some(keycloak);
            let draft = settings.over(Definition::usual(id)).map_err(AdminError::from);
            match refusal(
                draft.and_then(|definition| {
                    Ok(ClientDraft::new(id.to_owned(), secret, definition)?)
                }),
            )? {
                Ok(draft) => {
                    clients::put(cx, self.tx, &draft).await?;
                    self.moved
                        .saml_clients
                        .extend(draft.definition.kind.saml().map(|_| id.to_owned()));
                    self.report.moves(KIND, id, notes);
                }
                Err(problem) => self.report.cannot_move(
                    KIND,
                    id,
                    format!("{problem} Correct it in Keycloak, or register it here."),
                ),
            }
        }
        Ok(())
    }
}
