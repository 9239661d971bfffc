//! Groups of accounts. A group can be inside others, and their names compare like user names.

pub(crate) mod members;
pub(crate) mod mirrored;

pub(crate) use self::members::{create_personal, follow, leave_all, leave_by, withdraw};
use crate::directory::accounts::Account;
use crate::directory::roles::held;
use crate::platform::clock::Timestamp;
use crate::platform::ids::ProviderId;
use crate::platform::ids::{AccountId, GroupId};
use crate::platform::names;
use crate::platform::store::{Db, Row, Tx};
use crate::{Context, Fault, Source};

pub(crate) async fn exists(db: &mut Db, name: &str) -> Result<bool, Fault> {
    let query = db.query("SELECT 1 FROM account_groups WHERE tenant_id = $1 AND name_key = $2");
    Ok(query.bind(&names::fold(name)).optional().await?.is_some())
}

pub(crate) async fn by_name(db: &mut Db, name: &str) -> Result<Option<Group>, Fault> {
    let query = db.query("SELECT * FROM account_groups WHERE tenant_id = $1 AND name_key = $2");
    query.bind(&names::fold(name)).keeping().find().await
}

/// The names of the account's groups and of those that they are inside, by the sources for which
/// `count` is true.
pub(crate) async fn of_account(
    db: &mut Db,
    account: AccountId,
    count: impl Fn(Source) -> bool,
) -> Result<Vec<String>, Fault> {
    Ok(held::of_account(db, (account, None), count).await?.groups)
}

/// Anyone can give themselves a free email address, also as a user name, so one counts only if
/// verified.
pub(crate) fn is_named(account: &Account, name: &str) -> bool {
    let name = names::fold(name);
    !name.contains('@') || account.vouched_email().is_some_and(|own| names::fold(own) == name)
}

/// Creates the group if there is none of that name.
pub(crate) async fn id_for(cx: &Context, tx: &mut Tx, name: &str) -> Result<GroupId, Fault> {
    create_if_absent(cx, tx, name).await?;
    tx.query("SELECT id FROM account_groups WHERE tenant_id = $1 AND name_key = $2")
        .bind(&names::fold(name))
        .one()
        .await?
        .get("id")
}

/// Gives its id if it is new.
pub(crate) async fn create_if_absent(
    cx: &Context,
    tx: &mut Tx,
    name: &str,
) -> Result<Option<GroupId>, Fault> {
    let query = tx.query(
        "INSERT INTO account_groups (tenant_id, id, name, name_key, created_at) VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING RETURNING id",
    );
    query
        .bind(&GroupId::generate(cx.random()))
        .bind(name)
        .bind(&names::fold(name))
        .bind(&cx.now())
        .value("id")
        .await
}

#[derive(Clone)]
pub struct Group {
    pub id: GroupId,
    pub name: String,
    pub created_at: Timestamp,
    /// The directory in which it has its original.
    pub directory: Option<ProviderId>,
}

impl TryFrom<Row> for Group {
    type Error = Fault;

    fn try_from(row: Row) -> Result<Self, Fault> {
        Ok(Self {
            id: row.get("id")?,
            name: row.get("name")?,
            created_at: row.get("created_at")?,
            directory: row.get("directory_id")?,
        })
    }
}
