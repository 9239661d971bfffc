//! The right to change one account, whose row the transaction holds. Each way to make one is a check.

use super::ChangeError;
use crate::access::gate::Admitted;
use crate::access::sessions::{FullProof, ProofError, SignedIn};
use crate::directory::accounts::AdminRole;
use crate::directory::accounts::{self, Account};
use crate::directory::organizations::domains::Reach;
use crate::directory::providers::Provider;
use crate::platform::audit::{Action, Actor, Event};
use crate::platform::ids::{AccountId, ProviderId};
use crate::platform::outbox::Notice;
use crate::platform::store::Tx;
use crate::{Admin, Context, Fault, Permission, Source};

pub(crate) struct Permit {
    pub(super) cx: Context,
    /// As it was when the permit was made.
    pub(super) account: Account,
    /// Who makes the change. `Person` is the account's holder, who may not remove their last way
    /// in.
    pub(super) source: Source,
    /// The session in which the holder asked.
    pub(super) session: Option<SignedIn>,
    actor: Actor,
}

/// Admins change their own ways in under the same rule as everyone else.
pub(crate) fn check_own_proof(admin: &Admin, account: AccountId) -> Result<(), ChangeError> {
    if admin.stale_for == Some(account) { Err(ChangeError::OwnSignInTooOld) } else { Ok(()) }
}

impl Permit {
    fn own(cx: &Context, account: Account, session: Option<SignedIn>) -> Self {
        Self {
            cx: cx.clone(),
            actor: Actor::Account(account.id),
            account,
            source: Source::Person,
            session,
        }
    }

    fn on_behalf(cx: &Context, account: Account, actor: Actor, source: Source) -> Self {
        Self { cx: cx.clone(), account, source, session: None, actor }
    }

    pub async fn of_holder(
        cx: &Context,
        tx: &mut Tx,
        person: &SignedIn,
    ) -> Result<Self, ProofError> {
        let proof = FullProof::hold(cx, tx, person).await?;
        Ok(Self::own(cx, proof.account().clone(), Some(proof.person().clone())))
    }

    /// For someone whose fresh proof the gate has judged in this transaction.
    pub fn of_admitted(cx: &Context, admitted: &Admitted) -> Self {
        Self::own(cx, admitted.account().clone(), None)
    }

    /// For what the provider has said of someone whom it has just signed in.
    pub fn of_provider(cx: &Context, admitted: &Admitted, provider: ProviderId) -> Self {
        Self { source: Source::Provider(provider), ..Self::of_admitted(cx, admitted) }
    }

    /// For someone whose sign-in is under way, and has come far enough for the change.
    pub fn of_claimant(cx: &Context, held: Account) -> Self {
        Self::own(cx, held, None)
    }

    /// For the holder's session when the change has a proof of its own, such as a mailed link, or
    /// for their OAuth token. Neither has to be recent.
    pub async fn of_bearer(
        cx: &Context,
        tx: &mut Tx,
        bearer: &Admitted,
    ) -> Result<Self, ChangeError> {
        let account = accounts::store::hold(tx, bearer.account().id).await?;
        let account = account.filter(|it| !it.archived).ok_or(ChangeError::NoAccount)?;
        match bearer.is_full_proof(tx).await? {
            true => Ok(Self::own(cx, account, None)),
            false => Err(ChangeError::SignInAgain),
        }
    }

    /// The account may be an archived one.
    pub async fn of_admin(admin: &Admin, tx: &mut Tx, id: AccountId) -> Result<Self, ChangeError> {
        let account = accounts::store::hold(tx, id).await?.ok_or(ChangeError::NoAccount)?;
        match admin.lacks_for(account.role) {
            None => Ok(Self::on_behalf(&admin.cx, account, admin.actor(), Source::Admin)),
            Some(permission) => Err(ChangeError::Forbidden(permission)),
        }
    }

    pub async fn of_scim(admin: &Admin, tx: &mut Tx, id: AccountId) -> Result<Self, ChangeError> {
        Ok(Self { source: Source::Scim, ..Self::of_admin(admin, tx, id).await? })
    }

    /// For an organization's directory, and an account that it has made.
    pub fn of_directory(admin: &Admin, reach: &Reach, held: &Account) -> Option<Self> {
        let permit = || Self::on_behalf(&admin.cx, held.clone(), admin.actor(), Source::Scim);
        (admin.organization == Some(reach.organization) && reach.has(held)).then(permit)
    }

    /// For what an LDAP directory says of an account that is linked to it, and that it may open.
    /// An organization's needs its `reach`.
    pub fn of_ldap(
        cx: &Context,
        (provider, reach): (&Provider, Option<&Reach>),
        held: &Account,
    ) -> Option<Self> {
        let permit =
            || Self::on_behalf(cx, held.clone(), Actor::System, Source::Provider(provider.id));
        let may_open = match provider.organization {
            Some(_) => reach.is_some_and(|it| it.has(held)),
            None => held.role != AdminRole::Owner || provider.vouched_by_owner,
        };
        may_open.then(permit)
    }

    /// For locking only. It reaches every role: people who leave must lose their access, admins above all.
    pub fn to_deactivate(admin: &Admin, held: &Account) -> Result<Self, ChangeError> {
        match admin.may(Permission::Provision) {
            true => Ok(Self::on_behalf(&admin.cx, held.clone(), admin.actor(), Source::Scim)),
            false => Err(ChangeError::Forbidden(Permission::Provision)),
        }
    }

    pub fn account(&self) -> &Account {
        &self.account
    }

    pub(super) fn is_holders(&self) -> bool {
        self.source == Source::Person
    }

    pub(super) fn event(&self, action: Action) -> Event {
        Event::new(action, self.actor.clone()).about(self.account.id)
    }

    pub(super) async fn record(&self, tx: &mut Tx, action: Action) -> Result<(), Fault> {
        self.event(action).record(&self.cx, tx).await
    }

    pub(super) async fn tell(&self, tx: &mut Tx, notice: Notice) -> Result<(), Fault> {
        accounts::notify(&self.cx, tx, &self.account, notice).await
    }
}
