//! The scopes that a person has approved for a client.

use crate::platform::audit::{Action, Event};
use crate::platform::ids::AccountId;
use crate::platform::scopes::Scopes;
use crate::platform::store::{Db, Tx};
use crate::{Context, Fault};

pub(crate) async fn approved(
    db: &mut Db,
    account: AccountId,
    client: &str,
) -> Result<Scopes, Fault> {
    let query = db.query(
        "SELECT scopes FROM consents WHERE tenant_id = $1 AND account_id = $2 AND client_id = $3",
    );
    Ok(query.bind(&account).bind(client).value("scopes").await?.unwrap_or_default())
}

/// Replaces the person's answer for the scopes in `asked`, and keeps it for all others.
pub(crate) async fn remember(
    cx: &Context,
    tx: &mut Tx,
    account: AccountId,
    client: &str,
    asked: &Scopes,
    granted: &Scopes,
) -> Result<(), Fault> {
    let earlier = approved(tx, account, client).await?;
    let kept = earlier.iter().filter(|scope| !asked.contains(scope));
    let scopes: Scopes = kept.chain(granted.iter()).collect();
    let query = tx.query(
        "INSERT INTO consents (tenant_id, account_id, client_id, scopes, updated_at)
         VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (tenant_id, account_id, client_id) DO UPDATE SET scopes = $4, updated_at = $5",
    );
    query.bind(&account).bind(client).bind(&scopes).bind(&cx.now()).execute().await?;
    Event::own(Action::ConsentGrant, account)
        .detail(format!("{client}: {granted}"))
        .record(cx, tx)
        .await
}

pub(crate) async fn forget_all(tx: &mut Tx, account: AccountId) -> Result<(), Fault> {
    let query = tx.query("DELETE FROM consents WHERE tenant_id = $1 AND account_id = $2");
    query.bind(&account).execute().await.map(drop)
}
