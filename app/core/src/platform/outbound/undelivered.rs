//! Why a message did not arrive, and when it is worth another try.

use std::time::Duration;

use reqwest::{Response, StatusCode, header};

use super::OutboundError;
use crate::platform::clock::DAY;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Retry {
    WithBackOff,
    After(Duration),
    Never,
}

#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
pub(crate) struct Undelivered {
    pub cause: String,
    pub retry: Retry,
}

impl Undelivered {
    pub fn because(cause: impl ToString) -> Self {
        Self { cause: cause.to_string(), retry: Retry::WithBackOff }
    }

    pub(super) fn check(response: &Response) -> Result<(), Self> {
        let status = response.status();
        let wait = response.headers().get(header::RETRY_AFTER);
        let retry = match wait.and_then(|wait| wait.to_str().ok()?.trim().parse().ok()) {
            _ if status.is_success() => return Ok(()),
            _ if status == StatusCode::GONE => Retry::Never,
            Some(seconds @ 1..) => Retry::After(Duration::from_secs(seconds).min(DAY)),
            _ => Retry::WithBackOff,
        };
        Err(Self { cause: format!("it answered {status}"), retry })
    }
}

impl From<OutboundError> for Undelivered {
    fn from(error: OutboundError) -> Self {
        Self::because(error)
    }
}
