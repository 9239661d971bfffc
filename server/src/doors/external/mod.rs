//! The door for applications written for Gatehouse.

mod config;
mod flow;
mod reply;
mod session;

use axum::http::StatusCode;
use axum::middleware::from_fn;
use postern_core::access::admin::api_keys::Scope;
use serde_json::{Value, json};

pub use self::flow::callback_url;
use self::reply::ExternalError;
pub use self::reply::not_found;
use crate::http::cors;
use crate::http::openapi::{Auth, Operation, Routes, about};

fn enveloped(name: &str, sketch: Value) -> Value {
    json!({ "version": "string", "success": "boolean", "code": "integer", "message": "string", "request_id": "string", name: sketch })
}

fn errors(operation: Operation) -> Operation {
    let error =
        enveloped("error", json!({ "type": "string", "details": { "reference?": "string" } }));
    operation.answers("4XX", error.clone()).answers("503", error)
}

pub fn door() -> Routes {
    let wrong_method = async || {
        ExternalError::new(StatusCode::METHOD_NOT_ALLOWED, "BAD_REQUEST", "Method not allowed")
    };
    let data = |sketch| enveloped("data", sketch);
    let own = |summary| about(summary).by(Auth::Bearer);
    let admin = |scope: Scope, summary| own(summary).by(Auth::ApiKey(scope.name()));
    let user = json!({ "id": "string", "email?": "string", "full_name?": "string", "organization_id": "string" });
    let signed_in = json!({ "token": "string", "token_type": "string", "expires_in": "integer", "expires_at": "string", "user": user });
    let waiting = json!({ "requires_totp": "boolean", "challenge_token": "string" });
    let linked = json!({ "id": "string", "provider_type": "string", "provider_user_id": "string", "email?": "string", "verified": "boolean" });
    let provider = json!({ "id": "string", "name": "string", "type": "string", "is_configured": "boolean", "is_active": "boolean" });
    let settings = json!({
        "client_id?": "string", "client_secret?": "string", "auth_url?": "string", "token_url?": "string", "userinfo_url?": "string",
        "scopes?": ["string"], "redirect_uris?": ["string"], "is_active?": "boolean", "settings?": "object",
    });
    let config = data(settings.clone());
    let begun = data(json!({ "authorization_url": "string", "state": "string" }));
    let nothing = data(json!("null"));
    let login = json!({
        "email?": "string", "password?": "string", "organization_id?": "string", "remember_me?": "boolean",
        "challenge_token?": "string", "code?": "string",
    });
    let line = |methods: &str, end: &str| format!("{methods} /api/v1/auth/external/{end}");
    Routes::new("Gatehouse", errors)
        .on(
            "POST /api/v1/auth/login",
            session::log_in,
            about("Sign in").json(login).answers("200", data(json!([signed_in, waiting]))),
        )
        .on(
            &line("GET", "providers"),
            config::list,
            own("Providers").answers("200", data(json!({ "providers": [provider] }))),
        )
        .on(
            &line("GET", "providers/{provider}/config"),
            config::get,
            admin(Scope::ProvidersRead, "A provider's settings").answers("200", config.clone()),
        )
        .on(
            &line("POST", "providers/{provider}/config"),
            config::save,
            admin(Scope::ProvidersWrite, "Set a provider up").json(settings).answers("2XX", config),
        )
        .on(
            &line("DELETE", "providers/{provider}/config"),
            config::delete,
            admin(Scope::ProvidersWrite, "Delete a provider").answers("200", nothing.clone()),
        )
        .on(
            &line("GET", "linked-accounts"),
            flow::linked_accounts,
            own("Linked accounts").answers(
                "200",
                data(json!({ "linked_accounts": [linked], "unlink_available": "boolean" })),
            ),
        )
        .on(
            &line("POST", "{provider}/link"),
            flow::link,
            own("Begin linking").json("redirect_uri?").answers("200", begun.clone()),
        )
        .on(
            &line("DELETE", "{provider}/unlink"),
            flow::unlink,
            own("Unlink a provider").answers("200", nothing),
        )
        .on(
            &line("GET", "{provider}/authorize"),
            flow::authorize,
            about("Begin signing in or registering")
                .query("flow? organization_id? redirect_uri?")
                .answers("200", begun),
        )
        .on(
            &line("GET POST", "{provider}/callback"),
            flow::callback,
            about("The provider's callback")
                .query("state? code?")
                .answers("200", data(json!([signed_in, waiting, { "linked_account": linked }])))
                .ends("303"),
        )
        .with(|router| {
            router
                .method_not_allowed_fallback(wrong_method)
                .route_layer(from_fn(reply::seal))
                .route_layer(from_fn(cors::for_anyone))
        })
}
