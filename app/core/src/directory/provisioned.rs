//! Which accounts a directory has provisioned by SCIM, and what it said about them.

use serde_json::{Map, Value};

use crate::Fault;
use crate::platform::ids::AccountId;
use crate::platform::store::{Db, Json, Tx};

pub type Document = Map<String, Value>;

pub(crate) async fn document_of(
    db: &mut Db,
    account: AccountId,
) -> Result<Option<Document>, Fault> {
    let query =
        db.query("SELECT document FROM scim_resources WHERE tenant_id = $1 AND account_id = $2");
    Ok(query.bind(&account).value("document").await?.map(|Json(document)| document))
}

pub(crate) async fn forget_account(tx: &mut Tx, account: AccountId) -> Result<(), Fault> {
    tx.query("DELETE FROM scim_resources WHERE tenant_id = $1 AND account_id = $2")
        .bind(&account)
        .execute()
        .await
        .map(drop)
}

/// Finds only members, since a SCIM key could otherwise hand an admin's account to someone else.
pub(crate) async fn account_by_external_id(
    db: &mut Db,
    external_id: &str,
) -> Result<Option<AccountId>, Fault> {
    let query = db.query(
        "SELECT account_id, (SELECT role = 'member' FROM accounts WHERE tenant_id = $1 AND id = scim_resources.account_id) AS is_member
         FROM scim_resources WHERE tenant_id = $1 AND kind = 'User' AND external_id = $2 LIMIT 2",
    );
    match query.bind(external_id).all().await?.as_slice() {
        [only] if only.get("is_member")? => only.get("account_id"),
        _ => Ok(None),
    }
}
