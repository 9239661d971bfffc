pub mod detail;
pub mod import;
pub mod list;
pub mod new;

use leptos::prelude::AnyView;
use postern_core::Permission;
use postern_core::directory::accounts::Account;
use postern_core::platform::ids::AccountId;

use super::{Console, kit};
use crate::components::Tone;

const ROLES: [(&str, &str); 3] = [("member", "Member"), ("admin", "Admin"), ("owner", "Owner")];

pub fn route(id: AccountId) -> String {
    format!("/admin/accounts/{id}")
}

/// Those that this admin can give.
fn roles(console: &Console) -> Vec<(&'static str, &'static str)> {
    ROLES
        .into_iter()
        .filter(|(role, _)| *role != "owner" || console.admin.may(Permission::ActOnOwners))
        .collect()
}

fn role(account: &Account) -> &'static str {
    ROLES.iter().find(|(role, _)| *role == account.role.to_string()).map_or("", |(_, label)| label)
}

pub fn name(account: &Account) -> String {
    if account.archived { format!("Account {}", account.number) } else { account.username.clone() }
}

fn state(account: &Account) -> AnyView {
    match account {
        Account { archived: true, .. } => kit::badge("Archived", Tone::Neutral),
        Account { locked: true, .. } => kit::badge("Locked", Tone::Bad),
        Account { password_expired: true, .. } => kit::badge("Password expired", Tone::Bad),
        _ => kit::badge("Active", Tone::Good),
    }
}
