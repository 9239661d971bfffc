//! Pushed authorization requests (RFC 9126): the client sends the request itself, and the browser
//! carries only a reference to it.

use std::time::Duration;

use super::{begin, request};
use crate::access::sessions::grants::Confinement;
use crate::platform::limits;
use crate::platform::policy::Limit;
use crate::protocols::oauth::ErrorCode::InvalidRequestUri;
use crate::protocols::oauth::clients::{self, ProvenClient};
use crate::protocols::oauth::dpop::Proof;
use crate::protocols::oauth::{Dialect, OAuthError, Parameters, diagnosis};
use crate::{Context, Secret};

pub const LIFETIME: Duration = Duration::from_secs(90);
pub(super) const PREFIX: &str = "urn:ietf:params:oauth:request_uri:";

/// A pushed request is stored with the other waiting requests, under an id that the client cannot
/// derive and use as a request id.
fn stored_id(cx: &Context, request_uri: &str) -> Secret {
    cx.derive_token("pushed request", &request_uri.into())
}

/// Gives the `request_uri`.
pub async fn push(
    cx: &Context,
    client: &ProvenClient,
    asked: &Parameters,
    proof: Option<&Proof>,
) -> Result<Secret, OAuthError> {
    if client.is_public() || client.registration.is_some() {
        limits::spend(cx, Limit::Requests)?;
    }
    let checked = async {
        // Fails if the client has a document that could not be read again.
        clients::find_fresh(cx, &client.id).await?;
        let return_to = begin::redirect_target(client, asked, Dialect::Standard)?;
        let confinement = Confinement::asked(cx, client, asked, proof).await?;
        begin::check(cx, client, asked, Dialect::Standard, return_to, confinement).await
    };
    let request = match checked.await {
        Err(OAuthError::Denied(denial)) => {
            return Err(diagnosis::record(
                cx,
                &client.id,
                "Pushing the authorization request",
                None,
                denial,
            )
            .await
            .into());
        }
        other => other?,
    };
    let request_uri = format!("{PREFIX}{}", cx.random().token().expose());
    request::save_as(cx, &stored_id(cx, &request_uri), &request, LIFETIME).await?;
    Ok(request_uri.into())
}

/// Uses it up, and gives the id under which the request now waits for the person.
pub(super) async fn take_up(
    cx: &Context,
    client_id: &str,
    request_uri: &str,
) -> Result<Secret, OAuthError> {
    let id = stored_id(cx, request_uri);
    let unknown = || {
        InvalidRequestUri.because("The request_uri is unknown, used, expired or another client's.")
    };
    let request =
        request::find(cx, &id).await?.filter(|it| it.client_id == client_id).ok_or_else(unknown)?;
    let mut tx = cx.write().await?;
    request::consume(&mut tx, &id).await?.then_some(()).ok_or_else(unknown)?;
    tx.commit().await?;
    Ok(request::save(cx, &request).await?)
}
