//! The door for applications written for Keratin AuthN.

mod accounts;
mod device;
mod oauth;
mod origin;
mod params;
mod password;
mod private;
mod reply;
mod service;
mod session;
mod totp;

use axum::middleware::from_fn;
use axum::routing::options;
use postern_core::access::admin::api_keys::Scope;
use serde_json::{Value, json};

pub use self::oauth::callback_url;
pub use self::private::PublicPort;
use crate::http::cors;
use crate::http::openapi::{Auth, Operation, Routes, about};

fn part() -> Routes {
    Routes::new("AuthN", |operation| {
        let errors = json!({ "errors": [{ "field": "string", "message": "string" }] });
        ["401", "403", "404", "429", "503"]
            .into_iter()
            .fold(operation, Operation::ends)
            .answers("4XX", errors)
            .answers("4XX", "error")
    })
}

fn taking(summary: &'static str, fields: &str) -> Operation {
    about(summary).form(fields).json(fields)
}

fn result(sketch: Value) -> Value {
    json!({ "result": sketch })
}

fn linked() -> Value {
    json!([{ "provider": "string", "provider_account_id": "string", "email": "string" }])
}

pub fn door() -> Routes {
    let public = part()
        .on(
            "GET /configuration",
            service::configuration,
            about("Issuer and key set").answers("200", "issuer jwks_uri"),
        )
        .on(
            "GET /jwks",
            service::keys,
            about("The RS256 keys").answers("200", json!({ "keys": ["object"] })),
        )
        .with(|router| router.route_layer(from_fn(cors::for_anyone)));
    for_browsers().merge(for_backends()).merge(public)
}

fn for_browsers() -> Routes {
    let signs_in =
        |operation: Operation| operation.answers("201", result(json!({ "id_token": "string" })));
    let own = |operation: Operation| operation.by(Auth::AuthnCookie);
    let score = result(json!({ "score": "integer", "requiredScore": "integer" }));
    let enrolment = result(json!({ "secret": "string", "url": "string" }));
    part()
        .on("POST /accounts", accounts::sign_up, signs_in(taking("Sign up", "username password")))
        .on(
            "GET /accounts/available",
            accounts::available,
            about("Whether a name is free")
                .query("username")
                .answers("200", result(json!("boolean"))),
        )
        .on("POST /session", session::log_in, signs_in(taking("Sign in", "username password otp?")))
        .on("DELETE /session", session::log_out, own(about("Sign out")).ends("200"))
        .on("GET /session/refresh", session::refresh, signs_in(own(about("A new ID token"))))
        .on(
            "GET /session/token",
            session::request_link,
            about("Ask for a passwordless token").query("username").ends("200"),
        )
        .on(
            "POST /session/token",
            session::submit_link,
            signs_in(taking("Sign in with a passwordless token", "token otp?")),
        )
        .on(
            "POST /password",
            password::replace,
            signs_in(taking(
                "Change or reset the password",
                "password currentPassword? token? otp?",
            )),
        )
        .on(
            "GET /password/reset",
            password::request_reset,
            about("Ask for a reset token").query("username").ends("200"),
        )
        .on(
            "POST /password/score",
            password::score,
            taking("Rate a password", "password").answers("200", score),
        )
        .on(
            "DELETE /totp",
            totp::remove,
            own(about("Remove the authenticator app")).ends("200").ends("422"),
        )
        .on(
            "POST /totp/new",
            totp::begin,
            own(about("Begin adding an authenticator app")).answers("200", enrolment).ends("422"),
        )
        .on(
            "POST /totp/confirm",
            totp::confirm,
            own(taking("Confirm the authenticator app", "otp")).ends("200"),
        )
        .on(
            "GET /oauth/accounts",
            oauth::list,
            own(about("Linked accounts")).answers("200", result(linked())),
        )
        .on(
            "DELETE /oauth/{provider}",
            oauth::unlink,
            own(about("Unlink a provider")).answers("200", ""),
        )
        .with(|router| {
            router
                .route("/oauth/{provider}", options(async || ()))
                .route_layer(from_fn(origin::guard))
        })
        // A navigation has no origin to check. These two have the binding cookie instead.
        .on(
            "GET /oauth/{provider}",
            oauth::begin,
            about("Send a browser to a provider").query("redirect_uri").ends("303"),
        )
        .on(
            "GET POST /oauth/{provider}/return",
            oauth::come_back,
            about("The provider's callback").query("state? code?").ends("303"),
        )
}

/// Each of these handlers takes a `Backend`, or for the metrics a `Monitor`.
fn for_backends() -> Routes {
    let private =
        |operation: Operation| operation.by(Auth::Backend).by(Auth::ApiKey(Scope::Authn.name()));
    let plain = |summary| private(about(summary)).ends("200");
    let account = result(json!({
        "id": "integer", "username": "string", "oauth_accounts": linked(), "last_login_at": "string",
        "password_changed_at": "string", "locked": "boolean", "deleted": "boolean",
    }));
    let import = taking("Import an account", "username password locked?")
        .answers("201", result(json!({ "id": "integer" })));
    let actives =
        json!({ "actives": { "daily": "object", "weekly": "object", "monthly": "object" } });
    part()
        .on("POST /accounts/import", accounts::import, private(import))
        .on(
            "GET /accounts/{id}",
            accounts::get,
            private(about("An account, by its number")).answers("200", account),
        )
        .on(
            "PATCH PUT /accounts/{id}",
            accounts::update,
            private(taking("Rename an account", "username")).ends("200"),
        )
        .on("DELETE /accounts/{id}", accounts::archive, plain("Archive an account"))
        .on("PATCH PUT /accounts/{id}/lock", accounts::lock, plain("Lock an account"))
        .on("PATCH PUT /accounts/{id}/unlock", accounts::unlock, plain("Unlock an account"))
        .on(
            "PATCH PUT /accounts/{id}/expire_password",
            accounts::expire_password,
            plain("Expire a password, and remove the second factors"),
        )
        .on(
            "DELETE /accounts/{id}/oauth/{provider}",
            oauth::unlink_by_number,
            plain("Unlink a provider"),
        )
        .on("GET /stats", service::stats, private(about("Active accounts")).answers("200", actives))
        .on(
            "GET /metrics",
            service::metrics,
            private(about("Prometheus metrics").by(Auth::ApiKey(Scope::MetricsRead.name())))
                .answers_text("200", "text/plain"),
        )
}
