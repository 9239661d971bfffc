//! One entry under `clients`, and the rules for clients that describe themselves.

use anyhow::Result;
use postern_core::apply::Origin;
use postern_core::oauth::clients::{
    ClientDraft, Definition, parse_grant_type, parse_key_set, parse_keys_url, parse_open_scope,
    parse_redirect_uri, parse_web_url,
};
use postern_core::oauth::forward_auth::parse_site;
use postern_core::oauth::{Scopes, parse_resource};
use postern_core::tenants::OpenClientsChange;
use serde::Deserialize;
use toml::Spanned;

use super::reader::{Reader, Text, as_is, display_name};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ClientEntry {
    pub id: Text,
    name: Option<Text>,
    /// Any value, because the parser's complaint about a wrong type would quote it.
    secret: Option<Spanned<toml::Value>>,
    #[serde(default)]
    redirect_uris: Vec<Text>,
    grant_types: Option<Vec<Text>>,
    scopes: Option<Vec<Text>>,
    #[serde(default)]
    preapproved_scopes: Vec<Text>,
    #[serde(default)]
    blocked_scopes: Vec<Text>,
    signing_algorithm: Option<Text>,
    #[serde(default)]
    allowed_groups: Vec<Text>,
    #[serde(default)]
    require_second_factor: bool,
    #[serde(default)]
    verified_email_only: bool,
    max_session_seconds: Option<u32>,
    #[serde(default)]
    post_logout_redirect_uris: Vec<Text>,
    backchannel_logout_uri: Option<Text>,
    #[serde(default)]
    allowed_origins: Vec<Text>,
    #[serde(default)]
    implicit_in_query: bool,
    #[serde(default)]
    reuse_refresh_tokens: bool,
    #[serde(default)]
    resources: Vec<Text>,
    jwks: Option<Text>,
    jwks_uri: Option<Text>,
    #[serde(default)]
    require_pushed_requests: bool,
    #[serde(default)]
    require_dpop: bool,
    #[serde(default)]
    sites: Vec<Text>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OpenClientsEntry {
    registration: Option<bool>,
    metadata_documents: Option<bool>,
    scopes: Option<Vec<Text>>,
    resources: Option<Vec<Text>>,
}

impl OpenClientsEntry {
    pub fn read(&self, reader: &Reader<'_>) -> Result<OpenClientsChange> {
        Ok(OpenClientsChange {
            registration: self.registration,
            metadata_documents: self.metadata_documents,
            scopes: self
                .scopes
                .as_deref()
                .map(|texts| reader.parse_all(texts, parse_open_scope))
                .transpose()?,
            resources: self
                .resources
                .as_deref()
                .map(|texts| reader.parse_all(texts, parse_resource))
                .transpose()?,
        })
    }
}

impl ClientEntry {
    pub fn read(&self, reader: &Reader<'_>) -> Result<(ClientDraft, Origin)> {
        let scopes = |texts: &[Text]| {
            reader.parse_all(texts, as_is).map(|scopes| Scopes::parse(&scopes.join(" ")))
        };
        let id = reader.parse(&self.id, as_is)?;
        let secret = self.secret.as_ref().map(|secret| match secret.get_ref().as_str() {
            Some(text) => reader.expand(text, &secret.span()),
            None => Err(reader.error(secret.span(), "put the secret in quotes")),
        });
        // Not quoted back, as it may be a private key.
        let key_set = |text: &Text| {
            parse_key_set(&reader.parse(text, as_is)?)
                .map_err(|problem| reader.error(text.span(), problem))
        };
        let usual = Definition::usual(&id);
        let definition = Definition {
            name: reader.parse(self.name.as_ref().unwrap_or(&self.id), display_name)?,
            redirect_uris: reader.parse_all(&self.redirect_uris, parse_redirect_uri)?,
            grant_types: match &self.grant_types {
                Some(texts) => reader.parse_all(texts, parse_grant_type)?,
                None if self.sites.is_empty() => usual.grant_types,
                None => Vec::new(),
            },
            scopes: self.scopes.as_deref().map_or(Ok(usual.scopes), scopes)?,
            preapproved_scopes: scopes(&self.preapproved_scopes)?,
            blocked_scopes: scopes(&self.blocked_scopes)?,
            signing_algorithm: match &self.signing_algorithm {
                Some(text) => {
                    reader.parse(text, |text| text.parse().map_err(|_| "use RS256 or ES256"))?
                }
                None => Default::default(),
            },
            allowed_groups: reader.parse_all(&self.allowed_groups, display_name)?,
            require_second_factor: self.require_second_factor,
            verified_email_only: self.verified_email_only,
            max_session_seconds: self.max_session_seconds.filter(|seconds| *seconds > 0),
            post_logout_redirect_uris: reader
                .parse_all(&self.post_logout_redirect_uris, parse_redirect_uri)?,
            backchannel_logout_uri: self
                .backchannel_logout_uri
                .as_ref()
                .map(|uri| reader.parse(uri, parse_web_url))
                .transpose()?,
            allowed_origins: reader.parse_all(&self.allowed_origins, parse_web_url)?,
            implicit_in_query: self.implicit_in_query,
            reuse_refresh_tokens: self.reuse_refresh_tokens,
            resources: reader.parse_all(&self.resources, parse_resource)?,
            jwks: self.jwks.as_ref().map(key_set).transpose()?,
            jwks_uri: self
                .jwks_uri
                .as_ref()
                .map(|uri| reader.parse(uri, parse_keys_url))
                .transpose()?,
            require_pushed_requests: self.require_pushed_requests,
            require_dpop: self.require_dpop,
            sites: reader.parse_all(&self.sites, parse_site)?,
        };
        let fields = self
            .secret
            .iter()
            .map(|secret| ("secret".to_owned(), reader.place(secret.span())))
            .collect();
        ClientDraft::new(id.clone(), secret.transpose()?.map(Into::into), definition)
            .map(|draft| (draft, Origin { entry: reader.place(self.id.span()), fields }))
            .map_err(|problem| reader.error(self.id.span(), format!("client `{id}`: {problem}")))
    }
}
