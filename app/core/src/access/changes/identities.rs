//! An account's links to providers.

use super::{ChangeError, Permit};
use crate::access::gate::Admitted;
use crate::access::gate::{issued, tickets, ways_in};
use crate::access::sessions::grants;
use crate::access::sessions::{self, SignedIn};
use crate::directory::accounts::{AdminRole, EmailTrust, store};
use crate::directory::identities::{self, Asserted, Identity};
use crate::directory::organizations::members;
use crate::directory::providers;
use crate::directory::providers::Provider;
use crate::directory::{attributes, roles};
use crate::directory::{factors, groups, ssh_keys};
use crate::platform::audit::{Action, Actor};
use crate::platform::outbox::Notice;
use crate::platform::store::Tx;
use crate::{Fault, Source};

/// Links, or brings an existing link up to date. Nobody is mailed about the link that an account
/// `is_new` with.
pub(crate) async fn link(
    permit: &Permit,
    tx: &mut Tx,
    (provider, asserted): (&Provider, &Asserted),
    is_new: bool,
) -> Result<(), Fault> {
    let Permit { cx, account, .. } = permit;
    if !identities::save(cx, tx, provider.id, asserted, account.id).await? {
        return Ok(());
    }
    // The provider that verified the email address has gone, and this one takes its place.
    if account.lost_verification() && asserted.verifies(&provider.config, account.email.as_deref())
    {
        store::set_email_trust(tx, account.id, EmailTrust::Verified(Source::Provider(provider.id)))
            .await?;
    }
    permit.event(Action::IdentityLink).detail(provider.describe()).record(cx, tx).await?;
    if is_new { Ok(()) } else { permit.tell(tx, Notice::IdentityLinked).await }
}

/// An admin may remove the last way in too, since it may be the one that an intruder has.
pub(crate) async fn unlink(permit: &Permit, tx: &mut Tx, slug: &str) -> Result<(), ChangeError> {
    let linked = ways_in::linked(&permit.cx, tx, &permit.account).await?;
    let identity = linked.identities.iter().find(|it| it.provider_slug.eq_ignore_ascii_case(slug));
    let identity = identity.ok_or(ChangeError::NotFound)?;
    // The directory could no longer lock the account when the person leaves.
    if permit.is_holders() && identity.is_directory {
        return Err(ChangeError::InDirectory);
    }
    if permit.is_holders() && !linked.can_spare(identity) {
        return Err(ChangeError::LastMethod);
    }
    Ok(remove(permit, tx, identity).await?)
}

/// Removes the link, and ends the sessions, grants, memberships, roles and attributes that came through it.
async fn remove(permit: &Permit, tx: &mut Tx, identity: &Identity) -> Result<(), Fault> {
    let cx = &permit.cx;
    let id = permit.account.id;
    identities::delete(tx, id, Some(identity.provider)).await?;
    let source = Source::Provider(identity.provider);
    store::hand_over_locks(tx, identity.provider, Some(id)).await?;
    groups::leave_by(tx, id, source).await?;
    roles::members::take(tx, None, id, Some(source)).await?;
    attributes::forget(tx, id, Some(source)).await?;
    if let Some(organization) =
        providers::find(tx, identity.provider).await?.and_then(|it| it.organization)
    {
        members::withdraw(tx, organization, Some(id), source).await?;
        grants::revoke_left_by(tx, id).await?;
    }
    sessions::end_from_identity(cx, tx, id, identity.provider).await?;
    permit.event(Action::IdentityUnlink).detail(&identity.provider_slug).record(cx, tx).await?;
    permit.tell(tx, Notice::IdentityUnlinked).await
}

/// A provider has opened an account that never proved its email address. Someone else may have made
/// it, so whatever they could get in with ends, as after a recovery.
pub(super) async fn take_over(
    permit: &Permit,
    tx: &mut Tx,
    (admitted, session): (&Admitted, Option<&SignedIn>),
    verified_by: Source,
) -> Result<(), Fault> {
    let Permit { cx, account, .. } = permit;
    match session {
        Some(person) => sessions::end_others(cx, tx, person).await?,
        None => sessions::end_all(cx, tx, account.id).await?,
    }
    tickets::void(tx, account.id, None).await?;
    issued::void(tx, &Actor::Account(account.id)).await?;
    // No stranger makes an owner, and an owner needs a way in when the provider fails.
    if account.role != AdminRole::Owner {
        store::remove_password(tx, account.id, cx.now()).await?;
        // The provider stood in for the second step, so the factors may not be this person's.
        if !admitted.methods().has_shown_accounts_factor() {
            factors::delete_all(tx, account.id).await?;
        }
    }
    reclaim(permit, tx, false).await?;
    store::set_email_trust(tx, account.id, EmailTrust::Verified(verified_by)).await?;
    let event = permit.event(Action::EmailVerify);
    event.detail("by a provider, which ended the earlier ways in").record(cx, tx).await
}

/// After a recovery or a reset. Someone else may have made an account whose email address was never
/// verified, so its other ways in go, except a provider that vouches for that very address.
pub(crate) async fn reclaim(
    permit: &Permit,
    tx: &mut Tx,
    proves_mailbox: bool,
) -> Result<(), Fault> {
    let Permit { cx, account, .. } = permit;
    if let Some(email) = account.unproved_email(proves_mailbox) {
        for identity in ways_in::linked(cx, tx, account).await?.identities {
            if !identity.verifies(email) {
                remove(permit, tx, &identity).await?;
            }
        }
        ssh_keys::remove_all(tx, account.id).await?;
        // An email address other than the proved one may belong to whoever made the account, who
        // could recover the account through it.
        if !account.has_email(email) {
            store::set_email_trust(tx, account.id, EmailTrust::Distrusted).await?;
        }
    }
    if proves_mailbox {
        store::set_email_trust(tx, account.id, EmailTrust::Verified(Source::Person)).await?;
        if account.vouched_email().is_none() {
            permit.event(Action::EmailVerify).detail("by recovery").record(cx, tx).await?;
        }
    }
    Ok(())
}
