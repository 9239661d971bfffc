//! What an account's holder has to do as they sign in.

use super::Permit;
use crate::access::gate::tickets::{self, Purpose};
use crate::access::sessions::review;
use crate::directory::accounts::{EmailTrust, Profile, store};
use crate::platform::audit::{self, Action};
use crate::platform::store::Tx;
use crate::platform::tenant::RequiredAction;
use crate::{Fault, Source};

/// Replaces the account's. The sessions and tokens of someone who now has something to do end.
pub(crate) async fn require_actions(
    permit: &Permit,
    tx: &mut Tx,
    actions: &[RequiredAction],
) -> Result<(), Fault> {
    let Permit { cx, account, .. } = permit;
    let actions = RequiredAction::open(actions, account.vouched_email().is_some());
    if actions == account.required_actions {
        return Ok(());
    }
    let listed = |actions: &[RequiredAction]| serde_json::json!({ "required_actions": actions });
    let changes = audit::between(&listed(&account.required_actions), &listed(&actions));
    store::set_required_actions(tx, account.id, actions, cx.now()).await?;
    tickets::void(tx, account.id, Some(Purpose::SecondStep)).await?;
    review::of_account(cx, tx, account.id).await?;
    permit.event(Action::AccountRequiredActions).changes(&changes).record(cx, tx).await
}

async fn tick_off(
    Permit { cx, account, .. }: &Permit,
    tx: &mut Tx,
    done: RequiredAction,
) -> Result<(), Fault> {
    let left = account.required_actions.iter().copied().filter(|it| *it != done).collect();
    store::set_required_actions(tx, account.id, left, cx.now()).await
}

pub(crate) async fn accept_terms(permit: &Permit, tx: &mut Tx) -> Result<(), Fault> {
    tick_off(permit, tx, RequiredAction::AcceptTerms).await?;
    let mut event = permit.event(Action::TermsAccept);
    if let Some(url) = &permit.cx.tenant.branding.terms_url {
        event = event.detail(url);
    }
    event.record(&permit.cx, tx).await
}

pub(crate) async fn confirm_profile(
    permit: &Permit,
    tx: &mut Tx,
    profile: &Profile,
) -> Result<(), Fault> {
    let Permit { cx, account, .. } = permit;
    tick_off(permit, tx, RequiredAction::UpdateProfile).await?;
    store::set_profile(tx, account, profile, cx.now()).await?;
    let changes = audit::between(&account.profile, profile);
    permit.event(Action::ProfileUpdate).changes(&changes).record(cx, tx).await
}

/// For someone whose directory would replace whatever name they gave.
pub(crate) async fn waive_profile(permit: &Permit, tx: &mut Tx) -> Result<(), Fault> {
    match permit.account.required_actions.contains(&RequiredAction::UpdateProfile) {
        true => tick_off(permit, tx, RequiredAction::UpdateProfile).await,
        false => Ok(()),
    }
}

pub(crate) async fn verify_by_code(permit: &Permit, tx: &mut Tx) -> Result<(), Fault> {
    store::set_email_trust(tx, permit.account.id, EmailTrust::Verified(Source::Person)).await?;
    permit.event(Action::EmailVerify).detail("by a mailed code").record(&permit.cx, tx).await
}
