//! Creates the accounts of a directory's people who have never signed in, many at a time. It links nobody
//! to an account that exists: that takes the person's own sign-in.

use std::collections::HashSet;

use super::Report;
use super::people::{self, Given, Roles};
use super::run::Run;
use crate::Fault;
use crate::directory::accounts::defaults;
use crate::directory::accounts::{AdminRole, EmailTrust};
use crate::directory::{identities, tenants};
use crate::platform::audit::Action;
use crate::platform::ids::{AccountId, EventId, IdentityId};
use crate::platform::names;
use crate::platform::store::{Db, Json, Tx, row};
use crate::protocols::federation::linking;
use crate::protocols::federation::upstream::Person;

const IN_ONE_BATCH: usize = 250;
const TABLES: [&str; 7] = [
    "accounts (tenant_id, id, number, username, email, email_verified, email_verified_by, email_assumed, role, listed, created_at, updated_at, profile, search_text)",
    "account_names (tenant_id, name_key, account_id)",
    "identities (tenant_id, provider_id, subject, id, account_id, email, verified, name, given_name, username, linked_at)",
    "group_members (tenant_id, account_id, group_id, source)",
    "role_members (tenant_id, account_id, role_id, source)",
    "attribute_values (tenant_id, account_id, attribute_id, source, value)",
    "audit_events (tenant_id, id, at, action, outcome, actor, account_id, detail)",
];

struct Newcomer {
    index: usize,
    person: Person,
    username: String,
    keys: HashSet<String>,
}

fn keys_of(person: &Person) -> impl Iterator<Item = String> {
    person.username.iter().chain(&person.email).flat_map(|name| names::keys(name))
}

/// The user name that a first sign-in would give, or why there can be no account.
fn username<'a>(
    run: &Run<'_>,
    person: &'a Person,
    taken: &HashSet<String>,
) -> Result<&'a str, &'static str> {
    let is_free = |name: &&str| !names::keys(name).iter().any(|key| taken.contains(key));
    let (email, tenant) = (person.email.as_deref(), &run.cx.tenant);
    linking::check_restrictions(&run.provider.config, person)
        .map_err(|_| "The email address is outside the provider's domains.")?;
    if email.is_some_and(|it| !is_free(&it)) {
        return Err(
            "An account has this email address. It can be linked when the person signs in.",
        );
    }
    let own = person.username.as_deref().filter(|it| !names::fold(it).contains('@'));
    let name = own
        .into_iter()
        .chain(email)
        .filter(is_free)
        .find(|it| tenant.application.username(it).is_ok());
    let name = name.ok_or(
        "The name is taken or cannot be used here, and there is no email address to use instead.",
    )?;
    match tenant.required_sso.bars(name, email, Some(run.provider.id)) {
        true => Err("The email address has to sign in through another provider."),
        false => Ok(name),
    }
}

async fn choose(
    run: &Run<'_>,
    db: &mut Db,
    indexes: &[usize],
    report: &mut Report,
) -> Result<Vec<Newcomer>, Fault> {
    let people: Vec<_> =
        indexes.iter().filter_map(|&index| Some((index, run.person(index)?))).collect();
    let keys: Vec<_> = people.iter().flat_map(|(_, person)| keys_of(person)).collect();
    let rows = db
        .among(
            "SELECT name_key FROM account_names WHERE tenant_id = $1 AND name_key IN ({list})",
            &keys,
        )
        .await?;
    let mut taken =
        rows.iter().map(|row| row.get("name_key")).collect::<Result<HashSet<String>, _>>()?;
    // Someone may have signed in for the first time since the links were read.
    let subjects: Vec<_> = people.iter().map(|(_, person)| &person.subject).collect();
    let query = db.assembled(format!(
        "SELECT subject FROM identities WHERE tenant_id = $1 AND provider_id = $2 AND subject IN ({})",
        (0..IN_ONE_BATCH).map(|index| format!("${}", index + 3)).collect::<Vec<_>>().join(", ")
    ));
    let rows = subjects
        .iter()
        .cycle()
        .take(IN_ONE_BATCH)
        .fold(query.bind(&run.provider.id), |query, it| query.bind(*it))
        .all()
        .await?;
    let linked =
        rows.iter().map(|row| row.get("subject")).collect::<Result<HashSet<String>, _>>()?;

    let mut chosen = Vec::new();
    for (index, person) in people.into_iter().filter(|(_, it)| !linked.contains(&it.subject)) {
        match username(run, &person, &taken).map(str::to_owned) {
            Ok(username) => {
                let keys: HashSet<_> = [&username]
                    .into_iter()
                    .chain(&person.email)
                    .flat_map(|it| names::keys(it))
                    .collect();
                taken.extend(keys.iter().cloned());
                chosen.push(Newcomer { index, person, username, keys });
            }
            Err(why) => {
                report.skipped.named(person.username.as_ref().unwrap_or(&person.subject), why)
            }
        }
    }
    Ok(chosen)
}

async fn insert(
    run: &Run<'_>,
    tx: &mut Tx,
    roles: &Roles,
    newcomers: &[Newcomer],
) -> Result<Vec<AccountId>, Fault> {
    let Run { cx, provider, source, admin, .. } = *run;
    let (tenant, now, neighbour) = (cx.tenant.id, cx.now(), AccountId::generate(cx.random()));
    let numbers = tenants::take_account_numbers(tx, newcomers.len() as i64).await?..;
    let (mut tables, mut ids) = (TABLES.map(|_| Vec::new()), Vec::new());
    let [accounts, account_names, identities, groups, role_members, values, events] = &mut tables;
    for (Newcomer { index, person, username, keys }, number) in newcomers.iter().zip(numbers) {
        let id = neighbour.generate_nearby(cx.random());
        let (said, profile) =
            (person.asserted(provider, false), linking::profile_of(&provider.config, person));
        let trust = linking::trust_in_newcomer(provider, person);
        let verified_by = trust.and_then(EmailTrust::verified_by);
        accounts.push(row![
            tenant,
            id,
            number,
            *username,
            said.email,
            verified_by.is_some(),
            verified_by,
            trust.is_some_and(EmailTrust::is_assumed),
            AdminRole::Member,
            false,
            now,
            now,
            Json(&profile),
            profile.search_text(username)
        ]);
        account_names.extend(keys.iter().map(|key| row![tenant, *key, id]));
        identities.push(row![
            tenant,
            provider.id,
            said.subject,
            IdentityId::generate(cx.random()),
            id,
            said.email,
            said.verified,
            said.name,
            Json(&said.given_name),
            said.username,
            now
        ]);
        let given = Given::wanted(run, roles, (*index, person));
        groups.extend(given.groups.into_iter().map(|group| row![tenant, id, group, source]));
        role_members.extend(given.roles.into_iter().map(|role| row![tenant, id, role, source]));
        values.extend(
            given
                .attributes
                .into_iter()
                .map(|(attribute, value)| row![tenant, id, attribute, source, Json(value)]),
        );
        events.push(row![
            tenant,
            EventId::generate(cx.random()),
            now,
            Action::AccountCreate.name(),
            "success",
            admin.actor().name(),
            id,
            provider.config.slug
        ]);
        ids.push(id);
    }
    for (table, rows) in TABLES.into_iter().zip(tables) {
        tx.insert_all(table, rows).await?;
    }
    defaults::give(cx, tx, &ids).await?;
    let keys: Vec<_> = newcomers.iter().flat_map(|it| &it.keys).collect();
    tx.among("DELETE FROM invitations WHERE tenant_id = $1 AND email_key IN ({list})", &keys)
        .await?;
    // Webhooks hear only of the batch, as they do of an import.
    let event = admin.event(Action::AccountImport).detail(format!(
        "{} accounts from {}",
        ids.len(),
        provider.config.slug
    ));
    event.about_many(ids.clone()).record(cx, tx).await.map(|()| ids)
}

pub(super) async fn create(
    run: &Run<'_>,
    has_account: &[bool],
    report: &mut Report,
) -> Result<(), Fault> {
    let roles = people::mapped_roles(run).await?;
    let people = run.snapshot.people.iter().zip(has_account).enumerate();
    let missing: Vec<_> = people
        .filter(|(_, (member, has_account))| !member.is_disabled && !**has_account)
        .map(|(index, _)| index)
        .collect();
    for (done, indexes) in missing.chunks(IN_ONE_BATCH).enumerate() {
        if run.is_dry {
            let newcomers = choose(run, &mut run.cx.read(), indexes, report).await?;
            newcomers.iter().for_each(|it| report.created.named(&it.username, ""));
            continue;
        }
        // A first sign-in takes the same lock, and would otherwise make the same account.
        let mut tx = run.write().await?;
        let people = indexes.iter().filter_map(|index| run.snapshot.people.get(*index));
        tx.exclude_others_from_each(
            people.map(|it| identities::lock_name(run.provider.id, &it.person.subject)),
        )
        .await?;
        let newcomers = choose(run, &mut tx, indexes, report).await?;
        let ids = if newcomers.is_empty() {
            Vec::new()
        } else {
            insert(run, &mut tx, &roles, &newcomers).await?
        };
        tx.commit().await?;
        if done >= 2 && done.is_power_of_two() && !ids.is_empty() {
            let mut tx = run.cx.write().await?;
            tx.analyze_only(&["accounts", "account_names", "identities"]).await?;
            tx.commit().await?;
        }
        ids.into_iter().for_each(|id| report.created.account(id, ""));
    }
    Ok(())
}
