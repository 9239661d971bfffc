//! `/oidc/authorize`

use axum::body::Body;
use axum::http::HeaderMap;
use postern_core::protocols::oauth::Dialect;

use crate::doors::pages::{Browser, Page};
use crate::http::input::Fields;
use crate::http::language;
use postern_app::text::Language;

pub async fn by_query(browser: Browser) -> Page {
    let authorization = browser.begin(browser.query.clone(), Dialect::Standard).await?;
    if let Some(to_signup) = browser.to_signup(&authorization) {
        return Ok(to_signup);
    }
    Ok(browser.take(&authorization, authorization.proceed(browser.person().await?.as_ref()).await?))
}

pub async fn by_form(browser: Browser, headers: HeaderMap, body: Body) -> Page {
    let fields = Fields::from_form(&headers, body).await?;
    let wish = Language::from_ui_locales(&fields.text("ui_locales"));
    let authorization = browser.begin(fields, Dialect::Standard).await?;
    // A post from another site carries no cookie; the request that follows does.
    let mut response =
        browser.to_signup(&authorization).unwrap_or_else(|| browser.to_approval(&authorization));
    language::keep(&browser.cx, wish, response.headers_mut());
    Ok(response)
}
