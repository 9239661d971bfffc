//! Which ways to sign in an account has under the present rules.

use super as gate;
use crate::directory::accounts::{Account, AdminRole};
use crate::directory::factors;
use crate::directory::identities::Identity;
use crate::directory::providers::{self, Provider};
use crate::platform::mail;
use crate::platform::store::Db;
use crate::platform::tenant::Method;
use crate::{Context, Fault};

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
        "SELECT identities.*, providers.config, providers.protocol, providers.vouched_by_owner FROM identities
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
            && (account.role != AdminRole::Owner || identity.vouched_by_owner);
    }
    let has_own_way = (account.has_password() && gate::takes_password(cx, account))
        || (account.vouched_email().is_some() && is_offered(cx))
        || (rules.allow(Method::Passkey) && factors::of(db, account.id).await?.passkeys > 0);
    Ok(Linked {
        identities,
        has_own_way: has_own_way && !gate::needs_other_provider(cx, account, None),
    })
}

/// The directory that keeps the account's password. Nobody gives such an account one of its own, which
/// would escape the directory's rules. One that it had before stays.
pub(crate) async fn password_keeper(
    db: &mut Db,
    account: &Account,
) -> Result<Option<Provider>, Fault> {
    match account.has_password() {
        true => Ok(None),
        false => Ok(providers::directories_of(db, account.id).await?.pop()),
    }
}

/// `account` is one that the caller has been given by a session or as an admin.
pub async fn directory_with_password(
    cx: &Context,
    account: &Account,
) -> Result<Option<Provider>, Fault> {
    password_keeper(&mut cx.read(), account).await
}

pub fn is_offered(cx: &Context) -> bool {
    mail::is_available(cx) && cx.tenant.rules.allow(Method::Email)
}
