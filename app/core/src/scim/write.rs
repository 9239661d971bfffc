//! Changes. Each makes a new document, has the account or the group follow it, and stores it.

use serde_json::Value;

use super::store::{self, Resource};
use super::{Document, Kind, Projection, ScimError, get, groups, patch, schema, users};
use crate::changes::{self, Permit};
use crate::store::Tx;
use crate::{Admin, Fault, Source, accounts};

/// One change at a time in a tenant, so that no patch is lost and no name is taken twice.
async fn begin(admin: &Admin) -> Result<Tx, Fault> {
    let mut tx = admin.cx.write().await?;
    tx.exclude_others("scim").await.map(|()| tx)
}

async fn finish(
    admin: &Admin,
    mut tx: Tx,
    action: &'static str,
    kind: Kind,
    id: &str,
) -> Result<(), Fault> {
    let account = id.parse().ok().filter(|_| kind == Kind::User);
    admin
        .event(action)
        .about(account)
        .detail(format!("{kind} {id}"))
        .record(&admin.cx, &mut tx)
        .await?;
    tx.commit().await?;
    admin.cx.core.outbox.wake();
    Ok(())
}

pub async fn create(admin: &Admin, kind: Kind, given: &Document) -> Result<Value, ScimError> {
    let (mut document, mut tx) =
        (schema::tidy_object(kind.attributes(), given)?, begin(admin).await?);
    store::require_free_name(&mut tx, kind, "", &document).await?;
    let id = match kind {
        Kind::User => {
            document.entry("active").or_insert(true.into());
            users::create(admin, &mut tx, &document).await?.to_string()
        }
        Kind::Group => groups::create(admin, &mut tx, &mut document).await?.to_string(),
    };
    store::save(&admin.cx, &mut tx, kind, &id, &document).await?;
    finish(admin, tx, "scim.create", kind, &id).await?;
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
        // Leaving it out neither ends nor revives anyone.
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
    let (cx, mut tx) = (&admin.cx, begin(admin).await?);

    let account = match id.parse() {
        Ok(id) => accounts::store::hold(&mut tx, id).await?,
        Err(_) => None,
    };
    let mut old = store::find(&mut tx, kind, id).await?;
    groups::add_members(cx, &mut tx, &mut old).await?;
    let (mut new, Resource { id, document: old, .. }) = (change(&old.document)?, old);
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
    Ok(finish(admin, tx, "scim.update", kind, &id).await?)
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
    Ok(finish(admin, tx, "scim.delete", kind, &id).await?)
}
