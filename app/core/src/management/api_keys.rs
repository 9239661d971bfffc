//! What an admin does with API keys.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::access::admin::api_keys::{ApiKey, PREFIX, Scope};
use crate::access::gate::issued;
use crate::platform::audit::{Action, Actor};
use crate::platform::clock::DAY;
use crate::platform::ids::ApiKeyId;
use crate::platform::names;
use crate::platform::store::Json;
use crate::{Admin, AdminError, Fault, Secret};

const MAX_PER_TENANT: usize = 200;
const MAX_DAYS: u32 = 3650;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NewApiKey {
    pub name: String,
    pub scopes: Vec<Scope>,
    /// Leave it out for a key that does not expire.
    pub expires_in_days: Option<u32>,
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
        .event(Action::ApiKeyCreate)
        .detail(format!("{name} ({})", key.id))
        .changes(&[format!("scopes: none -> {}", serde_json::json!(scopes))])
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
        .event(Action::ApiKeyDelete)
        .detail(format!("{name} ({id})"))
        .record(&admin.cx, &mut tx)
        .await?;
    Ok(tx.commit().await?)
}
