//! The admin API's errors: `{error, message, field}`.

use axum::Json;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use postern_core::{AdminError, Fault};
use serde_json::json;

use crate::http::input::InputError;
use crate::http::openapi::Operation;
use crate::http::report_fault;

#[derive(Debug, thiserror::Error)]
pub enum ApiError {
    #[error(
        "Send an admin's bearer token or an API key of this tenant in the Authorization header."
    )]
    Unauthenticated,
    #[error("This API key lacks the scope {0}.")]
    OutOfScope(&'static str),
    #[error("This method is not allowed here; see the Allow header.")]
    WrongMethod,
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Admin(#[from] AdminError),
}

impl From<Fault> for ApiError {
    fn from(fault: Fault) -> Self {
        Self::Admin(fault.into())
    }
}

pub fn describe(operation: Operation) -> Operation {
    operation.answers("4XX", "error message field?").answers("503", "error message")
}

impl IntoResponse for ApiError {
    fn into_response(self) -> Response {
        let (status, code, field) = match &self {
            Self::Unauthenticated => (StatusCode::UNAUTHORIZED, "unauthenticated", None),
            Self::OutOfScope(_) | Self::Admin(AdminError::Forbidden(_)) => {
                (StatusCode::FORBIDDEN, "forbidden", None)
            }
            Self::WrongMethod => (StatusCode::METHOD_NOT_ALLOWED, "bad_request", None),
            Self::Input(error) => (error.status(), "bad_request", None),
            Self::Admin(AdminError::NotFound(_)) => (StatusCode::NOT_FOUND, "not_found", None),
            Self::Admin(AdminError::Conflict(_)) => (StatusCode::CONFLICT, "conflict", None),
            Self::Admin(AdminError::Invalid { field, .. }) => {
                (StatusCode::UNPROCESSABLE_ENTITY, "invalid", Some(field))
            }
            Self::Admin(AdminError::Fault(fault)) => {
                return report_fault(
                    fault,
                    Json(json!({ "error": "unavailable", "message": fault.for_caller() })),
                );
            }
        };
        let challenge =
            (status == StatusCode::UNAUTHORIZED).then_some([(header::WWW_AUTHENTICATE, "Bearer")]);
        (
            status,
            challenge,
            Json(json!({ "error": code, "message": self.to_string(), "field": field })),
        )
            .into_response()
    }
}
