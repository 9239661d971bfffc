//! Queues an audit event for the webhooks that want it.

use std::time::Duration;

use serde_json::Value;
use wildmatch::WildMatch;

use crate::platform::clock::DAY;
use crate::platform::ids::DeliveryId;
use crate::platform::outbox::{self, Job};
use crate::platform::store::Tx;
use crate::{Context, Fault};

pub(crate) const TRIED_FOR: Duration = DAY;
pub(crate) const KEPT_FOR: Duration = Duration::from_secs(7 * 24 * 60 * 60);

/// Queues the event for each webhook that wants it, in the event's own transaction.
pub(crate) async fn announce(
    cx: &Context,
    tx: &mut Tx,
    action: &str,
    payload: impl Fn() -> Value,
) -> Result<(), Fault> {
    let wants = |pattern: &String| WildMatch::new(pattern).matches(action);
    for hook in
        cx.tenant.webhooks.iter().filter(|hook| hook.enabled && hook.events.iter().any(wants))
    {
        let id = DeliveryId::generate(cx.random());
        let now = cx.now();
        // The tenant's list is a cached one, and the webhook may have gone.
        let query = tx.query(
            "INSERT INTO webhook_deliveries (tenant_id, id, webhook_id, event, payload, created_at, tried_until, expires_at)
             SELECT $1, $2, id, $4, $5, $6, $7, $8 FROM webhooks WHERE tenant_id = $1 AND id = $3 AND enabled",
        );
        let query =
            query.bind(&id).bind(&hook.id).bind(action).bind(&payload().to_string()).bind(&now);
        if query.bind(&(now + TRIED_FOR)).bind(&(now + KEPT_FOR)).execute().await? == 1 {
            outbox::enqueue(cx, tx, &Job::Delivery(id), TRIED_FOR).await?;
        }
    }
    Ok(())
}
