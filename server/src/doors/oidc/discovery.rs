//! What a client reads to configure itself.

use axum::http::header;
use axum::response::IntoResponse;
use axum::{Extension, Json};
use postern_app::text::Language;
use postern_core::access::keys;
use postern_core::directory::clients::Algorithm;
use postern_core::platform::scopes::Scopes;
use postern_core::protocols::oauth::CLIENT_ALGORITHMS;
use serde_json::json;

use super::error::OidcError;
use crate::http::InTenant;

pub const CACHED: [(header::HeaderName, &str); 1] =
    [(header::CACHE_CONTROL, "public, max-age=300")];

pub async fn metadata(Extension(cx): InTenant) -> impl IntoResponse {
    let url = &cx.tenant.url;
    let basic = "client_secret_basic";
    let post = "client_secret_post";
    let key = "private_key_jwt";
    let open = &cx.tenant.rules.open_clients;
    let usual = Scopes::parse("openid profile email groups offline_access");
    let scopes =
        if open.registration || open.metadata_documents { usual.with(&open.scopes) } else { usual };
    let mut metadata = json!({
        "issuer": url.to_string(),
        "authorization_endpoint": url.join("/oidc/authorize"),
        "token_endpoint": url.join("/oidc/token"),
        "userinfo_endpoint": url.join("/oidc/userinfo"),
        "jwks_uri": url.join("/oidc/jwks"),
        "introspection_endpoint": url.join("/oidc/introspect"),
        "revocation_endpoint": url.join("/oidc/revoke"),
        "device_authorization_endpoint": url.join("/oidc/device_authorization"),
        "end_session_endpoint": url.join("/oidc/logout"),
        "scopes_supported": scopes.iter().collect::<Vec<_>>(),
        "response_types_supported": ["code", "token", "id_token", "id_token token"],
        "response_modes_supported": ["query", "fragment", "form_post"],
        "grant_types_supported": [
            "authorization_code", "refresh_token", "implicit", "password", "client_credentials",
            "urn:ietf:params:oauth:grant-type:device_code", "urn:ietf:params:oauth:grant-type:token-exchange",
        ],
        "prompt_values_supported": ["none", "login", "consent", "select_account", "create"],
        "ui_locales_supported": Language::all().map(Language::tag).collect::<Vec<_>>(),
        "subject_types_supported": ["public"],
        "id_token_signing_alg_values_supported": Algorithm::ALL,
        "token_endpoint_auth_methods_supported": [basic, post, key, "none"],
        "revocation_endpoint_auth_methods_supported": [basic, post, key, "none"],
        "introspection_endpoint_auth_methods_supported": [basic, post, key],
        "code_challenge_methods_supported": ["S256"],
        "claims_supported": [
            "iss", "sub", "aud", "exp", "iat", "auth_time", "nonce", "amr", "sid", "at_hash",
            "preferred_username", "name", "given_name", "middle_name", "family_name", "updated_at",
            "email", "email_verified", "groups",
        ],
        "authorization_response_iss_parameter_supported": true,
        "backchannel_logout_supported": true,
        "backchannel_logout_session_supported": true,
        "request_uri_parameter_supported": false,
    });
    let more = [
        ("pushed_authorization_request_endpoint", json!(url.join("/oidc/par"))),
        ("token_endpoint_auth_signing_alg_values_supported", json!(CLIENT_ALGORITHMS)),
        ("revocation_endpoint_auth_signing_alg_values_supported", json!(CLIENT_ALGORITHMS)),
        ("introspection_endpoint_auth_signing_alg_values_supported", json!(CLIENT_ALGORITHMS)),
        ("dpop_signing_alg_values_supported", json!(CLIENT_ALGORITHMS)),
        ("client_id_metadata_document_supported", json!(open.metadata_documents)),
    ];
    let registration =
        open.registration.then(|| ("registration_endpoint", json!(url.join("/oidc/register"))));
    if let Some(fields) = metadata.as_object_mut() {
        fields.extend(
            more.into_iter().chain(registration).map(|(name, value)| (name.to_owned(), value)),
        );
    }
    (CACHED, Json(metadata))
}

pub async fn keys(Extension(cx): InTenant) -> Result<impl IntoResponse, OidcError> {
    Ok((CACHED, Json(keys::keyring(&cx).await?.public_keys(&Algorithm::ALL))))
}
