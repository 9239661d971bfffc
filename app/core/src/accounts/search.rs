//! An admin finds accounts, and looks at one.

use schemars::JsonSchema;
use serde::Deserialize;

use super::{Account, Role, names, store};
use crate::factors::passkeys::{self, Passkey};
use crate::factors::{self, Factors};
use crate::federation::identities::{self, Identity};
use crate::groups::{self, Group};
use crate::ids::AccountId;
use crate::paging::{Page, Paged};
use crate::sessions::{self, Listed};
use crate::ssh_keys::{self, SshKey};
use crate::store::{Row, like_literal};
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
    /// Part of a user name, an address or a person's name, or a whole id.
    pub q: String,
    pub role: Option<Role>,
    /// Without it, all but the archived.
    pub state: Option<State>,
}

impl Filter {
    /// Spelt out, and as the partial indexes have them, so that either engine uses those.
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
    let (mut db, text) = (admin.cx.read(), names::fold(&filter.q));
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
        identities: identities::list(cx, &account).await?.identities,
        sessions: sessions::list(cx, &account, Page { number: 1, size: SESSIONS_SHOWN })
            .await?
            .items,
        ssh_keys: ssh_keys::of_account(cx, &account).await?,
        groups: groups::manage::of_account(admin, id).await?,
        account,
    })
}
