//! A person verifies their email address, or moves to another one, by a link that is sent there.

use std::time::Duration;

use super::begin;
use crate::access::changes::{self, ChangeError, NewNames, Permit};
use crate::access::gate::FirstFactor;
use crate::access::gate::tickets::{self, PendingChanges, Purpose, Ticket};
use crate::access::sessions::{self, FullProof, SignedIn};
use crate::directory::accounts::EmailTrust;
use crate::platform::audit::{Action, Event};
use crate::platform::outbox::{Letter, Mail};
use crate::platform::policy::Limit;
use crate::platform::store::Db;
use crate::platform::{limits, mail, names};
use crate::{Context, Fault, Secret, Source};

const LIFETIME: Duration = Duration::from_secs(60 * 60);

/// Whether another account has the email address is told only to whoever receives the link.
pub async fn request(proof: &FullProof, email: &str) -> Result<(), ChangeError> {
    let cx = &proof.cx;
    mail::is_available(cx).then_some(()).ok_or(ChangeError::NotFound)?;
    let email = cx.tenant.application.email(email).map_err(ChangeError::Email)?;
    changes::check_own_move(cx, &mut cx.read(), proof.account(), email).await?;
    limits::spend(cx, Limit::LinkRequests)?;
    let (mut tx, permit) = begin(proof).await?;
    let id = permit.account().id;
    if tickets::has_too_many(cx, &mut tx, id, Purpose::Email).await? {
        return Err(ChangeError::TooMany);
    }
    let token = cx.random().token();
    let pending_changes =
        PendingChanges { email: Some(email.to_owned()), ..PendingChanges::default() };
    let ticket =
        Ticket { pending_changes, ..Ticket::new(id, Purpose::Email, FirstFactor::MailedLink) };
    ticket.store(&mut tx, &token, cx.now() + LIFETIME).await?;
    let link = mail::link(cx, "/settings/email/confirm", &token, &Vec::new());
    Mail::answering(cx, email, Letter::ConfirmEmail { link }).post(cx, &mut tx, LIFETIME).await?;
    Event::own(Action::LinkSend, id).detail(Purpose::Email).record(cx, &mut tx).await?;
    Ok(tx.commit().await?)
}

/// Only for the account that asked: the link alone would let a mail scanner, or a curious
/// recipient, vouch for someone else's account.
async fn find(
    cx: &Context,
    db: &mut Db,
    person: &SignedIn,
    token: &Secret,
) -> Result<Option<String>, Fault> {
    let ticket = tickets::find(cx, db, Purpose::Email, token).await?;
    Ok(ticket
        .filter(|ticket| ticket.account == person.account().id)
        .and_then(|ticket| ticket.pending_changes.email))
}

/// The email address that a live link is for.
pub async fn look_up(
    cx: &Context,
    person: &SignedIn,
    token: &Secret,
) -> Result<Option<String>, Fault> {
    find(cx, &mut cx.read(), person, token).await
}

pub async fn confirm(cx: &Context, person: &SignedIn, token: &Secret) -> Result<(), ChangeError> {
    let mut tx = cx.write().await?;
    let person = sessions::hold(cx, &mut tx, person).await?.ok_or(ChangeError::SignInAgain)?;
    let permit = Permit::of_bearer(cx, &mut tx, &person.admitted).await?;
    let account = permit.account();
    let email = find(cx, &mut tx, &person, token).await?.ok_or(ChangeError::NotFound)?;
    let email = cx.tenant.application.email(&email).map_err(ChangeError::Email)?;
    // A user name that is the old email address changes too, or nobody else could use that address.
    let follows = account
        .email
        .as_deref()
        .is_some_and(|old| names::fold(old) == names::fold(&account.username));
    let new = NewNames {
        username: if follows { email } else { &account.username },
        email: Some(email),
        trust: Some(EmailTrust::Verified(Source::Person)),
        action: if account.has_email(email) { Action::EmailVerify } else { Action::EmailChange },
    };
    changes::set_names(&permit, &mut tx, new).await?;
    Ok(tx.commit().await?)
}

/// The email address that the newest live link would move the account to.
pub async fn pending(cx: &Context, person: &SignedIn) -> Result<Option<String>, Fault> {
    let newest = tickets::newest_changes(cx, person.account().id, Purpose::Email).await?;
    Ok(newest.and_then(|changes| changes.email))
}
