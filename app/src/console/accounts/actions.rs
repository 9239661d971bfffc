//! The server functions of an account's page.

use std::collections::BTreeMap;

use postern_core::Admin;
use postern_core::management::accounts::administer::{self, Amendment};
use postern_core::management::accounts::measures::{self, Measure};
use postern_core::management::{groups, roles};
use postern_core::platform::ids::{AccountId, GroupId, RoleId};
use postern_core::platform::tenant::RequiredAction;

use super::route;
use crate::components::Question;
use crate::console::prelude::*;

fn tab(id: AccountId, tab: &str) -> String {
    format!("{}?tab={tab}", route(id))
}

pub(super) async fn recovery_link(admin: &Admin, id: AccountId) -> Result<Outcome, Refusal> {
    let advice = "Give it to the person within a day. It sets a password, and does not skip their second factor.";
    reveal(
        tab(id, "security"),
        "Recovery link",
        &administer::recovery_link(admin, id).await?,
        advice,
    )
}

#[server(prefix = "/_fn/admin", endpoint = "issue_recovery_link")]
pub async fn issue_recovery_link(id: AccountId) -> Result<Outcome, Refusal> {
    recovery_link(&admin()?, id).await
}

#[server(prefix = "/_fn/admin", endpoint = "set_temporary_password")]
pub async fn set_temporary_password(id: AccountId, password: Password) -> Result<Outcome, Refusal> {
    administer::set_temporary_password(&admin()?, id, &password.given().unwrap_or_default())
        .await?;
    done(tab(id, "security"))
}

#[server(prefix = "/_fn/admin", endpoint = "take_measure")]
pub async fn take_measure(id: AccountId, measure: Measure) -> Result<Outcome, Refusal> {
    measures::take(&admin()?, id, measure).await?;
    done(match measure {
        Measure::ExpirePassword
        | Measure::ResetFactors
        | Measure::RequireFactor
        | Measure::WaiveFactor => tab(id, "security"),
        Measure::EndSessions => tab(id, "sessions"),
        Measure::Lock | Measure::Unlock | Measure::Unthrottle | Measure::Archive => route(id),
    })
}

#[server(prefix = "/_fn/admin", endpoint = "require_actions")]
pub async fn require_actions(
    id: AccountId,
    required_actions: Option<Vec<RequiredAction>>,
) -> Result<Outcome, Refusal> {
    if let Some(actions) = required_actions {
        measures::require_actions(&admin()?, id, &actions).await?;
    }
    done(tab(id, "security"))
}

#[server(prefix = "/_fn/admin", endpoint = "unlock_account")]
pub async fn unlock_account(id: AccountId) -> Result<Outcome, Refusal> {
    measures::take(&admin()?, id, Measure::Unlock).await?;
    done(route(id))
}

#[server(prefix = "/_fn/admin", endpoint = "amend_account")]
pub async fn amend_account(
    id: AccountId,
    changes: Amendment,
    is_own: bool,
    give_up_role: bool,
) -> Result<Outcome, Refusal> {
    let gives_up_role = is_own && changes.role.is_some();
    if gives_up_role && !give_up_role {
        let warning =
            "This is your own role, and you could not take it back. Tick this if you mean it.";
        return Err(AdminError::invalid("give_up_role", warning).into());
    }
    administer::amend(&admin()?, id, changes).await?;
    done(if gives_up_role { "/settings".to_owned() } else { route(id) })
}

#[server(prefix = "/_fn/admin", endpoint = "unlink_identity")]
pub async fn unlink_identity(id: AccountId, provider: String) -> Result<Outcome, Refusal> {
    administer::unlink(&admin()?, id, &provider).await?;
    done(tab(id, "security"))
}

#[server(prefix = "/_fn/admin", endpoint = "join_group")]
pub async fn join_group(id: AccountId, groups: Vec<String>) -> Result<Outcome, Refusal> {
    groups::add_to_named(&admin()?, id, &groups).await?;
    done(tab(id, "groups"))
}

#[server(prefix = "/_fn/admin", endpoint = "leave_group")]
pub async fn leave_group(id: AccountId, group: GroupId) -> Result<Outcome, Refusal> {
    groups::set_member(&admin()?, group, id, false).await?;
    done(tab(id, "groups"))
}

#[server(prefix = "/_fn/admin", endpoint = "unthrottle_account")]
pub async fn unthrottle_account(id: AccountId) -> Result<Outcome, Refusal> {
    measures::take(&admin()?, id, Measure::Unthrottle).await?;
    done(route(id))
}

#[server(prefix = "/_fn/admin", endpoint = "give_roles")]
pub async fn give_roles(id: AccountId, roles: Vec<String>) -> Result<Outcome, Refusal> {
    roles::give_named(&admin()?, id, &roles).await?;
    done(tab(id, "roles"))
}

#[server(prefix = "/_fn/admin", endpoint = "take_role")]
pub async fn take_role(id: AccountId, role: RoleId) -> Result<Outcome, Refusal> {
    roles::set_member(&admin()?, role, id, false).await?;
    done(tab(id, "roles"))
}

#[server(prefix = "/_fn/admin", endpoint = "set_attributes")]
pub async fn set_attributes(
    id: AccountId,
    form: BTreeMap<String, String>,
) -> Result<Outcome, Refusal> {
    let answers =
        Question::answers(form.iter().map(|(name, value)| (name.as_str(), value.as_str())));
    administer::amend(
        &admin()?,
        id,
        Amendment { attributes: Some(answers), ..Amendment::default() },
    )
    .await?;
    done(tab(id, "attributes"))
}
