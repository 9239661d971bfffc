//! An admin finds groups, and what they open.

use crate::directory::clients::Client;
use crate::directory::groups::Group;
use crate::platform::names;
use crate::platform::paging::{Page, Paged};
use crate::platform::store::{Row, like_literal};
use crate::{Admin, Fault};

#[derive(Clone, Copy, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Sort {
    Name,
    Newest,
    Largest,
}

/// Each with the number of its members, and then the number of groups that match.
pub async fn search(
    admin: &Admin,
    text: &str,
    sort: Sort,
    page: Page,
) -> Result<(Paged<(Group, i64)>, i64), Fault> {
    const MATCHING: &str =
        "FROM account_groups WHERE tenant_id = $1 AND name_key LIKE $2 ESCAPE '!'";
    let order = match sort {
        Sort::Name => "name_key",
        Sort::Newest => "created_at DESC, name_key",
        Sort::Largest => "members DESC, name_key",
    };
    let pattern = format!("%{}%", like_literal(&names::fold(text)));
    let mut db = admin.cx.read();
    let query = db.assembled(format!("SELECT COUNT(*) AS found {MATCHING}"));
    let count = query.bind(&pattern).one().await?.get("found")?;
    let query = db.assembled(format!(
        "SELECT *, (SELECT COUNT(DISTINCT account_id) FROM group_members
                    WHERE tenant_id = $1 AND group_id = account_groups.id) AS members
         {MATCHING} AND name_key > $5 ORDER BY {order} LIMIT $3 OFFSET $4"
    ));
    let query = query.bind(&pattern).bind(&page.limit()).bind(&page.offset());
    let rows = query.bind(&page.start(0).key).all().await?;
    let read = |row: Row| {
        let members = row.get("members")?;
        Ok((row.try_into()?, members))
    };
    let found = match sort {
        Sort::Name => page.of_placed(rows, (None, "name_key"), read)?,
        Sort::Newest | Sort::Largest => page.of(rows, read)?,
    };
    Ok((found, count))
}

/// The clients that have the group among their `allowed_groups`.
pub async fn allowed_by(admin: &Admin, group: &Group) -> Result<Vec<Client>, Fault> {
    super::rename::clients_naming(&mut admin.cx.read(), &group.name).await
}
