//! The right to manage a tenant. Use cases ask for an [`Admin`], so a door cannot forget the check.

use crate::accounts::names::NameProblem;
use crate::accounts::{Account, Role};
use crate::audit::{Actor, Event};
use crate::clock::Timestamp;
use crate::ids::TenantId;
use crate::permissions::Holder;
use crate::sessions::SignedIn;
use crate::signin::issued::Issuer;
use crate::signin::throttle;
use crate::{Context, Fault, Permission, Secret, api_keys, tenants};

#[derive(Clone)]
pub struct Admin {
    pub(crate) cx: Context,
    actor: Actor,
    holders: Vec<Holder>,
    /// The tenant that gave the right, also while it is used in another.
    home: TenantId,
    /// When an API key expires.
    until: Option<Timestamp>,
}

/// What an application's own server sends to act as an admin.
#[derive(Clone, Debug)]
pub struct BackendCredentials {
    pub username: Secret,
    pub password: Secret,
}

/// Each message names the cause and, where there is one, the cure.
#[derive(Debug, thiserror::Error)]
pub enum AdminError {
    #[error("There is no such {0}.")]
    NotFound(&'static str),
    #[error("{0}")]
    Forbidden(&'static str),
    #[error("{message}")]
    Invalid { field: String, message: String },
    #[error("{0}")]
    Conflict(String),
    #[error(transparent)]
    Fault(#[from] Fault),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyRefusal {
    /// Or expired, or another tenant's.
    Unknown,
    OutOfScope,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PersonRefusal {
    Role,
    /// The session has not shown the account's present second factor.
    SecondFactor,
}

impl AdminError {
    /// A message that is written as part of a sentence is made into a whole one.
    pub fn invalid(field: impl Into<String>, message: impl Into<String>) -> Self {
        let message: String = message.into();
        let mut letters = message.trim_end_matches('.').chars();
        let first = letters.next().map(|letter| letter.to_ascii_uppercase());
        Self::Invalid {
            field: field.into(),
            message: first.into_iter().chain(letters).chain(['.']).collect(),
        }
    }

    /// About one entry of a list.
    pub(crate) fn unfit(field: &'static str, entry: &str, problem: &str) -> Self {
        Self::invalid(
            field,
            format!("“{}”: {problem}", entry.trim().chars().take(100).collect::<String>()),
        )
    }

    pub(crate) fn conflict(message: impl Into<String>) -> Self {
        Self::Conflict(message.into())
    }

    pub(crate) fn name(field: &'static str, problem: NameProblem) -> Self {
        let message = match problem {
            NameProblem::Missing => "This is needed.",
            NameProblem::Invalid if field == "email" => "Give an address like name@example.com.",
            NameProblem::Invalid if field == "username" => "Use 3 to 255 characters, without an @.",
            NameProblem::Invalid => "Use at most 255 characters on one line.",
            NameProblem::Taken => "This is taken already.",
            NameProblem::OtherDomain => "This domain is not in EMAIL_USERNAME_DOMAINS.",
        };
        Self::invalid(field, message)
    }
}

impl Admin {
    fn new(cx: &Context, actor: Actor, holders: Vec<Holder>) -> Self {
        Self { cx: cx.clone(), actor, holders, home: cx.tenant.id, until: None }
    }

    pub fn may(&self, permission: Permission) -> bool {
        self.holders.iter().any(|holder| permission.is_held_by(*holder))
            && (permission != Permission::ManageTenants
                || self.cx.tenant.slug == tenants::DEFAULT_SLUG)
    }

    pub(crate) fn require(&self, permission: Permission) -> Result<(), AdminError> {
        self.may(permission).then_some(()).ok_or(AdminError::Forbidden(permission.refusal()))
    }

    /// What it lacks in order to act on an account with this role, or to give the role.
    pub(crate) fn lacks_for(&self, role: Role) -> Option<Permission> {
        let needed = Permission::to_act_on(role)?;
        [Permission::ActOnAdmins, needed].into_iter().find(|permission| !self.may(*permission))
    }

    pub(crate) fn may_give(&self, role: Role) -> Result<(), AdminError> {
        self.lacks_for(role).map_or(Ok(()), |lacking| self.require(lacking))
    }

    pub fn may_act_on(&self, account: &Account) -> Result<(), AdminError> {
        self.may_give(account.role)
    }

    pub async fn from_api_key(
        cx: &Context,
        secret: &Secret,
        needed: Permission,
    ) -> Result<Result<Self, KeyRefusal>, Fault> {
        Ok(match api_keys::authenticate(cx, secret).await? {
            None => Err(KeyRefusal::Unknown),
            Some(key) if key.allows(needed) => {
                let holders = key.scopes.into_iter().map(Holder::Key).collect();
                Ok(Self { until: key.expires_at, ..Self::new(cx, Actor::ApiKey(key.id), holders) })
            }
            Some(_) => Err(KeyRefusal::OutOfScope),
        })
    }

    /// Wrong guesses count against the caller's address, as wrong passwords do.
    pub async fn from_backend_credentials(
        cx: &Context,
        given: &BackendCredentials,
        needed: Permission,
    ) -> Result<Option<Self>, Fault> {
        let Some(expected) = &cx.tenant.application.backend_credentials else { return Ok(None) };
        // Both are compared, so that the time does not show which one is wrong.
        let is_right =
            expected.username.matches(&given.username) & expected.password.matches(&given.password);
        throttle::on_shared_secret(cx, "backend", expected.password.expose(), is_right).await?;
        let backend = Self::new(cx, Actor::Backend, vec![Holder::Backend]);
        Ok((is_right && backend.may(needed)).then_some(backend))
    }

    /// The role is the one that the session has just read from the store.
    pub async fn from_person(
        cx: &Context,
        person: &SignedIn,
        needed: Permission,
    ) -> Result<Result<Self, PersonRefusal>, Fault> {
        let account = person.account();
        let admin = Self::with_role(cx, Actor::Account(account.id), account.role);
        Ok(if !admin.may(needed) {
            Err(PersonRefusal::Role)
        } else if !person.admitted.has_shown_present_factor(&mut cx.read()).await? {
            Err(PersonRefusal::SecondFactor)
        } else {
            Ok(admin)
        })
    }

    /// For someone whose session or `account-admin` token has been checked.
    pub(crate) fn with_role(cx: &Context, actor: Actor, role: Role) -> Self {
        Self::new(cx, actor, Holder::of(role).into_iter().collect())
    }

    /// Outside the core, only an [`Operator`](crate::Operator) can make one.
    pub(crate) fn operator(cx: &Context) -> Self {
        Self::new(cx, Actor::Operator, vec![Holder::Owner])
    }

    pub async fn in_tenant(&self, tenant: TenantId) -> Result<Option<Self>, Fault> {
        if tenant != self.cx.tenant.id && !self.may(Permission::ManageTenants) {
            return Ok(None);
        }
        Ok(tenants::named(&self.cx, tenant).await?.map(|cx| Self { cx, ..self.clone() }))
    }

    pub fn context(&self) -> &Context {
        &self.cx
    }

    /// For the links that it is handed.
    pub(crate) fn issuer(&self) -> Issuer {
        Issuer::new(&self.actor, self.home, self.until)
    }

    pub(crate) fn actor(&self) -> Actor {
        self.actor.clone()
    }

    pub(crate) fn event(&self, action: &'static str) -> Event {
        Event::new(action, self.actor())
    }
}
