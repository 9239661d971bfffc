//! The door for people: handlers for the hosted pages, whose views are in `postern_app`.

mod action_cookie;
mod actions;
pub mod approve;
mod attributes;
mod authorization;
mod branding;
mod browser;
pub mod confirm_link;
mod console;
mod destination;
mod destination_cookie;
mod device;
mod device_cookie;
mod enrol;
mod error;
mod forgery;
mod html;
pub mod login;
mod once;
mod place;
pub mod providers;
mod recover;
mod server_functions;
mod session_cookie;
mod settings;
mod setup;
mod signup;
mod site;
mod steps;

use axum::Router;
use axum::http::StatusCode;
use axum::middleware::from_fn;
use axum::response::IntoResponse;
use postern_app::pages::error::Problem;

pub use self::browser::Browser;
pub use self::error::{PageError, draw_error};
pub use self::forgery::{Submitted, SubmittedWithRequest};
pub use self::html::Leads;
use crate::http::App;
use crate::http::routing::{get, post};

pub type Page = Result<axum::response::Response, PageError>;

pub fn routes() -> Router<App> {
    let pages = Router::new()
        .route("/", get(settings::home))
        .route("/login", get(login::show).merge(post(login::submit)))
        .route("/login/resume", get(login::resume))
        .route("/login/passkey", get(settings::home).merge(post(login::submit_passkey)))
        .route("/login/mail", get(settings::home).merge(post(login::submit_mailed_code)))
        .route("/login/link", get(login::show_link).merge(post(login::submit_link)))
        .route("/login/code", get(settings::home).merge(post(steps::submit_second)))
        .route("/login/password", get(settings::home).merge(post(steps::submit_password)))
        .route("/login/terms", get(settings::home).merge(post(actions::submit_terms)))
        .route("/login/profile", get(settings::home).merge(post(actions::submit_profile)))
        .route("/login/verify", get(settings::home).merge(post(actions::submit_code)))
        .route("/login/verify/again", get(settings::home).merge(post(actions::send_again)))
        .route("/login/enrol", get(settings::home).merge(post(steps::submit_factor)))
        .route(
            "/enrol",
            get(enrol::show_for_application).merge(post(enrol::submit_for_application)),
        )
        .route("/recover", get(recover::show).merge(post(recover::submit)))
        .route("/recover/password", get(recover::show_link).merge(post(recover::submit_link)))
        .route("/signup/finish", get(signup::show_link).merge(post(signup::submit_link)))
        .route("/result", get(once::show_result))
        .route("/logout", post(settings::sign_out))
        .route("/signup", get(signup::show).merge(post(signup::submit)))
        .route("/setup", get(setup::show).merge(post(setup::submit)))
        .route("/approve", get(approve::show).merge(post(approve::submit)))
        .route(
            "/approve/organization",
            get(settings::home).merge(post(approve::choose_organization)),
        )
        .route(action_cookie::DONE, get(action_cookie::come_back))
        .route("/apps", get(settings::launcher))
        .route("/device", get(device::show).merge(post(device::submit)))
        .route("/sso/{slug}/login", get(providers::sign_in))
        .route("/sso/{slug}/callback", get(providers::callback).merge(post(providers::callback)))
        .route("/sso/{slug}/link", post(providers::link))
        .route("/sso/{slug}/unlink", post(providers::unlink))
        .route("/sso/{slug}/confirm", get(confirm_link::show).merge(post(confirm_link::submit)))
        .route("/forward-auth/start", get(site::start))
        .route("/admin", get(console::show))
        .route("/admin/{*page}", get(console::show))
        .route("/_fn/admin/{name}", get(console::back).merge(post(console::act)))
        .route("/organizations/{slug}", get(console::show))
        .route("/sso-setup/{token}", get(console::show))
        .route("/_fn/organization/{name}", get(console::back).merge(post(console::act)))
        .merge(settings::routes());
    with_session(pages)
        .route("/branding/{image}", get(branding::image))
        .route("/branding/application", get(branding::application))
        .route("/branding/organization", get(branding::organization))
        .route("/branding/theme.css", get(branding::theme))
        .route("/_fn/{name}", post(server_functions::call).fallback(wrong_method))
}

/// For routes whose handlers take a [`Browser`].
pub fn with_session(routes: Router<App>) -> Router<App> {
    routes
        .method_not_allowed_fallback(wrong_method)
        .route_layer(from_fn(session_cookie::manage))
        .route_layer(from_fn(once::guard))
}

pub async fn not_found() -> PageError {
    Problem::NotFound.into()
}

async fn wrong_method() -> impl IntoResponse {
    (StatusCode::METHOD_NOT_ALLOWED, PageError::from(Problem::BadRequest))
}
