//! How accounts are made, found and administered.

pub mod administer;
pub mod domain;
mod import;
pub mod invitations;
pub mod measures;
pub(super) mod reindex;
pub mod rescue;
pub mod search;
pub mod signup;

pub use self::import::{Import, import};
pub mod welcome;
