//! The one gate. Sessions and tokens are made only from an [`Admitted`], and only this file
//! can make one.

pub(crate) mod actions;
mod assurance;
pub(crate) mod email_code;
mod halfway;
pub(crate) mod issued;
mod methods;
mod organization;
mod password;
mod proof;
mod refusal;
pub(crate) mod throttle;
pub(crate) mod tickets;
pub mod ways_in;

pub use self::assurance::Assurance;
pub use self::halfway::Need;
pub(crate) use self::halfway::{Actions, Halfway};
pub(crate) use self::methods::{FirstFactor, Methods};
pub(crate) use self::organization::Unmet;
pub(crate) use self::password::CheckedPassword;
pub use self::password::Credentials;
pub(crate) use self::proof::Proof;
pub use self::proof::Second;
use self::proof::{Claim, Verifier};
pub use self::refusal::{Refusal, SignInError};
use self::throttle::Throttle;
use self::tickets::PendingChanges;
use crate::Rejection;
use crate::access::activity;
use crate::directory::accounts::{self, Account, AdminRole};
use crate::directory::organizations::members::Membership;
use crate::directory::providers::{self, Terms};
use crate::directory::{devices, factors};
use crate::platform::audit::{Action, Actor, Event};
use crate::platform::clock::Timestamp;
use crate::platform::ids::OrganizationId;
use crate::platform::ids::ProviderId;
use crate::platform::mail;
use crate::platform::stats::{self, Tally};
use crate::platform::store::{Db, Tx};
use crate::platform::tenant::{Method, RequiredAction};
use crate::{Context, Fault, Secret};

/// An account that may be let in right now.
#[derive(Clone, Debug)]
pub struct Admitted {
    account: Account,
    methods: Methods,
    since: Timestamp,
    /// The organization whose provider they came through.
    through: Option<OrganizationId>,
    /// The organization that they act in, and whose policy they meet.
    membership: Option<Box<Membership>>,
}

impl Admitted {
    /// When the person signed in.
    pub fn since(&self) -> Timestamp {
        self.since
    }

    /// A session from before a second factor was added may belong to the intruder that it was added
    /// against.
    pub(crate) async fn has_shown_present_factor(&self, db: &mut Db) -> Result<bool, Fault> {
        Ok(self.methods.has_present_factor() || !factors::of(db, self.account.id).await?.any())
    }

    /// Whether this sign-in is strong enough to change the account's ways in, however old it is.
    pub(crate) async fn is_full_proof(&self, db: &mut Db) -> Result<bool, Fault> {
        Ok(self.has_shown_present_factor(db).await? && self.speaks_for_account(db).await?)
    }

    pub(crate) async fn reload(&mut self, db: &mut Db) -> Result<(), Fault> {
        if let Some(account) = accounts::store::find(db, self.account.id).await? {
            self.account = account;
        }
        Ok(())
    }

    pub fn account(&self) -> &Account {
        &self.account
    }

    pub fn methods(&self) -> &Methods {
        &self.methods
    }
}

/// The gate's decision, with its transaction, which is not committed yet.
pub(crate) enum Ruling {
    Admitted(Tx, Admitted, PendingChanges),
    Halfway(Tx, Halfway),
}

/// Judges a fresh proof. A refusal is counted, audited and committed.
pub(crate) async fn rule(
    cx: &Context,
    mut tx: Tx,
    proof: &Proof,
    second: &Second,
    owed: Actions,
) -> Result<Ruling, SignInError> {
    let mut verifier = Verifier { cx, tx: &mut tx, claimed: None, method: proof.method() };
    let verdict = judge(&mut verifier, proof, second, owed).await;
    let refused = Event::new(Action::Signin, Actor::Stranger).about(verifier.claimed);
    let method = verifier.method;
    match verdict {
        Ok(Judgement::Admitted(admitted, pending_changes)) => {
            let account = &admitted.account;
            accounts::store::note_sign_in(cx, &mut tx, account.id).await?;
            tickets::void_mailed(&mut tx, account.id).await?;
            // Whoever was invited has come in another way.
            if account.last_login_at.is_none()
                && !account.has_password()
                && !pending_changes.recovers
            {
                tickets::void(&mut tx, account.id, Some(tickets::Purpose::Recovery)).await?;
            }
            activity::count(cx, &mut tx, account).await?;
            stats::count(
                cx,
                &mut tx,
                Tally::SignedIn(admitted.methods.switch().unwrap_or(Method::Email)),
            )
            .await?;
            let mut methods = admitted.methods.to_string();
            // The new password that `amr` names was chosen through the link.
            if pending_changes.recovers {
                methods = methods.replacen("pwd", "recovery", 1);
            }
            Event::own(Action::Signin, account.id).detail(methods).record(cx, &mut tx).await?;
            Ok(Ruling::Admitted(tx, admitted, pending_changes))
        }
        Ok(Judgement::Halfway(halfway)) => Ok(Ruling::Halfway(tx, halfway)),
        // Leaves no row, so that hammering a blocked door does not grow the database.
        Err(error @ (SignInError::Refused(Refusal::Throttled { .. }) | SignInError::Fault(_))) => {
            Err(error)
        }
        Err(SignInError::Refused(refusal)) => {
            // A provider's refusals are counted with its other failures.
            if let Some(method) = method.filter(|method| *method != Method::Providers) {
                stats::count(cx, &mut tx, Tally::Refused(method)).await?;
            }
            refused.failed(refusal.into()).record(cx, &mut tx).await?;
            tx.commit().await?;
            Err(refusal.into())
        }
    }
}

enum Judgement {
    Admitted(Admitted, PendingChanges),
    Halfway(Halfway),
}

/// In this order, so that only someone with the first factor learns the account's state.
async fn judge(
    verifier: &mut Verifier<'_>,
    proof: &Proof,
    second: &Second,
    owed: Actions,
) -> Result<Judgement, SignInError> {
    let cx = verifier.cx;
    let Claim { account, mut methods, pending_changes } = verifier.first(proof).await?;
    verifier.method = methods.switch();
    if !is_switched_on(cx, &account, &methods) {
        return Err(Refusal::MethodOff.into());
    }
    let may_renew = account.may_renew_password(cx.now()) || pending_changes.recovers;
    match check_standing(cx, &account, &methods) {
        Err(Refusal::PasswordExpired) if may_renew => {
            return Ok(Judgement::Halfway(Halfway { account, methods, need: Need::NewPassword }));
        }
        other => other?,
    }
    let action = actions::next(cx, &account, &pending_changes);
    // Before the second step, so that a sign-in which cannot succeed costs no recovery code.
    if action == Some(RequiredAction::VerifyEmail) && !mail::is_available(cx) {
        return Err(Refusal::VerificationRequired.into());
    }
    if let (Some(action), Actions::Refuse) = (action, owed) {
        return Ok(Judgement::Halfway(Halfway { account, methods, need: Need::Action(action) }));
    }
    let mut must_enrol = false;
    if !methods.has_second_factor() {
        let is_enrolled = factors::of(verifier.tx, account.id).await?.any();
        match (is_enrolled, second) {
            (true, Second::Device(cookie))
                if !pending_changes.changes_password()
                    && action.is_none()
                    && devices::is_trusted(cx, verifier.tx, &account, cookie).await? =>
            {
                methods = methods.on_trusted_device();
            }
            (true, Second::None | Second::Device(_)) => {
                return Ok(Judgement::Halfway(Halfway {
                    account,
                    methods,
                    need: Need::SecondStep,
                }));
            }
            (true, given) => methods = methods.with(verifier.second(&account, given).await?),
            (false, _) => must_enrol = needs_second_factor(cx, &account),
        }
    }

    // Enrolment comes last, since its recovery codes are shown once the person is signed in.
    if let Some(need) = action.map(Need::Action).or(must_enrol.then_some(Need::Enrolment)) {
        return Ok(Judgement::Halfway(Halfway { account, methods, need }));
    }
    // Last, so that a mistyped code does not cost the person their link.
    if let Some(token) = proof.token()
        && !tickets::consume(verifier.tx, token).await?
    {
        return Err(Refusal::DeadTicket.into());
    }
    let terms = terms_of(verifier.tx, &methods).await?;
    let admitted = admit_under(cx, terms, account, methods, cx.now())?;
    Ok(Judgement::Admitted(admitted, pending_changes))
}

/// For doors that take everything in one request. `otp` is empty if none was given. The
/// transaction comes back only with an admission.
pub(crate) async fn admit(
    cx: &Context,
    tx: Tx,
    proof: Proof,
    otp: &Secret,
) -> Result<(Tx, Admitted), SignInError> {
    match rule(cx, tx, &proof, &Second::code(otp), Actions::Refuse).await? {
        Ruling::Admitted(tx, admitted, _) => Ok((tx, admitted)),
        Ruling::Halfway(tx, halfway) => Err(halfway.refuse(cx, tx).await),
    }
}

/// Judges a sign-in from `since` against today's account, rules and provider. The provider is read
/// from the store, so that what ends with it ends at once on every node.
pub(crate) async fn readmit(
    cx: &Context,
    db: &mut Db,
    account: Account,
    methods: Methods,
    since: Timestamp,
) -> Result<Admitted, Rejection<Refusal>> {
    let terms = terms_of(db, &methods).await?;
    readmit_under(cx, terms, account, methods, since).map_err(Rejection::Refused)
}

async fn terms_of(db: &mut Db, methods: &Methods) -> Result<Option<Terms>, Fault> {
    match methods.provider_id() {
        Some(id) => providers::terms(db, id).await,
        None => Ok(None),
    }
}

/// `terms` are those of the sign-in's provider, if it had one and that still exists.
pub(crate) fn readmit_under(
    cx: &Context,
    terms: Option<Terms>,
    account: Account,
    methods: Methods,
    since: Timestamp,
) -> Result<Admitted, Refusal> {
    let admitted = admit_under(cx, terms, account, methods, since)?;
    let action = actions::owed(cx, &admitted.account).next();
    action.map_or(Ok(admitted), |action| Err(action.into()))
}

/// Leaves the required actions to the caller.
fn admit_under(
    cx: &Context,
    terms: Option<Terms>,
    account: Account,
    mut methods: Methods,
    since: Timestamp,
) -> Result<Admitted, Refusal> {
    check_standing(cx, &account, &methods)?;
    let mut through = None;
    if let Some(provider) = methods.provider() {
        let terms = terms.filter(|terms| terms.signs_in).ok_or(Refusal::ProviderGone)?;
        // An owner's approval of the provider does not cover sign-ins from before it.
        if account.role == AdminRole::Owner && !(provider.was_vouched && terms.vouched_by_owner) {
            return Err(Refusal::ProviderGone);
        }
        if terms.reach.as_ref().is_some_and(|reach| !reach.has(&account)) {
            return Err(Refusal::ProviderGone);
        }
        through = terms.reach.map(|reach| reach.organization);
        if terms.max_session.is_some_and(|longest| cx.now().since(since) >= longest) {
            return Err(Refusal::SignInTooOld);
        }
        if !terms.trust_second_factor {
            methods = methods.without_providers_word();
        }
    }
    let has_skipped_step = methods.has_second_step() && !methods.has_second_factor();
    let is_short = match has_skipped_step {
        true => !devices::may_be_trusted(cx, &account),
        false => needs_second_factor(cx, &account) && !methods.has_second_step(),
    };
    match is_short {
        true => Err(Refusal::SecondFactorRequired),
        false => Ok(Admitted { account, methods, since, through, membership: None }),
    }
}

pub(crate) fn check_standing(
    cx: &Context,
    account: &Account,
    methods: &Methods,
) -> Result<(), Refusal> {
    if account.archived {
        Err(Refusal::Archived)
    } else if account.locked {
        Err(Refusal::Locked)
    } else if needs_other_provider(cx, account, methods.provider_id()) {
        Err(Refusal::SsoRequired)
    } else if needs_new_password(cx, account) {
        Err(Refusal::PasswordExpired)
    } else {
        Ok(())
    }
}

/// Whether required SSO shuts this provider out, or with `None` every way but a provider. Owners
/// are exempt, so that they can repair the provider.
pub(crate) fn needs_other_provider(
    cx: &Context,
    account: &Account,
    provider: Option<ProviderId>,
) -> bool {
    account.role != AdminRole::Owner
        && cx.tenant.required_sso.bars(&account.username, account.email.as_deref(), provider)
}

pub(crate) fn needs_second_factor(cx: &Context, account: &Account) -> bool {
    cx.tenant.rules.require_second_factor || account.require_second_factor
}

/// Nobody is asked to replace a password that they do not have or may not use.
pub(crate) fn needs_new_password(cx: &Context, account: &Account) -> bool {
    account.password_expired
        && (account.has_password() || account.reset_only)
        && takes_password(cx, account)
        && !needs_other_provider(cx, account, None)
}

/// An owner's password always works, so that no setting shuts everyone out.
pub fn takes_password(cx: &Context, account: &Account) -> bool {
    cx.tenant.rules.allow(Method::Password) || account.role == AdminRole::Owner
}

fn is_switched_on(cx: &Context, account: &Account, methods: &Methods) -> bool {
    match methods.switch() {
        Some(Method::Password) => takes_password(cx, account),
        Some(method) => cx.tenant.rules.allow(method),
        None => true,
    }
}

/// The gate locks the caller's IP address and then the account. A use case that holds the account
/// before it comes to the gate calls this first, or the two could wait for each other.
pub(crate) async fn hold_caller(cx: &Context, tx: &mut Tx) -> Result<(), SignInError> {
    Throttle::on_ip(cx).hold(tx).await
}
