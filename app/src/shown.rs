//! What a form showed. It comes back with the form, so that a page that was left open undoes
//! nobody's change.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use postern_core::Secret;

/// A digest of each field's value, by its name.
#[derive(Clone, Default)]
pub struct Shown(BTreeMap<String, String>);

/// Browsers rewrite line ends.
fn digest(value: &str) -> String {
    let lines: Vec<_> = value.trim().lines().collect();
    let digest = Secret::from(lines.join("\n")).digest();
    BASE64_URL_SAFE_NO_PAD.encode(digest.iter().take(9).copied().collect::<Vec<_>>())
}

impl Shown {
    /// The hidden field that carries it.
    pub const FIELD: &str = "shown";

    pub fn read(field: &str) -> Self {
        let pairs = field.split_whitespace().filter_map(|pair| pair.split_once(':'));
        Self(pairs.map(|(name, digest)| (name.to_owned(), digest.to_owned())).collect())
    }

    pub(crate) fn note(&mut self, name: &str, value: &str) {
        self.0.insert(name.to_owned(), digest(value));
    }

    /// False also for a field that the form did not show.
    pub fn had(&self, name: &str, value: &str) -> bool {
        self.0.get(name) == Some(&digest(value))
    }

    /// The fields that showed something else on an `earlier` page.
    pub(crate) fn changed_since(&self, earlier: &Self) -> impl Iterator<Item = &str> {
        let changed = self.0.iter().filter(|(name, digest)| earlier.0.get(*name) != Some(digest));
        changed.map(|(name, _)| name.as_str())
    }
}

impl std::fmt::Display for Shown {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.iter().try_for_each(|(name, digest)| write!(formatter, "{name}:{digest} "))
    }
}

/// A group of checkboxes as one value.
pub(crate) fn choices<'a>(chosen: impl Iterator<Item = &'a str>) -> String {
    let mut chosen: Vec<_> = chosen.filter(|value| !value.is_empty()).collect();
    chosen.sort_unstable();
    chosen.join(" ")
}
