//! Moving in from Keycloak, and standing in for it.

mod brokers;
mod browsers;
mod import;
mod mail;
mod tokens;
mod users;
