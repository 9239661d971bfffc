//! Stores the new accounts of one batch, in one transaction.

use std::collections::HashMap;

use super::entry::{Entry, Link, Row};
use super::judge::Judge;
use super::source::BATCH_ROWS;
use crate::directory::accounts::AdminRole;
use crate::directory::factors::totp;
use crate::directory::{groups, tenants};
use crate::platform::audit::Action;
use crate::platform::ids::{AccountId, EventId, IdentityId};
use crate::platform::names;
use crate::platform::store::{Arg, Json, Tx, Words, row};
use crate::platform::tenant::RequiredAction;
use crate::{Admin, Context, Fault, Secret, Source};

const ACCOUNTS: &str =
    "accounts (tenant_id, id, number, username, email, email_verified, email_distrusted, role, listed, password_hash,
        password_changed_at, password_expired, reset_only, locked, archived_at, last_login_at, created_at, updated_at, profile, search_text,
        require_second_factor, required_actions, email_assumed, email_verified_by)";
const RELATED_TABLES: [&str; 6] = [
    "account_names (tenant_id, name_key, account_id)",
    "group_members (tenant_id, account_id, group_id)",
    "attribute_values (tenant_id, account_id, attribute_id, source, value)",
    "identities (tenant_id, provider_id, subject, id, account_id, email, verified, linked_at)",
    "totp_factors (tenant_id, account_id, sealed_secret, confirmed, last_step, created_at)",
    "audit_events (tenant_id, id, at, action, outcome, actor, account_id, detail)",
];

/// Reserves the source's account numbers, so that nobody who signs up meanwhile gets one of them.
pub(super) async fn reserve_numbers(admin: &Admin, highest: i64) -> Result<(), Fault> {
    let mut tx = admin.cx.write().await?;
    let query = tx.query(
        "UPDATE tenants SET last_account_number = $2 WHERE id = $1 AND last_account_number < $2",
    );
    query.bind(&highest).execute().await?;
    tx.commit().await
}

async fn make_room(admin: &Admin, tx: &mut Tx, entries: &[&Entry]) -> Result<(), Fault> {
    let numbers: Vec<_> = entries.iter().filter_map(|it| it.number).collect();
    for holder in tx
        .among(
            "SELECT id, number FROM accounts WHERE tenant_id = $1 AND number IN ({list})",
            &numbers,
        )
        .await?
    {
        let id: AccountId = holder.get("id")?;
        let old: i64 = holder.get("number")?;
        let new = tenants::take_account_numbers(tx, 1).await?;
        tx.query("UPDATE accounts SET number = $3 WHERE tenant_id = $1 AND id = $2")
            .bind(&id)
            .bind(&new)
            .execute()
            .await?;
        admin
            .event(Action::AccountRenumber)
            .about(id)
            .detail(format!("{old} to {new}"))
            .record(&admin.cx, tx)
            .await?;
    }
    Ok(())
}

/// Known only for an email address that is verified without being proved.
fn verifier(entry: &Entry, judge: &Judge<'_>) -> Option<Source> {
    let email = entry.email.as_deref().filter(|_| entry.email_verified)?;
    if entry.email_assumed {
        let has_it = |link: &&Link| {
            link.email.as_deref().is_some_and(|it| names::is_same_mailbox(it, email))
        };
        return Some(Source::Provider(judge.provider(entry.links.iter().find(has_it)?)?.id));
    }
    entry.email_verified_by_domain.then_some(Source::Domain)
}

fn account(cx: &Context, judge: &Judge<'_>, entry: &Entry, id: AccountId, number: i64) -> Vec<Arg> {
    let now = cx.now();
    let search_text =
        if entry.archived { String::new() } else { entry.profile.search_text(&entry.username) };
    row![
        cx.tenant.id,
        id,
        number,
        entry.username,
        entry.email,
        entry.email_verified,
        entry.email_distrusted,
        entry.role,
        entry.listed,
        entry.password_hash.as_ref().map(Secret::expose),
        entry.password_changed_at.unwrap_or(now),
        entry.password_expired,
        entry.reset_only && entry.password_expired,
        entry.locked,
        entry.archived.then_some(now),
        entry.last_login_at,
        entry.created_at.unwrap_or(now),
        now,
        Json(&entry.profile),
        search_text,
        entry.require_second_factor,
        Words(RequiredAction::open(
            &entry.required_actions,
            entry.email_verified && !entry.email_assumed
        )),
        entry.email_assumed,
        verifier(entry, judge),
    ]
}

pub(super) async fn batch(admin: &Admin, rows: &mut [Row], judge: &Judge<'_>) -> Result<(), Fault> {
    let cx = &admin.cx;
    let mut entries = Vec::new();
    for entry in rows.iter_mut().filter(|row| !row.exists).filter_map(|row| row.entry.as_mut().ok())
    {
        if let (Some(plain), None) = (&entry.password, &entry.password_hash) {
            entry.password_hash = Some(cx.core.hasher.hash(plain).await?);
        }
        entries.push(&*entry);
    }
    if entries.is_empty() {
        return Ok(());
    }

    cx.core.store.keep_log_short().await?;
    let mut tx = cx.write().await?;
    let unnumbered = entries.iter().filter(|it| it.number.is_none()).count();
    let mut numbers = tenants::take_account_numbers(&mut tx, unnumbered as i64).await?..;
    if judge.options.renumber {
        make_room(admin, &mut tx, &entries).await?;
    }
    let neighbour = AccountId::generate(cx.random());
    let id_of = |entry: &Entry| entry.id.unwrap_or_else(|| neighbour.generate_nearby(cx.random()));
    let mut entries: Vec<_> = entries.into_iter().map(|entry| (id_of(entry), entry)).collect();
    for part in entries.chunks(BATCH_ROWS) {
        let row = |(id, entry): &(AccountId, &Entry)| {
            account(
                cx,
                judge,
                entry,
                *id,
                entry.number.or_else(|| numbers.next()).unwrap_or_default(),
            )
        };
        tx.insert_all(ACCOUNTS, part.iter().map(row).collect()).await?;
        let event = admin.event(Action::AccountImport).detail(format!("{} accounts", part.len()));
        event.about_many(part.iter().map(|(id, _)| *id).collect()).record(cx, &mut tx).await?;
    }
    // In this order, each page of the indexes by account is visited once.
    entries.sort_by_cached_key(|(id, _)| id.to_string());
    for part in entries.chunks(BATCH_ROWS) {
        insert_related(admin, &mut tx, part, judge).await?;
    }
    tx.commit().await
}

async fn insert_related(
    admin: &Admin,
    tx: &mut Tx,
    entries: &[(AccountId, &Entry)],
    judge: &Judge<'_>,
) -> Result<(), Fault> {
    let cx = &admin.cx;
    let tenant = cx.tenant.id;
    let now = cx.now();
    let mut tables = RELATED_TABLES.map(|_| Vec::new());
    let mut group_ids = HashMap::new();
    let [account_names, members, values, identities, factors, events] = &mut tables;
    for &(id, entry) in entries {
        account_names.extend(entry.keys().into_iter().map(|key| row![tenant, key, id]));
        for name in &entry.groups {
            if !group_ids.contains_key(name) {
                group_ids.insert(name, groups::id_for(cx, tx, name).await?);
            }
            members.push(row![tenant, id, group_ids.get(name)]);
        }
        values.extend(
            entry.attributes.iter().map(|(attribute, source, value)| {
                row![tenant, id, *attribute, *source, Json(value)]
            }),
        );
        for link in &entry.links {
            let email = link.email.as_deref().and_then(|email| names::email(email).ok());
            let provider = judge.provider(link).map(|it| it.id);
            identities.push(row![
                tenant,
                provider,
                link.subject,
                IdentityId::generate(cx.random()),
                id,
                email,
                false,
                now
            ]);
        }
        if let Some(secret) = &entry.totp_secret {
            factors.push(row![tenant, id, totp::seal(cx, id, secret)?, true, 0i64, now]);
        }
        // Webhooks hear only of the batch.
        let event = EventId::generate(cx.random());
        events.push(row![
            tenant,
            event,
            now,
            Action::AccountCreate.name(),
            "success",
            admin.actor().name(),
            id,
            "import"
        ]);
        if entry.role != AdminRole::Member {
            admin.event(Action::AccountRole).about(id).detail(entry.role).record(cx, tx).await?;
        }
    }
    for (table, rows) in RELATED_TABLES.into_iter().zip(tables) {
        tx.insert_all(table, rows).await?;
    }
    let taken: Vec<_> = entries.iter().flat_map(|(_, entry)| entry.keys()).collect();
    if tx
        .query("SELECT 1 FROM invitations WHERE tenant_id = $1 LIMIT 1")
        .optional()
        .await?
        .is_some()
    {
        tx.among("DELETE FROM invitations WHERE tenant_id = $1 AND email_key IN ({list})", &taken)
            .await?;
    }
    Ok(())
}
