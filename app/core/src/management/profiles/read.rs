//! Looking accounts up. An entry holds only what its viewer may see.

use super::{DirectoryError, Viewer};
use crate::directory::accounts::{Account, Affiliation};
use crate::platform::clock::Timestamp;
use crate::platform::ids::AccountId;
use crate::platform::names;
use crate::platform::paging::Page;
use crate::platform::store::like_literal;

pub struct Entry {
    pub id: AccountId,
    pub login: String,
    pub title: Option<String>,
    pub first_name: Option<String>,
    pub middle_name: Option<String>,
    pub last_name: Option<String>,
    /// The email address, and whether it is public.
    pub email: Option<(String, bool)>,
    pub affiliation: Option<Affiliation>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

impl Entry {
    pub(super) fn of(account: Account, viewer: &Viewer) -> Self {
        let sees_all = viewer.may_read(account.id);
        let profile = account.profile;
        let email = account.email.filter(|_| sees_all || profile.email_is_public);
        Self {
            id: account.id,
            login: account.username,
            title: profile.title,
            first_name: profile.first_name,
            middle_name: profile.middle_name,
            last_name: profile.last_name,
            email: email.map(|email| (email, profile.email_is_public)),
            affiliation: Some(profile.affiliation)
                .filter(|affiliation| sees_all || affiliation.is_public),
            created_at: account.created_at,
            updated_at: account.updated_at,
        }
    }
}

pub async fn get(viewer: &Viewer, login: &str) -> Result<Entry, DirectoryError> {
    let is_visible = |account: &Account| {
        (account.listed && viewer.cx.tenant.public_directory) || viewer.may_read(account.id)
    };
    let account = viewer.look_up(login).await?.filter(is_visible);
    Ok(Entry::of(account.ok_or(DirectoryError::NotFound("account"))?, viewer))
}

/// Oldest first, and whether there are more. `text` is looked for in the user name and the names.
pub async fn search(
    viewer: &Viewer,
    text: &str,
    page: Page,
) -> Result<(Vec<Entry>, bool), DirectoryError> {
    let literal = like_literal(&names::fold(text));

    // Spelt out, so that a stranger's search reads only the index of listed accounts.
    let visible = match (viewer.is_admin(), viewer.cx.tenant.public_directory, viewer.reads()) {
        (true, ..) => "TRUE",
        (false, true, None) => "listed",
        (false, true, Some(_)) => "(listed OR id = $3)",
        (false, false, _) => "id = $3",
    };
    let mut db = viewer.cx.read();
    let rows = db
        .assembled(format!(
            "SELECT * FROM accounts WHERE tenant_id = $1 AND {visible} AND archived_at IS NULL AND search_text LIKE $2 ESCAPE '!'
             ORDER BY number LIMIT $4 OFFSET $5"
        ))
        .bind(&format!("%{literal}%"))
        .bind(&viewer.reads())
        .bind(&page.limit())
        .bind(&page.offset())
        .all()
        .await?;
    let found = page.of(rows, |row| Ok(Entry::of(row.try_into()?, viewer)))?;
    Ok((found.items, found.has_more))
}
