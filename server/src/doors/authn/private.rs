//! The application's server, calling a private route.

use axum::extract::{FromRequestParts, RawPathParams};
use axum::http::request::Parts;
use postern_core::Rejection;
use postern_core::access::admin::api_keys;
use postern_core::access::changes::ChangeError;
use postern_core::{Admin, BackendCredentials, Permission};

use super::reply::AuthnError;
use crate::http::credentials;

/// Marks requests that came in on the port that has no private routes.
#[derive(Clone)]
pub struct PublicPort;

pub struct Backend(pub Admin);

/// Whoever may read the metrics.
pub struct Monitor(pub Admin);

async fn authorise(head: &Parts, needed: Permission) -> Result<Admin, AuthnError> {
    let (Some(cx), None) = (head.extensions.get(), head.extensions.get::<PublicPort>()) else {
        return Err(AuthnError::NO_ROUTE);
    };
    let basic = credentials::basic(&head.headers);
    // AuthN's client libraries can send only Basic credentials, so a key may be the password.
    let token =
        credentials::bearer(&head.headers).or(basic.as_ref().map(|(_, password)| password.clone()));
    if let Some(key) = token.filter(api_keys::is_api_key)
        && let Some(admin) = Rejection::as_none(Admin::from_api_key(cx, &key, needed).await)?
    {
        return Ok(admin);
    }
    let (username, password) = basic.ok_or(AuthnError::NotBackend)?;
    let given = BackendCredentials { username: username.into(), password };
    Admin::from_backend_credentials(cx, &given, needed).await?.ok_or(AuthnError::NotBackend)
}

impl<S: Send + Sync> FromRequestParts<S> for Backend {
    type Rejection = AuthnError;

    async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, AuthnError> {
        authorise(head, Permission::UseAuthnRoutes).await.map(Self)
    }
}

impl<S: Send + Sync> FromRequestParts<S> for Monitor {
    type Rejection = AuthnError;

    async fn from_request_parts(head: &mut Parts, _: &S) -> Result<Self, AuthnError> {
        authorise(head, Permission::ReadMetrics).await.map(Self)
    }
}

/// The account's number in the path.
pub struct Number(pub i64);

impl<S: Send + Sync> FromRequestParts<S> for Number {
    type Rejection = AuthnError;

    async fn from_request_parts(head: &mut Parts, state: &S) -> Result<Self, AuthnError> {
        let path = RawPathParams::from_request_parts(head, state).await.ok();
        let number = path
            .iter()
            .flatten()
            .find(|(name, _)| *name == "id")
            .and_then(|(_, id)| id.parse().ok());
        Ok(Self(number.ok_or(ChangeError::NoAccount)?))
    }
}
