//! An account's second factors.

use super::standing::sign_out_everywhere;
use super::{ChangeError, Permit};
use crate::Fault;
use crate::access::gate::{self, ways_in};
use crate::access::sessions::{self, review};
use crate::directory::accounts::store;
use crate::directory::factors::{
    self, Factor, NewFactor, RecoveryCodes, passkeys, recovery_codes, totp,
};
use crate::platform::audit::Action;
use crate::platform::ids::PasskeyId;
use crate::platform::outbox::Notice;
use crate::platform::store::Tx;
use crate::platform::tenant::Method;

pub(crate) enum Removal {
    Totp,
    Passkey(PasskeyId),
    /// For someone who has lost them. It also ends the account's sessions.
    All,
}

/// The permit's session counts as having shown it. Gives recovery codes if the account had none.
pub(crate) async fn add_factor(
    permit: &Permit,
    tx: &mut Tx,
    new: &NewFactor,
) -> Result<(Factor, Option<RecoveryCodes>), ChangeError> {
    let cx = &permit.cx;
    let id = permit.account.id;
    let factor = match new {
        NewFactor::Totp { form_state, code } => {
            totp::accept(cx, tx, id, (form_state, code)).await.map(|()| Factor::Totp)
        }
        NewFactor::PendingTotp { code } => {
            totp::confirm(cx, tx, id, code).await.map(|()| Factor::Totp)
        }
        NewFactor::Passkey { answer, name } => {
            passkeys::register(cx, tx, id, answer, name).await.map(Factor::Passkey)
        }
    }?;
    // AuthN's applications cannot show recovery codes, and expect a session's `amr` to stay the same.
    let is_from_api = matches!(new, NewFactor::PendingTotp { .. });
    if let Some(person) = &permit.session {
        let methods = person.admitted.methods().clone();
        let methods = if is_from_api { methods.knowing(factor) } else { methods.with(factor) };
        sessions::set_methods(tx, person.session, &methods).await?;
    }
    permit
        .record(tx, if factor == Factor::Totp { Action::TotpEnrol } else { Action::PasskeyAdd })
        .await?;
    permit.tell(tx, Notice::FactorAdded).await?;
    Ok(match factors::of(tx, id).await?.recovery_codes {
        0 if !is_from_api => (factor, Some(recovery_codes::replace(cx, tx, id).await?)),
        _ => (factor, None),
    })
}

/// Recovery codes go with the last factor.
pub(crate) async fn remove_factors(
    permit: &Permit,
    tx: &mut Tx,
    removal: Removal,
) -> Result<(), ChangeError> {
    let Permit { cx, account, .. } = permit;
    let had = factors::of(tx, account.id).await?;
    let (factor, was_there, action) = match removal {
        Removal::Totp => (Factor::Totp, totp::delete(tx, account.id).await?, Action::TotpRemove),
        Removal::Passkey(id) => (
            Factor::Passkey(id),
            passkeys::delete(tx, account.id, id).await?,
            Action::PasskeyRemove,
        ),
        Removal::All => {
            factors::delete_all(tx, account.id).await?;
            sign_out_everywhere(permit, tx).await?;
            if had.any() {
                permit.tell(tx, Notice::FactorRemoved).await?;
            }
            return Ok(permit.record(tx, Action::FactorsReset).await?);
        }
    };
    was_there.then_some(()).ok_or(ChangeError::NotFound)?;
    let any_is_left = factors::of(tx, account.id).await?.any();
    let rules = &cx.tenant.rules;
    if factor != Factor::Totp
        && rules.allow(Method::Passkey)
        && !ways_in::linked(cx, tx, account).await?.has_way_in()
    {
        return Err(ChangeError::LastMethod);
    }
    if gate::needs_second_factor(cx, account) && !any_is_left {
        return Err(ChangeError::LastFactor);
    }

    for gone in [factor, Factor::Unnamed] {
        sessions::forget_factor(tx, account.id, gone).await?;
    }
    match &permit.session {
        _ if !any_is_left => {
            factors::delete_all(tx, account.id).await?;
            sessions::forget_factor(tx, account.id, Factor::RecoveryCode).await?;
        }
        // Whoever removes a factor has just proved that the account is theirs.
        Some(person) => {
            let methods =
                person.admitted.methods().clone().forgetting(factor).knowing(Factor::Unnamed);
            sessions::set_methods(tx, person.session, &methods).await?;
        }
        None => {}
    }
    permit.record(tx, action).await?;
    Ok(permit.tell(tx, Notice::FactorRemoved).await?)
}

pub(crate) async fn replace_recovery_codes(
    permit: &Permit,
    tx: &mut Tx,
) -> Result<RecoveryCodes, ChangeError> {
    let cx = &permit.cx;
    let id = permit.account.id;
    factors::of(tx, id).await?.any().then_some(()).ok_or(ChangeError::NotFound)?;
    let codes = recovery_codes::replace(cx, tx, id).await?;
    permit.record(tx, Action::RecoveryCodeReplace).await?;
    permit.tell(tx, Notice::RecoveryCodesReplaced).await?;
    Ok(codes)
}

/// The sessions and tokens that came without one end.
pub(crate) async fn require_factor(
    permit: &Permit,
    tx: &mut Tx,
    is_required: bool,
) -> Result<(), Fault> {
    let Permit { cx, account, .. } = permit;
    if account.require_second_factor == is_required {
        return Ok(());
    }
    store::require_second_factor(tx, account.id, is_required, cx.now()).await?;
    review::of_account(cx, tx, account.id).await?;
    permit.record(tx, if is_required { Action::FactorsRequire } else { Action::FactorsWaive }).await
}
