//! An action's answer: a list of things for Daptin's client to do.

use axum::Json;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use postern_core::Fault;
use postern_core::access::gate::{Refusal, SignInError};
use postern_core::protocols::federation::{Failed, Reason, SsoError};
use serde_json::{Value, json};

use crate::http::input::InputError;
use crate::http::report_fault;

pub type Reply = Result<Response, ActionError>;

fn entry(kind: &str, attributes: Value) -> Value {
    json!({ "ResponseType": kind, "Attributes": attributes })
}

pub fn store(key: &str, value: &str) -> Value {
    entry("client.store.set", json!({ "key": key, "value": value }))
}

pub fn cookie(key: &str, value: &str) -> Value {
    entry("client.cookie.set", json!({ "key": key, "value": format!("{value}; SameSite=Strict") }))
}

pub fn notify(kind: &str, title: &str, message: &str) -> Value {
    entry("client.notify", json!({ "type": kind, "title": title, "message": message }))
}

pub fn redirect(location: &str, delay: u32) -> Value {
    entry("client.redirect", json!({ "location": location, "delay": delay, "window": "self" }))
}

pub fn all<const N: usize>(entries: [Value; N]) -> Reply {
    Ok(Json(Value::from_iter(entries)).into_response())
}

pub enum ActionError {
    Refused(StatusCode, String),
    Fault(Fault),
}

impl ActionError {
    pub fn new(status: StatusCode, message: impl ToString) -> Self {
        Self::Refused(status, message.to_string())
    }
}

impl From<Fault> for ActionError {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<InputError> for ActionError {
    fn from(error: InputError) -> Self {
        Self::new(error.status(), error)
    }
}

impl From<SignInError> for ActionError {
    fn from(error: SignInError) -> Self {
        match error.into_refusal() {
            Ok(refusal) => {
                Self::new(StatusCode::UNAUTHORIZED, format!("Refused because {refusal}"))
            }
            Err(fault) => fault.into(),
        }
    }
}

impl From<SsoError> for ActionError {
    fn from(error: SsoError) -> Self {
        let Failed { reason, reference } = match error {
            SsoError::Failed(failed) => failed,
            SsoError::Fault(fault) => return fault.into(),
        };
        let (status, message) = match reason {
            // Daptin's clients look for these very words.
            Reason::DeadState
            | Reason::OtherBrowser
            | Reason::OtherProvider
            | Reason::OtherDoor => {
                return Self::new(StatusCode::BAD_REQUEST, "No ongoing authentication");
            }
            Reason::Refused(Refusal::Throttled { retry_after }) => {
                return Fault::RateLimited { retry_after }.into();
            }
            Reason::ProviderDisabled => (StatusCode::BAD_REQUEST, "The connection is disabled"),
            Reason::Cancelled => (StatusCode::BAD_REQUEST, "Access was denied at the provider"),
            Reason::Upstream | Reason::Logout => (
                StatusCode::BAD_REQUEST,
                "Failed to exchange code for token, or to read the profile",
            ),
            Reason::AccountExists(_) | Reason::AlreadyLinked => (
                StatusCode::FORBIDDEN,
                "An account has this email; sign in to it and link the provider",
            ),
            Reason::DomainNotAllowed(_)
            | Reason::SignupDisabled
            | Reason::NoAccount
            | Reason::Refused(_) => (StatusCode::FORBIDDEN, "This account may not sign in"),
        };
        Self::new(status, format!("{message} (reference {reference})"))
    }
}

impl IntoResponse for ActionError {
    fn into_response(self) -> Response {
        let failed = |message: &str| Json([notify("error", "failed", message)]);
        match self {
            Self::Refused(status, message) => (status, failed(&message)).into_response(),
            Self::Fault(fault) => report_fault(&fault, failed(fault.for_caller())),
        }
    }
}
