//! Provisioning by SCIM 2.0 (RFC 7643 and 7644).
//!
//! What a client says about a person or a group is kept as a document, and an account or a group
//! follows from it. SCIM sees only what it has provisioned. Otherwise a directory would take
//! someone who signed up under a colleague's name for that colleague.

mod filter;
mod groups;
#[cfg(any(test, feature = "invariants"))]
pub(crate) mod invariant;
mod patch;
mod path;
mod read;
pub mod schema;
mod store;
mod users;
mod write;

use serde_json::{Map, Value};

pub use self::read::{Found, MAX_RESULTS, Projection, Search, count, get, search};
pub(crate) use self::store::{account_by_external_id, document_of, forget_account};
pub use self::write::{create, delete, modify, replace};
use crate::changes::ChangeError;
use crate::{AdminError, Fault};

pub type Document = Map<String, Value>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString)]
pub enum Kind {
    User,
    Group,
}

crate::store::stored_as_text!(Kind);

/// The `scimType` of an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "camelCase")]
pub enum Flaw {
    InvalidFilter,
    InvalidPath,
    InvalidSyntax,
    InvalidValue,
    Mutability,
    NoTarget,
    Uniqueness,
}

#[derive(Debug, thiserror::Error)]
pub enum ScimError {
    #[error("{1}")]
    Flawed(Flaw, String),
    #[error(transparent)]
    Admin(#[from] AdminError),
}

impl From<Fault> for ScimError {
    fn from(fault: Fault) -> Self {
        Self::Admin(fault.into())
    }
}

impl From<ChangeError> for ScimError {
    fn from(error: ChangeError) -> Self {
        Self::Admin(error.into())
    }
}

impl Flaw {
    pub fn because(self, detail: impl Into<String>) -> ScimError {
        ScimError::Flawed(self, detail.into())
    }
}

/// Names compare without case everywhere in SCIM.
pub fn member<'a>(object: &'a Document, name: &str) -> Option<&'a Value> {
    object
        .iter()
        .find(|(key, value)| key.eq_ignore_ascii_case(name) && !value.is_null())
        .map(|(_, value)| value)
}

fn text<'a>(object: &'a Document, name: &str) -> Option<&'a str> {
    object.get(name)?.as_str()
}
