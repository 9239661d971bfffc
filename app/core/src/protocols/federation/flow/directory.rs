//! What follows from a directory's word on a name and a password: a sign-in, a link or an admin's test.
//! There is no trip, and from the linking policy on it goes as for any other provider.

use super::provider_result::ProviderResult;
use super::rehearsal;
use super::settle::Settlement;
use super::{EntryPoint, Signup};
use crate::access::changes::{self, Permit};
use crate::access::gate::{
    self, Actions, Admitted, CheckedPassword, Credentials, Proof, Refusal, Ruling, Second,
    SignInError,
};
use crate::access::sessions::{Carrier, FullProof};
use crate::access::signin::Progress;
use crate::directory::accounts::{self, Account};
use crate::directory::identities;
use crate::directory::providers::{self, Provider, home_realm};
use crate::platform::ids::ProviderId;
use crate::platform::policy::Limit;
use crate::platform::store::Tx;
use crate::platform::{limits, names};
use crate::protocols::failure::Stop;
use crate::protocols::federation::ldap::lookup::{Lookup, Miss};
use crate::protocols::federation::ldap::{Directory, Member, survey};
use crate::protocols::federation::trace::{Kind, Trace};
use crate::protocols::federation::{Failure, Reason, SsoError, linking};
use crate::{Admin, AdminError, Context, Fault, Secret, Source};

/// A directory has accepted the password.
pub(crate) struct Accepted {
    provider: Provider,
    result: ProviderResult,
    trace: Trace,
}

pub(crate) enum Answer {
    Accepted(Box<Accepted>),
    /// It has no such name, or did not get to try the password.
    Untried,
    Refused,
    Down(Fault),
}

/// Anyone can cause such a trace, so there is a limit on them.
async fn keep_failure(cx: &Context, trace: &mut Trace, failure: &Failure) -> Result<(), Fault> {
    trace.note(failure);
    if limits::spend(cx, Limit::Diagnoses).is_ok() { trace.save_alone(cx).await } else { Ok(()) }
}

/// An account's user name here may differ from its name there.
async fn find(
    lookup: &mut Lookup<'_>,
    typed: &str,
    linked: Option<(String, String)>,
    trace: &mut Trace,
) -> Result<Member, Miss> {
    match (lookup.find(typed, trace).await, linked) {
        (Err(Miss::Unknown(failure)), Some((subject, name))) => {
            Some(lookup.find(&name, trace).await?)
                .filter(|it| it.person.subject == subject)
                .ok_or(Miss::Unknown(failure))
        }
        (outcome, _) => outcome,
    }
}

/// `named` is the account that has the typed name here. The guess is added to `checked`.
pub(crate) async fn ask(
    cx: &Context,
    provider: Provider,
    (credentials, named): (&Credentials, Option<&Account>),
    checked: &mut CheckedPassword,
) -> Result<Answer, SignInError> {
    let Ok(name) = names::storable(&credentials.name) else { return Ok(Answer::Untried) };
    let mut trace = Trace::start(cx, &provider.config.slug, EntryPoint::Page);
    let linked = match named {
        Some(account) => identities::at_directory(&mut cx.read(), provider.id, account.id).await?,
        None => None,
    };
    let directory = Directory::of(cx, &provider)?;
    let talk = async {
        let mut lookup = Lookup::begin(cx, &directory, &mut trace).await?;
        let mut member = find(&mut lookup, name, linked, &mut trace).await?;
        let throttled = async {
            let (mut db, subject) = (cx.read(), &member.person.subject);
            trace.account = identities::account_of(&mut db, provider.id, subject).await?;
            let account = match trace.account {
                Some(id) => accounts::store::find(&mut db, id).await?,
                None => None,
            };
            checked.note_entry(cx, subject, account.as_ref()).await
        };
        if let Err(error) = throttled.await {
            return Ok(Err(error));
        }
        let groups = lookup.admit(&mut member, Some(&credentials.password), &mut trace).await?;
        Ok(Ok(ProviderResult { person: member.person, tokens: None, groups }))
    };
    let (answer, failure) = match talk.await {
        Ok(result) => {
            return Ok(Answer::Accepted(Accepted { result: result?, provider, trace }.into()));
        }
        // Someone has mistyped the password of an account that has nothing to do with the directory.
        Err(Miss::Unknown(_)) if named.is_some_and(Account::has_password) => {
            return Ok(Answer::Untried);
        }
        Err(Miss::Unknown(failure)) => (Answer::Untried, failure),
        Err(Miss::Refused(failure)) => (Answer::Refused, failure),
        Err(Miss::Down(failure)) => {
            tracing::warn!(
                reference = trace.reference,
                provider = provider.config.slug,
                cause = failure.cause,
                "could not ask a directory"
            );
            (Answer::Down(Fault::DirectoryDown(trace.reference.clone())), failure)
        }
    };
    keep_failure(cx, &mut trace, &failure).await?;
    Ok(answer)
}

impl Accepted {
    fn settlement<'a>(&'a mut self, cx: &'a Context) -> (Settlement<'a>, &'a ProviderResult) {
        (
            Settlement { cx, provider: &self.provider, starter: None, trace: &mut self.trace },
            &self.result,
        )
    }

    /// Finds or creates the account, and puts it before the gate. True if it is new.
    async fn rule(
        &mut self,
        cx: &Context,
        checked: CheckedPassword,
        second: &Second,
        owed: Actions,
    ) -> Result<(Ruling, bool), SignInError> {
        let (mut settlement, result) = self.settlement(cx);
        let provider = settlement.provider;
        let found = async {
            settlement.trace.attempting(linking::RESTRICTIONS);
            linking::check_restrictions(&provider.config, &result.person)?;
            let mut tx = settlement.begin(&result.person.subject).await?;
            gate::hold_caller(cx, &mut tx).await.map_err(super::settle::refused)?;
            let found = settlement.account_for(&mut tx, result, Signup::IfAllowed).await?;
            clear_the_way(cx, &mut tx, provider, found.0).await?;
            Ok::<_, Stop>((tx, found))
        };
        let (tx, (account, is_new)) = match found.await {
            Ok(found) => found,
            Err(stop) => {
                return Err(match self.trace.clone().fail(cx, stop).await {
                    SsoError::Failed(failed) => match failed.reason {
                        Reason::Refused(refusal) => refusal.into(),
                        _ => Refusal::NotLinked.into(),
                    },
                    SsoError::Fault(fault) => fault.into(),
                });
            }
        };
        let proof = Proof::Directory(checked, account, provider.methods());
        Ok((gate::rule(cx, tx, &proof, second, owed).await?, is_new))
    }

    pub async fn sign_in(
        mut self,
        cx: &Context,
        checked: CheckedPassword,
        second: &Second,
        carrier: Carrier,
    ) -> Result<Progress, SignInError> {
        let (ruling, is_new) = self.rule(cx, checked, second, carrier.into()).await?;
        let Self { provider, result, mut trace } = self;
        Settlement { cx, provider: &provider, starter: None, trace: &mut trace }
            .enter(ruling, result, is_new, carrier)
            .await
    }

    /// For a door that starts no session.
    pub async fn admit(
        mut self,
        cx: &Context,
        checked: CheckedPassword,
    ) -> Result<(Tx, Admitted), SignInError> {
        let (ruling, _) = self.rule(cx, checked, &Second::None, Actions::Refuse).await?;
        let (mut tx, mut admitted) = match ruling {
            Ruling::Admitted(tx, admitted, _) => (tx, admitted),
            Ruling::Halfway(tx, halfway) => return Err(halfway.refuse(cx, tx).await),
        };
        let permit = Permit::of_admitted(cx, &admitted);
        self.result
            .keep(cx, &mut tx, &self.provider, (&permit, Some((&admitted, None))), &mut self.trace)
            .await?;
        admitted.reload(&mut tx).await?;
        Ok((tx, admitted))
    }
}

async fn clear_the_way(
    cx: &Context,
    tx: &mut Tx,
    provider: &Provider,
    id: crate::platform::ids::AccountId,
) -> Result<(), Fault> {
    let Some(account) = accounts::store::hold(tx, id).await? else { return Ok(()) };
    changes::waive_profile(&Permit::of_claimant(cx, account.clone()), tx).await?;
    // Someone who is enabled again need not wait for the next sync.
    let locked = Some(account).filter(|it| it.locked_by.contains(&Source::Provider(provider.id)));
    match locked.and_then(|it| Permit::of_ldap(cx, (provider, None), &it)) {
        Some(permit) => changes::unlock(&permit, tx).await,
        None => Ok(()),
    }
}

#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    #[error(transparent)]
    SignIn(#[from] SignInError),
    #[error(transparent)]
    Sso(#[from] SsoError),
}

/// One of the tenant's own directories that people can sign in through.
pub async fn linkable(cx: &Context, slug: &str) -> Result<Option<Provider>, Fault> {
    Ok(home_realm::directories(cx)
        .await?
        .into_iter()
        .find(|it| it.config.slug.eq_ignore_ascii_case(slug)))
}

/// Links the person's entry to the account that they have proved.
pub async fn link(
    proof: &FullProof,
    provider: Provider,
    credentials: &Credentials,
) -> Result<(), LinkError> {
    let cx = &proof.cx;
    limits::spend(cx, Limit::Requests).map_err(SsoError::from)?;
    let mut checked = CheckedPassword::unknown(&credentials.name);
    let Accepted { provider, result, mut trace } =
        match ask(cx, provider, (credentials, None), &mut checked).await? {
            Answer::Accepted(accepted) => *accepted,
            Answer::Down(fault) => return Err(SignInError::Fault(fault).into()),
            Answer::Untried | Answer::Refused => {
                checked.count_failure(cx).await?;
                return Err(SignInError::Refused(Refusal::WrongCredentials).into());
            }
        };
    let linked = async {
        linking::check_restrictions(&provider.config, &result.person)?;
        let settlement = Settlement {
            cx,
            provider: &provider,
            starter: Some(proof.person().clone()),
            trace: &mut trace,
        };
        let tx = settlement.begin(&result.person.subject).await?;
        settlement.link(tx, result).await
    };
    match linked.await {
        Ok(_) => Ok(()),
        Err(stop) => Err(trace.fail(cx, stop).await.into()),
    }
}

async fn rehearse(
    cx: &Context,
    provider: &Provider,
    (name, password): (&str, Option<&Secret>),
    trace: &mut Trace,
) -> Result<(), Stop> {
    let directory = Directory::of(cx, provider)?;
    if name.is_empty() {
        trace.survey = Some(survey::take(cx, &directory, trace).await?);
        return rehearsal::pass(cx, provider, trace).await;
    }
    let mut lookup = Lookup::begin(cx, &directory, trace).await.map_err(Miss::failure)?;
    let mut member = lookup.find(name, trace).await.map_err(Miss::failure)?;
    lookup.admit(&mut member, password, trace).await.map_err(Miss::failure)?;
    drop(lookup);
    rehearsal::conclude(cx, provider, &member.person, trace).await
}

/// With a name, it shows what that person's sign-in would do, and tries the password if there is one. Without,
/// it checks the servers and shows the first people and groups. Gives the reference of its trace.
pub async fn test(
    admin: &Admin,
    id: ProviderId,
    name: &str,
    password: Option<&Secret>,
) -> Result<String, AdminError> {
    let cx = &admin.cx;
    let provider = providers::by_id(cx, id).await?.filter(|it| it.config.ldap().is_some());
    let provider = provider.ok_or(AdminError::NotFound("directory"))?;
    let mut trace = Trace::of(cx, Kind::Test, &provider.config.slug);
    let reference = trace.reference.clone();
    if let Err(stop) = rehearse(cx, &provider, (name.trim(), password), &mut trace).await
        && let SsoError::Fault(fault) = trace.fail(cx, stop).await
    {
        return Err(fault.into());
    }
    if name.trim().is_empty() {
        rehearsal::note_last_test(cx, &provider, &reference).await?;
    }
    Ok(reference)
}
