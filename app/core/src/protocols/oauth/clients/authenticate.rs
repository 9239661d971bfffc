//! A client proves who it is.

use std::sync::Arc;

use aws_lc_rs::constant_time::verify_slices_are_equal;

use super::{assertion, find_fresh};
use crate::access::gate::throttle;
use crate::directory::clients::Authentication;
use crate::directory::clients::{Client, find, hash_secret};
use crate::platform::limits;
use crate::platform::policy::Limit;
use crate::protocols::oauth::diagnosis::{self, Hint};
use crate::protocols::oauth::{ErrorCode, OAuthError, Parameters};
use crate::{Context, Secret};

#[derive(Debug)]
pub struct ClientCredentials {
    pub id: String,
    pub secret: Option<Secret>,
}

/// A confidential client that gave its secret or its signature, or a public one that gave its id.
pub struct ProvenClient(Arc<Client>);

impl std::ops::Deref for ProvenClient {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.0
    }
}

/// A cached metadata document is good enough here, so that tokens keep working while its host is
/// down.
async fn known(cx: &Context, id: &str) -> Result<Option<Arc<Client>>, OAuthError> {
    match find_fresh(cx, id).await {
        Err(error) => find(cx, id).await?.map(Some).ok_or(error),
        found => found,
    }
}

/// `route` is the one that was called.
pub async fn authenticate_by_key(
    cx: &Context,
    asked: &Parameters,
    assertion: &str,
    route: &str,
) -> Result<ProvenClient, OAuthError> {
    let client = known(cx, &assertion::sender(asked, assertion)?).await?;
    let client = client.ok_or_else(|| {
        ErrorCode::InvalidClient.because("The client id is unknown in this tenant.")
    })?;
    if client.registration.is_some() {
        limits::spend(cx, Limit::Requests)?;
    }
    match assertion::accept(cx, &client, assertion, route).await {
        Err(OAuthError::Denied(denial)) => {
            Err(diagnosis::record(cx, &client.id, "Authenticating the client", None, denial)
                .await
                .into())
        }
        outcome => outcome.map(|()| ProvenClient(client)),
    }
}

/// `readings` are the ways to understand what the client sent; one right reading is enough.
pub async fn authenticate(
    cx: &Context,
    readings: &[ClientCredentials],
) -> Result<ProvenClient, OAuthError> {
    let mut named = None;
    for ClientCredentials { id, secret } in readings {
        let Some(client) = known(cx, id).await? else { continue };
        let is_proven = match (&client.secret_hash, secret) {
            _ if client.definition.has_keys() => false,
            (Some(stored), Some(secret)) => {
                let previous =
                    client.previous_secret.as_ref().filter(|(_, until)| cx.now() < *until);
                let given = hash_secret(cx, id, secret);
                previous
                    .map(|(hash, _)| hash)
                    .into_iter()
                    .chain([stored])
                    .any(|hash| verify_slices_are_equal(hash, &given).is_ok())
            }
            (None, None) => true,
            (None, Some(_)) | (Some(_), None) => false,
        };
        named = Some((client, secret.clone().unwrap_or_default(), is_proven));
        if is_proven {
            break;
        }
    }
    if let Some((client, secret, is_proven)) = named.clone() {
        // Self-registered clients are not throttled one by one, or a stranger could add audit rows
        // by registering more.
        if !client.is_public() && client.registration.is_none() {
            throttle::on_shared_secret(
                cx,
                &format!("client:{}", client.id),
                secret.expose(),
                is_proven,
            )
            .await?;
        }
        if is_proven {
            return Ok(ProvenClient(client));
        }
    }
    let cure = "The client id is unknown in this tenant, or its secret is wrong or missing. \
                A public client sends client_id and no secret.";
    let denial = ErrorCode::InvalidClient.because(cure);
    let Some((client, secret, _)) = named else {
        // The id is not recorded, since it may be a secret sent in the wrong field.
        return Err(diagnosis::record(cx, "unknown", "Finding the client", None, denial)
            .await
            .into());
    };
    let (expected, received) = match client.authentication() {
        Authentication::Keys => ("a client_assertion", "none"),
        Authentication::None => ("no secret", "a secret"),
        Authentication::Secret if secret.is_empty() => ("its secret", "no secret"),
        Authentication::Secret => ("its secret", "another secret"),
    };
    let cure = "Give the application its current secret, or none if it is public. If the secret is lost, replace it here.";
    let denial = denial.hinting(Hint {
        expected: expected.to_owned(),
        received: received.to_owned(),
        cure: cure.to_owned(),
    });
    Err(diagnosis::record(cx, &client.id, "Authenticating the client", None, denial).await.into())
}
