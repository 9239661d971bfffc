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
pub(crate) use self::requests::{
    Attempt, DestinationFields, LinkRequest, MailPurpose, MailRequest,
};
pub(crate) use self::webhook::{Hook, Webhook};
use crate::platform::ids::{AccountId, DeliveryId, JobId, SessionId, WebhookId};
use crate::platform::store::{Signals, Tx};
use crate::platform::vault::SealedColumn;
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

/// The way that a job leaves by.
#[derive(Clone, Copy, PartialEq, strum::IntoStaticStr, strum::EnumString, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Channel {
    /// Looks up an account, and queues what is to be sent to it.
    Request,
    Mail,
    /// To the tenant's own application, with a reset link, say.
    Application,
    Webhook,
    Logout,
    /// Queued by a release that noted no channel.
    Older,
}

/// The jobs for one receiver: the channel's name, and after a colon whom they are for.
struct Lane(String);

impl Lane {
    fn of(cx: &Context, job: &Job) -> Self {
        match job {
            Job::LinkRequest(_) | Job::MailRequest(_) => Self::new(Channel::Request, ""),
            Job::Mail(mail) => {
                let pace = if mail.letter.is_awaited() { "" } else { "unhurried" };
                match cx.tenant.mail_server {
                    Some(_) => Self::new(Channel::Mail, format_args!("{}/{pace}", cx.tenant.id)),
                    None => Self::new(Channel::Mail, pace),
                }
            }
            Job::Webhook(webhook) => {
                let hook: &str = webhook.hook.into();
                Self::new(Channel::Application, format_args!("{}/{hook}", cx.tenant.id))
            }
            Job::LogoutNotice(notice) => {
                Self::new(Channel::Logout, format_args!("{}/{}", cx.tenant.id, notice.client_id))
            }
            Job::Delivery(_) => Self::new(Channel::Webhook, cx.tenant.id),
        }
    }

    fn new(channel: Channel, receiver: impl std::fmt::Display) -> Self {
        Self(format!("{}:{receiver}", <&str>::from(channel)))
    }
}

impl Channel {
    pub fn of_lane(lane: &str) -> Self {
        lane.split_once(':').and_then(|(name, _)| name.parse().ok()).unwrap_or(Self::Older)
    }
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
    enqueue_in(cx, tx, Lane::of(cx, job), job, worthwhile_for).await
}

pub(crate) async fn enqueue_delivery(
    cx: &Context,
    tx: &mut Tx,
    (hook, id): (WebhookId, DeliveryId),
    worthwhile_for: Duration,
) -> Result<(), Fault> {
    enqueue_in(cx, tx, Lane::new(Channel::Webhook, hook), &Job::Delivery(id), worthwhile_for).await
}

async fn enqueue_in(
    cx: &Context,
    tx: &mut Tx,
    Lane(lane): Lane,
    job: &Job,
    worthwhile_for: Duration,
) -> Result<(), Fault> {
    let id = JobId::generate(cx.random());
    let now = cx.now();
    let json = serde_json::to_vec(job).map_err(Fault::while_trying("write a job"))?;
    tx.note_queued_job();
    let query = tx.query(
        "INSERT INTO outbox (tenant_id, id, sealed_job, due_at, give_up_at, lane) VALUES ($1, $2, $3, $4, $5, $6)",
    );
    let query = query.bind(&id).bind(&cx.core.vault.seal(&place(id), &json)?);
    query.bind(&now).bind(&(now + worthwhile_for)).bind(&lane).execute().await.map(drop)
}

pub(crate) const SEALED: SealedColumn = SealedColumn {
    table: "outbox",
    column: "sealed_job",
    primary_key: &["id"],
    place: |row| Ok(place(row.get("id")?)),
};

pub(crate) fn place(id: JobId) -> String {
    format!("outbox/{id}")
}

#[derive(Serialize, Deserialize)]
pub(crate) struct LogoutNotice {
    pub(crate) client_id: String,
    pub(crate) account: AccountId,
    pub(crate) session: SessionId,
    /// Which of the tenant's issuers the client knows.
    #[serde(default)]
    pub(crate) at_own_host: bool,
    #[serde(default)]
    pub(crate) in_realm: bool,
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::Job;

    #[test]
    fn job_that_release_0_1_queued_is_read_whole() {
        let caller = json!({ "address": "192.0.2.7", "user_agent": "a", "request_id": null, "language": "de" });
        for stored in [
            json!({ "link_request": { "link": "reset", "name": "a", "caller": caller } }),
            json!({ "mail_request": { "wish": "recovery", "name": "a", "onward": [["next", "/"]], "caller": caller } }),
            json!({ "mail": { "to": "a", "language": null, "letter": { "confirm_address": { "link": "b" } } } }),
            json!({ "mail": { "to": "a", "language": null, "letter": { "notice": "address_changed" } } }),
            json!({ "webhook": { "hook": "password_reset", "body": "b" } }),
        ] {
            assert_eq!(json!(serde_json::from_value::<Job>(stored.clone()).unwrap()), stored);
        }
    }
}
