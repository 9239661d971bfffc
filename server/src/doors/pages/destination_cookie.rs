//! Remembers where a person was going while they are at a provider. The trip's own record says so
//! too, but it expires within minutes.

use axum::http::HeaderMap;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use postern_core::Context;

use super::destination::Destination;
use crate::http::cookies;

pub const NAME: &str = "postern_destination";

pub fn set(cx: &Context, destination: &Destination, headers: &mut HeaderMap) {
    let value = destination.field(cx).map(|(_, value)| value).unwrap_or_default();
    cookies::set(headers, &cookies::new(cx, NAME, &BASE64_URL_SAFE_NO_PAD.encode(value).into()));
}

/// It is checked as a form's field would be.
pub async fn read(cx: &Context, headers: &HeaderMap) -> Destination {
    let decoded =
        BASE64_URL_SAFE_NO_PAD.decode(cookies::read(headers, NAME).unwrap_or_default().expose());
    let value = decoded.ok().and_then(|bytes| String::from_utf8(bytes).ok());
    Destination::from_value(cx, value.as_deref()).await.unwrap_or_default()
}
