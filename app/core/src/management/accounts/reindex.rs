//! Brings the search text of older accounts up to date, in the background.

use crate::directory::accounts::Account;
use crate::platform::ids::TenantId;
use crate::platform::store::Unscoped;
use crate::{Core, Fault};

const AT_ONCE: i64 = 1000;

/// For each tenant that a migration has marked.
pub(crate) async fn finish_due(core: &Core) -> Result<(), Fault> {
    let mut db = core.store.read(None);
    let sql = "SELECT id, reindex_from FROM tenants WHERE reindex_from IS NOT NULL";
    for row in db.unscoped(Unscoped::Upkeep, sql).all().await? {
        let mut next = Some(row.get("reindex_from")?);
        while let Some(from) = next {
            next = batch(core, row.get("id")?, from).await?;
        }
    }
    Ok(())
}

/// Gives the number to go on from.
async fn batch(core: &Core, tenant: TenantId, from: i64) -> Result<Option<i64>, Fault> {
    let mut db = core.store.read(Some(tenant));
    let query = db.query(
        "SELECT * FROM accounts WHERE tenant_id = $1 AND number >= $2 ORDER BY number LIMIT $3",
    );
    let rows = query.bind(&from).bind(&AT_ONCE).all().await?;
    let mut next = None;
    let mut tx = core.store.write(Some(tenant)).await?;
    for row in rows {
        let old: String = row.get("search_text")?;
        let account = Account::try_from(row)?;
        next = Some(account.number + 1);
        if !old.is_ascii() {
            // An account that has changed meanwhile has its new text already.
            let query = tx.query(
                "UPDATE accounts SET search_text = $4 WHERE tenant_id = $1 AND id = $2 AND search_text = $3",
            );
            let new = account.profile.search_text(&account.username);
            query.bind(&account.id).bind(&old).bind(&new).execute().await?;
        }
    }
    tx.query("UPDATE tenants SET reindex_from = $2 WHERE id = $1").bind(&next).execute().await?;
    tx.commit().await.map(|()| next)
}
