//! `/branding/…`: a tenant's logo and colours. Pages name their version in the query.

use axum::Extension;
use axum::http::{Uri, header};
use axum::response::IntoResponse;
use postern_app::pages::error::Problem;
use postern_app::theme;
use postern_core::directory::tenants;

use super::Page;
use crate::http::InTenant;

/// An SVG file can hold a script, which must not run if the logo is opened by itself.
const LOGO_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox";

fn caching(uri: &Uri, version: Option<&str>) -> &'static str {
    match version.is_some() && uri.query().and_then(|query| query.strip_prefix("v=")) == version {
        true => "public, max-age=31536000, immutable",
        false => "no-store",
    }
}

pub async fn logo(Extension(cx): InTenant, uri: Uri) -> Page {
    let logo = tenants::logo(&cx).await?.ok_or(Problem::NotFound)?;
    let headers = [
        (header::CONTENT_TYPE, logo.content_type.as_str()),
        (header::CONTENT_SECURITY_POLICY, LOGO_POLICY),
        (header::CACHE_CONTROL, caching(&uri, Some(&logo.version()))),
    ];
    Ok((headers, logo.content.clone()).into_response())
}

pub async fn theme(Extension(cx): InTenant, uri: Uri) -> impl IntoResponse {
    let accent = cx.tenant.branding.accent;
    let version = accent.map(|accent| accent.to_string().replace('#', ""));
    let headers = [
        (header::CONTENT_TYPE, "text/css; charset=utf-8"),
        (header::CACHE_CONTROL, caching(&uri, version.as_deref())),
    ];
    (headers, theme::style_sheet(accent))
}
