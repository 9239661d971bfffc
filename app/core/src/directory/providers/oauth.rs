//! The part of a provider's settings that is about OAuth 2 and OpenID Connect.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use url::Url;

use super::Preset;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ClientAuth {
    ClientSecretBasic,
    ClientSecretPost,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default)]
pub struct OAuthConfig {
    pub preset: Option<Preset>,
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
    /// Off only for a provider that refuses a `code_verifier`.
    pub pkce: bool,
    /// Off only for a provider that returns no nonce.
    pub nonce: bool,
    /// Apple's, for minting client secrets from the private key.
    pub team_id: Option<String>,
    pub key_id: Option<String>,
}

impl Default for OAuthConfig {
    fn default() -> Self {
        Self {
            preset: None,
            client_id: String::new(),
            scopes: Vec::new(),
            issuer: None,
            authorization_endpoint: None,
            token_endpoint: None,
            userinfo_endpoint: None,
            jwks_uri: None,
            token_endpoint_auth_method: None,
            response_mode: None,
            authorization_params: BTreeMap::new(),
            trusted_audiences: Vec::new(),
            pkce: true,
            nonce: true,
            team_id: None,
            key_id: None,
        }
    }
}

impl OAuthConfig {
    pub(crate) fn uses_pkce(&self) -> bool {
        self.pkce && self.preset != Some(Preset::Linkedin)
    }

    pub(crate) fn needs_nonce(&self) -> bool {
        self.nonce && self.preset != Some(Preset::Linkedin)
    }

    /// A preset whose token endpoint is overridden speaks OpenID Connect only if it is given keys.
    pub fn is_oidc(&self) -> bool {
        let preset_has_issuer = self.preset.is_some_and(|preset| preset.facts().issuer.is_some());
        self.issuer.is_some()
            || (preset_has_issuer && (self.token_endpoint.is_none() || self.jwks_uri.is_some()))
    }

    /// `None` if there is no URL to judge by.
    pub(crate) fn preset_by_url(&self) -> Option<Option<Preset>> {
        let url = self
            .issuer
            .as_ref()
            .and_then(|issuer| issuer.parse().ok())
            .or(self.authorization_endpoint.clone())?;
        Some(url.host_str().and_then(Preset::of_host))
    }
}
