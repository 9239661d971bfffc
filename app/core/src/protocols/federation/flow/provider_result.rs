//! What a sign-in through a provider has to store. It is stored only together with the session, so
//! for an account with a second factor it waits for the code.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::{Signup, state};
use crate::access::changes::{self, Permit};
use crate::access::gate::Admitted;
use crate::access::gate::{Refusal, SignInError};
use crate::access::sessions::{self, SignedIn};
use crate::directory::accounts::Profile;
use crate::directory::groups::mirrored::{self, Original};
use crate::directory::identities::{Asserted, GivenName};
use crate::directory::providers::{self, Provider};
use crate::directory::{attributes, groups, roles};
use crate::platform::audit::{Action, Event};
use crate::platform::clock::Timestamp;
use crate::platform::ids::{AccountId, ProviderId};
use crate::platform::store::Tx;
use crate::protocols::failure::Stop;
use crate::protocols::federation::linking;
use crate::protocols::federation::organization;
use crate::protocols::federation::tokens::{self, Contents};
use crate::protocols::federation::trace::Trace;
use crate::protocols::federation::upstream::Person;
use crate::{Context, Fault, Secret};

#[derive(Serialize, Deserialize)]
pub(super) struct ProviderResult {
    pub person: Person,
    /// Only at the door that keeps a provider's tokens.
    pub tokens: Option<Contents>,
    /// Only of a directory.
    #[serde(default)]
    pub groups: Vec<Original>,
}

/// A result whose person has yet to give their code.
#[derive(Serialize, Deserialize)]
pub(crate) struct Waiting {
    provider: ProviderId,
    server: String,
    #[serde(rename = "arrival")]
    result: ProviderResult,
    trace: Trace,
}

impl Person {
    pub(crate) fn asserted(&self, provider: &Provider, is_used: bool) -> Asserted {
        let person = self;
        let parts = [&person.first_name, &person.last_name].into_iter().flatten().cloned();
        let whole = parts.reduce(|first, last| format!("{first} {last}"));
        let Profile { first_name, last_name, .. } = linking::profile_of(&provider.config, person);
        Asserted {
            given_name: GivenName { first_name, last_name },
            subject: person.subject.clone(),
            email: person.email.clone(),
            verified: person.email_verified == Some(true),
            name: person.name.clone().or(whole).or(person.username.clone()),
            picture: person.picture.clone(),
            username: person.username.clone().filter(|_| provider.config.ldap().is_some()),
            is_used,
        }
    }
}

impl ProviderResult {
    /// `entered` is the sign-in and its session, unless it only makes a link. The password grant has no session.
    pub async fn keep(
        &self,
        cx: &Context,
        tx: &mut Tx,
        provider: &Provider,
        (permit, entered): (&Permit, Option<(&Admitted, Option<&SignedIn>)>),
        trace: &mut Trace,
    ) -> Result<(), Fault> {
        let person = &self.person;
        let account = permit.account().id;
        let (asserted, session) = (
            person.asserted(provider, entered.is_some()),
            entered.and_then(|(_, session)| session),
        );
        if let Some(entered) = entered {
            changes::follow(cx, tx, entered, (provider, &asserted)).await?;
        }
        changes::link(permit, tx, (provider, &asserted), false).await?;
        self.follow_mappings(cx, tx, provider, account, trace).await?;
        organization::follow(cx, tx, provider, (permit.account(), person)).await?;
        if let Some((upstream, ours)) = person.session.as_ref().zip(session) {
            upstream.attach(tx, ours.session).await?;
        }
        if let Some((end, ours)) = person.session_ends_at.zip(session) {
            sessions::end_by(tx, ours.session, end).await?;
        }
        if let Some(fetched) = &self.tokens {
            tokens::keep(cx, tx, account, provider.id, fetched.clone()).await?;
        }
        succeed(cx, tx, provider, account, trace).await
    }

    async fn follow_mappings(
        &self,
        cx: &Context,
        tx: &mut Tx,
        provider @ Provider { id, config, .. }: &Provider,
        account: AccountId,
        trace: &mut Trace,
    ) -> Result<(), Fault> {
        let link = (account, *id);
        if let Some(theirs) = &self.person.groups {
            if config.ldap().is_some() {
                let mut ours = HashSet::new();
                for original in &self.groups {
                    ours.extend(mirrored::ids_for(cx, tx, provider, original).await?);
                }
                mirrored::set_memberships(cx, tx, link, &ours).await?;
            } else if !config.group_mapping.is_empty() {
                let ours =
                    groups::follow(cx, tx, link, &config.group_mapping, theirs).await?.join(", ");
                trace.step(format!(
                    "Of {} groups at the provider, these are mapped: {ours}.",
                    theirs.len()
                ));
            }
            if !config.role_mapping.is_empty() {
                let ours = roles::members::follow(tx, link, &config.role_mapping, theirs)
                    .await?
                    .join(", ");
                trace.step(format!("The provider's groups give these roles: {ours}."));
            }
        }
        // The mapping may have changed while the person was asked for their code.
        let mut sent = self.person.attributes.clone();
        sent.retain(|name, _| config.attributes.contains_key(name));
        for name in attributes::follow(cx, tx, link, &sent).await? {
            trace.step(format!("What the provider sent for the attribute {name} does not fit its type, and is not kept."));
        }
        Ok(())
    }

    pub async fn wait_for_code(
        self,
        cx: &Context,
        tx: &mut Tx,
        provider: &Provider,
        (challenge, until): (&Secret, Timestamp),
        trace: &mut Trace,
    ) -> Result<(), Fault> {
        trace.step("The person is asked for their second factor, or for a required action.");
        trace.attempting("Waiting for the second step");
        trace.save(cx, tx).await?;
        let waiting = Waiting {
            provider: provider.id,
            server: provider.server(),
            result: self,
            trace: trace.clone(),
        };
        state::insert(cx, tx, challenge, &waiting, until).await
    }
}

impl Waiting {
    pub async fn for_challenge(
        cx: &Context,
        tx: &mut Tx,
        challenge: &Secret,
    ) -> Result<Option<Self>, Fault> {
        state::find_in(cx, tx, challenge).await
    }

    /// Judges the identity again, since its link or its provider may have gone in the meantime.
    pub async fn conclude(
        mut self,
        cx: &Context,
        tx: &mut Tx,
        person: &SignedIn,
    ) -> Result<(), SignInError> {
        let provider = providers::find(tx, self.provider).await?;
        let provider = provider
            .filter(|it| it.signs_people_in() && it.server() == self.server)
            .ok_or(Refusal::DeadTicket)?;
        let account = person.account().id;
        let mut scratch = self.trace.clone();
        match linking::account_for(
            cx,
            tx,
            &provider,
            &self.result.person,
            Signup::Never,
            &mut scratch,
        )
        .await
        {
            Ok((again, _)) if again == account => {}
            Err(Stop::Fault(fault)) => return Err(fault.into()),
            _ => return Err(Refusal::DeadTicket.into()),
        }
        self.trace.step("Signed in after the last step.");
        let permit = Permit::of_admitted(cx, &person.admitted);
        Ok(self
            .result
            .keep(
                cx,
                tx,
                &provider,
                (&permit, Some((&person.admitted, Some(person)))),
                &mut self.trace,
            )
            .await?)
    }
}

pub(super) async fn succeed(
    cx: &Context,
    tx: &mut Tx,
    provider: &Provider,
    account: AccountId,
    trace: &mut Trace,
) -> Result<(), Fault> {
    trace.account = Some(account);
    trace.succeed();
    trace.save(cx, tx).await?;
    let detail = format!("{}, reference {}", provider.describe(), trace.reference);
    Event::own(Action::SsoLoginSuccess, account)
        .within(provider.organization)
        .detail(detail)
        .record(cx, tx)
        .await
}
