//! Acts on what the provider said, in one transaction: a failure leaves no half-made account.

use super::provider_result::{ProviderResult, succeed};
use super::state::Flow;
use super::{EntryPoint, Intent, Signup, Unconfirmed, rehearsal};
use crate::access::changes::{self, Permit};
use crate::access::gate::{self, Proof, Ruling, Second, SignInError, ways_in};
use crate::access::sessions::{self, Carrier, ProofError, SignedIn};
use crate::access::signin::{Progress, progress};
use crate::directory::identities::{self, Identity};
use crate::directory::providers::{self, Provider};
use crate::directory::{accounts, groups};
use crate::platform::ids::AccountId;
use crate::platform::store::Tx;
use crate::protocols::failure::Stop;
use crate::protocols::federation::tokens::{self, Contents};
use crate::protocols::federation::trace::Trace;
use crate::protocols::federation::{Reason, linking};
use crate::{Context, Fault, Secret};

pub enum Outcome {
    SignedIn {
        person: Box<SignedIn>,
        is_new: bool,
    },
    /// The challenge for [`crate::protocols::steps`].
    NeedsCode(Secret),
    Linked(Box<Identity>),
    /// The token of an [`Unconfirmed`] link.
    NeedsConfirmation(Secret),
    /// The provider's access token.
    Connected(Secret),
    /// What was found is in the trace.
    Tested,
}

pub(super) struct Settlement<'a> {
    pub cx: &'a Context,
    pub provider: &'a Provider,
    /// Who began the flow, if they were signed in and still are.
    pub starter: Option<SignedIn>,
    pub trace: &'a mut Trace,
}

pub(super) fn refused(error: SignInError) -> Stop {
    match error {
        SignInError::Refused(refusal) => Reason::Refused(refusal)
            .because(format!("Refused because {refusal}."), "Look at the account's state.")
            .into(),
        SignInError::Fault(fault) => fault.into(),
    }
}

impl Settlement<'_> {
    pub async fn settle(
        self,
        flow: &Flow,
        mut result: ProviderResult,
        carrier: Carrier,
    ) -> Result<Outcome, Stop> {
        let intent = flow.intent;
        linking::trust_own_domains(&self.provider.config, &mut result.person);
        if intent == Intent::Test {
            return rehearsal::conclude(self.cx, self.provider, &result.person, self.trace)
                .await
                .map(|()| Outcome::Tested);
        }
        let subject = &result.person.subject;
        self.trace.attempting(linking::RESTRICTIONS);
        linking::check_restrictions(&self.provider.config, &result.person)?;
        let mut tx = self.begin(subject).await?;
        let is_known = identities::account_of(&mut tx, self.provider.id, subject).await?.is_some();
        match intent {
            Intent::SignIn(signup) => self.sign_in(tx, result, signup, carrier).await,
            Intent::SignInOrLink | Intent::SignInOrAsk if is_known => {
                self.sign_in(tx, result, Signup::Never, carrier).await
            }
            Intent::SignInOrAsk => self.ask(tx, result, flow).await,
            _ => self.link(tx, result).await,
        }
    }

    pub async fn begin(&self, subject: &str) -> Result<Tx, Stop> {
        let mut tx = self.cx.write().await?;
        if !providers::keep(&mut tx, self.provider.id).await? {
            return Err(Reason::ProviderDisabled
                .because("The provider has just been deleted.", "Use another.")
                .into());
        }
        // Two first sign-ins by one person at once must not make two accounts.
        tx.exclude_others(&identities::lock_name(self.provider.id, subject)).await?;
        Ok(tx)
    }

    async fn sign_in(
        mut self,
        mut tx: Tx,
        result: ProviderResult,
        signup: Signup,
        carrier: Carrier,
    ) -> Result<Outcome, Stop> {
        let (account, is_new) = self.account_for(&mut tx, &result, signup).await?;
        let proof = Proof::Provider(account, self.provider.methods());
        let ruling = gate::rule(self.cx, tx, &proof, &Second::None, carrier.into())
            .await
            .map_err(refused)?;
        Ok(match self.enter(ruling, result, is_new, carrier).await.map_err(refused)? {
            Progress::Done(person) => Outcome::SignedIn { person, is_new },
            Progress::Waiting(challenge) => Outcome::NeedsCode(challenge),
        })
    }

    /// Finds the account and holds it, or creates it. True if it is new.
    pub async fn account_for(
        &mut self,
        tx: &mut Tx,
        result: &ProviderResult,
        signup: Signup,
    ) -> Result<(AccountId, bool), Stop> {
        let (cx, provider, trace) = (self.cx, self.provider, &mut *self.trace);
        let (account, is_new) =
            linking::account_for(cx, tx, provider, &result.person, signup, trace).await?;
        if is_new && trace.door == EntryPoint::Connect {
            groups::create_personal(cx, tx, account).await?;
        }
        // The identity is saved now, or an account that has yet to enrol a second factor would have
        // no way in.
        if is_new && let Some(created) = accounts::store::hold(tx, account).await? {
            let permit = Permit::of_claimant(cx, created);
            changes::link(&permit, tx, (provider, &result.person.asserted(provider, false)), true)
                .await?;
        }
        trace.attempting(linking::ADMISSION);
        Ok((account, is_new))
    }

    /// Starts the session, or waits for the second step.
    pub async fn enter(
        self,
        ruling: Ruling,
        result: ProviderResult,
        is_new: bool,
        carrier: Carrier,
    ) -> Result<Progress, SignInError> {
        let Self { cx, provider, trace, .. } = self;
        match ruling {
            Ruling::Admitted(mut tx, admitted, _) => {
                let person = Box::new(sessions::start(cx, &mut tx, admitted, carrier).await?);
                trace.step(if is_new { "A new account was signed in." } else { "Signed in." });
                let permit = Permit::of_admitted(cx, &person.admitted);
                result
                    .keep(
                        cx,
                        &mut tx,
                        provider,
                        (&permit, Some((&person.admitted, Some(&person)))),
                        trace,
                    )
                    .await?;
                // The provider may have changed the account's names, which the door is about to give out.
                progress::conclude(cx, tx, person, carrier).await
            }
            Ruling::Halfway(tx, halfway) if !halfway.can_go_on(carrier) => {
                Err(halfway.refuse(cx, tx).await)
            }
            Ruling::Halfway(mut tx, halfway) => {
                let (challenge, until) = halfway.challenge(cx, &mut tx).await?;
                result.wait_for_code(cx, &mut tx, provider, (&challenge, until), trace).await?;
                tx.commit().await?;
                Ok(Progress::Waiting(challenge))
            }
        }
    }

    /// Holds the account of whoever began the flow, if the identity may be linked to it.
    async fn permit_link(&mut self, tx: &mut Tx, result: &ProviderResult) -> Result<Permit, Stop> {
        self.trace.attempting("Linking the identity");
        let starter = self.hold_starter(tx).await?;
        let permit = Permit::of_holder(self.cx, tx, &starter).await.map_err(|error| match error {
            ProofError::SignInAgain => Stop::from(Reason::DeadState.because(
                "The session that began the flow is too old, or has not shown the account's second factor.",
                "Sign in again, and then start again.",
            )),
            ProofError::Fault(fault) => fault.into(),
        })?;
        linking::check_linkable(self.cx, tx, self.provider, &result.person, permit.account())
            .await?;
        Ok(permit)
    }

    async fn ask(
        mut self,
        mut tx: Tx,
        result: ProviderResult,
        flow: &Flow,
    ) -> Result<Outcome, Stop> {
        self.permit_link(&mut tx, &result).await?;
        self.trace
            .step("The trip did not begin on an app domain, so the person is asked to confirm.");
        self.trace.attempting("Waiting for the person to confirm the link");
        self.trace.save(self.cx, &mut tx).await?;
        let token =
            Unconfirmed::store(self.cx, &mut tx, (self.provider, flow), result, self.trace).await?;
        tx.commit().await?;
        Ok(Outcome::NeedsConfirmation(token))
    }

    pub async fn link(mut self, mut tx: Tx, result: ProviderResult) -> Result<Outcome, Stop> {
        let permit = self.permit_link(&mut tx, &result).await?;
        let account = permit.account();
        self.trace.step("Linked.");
        result.keep(self.cx, &mut tx, self.provider, (&permit, None), self.trace).await?;
        let linked = ways_in::linked(self.cx, &mut tx, account).await?.identities;
        let identity = linked.into_iter().find(|identity| identity.provider == self.provider.id);
        let identity =
            identity.ok_or_else(|| Fault::Internal("a new link is missing".to_owned()))?;
        tx.commit().await?;
        Ok(Outcome::Linked(Box::new(identity)))
    }

    pub async fn connect(mut self, fetched: Contents) -> Result<Outcome, Stop> {
        let mut tx = self.cx.write().await?;
        let account = self.hold_starter(&mut tx).await?.account().id;
        let access_token = fetched.access_token.as_str().into();
        tokens::keep(self.cx, &mut tx, account, self.provider.id, fetched).await?;
        self.trace.step("The tokens were stored.");
        succeed(self.cx, &mut tx, self.provider, account, self.trace).await?;
        tx.commit().await?;
        Ok(Outcome::Connected(access_token))
    }

    async fn hold_starter(&mut self, tx: &mut Tx) -> Result<SignedIn, Stop> {
        let held = match &self.starter {
            Some(starter) => sessions::hold(self.cx, tx, starter).await?,
            None => None,
        };
        self.trace.account = held.as_ref().map(|person| person.account().id);
        Ok(held.ok_or_else(|| {
            Reason::DeadState
                .because("The session that began the flow has ended.", "Sign in and start again.")
        })?)
    }
}
