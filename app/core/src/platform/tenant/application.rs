//! How a tenant's own application is tied in: the rules for its names, and where it is told things.

use std::time::Duration;

use super::AppDomain;
use crate::Secret;
use crate::platform::names::{self, NameProblem};

/// The default tenant's comes from the operator's settings.
#[derive(Clone, Debug, Default)]
pub struct Application {
    pub domains: Vec<AppDomain>,
    pub backend_credentials: Option<BackendCredentials>,
    pub signup_disabled: bool,
    pub username_is_email: bool,
    /// With `username_is_email`, the only domains allowed, if any are listed.
    pub email_domains: Vec<String>,
    pub password_change_ends_sessions: bool,
    pub webhooks: Webhooks,
    /// An RSA key in PEM that signs in place of the rotating ones.
    pub signing_key: Option<Secret>,
}

/// URLs are secrets because they may hold credentials.
#[derive(Clone, Debug, Default)]
pub struct Webhooks {
    pub password_reset: Option<Secret>,
    pub passwordless: Option<Secret>,
    pub password_changed: Option<Secret>,
    /// In hexadecimal.
    pub signing_key: Option<Secret>,
    pub reset_token_lifetime: Duration,
    pub passwordless_token_lifetime: Duration,
}

impl Application {
    /// The trimmed name, if a person may choose it.
    pub(crate) fn username<'a>(&self, name: &'a str) -> Result<&'a str, NameProblem> {
        match self.username_is_email {
            true => self.email(name).map_err(|_| NameProblem::Invalid),
            false => names::username(name),
        }
    }

    pub(crate) fn email<'a>(&self, email: &'a str) -> Result<&'a str, NameProblem> {
        let email = names::email(email)?;
        // Not folded: a look-alike of an allowed domain is another domain.
        let domain = email.rsplit('@').next().unwrap_or_default().to_lowercase();
        let is_restricted = self.username_is_email && !self.email_domains.is_empty();
        match is_restricted
            && !self.email_domains.iter().any(|allowed| allowed.to_lowercase() == domain)
        {
            true => Err(NameProblem::OtherDomain),
            false => Ok(email),
        }
    }
}

/// What an application's own server sends to act as an admin.
#[derive(Clone, Debug)]
pub struct BackendCredentials {
    pub username: Secret,
    pub password: Secret,
}
