//! Where an account is signed in.

use crate::Rejection;
use crate::access::gate::{self, Methods};
use crate::directory::accounts::Account;
use crate::platform::clock::Timestamp;
use crate::platform::ids::SessionId;
use crate::platform::paging::{Page, Paged};
use crate::{Context, Fault};

pub struct Listed {
    pub id: SessionId,
    pub methods: Methods,
    pub ip: Option<String>,
    pub user_agent: Option<String>,
    pub created_at: Timestamp,
    /// To within a few minutes.
    pub last_used_at: Timestamp,
}

/// Most recently used first. `account` is one that the caller has been given by a session or as an admin.
pub async fn list(cx: &Context, account: &Account, page: Page) -> Result<Paged<Listed>, Fault> {
    let mut db = cx.read();
    let query = db.query(
        "SELECT sessions.*, COALESCE(last_used_at, created_at) AS used FROM sessions
         WHERE tenant_id = $1 AND account_id = $2 AND expires_at > $3 ORDER BY used DESC, id LIMIT $4 OFFSET $5",
    );
    let rows = query
        .bind(&account.id)
        .bind(&cx.now())
        .bind(&page.limit())
        .bind(&page.offset())
        .all()
        .await?;
    let mut listed = page.of(rows, |row| {
        Ok(Listed {
            id: row.get("id")?,
            methods: Methods::read(&row)?,
            ip: row.get("address")?,
            user_agent: row.get("user_agent")?,
            created_at: row.get("created_at")?,
            last_used_at: row.get("used")?,
        })
    })?;
    // A session that is older than its provider allows is still stored, so each one is checked.
    for session in std::mem::take(&mut listed.items) {
        let account = account.clone();
        let methods = session.methods.clone();
        let admitted = gate::readmit(cx, &mut db, account, methods, session.created_at).await;
        if Rejection::as_none(admitted)?.is_some() {
            listed.items.push(session);
        }
    }
    Ok(listed)
}
