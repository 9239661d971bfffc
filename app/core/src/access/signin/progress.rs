//! Takes a sign-in one step further. A person who is not done yet gets a challenge to go on with.

use std::time::Duration;

use crate::access::changes::{self, ChangeError, Permit};
use crate::access::gate::tickets::{self, Purpose, Ticket};
use crate::access::gate::{
    self, Actions, Admitted, Halfway, Need, Proof, Refusal, Ruling, Second, SignInError,
};
use crate::access::sessions::{self, Carrier, SignedIn};
use crate::directory::passwords::PasswordProblem;
use crate::platform::clock::Timestamp;
use crate::platform::mail;
use crate::platform::store::Tx;
use crate::{Context, Fault, Secret};

const TIME_FOR_SECOND_STEP: Duration = Duration::from_secs(10 * 60);
/// Enough to install an authenticator app, or to wait for a mail.
pub(super) const TIME_FOR_LONG_STEP: Duration = Duration::from_secs(30 * 60);

pub enum Progress {
    Done(Box<SignedIn>),
    /// With the challenge. Only the hosted pages are asked for anything but a code.
    Waiting(Secret),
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

/// A step that has been judged, and is not committed yet.
pub(crate) struct Uncommitted {
    pub tx: Tx,
    pub progress: Progress,
}

/// Judges a first factor, or a challenge with whatever came along with it.
pub(crate) async fn advance(
    cx: &Context,
    tx: Tx,
    proof: &Proof,
    second: &Second,
    carrier: Carrier,
) -> Result<Uncommitted, SignInError> {
    match gate::rule(cx, tx, proof, second, carrier.into()).await? {
        Ruling::Admitted(mut tx, admitted, pending_changes) => {
            let admitted = make_pending_changes(cx, &mut tx, admitted, pending_changes).await?;
            let person = sessions::start(cx, &mut tx, admitted, carrier).await?;
            Ok(Uncommitted { tx, progress: Progress::Done(Box::new(person)) })
        }
        Ruling::Halfway(tx, halfway) if !halfway.can_go_on(carrier) => {
            Err(halfway.refuse(cx, tx).await)
        }
        Ruling::Halfway(mut tx, halfway) => {
            let challenge = match proof {
                Proof::Ticket(Purpose::SecondStep, challenge) => {
                    // A second factor that was just shown is not asked for again after an action.
                    if let Some(ticket) =
                        tickets::find(cx, &mut tx, Purpose::SecondStep, challenge).await?
                    {
                        Ticket { methods: halfway.methods, ..ticket }
                            .update(&mut tx, challenge)
                            .await?;
                    }
                    challenge.clone()
                }
                _ => halfway.challenge(cx, &mut tx).await?.0,
            };
            Ok(Uncommitted { tx, progress: Progress::Waiting(challenge) })
        }
    }
}

/// For a sign-in that did not begin at a provider.
pub(crate) async fn take(
    cx: &Context,
    tx: Tx,
    proof: Proof,
    second: &Second,
    carrier: Carrier,
) -> Result<Progress, SignInError> {
    let Uncommitted { tx, progress } = advance(cx, tx, &proof, second, carrier).await?;
    tx.commit().await?;
    Ok(progress)
}

/// Commits a sign-in whose account may have changed since the gate ruled. A change of its email address
/// has ended the new session already, if the gate no longer admits it.
pub(crate) async fn conclude(
    cx: &Context,
    mut tx: Tx,
    mut person: Box<SignedIn>,
    carrier: Carrier,
) -> Result<Progress, SignInError> {
    person.admitted.reload(&mut tx).await?;
    let progress = match person.admitted.unfinished(cx) {
        None => Progress::Done(person),
        Some(halfway) if halfway.can_go_on(carrier) && mail::is_available(cx) => {
            Progress::Waiting(halfway.challenge(cx, &mut tx).await?.0)
        }
        Some(halfway) => return Err(halfway.refuse(cx, tx).await),
    };
    tx.commit().await?;
    Ok(progress)
}

impl From<Carrier> for Actions {
    fn from(carrier: Carrier) -> Self {
        if carrier == Carrier::Page { Self::Ask } else { Self::Refuse }
    }
}

impl Halfway {
    pub fn can_go_on(&self, carrier: Carrier) -> bool {
        match carrier {
            Carrier::Page => true,
            // AuthN's routes take the code together with the first factor, so they get no
            // challenge.
            Carrier::Authn => false,
            Carrier::Refreshable | Carrier::Bearer(_) => self.need == Need::SecondStep,
        }
    }

    /// The challenge, and how long it lasts.
    pub async fn challenge(self, cx: &Context, tx: &mut Tx) -> Result<(Secret, Timestamp), Fault> {
        let is_short = self.need == Need::SecondStep
            && gate::actions::owed(cx, &self.account).next().is_none();
        let time = if is_short { TIME_FOR_SECOND_STEP } else { TIME_FOR_LONG_STEP };
        let challenge = cx.random().token();
        let until = cx.now() + time;
        tickets::void_mailed(tx, self.account.id).await?;
        self.event().record(cx, tx).await?;
        Ticket::new(self.account.id, Purpose::SecondStep, self.methods)
            .store(tx, &challenge, until)
            .await?;
        Ok((challenge, until))
    }
}

async fn make_pending_changes(
    cx: &Context,
    tx: &mut Tx,
    admitted: Admitted,
    pending_changes: tickets::PendingChanges,
) -> Result<Admitted, Fault> {
    let permit = Permit::of_admitted(cx, &admitted);
    if pending_changes.changes_password() {
        // Whoever had the old password may be in one of these.
        sessions::end_all(cx, tx, permit.account().id).await?;
        tickets::void(tx, permit.account().id, None).await?;
    }
    if let Some(hash) = pending_changes.password_hash {
        changes::set_password(&permit, tx, &hash.into()).await?;
    }
    if pending_changes.recovers {
        changes::reclaim(&permit, tx, pending_changes.proves_mailbox).await?;
    }
    // Only now, and `admitted` is not reloaded: a recovery, or a provider's first link, has yet to take
    // an unverified account from whoever made it.
    if pending_changes.verifies_email {
        changes::verify_by_code(&permit, tx).await?;
    }
    Ok(admitted)
}

impl Progress {
    pub fn completed(self) -> Result<SignedIn, SignInError> {
        match self {
            Self::Done(person) => Ok(*person),
            Self::Waiting(_) => Err(Refusal::OtpMissing.into()),
        }
    }
}
