//! Changes. Each makes a new document, has the account or the group follow it, and stores it.

use serde_json::Value;

use super::store::{self, Resource};
use super::{Projection, get, groups, users};
use crate::access::changes::{self, Permit};
use crate::directory::accounts;
use crate::directory::provisioned::Document;
use crate::platform::audit::{self, Action};
use crate::platform::store::Tx;
use crate::protocols::scim::{Kind, ScimError, patch, schema};
use crate::{Admin, Fault, Source};

/// One change at a time in a tenant, so that no patch is lost and no name is taken twice.
async fn begin(admin: &Admin) -> Result<Tx, Fault> {
    let mut tx = admin.cx.write().await?;
    tx.exclude_others("scim").await.map(|()| tx)
}

async fn finish(
    admin: &Admin,
    mut tx: Tx,
    action: Action,
    (kind, id): (Kind, &str),
    changes: &[String],
) -> Result<(), Fault> {
    let account = id.parse().ok().filter(|_| kind == Kind::User);
    admin
        .event(action)
        .about(account)
        .detail(format!("{kind} {id}"))
        .changes(changes)
        .record(&admin.cx, &mut tx)
        .await?;
    tx.commit().await?;
    Ok(())
}

pub async fn create(admin: &Admin, kind: Kind, given: &Document) -> Result<Value, ScimError> {
    let mut document = schema::tidy_object(kind.attributes(), given)?;
    let mut tx = begin(admin).await?;
    store::require_free_name(&mut tx, kind, "", &document).await?;
    let id = match kind {
        Kind::User => {
            document.entry("active").or_insert(true.into());
            users::create(admin, &mut tx, &document).await?.to_string()
        }
        Kind::Group => groups::create(admin, &mut tx, &mut document).await?.to_string(),
    };
    store::save(&admin.cx, &mut tx, kind, &id, &document).await?;
    finish(admin, tx, Action::ScimCreate, (kind, &id), &[]).await?;
    get(admin, kind, &id, &Projection::default()).await
}

pub async fn replace(
    admin: &Admin,
    kind: Kind,
    id: &str,
    given: &Document,
) -> Result<(), ScimError> {
    update(admin, kind, id, |old| {
        let mut new = schema::tidy_object(kind.attributes(), given)?;
        // A document without `active` neither deactivates nor reactivates anyone.
        if let Some(active) = old.get("active") {
            new.entry("active").or_insert(active.clone());
        }
        Ok(new)
    })
    .await
}

pub async fn modify(
    admin: &Admin,
    kind: Kind,
    id: &str,
    request: &Document,
) -> Result<(), ScimError> {
    update(admin, kind, id, |old| patch::apply(kind, old.clone(), request)).await
}

async fn update(
    admin: &Admin,
    kind: Kind,
    id: &str,
    change: impl FnOnce(&Document) -> Result<Document, ScimError>,
) -> Result<(), ScimError> {
    let cx = &admin.cx;
    let mut tx = begin(admin).await?;

    let account = match id.parse() {
        Ok(id) => accounts::store::hold(&mut tx, id).await?,
        Err(_) => None,
    };
    let mut old = store::find(&mut tx, kind, id).await?;
    groups::add_members(cx, &mut tx, &mut old).await?;
    let mut new = change(&old.document)?;
    let Resource { id, document: old, .. } = old;
    let is_due_a_lock = account.as_ref().is_some_and(|it| !it.locked_by.contains(&Source::Scim))
        && new.get("active") == Some(&false.into());
    if new == old && !is_due_a_lock {
        return Ok(());
    }
    store::require_free_name(&mut tx, kind, &id, &new).await?;
    match account {
        Some(account) => users::follow(admin, &mut tx, &account, &old, &new).await?,
        None => groups::follow(admin, &mut tx, &id, &old, &mut new).await?,
    }
    store::save(cx, &mut tx, kind, &id, &new).await?;
    // Each change of a group's members has an event of its own.
    let mut old = old;
    old.remove("members");
    new.remove("members");
    Ok(finish(admin, tx, Action::ScimUpdate, (kind, &id), &audit::differences(&old, &new)).await?)
}

/// A person's account is archived.
pub async fn delete(admin: &Admin, kind: Kind, id: &str) -> Result<(), ScimError> {
    let mut tx = begin(admin).await?;
    let id = store::find(&mut tx, kind, id).await?.id;
    match (kind, id.parse()) {
        (Kind::User, Ok(account)) => {
            let permit = Permit::of_scim(admin, &mut tx, account).await?;
            changes::archive(&permit, &mut tx).await?;
        }
        _ => groups::dissolve(&mut tx, &id).await?,
    }
    Ok(finish(admin, tx, Action::ScimDelete, (kind, &id), &[]).await?)
}
