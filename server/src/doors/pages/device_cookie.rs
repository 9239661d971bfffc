//! The `device` cookie, which tells a browser that an account has used before from a new one.

use std::sync::{Arc, OnceLock};

use axum::http::HeaderMap;
use postern_core::access::sessions::SignedIn;
use postern_core::access::signin::device;
use postern_core::directory::devices::KNOWN_FOR;
use postern_core::{Context, Fault, Secret};

use crate::http::cookies;

const NAME: &str = "device";

/// Shared by the handler, which may renew it, and the layer that then sets it.
#[derive(Clone)]
pub struct DeviceCookie {
    pub presented: Option<Secret>,
    renewed: Arc<OnceLock<Secret>>,
}

impl DeviceCookie {
    pub fn read(headers: &HeaderMap) -> Self {
        let presented = cookies::read(headers, NAME).filter(|value| !value.is_empty());
        Self { presented, renewed: Arc::default() }
    }

    pub async fn note(&self, cx: &Context, person: &SignedIn, trusts: bool) -> Result<(), Fault> {
        if let Some(value) = device::note(cx, person, self.presented.as_ref(), trusts).await? {
            self.renewed.get_or_init(|| value);
        }
        Ok(())
    }

    pub fn set(&self, cx: &Context, headers: &mut HeaderMap) {
        if let Some(value) = self.renewed.get() {
            let mut cookie = cookies::new(cx, NAME, value);
            cookie.set_max_age(cookie::time::Duration::try_from(KNOWN_FOR).ok());
            cookies::set(headers, &cookie);
        }
    }
}
