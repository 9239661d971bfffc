//! What all doors share: routing by tenant, the request log, headers, and reading input.

pub mod assets;
pub mod authority;
mod budget;
mod bursts;
mod caller;
pub mod connections;
pub mod cookies;
pub mod cors;
pub mod credentials;
pub mod crowd;
pub mod download;
mod envelope;
pub mod input;
pub mod language;
pub mod metrics;
mod retry;
mod short_reads;
mod tenant;
pub mod tls;
mod unread;
pub mod visit;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use axum::extract::MatchedPath;
use axum::middleware::{from_fn, from_fn_with_state};
use axum::routing::get;
use axum::{Router, extract::Request, middleware::Next, response::Response};
use postern_core::Core;

pub use self::envelope::answer;
pub use self::retry::{report_fault, too_many_requests};
use crate::openapi::{self, Door};
use crate::settings::Settings;
use crate::{admin, authn, connect, external, forward_auth, gin, health, oidc, pages, scim, sso};

pub type App = Arc<Shared>;

pub struct Shared {
    pub core: Core,
    pub settings: Settings,
    pub metrics: metrics::Metrics,
    pub operations: Vec<openapi::Entry>,
    pub is_stopping: AtomicBool,
    bodies: budget::Budget,
}

pub fn router(core: Core, settings: Settings) -> anyhow::Result<(App, Router)> {
    let doors = [
        oidc::door(),
        authn::door(),
        gin::door(),
        sso::door(),
        external::door(),
        connect::door(),
        scim::door(),
        forward_auth::door(),
    ];
    let (doors, health) = (doors.into_iter().fold(admin::door(), Door::merge), health::door());
    let operations = doors.entries.into_iter().chain(health.entries).collect();
    let app = Arc::new(Shared {
        core,
        settings,
        metrics: metrics::Metrics::new()?,
        operations,
        is_stopping: false.into(),
        bodies: budget::Budget::default(),
    });
    // These answer even while the database, and so the tenant, is out of reach.
    let tenantless = health
        .router
        .route("/assets/{version}/{*name}", get(assets::serve))
        .layer(from_fn(name_route));
    let routes = pages::routes()
        .merge(doors.router)
        .merge(openapi::routes())
        .fallback(pages::not_found)
        .layer(from_fn_with_state(app.clone(), tenant::enter))
        .merge(tenantless)
        .with_state(app.clone());
    Ok((app, routes))
}

async fn name_route(request: Request, next: Next) -> Response {
    let route = request.extensions().get().cloned();
    with_route(route, next.run(request).await)
}

/// Hands the route's pattern out to the log, which must not see a path that may hold a token.
fn with_route(route: Option<MatchedPath>, mut response: Response) -> Response {
    if let Some(route) = route {
        response.extensions_mut().insert(route);
    }
    response
}

/// `Extension(cx): InTenant` gives a handler its context.
pub type InTenant = axum::Extension<postern_core::Context>;
