//! What ends when a provider is changed or deleted, in the same transaction.

use crate::Source;
use crate::access::sessions::grants;
use crate::access::sessions::{self, review};
use crate::directory::accounts::store::Among;
use crate::directory::organizations::members;
use crate::directory::providers::Provider;
use crate::directory::{accounts, attributes, groups, roles};
use crate::platform::ids::ProviderId;
use crate::platform::names;
use crate::platform::store::Tx;
use crate::{Context, Fault};

/// `old` is `None` for a new provider.
pub(super) async fn of_change(
    cx: &Context,
    tx: &mut Tx,
    old: Option<&Provider>,
    new: &Provider,
) -> Result<(), Fault> {
    let required = |it: &Provider| it.config.require_sso.then(|| it.config.domains.clone());
    if old.and_then(required) != required(new) {
        review::schedule(cx, tx).await?;
    }
    if old.is_some_and(|old| old.terms() != new.terms() || old.organization != new.organization) {
        match new.organization {
            Some(_) => review::of_provider(cx, tx, new.id).await?,
            None => review::schedule(cx, tx).await?,
        }
    }
    let Some(old) = old else { return Ok(()) };
    // Sessions that the old limit has ended must not come back under a longer one.
    if let Some(longest) = old.terms().max_session.filter(|it| Some(*it) != new.terms().max_session)
    {
        sessions::end_from_provider(cx, tx, old.id, Some(cx.now() - longest)).await?;
    }
    for (theirs, ours) in &old.config.group_mapping {
        // Which of the provider's groups a member came through is not recorded, so all are removed
        // until their next sign-in.
        if new.config.group_mapping.get(theirs).map(|it| names::fold(it)) != Some(names::fold(ours))
        {
            groups::withdraw(tx, old.id, Some(ours)).await?;
        }
    }
    for (theirs, ours) in &old.config.role_mapping {
        if new.config.role_mapping.get(theirs).map(|it| roles::key_of_path(it))
            != Some(roles::key_of_path(ours))
        {
            roles::members::withdraw(tx, old.id, Some(ours)).await?;
        }
    }
    for (ours, path) in &old.config.attributes {
        if new.config.attributes.get(ours) != Some(path) {
            attributes::withdraw(tx, old.id, Some(ours)).await?;
        }
    }
    Ok(())
}

/// Once its identities have been deleted.
pub(super) async fn of_dropped_links(
    cx: &Context,
    tx: &mut Tx,
    &Provider { id: provider, organization, ref config, .. }: &Provider,
) -> Result<(), Fault> {
    if let Some(organization) = organization {
        members::withdraw(tx, organization, None, Source::Provider(provider)).await?;
        grants::revoke_of_leavers(tx, organization).await?;
    }
    groups::withdraw(tx, provider, None).await?;
    if config.ldap().is_some() {
        groups::mirrored::dissolve(tx, provider).await?;
        accounts::store::hand_over_locks(tx, provider, None).await?;
    }
    roles::members::withdraw(tx, provider, None).await?;
    attributes::withdraw(tx, provider, None).await?;
    sessions::end_from_provider(cx, tx, provider, None).await
}

/// Once its row has been deleted. `all` are the tenant's providers.
pub(super) async fn of_deletion(
    cx: &Context,
    tx: &mut Tx,
    gone: &Provider,
    all: &[Provider],
) -> Result<(), Fault> {
    withdraw_verifications(tx, gone.id, all, Among::All).await?;
    // People who had to use this provider were not asked to replace an expired password, nor to verify
    // an email address that it vouched for. Now they are.
    if gone.config.require_sso || cx.tenant.rules.require_verified_email {
        review::schedule(cx, tx).await?;
    }
    of_dropped_links(cx, tx, gone).await
}

pub(super) async fn withdraw_verifications(
    tx: &mut Tx,
    gone: ProviderId,
    all: &[Provider],
    among: Among,
) -> Result<bool, Fault> {
    let trusted = all.iter().filter(|it| it.id != gone && it.config.trust_email_verified);
    let heirs: Vec<_> = trusted.map(|it| it.id).collect();
    accounts::store::withdraw_verifications(tx, gone, &heirs, among).await
}
