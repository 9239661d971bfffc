//! Reading the audit log.

mod read;
mod search;

pub use self::read::{Entry, own_history};
pub use self::search::{Filter, Named, export, search};
