//! Keys with which programs act as an admin, within their scopes and never as an owner.

use std::time::Duration;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use strum::VariantArray;

use crate::accounts::names;
use crate::audit::Actor;
use crate::clock::{DAY, Timestamp};
use crate::ids::ApiKeyId;
use crate::permissions::Holder;
use crate::signin::issued;
use crate::store::{Json, Row};
use crate::{Admin, AdminError, Context, Fault, Permission, Secret};

/// Lets secret scanners recognise a key, and doors tell it from a bearer token.
const PREFIX: &str = "postern_";
const MAX_PER_TENANT: usize = 200;
const MAX_DAYS: u32 = 3650;
const USE_NOTED_EVERY: Duration = Duration::from_secs(5 * 60);

macro_rules! scopes {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(
            Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema, VariantArray, strum::IntoStaticStr,
        )]
        pub enum Scope {
            $(#[serde(rename = $name)] #[strum(serialize = $name)] $variant,)*
        }
    };
}

scopes! {
    AccountsRead = "accounts:read",
    AccountsWrite = "accounts:write",
    GroupsRead = "groups:read",
    GroupsWrite = "groups:write",
    ClientsRead = "clients:read",
    ClientsWrite = "clients:write",
    ProvidersRead = "providers:read",
    ProvidersWrite = "providers:write",
    TenantRead = "tenant:read",
    TenantWrite = "tenant:write",
    WebhooksRead = "webhooks:read",
    WebhooksWrite = "webhooks:write",
    AuditRead = "audit:read",
    StatsRead = "stats:read",
    MetricsRead = "metrics:read",
    Authn = "authn",
    Scim = "scim",
}

impl Scope {
    pub const ALL: &[Self] = Self::VARIANTS;

    pub fn name(self) -> &'static str {
        self.into()
    }
}

pub struct ApiKey {
    pub id: ApiKeyId,
    pub name: String,
    pub scopes: Vec<Scope>,
    pub created_at: Timestamp,
    pub expires_at: Option<Timestamp>,
    pub last_used_at: Option<Timestamp>,
}

impl TryFrom<Row> for ApiKey {
    type Error = Fault;

    fn try_from(row: Row) -> Result<Self, Fault> {
        Ok(Self {
            id: row.get("id")?,
            name: row.get("name")?,
            scopes: row.get::<Json<_>>("scopes")?.0,
            created_at: row.get("created_at")?,
            expires_at: row.get("usable_until")?,
            last_used_at: row.get("last_used_at")?,
        })
    }
}

impl ApiKey {
    pub fn allows(&self, needed: Permission) -> bool {
        self.scopes.iter().any(|scope| needed.is_held_by(Holder::Key(*scope)))
    }
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NewApiKey {
    pub name: String,
    pub scopes: Vec<Scope>,
    /// Leave it out for a key that does not expire.
    pub expires_in_days: Option<u32>,
}

pub fn is_api_key(token: &Secret) -> bool {
    token.expose().starts_with(PREFIX)
}

pub async fn list(admin: &Admin) -> Result<Vec<ApiKey>, Fault> {
    let mut db = admin.cx.read();
    let rows = db
        .query("SELECT * FROM api_keys WHERE tenant_id = $1 ORDER BY created_at DESC, id")
        .all()
        .await?;
    rows.into_iter().map(ApiKey::try_from).collect()
}

/// The secret can be shown only now.
pub async fn create(admin: &Admin, new: NewApiKey) -> Result<(ApiKey, Secret), AdminError> {
    let cx = &admin.cx;
    let name =
        names::for_display(&new.name).map_err(|problem| AdminError::name("name", problem))?;
    let scopes: Vec<Scope> =
        Scope::ALL.iter().copied().filter(|scope| new.scopes.contains(scope)).collect();
    if scopes.is_empty() {
        return Err(AdminError::invalid("scopes", "Choose at least one scope."));
    }
    if new.expires_in_days.is_some_and(|days| !(1..=MAX_DAYS).contains(&days)) {
        return Err(AdminError::invalid("expires_in_days", "Give 1 to 3,650 days."));
    }
    if list(admin).await?.len() >= MAX_PER_TENANT {
        return Err(AdminError::conflict("A tenant can have 200 API keys. Delete one first."));
    }
    let secret = Secret::from(format!("{PREFIX}{}", cx.random().token().expose()));
    let mut tx = cx.write().await?;
    let query = tx.query(
        "INSERT INTO api_keys (tenant_id, secret_hash, id, name, scopes, created_at, usable_until)
         VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING *",
    );
    let query = query
        .bind(&secret.digest())
        .bind(&ApiKeyId::generate(cx.random()))
        .bind(&name)
        .bind(&Json(&scopes));
    let expires_at = new.expires_in_days.map(|days| cx.now() + DAY * days);
    let key: ApiKey = query.bind(&cx.now()).bind(&expires_at).one().await?.try_into()?;
    admin
        .event("api_key.create")
        .detail(format!("{name} ({})", key.id))
        .record(cx, &mut tx)
        .await?;
    tx.commit().await?;
    Ok((key, secret))
}

/// The links that it was handed go with it.
pub async fn delete(admin: &Admin, id: ApiKeyId) -> Result<(), AdminError> {
    let mut tx = admin.cx.write().await?;
    let query = tx.query("DELETE FROM api_keys WHERE tenant_id = $1 AND id = $2 RETURNING name");
    let name: String =
        query.bind(&id).value("name").await?.ok_or(AdminError::NotFound("API key"))?;
    issued::void(&mut tx, &Actor::ApiKey(id)).await?;
    admin
        .event("api_key.delete")
        .detail(format!("{name} ({id})"))
        .record(&admin.cx, &mut tx)
        .await?;
    Ok(tx.commit().await?)
}

/// Never cached, so deleting a key counts at once.
pub(crate) async fn authenticate(cx: &Context, secret: &Secret) -> Result<Option<ApiKey>, Fault> {
    let mut db = cx.read();
    let query = db.query(
        "SELECT * FROM api_keys WHERE tenant_id = $1 AND secret_hash = $2 AND (usable_until IS NULL OR usable_until > $3)",
    );
    let Some(key) = query.bind(&secret.digest()).bind(&cx.now()).find::<ApiKey>().await? else {
        return Ok(None);
    };
    if key.last_used_at.is_none_or(|at| cx.now().since(at) >= USE_NOTED_EVERY) {
        let mut tx = cx.write().await?;
        let query = tx.query(
            "UPDATE api_keys SET last_used_at = $3 WHERE tenant_id = $1 AND secret_hash = $2",
        );
        query.bind(&secret.digest()).bind(&cx.now()).execute().await?;
        tx.commit().await?;
    }
    Ok(Some(key))
}
