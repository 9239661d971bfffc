//! A group as an applied file declares it.

use std::collections::HashSet;

use crate::directory::accounts;
use crate::directory::groups::{self, members};
use crate::management::configuration::Outcome;
use crate::platform::ids::{AccountId, GroupId};
use crate::platform::names;
use crate::platform::store::Tx;
use crate::{Context, Fault, Source};

pub struct GroupDraft {
    pub name: String,
    /// User names or email addresses. `None` keeps the present members.
    pub members: Option<Vec<String>>,
}

/// What changed, and warnings about the members.
pub(crate) async fn put(
    cx: &Context,
    tx: &mut Tx,
    draft: &GroupDraft,
) -> Result<((Outcome, Vec<String>), Vec<String>), Fault> {
    let key = names::fold(&draft.name);
    let query =
        tx.query("SELECT id, name FROM account_groups WHERE tenant_id = $1 AND name_key = $2");
    let stored = query.bind(&key).optional().await?;
    let stored: Option<(GroupId, String)> =
        stored.map(|row| Ok::<_, Fault>((row.get("id")?, row.get("name")?))).transpose()?;
    let id = stored.as_ref().map_or_else(|| GroupId::generate(cx.random()), |(id, _)| *id);
    let query = tx.query(
        "INSERT INTO account_groups (tenant_id, id, name, name_key, created_at) VALUES ($1, $2, $3, $4, $5)
         ON CONFLICT (tenant_id, id) DO UPDATE SET name = $3",
    );
    query.bind(&id).bind(&draft.name).bind(&key).bind(&cx.now()).execute().await?;

    let (mut differences, warnings) = match &draft.members {
        Some(listed) => set_members(cx, tx, (id, &draft.name), listed).await?,
        None => Default::default(),
    };
    let Some((_, name)) = stored else { return Ok(((Outcome::Created, Vec::new()), warnings)) };
    differences.extend((name != draft.name).then(|| format!("name: {name} -> {}", draft.name)));
    let outcome = if differences.is_empty() { Outcome::Unchanged } else { Outcome::Updated };
    Ok(((outcome, differences), warnings))
}

/// The list replaces the members that were set by hand, and leaves those of providers and SCIM.
/// Says who joined and who left, and gives warnings.
async fn set_members(
    cx: &Context,
    tx: &mut Tx,
    (group, group_name): (GroupId, &str),
    listed: &[String],
) -> Result<(Vec<String>, Vec<String>), Fault> {
    let query = tx.query(
        "SELECT account_id, source FROM group_members WHERE tenant_id = $1 AND group_id = $2",
    );
    let mut by_hand = Vec::new();
    let mut by_others = HashSet::new();
    for row in query.bind(&group).all().await? {
        match (row.get::<AccountId>("account_id")?, row.get("source")?) {
            (account, Source::Scim | Source::Provider(_)) => drop(by_others.insert(account)),
            member => by_hand.push(member),
        }
    }
    let present: HashSet<_> = by_hand.iter().map(|(account, _)| *account).collect();

    let mut wanted = HashSet::new();
    let mut moves = Vec::new();
    let mut warnings = Vec::new();
    for name in listed {
        match accounts::store::find_by_name(tx, name).await? {
            Some(account) if groups::is_named(&account, name) => {
                if members::join(tx, group, account.id, Source::File).await? && !present.contains(&account.id) {
                    moves.push(format!("{} joins", account.username));
                }
                wanted.insert(account.id);
            }
            Some(account) if present.contains(&account.id) => {
                warnings.push(format!("{name} stays in group {group_name}, but has not verified that address. Check whose account it is"));
                wanted.insert(account.id);
            }
            _ => warnings.push(format!(
                "{name} was left out of group {group_name}: tenant {} has no such user name or verified address",
                cx.tenant.slug
            )),
        }
    }
    for (account, source) in by_hand.into_iter().filter(|(account, _)| !wanted.contains(account)) {
        members::leave(tx, group, account, Some(source)).await?;
        let name = accounts::store::find(tx, account).await?.map(|it| it.username);
        moves.push(format!("{} leaves", name.unwrap_or_default()));
    }
    if let count @ 1.. = by_others.difference(&wanted).count() {
        warnings.push(format!(
            "group {group_name} keeps unlisted members from a provider or from SCIM: {count}"
        ));
    }
    moves.sort();
    moves.dedup();
    Ok((moves, warnings))
}
