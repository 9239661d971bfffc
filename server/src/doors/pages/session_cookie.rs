//! The `session` cookie: tower-sessions over the core's store, set up for each tenant.

use async_trait::async_trait;
use axum::Extension;
use axum::extract::Request;
use axum::http::{HeaderMap, HeaderValue, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use cookie::SameSite;
use cookie::time::OffsetDateTime;
use postern_core::access::sessions::{self, browser};
use postern_core::platform::ids::SessionId;
use postern_core::{Context, Fault, Secret};
use tower::{Layer, ServiceExt};
use tower_sessions::session::{Id, Record};
use tower_sessions::session_store::{Error, Result};
use tower_sessions::{Expiry, SessionManagerLayer, SessionStore};

use super::device_cookie::DeviceCookie;
use super::forgery;
use crate::http::{InTenant, cookies, visit};

const NAME: &str = "session";
/// Where the cookie's state holds the id of the core's session.
pub(super) const SESSION_KEY: &str = "session";

pub async fn manage(Extension(cx): InTenant, mut request: Request, next: Next) -> Response {
    let device = DeviceCookie::read(request.headers());
    request.extensions_mut().insert(device.clone());
    // Of two cookies with one name, tower-sessions would take the default tenant's.
    let own = [NAME, forgery::COOKIE, visit::BINDING_COOKIE].into_iter().filter_map(|name| {
        Some(format!("{name}={}", cookies::read(request.headers(), name)?.expose()))
    });
    let own = HeaderValue::try_from(own.collect::<Vec<_>>().join("; "));
    request.headers_mut().insert(header::COOKIE, own.unwrap_or(HeaderValue::from_static("")));

    let lifetime = cx.session_lifetime().try_into().unwrap_or_default();
    let layer = SessionManagerLayer::new(Store(cx.clone()))
        .with_name(NAME)
        .with_path(cookies::path_of(&cx.tenant.url))
        .with_secure(cx.tenant.url.is_https())
        .with_same_site(SameSite::Lax)
        .with_expiry(Expiry::OnInactivity(lifetime));
    let mut response = layer.layer(next).oneshot(request).await.into_response();
    device.set(&cx, response.headers_mut());
    response
}

/// Empty if there is none.
pub fn read(headers: &HeaderMap) -> String {
    cookies::read(headers, NAME).unwrap_or_default().expose().to_owned()
}

/// The value that a response gives it, which is empty if it removes it.
pub fn set_in(headers: &HeaderMap) -> Option<String> {
    let set = headers.get_all(header::SET_COOKIE).iter();
    let mut set = set.filter_map(|value| cookie::Cookie::parse(value.to_str().ok()?).ok());
    set.find(|cookie| cookie.name() == NAME).map(|cookie| cookie.value().to_owned())
}

/// Whether someone is signed in under this value.
pub async fn is_live(cx: &Context, cookie: &str) -> std::result::Result<bool, Fault> {
    let state = browser::load(cx, &cookie.into()).await?;
    let id = state.and_then(|mut state| state.remove(SESSION_KEY));
    match id.and_then(|id| serde_json::from_value::<SessionId>(id).ok()) {
        Some(id) => Ok(sessions::resume(cx, id).await?.is_some()),
        None => Ok(false),
    }
}

#[derive(Clone)]
struct Store(Context);

impl std::fmt::Debug for Store {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Store").field(&self.0.tenant.slug).finish()
    }
}

fn as_secret(id: &Id) -> Secret {
    id.to_string().into()
}

fn backend(fault: Fault) -> Error {
    Error::Backend(fault.to_string())
}

#[async_trait]
impl SessionStore for Store {
    async fn create(&self, record: &mut Record) -> Result<()> {
        record.id = Id(i128::from_le_bytes(self.0.random().bytes()));
        self.save(record).await
    }

    async fn save(&self, record: &Record) -> Result<()> {
        browser::save(&self.0, &as_secret(&record.id), &record.data).await.map_err(backend)
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        let state = browser::load(&self.0, &as_secret(id)).await.map_err(backend)?;
        // The core has judged expiry by its own clock, and nothing reads this date.
        Ok(state.map(|data| Record { id: *id, data, expiry_date: OffsetDateTime::UNIX_EPOCH }))
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        browser::forget(&self.0, &as_secret(id)).await.map_err(backend)
    }
}
