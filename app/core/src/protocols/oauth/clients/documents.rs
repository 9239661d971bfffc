//! Clients whose id is the URL of their metadata (OAuth Client ID Metadata Document).

use std::sync::Arc;
use std::time::Duration;

use serde_json::Value;
use url::Url;

use super::parse_keys_url;
use super::registration::{self, Metadata};
use crate::Context;
use crate::directory::clients::{Client, Registration, find};
use crate::platform::policy::Limit;
use crate::platform::{limits, names};
use crate::protocols::oauth::ErrorCode::InvalidClient;
use crate::protocols::oauth::OAuthError;

const MAX_DOCUMENT_BYTES: usize = 5 << 10;
const FRESH_FOR: Duration = Duration::from_secs(10 * 60);

/// The error completes a sentence about the URL. A stranger may read it, so only the log says what
/// stood in the way of a connection.
pub(super) async fn fetch(cx: &Context, url: &Url, most_bytes: usize) -> Result<Value, String> {
    let answer = cx.core.outbound.get_json(url, most_bytes).await.map_err(|error| {
        tracing::info!(%error, "could not fetch what a client publishes");
        format!("cannot be fetched, is over {most_bytes} bytes, or leads to an address that POSTERN_OUTBOUND_ALLOW lacks")
    })?;
    let json = answer.body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&answer.body);
    serde_json::from_slice(json)
        .ok()
        .filter(|_| answer.status == 200)
        .ok_or("does not answer 200 with JSON".to_owned())
}

/// Only in its plainest spelling, so that one document is one client.
fn document_url(cx: &Context, id: &str) -> Option<Url> {
    let is_fit =
        |url: &Url| url.as_str() == id && url.path() != "/" && id.len() <= names::MAX_LENGTH;
    parse_keys_url(id)
        .ok()
        .filter(|url| cx.tenant.rules.open_clients.metadata_documents && is_fit(url))
}

/// Like [`find`], and reads the document if it has not been read lately.
pub(crate) async fn find_fresh(cx: &Context, id: &str) -> Result<Option<Arc<Client>>, OAuthError> {
    let known = find(cx, id).await?;
    let is_stale = |client: &Arc<Client>| {
        client.registration.is_some() && cx.now().since(client.described_at) >= FRESH_FOR
    };
    let is_due = known.as_ref().is_none_or(is_stale);
    let Some(url) = is_due.then(|| document_url(cx, id)).flatten() else {
        return Ok(known);
    };

    limits::spend(cx, Limit::Registrations)?;
    let unfit =
        |problem: &str| InvalidClient.because(format!("The client's metadata document {problem}."));
    let document = fetch(cx, &url, MAX_DOCUMENT_BYTES).await.map_err(|problem| unfit(&problem))?;
    if document.get("client_id").and_then(Value::as_str) != Some(id) {
        return Err(unfit("must have its own URL as client_id").into());
    }
    let metadata = Metadata::read(&document)?;
    let wants_secret = metadata
        .token_endpoint_auth_method
        .as_deref()
        .is_some_and(|it| it.starts_with("client_secret"));
    if wants_secret || document.get("client_secret").is_some() {
        return Err(unfit(
            "cannot have a secret. Use the token_endpoint_auth_method none or private_key_jwt",
        )
        .into());
    }
    registration::save(cx, id, Registration::Document, None, &metadata.definition()?).await?;
    cx.core.clients.remove(&(cx.tenant.id, id.to_owned()));
    Ok(find(cx, id).await?)
}
