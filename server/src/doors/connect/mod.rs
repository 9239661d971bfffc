//! The door for applications written for Daptin.

mod actions;
mod connections;
mod json_api;
mod replies;
mod tokens;

use axum::http::StatusCode;
use axum::middleware::from_fn;
use postern_core::access::admin::api_keys::Scope;
use serde_json::{Value, json};

pub use self::actions::callback_url;
use self::json_api::ApiError;
use crate::doors::pages;
use crate::http::cors;
use crate::http::openapi::{Auth, Operation, Routes, about};

const JSON_API: &str = "application/vnd.api+json";

fn instructions() -> Value {
    json!([{ "ResponseType": "string", "Attributes": "object" }])
}

fn actions() -> Routes {
    Routes::new("Daptin", |operation| {
        operation.answers("4XX", instructions()).answers("503", instructions())
    })
}

fn resources() -> Routes {
    let errors = |operation: Operation| {
        let errors = json!({ "errors": [{ "status": "string", "title": "string" }] });
        operation
            .answers_as("4XX", JSON_API, errors.clone())
            .answers("429", errors.clone())
            .answers_as("502", JSON_API, errors.clone())
            .answers("503", errors)
    };
    let resource = json!({ "type": "string", "id": "string", "attributes": "object" });
    let sent =
        |attributes: Value| json!({ "data": { "type?": "string", "attributes": attributes } });
    let connection = sent(json!({
        "name?": "string", "client_id?": "string", "client_secret?": "string", "scope?": "string", "auth_url?": "string",
        "token_url?": "string", "profile_url?": "string", "redirect_uri?": "string", "allow_login?": "boolean",
    }));
    let token = sent(
        json!({ "oauth_connect_id?": "string", "access_token?": "string", "refresh_token?": "string", "expires_in?": "integer" }),
    );
    let one =
        |operation: Operation| operation.answers_as("2XX", JSON_API, json!({ "data": resource }));
    let list = |operation: Operation| {
        let paging = json!({ "page[number]?": "integer", "page[size]?": "integer" });
        operation.query(paging).answers_as(
            "200",
            JSON_API,
            json!({ "data": [resource], "links": "object" }),
        )
    };
    let gone = |operation: Operation| {
        operation.answers_as("200", JSON_API, json!({ "meta": { "deleted": "boolean" } }))
    };
    let own = |summary| about(summary).by(Auth::Bearer);
    let read = |summary| own(summary).by(Auth::ApiKey(Scope::ProvidersRead.name()));
    let write = |summary| own(summary).by(Auth::ApiKey(Scope::ProvidersWrite.name()));
    Routes::new("Daptin", errors)
        .on("GET /api/oauth_connect", connections::list, list(read("Connections")))
        .on(
            "POST /api/oauth_connect",
            connections::create,
            one(write("Add a connection").json(connection.clone())),
        )
        .on("GET /api/oauth_connect/{id}", connections::get, one(read("A connection")))
        .on(
            "PATCH PUT /api/oauth_connect/{id}",
            connections::update,
            one(write("Change a connection").json(connection)),
        )
        .on(
            "DELETE /api/oauth_connect/{id}",
            connections::delete,
            gone(write("Delete a connection")),
        )
        .on("GET /api/oauth_token", tokens::list, list(own("One's stored tokens")))
        .on("POST /api/oauth_token", tokens::create, one(own("Store a token").json(token.clone())))
        .on("GET /api/oauth_token/{id}", tokens::get, one(own("A stored token")))
        .on(
            "PATCH PUT /api/oauth_token/{id}",
            tokens::update,
            one(own("Change a stored token").json(token)),
        )
        .on("DELETE /api/oauth_token/{id}", tokens::delete, gone(own("Delete a stored token")))
}

pub fn door() -> Routes {
    let wrong_method = async || ApiError::new(StatusCode::METHOD_NOT_ALLOWED, "method not allowed");
    let action = about("Run oauth_login_begin, oauth.login.response or signin")
        .by(Auth::Bearer)
        .by(Auth::Nothing);
    let action = action.json(json!({ "attributes?": "object" })).answers("200", instructions());
    let callback = about("The provider's callback")
        .query("authenticator state? code?")
        .answers("200", instructions())
        .ends("303");
    actions()
        .on("POST /action/{entity}/{action}", actions::run, action.clone())
        .on("POST /action/{entity}/{id}/{action}", actions::run, action)
        .merge(resources())
        .with(|router| {
            router.method_not_allowed_fallback(wrong_method).route_layer(from_fn(cors::for_anyone))
        })
        .merge(
            actions()
                .on("GET POST /oauth/response", actions::response, callback)
                .with(pages::with_session)
                .with(|router| {
                    router.route("/in/item/oauth_token", axum::routing::get(actions::success_page))
                }),
        )
}
