//! Clients that describe themselves, as MCP clients do.

use postern_core::management::tenants::{self, OpenClientsChange, TenantSettings};

use super::prelude::*;

pub const ROUTE: &str = "/admin/applications/open";

pub async fn load(console: &Console) -> Loaded {
    let it = tenants::current(console.admin()).await?.rules.open_clients.into();
    page(move || view! { <OpenClientsPage it /> })
}

#[component]
fn OpenClientsPage(it: OpenClientsChange) -> impl IntoView {
    view! {
        <ConsolePage title="Self-registration" lead="For MCP clients and other applications that you do not know in advance.">
            <Alert tone=Tone::Neutral message="Anyone can be such a client. People are warned of that, and asked each time. Switching a way off ends its clients' tokens." />
            <Panel>
                <ServerForm action=SetOpenClients::PATH edits=true>
                    <Checkbox name="metadata_documents" label="Accept metadata documents" checked={it.metadata_documents == Some(true)} hint="A client's id is the URL of its description." />
                    <Checkbox name="registration" label="Accept dynamic registration" checked={it.registration == Some(true)} hint="A client posts its description, and gets an id." />
                    <Field kind="textarea" name="resources" label="Resources" value=Text::lines(it.resources.unwrap_or_default())
                        hint="The APIs that they may ask tokens for, such as your MCP servers. One URI on each line." />
                    <Field kind="words" name="scopes" label="Scopes" value=it.scopes.unwrap_or_default().join(" ") hint="What they may ask for." />
                </ServerForm>
            </Panel>
        </ConsolePage>
    }
}

#[server(prefix = "/_fn/admin", endpoint = "set_open_clients")]
pub async fn set_open_clients(open_clients: OpenClientsChange) -> Result<Outcome, Refusal> {
    tenants::configure(&admin()?, TenantSettings { open_clients, ..TenantSettings::default() })
        .await?;
    done(ROUTE)
}
