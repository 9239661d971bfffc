//! What everything stands on: the store, time, ids, secrets, limits, and writing to the audit log and
//! the outbox. It imports no other floor.

pub mod audit;
pub(crate) mod cache;
pub mod clock;
pub(crate) mod context;
pub(crate) mod domains;
pub(crate) mod fault;
pub mod form_results;
pub(crate) mod form_state;
pub mod ids;
pub mod limits;
pub mod mail;
pub mod names;
pub mod outbound;
pub mod outbox;
pub mod paging;
pub mod picture;
pub mod policy;
pub(crate) mod public_url;
pub mod random;
pub mod redirect_uri;
pub mod scopes;
pub(crate) mod secret;
pub(crate) mod stats;
pub mod store;
pub mod tenant;
pub(crate) mod user_code;
pub(crate) mod vault;
