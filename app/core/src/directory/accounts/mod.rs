//! Accounts: who they are and what state they are in.

mod create;
pub(crate) mod defaults;
mod notices;
mod profile;
pub(crate) mod store;

pub(crate) use self::create::NewAccount;
pub use self::create::{Problems, Registration};
pub(crate) use self::notices::{notify, write_to};
pub(crate) use self::profile::Affiliation;
pub use self::profile::Profile;
use crate::platform::clock::Timestamp;
use crate::platform::ids::AccountId;
use crate::platform::names;
use crate::platform::tenant::RequiredAction;
use crate::{Secret, Source};

#[derive(Clone, Debug)]
pub struct Account {
    pub id: AccountId,
    /// Counts up from 1 within the tenant.
    pub number: i64,
    pub username: String,
    pub email: Option<String>,
    pub email_verified: bool,
    email_verified_by: Option<Source>,
    email_distrusted: bool,
    email_assumed: bool,
    /// The one that they chose for their mail, or else last signed in with.
    pub language: Option<String>,
    pub language_chosen: bool,
    pub role: AdminRole,
    pub profile: Profile,
    /// Whether strangers may see it in the directory.
    pub listed: bool,
    pub(crate) password_hash: Option<Secret>,
    /// Goes up when the password changes, but not when the same password is hashed anew.
    pub(crate) password_version: i64,
    pub password_changed_at: Option<Timestamp>,
    pub password_expired: bool,
    /// The expired password is not enough to choose a new one: it takes a reset link.
    pub(crate) reset_only: bool,
    /// The same holds from this time on, when the key that set a temporary password expires.
    issuer_until: Option<Timestamp>,
    /// It needs one, whatever its tenant demands.
    pub require_second_factor: bool,
    /// To be done before its next sign-in is complete.
    pub required_actions: Vec<RequiredAction>,
    pub locked: bool,
    /// Each of these holds a lock.
    pub locked_by: Vec<Source>,
    pub archived: bool,
    pub last_login_at: Option<Timestamp>,
    pub(crate) last_active_at: Option<Timestamp>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl Account {
    pub fn has_password(&self) -> bool {
        self.password_hash.is_some()
    }

    /// Whether its expired password is enough to choose a new one.
    pub(crate) fn may_renew_password(&self, now: Timestamp) -> bool {
        !self.reset_only && self.issuer_until.is_none_or(|until| now < until)
    }

    pub fn verified_email(&self) -> Option<&str> {
        self.email.as_deref().filter(|_| self.email_verified)
    }

    /// Whether its email address counts as verified only because a provider is trusted for new accounts.
    pub fn has_assumed_email(&self) -> bool {
        self.email_verified && self.email_assumed
    }

    /// Verified, and not merely assumed to be. Only such an address decides what the account is given.
    pub fn vouched_email(&self) -> Option<&str> {
        self.verified_email().filter(|_| !self.email_assumed)
    }

    /// For a prediction of what holds once the person has typed their code.
    pub(crate) fn anticipate_verification(&mut self) {
        (self.email_verified, self.email_assumed) = (true, false);
    }

    pub fn email_verified_by(&self) -> Option<Source> {
        self.email_verified.then(|| self.email_verified_by.unwrap_or(Source::Unknown))
    }

    /// Whether its present email address was verified, by a provider that has since been deleted.
    pub(crate) fn lost_verification(&self) -> bool {
        !self.email_verified && self.email_verified_by.is_some()
    }

    /// Not folded: two email addresses that count as one name here can still be two mailboxes.
    pub(crate) fn has_email(&self, email: &str) -> bool {
        self.email.as_deref().is_some_and(|own| names::is_same_mailbox(own, email))
    }

    /// Whether the user name looks like an email address that the account has not verified.
    pub(crate) fn has_unverified_name(&self) -> bool {
        let name = names::fold(&self.username);
        name.contains('@') && self.verified_email().is_none_or(|own| names::fold(own) != name)
    }

    /// The email address that someone else may have used to make this account. For a link that
    /// Postern mailed, that is the account's email address. A link that was sent in another way may
    /// have gone to its user name, unless an admin, SCIM or an import has set the email address.
    pub(crate) fn unproved_email(&self, was_mailed: bool) -> Option<&str> {
        let is_self_made =
            matches!(self.email_verified_by(), None | Some(Source::Person | Source::Provider(_)));
        match !was_mailed && is_self_made && self.has_unverified_name() {
            true => Some(&self.username),
            false => self.email.as_deref().filter(|_| !self.has_proved_email()),
        }
    }

    /// Whether someone has vouched that this very account's holder has its email address.
    pub(crate) fn has_proved_email(&self) -> bool {
        self.email_verified_by().is_some_and(|source| source != Source::Domain)
            && !self.email_assumed
    }

    /// Where a recovery link may be sent.
    pub(crate) fn recovery_email(&self) -> Option<&str> {
        self.email.as_deref().filter(|_| self.email_verified || !self.email_distrusted)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EmailTrust {
    Verified(Source),
    /// It counts as verified, and proves nothing about who holds the account.
    Assumed(Source),
    /// It was set with a token, which an application or a thief may hold.
    Distrusted,
}

impl EmailTrust {
    pub fn verified_by(self) -> Option<Source> {
        match self {
            Self::Verified(source) | Self::Assumed(source) => Some(source),
            Self::Distrusted => None,
        }
    }

    pub fn is_assumed(self) -> bool {
        matches!(self, Self::Assumed(_))
    }
}

/// What an account may do in Postern itself.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    serde::Serialize,
    serde::Deserialize,
    schemars::JsonSchema,
    strum::Display,
    strum::EnumString,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum AdminRole {
    Owner,
    Admin,
    Auditor,
    HelpDesk,
    Member,
}

crate::platform::store::stored_as_text!(AdminRole);
