//! The operator gets someone back in, when no owner is left who could.

use super::administer::{self, Amendment};
use super::measures::{self, Measure};
use crate::access::gate::throttle;
use crate::directory::accounts::{Account, AdminRole, store};
use crate::directory::factors;
use crate::management::blocks;
use crate::{Admin, AdminError, Fault, Secret};

pub struct Rescued {
    pub link: Secret,
    pub has_second_factor: bool,
}

pub async fn owners(admin: &Admin) -> Result<Vec<Account>, Fault> {
    store::owners(&mut admin.cx.read()).await
}

/// Unlocks the account, lifts the blocks that may keep it out, and gives a link that sets its password.
pub async fn rescue(
    admin: &Admin,
    name: &str,
    resets_factors: bool,
    makes_owner: bool,
) -> Result<Rescued, AdminError> {
    let account = store::find_by_name(&mut admin.cx.read(), name)
        .await?
        .ok_or(AdminError::NotFound("account"))?;
    if makes_owner {
        administer::amend(
            admin,
            account.id,
            Amendment { role: Some(AdminRole::Owner), ..Amendment::default() },
        )
        .await?;
    }
    for _ in &account.locked_by {
        measures::take(admin, account.id, Measure::Unlock).await?;
    }
    if throttle::holds_back(&admin.cx, &account).await? {
        measures::take(admin, account.id, Measure::Unthrottle).await?;
    }
    for block in blocks::list(admin).await? {
        blocks::lift(admin, &block.network).await?;
    }
    if resets_factors {
        measures::take(admin, account.id, Measure::ResetFactors).await?;
    }
    let link = administer::recovery_link(admin, account.id).await?;
    Ok(Rescued { link, has_second_factor: factors::list(&admin.cx, &account).await?.any() })
}
