//! Where a tenant's audit events are sent.

use url::Url;

use crate::Fault;
use crate::platform::clock::Timestamp;
use crate::platform::ids::{TenantId, WebhookId};
use crate::platform::store::{Db, Json, Row};

#[derive(Clone, Debug)]
pub struct Webhook {
    pub id: WebhookId,
    pub url: Url,
    /// Actions of the audit log, in which `*` stands for anything.
    pub events: Vec<String>,
    pub enabled: bool,
    /// Set while its latest attempt is a failed one.
    pub last_error: Option<String>,
    pub created_at: Timestamp,
}

crate::platform::store::stored_as_text!(Url);

impl TryFrom<Row> for Webhook {
    type Error = Fault;

    fn try_from(row: Row) -> Result<Self, Fault> {
        Ok(Self {
            id: row.get("id")?,
            url: row.get("url")?,
            events: row.get::<Json<_>>("events")?.0,
            enabled: row.get("enabled")?,
            last_error: row.get("last_error")?,
            created_at: row.get("created_at")?,
        })
    }
}

pub(crate) async fn load(db: &mut Db, tenant: TenantId) -> Result<Vec<Webhook>, Fault> {
    let query =
        db.query_in(tenant, "SELECT * FROM webhooks WHERE tenant_id = $1 ORDER BY created_at, id");
    query.all().await?.into_iter().map(Webhook::try_from).collect()
}
