//! The second reading of an export, which stores its users in batches beside the reading.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::mpsc;

use super::actions::Demands;
use super::export::Export;
use super::node::Node;
use super::report::some_of;
use super::users::{Belongings, Reader};
use super::{Moved, Progress, Report, stage};
use crate::directory::source::Source;
use crate::management::import::entry::Row;
use crate::management::import::judge::Judge;
use crate::management::import::{Options, unreadable, write};
use crate::platform::ids::PasskeyId;
use crate::platform::store::{Json, row};
use crate::{Admin, AdminError, Fault};

/// Under a second of writing, for which other writers wait on SQLite.
const BATCH_USERS: usize = 5000;
/// A server that waits for SQLite's lock asks for it every 100 ms, and would miss a shorter gap.
const PAUSE: Duration = Duration::from_millis(120);
const MAX_KINDS_OF_NOTE: usize = 500;
const MAX_LISTED: u64 = 1000;
const TABLES: [&str; 4] = [
    "role_members (tenant_id, account_id, role_id, source)",
    "passkeys (tenant_id, account_id, credential_id, id, name, credential, created_at)",
    "organization_members (tenant_id, account_id, organization_id, source, roles, group_names)",
    "saml_name_ids (tenant_id, account_id, client_id, name_id)",
];

pub(super) struct Work<'a> {
    pub writes: bool,
    pub most_plain_passwords: Option<u64>,
    pub progress: Progress<'a>,
}

type Batch = (Vec<Row>, Vec<Belongings>);

fn read(
    admin: &Admin,
    export: &Export,
    moved: &Moved,
    sender: &mpsc::Sender<Batch>,
) -> Result<(), String> {
    let (random, now) = (admin.cx.random(), admin.cx.now());
    // A client's own tokens must never have a person's id.
    let taken: HashSet<_> = export
        .survey
        .service_accounts
        .iter()
        .map(|it| format!("i{}", Node(it).name("id").to_lowercase()))
        .collect();
    let demands = Demands::of(Node(&export.realm));
    let (mut reader, mut batch) =
        (Reader { export, moved, demands, random, now, taken }, Batch::default());
    export.files.read(&mut |document, list, user| {
        let user = Node(&user);
        if !export.documents.contains(&document) || user.text("serviceAccountClientId").is_some() {
            return true;
        }
        let entry = match list {
            "users" => reader.read(user).map(|(entry, belongings)| {
                batch.1.push(belongings);
                entry
            }),
            _ => Err("Keycloak kept only notes on them. They get a new account and a new sub when they sign in through their directory."),
        };
        let name = user.text("username").unwrap_or(user.name("id")).to_owned();
        batch.0.push(Row { row: 0, file: None, name, entry: entry.map_err(Into::into), exists: false, difference: None });
        batch.0.len() < BATCH_USERS || sender.blocking_send(std::mem::take(&mut batch)).is_ok()
    })?;
    sender.blocking_send(batch).ok();
    Ok(())
}

async fn store(admin: &Admin, (mut rows, mut belongings): Batch) -> Result<(), AdminError> {
    let (cx, options) = (&admin.cx, Options::default());
    write::batch(admin, &mut rows, &Judge::new(admin, &options).await?).await?;
    let (tenant, mut tables) = (cx.tenant.id, TABLES.map(|_| Vec::new()));
    let [roles, passkeys, members, name_ids] = &mut tables;
    belongings.sort_by_cached_key(|it| it.id.to_string());
    for it in belongings {
        roles.extend(it.roles.into_iter().map(|(role, source)| row![tenant, it.id, role, source]));
        passkeys.extend(it.passkeys.into_iter().map(|(name, passkey)| {
            row![
                tenant,
                it.id,
                passkey.cred_id().to_vec(),
                PasskeyId::generate(cx.random()),
                name,
                Json(&passkey),
                cx.now()
            ]
        }));
        members.extend(
            it.organizations.into_iter().map(|id| row![tenant, it.id, id, Source::Admin, "", "[]"]),
        );
        name_ids.extend(
            it.name_ids.into_iter().map(|(client, name_id)| row![tenant, it.id, client, name_id]),
        );
    }
    let mut tx = cx.write().await?;
    stage::keep(cx, &mut tx).await?;
    for (table, rows) in TABLES.into_iter().zip(tables) {
        tx.insert_all(table, rows).await?;
    }
    Ok(tx.commit().await?)
}

/// Those who differ in the same way are reported together.
#[derive(Default)]
struct Tally {
    notes: BTreeMap<String, (Vec<String>, usize)>,
    as_they_are: u64,
    plain_passwords: u64,
}

impl Tally {
    fn count(&mut self, row: &Row, report: &mut Report) {
        let entry = match &row.entry {
            Ok(entry) => entry,
            Err(problem) => {
                report.users_left_out += 1;
                if report.users_left_out <= MAX_LISTED {
                    report.cannot_move("user", &row.name, problem);
                }
                return;
            }
        };
        report.users += 1;
        self.as_they_are += u64::from(entry.notes.is_empty());
        self.plain_passwords += u64::from(entry.password.is_some());
        for note in entry.notes.iter().collect::<HashSet<_>>() {
            let is_known = self.notes.len() < MAX_KINDS_OF_NOTE || self.notes.contains_key(note);
            let note = if is_known {
                note
            } else {
                "They differ in further ways, which are too many to list."
            };
            let (names, total) = self.notes.entry(note.to_owned()).or_default();
            names.extend((names.len() < 5).then(|| row.name.clone()));
            *total += 1;
        }
    }
}

pub(super) async fn move_all(
    admin: &Admin,
    export: Arc<Export>,
    moved: Arc<Moved>,
    work: Work<'_>,
    report: &mut Report,
) -> Result<(), AdminError> {
    let (total, (sender, mut batches)) = (export.survey.people, mpsc::channel(1));
    let reading = {
        let admin = admin.clone();
        tokio::task::spawn_blocking(move || read(&admin, &export, &moved, &sender))
    };
    let mut tally = Tally::default();
    while let Some(batch) = batches.recv().await {
        batch.0.iter().for_each(|row| tally.count(row, report));
        if let Some(most) = work.most_plain_passwords.filter(|most| tally.plain_passwords > *most) {
            return Err(unreadable(format!(
                "More than {most} passwords are not hashed yet. Use the command `postern import`."
            )));
        }
        let is_full = batch.0.len() == BATCH_USERS;
        if work.writes {
            store(admin, batch).await?;
            if is_full && !admin.cx.read().is_postgres() {
                tokio::time::sleep(PAUSE).await;
            }
        }
        (work.progress)(report.users + report.users_left_out, total);
    }
    reading.await.map_err(Fault::while_trying("read the users"))?.map_err(unreadable)?;
    if tally.as_they_are > 0 {
        report.moves("users", &format!("{} of {total}", tally.as_they_are), Vec::new());
    }
    for (note, (names, total)) in tally.notes {
        report.differs("users", &some_of(&names, total), note);
    }
    Ok(())
}
