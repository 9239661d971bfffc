//! An account's password.

use super::Permit;
use super::standing::sign_out_everywhere;
use crate::accounts::store;
use crate::clock::DAY;
use crate::mail::Notice;
use crate::outbox::{self, Hook, Job, Webhook};
use crate::signin::tickets;
use crate::store::Tx;
use crate::{Fault, Secret, factors};

pub(crate) async fn set_password(permit: &Permit, tx: &mut Tx, hash: &Secret) -> Result<(), Fault> {
    let Permit { cx, account, .. } = permit;
    store::set_password(tx, account.id, hash, cx.now()).await?;
    tickets::void(tx, account.id, None).await?;
    if Hook::PasswordChanged.url(cx).is_some() {
        let webhook = Webhook::new(Hook::PasswordChanged, account, None);
        outbox::enqueue(cx, tx, &Job::Webhook(webhook), DAY).await?;
    }
    permit.tell(tx, Notice::PasswordChanged).await?;
    permit.record(tx, "password.change").await
}

/// If the account `is_in_other_hands`, its second factors and links go too, as they may be theirs.
pub(crate) async fn expire_password(
    permit: &Permit,
    tx: &mut Tx,
    is_in_other_hands: bool,
) -> Result<(), Fault> {
    let Permit { cx, account, .. } = permit;
    let loses_factor = is_in_other_hands && factors::of(tx, account.id).await?.any();
    if is_in_other_hands {
        factors::delete_all(tx, account.id).await?;
        tickets::void(tx, account.id, None).await?;
    }
    if loses_factor {
        permit.tell(tx, Notice::FactorRemoved).await?;
    }
    // Otherwise expiring it would make the old password worth more than it was.
    store::expire_password(tx, account.id, loses_factor, cx.now()).await?;
    sign_out_everywhere(permit, tx).await?;
    permit.record(tx, "password.expire").await
}
