//! The code that a person copies from a device: eight consonants, which spell no word.

use serde::{Deserialize, Serialize};

use crate::Context;
use crate::platform::names;

const ALPHABET: &[u8; 20] = b"BCDFGHJKLMNPQRSTVWXZ";
const LENGTH: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UserCode(String);

impl UserCode {
    pub(crate) fn generate(cx: &Context) -> Self {
        // So much larger than the alphabet that the remainder has no bias to speak of.
        let letter = |_| ALPHABET.get((u64::from_le_bytes(cx.random().bytes()) % 20) as usize);
        Self((0..LENGTH).filter_map(letter).map(|letter| char::from(*letter)).collect())
    }

    /// In any case, with any separators.
    pub(crate) fn read(typed: &str) -> Self {
        Self(
            names::fold(typed)
                .chars()
                .filter(|c| c.is_alphanumeric())
                .collect::<String>()
                .to_uppercase(),
        )
    }

    pub(crate) fn fingerprint(&self, cx: &Context) -> Vec<u8> {
        cx.fingerprint("user code", &[&self.0])
    }
}

impl std::fmt::Display for UserCode {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (first, second) = self.0.split_at_checked(LENGTH / 2).unwrap_or((&self.0, ""));
        write!(formatter, "{first}-{second}")
    }
}
