//! Accounts as other people and applications see and change them.

mod read;
mod update;
mod viewer;

pub use self::read::{Entry, get, search};
pub use self::update::{Changes, Text, change_password, update};
pub use self::viewer::Viewer;
use crate::Fault;
use crate::access::changes::ChangeError;

#[derive(Debug, thiserror::Error)]
pub enum DirectoryError {
    /// Says what the caller would need.
    #[error("{0}")]
    NotAllowed(String),
    #[error("There is no such {0}.")]
    NotFound(&'static str),
    /// Fields, each with what is wrong with it.
    #[error("One or more fields are not acceptable.")]
    Invalid(Vec<(&'static str, &'static str)>),
    #[error("{0}")]
    Conflict(&'static str),
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl DirectoryError {
    pub(crate) fn field(name: &'static str, problem: &'static str) -> Self {
        Self::Invalid(vec![(name, problem)])
    }
}

impl From<ChangeError> for DirectoryError {
    fn from(error: ChangeError) -> Self {
        match error {
            ChangeError::Fault(fault) => fault.into(),
            ChangeError::NoAccount => Self::NotFound("account"),
            ChangeError::Username(_) | ChangeError::Email(_) => {
                Self::field("email", "Another account has this address.")
            }
            ChangeError::ManagedEmail => Self::field(
                "email",
                "Only an admin can change an address that is provisioned, or to or from a domain that requires single sign-on.",
            ),
            ChangeError::SignInAgain => Self::NotAllowed(
                "This needs a new sign-in, with the account's second factor if it has one."
                    .to_owned(),
            ),
            other => Self::NotAllowed(other.to_string()),
        }
    }
}
