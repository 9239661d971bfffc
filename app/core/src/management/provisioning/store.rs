//! The stored documents.

use crate::directory::provisioned::Document;
use crate::platform::clock::Timestamp;
use crate::platform::names;
use crate::platform::store::{Db, Json, Row, Tx};
use crate::protocols::scim::{Flaw, Kind, ScimError, text};
use crate::{AdminError, Context, Fault};

pub(super) const SELECT: &str = "SELECT scim_resources.*,
        (SELECT locked FROM accounts WHERE tenant_id = $1 AND id = scim_resources.account_id) AS locked
     FROM scim_resources WHERE tenant_id = $1 AND kind = $2";

#[derive(Clone)]
pub(super) struct Resource {
    pub kind: Kind,
    pub id: String,
    /// Without a group's members.
    pub document: Document,
    pub is_locked: bool,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl TryFrom<Row> for Resource {
    type Error = Fault;

    fn try_from(row: Row) -> Result<Self, Fault> {
        let Json(document) = row.get("document")?;
        Ok(Self {
            kind: row.get("kind")?,
            id: row.get("id")?,
            document,
            is_locked: row.get::<Option<bool>>("locked")? == Some(true),
            created_at: row.get("created_at")?,
            updated_at: row.get("updated_at")?,
        })
    }
}

pub(super) async fn find(db: &mut Db, kind: Kind, id: &str) -> Result<Resource, ScimError> {
    let query = db.assembled(format!("{SELECT} AND id = $3")).bind(&kind).bind(&id.to_lowercase());
    Ok(query.find().await?.ok_or(AdminError::NotFound(if kind == Kind::User {
        "user"
    } else {
        "group"
    }))?)
}

/// `id` is the resource's own, if it has one yet.
pub(super) async fn require_free_name(
    tx: &mut Tx,
    kind: Kind,
    id: &str,
    document: &Document,
) -> Result<(), ScimError> {
    let name = text(document, kind.key())
        .ok_or_else(|| Flaw::InvalidValue.because(format!("{} is required.", kind.key())))?;
    names::storable(name).map_err(|problem| AdminError::name(kind.key(), problem))?;
    let query = tx.query("SELECT 1 FROM scim_resources WHERE tenant_id = $1 AND kind = $2 AND name_key = $3 AND id <> $4");
    match query.bind(&kind).bind(&names::fold(name)).bind(id).optional().await? {
        Some(_) => {
            Err(Flaw::Uniqueness.because(format!("Another {kind} has the {} {name}.", kind.key())))
        }
        None => Ok(()),
    }
}

pub(super) async fn save(
    cx: &Context,
    tx: &mut Tx,
    kind: Kind,
    id: &str,
    document: &Document,
) -> Result<(), Fault> {
    let query = tx.query(
        "INSERT INTO scim_resources (tenant_id, kind, id, account_id, group_id, name_key, external_id, document, created_at, updated_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $9)
         ON CONFLICT (tenant_id, kind, id) DO UPDATE SET name_key = $6, external_id = $7, document = $8, updated_at = $9",
    );
    let query = query
        .bind(&kind)
        .bind(id)
        .bind(&(kind == Kind::User).then_some(id))
        .bind(&(kind == Kind::Group).then_some(id));
    let query = query
        .bind(&names::fold(text(document, kind.key()).unwrap_or_default()))
        .bind(&text(document, "externalId"));
    query.bind(&Json(document)).bind(&cx.now()).execute().await.map(drop)
}
