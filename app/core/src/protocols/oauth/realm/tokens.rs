//! Tokens in Keycloak's words.

use std::time::Duration;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::Mapping;
use crate::access::sessions::grants::Grant;
use crate::directory::clients::Client;
use crate::directory::clients::keycloak::ClaimPlace;
use crate::directory::clients::keycloak::KeycloakSettings;
use crate::platform::scopes::Scopes;
use crate::protocols::oauth::entitlements::Entitlements;
use crate::{Context, Secret};

type Claims = Map<String, Value>;

/// What a token of the realm has, besides the claims of the protocol.
pub(crate) struct Wording {
    mapped: Claims,
    audiences: Vec<String>,
    azp: String,
    /// Of a person's token.
    sid: Option<String>,
    /// Of a client that acts for itself.
    sub: Option<String>,
}

/// A grant that has no session stands for one.
pub(crate) fn sid_of(grant: &Grant) -> String {
    grant.session.map_or_else(|| grant.id.to_string(), |it| it.to_string())
}

fn one_or_list(audiences: Vec<String>) -> Value {
    <[_; 1]>::try_from(audiences).map_or_else(Value::from, |[only]| only.into())
}

impl Wording {
    pub fn new(
        (client, grant): (&Client, Option<&Grant>),
        mapping: &Mapping<'_>,
        place: ClaimPlace,
        ruled: &Entitlements,
    ) -> Self {
        let own_id = client.definition.keycloak.service_account_id.filter(|_| grant.is_none());
        Self {
            mapped: mapping.claims(place, ruled),
            audiences: mapping.audiences(place).into_iter().collect(),
            azp: client.id.clone(),
            sid: grant.map(sid_of),
            sub: own_id.map(|it| it.to_string()),
        }
    }

    /// The protocol's claims go before any that a mapper has made.
    fn around(&self, own: impl Serialize, typ: &str) -> Claims {
        let mut claims = self.mapped.clone();
        if let Value::Object(own) = json!(own) {
            claims.extend(own);
        }
        claims.insert("typ".to_owned(), typ.into());
        claims.insert("azp".to_owned(), self.azp.as_str().into());
        for (name, value) in [("sid", &self.sid), ("session_state", &self.sid), ("sub", &self.sub)]
        {
            claims.extend(value.as_deref().map(|it| (name.to_owned(), it.into())));
        }
        claims
    }

    /// A token for one API keeps that audience, and names it as `resource` too.
    pub fn access_token(&self, own: impl Serialize, resource: Option<String>) -> Claims {
        let mut claims = self.around(own, "Bearer");
        match resource {
            Some(resource) => claims.insert("resource".to_owned(), resource.into()),
            None if self.audiences.is_empty() => None,
            None => claims.insert("aud".to_owned(), one_or_list(self.audiences.clone())),
        };
        claims
    }

    pub fn id_token(&self, own: impl Serialize) -> Claims {
        let others = self.audiences.iter().filter(|it| **it != self.azp);
        let audiences = [&self.azp].into_iter().chain(others).cloned().collect();
        let mut claims = self.around(own, "ID");
        claims.insert("aud".to_owned(), one_or_list(audiences));
        claims
    }
}

/// Gives a realm's access token the audience that it has for us.
pub(crate) fn restore_audience(claims: &mut Claims) {
    if claims.get("typ").is_some_and(|it| it == "Bearer") {
        let audience = claims.get("resource").or(claims.get("iss")).cloned();
        claims.insert("aud".to_owned(), audience.unwrap_or_default());
    }
}

/// As in Keycloak, only offline access goes on beyond the length of a session.
pub(crate) fn refresh_lifetime(
    cx: &Context,
    client: &Client,
    grant: &Grant,
    scopes: &Scopes,
) -> Duration {
    let KeycloakSettings { offline_seconds, idle_seconds, .. } = client.definition.keycloak;
    let [offline, idle] = [offline_seconds, idle_seconds]
        .map(|own| own.map_or(cx.refresh_token_lifetime(), |it| Duration::from_secs(it.into())));
    if scopes.contains(Scopes::OFFLINE_ACCESS) {
        return offline;
    }
    let session_left = (grant.auth_time + cx.session_lifetime()).since(cx.now());
    session_left.min(idle).min(cx.refresh_token_lifetime())
}

/// Adapters decode a refresh token. Ours stands where its signature would, and is all that we read.
pub(crate) fn wrap(
    cx: &Context,
    grant: &Grant,
    scopes: &Scopes,
    lifetime: Duration,
    token: &Secret,
) -> Secret {
    let issuer = cx.tenant.url.to_string();
    let claims = json!({
        "typ": if scopes.contains(Scopes::OFFLINE_ACCESS) { "Offline" } else { "Refresh" },
        "iss": issuer,
        "aud": issuer,
        "sub": grant.account,
        "azp": grant.client_id,
        "sid": sid_of(grant),
        "scope": scopes,
        "iat": cx.now().seconds(),
        "exp": (cx.now() + lifetime).seconds(),
    });
    let [header, claims] = [json!({ "alg": "HS256", "typ": "JWT" }), claims]
        .map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string()));
    format!("{header}.{claims}.{}", token.expose()).into()
}

pub(crate) fn unwrap(token: &Secret) -> Secret {
    token.expose().splitn(3, '.').nth(2).unwrap_or(token.expose()).into()
}
