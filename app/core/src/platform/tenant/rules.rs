//! How a tenant's people may join and sign in.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Lifetimes, RequiredAction};
use crate::platform::scopes::Scopes;

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::Display,
    strum::EnumString,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum SignupMode {
    Open,
    Invitation,
    Closed,
}

/// A first factor.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::Display,
    strum::EnumString,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum Method {
    Password,
    Passkey,
    /// A link or a code.
    Email,
    Providers,
}

impl Method {
    pub const ALL: [Self; 4] = [Self::Password, Self::Passkey, Self::Email, Self::Providers];
}

/// Stored as JSON. The defaults are what a tenant starts with.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Rules {
    pub(crate) methods_off: Vec<Method>,
    pub(crate) invitations_off: bool,
    pub require_second_factor: bool,
    pub require_verified_email: bool,
    pub open_clients: OpenClients,
    /// Whether members may skip the second step on a device that they trust.
    pub trusted_devices: bool,
    pub new_device_mail_off: bool,
    pub people_create_organizations: bool,
    pub lifetimes: Lifetimes,
    pub recovery_off: bool,
    /// What each new account is given, by name.
    pub default_roles: Vec<String>,
    pub default_groups: Vec<String>,
    pub default_actions: Vec<RequiredAction>,
}

impl Rules {
    pub fn allow(&self, method: Method) -> bool {
        !self.methods_off.contains(&method)
    }

    pub(crate) fn signup(&self, is_open: bool) -> SignupMode {
        match (is_open, self.invitations_off) {
            (true, _) => SignupMode::Open,
            (false, false) => SignupMode::Invitation,
            (false, true) => SignupMode::Closed,
        }
    }

    pub(crate) fn verifies_newcomers(&self) -> bool {
        self.require_verified_email || self.default_actions.contains(&RequiredAction::VerifyEmail)
    }

    pub fn methods(&self) -> Vec<Method> {
        Method::ALL.into_iter().filter(|method| self.allow(*method)).collect()
    }
}

/// A tenant's rules for clients that describe themselves. Stored as JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct OpenClients {
    pub registration: bool,
    pub metadata_documents: bool,
    pub scopes: Scopes,
    pub resources: Vec<String>,
}

impl Default for OpenClients {
    fn default() -> Self {
        let scopes = Scopes::parse("openid profile email offline_access");
        Self { registration: false, metadata_documents: false, scopes, resources: Vec::new() }
    }
}
