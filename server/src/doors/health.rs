//! `/health` and `/ready`

use std::sync::atomic::Ordering;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use serde_json::json;

use crate::http::App;
use crate::http::openapi::{Routes, about};

pub fn door() -> Routes {
    let state = json!({ "http": "boolean", "db": "boolean", "redis": "boolean" });
    let operation = about("Whether the server and its database answer")
        .answers("200", state.clone())
        .answers("503", state);
    let readiness = json!({ "ready": "boolean" });
    let whether_ready = about("Whether a load balancer should send requests here")
        .answers("200", readiness.clone())
        .answers("503", readiness);
    Routes::new("Service", |operation| operation).on("GET /health", health, operation).on(
        "GET /ready",
        ready,
        whether_ready,
    )
}

async fn ready(State(app): State<App>) -> impl IntoResponse {
    let ready = !app.is_stopping.load(Ordering::Relaxed) && app.core.store.is_healthy().await;
    (
        if ready { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE },
        Json(json!({ "ready": ready })),
    )
}

async fn health(State(app): State<App>) -> impl IntoResponse {
    let db = app.core.store.is_healthy().await;
    let status = if db { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    // AuthN's clients expect the last field.
    (status, Json(json!({ "http": true, "db": db, "redis": false })))
}
