//! A provider's settings, which every API translates its own fields into.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use url::Url;

use super::{Invalid, Preset};
use crate::federation::saml::SamlConfig;
use crate::oauth::clients::parse_redirect_uri;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Protocol {
    Oidc,
    Oauth2,
    Saml,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ClientAuth {
    ClientSecretBasic,
    ClientSecretPost,
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum Attribute {
    Subject,
    Email,
    EmailVerified,
    Username,
    Name,
    FirstName,
    LastName,
    Picture,
    Groups,
}

/// Stored as JSON, so the default of a new field must suit old providers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default)]
pub struct Config {
    pub name: String,
    pub slug: String,
    pub preset: Option<Preset>,
    pub enabled: bool,
    /// Only fetches tokens for people who are signed in; nobody signs in through it.
    pub connect_only: bool,
    pub allow_signup: bool,
    pub trust_email_verified: bool,
    /// Its subject is the `externalId` that SCIM gives for the same person.
    pub link_by_external_id: bool,
    /// The provider asks for a second factor itself.
    pub trust_second_factor: bool,
    pub domains: Vec<String>,
    /// Addresses in `domains` can sign in in no other way, unless they are an owner's.
    pub require_sso: bool,
    pub force_authn: bool,
    /// Google's `hd` claim.
    pub hosted_domain: Option<String>,
    /// Microsoft's `tid` claim.
    pub allowed_tenants: Vec<String>,
    /// Paths into the claims or the profile. The first that is present wins.
    pub attribute_mapping: BTreeMap<Attribute, Vec<String>>,
    /// From the provider's groups to ours.
    pub group_mapping: BTreeMap<String, String>,
    pub clock_leeway_seconds: Option<u32>,
    /// Sessions and tokens end this long after their sign-in, so that the provider is asked again.
    pub max_session_seconds: Option<u32>,

    pub client_id: String,
    pub scopes: Vec<String>,
    /// Text and not a URL, because tokens are compared with it to the letter.
    pub issuer: Option<String>,
    pub authorization_endpoint: Option<Url>,
    pub token_endpoint: Option<Url>,
    pub userinfo_endpoint: Option<Url>,
    pub jwks_uri: Option<Url>,
    pub token_endpoint_auth_method: Option<ClientAuth>,
    pub response_mode: Option<String>,
    pub authorization_params: BTreeMap<String, String>,
    pub trusted_audiences: Vec<String>,
    /// The application's own pages that the provider may send people back to.
    pub redirect_uris: Vec<Url>,
    /// The same, for the API that has one such page for each provider.
    pub connect_redirect_uri: Option<Url>,
    /// Apple's, for minting client secrets from the private key.
    pub team_id: Option<String>,
    pub key_id: Option<String>,

    #[serde(flatten)]
    pub saml: SamlConfig,
}

/// Fields by the names above, and `client_secret`. Null or an empty text restores the default.
pub type Patch = Map<String, Value>;

impl Config {
    /// A preset whose token endpoint is overridden speaks OpenID Connect only if it is given keys.
    pub fn protocol(&self) -> Protocol {
        if self.saml.idp_sso_url.is_some() {
            return Protocol::Saml;
        }
        let preset_has_issuer = self.preset.is_some_and(|preset| preset.facts().issuer.is_some());
        match self.issuer.is_some()
            || (preset_has_issuer && (self.token_endpoint.is_none() || self.jwks_uri.is_some()))
        {
            true => Protocol::Oidc,
            false => Protocol::Oauth2,
        }
    }

    /// Whether it differs from `old` only in what cannot change who someone is taken for.
    pub(super) fn is_harmless_change_of(&self, old: &Self) -> bool {
        let Self {
            name,
            scopes,
            allow_signup,
            force_authn,
            group_mapping,
            max_session_seconds,
            ..
        } = self.clone();
        // Less would leave an owner no time to do anything.
        let max_session_seconds = if max_session_seconds.is_some_and(|it| it < 3600) {
            old.max_session_seconds
        } else {
            max_session_seconds
        };
        // Someone may have had a reason to disable it.
        let enabled = self.enabled && old.enabled;
        *self
            == Self {
                name,
                scopes,
                enabled,
                allow_signup,
                force_authn,
                group_mapping,
                max_session_seconds,
                ..old.clone()
            }
    }

    /// One that an earlier release took, and that no address can be in.
    pub fn mistyped_domain(&self) -> Option<&String> {
        self.domains.iter().find(|domain| !super::domains::is_fit(domain))
    }

    /// How far the provider's clock may be from ours.
    pub(crate) fn clock_leeway(&self) -> Duration {
        let usual = if self.protocol() == Protocol::Saml { 180 } else { 60 };
        Duration::from_secs(self.clock_leeway_seconds.unwrap_or(usual).into())
    }

    /// `None` if there is no URL to judge by.
    pub(super) fn preset_by_url(&self) -> Option<Option<Preset>> {
        let url = self
            .issuer
            .as_ref()
            .and_then(|issuer| issuer.parse().ok())
            .or(self.authorization_endpoint.clone())?;
        Some(url.host_str().and_then(Preset::of_host))
    }

    /// The parsed URL, if `redirect_uris` has it.
    pub fn listed_redirect_uri(&self, presented: &str) -> Option<Url> {
        parse_redirect_uri(presented).ok().filter(|url| self.redirect_uris.contains(url))
    }

    /// Takes one field at a time, so that an error can name it. Other names are ignored.
    pub(crate) fn patched(mut self, patch: &Patch) -> Result<Self, Invalid> {
        for (name, value) in patch {
            let Ok(Value::Object(mut fields)) = serde_json::to_value(&self) else { continue };
            let Some(old) = fields.remove(name) else { continue };
            fields.extend(leniently(name, &old, value.clone()).map(|value| (name.clone(), value)));
            self =
                serde_json::from_value(fields.into()).map_err(|error| Invalid::new(name, error))?;
        }
        Ok(self)
    }
}

/// Reads the forms that people and the five APIs write a value in. `None` is the default.
fn leniently(name: &str, old: &Value, value: Value) -> Option<Value> {
    let words = |text: &str| {
        text.split([',', ' ', '\n']).map(str::trim).filter(|word| !word.is_empty()).collect()
    };
    Some(match (old, value) {
        (_, Value::Null) => return None,
        (_, Value::String(text)) if text.trim().is_empty() => return None,
        (Value::Array(_), Value::String(text)) => words(&text),
        (Value::Bool(_), flag) => {
            match flag.as_str().map_or_else(|| flag.to_string(), str::to_ascii_lowercase).as_str() {
                "true" | "1" => true.into(),
                "false" | "0" => false.into(),
                _ => flag,
            }
        }
        (_, Value::String(text)) if name == "preset" || name.ends_with("_binding") => {
            text.trim().to_ascii_lowercase().into()
        }
        (_, Value::String(text)) => text.trim().into(),
        (_, Value::Object(paths)) if name == "attribute_mapping" => {
            let as_list = |paths: Value| if paths.is_string() { vec![paths].into() } else { paths };
            Value::Object(
                paths.into_iter().map(|(attribute, paths)| (attribute, as_list(paths))).collect(),
            )
        }
        (_, value) => value,
    })
}
