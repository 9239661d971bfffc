//! GIN's errors: `{code, error, message, reasons}`.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use postern_core::Fault;
use postern_core::management::profiles::DirectoryError;
use postern_core::protocols::oauth::{ErrorCode, OAuthError};
use serde_json::{Map, Value, json};

use crate::http::input::InputError;
use crate::http::report_fault;

#[derive(Debug, thiserror::Error)]
pub enum GinError {
    #[error("This method is not allowed here; see the Allow header.")]
    WrongMethod,
    #[error(transparent)]
    OAuth(#[from] OAuthError),
    #[error(transparent)]
    Directory(#[from] DirectoryError),
    #[error(transparent)]
    Input(#[from] InputError),
}

impl GinError {
    pub fn field(name: &'static str, problem: &'static str) -> Self {
        DirectoryError::Invalid(vec![(name, problem)]).into()
    }
}

fn body(status: StatusCode, message: &str, reasons: &[(&str, &str)]) -> Json<Value> {
    let reasons: Map<_, _> =
        reasons.iter().map(|(field, reason)| ((*field).to_owned(), json!(reason))).collect();
    Json(
        json!({ "code": status.as_u16(), "error": status.canonical_reason(), "message": message, "reasons": reasons }),
    )
}

fn reply(status: StatusCode, message: &str, reasons: &[(&str, &str)]) -> Response {
    let challenge =
        (status == StatusCode::UNAUTHORIZED).then_some([(header::WWW_AUTHENTICATE, "Bearer")]);
    (status, challenge, body(status, message, reasons)).into_response()
}

fn fault(fault: &Fault) -> Response {
    let head = report_fault(fault, ()).into_parts().0;
    let body = body(head.status, fault.for_caller(), &[]);
    (head, body).into_response()
}

impl IntoResponse for GinError {
    fn into_response(self) -> Response {
        let message = self.to_string();
        match self {
            Self::WrongMethod => reply(StatusCode::METHOD_NOT_ALLOWED, &message, &[]),
            Self::Input(error) => reply(error.status(), &message, &[]),
            Self::OAuth(OAuthError::Fault(cause))
            | Self::Directory(DirectoryError::Fault(cause)) => fault(&cause),
            Self::OAuth(OAuthError::Denied(denial)) => {
                use ErrorCode::{InvalidClient, InvalidGrant, InvalidScope, UnauthorizedClient};
                let status = match denial.code {
                    InvalidClient | InvalidGrant | InvalidScope | UnauthorizedClient => {
                        StatusCode::UNAUTHORIZED
                    }
                    _ => StatusCode::BAD_REQUEST,
                };
                let reasons =
                    denial.parameter.as_deref().map(|name| (name, denial.description.as_str()));
                reply(status, &denial.referenced(), reasons.as_slice())
            }
            Self::Directory(DirectoryError::NotAllowed(_)) => {
                reply(StatusCode::UNAUTHORIZED, &message, &[])
            }
            Self::Directory(DirectoryError::NotFound(_)) => {
                reply(StatusCode::NOT_FOUND, &message, &[])
            }
            Self::Directory(DirectoryError::Conflict(_)) => {
                reply(StatusCode::CONFLICT, &message, &[])
            }
            Self::Directory(DirectoryError::Invalid(reasons)) => {
                reply(StatusCode::BAD_REQUEST, &message, &reasons)
            }
        }
    }
}
