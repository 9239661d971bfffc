//! `/oidc/register`

use axum::Json;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use postern_core::protocols::oauth::clients;

use super::error::OidcError;
use crate::http::visit::Visit;

pub async fn register(visit: Visit) -> Result<impl IntoResponse, OidcError> {
    let metadata = visit.json().await?.into();
    Ok((StatusCode::CREATED, Json(clients::register(&visit.cx, &metadata).await?)))
}
