//! The door for applications written for Guard.

mod error;
mod flow;
mod providers;
mod saml;
mod session;

use axum::http::StatusCode;
use axum::middleware::from_fn;
use postern_core::access::admin::api_keys::Scope;
use postern_core::protocols::federation::trace::Trace;
use serde_json::json;

use self::error::SsoApiError;
pub use self::flow::callback_url;
use crate::doors::provider_json;
use crate::http::cors;
use crate::http::openapi::{Auth, Operation, Routes, Schema, about};

const TOKENS: &str = "access_token refresh_token";

fn signs_in(operation: Operation) -> Operation {
    operation
        .answers("200", TOKENS)
        .answers("202", json!({ "challenge_token": "string", "methods": ["string"] }))
}

pub fn door() -> Routes {
    let errors = |operation: Operation| {
        operation.answers("4XX", "error code? reference?").answers("503", "error")
    };
    let wrong_method =
        async || SsoApiError::new(StatusCode::METHOD_NOT_ALLOWED, "method not allowed");
    let door =
        ["/auth/sso", "/api/v1/auth/sso"].into_iter().fold(Routes::new("Guard", errors), trips);
    sessions(administration(door)).with(|router| {
        router.method_not_allowed_fallback(wrong_method).route_layer(from_fn(cors::for_anyone))
    })
}

fn login() -> Operation {
    about("Send a browser to a provider")
        .query("redirect_url? state? login_hint? force_authn?")
        .ends("302")
}

fn trips(door: Routes, prefix: &str) -> Routes {
    let callback = signs_in(
        about("The provider's callback")
            .query("state? code?")
            .form("state? code? SAMLResponse? RelayState?"),
    )
    .ends("3XX");
    let metadata = about("SAML metadata, or an OAuth provider's endpoints")
        .answers(
            "200",
            "authorization_endpoint token_endpoint issuer? userinfo_endpoint? jwks_uri?",
        )
        .answers_text("200", "application/xml");
    let logout = about("SAML single logout")
        .by(Auth::Bearer)
        .by(Auth::Nothing)
        .answers("200", "status")
        .ends("3XX");
    let own = format!("{prefix}/t/{{tenant}}/{{slug}}");
    let older = format!("{prefix}/{{slug}}");
    door.on(&format!("GET {own}/login"), flow::login, login())
        .on(&format!("GET POST {own}/callback"), flow::callback, callback.clone())
        .on(&format!("GET {own}/metadata"), flow::metadata, metadata.clone())
        .on(&format!("GET POST {own}/logout"), saml::log_out, logout)
        .on(&format!("GET {older}/login"), flow::login, login().query("tenant_id"))
        .on(
            &format!("GET {older}/callback"),
            flow::legacy_callback,
            callback.clone().query("tenant_id?"),
        )
        .on(&format!("POST {older}/callback"), flow::callback, callback)
        .on(&format!("GET {older}/metadata"), flow::metadata, metadata.query("tenant_id"))
}

fn administration(door: Routes) -> Routes {
    let needing =
        |scope: Scope, summary| about(summary).by(Auth::Bearer).by(Auth::ApiKey(scope.name()));
    let read = |summary| needing(Scope::ProvidersRead, summary);
    let write = |summary| needing(Scope::ProvidersWrite, summary);
    let settings = Schema::Derived(provider_json::input_schema);
    let provider = Schema::Derived(provider_json::output_schema);
    let all = json!({ "total": "integer", "providers": ["object"] });
    let verdict = json!({ "success": "boolean", "metadata?": "object", "error?": "string" });
    let attempt = Schema::of_output::<Trace>();
    door.on(
        "GET /api/v1/sso/providers",
        providers::list,
        read("Providers").query("tenant_id?").answers("200", all),
    )
    .on(
        "POST /api/v1/sso/providers",
        providers::create,
        write("Add a provider").json(settings.clone()).answers("201", provider.clone()),
    )
    .on(
        "GET /api/v1/sso/providers/{id}",
        providers::get,
        read("A provider").answers("200", provider.clone()),
    )
    .on(
        "PUT /api/v1/sso/providers/{id}",
        providers::update,
        write("Change a provider").json(settings).answers("200", provider),
    )
    .on(
        "DELETE /api/v1/sso/providers/{id}",
        providers::delete,
        write("Delete a provider").ends("204"),
    )
    .on(
        "GET /api/v1/sso/providers/{id}/test",
        providers::test,
        read("Fetch a provider's documents").answers("200", verdict.clone()),
    )
    .on(
        "POST /api/v1/sso/providers/{id}/test",
        providers::test,
        write("Fetch a provider's documents").answers("200", verdict),
    )
    .on(
        "GET /api/v1/sso/attempts/{reference}",
        providers::attempt,
        read("An attempt").query("tenant_id?").answers("200", attempt),
    )
}

fn sessions(door: Routes) -> Routes {
    let me = json!({
        "id": "string", "tenant_id": "string", "email?": "string", "first_name": "string", "last_name": "string",
        "roles": ["string"], "mfa_enabled": "boolean", "email_verified": "boolean", "last_login_at?": "string",
    });
    door.on("GET /api/v1/auth/sso/{slug}/start", flow::start, login().query("tenant_id"))
        .on(
            "POST /api/v1/auth/password/login",
            session::log_in,
            signs_in(about("Sign in").json("email password tenant_id?")),
        )
        .on(
            "POST /api/v1/auth/mfa/verify",
            session::verify,
            about("The second step").json("challenge_token code method?").answers("200", TOKENS),
        )
        .on(
            "POST /api/v1/auth/refresh",
            session::refresh,
            about("New tokens").json("refresh_token").answers("200", TOKENS),
        )
        .on(
            "POST /api/v1/auth/logout",
            session::log_out,
            about("Sign out").by(Auth::Bearer).by(Auth::Nothing).json("refresh_token?").ends("204"),
        )
        .on(
            "GET /api/v1/auth/me",
            session::me,
            about("Who is signed in").by(Auth::Bearer).answers("200", me),
        )
}
