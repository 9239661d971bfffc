//! What a person can be made to do as they sign in.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

// In the order in which they are asked for. Nobody answers for an account before they have shown that
// its email address is theirs.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    JsonSchema,
    strum::Display,
    strum::EnumString,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case", ascii_case_insensitive)]
pub enum RequiredAction {
    VerifyEmail,
    AcceptTerms,
    UpdateProfile,
}

impl RequiredAction {
    pub const ALL: [Self; 3] = [Self::VerifyEmail, Self::AcceptTerms, Self::UpdateProfile];

    /// Each once, in order.
    pub(crate) fn distinct(given: &[Self]) -> Vec<Self> {
        Self::ALL.into_iter().filter(|it| given.contains(it)).collect()
    }

    /// The same, without the one that a verified email address has no need of.
    pub(crate) fn open(given: &[Self], is_verified: bool) -> Vec<Self> {
        let mut open = Self::distinct(given);
        open.retain(|it| *it != Self::VerifyEmail || !is_verified);
        open
    }
}
