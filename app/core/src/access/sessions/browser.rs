//! What the hosted pages remember about a browser, found by the hash of its cookie.

use std::collections::HashMap;

use crate::platform::store::Json;
use crate::{Context, Fault, Secret};

pub type State = HashMap<String, serde_json::Value>;

pub async fn save(cx: &Context, cookie: &Secret, state: &State) -> Result<(), Fault> {
    let mut tx = cx.write().await?;
    tx.query(
        "INSERT INTO browser_states (tenant_id, cookie_hash, data, expires_at)
         VALUES ($1, $2, $3, $4)
         ON CONFLICT (tenant_id, cookie_hash) DO UPDATE SET data = $3",
    )
    .bind(&cookie.digest())
    .bind(&Json(state))
    .bind(&(cx.now() + cx.session_lifetime()))
    .execute()
    .await?;
    tx.commit().await
}

pub async fn load(cx: &Context, cookie: &Secret) -> Result<Option<State>, Fault> {
    let mut db = cx.read();
    let query = db.lookup(
        "SELECT data FROM browser_states
         WHERE tenant_id = $1 AND cookie_hash = $2 AND expires_at > $3",
    );
    let state = query.bind(&cookie.digest()).bind(&cx.now()).value("data").await?;
    Ok(state.map(|Json(state)| state))
}

pub async fn forget(cx: &Context, cookie: &Secret) -> Result<(), Fault> {
    let mut tx = cx.write().await?;
    let query = tx.query("DELETE FROM browser_states WHERE tenant_id = $1 AND cookie_hash = $2");
    query.bind(&cookie.digest()).execute().await?;
    tx.commit().await
}
