//! Clients that describe themselves, as MCP clients do.

use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::directory::clients::Client;
use postern_core::management::tenants::{self, OpenClientsChange, TenantSettings};

use super::action::{Outcome, done, run};
use super::{Console, Loaded, Values, drawing, kit};

pub const ROUTE: &str = "/admin/applications/open";

pub async fn page(console: &Console) -> Loaded {
    let it = tenants::current(&console.admin).await?.rules.open_clients;
    drawing(move |console| {
        let form = console
            .form("set_open_clients")
            .check("metadata_documents", "Accept metadata documents", it.metadata_documents, "A client's id is the URL of its description.")
            .check("registration", "Accept dynamic registration", it.registration, "A client posts its description, and gets an id.")
            .lines("resources", "Resources", &it.resources, "The APIs that they may ask tokens for, such as your MCP servers. One URI on each line.")
            .text("scopes", "Scopes", &it.scopes, "What they may ask for.");
        let caution = "Anyone can be such a client. People are warned of that, and asked each time. Switching a way off ends its clients' tokens.";
        let parts = vec![kit::caution(caution), kit::card(vec![form.save()])];
        console.page(
            "Self-registration",
            "For MCP clients and other applications that you do not know in advance.",
            vec![],
            parts,
        )
    })
}

pub fn facts(client: &Client) -> AnyView {
    let uris = kit::stack(client.definition.redirect_uris.iter().map(kit::code).collect());
    let facts = kit::facts(vec![("Client id", kit::code(&client.id)), ("Redirect URIs", uris)]);
    kit::panel("Unverified", "It described itself, and can only be deleted.", vec![facts])
}

#[server(prefix = "/_fn/admin", endpoint = "set_open_clients", input = Json)]
async fn set_open_clients(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let open_clients = OpenClientsChange {
            registration: form.flag("registration"),
            metadata_documents: form.flag("metadata_documents"),
            scopes: form.words("scopes"),
            resources: form.lines("resources"),
        };
        tenants::configure(&admin, TenantSettings { open_clients, ..TenantSettings::default() })
            .await
            .map(|()| done(ROUTE))
    })
    .await
}
