//! Queries on accounts and their names.

use super::{Account, AdminRole, EmailTrust, Profile};
use crate::platform::clock::Timestamp;
use crate::platform::ids::{AccountId, ProviderId};
use crate::platform::names;
use crate::platform::store::{Db, Json, Row, Tx, Words};
use crate::platform::tenant::RequiredAction;
use crate::{Context, Fault, Secret, Source};

const BY_ID: &str = "SELECT * FROM accounts WHERE tenant_id = $1 AND id = $2";

impl TryFrom<Row> for Account {
    type Error = Fault;

    fn try_from(row: Row) -> Result<Self, Fault> {
        let locked_by = match (row.get("locked")?, row.get("locked_by")?) {
            (false, _) => Vec::new(),
            (true, Words(sources)) if sources.is_empty() => vec![Source::Unknown],
            (true, Words(sources)) => sources,
        };
        Ok(Self {
            id: row.get("id")?,
            number: row.get("number")?,
            username: row.get("username")?,
            email: row.get("email")?,
            email_verified: row.get("email_verified")?,
            email_verified_by: row.get("email_verified_by")?,
            email_distrusted: row.get("email_distrusted")?,
            email_assumed: row.get("email_assumed")?,
            language: row.get("language")?,
            language_chosen: row.get("language_chosen")?,
            reset_only: row.get("reset_only")?,
            issuer_until: row.get("issuer_until")?,
            role: row.get("role")?,
            profile: row.get::<Json<Profile>>("profile")?.0,
            listed: row.get("listed")?,
            password_hash: row.get::<Option<String>>("password_hash")?.map(Secret::from),
            password_version: row.get("password_version")?,
            password_changed_at: row.get("password_changed_at")?,
            password_expired: row.get("password_expired")?,
            require_second_factor: row.get("require_second_factor")?,
            required_actions: row.get::<Words<_>>("required_actions")?.0,
            locked: !locked_by.is_empty(),
            locked_by,
            archived: row.get::<Option<Timestamp>>("archived_at")?.is_some(),
            last_login_at: row.get("last_login_at")?,
            last_active_at: row.get("last_active_at")?,
            created_at: row.get("created_at")?,
            updated_at: row.get("updated_at")?,
        })
    }
}

pub async fn find(db: &mut Db, id: AccountId) -> Result<Option<Account>, Fault> {
    db.lookup(BY_ID).bind(&id).find().await
}

/// Every change to an account, its sessions or its tokens takes this lock first. That keeps a
/// lock-out from crossing a sign-in, and transactions from deadlocking.
pub async fn hold(tx: &mut Tx, id: AccountId) -> Result<Option<Account>, Fault> {
    tx.query(BY_ID).bind(&id).locking().find().await
}

/// By user name or email address, in any spelling.
pub async fn find_by_name(db: &mut Db, name: &str) -> Result<Option<Account>, Fault> {
    for key in names::keys(name) {
        let query = db.lookup(
            "SELECT * FROM accounts WHERE tenant_id = $1 AND id =
             (SELECT account_id FROM account_names WHERE tenant_id = $1 AND name_key = $2)",
        );
        if let Some(account) = query.bind(&key).find().await? {
            return Ok(Some(account));
        }
    }
    Ok(None)
}

/// False if another account has the name.
pub async fn claim_name(tx: &mut Tx, id: AccountId, name: &str) -> Result<bool, Fault> {
    let mut keys = names::keys(name);
    // In one order, so that two spellings cannot wait for each other.
    keys.sort();
    for key in keys {
        let query = tx.query(
            "INSERT INTO account_names (tenant_id, name_key, account_id) VALUES ($1, $2, $3)
             ON CONFLICT (tenant_id, name_key) DO UPDATE SET name_key = excluded.name_key
             RETURNING account_id",
        );
        if query.bind(&key).bind(&id).value("account_id").await? != Some(id) {
            return Ok(false);
        }
    }
    Ok(true)
}

pub async fn void_invitations(tx: &mut Tx, name: &str) -> Result<(), Fault> {
    let sql = "DELETE FROM invitations WHERE tenant_id = $1 AND email_key IN ({list})";
    tx.among(sql, &names::keys(name)).await.map(drop)
}

pub async fn owners(db: &mut Db) -> Result<Vec<Account>, Fault> {
    let query =
        db.query("SELECT * FROM accounts WHERE tenant_id = $1 AND role = 'owner' ORDER BY number");
    query.all().await?.into_iter().map(Account::try_from).collect()
}

pub async fn has_owner(db: &mut Db) -> Result<bool, Fault> {
    let query = db.query("SELECT 1 FROM accounts WHERE tenant_id = $1 AND role = 'owner' LIMIT 1");
    Ok(query.optional().await?.is_some())
}

pub async fn note_sign_in(cx: &Context, tx: &mut Tx, id: AccountId) -> Result<(), Fault> {
    let query = tx.query(
        "UPDATE accounts SET last_login_at = $3, 
         language = CASE WHEN language_chosen THEN language ELSE COALESCE($4, language) END
         WHERE tenant_id = $1 AND id = $2",
    );
    query.bind(&id).bind(&cx.now()).bind(&cx.caller.language).execute().await.map(drop)
}

pub async fn set_email_trust(tx: &mut Tx, id: AccountId, trust: EmailTrust) -> Result<(), Fault> {
    let by = trust.verified_by();
    let query = tx.query(
        "UPDATE accounts SET email_verified = $3, email_distrusted = NOT $3, email_verified_by = $4, email_assumed = $6,
             required_actions = CASE WHEN $3 AND NOT $6 THEN REPLACE(required_actions, $5, '') ELSE required_actions END
         WHERE tenant_id = $1 AND id = $2",
    );
    query
        .bind(&id)
        .bind(&by.is_some())
        .bind(&by)
        .bind(&RequiredAction::VerifyEmail.to_string())
        .bind(&trust.is_assumed())
        .execute()
        .await
        .map(drop)
}

#[derive(Clone, Copy)]
pub enum Among {
    Owners,
    AnyFew,
    All,
}

/// The email addresses that a provider verified become unverified, unless one of `heirs` has
/// verified the same address for the same account. Says whether there were any.
pub async fn withdraw_verifications(
    tx: &mut Tx,
    provider: ProviderId,
    heirs: &[ProviderId],
    among: Among,
) -> Result<bool, Fault> {
    let heir = "(SELECT MIN('provider:' || provider_id) FROM identities
                 WHERE tenant_id = $1 AND account_id = accounts.id AND verified
                   AND LOWER(identities.email) = LOWER(accounts.email) AND $3 LIKE '%' || provider_id || '%')";
    let narrowed = match among {
        Among::Owners => "AND role = 'owner'",
        Among::AnyFew => "LIMIT 1000",
        Among::All => "",
    };
    let query = tx.assembled(format!(
        "UPDATE accounts SET email_verified = {heir} IS NOT NULL, email_verified_by = COALESCE({heir}, $2)
         WHERE tenant_id = $1 AND id IN
             (SELECT id FROM accounts WHERE tenant_id = $1 AND email_verified AND email_verified_by = $2 {narrowed})"
    ));
    let heirs: String = heirs.iter().map(|id| format!("{id} ")).collect();
    Ok(query.bind(&Source::Provider(provider)).bind(&heirs).execute().await? > 0)
}

/// A name that is an email address is never listed, since that would publish the address.
pub async fn set_listed(tx: &mut Tx, account: &Account, listed: bool) -> Result<(), Fault> {
    let query = tx.query("UPDATE accounts SET listed = $3 WHERE tenant_id = $1 AND id = $2");
    query
        .bind(&account.id)
        .bind(&(listed && !account.username.contains('@')))
        .execute()
        .await
        .map(drop)
}

/// Stores a better hash of the same password.
pub async fn replace_hash(tx: &mut Tx, id: AccountId, hash: &Secret) -> Result<(), Fault> {
    let query = tx.query("UPDATE accounts SET password_hash = $3 WHERE tenant_id = $1 AND id = $2");
    query.bind(&id).bind(hash.expose()).execute().await.map(drop)
}

pub async fn find_by_number(db: &mut Db, number: i64) -> Result<Option<Account>, Fault> {
    db.query("SELECT * FROM accounts WHERE tenant_id = $1 AND number = $2")
        .bind(&number)
        .find()
        .await
}

/// Invitations to those names are deleted too, or they would work again once the names are free.
pub async fn release_names(tx: &mut Tx, id: AccountId) -> Result<(), Fault> {
    let query = tx.query(
        "DELETE FROM invitations WHERE tenant_id = $1
         AND email_key IN (SELECT name_key FROM account_names WHERE tenant_id = $1 AND account_id = $2)",
    );
    query.bind(&id).execute().await?;
    let query = tx.query("DELETE FROM account_names WHERE tenant_id = $1 AND account_id = $2");
    query.bind(&id).execute().await.map(drop)
}

/// False if one is taken. An email address stays verified only while it stays the same.
pub async fn set_names(
    tx: &mut Tx,
    account: &Account,
    username: &str,
    email: Option<&str>,
    now: Timestamp,
) -> Result<bool, Fault> {
    // Two accounts that take each other's names would otherwise wait for each other.
    tx.exclude_others("names").await?;
    release_names(tx, account.id).await?;
    for name in [username].into_iter().chain(email) {
        void_invitations(tx, name).await?;
        if !claim_name(tx, account.id, name).await? {
            return Ok(false);
        }
    }
    let is_same = email.is_some_and(|email| account.has_email(email));
    let query = tx.query(
        "UPDATE accounts SET username = $3, email = $4, email_verified = $5, updated_at = $6,
                             search_text = $7, listed = $8, email_verified_by = $9
         WHERE tenant_id = $1 AND id = $2",
    );
    let query = query
        .bind(&account.id)
        .bind(username)
        .bind(&email)
        .bind(&(account.email_verified && is_same));
    // A name that is an email address would publish that address.
    let listed = account.listed && !username.contains('@');
    query
        .bind(&now)
        .bind(&account.profile.search_text(username))
        .bind(&listed)
        .bind(&account.email_verified_by.filter(|_| is_same))
        .execute()
        .await
        .map(|_| true)
}

pub async fn set_password(
    tx: &mut Tx,
    id: AccountId,
    hash: &Secret,
    now: Timestamp,
) -> Result<(), Fault> {
    let query = tx.query(
        "UPDATE accounts SET password_hash = $3, password_version = password_version + 1,
                             password_expired = FALSE, reset_only = FALSE, password_issuer = NULL, issuer_until = NULL,
                             password_changed_at = $4, updated_at = $4
         WHERE tenant_id = $1 AND id = $2",
    );
    query.bind(&id).bind(hash.expose()).bind(&now).execute().await.map(drop)
}

pub async fn expire_password(
    tx: &mut Tx,
    id: AccountId,
    reset_only: bool,
    now: Timestamp,
) -> Result<(), Fault> {
    let query = tx.query(
        "UPDATE accounts SET password_expired = TRUE, reset_only = reset_only OR $3, updated_at = $4
         WHERE tenant_id = $1 AND id = $2",
    );
    query.bind(&id).bind(&reset_only).bind(&now).execute().await.map(drop)
}

pub async fn require_second_factor(
    tx: &mut Tx,
    id: AccountId,
    is_required: bool,
    now: Timestamp,
) -> Result<(), Fault> {
    let query = tx.query("UPDATE accounts SET require_second_factor = $3, updated_at = $4 WHERE tenant_id = $1 AND id = $2");
    query.bind(&id).bind(&is_required).bind(&now).execute().await.map(drop)
}

pub async fn set_required_actions(
    tx: &mut Tx,
    id: AccountId,
    actions: Vec<RequiredAction>,
    now: Timestamp,
) -> Result<(), Fault> {
    let query = tx.query("UPDATE accounts SET required_actions = $3, updated_at = $4 WHERE tenant_id = $1 AND id = $2");
    query.bind(&id).bind(&Words(actions)).bind(&now).execute().await.map(drop)
}

/// Whether any account has yet to do this.
pub async fn is_required_of_any(db: &mut Db, action: RequiredAction) -> Result<bool, Fault> {
    let query = db.query(
        "SELECT 1 FROM accounts
         WHERE tenant_id = $1 AND required_actions <> '' AND required_actions LIKE '%' || $2 || '%' LIMIT 1",
    );
    Ok(query.bind(&action.to_string()).optional().await?.is_some())
}

pub async fn set_role(
    tx: &mut Tx,
    id: AccountId,
    role: AdminRole,
    now: Timestamp,
) -> Result<(), Fault> {
    let query =
        tx.query("UPDATE accounts SET role = $3, updated_at = $4 WHERE tenant_id = $1 AND id = $2");
    query.bind(&id).bind(&role).bind(&now).execute().await.map(drop)
}

/// With no source left, it is unlocked.
pub async fn set_locks(
    tx: &mut Tx,
    id: AccountId,
    sources: Vec<Source>,
    now: Timestamp,
) -> Result<(), Fault> {
    let query = tx.query("UPDATE accounts SET locked = $3, locked_by = $4, updated_at = $5 WHERE tenant_id = $1 AND id = $2");
    query
        .bind(&id)
        .bind(&!sources.is_empty())
        .bind(&Words(sources))
        .bind(&now)
        .execute()
        .await
        .map(drop)
}

/// For a directory that can no longer lift its locks, of one account or of all. Those who had left must not
/// come back with its going, so each lock becomes an admin's.
pub async fn hand_over_locks(
    tx: &mut Tx,
    provider: ProviderId,
    account: Option<AccountId>,
) -> Result<(), Fault> {
    let narrowed = if account.is_some() { "id = $3" } else { "COALESCE($3, '') = ''" };
    let query = tx.assembled(format!(
        "UPDATE accounts SET locked_by = REPLACE(locked_by, $2, 'admin')
         WHERE tenant_id = $1 AND locked AND locked_by LIKE '%' || $2 || '%' AND {narrowed}"
    ));
    query.bind(&Source::Provider(provider)).bind(&account).execute().await.map(drop)
}

pub async fn erase(tx: &mut Tx, id: AccountId, now: Timestamp) -> Result<(), Fault> {
    let query = tx.query(
        "UPDATE accounts SET username = '', email = NULL, email_verified = FALSE, email_verified_by = NULL, role = 'member',
                             listed = FALSE, required_actions = '', profile = '{}', search_text = '', language = NULL, password_hash = NULL,
                             password_version = password_version + 1,
                             archived_at = COALESCE(archived_at, $3), updated_at = $3
         WHERE tenant_id = $1 AND id = $2",
    );
    query.bind(&id).bind(&now).execute().await.map(drop)
}

/// Gives the account as it now is.
pub async fn set_profile(
    tx: &mut Tx,
    account: &Account,
    profile: &Profile,
    now: Timestamp,
) -> Result<Account, Fault> {
    let query = tx.query(
        "UPDATE accounts SET profile = $3, search_text = $4, updated_at = $5
         WHERE tenant_id = $1 AND id = $2 RETURNING *",
    );
    let query =
        query.bind(&account.id).bind(&Json(profile)).bind(&profile.search_text(&account.username));
    query.bind(&now).one().await?.try_into()
}

pub async fn has_other_owner(db: &mut Db, id: AccountId) -> Result<bool, Fault> {
    let query = db.query("SELECT 1 FROM accounts WHERE tenant_id = $1 AND role = 'owner' AND id <> $2 AND NOT locked LIMIT 1");
    Ok(query.bind(&id).optional().await?.is_some())
}

/// With `None`, it follows the account's sign-ins again.
pub async fn choose_language(tx: &mut Tx, id: AccountId, tag: Option<&str>) -> Result<(), Fault> {
    let query = tx.query(
        "UPDATE accounts SET language = COALESCE($3, language), language_chosen = $4
         WHERE tenant_id = $1 AND id = $2",
    );
    query.bind(&id).bind(&tag).bind(&tag.is_some()).execute().await.map(drop)
}

pub async fn remove_password(tx: &mut Tx, id: AccountId, now: Timestamp) -> Result<(), Fault> {
    let query = tx.query(
        "UPDATE accounts SET password_hash = NULL, password_version = password_version + 1,
                             password_expired = FALSE, reset_only = FALSE, password_issuer = NULL, issuer_until = NULL, updated_at = $3
         WHERE tenant_id = $1 AND id = $2",
    );
    query.bind(&id).bind(&now).execute().await.map(drop)
}
