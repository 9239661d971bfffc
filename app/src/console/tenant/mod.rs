//! The tenant's own settings.

pub mod branding;
pub mod mail;
pub mod policy;
pub mod signing_keys;
