//! An admin finds clients.

use crate::directory::clients::{Client, Definition, load};
use crate::directory::groups;
use crate::platform::names;
use crate::platform::paging::{Page, Paged};
use crate::platform::store::{Json, Row};
use crate::{Admin, Fault};

#[derive(Clone, Copy, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Sort {
    Name,
    Newest,
}

pub async fn list(admin: &Admin, page: Page) -> Result<Paged<Client>, Fault> {
    let mut db = admin.cx.read();
    let query = db.query(
        "SELECT * FROM (SELECT *, CAST(CASE WHEN registration IS NULL THEN 0 ELSE 1 END AS BIGINT) AS place
                        FROM clients WHERE tenant_id = $1) AS placed
         WHERE (place, id) > ($4, $5) ORDER BY place, id LIMIT $2 OFFSET $3",
    );
    let after = page.start(-1);
    let query = query.bind(&page.limit()).bind(&page.offset()).bind(&after.rank).bind(&after.key);
    page.of_placed(query.all().await?, (Some("place"), "id"), Row::try_into)
}

/// Those that forward auth guards a site for.
pub async fn with_sites(admin: &Admin, page: Page) -> Result<Paged<Client>, Fault> {
    let mut db = admin.cx.read();
    let query = db.query(r#"SELECT * FROM clients WHERE tenant_id = $1 AND definition LIKE '%"sites":["%' ORDER BY id LIMIT $2 OFFSET $3"#);
    let rows = query.bind(&page.limit()).bind(&page.offset()).all().await?;
    page.of(rows, Row::try_into)
}

/// The names of those that an admin registered and that every account can sign in to.
pub(crate) async fn open_to_everyone(admin: &Admin) -> Result<Vec<String>, Fault> {
    let mut db = admin.cx.read();
    let mut names = Vec::new();
    let query = db.query(
        "SELECT definition FROM clients WHERE tenant_id = $1 AND registration IS NULL ORDER BY id",
    );
    for row in query.all().await? {
        let Json::<Definition>(definition) = row.get("definition")?;
        names.extend(definition.admits_everyone().then_some(definition.name));
    }
    Ok(names)
}

/// By name or id, with the number that match. Those that described themselves come last.
pub async fn search(
    admin: &Admin,
    text: &str,
    sort: Sort,
    page: Page,
) -> Result<(Paged<Client>, i64), Fault> {
    let mut db = admin.cx.read();
    let mut found = Vec::new();
    // A name is inside the stored JSON, so only what orders the clients is kept of each.
    let take = |row| {
        let Client { id, definition, registration, described_at, .. } = Client::try_from(row)?;
        let age = match sort {
            Sort::Name => 0,
            Sort::Newest => -described_at.millis(),
        };
        if names::matches(&format!("{} {id}", definition.name), text) {
            found.push((registration.is_some(), age, names::unaccented(&definition.name), id));
        }
        Ok(())
    };
    db.query("SELECT * FROM clients WHERE tenant_id = $1").each(take).await?;
    found.sort();
    let count = found.len() as i64;
    let Paged { items: wanted, page, has_more, .. } = page.cut(found);
    let mut items = Vec::new();
    for (.., id) in wanted {
        items.extend(load(&mut db, &id).await?);
    }
    Ok((Paged { items, page, has_more, next: None }, count))
}

/// Those of these names that no group has.
pub async fn missing_groups(admin: &Admin, wanted: &[String]) -> Result<Vec<String>, Fault> {
    let mut missing = Vec::new();
    for name in wanted {
        if !groups::exists(&mut admin.cx.read(), name).await? {
            missing.push(name.clone());
        }
    }
    Ok(missing)
}
