//! An entry of the audit log, and a person's own history.

use crate::directory::accounts::Account;
use crate::platform::audit::Action;
use crate::platform::clock::Timestamp;
use crate::platform::ids::AccountId;
use crate::platform::paging::{Page, Paged};
use crate::platform::store::Row;
use crate::{Context, Fault};

pub struct Entry {
    pub at: Timestamp,
    pub action: String,
    pub outcome: String,
    pub actor: String,
    pub account: Option<AccountId>,
    pub detail: Option<String>,
    /// One line for each value, with what it was before and after.
    pub changes: Option<String>,
    pub ip: Option<String>,
    pub user_agent: Option<String>,
    pub request_id: Option<String>,
}

impl TryFrom<Row> for Entry {
    type Error = Fault;

    fn try_from(row: Row) -> Result<Self, Fault> {
        Ok(Self {
            at: row.get("at")?,
            action: row.get("action")?,
            outcome: row.get("outcome")?,
            actor: row.get("actor")?,
            account: row.get("account_id")?,
            detail: row.get("detail")?,
            changes: row.get("changes")?,
            ip: row.get("address")?,
            user_agent: row.get("user_agent")?,
            request_id: row.get("request_id")?,
        })
    }
}

/// Older rows give it as the outcome of a sign-in that was only asked for its code.
pub(super) const ASKED_FOR_CODE: &str = "otp_missing";

impl Entry {
    /// Whether a first factor was right, and the person was asked for more.
    pub fn is_halfway(&self) -> bool {
        self.action == Action::Challenge.name() || self.outcome == ASKED_FOR_CODE
    }
}

/// What a person may see of their own account's past, newest first. It leaves out the halfway
/// points of a sign-in, the details that are meant for admins, and where an admin was.
pub async fn own_history(
    cx: &Context,
    account: &Account,
    page: Page,
) -> Result<Paged<Entry>, Fault> {
    let mut db = cx.read();
    let query = db.query(
        "SELECT * FROM audit_events WHERE tenant_id = $1 AND account_id = $2
           AND outcome NOT IN ('otp_missing', 'second_factor_required') AND action <> 'challenge' AND action NOT LIKE 'auth.sso.%'
         ORDER BY at DESC, id LIMIT $3 OFFSET $4",
    );
    let rows = query.bind(&account.id).bind(&page.limit()).bind(&page.offset()).all().await?;
    let own = format!("account:{}", account.id);
    page.of(rows, |row| {
        let mut entry = Entry { changes: None, ..row.try_into()? };
        // These name the application.
        if !matches!(entry.action.parse(), Ok(Action::Authorize | Action::ConsentRevoke)) {
            entry.detail = None;
        }
        Ok(match entry.actor == own || entry.actor == "stranger" {
            true => entry,
            false => Entry { ip: None, user_agent: None, ..entry },
        })
    })
}
