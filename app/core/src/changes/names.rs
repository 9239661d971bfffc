//! An account's user name and address.

use super::{ChangeError, Permit};
use crate::accounts::names::NameProblem;
use crate::accounts::{Account, EmailTrust, store};
use crate::mail::Notice;
use crate::sessions::review;
use crate::signin::tickets;
use crate::store::{Db, Tx};
use crate::{Context, scim};

/// Both have been checked against the tenant's rules for names.
pub(crate) struct NewNames<'a> {
    pub username: &'a str,
    pub email: Option<&'a str>,
    /// Without it, an address stays verified only if it stays the same.
    pub trust: Option<EmailTrust>,
    /// For the audit log.
    pub action: &'static str,
}

pub(crate) async fn set_names(
    permit: &Permit,
    tx: &mut Tx,
    new: NewNames<'_>,
) -> Result<(), ChangeError> {
    let (Permit { cx, account, .. }, NewNames { username, email, trust, action }) = (permit, new);
    let has_moved = !email.is_some_and(|email| account.has_address(email));
    if let Some(email) = email.filter(|_| permit.is_holders()) {
        check_own_move(cx, tx, account, email).await?;
    }
    if !store::set_names(tx, account, username, email, cx.now()).await? {
        return Err(match email == account.email.as_deref() {
            true => ChangeError::Username(NameProblem::Taken),
            false => ChangeError::Address(NameProblem::Taken),
        });
    }
    if let Some(trust) = trust {
        store::set_email_trust(tx, account.id, trust).await?;
    }
    if has_moved {
        permit.tell(tx, Notice::AddressChanged).await?;
    }
    // Links were sent to the old name's mailbox.
    tickets::void(tx, account.id, None).await?;
    // The new name may be one that has to sign in through a provider.
    review::of_account(cx, tx, account.id).await?;
    Ok(permit.record(tx, action).await?)
}

/// An address that a directory has set, or that decides which provider is required, is not the
/// holder's to change: they could leave it behind and come back as someone new.
pub(crate) async fn check_own_move(
    cx: &Context,
    db: &mut Db,
    account: &Account,
    to: &str,
) -> Result<(), ChangeError> {
    let is_managed = account
        .email
        .as_deref()
        .into_iter()
        .chain([to])
        .any(|it| cx.tenant.required_sso.covers(it))
        || (account.email.is_some() && scim::document_of(db, account.id).await?.is_some());
    if is_managed && !account.has_address(to) { Err(ChangeError::ManagedAddress) } else { Ok(()) }
}
