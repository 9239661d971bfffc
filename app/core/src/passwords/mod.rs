//! Passwords: how strong one must be, and how it is hashed.

mod hasher;
mod pool;
mod replace;
mod stored;
mod strength;

use unicode_normalization::UnicodeNormalization;

pub use self::hasher::Hasher;
pub(crate) use self::hasher::Verdict;
pub use self::replace::{ReplaceError, Replacement, change, reset};
pub(crate) use self::replace::{change_in_place, hash_if_fit};
pub(crate) use self::stored::{Stored, Unusable};
pub(crate) use self::strength::problem_with;
pub use self::strength::{PasswordProblem, score};
use crate::Secret;

pub const MAX_BYTES: usize = 1024;

/// Keyboards differ in how they compose accents; the password is the same.
fn normalise(password: &Secret) -> String {
    password.expose().nfkc().collect()
}
