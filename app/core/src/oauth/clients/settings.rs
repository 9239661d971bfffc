//! A client's settings as an admin writes them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::Url;

use super::{Definition, GrantType, parse_key_set, parse_keys_url, parse_redirect_uri};
use crate::AdminError;
use crate::accounts::names;
use crate::oauth::forward_auth::parse_site;
use crate::oauth::{Scopes, parse_resource};

/// What is left out stays as it is, or for a new client has its default.
#[derive(Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct ClientSettings {
    pub name: Option<String>,
    pub redirect_uris: Option<Vec<String>>,
    pub grant_types: Option<Vec<String>>,
    pub scopes: Option<Vec<String>>,
    pub preapproved_scopes: Option<Vec<String>>,
    pub blocked_scopes: Option<Vec<String>>,
    /// RS256 or ES256.
    pub signing_algorithm: Option<String>,
    pub allowed_groups: Option<Vec<String>>,
    pub require_second_factor: Option<bool>,
    /// It is told no address that is not verified, also not as a user name.
    pub verified_email_only: Option<bool>,
    /// Its tokens end this long after the sign-in. 0 removes the limit.
    pub max_session_seconds: Option<u32>,
    pub post_logout_redirect_uris: Option<Vec<String>>,
    /// An empty one removes it.
    pub backchannel_logout_uri: Option<String>,
    pub allowed_origins: Option<Vec<String>>,
    pub implicit_in_query: Option<bool>,
    pub reuse_refresh_tokens: Option<bool>,
    /// The APIs that it may ask tokens for.
    pub resources: Option<Vec<String>>,
    /// Its public keys as JSON text, for `private_key_jwt`. An empty one removes them.
    pub jwks: Option<String>,
    pub jwks_uri: Option<String>,
    pub require_pushed_requests: Option<bool>,
    pub require_dpop: Option<bool>,
    /// Origins to guard with forward auth.
    pub sites: Option<Vec<String>>,
}

const MAX_ENTRIES: usize = 100;

pub fn parse_grant_type(text: &str) -> Result<GrantType, &'static str> {
    text.parse().or_else(|_| text.replace('-', "_").parse()).map_err(|_| {
        "the grant types are authorization_code, refresh_token, implicit, password, client_credentials, device_code and token_exchange"
    })
}

pub fn parse_web_url(text: &str) -> Result<Url, &'static str> {
    let is_plain = |url: &Url| {
        url.fragment().is_none() && url.username().is_empty() && url.password().is_none()
    };
    let url = Url::parse(text)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https") && is_plain(url));
    url.ok_or("it must be an http or https URL without credentials or a fragment")
}

fn parse_name(text: &str) -> Result<String, &'static str> {
    names::for_display(text).map_err(|_| "a name is 1 to 255 characters on one line")
}

fn one<T>(
    field: &'static str,
    text: &str,
    parse: impl Fn(&str) -> Result<T, &'static str>,
) -> Result<T, AdminError> {
    let parsed =
        if text.len() > 2000 { Err("it is longer than 2,000 bytes") } else { parse(text.trim()) };
    parsed.map_err(|problem| AdminError::unfit(field, text, problem))
}

fn removable(
    field: &'static str,
    new: Option<String>,
    old: Option<Url>,
    parse: fn(&str) -> Result<Url, &'static str>,
) -> Result<Option<Url>, AdminError> {
    new.map_or(Ok(old), |text| {
        (!text.trim().is_empty()).then(|| one(field, &text, parse)).transpose()
    })
}

pub(crate) fn list<T>(
    field: &'static str,
    new: Option<Vec<String>>,
    old: Vec<T>,
    parse: impl Fn(&str) -> Result<T, &'static str>,
) -> Result<Vec<T>, AdminError> {
    match new {
        None => Ok(old),
        Some(texts) if texts.len() > MAX_ENTRIES => {
            Err(AdminError::invalid(field, "List at most 100."))
        }
        Some(texts) => texts.iter().map(|text| one(field, text, &parse)).collect(),
    }
}

impl Definition {
    /// A web application that signs people in.
    pub fn usual(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            grant_types: vec![GrantType::AuthorizationCode, GrantType::RefreshToken],
            scopes: Scopes::parse("openid profile email groups"),
            ..Self::default()
        }
    }
}

impl ClientSettings {
    pub(super) fn over(self, old: Definition) -> Result<Definition, AdminError> {
        let scopes = |field, new, old: Scopes| {
            let texts =
                list(field, new, old.iter().map(Into::into).collect(), |text| Ok(text.to_owned()))?;
            Ok::<_, AdminError>(Scopes::parse(&texts.join(" ")))
        };
        let sites = list("sites", self.sites, old.sites, parse_site)?;
        let usual_grant_types = if sites.is_empty() { old.grant_types } else { Vec::new() };
        Ok(Definition {
            sites,
            resources: list("resources", self.resources, old.resources, parse_resource)?,
            // Not quoted back, as it may be a private key.
            jwks: match self.jwks {
                Some(text) if text.trim().is_empty() => None,
                Some(text) => Some(
                    parse_key_set(&text).map_err(|problem| AdminError::invalid("jwks", problem))?,
                ),
                None => old.jwks,
            },
            jwks_uri: removable("jwks_uri", self.jwks_uri, old.jwks_uri, parse_keys_url)?,
            require_pushed_requests: self
                .require_pushed_requests
                .unwrap_or(old.require_pushed_requests),
            require_dpop: self.require_dpop.unwrap_or(old.require_dpop),
            name: one("name", &self.name.unwrap_or(old.name), parse_name)?,
            redirect_uris: list(
                "redirect_uris",
                self.redirect_uris,
                old.redirect_uris,
                parse_redirect_uri,
            )?,
            grant_types: list(
                "grant_types",
                self.grant_types,
                usual_grant_types,
                parse_grant_type,
            )?,
            scopes: scopes("scopes", self.scopes, old.scopes)?,
            preapproved_scopes: scopes(
                "preapproved_scopes",
                self.preapproved_scopes,
                old.preapproved_scopes,
            )?,
            blocked_scopes: scopes("blocked_scopes", self.blocked_scopes, old.blocked_scopes)?,
            signing_algorithm: match self.signing_algorithm {
                Some(text) => one("signing_algorithm", &text, |text| {
                    text.parse().map_err(|_| "use RS256 or ES256")
                })?,
                None => old.signing_algorithm,
            },
            allowed_groups: list(
                "allowed_groups",
                self.allowed_groups,
                old.allowed_groups,
                parse_name,
            )?,
            require_second_factor: self.require_second_factor.unwrap_or(old.require_second_factor),
            verified_email_only: self.verified_email_only.unwrap_or(old.verified_email_only),
            max_session_seconds: self
                .max_session_seconds
                .or(old.max_session_seconds)
                .filter(|seconds| *seconds > 0),
            post_logout_redirect_uris: list(
                "post_logout_redirect_uris",
                self.post_logout_redirect_uris,
                old.post_logout_redirect_uris,
                parse_redirect_uri,
            )?,
            backchannel_logout_uri: removable(
                "backchannel_logout_uri",
                self.backchannel_logout_uri,
                old.backchannel_logout_uri,
                parse_web_url,
            )?,
            allowed_origins: list(
                "allowed_origins",
                self.allowed_origins,
                old.allowed_origins,
                parse_web_url,
            )?,
            implicit_in_query: self.implicit_in_query.unwrap_or(old.implicit_in_query),
            reuse_refresh_tokens: self.reuse_refresh_tokens.unwrap_or(old.reuse_refresh_tokens),
        })
    }
}

impl From<&Definition> for ClientSettings {
    fn from(definition: &Definition) -> Self {
        fn texts(items: impl IntoIterator<Item = impl ToString>) -> Option<Vec<String>> {
            Some(items.into_iter().map(|item| item.to_string()).collect())
        }
        Self {
            name: Some(definition.name.clone()),
            redirect_uris: texts(&definition.redirect_uris),
            grant_types: texts(&definition.grant_types),
            scopes: texts(definition.scopes.iter()),
            preapproved_scopes: texts(definition.preapproved_scopes.iter()),
            blocked_scopes: texts(definition.blocked_scopes.iter()),
            signing_algorithm: Some(definition.signing_algorithm.to_string()),
            allowed_groups: texts(&definition.allowed_groups),
            require_second_factor: Some(definition.require_second_factor),
            verified_email_only: Some(definition.verified_email_only),
            max_session_seconds: definition.max_session_seconds,
            post_logout_redirect_uris: texts(&definition.post_logout_redirect_uris),
            backchannel_logout_uri: definition.backchannel_logout_uri.as_ref().map(Url::to_string),
            allowed_origins: texts(&definition.allowed_origins),
            implicit_in_query: Some(definition.implicit_in_query),
            reuse_refresh_tokens: Some(definition.reuse_refresh_tokens),
            resources: texts(&definition.resources),
            jwks: definition.jwks.clone(),
            jwks_uri: definition.jwks_uri.as_ref().map(Url::to_string),
            require_pushed_requests: Some(definition.require_pushed_requests),
            require_dpop: Some(definition.require_dpop),
            sites: texts(definition.sites.iter().map(|site| site.origin().ascii_serialization())),
        }
    }
}
