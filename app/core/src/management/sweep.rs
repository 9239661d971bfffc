//! Deletes rows whose time is over. Every reader checks expiry itself, so this only frees space.
//! It also finishes reviews of sessions, and the search index.
//! Any number of nodes may do it at once.

use crate::access::sessions::review;
use crate::management::accounts::reindex;
use crate::platform::clock::Timestamp;
use crate::platform::store::DELETED_AT_ONCE;
use crate::{Core, Fault};

const EXPIRING: [&str; 24] = [
    "form_results",
    "known_devices",
    "authorization_requests",
    "authorization_codes",
    "refresh_tokens",
    "grants",
    "browser_states",
    "sessions",
    "signin_failures",
    "device_codes",
    "revoked_access_tokens",
    "ssh_keys",
    "federation_flows",
    "sign_in_attempts",
    "saml_messages",
    "tickets",
    "invitations",
    "spent_slips",
    "webhook_deliveries",
    "daily_counts",
    "active_counts",
    "setup_links",
    "signing_keys",
    "clients",
];

/// The number of rows deleted.
pub async fn sweep(core: &Core) -> Result<u64, Fault> {
    let now = core.clock.now();
    let mut deleted = 0;
    core.limiters.forget_idle_ips();
    core.provider_documents.forget_stale(now);
    core.tenants.forget_stale(now);
    core.clients.forget_stale(now);
    core.client_origins.forget_stale(now);
    core.client_keys.forget_stale(now);
    core.providers.forget_stale(now);
    core.keyrings.forget_stale(now);
    for table in EXPIRING {
        deleted += delete(core, table, "expires_at <= $1", now).await?;
    }
    if let Some(kept_for) = core.policy.audit_retention {
        deleted += delete(core, "audit_events", "at <= $1", now - kept_for).await?;
    }
    review::finish_due(core).await?;
    reindex::finish_due(core).await?;
    Ok(deleted)
}

/// In small transactions, so that sign-ins get their turn at the writer in between.
async fn delete(
    core: &Core,
    table: &'static str,
    condition: &'static str,
    time: Timestamp,
) -> Result<u64, Fault> {
    let mut deleted = 0;
    loop {
        let mut tx = core.store.write(None).await?;
        let count = tx.delete_some(table, condition, time).await?;
        tx.commit().await?;
        deleted += count;
        if count < DELETED_AT_ONCE {
            return Ok(deleted);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::EXPIRING;
    use crate::platform::store::migrated_tables;

    #[tokio::test]
    async fn every_table_whose_rows_expire_is_swept() {
        let mut tables = migrated_tables().await;
        tables.retain(|name, columns| {
            columns.iter().any(|it| it == "expires_at") && !EXPIRING.contains(&name.as_str())
        });
        assert_eq!(Vec::from_iter(tables.keys()), [""; 0]);
    }
}
