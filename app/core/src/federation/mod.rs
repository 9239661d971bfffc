//! Signing in through another provider. One engine serves every door: one table of providers,
//! one kind of flow, one table of identities and one linking policy.

mod failure;
pub mod flow;
pub mod identities;
mod linking;
mod metadata;
mod metrics;
pub(crate) mod owners;
pub mod providers;
pub mod realms;
pub mod routing;
pub mod saml;
pub mod tokens;
pub mod trace;
pub(crate) mod upstream;

pub use self::failure::{Failed, Failure, Reason, SsoError};
pub use self::metadata::{Metadata, public_metadata};
pub(crate) use self::metrics::Metrics;
pub use self::metrics::gather_metrics;
pub use self::upstream::Endpoints;
