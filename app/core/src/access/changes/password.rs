//! An account's password.

use super::Permit;
use super::standing::sign_out_everywhere;
use crate::access::gate::{throttle, tickets};
use crate::directory::accounts::store;
use crate::directory::{devices, factors};
use crate::platform::audit::Action;
use crate::platform::clock::DAY;
use crate::platform::outbox::{self, Hook, Job, Notice, Webhook};
use crate::platform::store::Tx;
use crate::{Fault, Secret};

pub(crate) async fn set_password(permit: &Permit, tx: &mut Tx, hash: &Secret) -> Result<(), Fault> {
    let Permit { cx, account, .. } = permit;
    store::set_password(tx, account.id, hash, cx.now()).await?;
    devices::distrust(tx, account.id).await?;
    throttle::lift_passwords(cx, tx, account).await?;
    tickets::void(tx, account.id, None).await?;
    if Hook::PasswordChanged.url(cx).is_some() {
        let webhook = Webhook::new(Hook::PasswordChanged, account.number, None);
        outbox::enqueue(cx, tx, &Job::Webhook(webhook), DAY).await?;
    }
    permit.tell(tx, Notice::PasswordChanged).await?;
    permit.record(tx, Action::PasswordChange).await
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
    // Otherwise the old password, once expired, would be enough to choose a new one.
    store::expire_password(tx, account.id, loses_factor, cx.now()).await?;
    sign_out_everywhere(permit, tx).await?;
    permit.record(tx, Action::PasswordExpire).await
}
