//! The group that follows from a Group. Memberships from other sources are neither shown nor touched.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::store::Resource;
use crate::directory::groups;
use crate::directory::provisioned::Document;
use crate::platform::ids::GroupId;
use crate::platform::names;
use crate::platform::store::{Db, Tx};
use crate::protocols::scim::{Flaw, Kind, ScimError, text};
use crate::{Admin, AdminError, Context, Fault, Source, management};

pub(super) async fn add_members(
    cx: &Context,
    db: &mut Db,
    group: &mut Resource,
) -> Result<(), Fault> {
    if group.kind != Kind::Group {
        return Ok(());
    }
    let query = db.query(
        "SELECT DISTINCT account_id FROM group_members member
         WHERE tenant_id = $1 AND group_id = $2 AND source IN ('scim', 'unknown')
           AND EXISTS (SELECT 1 FROM scim_resources WHERE tenant_id = $1 AND account_id = member.account_id)
         ORDER BY account_id",
    );
    let mut members = Vec::new();
    for row in query.bind(&group.id).all().await? {
        let id: String = row.get("account_id")?;
        members.push(
            json!({ "$ref": cx.tenant.url.join(&format!("/scim/v2/Users/{id}")), "value": id }),
        );
    }
    group.document.extend((!members.is_empty()).then(|| ("members".to_owned(), members.into())));
    Ok(())
}

fn members(group: &Document) -> BTreeSet<String> {
    let listed = group.get("members").and_then(Value::as_array).into_iter().flatten();
    listed.filter_map(|member| Some(member.get("value")?.as_str()?.to_lowercase())).collect()
}

fn name(group: &Document) -> Result<String, AdminError> {
    names::for_display(text(group, "displayName").unwrap_or_default())
        .map_err(|problem| AdminError::name("displayName", problem))
}

/// A group of that name which an admin has made is taken over, with its members.
pub(super) async fn create(
    admin: &Admin,
    tx: &mut Tx,
    group: &mut Document,
) -> Result<GroupId, ScimError> {
    let id = groups::id_for(&admin.cx, tx, &name(group)?).await?;
    follow(admin, tx, &id.to_string(), &Document::new(), group).await.map(|()| id)
}

/// Takes the members out of `new`, since the group keeps them.
pub(super) async fn follow(
    admin: &Admin,
    tx: &mut Tx,
    id: &str,
    old: &Document,
    new: &mut Document,
) -> Result<(), ScimError> {
    let name = name(new)?;
    let query = tx
        .query("SELECT 1 FROM account_groups WHERE tenant_id = $1 AND name_key = $2 AND id <> $3");
    if query.bind(&names::fold(&name)).bind(id).optional().await?.is_some() {
        return Err(Flaw::Uniqueness.because(format!("Another group is called {name}.")));
    }
    let query = tx.query(
        "UPDATE account_groups SET name = $3, name_key = $4 WHERE tenant_id = $1 AND id = $2",
    );
    query.bind(id).bind(&name).bind(&names::fold(&name)).execute().await?;

    let before = members(old);
    let after = members(new);
    new.remove("members");
    for member in before.symmetric_difference(&after) {
        let query = tx.query(
            "SELECT account_id FROM scim_resources WHERE tenant_id = $1 AND account_id = $2",
        );
        let account = query.bind(member).value("account_id").await?;
        // A directory may go on listing someone who was archived here. That must not keep a leaver in.
        let Some(account) = account else { continue };
        let group = id.parse().map_err(|_| AdminError::NotFound("group"))?;
        management::groups::set_membership(
            admin,
            tx,
            (group, &name),
            account,
            (after.contains(member), Source::Scim),
        )
        .await?;
    }
    Ok(())
}

/// The group stays for as long as it has members from other sources.
pub(super) async fn dissolve(tx: &mut Tx, id: &str) -> Result<(), Fault> {
    for sql in [
        "DELETE FROM scim_resources WHERE tenant_id = $1 AND group_id = $2",
        "DELETE FROM group_members WHERE tenant_id = $1 AND group_id = $2 AND source IN ('scim', 'unknown')
           AND EXISTS (SELECT 1 FROM scim_resources WHERE tenant_id = $1 AND account_id = group_members.account_id)",
        "DELETE FROM account_groups WHERE tenant_id = $1 AND id = $2
           AND NOT EXISTS (SELECT 1 FROM group_members WHERE tenant_id = $1 AND group_id = $2)",
    ] {
        tx.query(sql).bind(id).execute().await?;
    }
    Ok(())
}
