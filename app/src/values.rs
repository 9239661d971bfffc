//! The fields of a form or a query.

use std::str::FromStr;

use postern_core::AdminError;
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Values(pub Vec<(String, String)>);

/// They may hold a secret.
impl std::fmt::Debug for Values {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("[values]")
    }
}

impl Values {
    pub(crate) fn all(&self, name: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// `None` if the form has no such field.
    pub(crate) fn get(&self, name: &str) -> Option<String> {
        self.all(name).next().map(str::to_owned)
    }

    pub(crate) fn text(&self, name: &str) -> String {
        self.get(name).unwrap_or_default()
    }

    /// A checkbox comes after a hidden `false` of the same name.
    pub(crate) fn flag(&self, name: &str) -> Option<bool> {
        self.all(name).last().map(|value| value == "true")
    }

    pub(crate) fn is_on(&self, name: &str) -> bool {
        self.flag(name) == Some(true)
    }

    fn split(&self, name: &str, at: fn(char) -> bool) -> Option<Vec<String>> {
        let parts = self
            .all(name)
            .flat_map(|text| text.split(at))
            .map(str::trim)
            .filter(|part| !part.is_empty());
        self.all(name).next().map(|_| parts.map(str::to_owned).collect())
    }

    pub(crate) fn lines(&self, name: &str) -> Option<Vec<String>> {
        self.split(name, |c| c == '\n' || c == '\r')
    }

    /// Also for a group of checkboxes.
    pub(crate) fn words(&self, name: &str) -> Option<Vec<String>> {
        self.split(name, |c| c.is_whitespace() || c == ',')
    }

    /// `None` if it is absent or blank.
    pub(crate) fn parsed<T: FromStr>(&self, name: &'static str) -> Result<Option<T>, AdminError> {
        let text = self.get(name).filter(|text| !text.trim().is_empty());
        text.map(|text| {
            text.trim().parse().map_err(|_| {
                AdminError::invalid(name, "This is not one of the values that it takes.")
            })
        })
        .transpose()
    }
}
