//! `/openapi` and `/openapi.json`, which describe the JSON routes.

use axum::extract::State;
use axum::routing::get;
use axum::{Extension, Json, Router};
use postern_app::pages::reference;

use super::pages::{self, Browser, Leads};
use crate::http::openapi::document;
use crate::http::{App, InTenant, cors};

pub fn routes() -> Router<App> {
    let as_json = async |State(app): State<App>, Extension(cx): InTenant| {
        pages::spend_request(&cx).map(|()| Json(document(&cx, &app.operations)))
    };
    let as_page = async |State(app): State<App>, browser: Browser| {
        let show = |()| {
            browser.show_in_english(Leads::Here, || {
                reference::view(&document(&browser.cx, &app.operations))
            })
        };
        pages::spend_request(&browser.cx).map(show)
    };
    let for_tools = Router::new()
        .route("/openapi.json", get(as_json))
        .route_layer(axum::middleware::from_fn(cors::for_anyone));
    pages::with_session(Router::new().route("/openapi", get(as_page))).merge(for_tools)
}
