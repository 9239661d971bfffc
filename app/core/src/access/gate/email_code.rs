//! The mailed code with which someone verifies their email address as they sign in. It is no link, since
//! a stranger's click must not vouch for an account that someone else has made with their address.

use std::time::Duration;

use super::throttle::Throttle;
use super::tickets::{self, Purpose, Ticket};
use super::{FirstFactor, Refusal, SignInError};
use crate::directory::accounts::Account;
use crate::platform::audit::{Action, Actor, Event};
use crate::platform::ids::AccountId;
use crate::platform::outbox::{Letter, Mail};
use crate::platform::store::Tx;
use crate::platform::user_code::UserCode;
use crate::{Context, Fault, Secret};

const LIFETIME: Duration = Duration::from_secs(30 * 60);

/// Tied to the account and not to one sign-in, so that a code still works after starting again.
fn token(cx: &Context, account: AccountId, code: &UserCode) -> Secret {
    hex::encode(cx.fingerprint("email code", &[&account.to_string(), &code.to_string()])).into()
}

pub(crate) async fn send(cx: &Context, tx: &mut Tx, account: &Account) -> Result<(), Fault> {
    let Some(email) = &account.email else { return Ok(()) };
    let code = UserCode::generate(cx);
    Ticket::new(account.id, Purpose::EmailCode, FirstFactor::MailedLink)
        .store(tx, &token(cx, account.id, &code), cx.now() + LIFETIME)
        .await?;
    Mail::answering(cx, email, Letter::EmailCode { code: code.to_string() })
        .post(cx, tx, LIFETIME)
        .await?;
    Event::own(Action::LinkSend, account.id).detail(Purpose::EmailCode).record(cx, tx).await
}

/// Uses up the account's codes. A wrong one is counted, audited and committed.
pub(crate) async fn spend(
    cx: &Context,
    mut tx: Tx,
    account: AccountId,
    typed: &Secret,
) -> Result<Tx, SignInError> {
    if typed.expose().trim().is_empty() {
        return Err(Refusal::OtpMissing.into());
    }
    let throttle = Throttle::on_email_code(cx, account);
    throttle.hold(&mut tx).await?;
    let token = token(cx, account, &UserCode::read(typed.expose()));
    if tickets::find(cx, &mut tx, Purpose::EmailCode, &token).await?.is_none() {
        throttle.count_failure(&mut tx).await?;
        let event = Event::new(Action::Signin, Actor::Stranger).about(account);
        event.failed(Refusal::DeadTicket.into()).record(cx, &mut tx).await?;
        tx.commit().await?;
        return Err(Refusal::OtpWrong.into());
    }
    throttle.forgive(&mut tx).await?;
    tickets::void(&mut tx, account, Some(Purpose::EmailCode)).await?;
    Ok(tx)
}
