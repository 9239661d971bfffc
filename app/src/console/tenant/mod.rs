//! The tenant's own settings.

pub mod branding;
pub mod policy;
pub mod signing_keys;
