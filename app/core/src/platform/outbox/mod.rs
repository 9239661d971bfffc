//! Work that must happen because of a change, written in that change's transaction and done
//! afterwards by whichever node gets to it. Delivery is at least once.

mod letter;
mod requests;
mod webhook;

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub(crate) use self::letter::Mail;
pub use self::letter::{Letter, Notice};
pub use self::requests::Link;
pub(crate) use self::requests::{Attempt, DestinationFields, LinkRequest, MailRequest, Wish};
pub(crate) use self::webhook::{Hook, Webhook};
use crate::platform::ids::{AccountId, DeliveryId, JobId, SessionId};
use crate::platform::store::{Signals, Tx};
use crate::{Context, Fault};

/// Stored as JSON, so a variant keeps its name and a new field needs a default.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Job {
    LinkRequest(LinkRequest),
    Webhook(Webhook),
    LogoutNotice(LogoutNotice),
    MailRequest(MailRequest),
    Mail(Mail),
    Delivery(DeliveryId),
}

pub struct Outbox(pub(crate) Arc<Signals>);

impl Outbox {
    /// Has this node look for due jobs now, and not at its next round. A commit that has queued a
    /// job does this by itself.
    pub fn wake(&self) {
        self.0.wake_outbox();
    }
}

/// The job is tried until `worthwhile_for` has passed.
pub(crate) async fn enqueue(
    cx: &Context,
    tx: &mut Tx,
    job: &Job,
    worthwhile_for: Duration,
) -> Result<(), Fault> {
    let id = JobId::generate(cx.random());
    let now = cx.now();
    let json = serde_json::to_vec(job).map_err(Fault::while_trying("write a job"))?;
    tx.note_queued_job();
    let query = tx.query(
        "INSERT INTO outbox (tenant_id, id, sealed_job, due_at, give_up_at) VALUES ($1, $2, $3, $4, $5)",
    );
    let query = query.bind(&id).bind(&cx.core.vault.seal(&place(id), &json)?);
    query.bind(&now).bind(&(now + worthwhile_for)).execute().await.map(drop)
}

pub(crate) fn place(id: JobId) -> String {
    format!("outbox/{id}")
}

#[derive(Serialize, Deserialize)]
pub(crate) struct LogoutNotice {
    pub(crate) client_id: String,
    pub(crate) account: AccountId,
    pub(crate) session: SessionId,
}
