//! An admin has one mail sent, and learns at once what the mail server said.

use crate::platform::audit::Action;
use crate::platform::ids::JobId;
use crate::platform::outbound::Undelivered;
use crate::platform::outbox::{Letter, Mail};
use crate::platform::policy::Limit;
use crate::platform::{limits, mail, names};
use crate::{Admin, AdminError};

/// The admin is waiting.
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(20);

pub async fn send(admin: &Admin, to: &str) -> Result<(), AdminError> {
    let cx = &admin.cx;
    let to = names::email(to)
        .map_err(|_| AdminError::invalid("to", "Give an email address like name@example.com."))?;
    if !mail::is_available(cx) {
        return Err(AdminError::conflict(
            "No mail server is set. Give the tenant one, or set POSTERN_SMTP_URL.",
        ));
    }
    limits::spend(cx, Limit::LinkRequests)?;
    let sending = Mail::answering(cx, to, Letter::Test).send(cx, JobId::generate(cx.random()));
    let sent = tokio::time::timeout(PATIENCE, sending).await;
    let sent = sent
        .unwrap_or_else(|_| Err(Undelivered::because("the mail server did not answer in time")));
    let event = admin.event(Action::MailTest).detail(to);
    let event = if sent.is_ok() { event } else { event.failed("not_sent") };
    let mut tx = cx.write().await?;
    event.record(cx, &mut tx).await?;
    tx.commit().await?;
    sent.map_err(|error| AdminError::conflict(format!("The mail was not sent: {error}.")))
}
