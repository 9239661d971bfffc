//! Makes a restored database a copy: it calls nobody, and no key, token or secret is good for both it
//! and the original. People keep their passwords and authenticator apps.

use super::BackupError;
use crate::directory::clients::Client;
use crate::directory::factors::totp;
use crate::directory::providers::{self, Kind, Provider};
use crate::management::webhooks;
use crate::platform::clock::Timestamp;
use crate::platform::ids::{AccountId, TenantId, WebhookId};
use crate::platform::random::{Random, SystemRandom};
use crate::platform::store::{Json, Tx, Unscoped};
use crate::platform::vault::Vault;
use crate::protocols::federation::saml;
use crate::{Fault, Secret};

const RANDOM: &dyn Random = &SystemRandom;
/// Every other table is emptied, and so is any that a later release adds.
const KEPT: [&str; 35] = [
    "account_groups",
    "account_names",
    "accounts",
    "active_counts",
    "attribute_values",
    "attributes",
    "audit_events",
    "clients",
    "consents",
    "daily_counts",
    "group_members",
    "group_parents",
    "identities",
    "installation",
    "organization_domains",
    "organization_group_members",
    "organization_leavers",
    "organization_logos",
    "organization_members",
    "organization_resources",
    "organizations",
    "passkeys",
    "providers",
    "role_clients",
    "role_groups",
    "role_includes",
    "role_members",
    "roles",
    "saml_name_ids",
    "scim_resources",
    "ssh_keys",
    "tenant_images",
    "tenants",
    "totp_factors",
    "webhooks",
];

pub(super) async fn cut_ties(tx: &mut Tx, key: &Secret, now: Timestamp) -> Result<(), BackupError> {
    let old = Vault::of_installation(tx, key).await?.ok_or(BackupError::WrongKey)?;
    for table in tx.data_tables().await?.iter().rev().filter(|it| !KEPT.contains(&it.name.as_str()))
    {
        tx.unscoped(Unscoped::Upkeep, format!("DELETE FROM {}", table.name)).execute().await?;
    }
    let sql =
        "UPDATE installation SET public_url = NULL, clock_seen_at = NULL, clock_jumped_at = NULL,
               backup_file = NULL, backed_up_at = NULL, backup_failed_at = NULL, backup_error = NULL";
    tx.unscoped(Unscoped::Installation, sql).execute().await?;
    // They lead to the original.
    tx.unscoped(Unscoped::Tenants, "UPDATE tenants SET host = NULL").execute().await?;

    // They lead to real people.
    let sql = "UPDATE tenants SET mail_server = NULL, sealed_mail_password = NULL";
    tx.unscoped(Unscoped::Tenants, sql).execute().await?;

    // With it go the clients' secrets, which are stored as fingerprints.
    let new = Vault::start_afresh(tx, key, RANDOM).await?;
    for row in tx.unscoped(Unscoped::Tenants, "SELECT id FROM tenants").all().await? {
        let tenant = row.get("id")?;
        tx.enter(tenant);
        reseal_totp(tx, tenant, &old, &new).await?;
        silence_clients(tx).await?;
        tx.query("UPDATE organization_domains SET check_at = NULL WHERE tenant_id = $1")
            .execute()
            .await?;
        switch_off_webhooks(tx, &new).await?;
        for provider in providers::load_all(tx).await? {
            switch_off_provider(tx, &new, provider, now).await?;
        }
    }
    Ok(())
}

async fn reseal_totp(tx: &mut Tx, tenant: TenantId, old: &Vault, new: &Vault) -> Result<(), Fault> {
    let query = tx.query("SELECT account_id, sealed_secret FROM totp_factors WHERE tenant_id = $1");
    for row in query.all().await? {
        let account: AccountId = row.get("account_id")?;
        let place = totp::place(tenant, account);
        let sealed = new.seal(&place, &old.open(&place, row.get("sealed_secret")?)?)?;
        let query = tx.query(
            "UPDATE totp_factors SET sealed_secret = $3 WHERE tenant_id = $1 AND account_id = $2",
        );
        query.bind(&account).bind(&sealed).execute().await?;
    }
    Ok(())
}

async fn silence_clients(tx: &mut Tx) -> Result<(), Fault> {
    for row in tx.query("SELECT * FROM clients WHERE tenant_id = $1").all().await? {
        let Client { id, mut definition, .. } = row.try_into()?;
        if definition.backchannel_logout_uri.take().is_some() {
            let query =
                tx.query("UPDATE clients SET definition = $3 WHERE tenant_id = $1 AND id = $2");
            query.bind(&id).bind(&Json(definition)).execute().await?;
        }
    }
    Ok(())
}

async fn switch_off_webhooks(tx: &mut Tx, vault: &Vault) -> Result<(), Fault> {
    for row in tx.query("SELECT id FROM webhooks WHERE tenant_id = $1").all().await? {
        let id: WebhookId = row.get("id")?;
        let sealed = vault.seal(&webhooks::place(id), &RANDOM.bytes::<32>())?;
        let query = tx.query("UPDATE webhooks SET enabled = FALSE, sealed_secret = $3 WHERE tenant_id = $1 AND id = $2");
        query.bind(&id).bind(&sealed).execute().await?;
    }
    Ok(())
}

async fn switch_off_provider(
    tx: &mut Tx,
    vault: &Vault,
    Provider { id, mut config, .. }: Provider,
    now: Timestamp,
) -> Result<(), Fault> {
    config.enabled = false;
    let sealed = match &mut config.kind {
        Kind::OAuth(_) | Kind::Ldap(_) => None,
        Kind::Saml(saml) => {
            let key = saml::setup::replace_key(saml, now)?;
            Some(vault.seal(&providers::place(id), key.expose().as_bytes())?)
        }
    };
    let query = tx.query(
        "UPDATE providers SET enabled = FALSE, refresh_at = NULL, config = $3, sealed_secret = $4
         WHERE tenant_id = $1 AND id = $2",
    );
    query.bind(&id).bind(&Json(config)).bind(&sealed).execute().await.map(drop)
}
