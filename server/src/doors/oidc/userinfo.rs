//! `/oidc/userinfo`

use axum::body::Body;
use axum::http::Method;
use axum::http::request::Parts;
use axum::{Extension, Json};

use postern_core::Secret;
use postern_core::protocols::oauth::OAuthError;
use postern_core::protocols::oauth::userinfo::{self, PersonClaims};

use super::error::OidcError;
use crate::http::input::Fields;
use crate::http::{InTenant, credentials};

pub async fn claims(
    Extension(cx): InTenant,
    head: Parts,
    body: Body,
) -> Result<Json<PersonClaims>, OidcError> {
    let token = match credentials::access_token(&head) {
        None if head.method == Method::POST => Fields::from_form(&head.headers, body)
            .await?
            .get("access_token")
            .map(|token| Secret::from(token).into()),
        token => token,
    };
    let token = token.ok_or(OidcError::NoToken)?;
    match userinfo::userinfo(&cx, &token).await {
        Err(OAuthError::Denied(denial)) => Err(OidcError::Unauthorized(denial)),
        other => Ok(Json(other?)),
    }
}
