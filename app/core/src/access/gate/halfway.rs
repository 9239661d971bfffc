//! A sign-in whose first factor is right, and which still lacks something.

use super::{Admitted, Methods, Refusal, SignInError};
use crate::Context;
use crate::directory::accounts::Account;
use crate::platform::audit::{Action, Actor, Event};
use crate::platform::store::Tx;
use crate::platform::tenant::RequiredAction;

/// In the order in which they are asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    NewPassword,
    SecondStep,
    Action(RequiredAction),
    Enrolment,
}

/// Whether a door can have someone do their required actions. Only the hosted pages can.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Actions {
    Ask,
    Refuse,
}

pub(crate) struct Halfway {
    pub account: Account,
    pub methods: Methods,
    pub need: Need,
}

impl Admitted {
    /// For after the account has changed under the sign-in, as when a directory gave it a new address.
    pub(crate) fn unfinished(&self, cx: &Context) -> Option<Halfway> {
        let need = Need::Action(super::actions::owed(cx, &self.account).next()?);
        Some(Halfway { account: self.account.clone(), methods: self.methods.clone(), need })
    }
}

impl Halfway {
    fn refusal(&self) -> Refusal {
        match self.need {
            Need::NewPassword => Refusal::PasswordExpired,
            Need::SecondStep => Refusal::OtpMissing,
            Need::Action(action) => action.into(),
            Need::Enrolment => Refusal::SecondFactorRequired,
        }
    }

    /// Refuses the sign-in, for a door that cannot ask for what is missing.
    pub async fn refuse(self, cx: &Context, mut tx: Tx) -> SignInError {
        let event = match self.need {
            // Such a refusal is how these doors ask for the code, so it is no failure.
            Need::SecondStep => self.event(),
            Need::NewPassword | Need::Action(_) | Need::Enrolment => {
                Event::new(Action::Signin, Actor::Stranger)
                    .about(self.account.id)
                    .failed(self.refusal().into())
                    .detail(&self.methods)
            }
        };
        let recorded = async {
            event.record(cx, &mut tx).await?;
            tx.commit().await
        };
        recorded.await.map_or_else(Into::into, |()| self.refusal().into())
    }

    pub fn event(&self) -> Event {
        Event::new(Action::Challenge, Actor::Stranger).about(self.account.id).detail(&self.methods)
    }
}
