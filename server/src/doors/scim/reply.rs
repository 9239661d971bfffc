//! SCIM's envelopes.

use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use postern_core::management::provisioning::Found;
use postern_core::protocols::scim::{Flaw, ScimError};
use postern_core::{AdminError, Fault};
use serde_json::{Value, json};

use crate::http::input::InputError;
use crate::http::report_fault;

pub const MEDIA_TYPE: &str = "application/scim+json";

pub type Reply = Result<Response, Refusal>;

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("Send an API key of this tenant as a bearer token.")]
    Unauthenticated,
    #[error("This method is not allowed here; see the Allow header.")]
    WrongMethod,
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Scim(#[from] ScimError),
}

impl From<AdminError> for Refusal {
    fn from(error: AdminError) -> Self {
        Self::Scim(error.into())
    }
}

impl From<Fault> for Refusal {
    fn from(fault: Fault) -> Self {
        Self::Scim(fault.into())
    }
}

pub fn one(resource: &Value) -> Response {
    ([(header::CONTENT_TYPE, MEDIA_TYPE)], resource.to_string()).into_response()
}

pub fn list(Found { total, start_index, resources }: Found) -> Response {
    one(&json!({
        "schemas": ["urn:ietf:params:scim:api:messages:2.0:ListResponse"],
        "totalResults": total,
        "startIndex": start_index,
        "itemsPerPage": resources.len(),
        "Resources": resources,
    }))
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let mut detail = self.to_string();
        let (mut response, flaw) = match self {
            Self::Unauthenticated => (
                (StatusCode::UNAUTHORIZED, [(header::WWW_AUTHENTICATE, "Bearer")]).into_response(),
                None,
            ),
            Self::WrongMethod => (StatusCode::METHOD_NOT_ALLOWED.into_response(), None),
            Self::Input(error) => (
                error.status().into_response(),
                matches!(error, InputError::Malformed(_)).then_some(Flaw::InvalidSyntax),
            ),
            Self::Scim(ScimError::Flawed(Flaw::Uniqueness, _)) => {
                (StatusCode::CONFLICT.into_response(), Some(Flaw::Uniqueness))
            }
            Self::Scim(ScimError::Flawed(flaw, _)) => {
                (StatusCode::BAD_REQUEST.into_response(), Some(flaw))
            }
            Self::Scim(ScimError::Admin(error)) => match error {
                AdminError::NotFound(_) => (StatusCode::NOT_FOUND.into_response(), None),
                AdminError::Forbidden(_) | AdminError::Conflict(_) => {
                    (StatusCode::FORBIDDEN.into_response(), None)
                }
                AdminError::Invalid { field, message } => {
                    detail = format!("{field}: {message}");
                    (StatusCode::BAD_REQUEST.into_response(), Some(Flaw::InvalidValue))
                }
                AdminError::Fault(fault) => {
                    detail = fault.for_caller().to_owned();
                    (report_fault(&fault, ()), None)
                }
            },
        };
        let fields = [
            ("schemas", json!(["urn:ietf:params:scim:api:messages:2.0:Error"])),
            ("status", json!(response.status().as_str())),
            ("detail", json!(detail)),
        ];
        let (head, body) = one(&fields
            .into_iter()
            .chain(flaw.map(|it| ("scimType", json!(<&str>::from(it)))))
            .collect())
        .into_parts();
        response.headers_mut().extend(head.headers);
        response.map(|_| body)
    }
}
