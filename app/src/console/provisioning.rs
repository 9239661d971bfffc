//! What to give a directory that provisions by SCIM.

use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::Permission;
use postern_core::access::admin::api_keys::Scope;
use postern_core::management::api_keys::{self, NewApiKey};
use postern_core::management::provisioning;
use postern_core::protocols::scim::Kind;

use super::action::{Outcome, reveal, run};
use super::{Console, Loaded, Values, drawing, kit};
use crate::components::Emphasis;

const ROUTE: &str = "/admin/provisioning";

pub async fn page(console: &Console) -> Loaded {
    let people = provisioning::count(&console.admin, Kind::User).await?;
    let groups = provisioning::count(&console.admin, Kind::Group).await?;
    let keys = api_keys::list(&console.admin).await?;
    let last_call = keys
        .iter()
        .filter(|key| key.allows(Permission::Provision))
        .filter_map(|key| key.last_used_at)
        .max();
    drawing(move |console| {
        let url = kit::facts(vec![(
            "SCIM URL",
            kit::copyable(console.admin.context().tenant.url.join("/scim/v2")),
        )]);
        let form = console.form("create_scim_key").text(
            "name",
            "Name of the key",
            "Provisioning",
            "It works until you delete it under API keys.",
        );
        let state = vec![
            ("People", kit::plain(people)),
            ("Groups", kit::plain(groups)),
            ("Last call", kit::time(last_call)),
        ];
        let parts = vec![
            kit::caution(
                "A SCIM key rules the whole tenant. It can take over any member's account and any group, and deactivate anyone. Give it only to a directory that you trust with all of them, and give each customer a tenant of their own.",
            ),
            kit::panel(
                "Paste these into your directory",
                "Entra calls them tenant URL and secret token.",
                vec![url, form.submit("Create a key")],
            ),
            kit::panel("Provisioned so far", "", vec![kit::facts(state)]),
        ];
        let log = kit::button("Changes", "/admin/audit?action=scim", Emphasis::Secondary);
        console.page(
            "Provisioning",
            "Your directory creates, updates and deactivates people and groups by SCIM.",
            vec![log],
            parts,
        )
    })
}

#[server(prefix = "/_fn/admin", endpoint = "create_scim_key", input = Json)]
async fn create_scim_key(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let new =
            NewApiKey { name: form.text("name"), scopes: vec![Scope::Scim], expires_in_days: None };
        Ok(reveal(
            ROUTE,
            "SCIM key",
            &api_keys::create(&admin, new).await?.1,
            "Your directory sends it as a bearer token.",
        ))
    })
    .await
}
