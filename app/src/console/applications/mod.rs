//! Applications, which OAuth calls clients.

pub mod actions;
pub mod catalogue;
pub mod detail;
pub mod fields;
pub mod list;
pub mod realm;
pub mod rules;
pub mod saml;
mod snippets;

use postern_core::directory::clients::Client;

use super::prelude::*;

/// In the query, because an id may hold any character.
pub fn route(id: &str) -> String {
    with_query("/admin/applications/edit", [("id", id)])
}

/// Who may use it, for a list.
pub fn open_to(client: &Client) -> String {
    let it = &client.definition;
    match (it.allowed_groups.join(", "), it.allow_if.is_some()) {
        (groups, false) if groups.is_empty() => "Every account".to_owned(),
        (groups, true) if groups.is_empty() => "Those who meet its rule".to_owned(),
        (groups, false) => groups,
        (groups, true) => format!("{groups}, if they meet its rule"),
    }
}

fn picture(client: &Client, large: bool) -> AnyView {
    let picture = client.logo_url(Console::current().admin().context());
    view! { <Avatar name=&client.definition.name picture square=true large /> }.into_any()
}

#[component]
pub fn ApplicationName(client: Client) -> impl IntoView {
    let picture = picture(&client, false);
    view! { <Named name=client.definition.name route=route(&client.id) note=client.id>{picture}</Named> }
}
