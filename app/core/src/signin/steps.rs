//! A sign-in that takes more than one request. After the first factor the person holds a
//! challenge, and the gate is asked again each time that they bring something more.

use std::time::Duration;

use super::gate::{self, Halfway, Ruling};
use super::tickets::{self, Purpose, Ticket};
use super::{Admitted, Proof, Refusal, Second, SignInError};
use crate::accounts::{self, Account};
use crate::changes::{self, ChangeError, Permit};
use crate::clock::Timestamp;
use crate::factors::{self, Factors, NewFactor, RecoveryCodes};
use crate::federation::flow::Waiting;
use crate::limits::{self, Limit};
use crate::passwords::{self, PasswordProblem, Verdict};
use crate::sessions::{self, Carrier, SignedIn};
use crate::store::Tx;
use crate::{Context, Fault, Secret};

const TIME_FOR_SECOND_STEP: Duration = Duration::from_secs(10 * 60);
/// Enough to install an authenticator app.
pub(super) const TIME_FOR_LONG_STEP: Duration = Duration::from_secs(30 * 60);

pub enum Progress {
    Done(Box<SignedIn>),
    /// With the challenge. Only the hosted pages are asked for anything but a code.
    Waiting(Secret),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    NewPassword,
    SecondStep,
    Enrolment,
}

#[derive(Debug, thiserror::Error)]
pub enum StepError {
    #[error("the new password is not acceptable")]
    Unfit(PasswordProblem),
    #[error("the new factor is not acceptable")]
    Factor(ChangeError),
    #[error(transparent)]
    SignIn(#[from] SignInError),
}

impl From<Fault> for StepError {
    fn from(fault: Fault) -> Self {
        Self::SignIn(fault.into())
    }
}

impl From<Refusal> for StepError {
    fn from(refusal: Refusal) -> Self {
        Self::SignIn(refusal.into())
    }
}

/// Takes a first factor, or a challenge with whatever came along with it.
pub(crate) async fn take(
    cx: &Context,
    tx: Tx,
    proof: Proof,
    second: &Second,
    carrier: Carrier,
) -> Result<Progress, SignInError> {
    let challenge = match &proof {
        Proof::Ticket(Purpose::SecondStep, challenge) => Some(challenge),
        _ => None,
    };
    match gate::rule(cx, tx, &proof, second).await? {
        Ruling::Admitted(mut tx, admitted, errand) => {
            let admitted = run_errand(cx, &mut tx, admitted, errand).await?;
            let person = sessions::start(cx, &mut tx, admitted, carrier).await?;
            if let Some(challenge) = challenge
                && let Some(waiting) = Waiting::for_challenge(cx, &mut tx, challenge).await?
            {
                waiting.conclude(cx, &mut tx, &person).await?;
            }
            tx.commit().await?;
            cx.core.outbox.wake();
            Ok(Progress::Done(Box::new(person)))
        }
        Ruling::Halfway(tx, halfway) if !halfway.can_go_on(carrier) => {
            Err(halfway.refuse(tx).await)
        }
        Ruling::Halfway(mut tx, halfway) => {
            let challenge = match challenge {
                Some(challenge) => challenge.clone(),
                None => halfway.challenge(cx, &mut tx).await?.0,
            };
            tx.commit().await?;
            Ok(Progress::Waiting(challenge))
        }
    }
}

pub(super) async fn resume(
    cx: &Context,
    tx: Tx,
    challenge: Secret,
) -> Result<Progress, SignInError> {
    take(cx, tx, Proof::Ticket(Purpose::SecondStep, challenge), &Second::None, Carrier::Page).await
}

impl Halfway {
    pub fn can_go_on(&self, carrier: Carrier) -> bool {
        match carrier {
            Carrier::Page => true,
            // Its routes take the code along with the first factor, or not at all.
            Carrier::Authn => false,
            Carrier::Refreshable | Carrier::Bearer(_) => self.need == Need::SecondStep,
        }
    }

    /// The challenge, and how long it lasts.
    pub async fn challenge(self, cx: &Context, tx: &mut Tx) -> Result<(Secret, Timestamp), Fault> {
        let time =
            if self.need == Need::SecondStep { TIME_FOR_SECOND_STEP } else { TIME_FOR_LONG_STEP };
        let (challenge, until) = (cx.random().token(), cx.now() + time);
        tickets::void_mailed(tx, self.account.id).await?;
        Ticket::new(self.account.id, Purpose::SecondStep, self.methods)
            .store(tx, &challenge, until)
            .await?;
        Ok((challenge, until))
    }
}

async fn run_errand(
    cx: &Context,
    tx: &mut Tx,
    admitted: Admitted,
    errand: tickets::Errand,
) -> Result<Admitted, Fault> {
    let permit = Permit::of_admitted(cx, &admitted);
    if errand.recovers || errand.password_hash.is_some() {
        // Whoever had the old password may be in one of these.
        sessions::end_all(cx, tx, permit.account().id).await?;
        tickets::void(tx, permit.account().id, None).await?;
    }
    if let Some(hash) = errand.password_hash {
        changes::set_password(&permit, tx, &hash.into()).await?;
    }
    if errand.recovers {
        changes::reclaim(&permit, tx, errand.proves_mailbox).await?;
    }
    Ok(admitted)
}

/// What a challenge is waiting for.
pub struct Pending {
    pub need: Need,
    pub account: Account,
    pub factors: Factors,
}

async fn pending_in(
    cx: &Context,
    db: &mut crate::store::Db,
    challenge: &Secret,
) -> Result<(Pending, Ticket), SignInError> {
    let ticket =
        tickets::find(cx, db, Purpose::SecondStep, challenge).await?.ok_or(Refusal::DeadTicket)?;
    let account = accounts::store::find(db, ticket.account).await?.ok_or(Refusal::Archived)?;
    let factors = factors::of(db, account.id).await?;
    let need = if gate::needs_new_password(cx, &account) && ticket.errand.password_hash.is_none() {
        Need::NewPassword
    } else if factors.any() {
        Need::SecondStep
    } else {
        Need::Enrolment
    };
    Ok((Pending { need, account, factors }, ticket))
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
    let id = pending(cx, challenge).await?.account.id;
    let mut tx = cx.write().await?;
    gate::hold_caller(cx, &mut tx).await?;
    accounts::store::hold(&mut tx, id).await?;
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
    take(
        cx,
        cx.write().await?,
        Proof::Ticket(Purpose::SecondStep, challenge),
        second,
        Carrier::Page,
    )
    .await
}

/// For the APIs, which can ask for nothing after the code.
pub async fn second_step(
    cx: &Context,
    challenge: Secret,
    otp: &Secret,
    carrier: Carrier,
) -> Result<SignedIn, SignInError> {
    limits::spend(cx, Limit::Requests)?;
    let proof = Proof::Ticket(Purpose::SecondStep, challenge);
    take(cx, cx.write().await?, proof, &Second::code(otp), carrier).await?.completed()
}

impl Progress {
    pub fn completed(self) -> Result<SignedIn, SignInError> {
        match self {
            Self::Done(person) => Ok(*person),
            Self::Waiting(_) => Err(Refusal::OtpMissing.into()),
        }
    }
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
    let hash = passwords::hash_if_fit(cx, &account, password).await?.map_err(StepError::Unfit)?;
    if let Verdict::Right { .. } =
        cx.core.hasher.verify(password, account.password_hash.as_ref()).await?
    {
        return Err(StepError::Unfit(PasswordProblem::Unchanged));
    }
    let (mut tx, _, mut ticket) = hold(cx, &challenge, Need::NewPassword).await?;
    ticket.errand.password_hash = Some(hash.expose().to_owned());
    ticket.update(&mut tx, &challenge).await?;
    Ok(resume(cx, tx, challenge).await?)
}

/// For an account that must have a second factor and has none.
pub async fn with_new_factor(
    cx: &Context,
    challenge: Secret,
    new: &NewFactor,
) -> Result<(Progress, Option<RecoveryCodes>), StepError> {
    let (mut tx, account, mut ticket) = hold(cx, &challenge, Need::Enrolment).await?;
    // Asked before anything is stored, because a refusal commits what came before it.
    gate::check_standing(cx, &ticket.anticipate(account.clone()), &ticket.methods)?;
    let permit = Permit::of_newcomer(cx, account);
    let (factor, codes) =
        changes::add_factor(&permit, &mut tx, new).await.map_err(StepError::Factor)?;
    ticket.methods = ticket.methods.with(factor);
    ticket.update(&mut tx, &challenge).await?;
    Ok((resume(cx, tx, challenge).await?, codes))
}
