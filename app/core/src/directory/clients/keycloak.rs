//! What a client is told at its tenant's realm, where tokens and assertions are as Keycloak's.

use std::collections::BTreeMap;
use std::sync::LazyLock;
use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_with::skip_serializing_none;

use crate::platform::ids::AccountId;

/// The settings that count only in a tenant that has a realm. The table replaces the earlier one.
#[skip_serializing_none]
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct KeycloakSettings {
    /// What makes its claims or SAML attributes. Without the key, it gets Keycloak's usual ones.
    pub mappers: Option<Vec<Mapper>>,
    /// The only roles that it is told of, besides its own, each as `editor` or `wiki/editor`. Without the key,
    /// it is told of all.
    pub role_scope: Option<Vec<String>>,
    /// For each of these scopes, the roles of which a person needs one to be given it.
    pub scope_roles: Option<BTreeMap<String, Vec<String>>>,
    /// The `sub` of the tokens with which it acts for itself. By default that is its id.
    pub service_account_id: Option<AccountId>,
    /// Whether it may leave out PKCE. Without the key, only a client with a secret or keys may.
    pub pkce_optional: Option<bool>,
    /// The lifetime of its access tokens, in place of the tenant's.
    pub access_token_seconds: Option<u32>,
    /// How long its refresh tokens for `offline_access` may go unused.
    pub offline_seconds: Option<u32>,
    /// The same for its other refresh tokens, if that is less than the tenant allows.
    pub idle_seconds: Option<u32>,
    /// SAML: the name under `/protocol/saml/clients/` at which a sign-in begins.
    pub launch_name: Option<String>,
    /// SAML: the format of NameID for a request that names none.
    pub usual_name_id: Option<String>,
}

/// Makes one claim, or adds to one.
#[skip_serializing_none]
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Mapper {
    /// Where its value comes from.
    pub from: MapperSource,
    /// The claim's name. In a token a dot nests, unless a backslash is before it. For `client_roles`,
    /// `{client}` stands for the role's client.
    pub claim: Option<String>,
    /// The attribute's name, the constant, the audience or the role. For `client_roles`, the only client.
    pub value: Option<String>,
    /// It is put before each role.
    pub prefix: Option<String>,
    /// It counts only with this scope.
    pub scope: Option<String>,
    /// The type of its value, if that is not a text.
    #[serde(rename = "type")]
    pub kind: Option<ClaimType>,
    /// The claim is a list of all values, and not the first one.
    pub list: Option<bool>,
    /// Where the claim goes. Without the key, it goes everywhere.
    pub tokens: Option<Vec<ClaimPlace>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, strum::Display)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum MapperSource {
    Id,
    Username,
    Email,
    EmailVerified,
    Name,
    FirstName,
    LastName,
    Attribute,
    Groups,
    GroupPaths,
    RealmRoles,
    ClientRoles,
    Organization,
    Constant,
    CallerAddress,
    ServiceClientId,
    Audience,
    RoleAudiences,
    FixedRole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ClaimType {
    Number,
    Boolean,
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum ClaimPlace {
    Access,
    Id,
    Userinfo,
}

impl Mapper {
    pub fn new(from: MapperSource, claim: &str) -> Self {
        Self {
            from,
            claim: Some(claim.to_owned()).filter(|it| !it.is_empty()),
            value: None,
            prefix: None,
            scope: None,
            kind: None,
            list: None,
            tokens: None,
        }
    }

    /// Those of Keycloak's scopes `profile`, `email` and `roles`.
    pub(crate) fn usual() -> &'static [Self] {
        use MapperSource::*;
        static USUAL: LazyLock<Vec<Mapper>> = LazyLock::new(|| {
            let with = |scope: &str, from, claim| Mapper {
                scope: Some(scope.to_owned()),
                ..Mapper::new(from, claim)
            };
            let for_access = |from, claim| Mapper {
                tokens: Some(vec![ClaimPlace::Access]),
                list: Some(true),
                ..Mapper::new(from, claim)
            };
            vec![
                with("profile", Username, "preferred_username"),
                with("profile", Name, "name"),
                with("profile", FirstName, "given_name"),
                with("profile", LastName, "family_name"),
                with("email", Email, "email"),
                with("email", EmailVerified, "email_verified"),
                for_access(RealmRoles, "realm_access.roles"),
                for_access(ClientRoles, "resource_access.{client}.roles"),
                for_access(RoleAudiences, ""),
            ]
        });
        &USUAL
    }
}

impl KeycloakSettings {
    pub fn mappers(&self) -> &[Mapper] {
        self.mappers.as_deref().unwrap_or(Mapper::usual())
    }

    pub(crate) fn limits_refresh_tokens(&self) -> bool {
        self.idle_seconds.or(self.offline_seconds).is_some()
    }

    pub(crate) fn access_token_lifetime(&self) -> Option<Duration> {
        self.access_token_seconds.map(|seconds| Duration::from_secs(seconds.into()))
    }
}
