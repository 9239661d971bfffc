//! Adding, reading and removing SSH keys.

use std::time::Duration;

use crate::directory::accounts::{self, Account};
use crate::directory::groups;
use crate::directory::ssh_keys::{self, SshKey, count, of_account, parse};
use crate::management::profiles::{DirectoryError, Viewer};
use crate::platform::audit::{Action, Event};
use crate::platform::names;
use crate::platform::scopes::{READ, WRITE};
use crate::{Admin, Fault, Secret, Source};

const MAX_PER_ACCOUNT: i64 = 100;
const TEMPORARY_FOR: Duration = Duration::from_secs(5 * 60);

pub struct NewKey {
    pub text: Secret,
    /// The key's comment, if blank.
    pub description: String,
    /// Lasts five minutes and is not listed.
    pub temporary: bool,
}

pub async fn add(viewer: &Viewer, login: &str, new: &NewKey) -> Result<SshKey, DirectoryError> {
    let cx = &viewer.cx;
    let account =
        viewer.account_if(login, WRITE, |account| viewer.own(WRITE) == Some(account.id)).await?;
    let key =
        parse::parse(new.text.expose()).map_err(|problem| DirectoryError::field("key", problem))?;
    let description = match names::for_display(&new.description) {
        _ if parse::is_private(&new.description) => Err(ssh_keys::PRIVATE_KEY),
        Ok(description) => Ok(description),
        Err(names::NameProblem::Missing) => Ok(key.comment),
        Err(_) => Err("Use at most 255 characters on one line."),
    };
    let description =
        description.map_err(|problem| DirectoryError::field("description", problem))?;

    let mut tx = cx.write().await?;
    let now = cx.now();
    viewer.permit(&mut tx, account.id).await?;
    let query = tx.query(
        "DELETE FROM ssh_keys WHERE tenant_id = $1 AND fingerprint = $2 AND expires_at <= $3",
    );
    query.bind(&key.fingerprint).bind(&now).execute().await?;
    if count(&mut tx, account.id).await? >= MAX_PER_ACCOUNT {
        return Err(DirectoryError::Conflict("An account can have 100 keys. Remove one first."));
    }
    let query = tx.query(
        "INSERT INTO ssh_keys (tenant_id, fingerprint, account_id, public_key, description, created_at, expires_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7) ON CONFLICT DO NOTHING",
    );
    let query = query
        .bind(&key.fingerprint)
        .bind(&account.id)
        .bind(&key.line)
        .bind(&description)
        .bind(&now);
    if query.bind(&new.temporary.then(|| now + TEMPORARY_FOR)).execute().await? == 0 {
        return Err(DirectoryError::Conflict("This key is already registered."));
    }
    Event::own(Action::SshKeyAdd, account.id).detail(&key.fingerprint).record(cx, &mut tx).await?;
    tx.commit().await?;
    let fingerprint = key.fingerprint;
    let line = key.line;
    let login = account.username;
    Ok(SshKey { fingerprint, line, description, login, created_at: now, account: account.id })
}

pub async fn list(viewer: &Viewer, login: &str) -> Result<Vec<SshKey>, DirectoryError> {
    let account = viewer.account_if(login, READ, |account| viewer.may_read(account.id)).await?;
    Ok(of_account(&viewer.cx, &account).await?)
}

/// The lines of `authorized_keys` for this user name, temporary keys included.
pub async fn authorized(
    admin: &Admin,
    login: &str,
    group: Option<&str>,
) -> Result<Vec<String>, Fault> {
    let mut db = admin.cx.read();
    let account = accounts::store::find_by_name(&mut db, login).await?;
    let is_fit = |it: &Account| {
        !it.locked && !it.archived && names::fold(&it.username) == names::fold(login)
    };
    let Some(account) = account.filter(is_fit) else { return Ok(Vec::new()) };
    // An SSH key would get round required SSO, unless it could be added only after such a sign-in.
    let required = &admin.cx.tenant.required_sso;
    let is_bound = required.bars(&account.username, account.email.as_deref(), None);
    let count =
        |source| is_bound || !matches!(source, Source::Provider(id) if required.includes(id));
    let groups = groups::of_account(&mut db, account.id, count).await?;
    if group.is_some_and(|wanted| groups.iter().all(|own| names::fold(own) != names::fold(wanted)))
    {
        return Ok(Vec::new());
    }
    let query = db.query(
        "SELECT public_key FROM ssh_keys WHERE tenant_id = $1 AND account_id = $2 AND (expires_at IS NULL OR expires_at > $3)
         ORDER BY created_at, fingerprint",
    );
    query
        .bind(&account.id)
        .bind(&admin.cx.now())
        .all()
        .await?
        .iter()
        .map(|row| row.get("public_key"))
        .collect()
}

pub async fn get(viewer: &Viewer, fingerprint: &str) -> Result<SshKey, DirectoryError> {
    if viewer.reads().is_none() && !viewer.is_admin() {
        return Err(Viewer::needs(READ));
    }
    Some(find(viewer, fingerprint).await?)
        .filter(|key| viewer.may_read(key.account))
        .ok_or_else(|| Viewer::needs(READ))
}

/// Gives the key that was removed.
pub async fn remove(viewer: &Viewer, fingerprint: &str) -> Result<SshKey, DirectoryError> {
    let account = viewer.own(WRITE).ok_or_else(|| Viewer::needs(WRITE))?;
    let key = find(viewer, fingerprint).await?;
    let mut tx = viewer.cx.write().await?;
    viewer.permit(&mut tx, account).await?;
    let query = tx.query(
        "DELETE FROM ssh_keys WHERE tenant_id = $1 AND fingerprint = $2 AND account_id = $3",
    );
    if query.bind(&key.fingerprint).bind(&account).execute().await? == 0 {
        return Err(Viewer::needs(WRITE));
    }
    Event::own(Action::SshKeyRemove, account)
        .detail(&key.fingerprint)
        .record(&viewer.cx, &mut tx)
        .await?;
    tx.commit().await?;
    Ok(key)
}

/// Servers ask this to decide who may log in, so a locked account's keys are not found.
async fn find(viewer: &Viewer, fingerprint: &str) -> Result<SshKey, DirectoryError> {
    let mut db = viewer.cx.read();
    let query = db.query(
        "SELECT ssh_keys.*, accounts.username FROM ssh_keys
         JOIN accounts ON accounts.tenant_id = $1 AND accounts.id = ssh_keys.account_id
         WHERE ssh_keys.tenant_id = $1 AND fingerprint = $2 AND NOT accounts.locked
           AND (ssh_keys.expires_at IS NULL OR ssh_keys.expires_at > $3)",
    );
    let key = query.bind(&parse::fingerprint(fingerprint)).bind(&viewer.cx.now()).find().await?;
    key.ok_or(DirectoryError::NotFound("key"))
}
