//! A provider's settings, which every API translates its own fields into.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use url::Url;

use super::LdapConfig;
use super::kind::KindFields;
use super::{Invalid, Kind, OAuthConfig, Patch, Preset, Protocol, SamlConfig, patch};
use crate::platform::domains;
use crate::platform::redirect_uri::parse_redirect_uri;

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

#[derive(schemars::JsonSchema)]
#[schemars(inline, untagged)]
#[expect(dead_code, reason = "a patch may have either, and only the schema says so")]
enum Paths {
    One(String),
    Several(Vec<String>),
}

// Stored as JSON, so the default of a new field must suit old providers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, schemars::JsonSchema)]
#[serde(default)]
pub struct Config {
    /// The name on the sign-in button. A provider without a preset needs one.
    pub name: String,
    /// The name in its URLs.
    pub slug: String,
    /// Its name at the tenant's realm: in `kc_idp_hint`, and in its callback `/broker/{alias}/endpoint`. With
    /// one, a SAML provider knows Postern by the realm's URLs. Without, the slug is used.
    pub keycloak_alias: Option<String>,
    /// The slug of the organization that it belongs to. It is then not listed on the sign-in page, and
    /// opens only accounts in that organization's proved domains. Once set, it cannot be changed.
    pub organization: Option<String>,
    /// Whether it is in use.
    pub enabled: bool,
    /// It only fetches tokens for people who are signed in, through the Daptin API. Nobody signs in through
    /// it.
    pub connect_only: bool,
    /// Someone who has no account gets one at their first sign-in. For LDAP it is on by default.
    pub allow_signup: bool,
    /// Postern believes it when it says that an email address is verified. Such an address links to an
    /// account that has verified it too.
    pub trust_email_verified: bool,
    /// An account that it creates starts with a verified email address, unless it says that the address
    /// is not verified. This opens no account that exists.
    pub trust_new_emails: bool,
    /// It speaks for its `domains`: an email address there counts as verified unless it says otherwise, and
    /// opens the account that has it, even one that never verified it. This needs `trust_email_verified`.
    pub trust_domains: bool,
    /// An account's email address follows when it changes at the provider. This needs
    /// `trust_email_verified`.
    pub follow_email: bool,
    /// Links an account that SCIM has provisioned, if its `externalId` is the provider's subject.
    pub link_by_external_id: bool,
    /// The provider asks for a second factor itself, so Postern does not ask for the account's.
    pub trust_second_factor: bool,
    /// The only domains that email addresses may have, such as `example.com`. An address that is said to be
    /// unverified is then refused, and a preset that is open to everyone must say that it is verified.
    pub domains: Vec<String>,
    /// People with an email address in `domains` can sign in in no other way, unless they are owners.
    pub require_sso: bool,
    /// The provider is always asked for a fresh sign-in.
    pub force_authn: bool,
    /// For Google: the `hd` claim that is required.
    pub hosted_domain: Option<String>,
    /// For Microsoft: the `tid` claims that are allowed.
    pub allowed_tenants: Vec<String>,
    /// Where to find `subject`, `email`, `email_verified`, `username`, `name`, `first_name`, `last_name`,
    /// `picture` and `groups` in what the provider sends. Each is a path such as `emails[0].value`, or a
    /// list of paths in which the first one present wins.
    #[schemars(with = "BTreeMap<Attribute, Paths>")]
    pub attribute_mapping: BTreeMap<Attribute, Vec<String>>,
    /// From the provider's groups to yours. The memberships that it gives follow at each sign-in, and go
    /// when their mapping does. Those from other sources are left alone.
    pub group_mapping: BTreeMap<String, String>,
    /// From the provider's groups to your roles, each as `editor` or `wiki/editor`. They follow at each
    /// sign-in, as groups do.
    pub role_mapping: BTreeMap<String, String>,
    /// For each of your own attributes that it fills in, the path in what the provider sends, or the name
    /// of a SAML or LDAP attribute.
    pub attributes: BTreeMap<String, String>,
    /// Splits groups that arrive as one text, such as `dev,ops`.
    pub groups_separator: Option<String>,
    /// How far the provider's clock may be from Postern's. It is 60 by default, or 180 for SAML, and at
    /// most 600.
    pub clock_leeway_seconds: Option<u32>,
    /// Sessions and tokens end this long after their sign-in, so that the provider is asked again. Unset or
    /// 0, there is no limit.
    pub max_session_seconds: Option<u32>,
    /// Pages of your application at which a sign-in through one of the JSON APIs may end.
    pub redirect_uris: Vec<Url>,
    /// Your page to which the Daptin API returns people after this provider.
    pub connect_redirect_uri: Option<Url>,

    // A row names its kind in a column of its own.
    #[serde(flatten, skip_deserializing)]
    #[schemars(with = "KindFields", !skip_deserializing)]
    pub kind: Kind,
}

impl Config {
    /// What a new provider starts from.
    pub(crate) fn asked_for(patch: &Patch) -> Self {
        let kind = Kind::asked_for(patch);
        Self { allow_signup: matches!(kind, Kind::Ldap(_)), kind, ..Self::default() }
    }

    pub fn alias(&self) -> &str {
        self.keycloak_alias.as_deref().unwrap_or(&self.slug)
    }

    pub fn protocol(&self) -> Protocol {
        match &self.kind {
            Kind::OAuth(oauth) if oauth.is_oidc() => Protocol::Oidc,
            Kind::OAuth(_) => Protocol::Oauth2,
            Kind::Saml(_) => Protocol::Saml,
            Kind::Ldap(_) => Protocol::Ldap,
        }
    }

    pub fn oauth(&self) -> Option<&OAuthConfig> {
        let Kind::OAuth(oauth) = &self.kind else { return None };
        Some(oauth)
    }

    pub fn saml(&self) -> Option<&SamlConfig> {
        let Kind::Saml(saml) = &self.kind else { return None };
        Some(saml)
    }

    pub fn ldap(&self) -> Option<&LdapConfig> {
        let Kind::Ldap(ldap) = &self.kind else { return None };
        Some(ldap)
    }

    pub fn preset(&self) -> Option<Preset> {
        self.oauth()?.preset
    }

    /// Whether it differs from `old` only in settings that cannot change which account a person
    /// signs in to.
    pub(crate) fn is_harmless_change_of(&self, old: &Self) -> bool {
        let Self {
            name,
            allow_signup,
            force_authn,
            group_mapping,
            role_mapping,
            attributes,
            max_session_seconds,
            ..
        } = self.clone();
        // A shorter session would leave an owner no time to do anything, so it is not harmless.
        let max_session_seconds = if max_session_seconds.is_some_and(|it| it < 3600) {
            old.max_session_seconds
        } else {
            max_session_seconds
        };
        // Disabling is harmless. Enabling is not, since someone may have had a reason to disable
        // it.
        let enabled = self.enabled && old.enabled;
        let mut kind = old.kind.clone();
        if let (Kind::OAuth(oauth), Some(new)) = (&mut kind, self.oauth()) {
            oauth.scopes.clone_from(&new.scopes);
        }
        *self
            == Self {
                name,
                kind,
                enabled,
                allow_signup,
                force_authn,
                group_mapping,
                role_mapping,
                attributes,
                max_session_seconds,
                ..old.clone()
            }
    }

    /// A domain that an earlier release accepted, and that no email address can be in.
    pub fn mistyped_domain(&self) -> Option<&String> {
        self.domains.iter().find(|domain| !domains::is_fit(domain))
    }

    /// How far the provider's clock may be from ours.
    pub(crate) fn clock_leeway(&self) -> Duration {
        let usual = match self.kind {
            Kind::OAuth(_) | Kind::Ldap(_) => 60,
            Kind::Saml(_) => 180,
        };
        Duration::from_secs(self.clock_leeway_seconds.unwrap_or(usual).into())
    }

    /// The parsed URL, if `redirect_uris` has it.
    pub fn listed_redirect_uri(&self, presented: &str) -> Option<Url> {
        parse_redirect_uri(presented).ok().filter(|url| self.redirect_uris.contains(url))
    }

    pub(crate) fn patched(mut self, patch: &Patch) -> Result<Self, Invalid> {
        let kind = std::mem::take(&mut self.kind).patched(patch)?;
        Ok(Self { kind, ..patch::apply(self, patch)? })
    }
}
