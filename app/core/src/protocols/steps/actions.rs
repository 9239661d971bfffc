//! The steps in which a person does their required actions.

use url::Url;

use super::{hold, resume};
use crate::access::changes::{self, Permit};
use crate::access::gate::tickets::{self, Purpose};
use crate::access::gate::{Need, Second, SignInError, email_code};
use crate::access::sessions::Carrier;
use crate::access::signin::Progress;
use crate::directory::accounts::{Account, Profile};
use crate::platform::ids::AccountId;
use crate::platform::limits;
use crate::platform::names::{self, NameProblem};
use crate::platform::policy::Limit;
use crate::platform::store::Tx;
use crate::platform::tenant::RequiredAction;
use crate::{Context, Secret};

/// Ends the account's other sign-ins first. One that waited for the same action would now lack nothing,
/// and be a session that the person can neither see nor end.
async fn go_on(
    cx: &Context,
    mut tx: Tx,
    account: AccountId,
    challenge: Secret,
) -> Result<Progress, SignInError> {
    tickets::void_other_challenges(&mut tx, account, &challenge).await?;
    resume(cx, tx, challenge, &Second::None, Carrier::Page).await
}

/// `None` if the link that they were `shown` is no longer the tenant's.
pub async fn accept_terms(
    cx: &Context,
    challenge: Secret,
    shown: Option<&str>,
) -> Result<Option<Progress>, SignInError> {
    if shown != cx.tenant.branding.terms_url.as_ref().map(Url::as_str) {
        return Ok(None);
    }
    let (mut tx, account, _) =
        hold(cx, &challenge, Need::Action(RequiredAction::AcceptTerms)).await?;
    let id = account.id;
    changes::accept_terms(&Permit::of_claimant(cx, account), &mut tx).await?;
    go_on(cx, tx, id, challenge).await.map(Some)
}

/// A first and a last name, both fit to store.
pub struct FullName([String; 2]);

impl FullName {
    /// Gives what is wrong with each part.
    pub fn read(typed: &[String; 2]) -> Result<Self, [Option<NameProblem>; 2]> {
        match typed.each_ref().map(|part| names::for_display(part)) {
            [Ok(first), Ok(last)] => Ok(Self([first, last])),
            parts => Err(parts.map(Result::err)),
        }
    }
}

pub async fn update_profile(
    cx: &Context,
    challenge: Secret,
    FullName([first, last]): FullName,
) -> Result<Progress, SignInError> {
    let (mut tx, account, _) =
        hold(cx, &challenge, Need::Action(RequiredAction::UpdateProfile)).await?;
    let id = account.id;
    let profile =
        Profile { first_name: Some(first), last_name: Some(last), ..account.profile.clone() };
    changes::confirm_profile(&Permit::of_claimant(cx, account), &mut tx, &profile).await?;
    go_on(cx, tx, id, challenge).await
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sending {
    /// Unless a code that was sent earlier still works.
    First,
    Again,
}

/// Whether a code was sent. An account has only a few at a time.
pub async fn send_code(
    cx: &Context,
    challenge: &Secret,
    sending: Sending,
) -> Result<bool, SignInError> {
    let (mut tx, account, _) =
        hold(cx, challenge, Need::Action(RequiredAction::VerifyEmail)).await?;
    let live = tickets::count_live(cx, &mut tx, account.id, Purpose::EmailCode).await?;
    if (sending == Sending::First && live > 0) || !cx.core.policy.has_room_for_link(live) {
        return Ok(false);
    }
    limits::spend(cx, Limit::LinkRequests)?;
    email_code::send(cx, &mut tx, &account).await?;
    tx.commit().await?;
    Ok(true)
}

/// The email address counts as verified once the sign-in is complete.
pub async fn verify_email(
    cx: &Context,
    challenge: Secret,
    code: &Secret,
) -> Result<Progress, SignInError> {
    let (tx, Account { id, .. }, mut ticket) =
        hold(cx, &challenge, Need::Action(RequiredAction::VerifyEmail)).await?;
    let mut tx = email_code::spend(cx, tx, id, code).await?;
    ticket.pending_changes.verifies_email = true;
    ticket.update(&mut tx, &challenge).await?;
    go_on(cx, tx, id, challenge).await
}
