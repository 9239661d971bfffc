//! Finds the tenant in the path, so that every route is written once for all of them.

use axum::extract::Request;
use axum::http::Uri;
use postern_core::platform::tenant::{DEFAULT_SLUG, Slug};

use super::App;

/// `None` if the path names something that cannot be a tenant.
#[derive(Clone)]
pub struct Located(pub Option<Slug>);

/// Leaves only the route in the request's path.
pub fn locate(app: &App, request: &mut Request) {
    let path = request.uri().path();
    let public_path = app.core.public_url.path();
    let (slug, route) =
        split_well_known(path, public_path).unwrap_or_else(|| split(path, public_path));
    let tidied = tidy_scim(route);
    let route = tidied.as_deref().unwrap_or(route);
    if route != path {
        let query = request.uri().query().map(|query| format!("?{query}")).unwrap_or_default();
        if let Ok(uri) = Uri::try_from(format!("{route}{query}")) {
            *request.uri_mut() = uri;
        }
    }
    request.extensions_mut().insert(Located(slug));
}

/// Directories join their base URL and a path with a slash too many, and differ in case.
fn tidy_scim(route: &str) -> Option<String> {
    const KINDS: [&str; 5] =
        ["Users", "Groups", "Schemas", "ResourceTypes", "ServiceProviderConfig"];
    let mut parts = route.strip_prefix("/scim/v2/")?.split('/').filter(|part| !part.is_empty());
    let kind = parts.next()?;
    let kind = KINDS.into_iter().find(|own| own.eq_ignore_ascii_case(kind)).unwrap_or(kind);
    Some(["/scim/v2", kind].into_iter().chain(parts).collect::<Vec<_>>().join("/"))
}

/// RFC 8414 puts the issuer's path after the document's name, where OpenID Connect has it before.
fn split_well_known(path: &str, public_path: &str) -> Option<(Option<Slug>, &'static str)> {
    let path = path.strip_prefix(public_path).unwrap_or(path);
    ["/.well-known/openid-configuration", "/.well-known/oauth-authorization-server"]
        .into_iter()
        .find_map(|document| {
            let (slug, rest) = split(path.strip_prefix(document)?, public_path);
            (rest == "/").then_some((slug, document))
        })
}

fn split<'a>(path: &'a str, public_path: &str) -> (Option<Slug>, &'a str) {
    // A proxy may pass the public URL's path on or strip it.
    let below =
        path.strip_prefix(public_path).filter(|rest| rest.is_empty() || rest.starts_with('/'));
    let path = below.unwrap_or(path);
    let (slug, route) = match path.strip_prefix("/t/") {
        None => (Some(Slug::default_tenant()), path),
        Some(rest) => {
            let (slug, route) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
            // The default tenant has one issuer, and that is the root.
            (slug.parse().ok().filter(|slug: &Slug| slug.as_str() != DEFAULT_SLUG), route)
        }
    };
    (slug, if route.is_empty() { "/" } else { route })
}
