//! The conversation with an OAuth 2 or OpenID Connect provider.

mod client;
pub(crate) mod discovery;
mod http;
mod id_token;
#[cfg(any(test, feature = "invariants"))]
pub(crate) mod invariant;
mod jws;
mod path;
mod person;
mod profile;

pub(crate) use self::client::{Client, UpstreamTokens, apple_key};
pub(crate) use self::discovery::{probe, public_endpoints};
pub(crate) use self::http::{get_bytes, within_time};
pub(crate) use self::person::Person;
pub(crate) use self::profile::identify;

pub(crate) type Claims = serde_json::Map<String, serde_json::Value>;
