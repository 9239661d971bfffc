//! Deletes rows whose time is over. Every reader checks expiry itself, so this only frees space.
//! It also finishes reviews of sessions, the search index and the deletion of tenants.
//! Any number of nodes may do it at once.

use crate::access::sessions::review;
use crate::management::accounts::reindex;
use crate::management::tenants;
use crate::platform::clock::{DAY, Timestamp};
use crate::platform::clock_jumps;
use crate::platform::store::row;
use crate::{Core, Fault};

const EXPIRING: [&str; 26] = [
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
    "organization_invitations",
    "organization_links",
    "signing_keys",
    "clients",
];

const CERTIFICATES: &str = "tls_certificates";

/// The number of rows deleted.
pub async fn sweep(core: &Core) -> Result<u64, Fault> {
    let now = core.clock.now();
    core.limiters.forget_idle_ips();
    core.provider_documents.forget_stale(now);
    core.tenants.forget_stale(now);
    core.clients.forget_stale(now);
    core.client_origins.forget_stale(now);
    core.client_keys.forget_stale(now);
    core.providers.forget_stale(now);
    core.keyrings.forget_stale(now);
    core.tenant_mailers.forget_stale(now);
    core.saml_certificates.forget_stale(now);
    core.ldap.forget_stale(now);
    core.directory_roots.forget_stale(now);
    core.store.close_idle_connections();
    let deleted = match clock_jumps::is_clock_believed(core).await? {
        true => delete_expired(core, now).await?,
        false => 0,
    };
    reindex::finish_due(core).await?;
    tenants::purge_deleted(core).await?;
    Ok(deleted)
}

async fn delete_expired(core: &Core, now: Timestamp) -> Result<u64, Fault> {
    let mut deleted = 0;
    for table in EXPIRING {
        deleted += core.store.delete_in_batches(table, "expires_at <= $1", row![now]).await?;
    }
    // A node that wants one keeps its next order ahead, even while the orders fail.
    let forsaken = "due_at <= $1 AND COALESCE(expires_at, 0) <= $1";
    deleted += core.store.delete_in_batches(CERTIFICATES, forsaken, row![now - DAY]).await?;
    if let Some(kept_for) = core.policy.audit_retention {
        let oldest = row![now - kept_for];
        deleted += core.store.delete_in_batches("audit_events", "at <= $1", oldest).await?;
    }
    // A review also ends sessions by their age.
    review::finish_due(core).await?;
    Ok(deleted)
}

#[cfg(test)]
mod tests {
    use super::{CERTIFICATES, EXPIRING};
    use crate::platform::store::migrated_tables;

    #[tokio::test]
    async fn every_table_whose_rows_expire_is_swept() {
        let mut tables = migrated_tables().await;
        tables.retain(|name, columns| {
            columns.iter().any(|it| it == "expires_at") && !EXPIRING.contains(&name.as_str())
        });
        assert_eq!(Vec::from_iter(tables.keys()), [CERTIFICATES]);
    }
}
