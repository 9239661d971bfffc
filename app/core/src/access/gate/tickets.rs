//! Single-use tokens that stand in for a first factor: a link sent to the person, or the
//! half-finished sign-in that waits for their second step.

use super::Methods;
use super::issued::Issuer;
use crate::directory::accounts::Account;
use crate::platform::clock::Timestamp;
use crate::platform::ids::AccountId;
use crate::platform::store::{Db, Json, Tx};
use crate::{Context, Fault, Secret};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    serde::Serialize,
    serde::Deserialize,
    strum::Display,
    strum::EnumString,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Purpose {
    Reset,
    Passwordless,
    SecondStep,
    MailedLink,
    MailedCode,
    Recovery,
    #[serde(rename = "address")]
    #[strum(serialize = "address")]
    Email,
    EmailCode,
}

crate::platform::store::stored_as_text!(Purpose);

pub(crate) struct Ticket {
    pub account: AccountId,
    pub purpose: Purpose,
    /// What its holder has proved.
    pub methods: Methods,
    pub pending_changes: PendingChanges,
}

/// What is to happen when the ticket is used. Stored as JSON.
#[derive(Default, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub(crate) struct PendingChanges {
    pub password_hash: Option<String>,
    pub recovers: bool,
    pub proves_mailbox: bool,
    /// By a code, which unlike a recovery takes nothing from whoever made the account.
    pub verifies_email: bool,
    #[serde(rename = "address")]
    pub email: Option<String>,
}

impl PendingChanges {
    /// A recovery counts also where there are no passwords.
    pub fn changes_password(&self) -> bool {
        self.recovers || self.password_hash.is_some()
    }
}

impl Ticket {
    pub fn new(account: AccountId, purpose: Purpose, methods: impl Into<Methods>) -> Self {
        Self {
            account,
            purpose,
            methods: methods.into(),
            pending_changes: PendingChanges::default(),
        }
    }

    /// The account as it will be: a new password is the cure for an expired one, unless it was
    /// chosen with a temporary password that has ended since.
    pub(crate) fn anticipate(&self, mut account: Account, now: Timestamp) -> Account {
        let PendingChanges { password_hash, recovers, .. } = &self.pending_changes;
        let is_renewed = password_hash.is_some() && (*recovers || account.may_renew_password(now));
        account.password_expired &= self.purpose != Purpose::Reset && !is_renewed;
        account
    }

    pub(crate) async fn update(&self, tx: &mut Tx, token: &Secret) -> Result<(), Fault> {
        let query = tx.query(
            "UPDATE tickets SET errand = $3, methods = $4, provider_id = $5, provider_vouched = $6, factors = $7
             WHERE tenant_id = $1 AND token_hash = $2",
        );
        self.methods
            .bind_to(query.bind(&digest(token)).bind(&Json(&self.pending_changes)))
            .execute()
            .await
            .map(drop)
    }

    pub async fn store(
        &self,
        tx: &mut Tx,
        token: &Secret,
        expires_at: Timestamp,
    ) -> Result<(), Fault> {
        let query = tx.query(
            "INSERT INTO tickets (tenant_id, token_hash, account_id, purpose, expires_at, errand,
                                  methods, provider_id, provider_vouched, factors)
             VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)",
        );
        let query = query.bind(&digest(token)).bind(&self.account).bind(&self.purpose);
        self.methods
            .bind_to(query.bind(&expires_at).bind(&Json(&self.pending_changes)))
            .execute()
            .await
            .map(drop)
    }
}

/// A token copied out of a mail often brings white space along.
fn digest(token: &Secret) -> Vec<u8> {
    Secret::from(token.expose().trim()).digest()
}

pub(crate) async fn find(
    cx: &Context,
    db: &mut Db,
    purpose: Purpose,
    token: &Secret,
) -> Result<Option<Ticket>, Fault> {
    let query = db.query(
        "SELECT * FROM tickets
         WHERE tenant_id = $1 AND token_hash = $2 AND purpose = $3 AND expires_at > $4",
    );
    let row = query.bind(&digest(token)).bind(&purpose).bind(&cx.now()).optional().await?;
    row.map(|row| {
        let Json(pending_changes) = row.get("errand")?;
        Ok(Ticket {
            account: row.get("account_id")?,
            purpose,
            methods: Methods::read(&row)?,
            pending_changes,
        })
    })
    .transpose()
}

pub(crate) async fn newest_changes(
    cx: &Context,
    account: AccountId,
    purpose: Purpose,
) -> Result<Option<PendingChanges>, Fault> {
    let mut db = cx.read();
    let query = db.query(
        "SELECT errand FROM tickets WHERE tenant_id = $1 AND account_id = $2 AND purpose = $3
         AND expires_at > $4 ORDER BY expires_at DESC LIMIT 1",
    );
    let found = query.bind(&account).bind(&purpose).bind(&cx.now()).value("errand").await?;
    Ok(found.map(|Json(changes)| changes))
}

/// Makes a sign-in that began with an admin's link end when that link does.
pub(crate) async fn inherit_maker(
    tx: &mut Tx,
    challenge: &Secret,
    link: &Secret,
) -> Result<(), Fault> {
    let query = tx.query(
        "UPDATE tickets SET asked_by = link.asked_by, asker_tenant_id = link.asker_tenant_id,
             expires_at = CASE WHEN link.expires_at < tickets.expires_at THEN link.expires_at ELSE tickets.expires_at END
         FROM (SELECT * FROM tickets WHERE tenant_id = $1 AND token_hash = $3 AND asked_by IS NOT NULL) AS link
         WHERE tickets.tenant_id = $1 AND tickets.token_hash = $2",
    );
    query.bind(&digest(challenge)).bind(&digest(link)).execute().await.map(drop)
}

/// True for exactly one caller.
pub(super) async fn consume(tx: &mut Tx, token: &Secret) -> Result<bool, Fault> {
    let query = tx.query("DELETE FROM tickets WHERE tenant_id = $1 AND token_hash = $2");
    Ok(query.bind(&digest(token)).execute().await? == 1)
}

pub(crate) async fn count_live(
    cx: &Context,
    db: &mut Db,
    account: AccountId,
    purpose: Purpose,
) -> Result<i64, Fault> {
    let query = db.query(
        "SELECT COUNT(*) AS live FROM tickets
         WHERE tenant_id = $1 AND account_id = $2 AND purpose = $3 AND expires_at > $4",
    );
    query.bind(&account).bind(&purpose).bind(&cx.now()).one().await?.get("live")
}

pub(crate) async fn has_too_many(
    cx: &Context,
    db: &mut Db,
    account: AccountId,
    purpose: Purpose,
) -> Result<bool, Fault> {
    Ok(!cx.core.policy.has_room_for_link(count_live(cx, db, account, purpose).await?))
}

pub(crate) async fn note_asker(
    tx: &mut Tx,
    token: &Secret,
    asker: Option<String>,
) -> Result<(), Fault> {
    let query =
        tx.query("UPDATE tickets SET asked_by = $3 WHERE tenant_id = $1 AND token_hash = $2");
    query.bind(&digest(token)).bind(&asker).execute().await.map(drop)
}

/// A sign-in link works only in the browser that asked for it, so a stranger's requests must not
/// use up the person's limit.
pub(crate) async fn has_too_many_sign_in_links(
    cx: &Context,
    db: &mut Db,
    account: AccountId,
) -> Result<bool, Fault> {
    const NETWORKS: i64 = 5;
    let query = db.query(
        "SELECT COUNT(*) AS live, COUNT(CASE WHEN asked_by = $5 THEN 1 END) AS own FROM tickets
         WHERE tenant_id = $1 AND account_id = $2 AND purpose = $3 AND expires_at > $4",
    );
    let network = cx.caller.network().map(|network| network.to_string());
    let row = query
        .bind(&account)
        .bind(&Purpose::MailedLink)
        .bind(&cx.now())
        .bind(&network)
        .one()
        .await?;
    Ok(!cx
        .core
        .policy
        .has_room_for_link(row.get::<i64>("own")?.max(row.get::<i64>("live")? / NETWORKS)))
}

pub(crate) async fn note_issuer(tx: &mut Tx, token: &Secret, issuer: &Issuer) -> Result<(), Fault> {
    let query = tx.query("UPDATE tickets SET asked_by = $3, asker_tenant_id = $4 WHERE tenant_id = $1 AND token_hash = $2");
    query.bind(&digest(token)).bind(&issuer.name).bind(&issuer.tenant).execute().await.map(drop)
}

/// Those of one purpose, or all.
pub(crate) async fn void(
    tx: &mut Tx,
    account: AccountId,
    purpose: Option<Purpose>,
) -> Result<(), Fault> {
    let query = tx.query(
        "DELETE FROM tickets WHERE tenant_id = $1 AND account_id = $2 AND purpose = COALESCE($3, purpose)",
    );
    query.bind(&account).bind(&purpose).execute().await.map(drop)
}

pub(crate) async fn void_other_challenges(
    tx: &mut Tx,
    account: AccountId,
    challenge: &Secret,
) -> Result<(), Fault> {
    let query = tx.query(
        "DELETE FROM tickets WHERE tenant_id = $1 AND account_id = $2 AND purpose = $3 AND token_hash <> $4",
    );
    query
        .bind(&account)
        .bind(&Purpose::SecondStep)
        .bind(&digest(challenge))
        .execute()
        .await
        .map(drop)
}

/// Links and codes for signing in are of no use once their person has got past the first factor.
pub(crate) async fn void_mailed(tx: &mut Tx, account: AccountId) -> Result<(), Fault> {
    let query = tx.query(
        "DELETE FROM tickets WHERE tenant_id = $1 AND account_id = $2
           AND purpose IN ('passwordless', 'mailed_link', 'mailed_code')",
    );
    query.bind(&account).execute().await.map(drop)
}
