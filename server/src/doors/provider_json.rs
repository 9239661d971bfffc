//! A provider as the admin API and the Guard API read and write it.

use postern_core::directory::providers::{
    Config, Invalid, Kind, MASK, Patch, Provider, SamlConfig,
};
use postern_core::protocols::federation::flow::page_callback;
use postern_core::protocols::federation::saml::Sp;
use postern_core::{Context, Fault};
use serde_json::{Value, json};

use crate::doors::{authn, connect, external, sso};
use crate::http::openapi::Schema;

pub fn describe(cx: &Context, provider: &Provider) -> Result<Value, Fault> {
    let config = &provider.config;
    let mut fields = match json!(config) {
        Value::Object(fields) => fields,
        _ => Patch::new(),
    };
    fields.retain(|_, value| !value.is_null());
    let own = match &config.kind {
        Kind::Saml(saml) => {
            let sp = Sp::of(cx, &config.slug, saml);
            let to_copy = json!({ "entity_id": sp.entity_id, "acs_url": sp.acs_url, "slo_url": sp.slo_url, "metadata_url": sp.metadata_url });
            vec![("sp_private_key", json!(MASK)), ("service_provider", to_copy)]
        }
        Kind::OAuth(_) => {
            let about_saml = json!(SamlConfig::default());
            fields.retain(|name, _| about_saml.get(name).is_none());
            let callback_urls = json!({
                "pages": page_callback(cx, &config.slug)?,
                "sso": sso::callback_url(cx, &config.slug)?,
                "external": external::callback_url(cx, &config.slug)?,
                "connect": connect::callback_url(cx, config)?,
                "authn": authn::callback_url(cx, &config.slug)?,
            });
            vec![
                ("response_type", json!("code")),
                ("client_secret", json!(MASK)),
                ("callback_urls", callback_urls),
            ]
        }
    };
    let more = [
        ("id", json!(provider.id)),
        ("tenant_id", json!(cx.tenant.id)),
        ("provider_type", json!(<&str>::from(config.protocol()))),
        ("created_at", json!(provider.created_at.rfc3339())),
        ("updated_at", json!(provider.updated_at.rfc3339())),
    ];
    fields.extend(more.into_iter().chain(own).map(|(name, value)| (name.to_owned(), value)));
    Ok(fields.into())
}

/// Checks `provider_type` and `response_type`, which are not settings.
pub fn check_kind(patch: &Patch, is_new: bool) -> Result<(), Invalid> {
    let text = |name| {
        patch
            .get(name)
            .filter(|value| !value.is_null())
            .map(|value| value.as_str().unwrap_or("?").trim().to_lowercase())
    };
    let has = |name| text(name).is_some_and(|value| !value.is_empty());
    match text("provider_type").as_deref() {
        Some("oidc") if is_new && !has("issuer") && !has("preset") => {
            return Err(Invalid::new("issuer", "it is required"));
        }
        Some("oidc" | "oauth2" | "saml") => {}
        None if !is_new || has("preset") => {}
        _ => return Err(Invalid::new("provider_type", "it must be oidc, oauth2 or saml")),
    }
    check_response_type(patch)
}

pub fn check_response_type(patch: &Patch) -> Result<(), Invalid> {
    match patch.get("response_type") {
        Some(kind) if !kind.is_null() && kind != "code" && kind != "" => {
            Err(Invalid::new("response_type", "it must be code"))
        }
        _ => Ok(()),
    }
}

/// The settings' own fields, and `more`.
fn schema(more: Schema) -> Value {
    let mut schema = more.to_json();
    let mut own = Schema::of_input::<Config>().to_json();
    let fields = own
        .get_mut("properties")
        .and_then(Value::as_object_mut)
        .map(std::mem::take)
        .unwrap_or_default();
    if let Some(Value::Object(all)) = schema.get_mut("properties") {
        all.extend(fields.into_iter().map(|(name, field)| (name, without_formats(field))));
    }
    schema
}

/// Not every URL is taken, and not every one that is taken is a URI to the letter.
fn without_formats(schema: Value) -> Value {
    match schema {
        Value::Object(fields) => fields
            .into_iter()
            .filter(|(name, _)| name != "format")
            .map(|(name, value)| (name, without_formats(value)))
            .collect(),
        other => other,
    }
}

pub fn input_schema() -> Value {
    schema("provider_type? client_secret? idp_metadata_xml? sp_private_key? existing_links?".into())
}

pub fn output_schema() -> Value {
    let more = json!({
        "id": "string", "tenant_id": "string", "provider_type": "string", "created_at": "string", "updated_at": "string",
        "warnings?": ["string"],
        "callback_urls?": { "pages": "string", "sso": "string", "external": "string", "connect": "string", "authn": "string" },
        "service_provider?": { "entity_id": "string", "acs_url": "string", "slo_url": "string", "metadata_url": "string" },
    });
    schema(more.into())
}
