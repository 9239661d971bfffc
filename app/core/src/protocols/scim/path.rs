//! An attribute's path, such as `name.givenName`, with or without its schema in front.

use serde_json::Value;

use super::schema::ENTERPRISE;
use super::{Kind, member};

/// The names to follow. An extension's URN is one name.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Path(pub Vec<String>);

impl Path {
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        if text.eq_ignore_ascii_case(ENTERPRISE) {
            return Some(Self(vec![ENTERPRISE.to_owned()]));
        }
        let (urn, rest) = text.rsplit_once(':').unwrap_or(("", text));
        // Entra names the manager without its schema.
        let is_manager = urn.is_empty()
            && rest.split('.').next().is_some_and(|name| name.eq_ignore_ascii_case("manager"));
        let urn = if is_manager { ENTERPRISE } else { urn };
        let is_core =
            urn.is_empty() || Kind::ALL.iter().any(|kind| kind.urn().eq_ignore_ascii_case(urn));
        let is_name = |name: &str| {
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "$-_".contains(c))
        };
        let names = (!is_core).then_some(urn).into_iter().chain(rest.split('.'));
        rest.split('.').all(is_name).then(|| Self(names.map(str::to_owned).collect()))
    }

    pub fn is(&self, name: &str) -> bool {
        matches!(self.0.as_slice(), [only] if only.eq_ignore_ascii_case(name))
    }

    pub fn starts_with(&self, name: &str) -> bool {
        self.0.first().is_some_and(|first| first.eq_ignore_ascii_case(name))
    }

    /// Every value that it leads to, through lists too.
    pub fn values<'a>(&self, resource: &'a Value) -> Vec<&'a Value> {
        self.0.iter().fold(vec![resource], |found, name| {
            let members = found.into_iter().filter_map(|value| member(value.as_object()?, name));
            members
                .flat_map(|value| {
                    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice)
                })
                .collect()
        })
    }
}
