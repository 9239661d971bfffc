//! How long a tenant's sessions and tokens last.

use std::time::Duration;

use serde::{Deserialize, Serialize};

const YEAR: u32 = 366 * 24 * 60 * 60;

/// Each `None` stands for the server's setting. Stored as JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Lifetimes {
    pub session_seconds: Option<u32>,
    pub access_token_seconds: Option<u32>,
    pub refresh_token_seconds: Option<u32>,
}

impl Lifetimes {
    /// Retired signing keys stay published for at least this long.
    pub(crate) const LONGEST_ACCESS_TOKEN: Duration = Duration::from_secs(24 * 60 * 60);

    /// Takes the values that a change gives, of which 0 goes back to the server's setting.
    pub(crate) fn changed(self, change: Self) -> Self {
        let over = |new: Option<u32>, old| new.map_or(old, |new| (new > 0).then_some(new));
        Self {
            session_seconds: over(change.session_seconds, self.session_seconds),
            access_token_seconds: over(change.access_token_seconds, self.access_token_seconds),
            refresh_token_seconds: over(change.refresh_token_seconds, self.refresh_token_seconds),
        }
    }

    /// The first field that is out of range, and its range. A session has to be long enough for an
    /// admin to undo the setting.
    pub fn problem(self) -> Option<(&'static str, String)> {
        let longest_access = Self::LONGEST_ACCESS_TOKEN.as_secs() as u32;
        let fields = [
            ("session_seconds", self.session_seconds, 300, YEAR),
            ("access_token_seconds", self.access_token_seconds, 30, longest_access),
            ("refresh_token_seconds", self.refresh_token_seconds, 60, 10 * YEAR),
        ];
        fields.into_iter().find_map(|(field, value, least, most)| {
            value.filter(|value| *value != 0 && !(least..=most).contains(value))?;
            Some((field, format!("give {least} to {most} seconds, or 0 for the server's setting")))
        })
    }
}
