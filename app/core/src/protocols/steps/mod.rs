//! What a person is asked for after their first factor. It is on this floor because the last step also
//! concludes a sign-in that began at a provider.

pub mod actions;

use crate::Rejection;
use crate::access::changes::{self, Permit};
use crate::access::gate::tickets::{self, Purpose, Ticket};
use crate::access::gate::{self, Need, Proof, Refusal, Second, SignInError};
use crate::access::sessions::{Carrier, SignedIn};
use crate::access::signin::progress::{StepError, Uncommitted, advance, conclude};
use crate::access::signin::{Progress, replace_password};
use crate::directory::accounts::{self, Account};
use crate::directory::devices;
use crate::directory::factors::{self, Factors, NewFactor, RecoveryCodes};
use crate::directory::passwords::{PasswordProblem, Verdict};
use crate::platform::limits;
use crate::platform::policy::Limit;
use crate::platform::store::{Db, Tx};
use crate::protocols::federation::flow::Waiting;
use crate::{Context, Secret};

/// If the sign-in began at a provider, what that said is stored together with the session.
async fn resume(
    cx: &Context,
    tx: Tx,
    challenge: Secret,
    second: &Second,
    carrier: Carrier,
) -> Result<Progress, SignInError> {
    let proof = Proof::Ticket(Purpose::SecondStep, challenge.clone());
    let Uncommitted { mut tx, progress } = advance(cx, tx, &proof, second, carrier).await?;
    let Progress::Done(person) = progress else {
        tx.commit().await?;
        return Ok(progress);
    };
    if let Some(waiting) = Waiting::for_challenge(cx, &mut tx, &challenge).await? {
        waiting.conclude(cx, &mut tx, &person).await?;
    }
    conclude(cx, tx, person, carrier).await
}

/// What a challenge is waiting for.
pub struct Pending {
    pub need: Need,
    pub account: Account,
    pub factors: Factors,
    /// A new password is saved only once this step is passed.
    pub holds_password: bool,
}

async fn pending_in(
    cx: &Context,
    db: &mut Db,
    challenge: &Secret,
) -> Result<(Pending, Ticket), SignInError> {
    let ticket =
        tickets::find(cx, db, Purpose::SecondStep, challenge).await?.ok_or(Refusal::DeadTicket)?;
    let account = accounts::store::find(db, ticket.account).await?.ok_or(Refusal::Archived)?;
    let factors = factors::of(db, account.id).await?;
    let need = if gate::needs_new_password(cx, &account)
        && ticket.pending_changes.password_hash.is_none()
    {
        Need::NewPassword
    } else if factors.any() && !ticket.methods.has_second_factor() {
        Need::SecondStep
    } else if let Some(action) = gate::actions::next(cx, &account, &ticket.pending_changes) {
        Need::Action(action)
    } else if !factors.any() && gate::needs_second_factor(cx, &account) {
        Need::Enrolment
    } else {
        // What it waited for was done in another sign-in, or is no longer asked.
        return Err(Refusal::DeadTicket.into());
    };
    Ok((
        Pending {
            need,
            account,
            factors,
            holds_password: ticket.pending_changes.password_hash.is_some(),
        },
        ticket,
    ))
}

pub async fn pending(cx: &Context, challenge: &Secret) -> Result<Pending, SignInError> {
    Ok(pending_in(cx, &mut cx.read(), challenge).await?.0)
}

/// Holds the account, if the challenge is waiting for this.
async fn hold(
    cx: &Context,
    challenge: &Secret,
    need: Need,
) -> Result<(Tx, Account, Ticket), SignInError> {
    let (Pending { account, .. }, ticket) = pending_in(cx, &mut cx.read(), challenge).await?;
    let mut tx = cx.write().await?;
    if !ticket.pending_changes.recovers {
        gate::hold_caller(cx, &mut tx).await?;
    }
    accounts::store::hold(&mut tx, account.id).await?;
    match pending_in(cx, &mut tx, challenge).await? {
        (Pending { account, .. }, _) if account.locked => Err(Refusal::Locked.into()),
        (pending, ticket) if pending.need == need && !pending.account.archived => {
            Ok((tx, pending.account, ticket))
        }
        _ => Err(Refusal::DeadTicket.into()),
    }
}

pub async fn with_second(
    cx: &Context,
    challenge: Secret,
    second: &Second,
) -> Result<Progress, SignInError> {
    resume(cx, cx.write().await?, challenge, second, Carrier::Page).await
}

/// `None` if the person has to be asked after all.
pub async fn on_trusted_device(
    cx: &Context,
    account: &Account,
    challenge: &Secret,
    cookie: &Secret,
) -> Result<Option<SignedIn>, SignInError> {
    // The gate checks it again. This only spares most sign-ins a transaction.
    if !devices::is_trusted(cx, &mut cx.read(), account, cookie).await? {
        return Ok(None);
    }
    let second = Second::Device(cookie.clone());
    Ok(with_second(cx, challenge.clone(), &second).await?.completed().ok())
}

/// For the APIs, which can ask for nothing after the code.
pub async fn second_step(
    cx: &Context,
    challenge: Secret,
    otp: &Secret,
    carrier: Carrier,
) -> Result<SignedIn, SignInError> {
    limits::spend(cx, Limit::Requests)?;
    resume(cx, cx.write().await?, challenge, &Second::code(otp), carrier).await?.completed()
}

/// The expired password is replaced only once the second step is passed too.
pub async fn with_new_password(
    cx: &Context,
    challenge: Secret,
    password: &Secret,
) -> Result<Progress, StepError> {
    let Pending { account, need, .. } = pending(cx, &challenge).await?;
    if need != Need::NewPassword {
        return Err(Refusal::DeadTicket.into());
    }
    let hash = replace_password::hash_if_fit(cx, &account, password)
        .await
        .map_err(Rejection::map(StepError::Unfit))?;
    if let Verdict::Right { .. } =
        cx.core.hasher.verify(password, account.password_hash.as_ref()).await?
    {
        return Err(StepError::Unfit(PasswordProblem::Unchanged));
    }
    let (mut tx, _, mut ticket) = hold(cx, &challenge, Need::NewPassword).await?;
    ticket.pending_changes.password_hash = Some(hash.expose().to_owned());
    ticket.update(&mut tx, &challenge).await?;
    Ok(resume(cx, tx, challenge, &Second::None, Carrier::Page).await?)
}

/// For an account that must have a second factor and has none.
pub async fn with_new_factor(
    cx: &Context,
    challenge: Secret,
    new: &NewFactor,
) -> Result<(Progress, Option<RecoveryCodes>), StepError> {
    let (mut tx, account, mut ticket) = hold(cx, &challenge, Need::Enrolment).await?;
    // Asked before anything is stored, because a refusal commits what came before it.
    gate::check_standing(cx, &ticket.anticipate(account.clone(), cx.now()), &ticket.methods)?;
    let permit = Permit::of_claimant(cx, account);
    let (factor, codes) =
        changes::add_factor(&permit, &mut tx, new).await.map_err(StepError::Factor)?;
    ticket.methods = ticket.methods.with(factor);
    ticket.update(&mut tx, &challenge).await?;
    Ok((resume(cx, tx, challenge, &Second::None, Carrier::Page).await?, codes))
}
