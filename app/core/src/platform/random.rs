//! Randomness, passed in like time.

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};

use crate::Secret;

pub trait Random: Send + Sync {
    fn fill(&self, bytes: &mut [u8]);
}

impl dyn Random + '_ {
    pub fn bytes<const N: usize>(&self) -> [u8; N] {
        let mut bytes = [0; N];
        self.fill(&mut bytes);
        bytes
    }

    /// 256 bits as 43 URL-safe characters.
    pub fn token(&self) -> Secret {
        BASE64_URL_SAFE_NO_PAD.encode(self.bytes::<32>()).into()
    }
}

/// A cryptographic generator seeded by the operating system.
pub struct SystemRandom;

impl Random for SystemRandom {
    fn fill(&self, bytes: &mut [u8]) {
        rand::fill(bytes);
    }
}
