//! A tenant's record, as every [`Context`](crate::Context) holds it.

mod app_domain;
pub(crate) mod application;
mod attribute;
pub mod branding;
mod host;
mod lifetimes;
mod mail_server;
mod realm;
mod required_action;
mod required_sso;
mod rules;
mod webhook;

pub use self::app_domain::AppDomain;
pub use self::application::{Application, Webhooks};
pub(crate) use self::attribute::MAX_LIST_ITEMS;
pub use self::attribute::{Attribute, AttributeType, Declaration};
use self::branding::Branding;
pub use self::host::HostName;
pub use self::lifetimes::Lifetimes;
pub use self::mail_server::MailServer;
pub use self::realm::Realm;
pub use self::required_action::RequiredAction;
pub(crate) use self::required_sso::{RequiredProvider, RequiredSso, is_in};
pub use self::rules::{Method, SignupMode};
pub(crate) use self::rules::{OpenClients, Rules};
pub use self::webhook::Webhook;
pub(crate) use self::webhook::load;
use crate::PublicUrl;
use crate::platform::ids::TenantId;

pub const DEFAULT_SLUG: &str = "default";
const MAX_SLUG_LENGTH: usize = 50;

#[derive(Clone, Debug)]
pub struct Tenant {
    pub id: TenantId,
    pub slug: String,
    pub name: String,
    pub signup: SignupMode,
    pub rules: Rules,
    pub branding: Branding,
    /// Where its pages and APIs are, which is also its issuer. With a host of its own or a realm it has
    /// several such URLs, and this is the one that the request came to.
    pub url: PublicUrl,
    /// Its URL on the server's own host.
    pub shared_url: PublicUrl,
    pub host: Option<HostName>,
    pub realm: Option<Realm>,
    pub mail_server: Option<MailServer>,
    pub application: Application,
    /// Whether strangers may see the accounts that are listed.
    pub public_directory: bool,
    pub attributes: Vec<Attribute>,
    /// Without any, tokens have no `roles`, and nothing is looked up for them.
    pub(crate) has_roles: bool,
    /// Without any, nothing is looked up for them, and no page speaks of them.
    pub has_organizations: bool,
    pub(crate) required_sso: RequiredSso,
    pub(crate) webhooks: Vec<webhook::Webhook>,
}

impl Tenant {
    pub fn own_url(&self) -> Option<PublicUrl> {
        self.host.as_ref().map(|host| self.shared_url.at_host(host.as_str()))
    }

    /// Its URL at one of its hosts, by itself or as a realm. What it does not have is ignored.
    pub fn url_at(&self, at_own_host: bool, in_realm: bool) -> PublicUrl {
        let own = self.own_url().filter(|_| at_own_host);
        match (self.realm.as_ref().filter(|_| in_realm), own) {
            (Some(realm), Some(own)) => own.below(realm.path()),
            (Some(realm), None) => {
                self.shared_url.above(&format!("/t/{}", self.slug)).below(realm.path())
            }
            (None, own) => own.unwrap_or_else(|| self.shared_url.clone()),
        }
    }

    /// At its own host, if it has one.
    pub fn realm_url(&self) -> Option<PublicUrl> {
        self.realm.as_ref().map(|_| self.url_at(true, true))
    }

    /// Whether the request came to its realm, and so is answered as Keycloak would.
    pub fn is_in_realm(&self) -> bool {
        self.realm.as_ref().is_some_and(|realm| self.url.path().ends_with(realm.path()))
    }

    pub fn is_at_own_host(&self) -> bool {
        self.url.origin() != self.shared_url.origin()
    }

    /// Whether its own applications would take a token with this `aud` for one of AuthN's.
    pub(crate) fn is_app_audience(&self, audience: &str) -> bool {
        self.application
            .domains
            .iter()
            .any(|domain| domain.audience().eq_ignore_ascii_case(audience))
    }

    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name.trim()))
    }

    pub fn requires_sso_of(&self, email: &str) -> bool {
        self.required_sso.covers(email)
    }

    /// The first of the tenant's own domains that `url` is on.
    pub fn app_domain(&self, url: &url::Url) -> Option<&AppDomain> {
        self.application.domains.iter().find(|domain| domain.matches(url))
    }
}

/// The tenant's name in URLs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Slug(pub(crate) String);

impl Slug {
    pub fn default_tenant() -> Self {
        Self(DEFAULT_SLUG.to_owned())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl std::str::FromStr for Slug {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
        if !is_plain || !(1..=MAX_SLUG_LENGTH).contains(&text.len()) {
            return Err("a slug is 1 to 50 letters, digits and hyphens");
        }
        Ok(Self(text.to_ascii_lowercase()))
    }
}
