//! Errors that name their place in the file.

use crate::directory::providers::ProviderError;
use crate::{AdminError, Fault};

/// Where an entry and each of its fields stand, for an error to name.
pub struct Origin {
    pub entry: String,
    pub fields: Vec<(String, String)>,
}

#[derive(Debug, thiserror::Error)]
pub enum ApplyError {
    #[error("{0}")]
    Unfit(String),
    #[error(transparent)]
    Fault(#[from] Fault),
}

impl Origin {
    pub(super) fn blame(&self, field: &str, problem: &str) -> ApplyError {
        let place = self
            .fields
            .iter()
            .find(|(name, _)| name == field)
            .map_or(&self.entry, |(_, place)| place);
        ApplyError::Unfit(format!("{place}: `{field}`: {problem}"))
    }

    pub(super) fn locate(&self, error: AdminError) -> ApplyError {
        match error {
            AdminError::Invalid { field, message } => {
                self.blame(&field, message.trim_end_matches('.'))
            }
            AdminError::Fault(fault) => fault.into(),
            other => ApplyError::Unfit(format!("{}: {other}", self.entry)),
        }
    }

    pub(super) fn explain(&self, error: ProviderError) -> ApplyError {
        match error {
            ProviderError::Invalid(invalid) => self.blame(&invalid.field, &invalid.problem),
            ProviderError::NotFound => self.blame("slug", "the provider has just been deleted"),
            ProviderError::Fault(fault) => fault.into(),
        }
    }
}
