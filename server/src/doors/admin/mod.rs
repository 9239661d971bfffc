//! `/api/v1/admin`: everything that the console does, as JSON.

mod accounts;
mod attributes;
mod body;
mod call;
mod clients;
mod diagnosis;
mod error;
mod groups;
mod imports;
mod integrations;
mod invitations;
mod mail;
mod organizations;
mod providers;
mod reports;
mod roles;
mod saml_certificates;
mod ssh_keys;
mod tenants;
mod wire;

use axum::middleware::from_fn;

use self::call::Api;
use self::error::ApiError;
use crate::http::cors;
use crate::http::openapi::Routes;

pub fn door() -> Routes {
    let parts = [
        accounts::routes,
        imports::routes,
        invitations::routes,
        groups::routes,
        roles::routes,
        attributes::routes,
        organizations::routes,
        organizations::people::routes,
        organizations::setup::routes,
        clients::routes,
        saml_certificates::routes,
        providers::routes,
        tenants::routes,
        mail::routes,
        integrations::routes,
        reports::routes,
        diagnosis::routes,
        ssh_keys::routes,
    ];
    let Api(door) = parts
        .into_iter()
        .fold(Api(Routes::new("Administration", error::describe)), |api, add| add(api));
    door.with(|router| {
        router
            .method_not_allowed_fallback(async || ApiError::WrongMethod)
            .route_layer(from_fn(cors::for_anyone))
    })
}
