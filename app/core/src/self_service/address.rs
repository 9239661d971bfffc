//! A person verifies their address, or moves to another one, by a link that is sent there.

use std::time::Duration;

use super::begin;
use crate::accounts::{EmailTrust, names};
use crate::audit::Event;
use crate::changes::{self, ChangeError, NewNames, Permit};
use crate::limits::{self, Limit};
use crate::mail::{self, Letter, Mail};
use crate::sessions::{self, SignedIn};
use crate::signin::tickets::{self, Errand, Purpose, Ticket};
use crate::signin::{FirstFactor, FullProof};
use crate::store::Db;
use crate::{Context, Fault, Secret, Source};

const LIFETIME: Duration = Duration::from_secs(60 * 60);

/// Whether another account has the address is told only to whoever receives the link.
pub async fn request(proof: &FullProof, address: &str) -> Result<(), ChangeError> {
    let cx = &proof.cx;
    mail::is_available(cx).then_some(()).ok_or(ChangeError::NotFound)?;
    let address = cx.tenant.application.address(address).map_err(ChangeError::Address)?;
    changes::check_own_move(cx, &mut cx.read(), proof.account(), address).await?;
    limits::spend(cx, Limit::LinkRequests)?;
    let (mut tx, permit) = begin(proof).await?;
    let id = permit.account().id;
    if tickets::has_too_many(cx, &mut tx, id, Purpose::Address).await? {
        return Err(ChangeError::TooMany);
    }
    let (token, errand) =
        (cx.random().token(), Errand { address: Some(address.to_owned()), ..Errand::default() });
    let ticket = Ticket { errand, ..Ticket::new(id, Purpose::Address, FirstFactor::MailedLink) };
    ticket.store(&mut tx, &token, cx.now() + LIFETIME).await?;
    let link = mail::link(cx, "/settings/email/confirm", &token, &Vec::new());
    Mail::answering(cx, address, Letter::ConfirmAddress { link })
        .post(cx, &mut tx, LIFETIME)
        .await?;
    Event::own("link.send", id).detail(Purpose::Address).record(cx, &mut tx).await?;
    Ok(permit.commit(tx).await?)
}

/// Only for the account that asked: the link alone would let a mail scanner, or a curious
/// recipient, vouch for someone else's account.
async fn find(
    cx: &Context,
    db: &mut Db,
    person: &SignedIn,
    token: &Secret,
) -> Result<Option<String>, Fault> {
    let ticket = tickets::find(cx, db, Purpose::Address, token).await?;
    Ok(ticket
        .filter(|ticket| ticket.account == person.account().id)
        .and_then(|ticket| ticket.errand.address))
}

/// The address that a live link is for.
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
    let address = find(cx, &mut tx, &person, token).await?.ok_or(ChangeError::NotFound)?;
    let address = cx.tenant.application.address(&address).map_err(ChangeError::Address)?;
    // A user name that is the old address would keep it from its next owner.
    let follows = account
        .email
        .as_deref()
        .is_some_and(|old| names::fold(old) == names::fold(&account.username));
    let new = NewNames {
        username: if follows { address } else { &account.username },
        email: Some(address),
        trust: Some(EmailTrust::Verified(Source::Person)),
        action: if account.has_address(address) { "email.verify" } else { "email.change" },
    };
    changes::set_names(&permit, &mut tx, new).await?;
    Ok(permit.commit(tx).await?)
}
