//! An admin finds accounts, and looks at one.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::access::gate::ways_in;
use crate::access::sessions::{self, Listed};
use crate::directory::accounts::{Account, Role, store};
use crate::directory::factors::passkeys::{self, Passkey};
use crate::directory::factors::{self, Factors};
use crate::directory::groups::Group;
use crate::directory::identities::Identity;
use crate::directory::ssh_keys::{self, SshKey};
use crate::platform::ids::AccountId;
use crate::platform::names;
use crate::platform::paging::{Page, Paged};
use crate::platform::store::{Row, like_literal};
use crate::{Admin, AdminError, Fault, Source};

const SESSIONS_SHOWN: u32 = 50;

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Deserialize,
    JsonSchema,
    strum::IntoStaticStr,
    strum::EnumString,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum State {
    Active,
    Locked,
    PasswordExpired,
    Unverified,
    Archived,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Filter {
    /// Part of a user name, an email address or a person's name, or a whole id.
    pub q: String,
    pub role: Option<Role>,
    /// Without it, all but the archived.
    pub state: Option<State>,
}

impl Filter {
    /// The conditions are written as the partial indexes have them, so that both engines use those.
    fn conditions(&self) -> String {
        let role = match self.role {
            None => "TRUE",
            Some(Role::Member) => "role = 'member'",
            Some(Role::Admin) => "role <> 'member' AND role = 'admin'",
            Some(Role::Owner) => "role <> 'member' AND role = 'owner'",
        };
        let state = match self.state {
            Some(State::Archived) => return format!("{role} AND archived_at IS NOT NULL"),
            None => "TRUE",
            Some(State::Active) => "NOT locked AND NOT password_expired",
            Some(State::Locked) => "locked",
            Some(State::PasswordExpired) => "password_expired",
            Some(State::Unverified) => "NOT email_verified AND email IS NOT NULL",
        };
        format!("{role} AND {state} AND archived_at IS NULL")
    }

    /// Whether few accounts pass, whatever the text.
    fn is_narrow(&self) -> bool {
        self.role.is_some_and(|role| role != Role::Member)
            || matches!(self.state, Some(State::Locked | State::PasswordExpired | State::Archived))
    }
}

/// Newest first.
pub async fn search(admin: &Admin, filter: &Filter, page: Page) -> Result<Paged<Account>, Fault> {
    let mut db = admin.cx.read();
    let text = names::fold(&filter.q);
    let by_id = match text.parse() {
        Ok(id) => store::find(&mut db, id).await?.map(|account| account.id),
        Err(_) => None,
    };
    let wanted = match by_id {
        Some(_) => "id = $3",
        None => "(search_text LIKE $2 ESCAPE '!' OR LOWER(email) LIKE $2 ESCAPE '!')",
    };
    let candidates =
        db.candidates_for(&text).await?.filter(|_| by_id.is_none() && !filter.is_narrow());
    let (from, order) =
        candidates.as_ref().map_or(("accounts", "number DESC"), |it| (&it.from, it.newest_first));
    let sql = format!(
        "SELECT accounts.* FROM {from} WHERE tenant_id = $1 AND {wanted} AND {} ORDER BY {order} LIMIT $4 OFFSET $5",
        filter.conditions()
    );
    let query = db.assembled(sql).bind(&format!("%{}%", like_literal(&text))).bind(&by_id);
    let query = query.bind(&page.limit()).bind(&page.offset());
    page.of(
        candidates.iter().fold(query, |query, it| query.bind(&it.pieces)).all().await?,
        Row::try_into,
    )
}

pub struct Detail {
    pub account: Account,
    pub factors: Factors,
    pub passkeys: Vec<Passkey>,
    pub identities: Vec<Identity>,
    /// The most recently used.
    pub sessions: Vec<Listed>,
    pub ssh_keys: Vec<SshKey>,
    /// Each with the sources of the membership.
    pub groups: Vec<(Group, Vec<Source>)>,
}

pub async fn detail(admin: &Admin, id: AccountId) -> Result<Detail, AdminError> {
    let cx = &admin.cx;
    let account = store::find(&mut cx.read(), id).await?.ok_or(AdminError::NotFound("account"))?;
    Ok(Detail {
        factors: factors::list(cx, &account).await?,
        passkeys: passkeys::list(cx, &account).await?,
        identities: ways_in::list(cx, &account).await?.identities,
        sessions: sessions::list(cx, &account, Page { number: 1, size: SESSIONS_SHOWN })
            .await?
            .items,
        ssh_keys: ssh_keys::of_account(cx, &account).await?,
        groups: of_account(admin, id).await?,
        account,
    })
}

/// Each with the sources of the membership.
pub(crate) async fn of_account(
    admin: &Admin,
    account: AccountId,
) -> Result<Vec<(Group, Vec<Source>)>, Fault> {
    let mut db = admin.cx.read();
    let mut groups = Vec::<(Group, Vec<Source>)>::new();
    let query = db.query(
        "SELECT account_groups.*, source FROM group_members
         JOIN account_groups ON account_groups.tenant_id = $1 AND id = group_id
         WHERE group_members.tenant_id = $1 AND account_id = $2 ORDER BY name_key, source",
    );
    for row in query.bind(&account).all().await? {
        let source = row.get("source")?;
        let group = Group::try_from(row)?;
        match groups.last_mut().filter(|(last, _)| last.id == group.id) {
            Some((_, sources)) => sources.push(source),
            None => groups.push((group, vec![source])),
        }
    }
    Ok(groups)
}
