//! The part of a provider's settings that is about SAML.

use serde::{Deserialize, Serialize};
use url::Url;

use super::Provider;

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Binding {
    #[default]
    Redirect,
    Post,
}

impl Binding {
    pub(crate) fn urn(self) -> &'static str {
        match self {
            Self::Redirect => "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect",
            Self::Post => "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST",
        }
    }
}

/// Metadata is not kept: it is reduced to the `idp_` fields when it is read.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default)]
pub struct SamlConfig {
    pub entity_id: Option<String>,
    pub acs_url: Option<Url>,
    pub slo_url: Option<Url>,
    pub sp_certificate: Option<String>,
    pub sp_certificate_expires_at: Option<String>,

    pub idp_metadata_url: Option<Url>,
    /// PEM. With it, metadata counts only if it is signed by this certificate.
    pub idp_metadata_certificate: Option<String>,
    pub idp_entity_id: Option<String>,
    pub idp_sso_url: Option<Url>,
    pub idp_sso_binding: Binding,
    pub idp_slo_url: Option<Url>,
    /// Where answers to its logout requests go, if not to `idp_slo_url`.
    pub idp_slo_response_url: Option<Url>,
    pub idp_slo_binding: Binding,
    /// PEM. There are several during a rollover.
    pub idp_certificate: Option<String>,

    pub want_assertions_signed: bool,
    pub want_response_signed: bool,
    pub sign_requests: bool,
    pub allow_sha1: bool,
    /// Signing out here is not passed on to the provider.
    pub local_logout_only: bool,
    pub allow_idp_initiated: bool,
    /// An application's login URL, at which a sign-in that the provider began ends.
    pub idp_initiated_url: Option<Url>,
}

/// A provider that is known to speak SAML.
#[derive(Clone, Copy)]
pub(crate) struct SamlProvider<'a> {
    pub provider: &'a Provider,
    pub saml: &'a SamlConfig,
}

impl std::ops::Deref for SamlProvider<'_> {
    type Target = Provider;

    fn deref(&self) -> &Provider {
        self.provider
    }
}

impl Provider {
    pub(crate) fn as_saml(&self) -> Option<SamlProvider<'_>> {
        self.config.saml().map(|saml| SamlProvider { provider: self, saml })
    }
}
