//! The tenant's own policy, branding and signing keys, and the other tenants.

use postern_core::AdminError;
use postern_core::Permission::{ManageTenants, ReadTenant, WriteTenant};
use postern_core::directory::clients::Algorithm;
use postern_core::management::certificates::{self, Certificate};
use postern_core::management::signing_keys;
use postern_core::management::tenants::{self, Listed, OpenClientsChange, TenantSettings};
use postern_core::platform::clock::Time;
use postern_core::platform::ids::TenantId;
use postern_core::platform::paging::Cursor;
use postern_core::platform::tenant::RequiredAction;
use postern_core::platform::tenant::branding::Image;
use postern_core::platform::tenant::{Lifetimes, Method, SignupMode};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::call::{Api, Call, Outcome};
use super::wire::{List, Nothing, OneTimeLink, WithLink};

pub fn routes(api: Api) -> Api {
    let read = ReadTenant;
    let write = WriteTenant;
    api.route("GET /tenant", read, "This tenant's policy and branding", own)
        .route("PATCH /tenant", write, "Change the policy or the branding", configure)
        .list("/signing_keys", read, "The published signing keys", signing_keys)
        .route("POST /signing_keys/rotate", write, "Replace the signing keys", rotate)
        .list("/tenants", ManageTenants, "All tenants", list)
        .create(
            "/tenants",
            ManageTenants,
            "Create a tenant, and the link for its first owner",
            create,
        )
        .route("GET /tenants/{slug}", ManageTenants, "A tenant", get)
        .route(
            "PATCH /tenants/{slug}",
            ManageTenants,
            "Give a tenant a host of its own or a realm, or take it away",
            change,
        )
        .route(
            "GET /tenants/{slug}/certificate",
            ManageTenants,
            "The TLS certificate of a tenant's host",
            certificate,
        )
        .route(
            "POST /tenants/{slug}/certificate/renew",
            ManageTenants,
            "Order a new TLS certificate now",
            renew,
        )
        .route(
            "DELETE /tenants/{slug}",
            ManageTenants,
            "Delete a tenant and everything in it",
            delete,
        )
        .route(
            "POST /tenants/{slug}/setup_link",
            ManageTenants,
            "Make another link for a tenant's first owner",
            setup_link,
        )
}

#[derive(Serialize, JsonSchema)]
struct OwnTenant {
    id: TenantId,
    slug: String,
    name: String,
    /// On the host that this request came to.
    issuer: String,
    host: Option<String>,
    realm: Option<String>,
    signup: SignupMode,
    sign_in_methods: Vec<Method>,
    require_second_factor: bool,
    require_verified_email: bool,
    trusted_devices: bool,
    people_create_organizations: bool,
    new_device_mail: bool,
    password_recovery: bool,
    default_roles: Vec<String>,
    default_groups: Vec<String>,
    default_actions: Vec<RequiredAction>,
    /// Null stands for the server's setting.
    session_seconds: Option<u32>,
    /// Null stands for the server's setting.
    access_token_seconds: Option<u32>,
    /// Null stands for the server's setting.
    refresh_token_seconds: Option<u32>,
    public_directory: bool,
    app_domains: Vec<String>,
    open_clients: OpenClientsChange,
    accent: Option<String>,
    logo_url: Option<String>,
    dark_logo_url: Option<String>,
    favicon_url: Option<String>,
    background_url: Option<String>,
    terms_url: Option<String>,
    privacy_url: Option<String>,
}

async fn own(call: Call, _: Nothing) -> Outcome<OwnTenant> {
    let tenant = tenants::current(&call.admin).await?;
    let branding = tenant.branding;
    let [logo_url, dark_logo_url, favicon_url, background_url] = Image::ALL.map(|image| {
        let version = branding.version_of(image)?;
        Some(tenant.url.join(&format!("/branding/{image}?v={version}")))
    });
    let Lifetimes { session_seconds, access_token_seconds, refresh_token_seconds } =
        tenant.rules.lifetimes;
    Ok(OwnTenant {
        id: tenant.id,
        slug: tenant.slug,
        name: tenant.name,
        issuer: tenant.url.to_string(),
        host: tenant.host.map(|it| it.to_string()),
        realm: tenant.realm.map(|it| it.to_string()),
        signup: tenant.signup,
        sign_in_methods: tenant.rules.methods(),
        require_second_factor: tenant.rules.require_second_factor,
        trusted_devices: tenant.rules.trusted_devices,
        people_create_organizations: tenant.rules.people_create_organizations,
        new_device_mail: !tenant.rules.new_device_mail_off,
        password_recovery: !tenant.rules.recovery_off,
        default_roles: tenant.rules.default_roles,
        default_groups: tenant.rules.default_groups,
        default_actions: tenant.rules.default_actions,
        require_verified_email: tenant.rules.require_verified_email,
        session_seconds,
        access_token_seconds,
        refresh_token_seconds,
        public_directory: tenant.public_directory,
        app_domains: tenants::own_app_domains(&call.admin)
            .await?
            .iter()
            .map(ToString::to_string)
            .collect(),
        open_clients: tenant.rules.open_clients.into(),
        accent: branding.accent.map(|accent| accent.to_string()),
        logo_url,
        dark_logo_url,
        favicon_url,
        background_url,
        terms_url: branding.terms_url.map(Into::into),
        privacy_url: branding.privacy_url.map(Into::into),
    })
}

async fn configure(call: Call, settings: TenantSettings) -> Outcome<OwnTenant> {
    tenants::configure(&call.admin, settings).await?;
    own(call, Nothing {}).await
}

#[derive(Serialize, JsonSchema)]
struct SigningKey {
    kid: String,
    algorithm: String,
    state: signing_keys::State,
    signs_from: Time,
}

impl From<signing_keys::SigningKey> for SigningKey {
    fn from(key: signing_keys::SigningKey) -> Self {
        Self {
            kid: key.id,
            algorithm: key.algorithm.to_string(),
            state: key.state,
            signs_from: key.signs_from.into(),
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct KeyRotation {
    /// Withdraws the old keys at once, and with them every token that they signed.
    #[serde(default)]
    revoke: bool,
}

async fn signing_keys(call: Call, _: Nothing) -> Outcome<List<SigningKey>> {
    let all = signing_keys::list(&call.admin).await?;
    let place = |key: &signing_keys::SigningKey| {
        let is_second = key.algorithm != Algorithm::default();
        Cursor::new(is_second.into(), format!("{} {}", key.signs_from.rfc3339(), key.id))
    };
    Ok(call.page()?.cut_by(all, place).into())
}

async fn rotate(call: Call, KeyRotation { revoke }: KeyRotation) -> Outcome<Nothing> {
    signing_keys::rotate(&call.admin, revoke).await.map(Into::into)
}

#[derive(Serialize, JsonSchema)]
struct Tenant {
    id: TenantId,
    slug: String,
    name: String,
    host: Option<String>,
    /// The path at which it stands in for a realm of Keycloak.
    realm: Option<String>,
    has_owner: bool,
    created_at: Time,
}

impl From<Listed> for Tenant {
    fn from(Listed { id, slug, name, host, realm, has_owner, created_at }: Listed) -> Self {
        Self {
            id,
            slug,
            name,
            host: host.map(|it| it.to_string()),
            realm: realm.map(|it| it.to_string()),
            has_owner,
            created_at: created_at.into(),
        }
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct NewTenant {
    slug: String,
    name: String,
}

async fn list(call: Call, _: Nothing) -> Outcome<List<Tenant>> {
    tenants::list(&call.admin, call.page()?).await.map(Into::into)
}

async fn create(call: Call, NewTenant { slug, name }: NewTenant) -> Outcome<WithLink<Tenant>> {
    tenants::create(&call.admin, &slug, &name).await.map(Into::into)
}

async fn get(call: Call, _: Nothing) -> Outcome<Tenant> {
    tenants::get(&call.admin, call.visit.path("slug")).await.map(Into::into)
}

async fn delete(call: Call, _: Nothing) -> Outcome<Nothing> {
    tenants::delete(&call.admin, call.visit.path("slug")).await.map(Into::into)
}

async fn setup_link(call: Call, _: Nothing) -> Outcome<OneTimeLink> {
    Ok(tenants::setup_link(&call.admin, call.visit.path("slug")).await?.into())
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct TenantChange {
    /// An empty text takes it away.
    host: Option<String>,
    /// A realm's name, or its path. An empty text takes it away.
    realm: Option<String>,
}

async fn change(call: Call, TenantChange { host, realm }: TenantChange) -> Outcome<Tenant> {
    let slug = call.visit.path("slug");
    if let Some(realm) = realm {
        tenants::set_realm(&call.admin, slug, &realm).await?;
    }
    match host {
        Some(host) => tenants::set_host(&call.admin, slug, &host).await.map(Into::into),
        None => tenants::get(&call.admin, slug).await.map(Into::into),
    }
}

#[derive(Serialize, JsonSchema)]
struct TlsCertificate {
    host: String,
    /// Null until the first order has succeeded.
    issued_at: Option<Time>,
    expires_at: Option<Time>,
    next_order_at: Time,
    /// Why the latest order failed.
    last_error: Option<String>,
}

impl From<Certificate> for TlsCertificate {
    fn from(
        Certificate { host, issued_at, expires_at, due_at, last_error, .. }: Certificate,
    ) -> Self {
        let [issued_at, expires_at] = [issued_at, expires_at].map(|at| at.map(Into::into));
        Self { host, issued_at, expires_at, next_order_at: due_at.into(), last_error }
    }
}

async fn certificate(call: Call, _: Nothing) -> Outcome<TlsCertificate> {
    let found = certificates::of_tenant(&call.admin, call.visit.path("slug")).await?;
    Ok(found.ok_or(AdminError::NotFound("certificate"))?.into())
}

async fn renew(call: Call, _: Nothing) -> Outcome<TlsCertificate> {
    certificates::request(&call.admin, call.visit.path("slug")).await.map(Into::into)
}
