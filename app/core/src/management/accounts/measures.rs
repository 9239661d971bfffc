//! What an admin does about an account's standing.

use serde::{Deserialize, Serialize};

use super::administer::{AccountKey, begin};
use crate::access::changes::{self, ChangeError, Removal};
use crate::directory::accounts::AdminRole;
use crate::platform::ids::AccountId;
use crate::platform::tenant::RequiredAction;
use crate::{Admin, AdminError, Permission};

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    strum::Display,
    strum::IntoStaticStr,
    strum::EnumString,
    strum::VariantArray,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Measure {
    Lock,
    Unlock,
    /// Forgives the wrong passwords and codes that make it wait.
    Unthrottle,
    /// The person chooses a new one at their next sign-in. Their second factors stay.
    ExpirePassword,
    ResetFactors,
    /// The person sets one up at their next sign-in, and cannot remove their last.
    RequireFactor,
    /// Takes that back.
    WaiveFactor,
    EndSessions,
    Archive,
}

impl Measure {
    pub const ALL: &[Self] = <Self as strum::VariantArray>::VARIANTS;

    pub fn permission(self) -> Permission {
        match self {
            Self::Unlock | Self::Unthrottle => Permission::HelpAccounts,
            _ => Permission::WriteAccounts,
        }
    }
}

pub async fn take(
    admin: &Admin,
    key: impl Into<AccountKey>,
    measure: Measure,
) -> Result<(), ChangeError> {
    let (mut tx, permit) = begin(admin, key).await?;
    match measure {
        Measure::Lock => changes::lock(&permit, &mut tx).await?,
        // The directory says that this person has left, which the help desk cannot overrule.
        Measure::Unlock
            if permit.account().locked_by.iter().any(|it| it.is_directory())
                && !admin.may(Permission::WriteAccounts)
                && !admin.may(Permission::UseAuthnRoutes) =>
        {
            return Err(ChangeError::Forbidden(Permission::WriteAccounts));
        }
        Measure::Unlock => changes::unlock(&permit, &mut tx).await?,
        Measure::Unthrottle => changes::unthrottle(&permit, &mut tx).await?,
        Measure::Archive => changes::archive(&permit, &mut tx).await?,
        Measure::ExpirePassword if !permit.account().has_password() => {
            return Err(ChangeError::NoPassword);
        }
        Measure::ExpirePassword => changes::expire_password(&permit, &mut tx, false).await?,
        Measure::ResetFactors => {
            changes::check_own_proof(admin, permit.account().id)?;
            changes::remove_factors(&permit, &mut tx, Removal::All).await?
        }
        Measure::RequireFactor => changes::require_factor(&permit, &mut tx, true).await?,
        Measure::WaiveFactor => {
            changes::check_own_proof(admin, permit.account().id)?;
            changes::require_factor(&permit, &mut tx, false).await?
        }
        Measure::EndSessions => changes::end_sessions(&permit, &mut tx).await?,
    }
    Ok(tx.commit().await?)
}

/// AuthN's way to expire a password, for an account that may be in other hands.
pub async fn expire_credentials(admin: &Admin, number: i64) -> Result<(), ChangeError> {
    let (mut tx, permit) = begin(admin, AccountKey::Number(number)).await?;
    changes::expire_password(&permit, &mut tx, true).await?;
    Ok(tx.commit().await?)
}

/// Replaces what the person has to do at their next sign-in.
pub async fn require_actions(
    admin: &Admin,
    id: AccountId,
    actions: &[RequiredAction],
) -> Result<(), AdminError> {
    let (mut tx, permit) = begin(admin, id).await?;
    if permit.account().role == AdminRole::Owner && actions.contains(&RequiredAction::VerifyEmail) {
        let problem = "An owner cannot be made to verify an email address, since a broken mail server would shut them out.";
        return Err(AdminError::invalid("required_actions", problem));
    }
    changes::require_actions(&permit, &mut tx, actions).await?;
    Ok(tx.commit().await?)
}
