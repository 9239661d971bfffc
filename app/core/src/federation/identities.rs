//! The ties between accounts and who they are at providers. One account has at most one at each.

use super::providers::Config;
use crate::accounts::{Account, Role};
use crate::clock::Timestamp;
use crate::ids::{AccountId, IdentityId, ProviderId};
use crate::signin::gate;
use crate::store::{Db, Json, Row, Tx};
use crate::tenants::Method;
use crate::{Admin, Context, Fault, Source, factors, signin};

/// What a provider says about one of its people.
pub(crate) struct Asserted {
    pub subject: String,
    pub email: Option<String>,
    pub verified: bool,
    pub name: Option<String>,
    pub picture: Option<String>,
    /// Whether they have signed in with it just now, and not only linked it.
    pub is_used: bool,
}

/// Not folded: two addresses that count as one name here can still be two mailboxes.
fn is_same(one: Option<&str>, other: Option<&str>) -> bool {
    one.zip(other).is_some_and(|(one, other)| one.eq_ignore_ascii_case(other))
}

impl Asserted {
    pub fn verifies(&self, provider: &Config, address: Option<&str>) -> bool {
        provider.trust_email_verified && self.verified && is_same(self.email.as_deref(), address)
    }
}

#[derive(Clone, Debug)]
pub struct Identity {
    pub id: IdentityId,
    pub provider_slug: String,
    pub provider_name: String,
    pub subject: String,
    pub email: Option<String>,
    /// As the provider said.
    pub verified: bool,
    pub name: Option<String>,
    pub picture: Option<String>,
    pub linked_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
    pub(crate) provider: ProviderId,
    signs_in: bool,
    is_trusted_for_addresses: bool,
    vouched_by_owner: bool,
}

impl Identity {
    pub(crate) fn verifies(&self, address: &str) -> bool {
        self.is_trusted_for_addresses
            && self.verified
            && is_same(self.email.as_deref(), Some(address))
    }
}

impl TryFrom<Row> for Identity {
    type Error = Fault;

    fn try_from(row: Row) -> Result<Self, Fault> {
        let Json(config): Json<Config> = row.get("config")?;
        Ok(Self {
            id: row.get("id")?,
            provider: row.get("provider_id")?,
            is_trusted_for_addresses: config.trust_email_verified,
            vouched_by_owner: row.get("vouched_by_owner")?,
            signs_in: config.enabled && !config.connect_only,
            provider_slug: config.slug,
            provider_name: config.name,
            subject: row.get("subject")?,
            email: row.get("email")?,
            verified: row.get("verified")?,
            name: row.get("name")?,
            picture: row.get("picture")?,
            linked_at: row.get("linked_at")?,
            last_used_at: row.get("last_used_at")?,
        })
    }
}

pub struct Linked {
    pub identities: Vec<Identity>,
    /// A password, a passkey or a mailed link.
    has_own_way: bool,
}

impl Linked {
    /// Whether the person could still sign in without it. A disabled provider is no way in.
    pub fn can_spare(&self, identity: &Identity) -> bool {
        self.has_own_way
            || self.identities.iter().any(|other| other.id != identity.id && other.signs_in)
    }

    pub fn has_way_in(&self) -> bool {
        self.has_own_way || self.identities.iter().any(|identity| identity.signs_in)
    }
}

/// `account` is one that the caller has been given by a session or as an admin.
pub async fn list(cx: &Context, account: &Account) -> Result<Linked, Fault> {
    linked(cx, &mut cx.read(), account).await
}

pub(crate) async fn linked(cx: &Context, db: &mut Db, account: &Account) -> Result<Linked, Fault> {
    let query = db.query(
        "SELECT identities.*, providers.config, providers.vouched_by_owner FROM identities
         JOIN providers ON providers.tenant_id = $1 AND providers.id = identities.provider_id
         WHERE identities.tenant_id = $1 AND identities.account_id = $2 ORDER BY linked_at, providers.slug",
    );
    let mut identities: Vec<Identity> = query
        .bind(&account.id)
        .all()
        .await?
        .into_iter()
        .map(Identity::try_from)
        .collect::<Result<_, _>>()?;
    let rules = &cx.tenant.rules;
    for identity in &mut identities {
        identity.signs_in &= rules.allow(Method::Providers)
            && !gate::needs_other_provider(cx, account, Some(identity.provider))
            && (account.role != Role::Owner || identity.vouched_by_owner);
    }
    let has_own_way = (account.has_password() && signin::takes_password(cx, account))
        || (account.email_verified && signin::by_mail::is_offered(cx))
        || (rules.allow(Method::Passkey) && factors::of(db, account.id).await?.passkeys > 0);
    Ok(Linked {
        identities,
        has_own_way: has_own_way && !gate::needs_other_provider(cx, account, None),
    })
}

/// At one provider or at all, along with the tokens from there.
pub(crate) async fn delete(
    tx: &mut Tx,
    account: AccountId,
    provider: Option<ProviderId>,
) -> Result<(), Fault> {
    for sql in [
        "DELETE FROM identities WHERE tenant_id = $1 AND account_id = $2 AND provider_id = COALESCE($3, provider_id)",
        "DELETE FROM provider_tokens WHERE tenant_id = $1 AND account_id = $2 AND provider_id = COALESCE($3, provider_id)",
    ] {
        tx.query(sql).bind(&account).bind(&provider).execute().await?;
    }
    Ok(())
}

pub(super) async fn account_of(
    db: &mut Db,
    provider: ProviderId,
    subject: &str,
) -> Result<Option<AccountId>, Fault> {
    let query = db.query("SELECT account_id FROM identities WHERE tenant_id = $1 AND provider_id = $2 AND subject = $3");
    query.bind(&provider).bind(subject).value("account_id").await
}

/// True if the link is new. Otherwise a name is kept if the provider no longer sends it.
pub(crate) async fn save(
    cx: &Context,
    tx: &mut Tx,
    provider: ProviderId,
    asserted: &Asserted,
    account: AccountId,
) -> Result<bool, Fault> {
    let is_new = account_of(tx, provider, &asserted.subject).await?.is_none();
    tx.query(
        "INSERT INTO identities AS old (tenant_id, provider_id, subject, id, account_id, email, verified,
                                        name, picture, linked_at, last_used_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
         ON CONFLICT (tenant_id, provider_id, subject) DO UPDATE SET email = $6, verified = $7,
             name = COALESCE($8, old.name), picture = $9, last_used_at = COALESCE($11, old.last_used_at)",
    )
    .bind(&provider)
    .bind(&asserted.subject)
    .bind(&IdentityId::generate(cx.random()))
    .bind(&account)
    .bind(&asserted.email)
    .bind(&asserted.verified)
    .bind(&asserted.name)
    .bind(&asserted.picture)
    .bind(&cx.now())
    .bind(&asserted.is_used.then(|| cx.now()))
    .execute()
    .await
    .map(|_| is_new)
}

/// How many accounts are linked to the provider, and how many of them have no other way in.
pub async fn dependants(admin: &Admin, provider: ProviderId) -> Result<(i64, i64), Fault> {
    let (cx, mut db) = (&admin.cx, admin.cx.read());
    let others = super::realms::offered(cx).await?.into_iter().filter(|other| other.id != provider);
    let others = others.map(|other| other.id.to_string()).collect::<Vec<_>>().join(" ");
    let query = db.query(
        "SELECT COUNT(*) AS linked, COUNT(CASE WHEN NOT (password_hash IS NOT NULL AND ($3 OR role = 'owner'))
             AND NOT ($4 AND email_verified AND COALESCE(email_verified_by, '') <> $7)
             AND NOT ($5 AND EXISTS (SELECT 1 FROM passkeys WHERE tenant_id = $1 AND account_id = accounts.id))
             AND NOT EXISTS (SELECT 1 FROM identities other WHERE other.tenant_id = $1 AND other.account_id = accounts.id
                               AND $6 LIKE '%' || other.provider_id || '%') THEN 1 END) AS stranded
         FROM identities JOIN accounts ON accounts.tenant_id = $1 AND accounts.id = identities.account_id
         WHERE identities.tenant_id = $1 AND identities.provider_id = $2",
    );
    let query = query
        .bind(&provider)
        .bind(&cx.tenant.rules.allow(Method::Password))
        .bind(&signin::by_mail::is_offered(cx));
    let row = query
        .bind(&cx.tenant.rules.allow(Method::Passkey))
        .bind(&others)
        .bind(&Source::Provider(provider))
        .one()
        .await?;
    Ok((row.get("linked")?, row.get("stranded")?))
}
