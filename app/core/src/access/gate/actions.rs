//! Which required action stands between an account and its sign-in.

use super::Refusal;
use super::tickets::PendingChanges;
use crate::Context;
use crate::directory::accounts::{Account, AdminRole};
use crate::platform::tenant::RequiredAction;

/// Owners are exempt, so that a broken mail server cannot shut everyone out.
fn needs_verification(cx: &Context, account: &Account) -> bool {
    let by_rule = cx.tenant.rules.require_verified_email && !account.email_verified;
    let by_request = account.required_actions.contains(&RequiredAction::VerifyEmail)
        && account.vouched_email().is_none();
    account.email.is_some() && account.role != AdminRole::Owner && (by_rule || by_request)
}

/// In the order in which they are asked for.
pub(crate) fn owed(cx: &Context, account: &Account) -> impl Iterator<Item = RequiredAction> {
    RequiredAction::ALL.into_iter().filter(|action| match action {
        RequiredAction::VerifyEmail => needs_verification(cx, account),
        other => account.required_actions.contains(other),
    })
}

/// For a sign-in that is under way, and may have proved the mailbox already.
pub(crate) fn next(
    cx: &Context,
    account: &Account,
    pending: &PendingChanges,
) -> Option<RequiredAction> {
    let is_proved = pending.verifies_email || pending.proves_mailbox;
    owed(cx, account).find(|action| *action != RequiredAction::VerifyEmail || !is_proved)
}

impl From<RequiredAction> for Refusal {
    fn from(action: RequiredAction) -> Self {
        match action {
            RequiredAction::VerifyEmail => Self::VerificationRequired,
            RequiredAction::AcceptTerms | RequiredAction::UpdateProfile => Self::ActionRequired,
        }
    }
}
