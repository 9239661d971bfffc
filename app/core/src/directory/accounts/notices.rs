//! Tells a person of a change to their account.

use super::Account;
use crate::platform::clock::DAY;
use crate::platform::outbox::{Letter, Mail, Notice};
use crate::platform::store::Tx;
use crate::{Context, Fault};

/// Only to a verified email address: anyone can give an account someone else's.
pub(crate) async fn notify(
    cx: &Context,
    tx: &mut Tx,
    account: &Account,
    notice: Notice,
) -> Result<(), Fault> {
    let Some(to) = account.verified_email() else { return Ok(()) };
    let to = to.to_owned();
    let language = account.language.clone();
    Mail { to, language, letter: Letter::Notice(notice) }.post(cx, tx, DAY).await
}
