//! The applications that can use a person's account: those approved, and those that hold tokens.

use crate::access::sessions::SignedIn;
use crate::directory::accounts::{self, Account};
use crate::directory::clients::Definition;
use crate::platform::audit::{Action, Event};
use crate::platform::ids::AccountId;
use crate::platform::paging::{Page, Paged};
use crate::platform::scopes::Scopes;
use crate::platform::store::{Json, Tx};
use crate::{Context, Fault};

pub struct Approved {
    pub client_id: String,
    pub name: String,
    pub scopes: Scopes,
}

/// `account` is one that the caller has been given by a session or as an admin.
pub async fn list(cx: &Context, account: &Account, page: Page) -> Result<Paged<Approved>, Fault> {
    let mut db = cx.read();
    let query = db.query(
        "SELECT id, definition,
                (SELECT scopes FROM consents WHERE tenant_id = $1 AND account_id = $2 AND client_id = clients.id) AS approved,
                (SELECT scopes FROM grants WHERE tenant_id = $1 AND account_id = $2 AND client_id = clients.id
                 ORDER BY expires_at DESC LIMIT 1) AS granted
         FROM clients WHERE tenant_id = $1 AND id IN
             (SELECT client_id FROM consents WHERE tenant_id = $1 AND account_id = $2 AND scopes <> ''
              UNION SELECT client_id FROM grants WHERE tenant_id = $1 AND account_id = $2 AND expires_at > $3)
         ORDER BY id LIMIT $4 OFFSET $5",
    );
    let rows = query
        .bind(&account.id)
        .bind(&cx.now())
        .bind(&page.limit())
        .bind(&page.offset())
        .all()
        .await?;
    page.of(rows, |row| {
        let scopes = |column| row.get::<Option<Scopes>>(column).map(Option::unwrap_or_default);
        Ok(Approved {
            client_id: row.get("id")?,
            name: row.get::<Json<Definition>>("definition")?.0.name,
            scopes: scopes("approved")?.with(&scopes("granted")?),
        })
    })
}

/// Takes back the approval and every token, offline ones too.
pub async fn revoke(cx: &Context, person: &SignedIn, client_id: &str) -> Result<(), Fault> {
    let mut tx = cx.write().await?;
    let account = person.account().id;
    let mut removed = 0;
    accounts::store::hold(&mut tx, account).await?;
    for sql in [
        "DELETE FROM consents WHERE tenant_id = $1 AND account_id = $2 AND client_id = $3",
        "DELETE FROM grants WHERE tenant_id = $1 AND account_id = $2 AND client_id = $3",
    ] {
        removed += tx.query(sql).bind(&account).bind(client_id).execute().await?;
    }
    if removed > 0 {
        decline_all(cx, &mut tx, account, client_id).await?;
        Event::own(Action::ConsentRevoke, account).detail(client_id).record(cx, &mut tx).await?;
    }
    tx.commit().await
}

/// A client that skips the approval page would otherwise have everything back at once.
async fn decline_all(
    cx: &Context,
    tx: &mut Tx,
    account: AccountId,
    client: &str,
) -> Result<(), Fault> {
    let query = tx.query("SELECT definition FROM clients WHERE tenant_id = $1 AND id = $2");
    let definition: Option<Json<Definition>> = query.bind(client).value("definition").await?;
    let Some(Json(definition)) = definition.filter(|it| it.0.skip_approval) else { return Ok(()) };
    let query = tx.query(
        "INSERT INTO consents (tenant_id, account_id, client_id, scopes, updated_at, declined)
         VALUES ($1, $2, $3, '', $4, $5)",
    );
    query
        .bind(&account)
        .bind(client)
        .bind(&cx.now())
        .bind(&definition.scopes)
        .execute()
        .await
        .map(drop)
}
