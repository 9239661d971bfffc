//! Tells a person of a change to their account.

use super::Account;
use crate::platform::clock::DAY;
use crate::platform::outbox::{Letter, Mail, Notice};
use crate::platform::store::Tx;
use crate::{Context, Fault};

/// Only to a verified email address: anyone can give an account someone else's.
pub(crate) async fn write_to(
    cx: &Context,
    tx: &mut Tx,
    account: &Account,
    letter: Letter,
) -> Result<(), Fault> {
    let Some(to) = account.verified_email() else { return Ok(()) };
    Mail { to: to.to_owned(), language: account.language.clone(), letter }.post(cx, tx, DAY).await
}

pub(crate) async fn notify(
    cx: &Context,
    tx: &mut Tx,
    account: &Account,
    notice: Notice,
) -> Result<(), Fault> {
    write_to(cx, tx, account, Letter::Notice(notice)).await
}
