//! Each change to an account, written once. The pages, the APIs, SCIM, the console and the command
//! line all end here.
//!
//! A change takes a [`Permit`]. It ends what the change makes void, tells the holder and writes the
//! audit event, all in the caller's transaction. On an error, drop that transaction.

mod actions;
mod factors;
mod follow;
mod identities;
mod mirror;
mod names;
mod password;
mod permit;
mod standing;

pub(crate) use self::actions::{
    accept_terms, confirm_profile, require_actions, verify_by_code, waive_profile,
};
pub(crate) use self::factors::{
    Removal, add_factor, remove_factors, replace_recovery_codes, require_factor,
};
pub(crate) use self::follow::follow;
pub(crate) use self::identities::{link, reclaim, unlink};
pub(crate) use self::mirror::Mirroring;
pub(crate) use self::names::{NewNames, check_own_move, set_names, verify_with_domain};
pub(crate) use self::password::{expire_password, set_password};
pub(crate) use self::permit::{Permit, check_own_proof};
pub(crate) use self::standing::{archive, end_sessions, lock, set_role, unlock, unthrottle};
use crate::access::sessions::ProofError;
use crate::directory::factors::EnrolmentError;
use crate::directory::passwords::PasswordProblem;
use crate::platform::names::NameProblem;
use crate::{AdminError, Fault, Permission};

#[derive(Debug, thiserror::Error)]
pub enum ChangeError {
    #[error("The person has to sign in again.")]
    SignInAgain,
    #[error(
        "This is your own account, and you signed in a while ago. Sign out and in again first."
    )]
    OwnSignInTooOld,
    #[error("{}", .0.refusal())]
    Forbidden(Permission),
    #[error("There is no such account.")]
    NoAccount,
    #[error("The account has no such thing.")]
    NotFound,
    #[error("This account has no password.")]
    NoPassword,
    #[error("It is the last way to sign in.")]
    LastMethod,
    #[error("The tenant requires a second factor.")]
    LastFactor,
    #[error("This is the last owner. Make someone else an owner first.")]
    LastOwner,
    #[error("A directory provisions this account.")]
    Provisioned,
    #[error("A directory manages this.")]
    InDirectory,
    #[error("The password is not acceptable.")]
    Password(PasswordProblem),
    #[error("The user name is not acceptable.")]
    Username(NameProblem),
    #[error("The address is not acceptable.")]
    Email(NameProblem),
    #[error("The address is provisioned, or in a domain that requires single sign-on.")]
    ManagedEmail,
    #[error("The name is not acceptable.")]
    BadName,
    #[error("The code is wrong.")]
    WrongCode,
    #[error("The passkey's answer does not hold up.")]
    BadPasskey,
    #[error("The account has as many of these as it may.")]
    TooMany,
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl From<ProofError> for ChangeError {
    fn from(error: ProofError) -> Self {
        match error {
            ProofError::SignInAgain => Self::SignInAgain,
            ProofError::Fault(fault) => fault.into(),
        }
    }
}

impl From<EnrolmentError> for ChangeError {
    fn from(error: EnrolmentError) -> Self {
        match error {
            EnrolmentError::BadName => Self::BadName,
            EnrolmentError::WrongCode => Self::WrongCode,
            EnrolmentError::BadPasskey => Self::BadPasskey,
            EnrolmentError::TooMany => Self::TooMany,
            EnrolmentError::Fault(fault) => fault.into(),
        }
    }
}

impl From<ChangeError> for AdminError {
    fn from(error: ChangeError) -> Self {
        match error {
            ChangeError::NoAccount => Self::NotFound("account"),
            ChangeError::Forbidden(permission) => Self::Forbidden(permission.refusal()),
            ChangeError::Username(problem) => Self::name("username", problem),
            ChangeError::Email(problem) => Self::name("email", problem),
            ChangeError::Fault(fault) => fault.into(),
            other => Self::conflict(other.to_string()),
        }
    }
}
