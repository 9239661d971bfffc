//! Counts wrong guesses in the store, where every node sees them.
//!
//! Each password counter includes the caller's IP address, so nobody can lock out a person who is
//! somewhere else. It goes by the name as typed, so it behaves alike for names that do not exist.

use std::time::Duration;

use super::Refusal;
use super::SignInError;
use crate::directory::accounts::Account;
use crate::platform::audit::{Action, Actor, Event};
use crate::platform::clock::{MINUTE, Timestamp};
use crate::platform::ids::AccountId;
use crate::platform::names;
use crate::platform::policy::FailureLimits;
use crate::platform::store::{Db, Tx};
use crate::{Context, Fault, Secret};

const UNGUESSABLE_BYTES: usize = 32;

struct Counter {
    /// A fingerprint, because people do type passwords into the name field.
    key: Vec<u8>,
    /// A fingerprint of the name or the account alone, by which the counter can be lifted.
    about: Option<Vec<u8>>,
    /// Set on the counter of a whole network.
    network: Option<String>,
    limit: u32,
    forgiven_on_success: bool,
    /// Its failures are another counter's too, which has taken them off the network's.
    is_second: bool,
}

pub(super) struct Throttle {
    counters: Vec<Counter>,
    /// What all the counters have in common.
    subject: String,
    window: Duration,
    now: Timestamp,
}

impl Throttle {
    pub fn on_ip(cx: &Context) -> Self {
        // A success does not reset this counter, or a guesser could reset it by signing in to their
        // own account.
        let mut throttle =
            Self::new(cx, network(cx)).counting(cx, &[], |limits| limits.per_ip, false);
        throttle.counters.iter_mut().for_each(|counter| counter.network = Some(network(cx)));
        throttle
    }

    pub fn on_password(cx: &Context, name: &str) -> Self {
        // Each spelling of an email address counts against the same one.
        let key = names::keys(name).into_iter().min().unwrap_or_default();
        Self::on_ip(cx)
            .counting(cx, &[&key], |limits| limits.per_account_and_ip, true)
            .about(name_subject(cx, &key))
    }

    /// A directory's entry answers to many spellings, so its guesses are also counted under its `subject`.
    /// `name` is that of its account.
    pub fn and_entry(self, cx: &Context, subject: &str, name: &str) -> Self {
        let mut both = self
            .counting(cx, &["entry", subject], |limits| limits.per_account_and_ip, true)
            .about(name_subject(cx, &names::fold(name)));
        both.counters.last_mut().into_iter().for_each(|counter| counter.is_second = true);
        both
    }

    /// From any IP address, since a code is short. Only someone with the first factor gets this
    /// far.
    pub fn on_second_factor(cx: &Context, account: AccountId) -> Self {
        Self::new(cx, account.to_string())
            .counting(cx, &[], |limits| limits.per_account_and_ip, true)
            .about(account_subject(cx, account))
    }

    /// Likewise, for the code that verifies an email address.
    pub fn on_email_code(cx: &Context, account: AccountId) -> Self {
        Self::new(cx, account.to_string())
            .counting(cx, &["email code"], |limits| limits.per_account_and_ip, true)
            .about(account_subject(cx, account))
    }

    /// For the code of one request to sign in by mail, from any IP address.
    pub fn on_attempt(cx: &Context, attempt: &Secret) -> Self {
        let subject = format!("attempt {}", hex::encode(attempt.digest()));
        Self::new(cx, subject).counting(cx, &[], |limits| limits.per_account_and_ip, false)
    }

    fn new(cx: &Context, subject: String) -> Self {
        let window = cx.core.policy.failure_limits.map(|limits| limits.window).unwrap_or_default();
        Self { counters: Vec::new(), subject, window, now: cx.now() }
    }

    fn counting(
        mut self,
        cx: &Context,
        detail: &[&str],
        limit: fn(FailureLimits) -> u32,
        forgiven_on_success: bool,
    ) -> Self {
        if let Some(limits) = cx.core.policy.failure_limits {
            let key = cx.fingerprint("failures", &[&[self.subject.as_str()], detail].concat());
            self.counters.push(Counter {
                key,
                about: None,
                network: None,
                limit: limit(limits),
                forgiven_on_success,
                is_second: false,
            });
        }
        self
    }

    fn about(mut self, subject: Vec<u8>) -> Self {
        if let Some(counter) = self.counters.last_mut() {
            counter.about = Some(subject);
        }
        self
    }

    /// A counter that would last longer was begun before the clock was set back, and is void.
    fn latest_end(&self) -> Timestamp {
        self.now + self.window + MINUTE
    }

    pub async fn check(&self, db: &mut Db) -> Result<(), SignInError> {
        let mut blocked_until = None;
        for counter in &self.counters {
            let query = db.lookup(
                "SELECT expires_at FROM signin_failures
                 WHERE tenant_id = $1 AND counter = $2 AND failures >= $3 AND expires_at > $4 AND expires_at <= $5",
            );
            let query = query.bind(&counter.key).bind(&i64::from(counter.limit)).bind(&self.now);
            let query = query.bind(&self.latest_end());
            blocked_until = blocked_until.max(query.value::<Timestamp>("expires_at").await?);
        }
        match blocked_until {
            Some(until) => Err(Refusal::Throttled { retry_after: until.since(self.now) }.into()),
            None => Ok(()),
        }
    }

    /// Checks, and keeps the counts from changing until the transaction ends.
    pub async fn hold(&self, tx: &mut Tx) -> Result<(), SignInError> {
        if !self.counters.is_empty() {
            tx.exclude_others(&self.subject).await?;
        }
        self.check(tx).await
    }

    /// The window runs from the first failure; later ones do not extend it.
    pub async fn count_failure(&self, tx: &mut Tx) -> Result<(), Fault> {
        for counter in &self.counters {
            let query = tx.query(
                "INSERT INTO signin_failures AS old (tenant_id, counter, failures, expires_at, about, network)
                 VALUES ($1, $2, 1, $4, $5, $6)
                 ON CONFLICT (tenant_id, counter) DO UPDATE SET network = $6,
                     failures = CASE WHEN old.expires_at > $3 AND old.expires_at <= $7 THEN old.failures + 1 ELSE 1 END,
                     expires_at = CASE WHEN old.expires_at > $3 AND old.expires_at <= $7 THEN old.expires_at ELSE $4 END
                 RETURNING failures",
            );
            let query = query.bind(&counter.key).bind(&self.now).bind(&(self.now + self.window));
            let query = query.bind(&counter.about).bind(&counter.network).bind(&self.latest_end());
            let is_used_up = query.value("failures").await? == Some(i64::from(counter.limit));
            if let Some(network) = counter.network.clone().filter(|_| is_used_up) {
                tx.log_on_commit(move || {
                    tracing::warn!(network, "blocked an IP address after too many wrong guesses. The console's doctor can lift that");
                });
            }
        }
        Ok(())
    }

    /// What one person has mistyped then no longer counts against the others in their network.
    pub async fn forgive(&self, tx: &mut Tx) -> Result<(), Fault> {
        let network = self.counters.iter().find(|counter| counter.network.is_some());
        for counter in self.counters.iter().filter(|counter| counter.forgiven_on_success) {
            let query = tx.query(
                "DELETE FROM signin_failures WHERE tenant_id = $1 AND counter = $2 RETURNING failures, expires_at",
            );
            let (Some(own), Some(network)) = (
                query.bind(&counter.key).optional().await?,
                network.filter(|_| !counter.is_second),
            ) else {
                continue;
            };
            // Failures from before the network's window were not counted in it.
            let query = tx.query(
                "UPDATE signin_failures SET failures = failures - $3
                 WHERE tenant_id = $1 AND counter = $2 AND failures >= $3 AND expires_at <= $4",
            );
            let query = query.bind(&network.key).bind(&own.get::<i64>("failures")?);
            query.bind(&own.get::<Timestamp>("expires_at")?).execute().await?;
        }
        Ok(())
    }
}

fn name_subject(cx: &Context, key: &str) -> Vec<u8> {
    cx.fingerprint("failures of a name", &[key])
}

fn account_subject(cx: &Context, account: AccountId) -> Vec<u8> {
    cx.fingerprint("failures of an account", &[&account.to_string()])
}

fn name_subjects(cx: &Context, account: &Account) -> Vec<Vec<u8>> {
    let names = [&account.username].into_iter().chain(&account.email);
    names.flat_map(|name| names::keys(name)).map(|key| name_subject(cx, &key)).collect()
}

fn all_subjects(cx: &Context, account: &Account) -> Vec<Vec<u8>> {
    [name_subjects(cx, account), vec![account_subject(cx, account.id)]].concat()
}

/// Whether wrong passwords from some IP address, or wrong codes, make the account wait.
pub(crate) async fn holds_back(cx: &Context, account: &Account) -> Result<bool, Fault> {
    let Some(limits) = cx.core.policy.failure_limits else { return Ok(false) };
    let mut db = cx.read();
    for subject in all_subjects(cx, account) {
        let query = db.query(
            "SELECT 1 FROM signin_failures
             WHERE tenant_id = $1 AND about = $2 AND failures >= $3 AND expires_at > $4 LIMIT 1",
        );
        let query = query.bind(&subject).bind(&i64::from(limits.per_account_and_ip));
        if query.bind(&cx.now()).optional().await?.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Guesses at an old password say nothing about a new one.
pub(crate) async fn lift_passwords(
    cx: &Context,
    tx: &mut Tx,
    account: &Account,
) -> Result<(), Fault> {
    lift(tx, &name_subjects(cx, account)).await
}

pub(crate) async fn lift_all(cx: &Context, tx: &mut Tx, account: &Account) -> Result<(), Fault> {
    lift(tx, &all_subjects(cx, account)).await
}

async fn lift(tx: &mut Tx, subjects: &[Vec<u8>]) -> Result<(), Fault> {
    let sql = "DELETE FROM signin_failures WHERE tenant_id = $1 AND about IN ({list})";
    tx.among(sql, subjects).await.map(drop)
}

/// Limits guesses at a secret that a server sends with every call. It has a counter of its own,
/// so that people's typing at the same IP address cannot shut the server out.
pub(crate) async fn on_shared_secret(
    cx: &Context,
    name: &str,
    given: &str,
    is_right: bool,
) -> Result<(), Fault> {
    // A secret this long cannot be guessed, so other failures from the same IP address need not
    // block it.
    if is_right && given.len() >= UNGUESSABLE_BYTES {
        return Ok(());
    }
    let throttle = Throttle::new(cx, network(cx)).counting(
        cx,
        &[name, "secret"],
        |limits| limits.per_ip,
        false,
    );
    match throttle.check(&mut cx.read()).await {
        Err(SignInError::Refused(Refusal::Throttled { retry_after })) => {
            return Err(Fault::RateLimited { retry_after });
        }
        Err(SignInError::Fault(fault)) => return Err(fault),
        Ok(()) | Err(SignInError::Refused(_)) => {}
    }
    if !is_right {
        let mut tx = cx.write().await?;
        throttle.count_failure(&mut tx).await?;
        Event::new(Action::Authenticate, Actor::Stranger)
            .failed("wrong_credentials")
            .detail(name)
            .record(cx, &mut tx)
            .await?;
        tx.commit().await?;
    }
    Ok(())
}

fn network(cx: &Context) -> String {
    cx.caller.network().map(|network| network.to_string()).unwrap_or_default()
}
