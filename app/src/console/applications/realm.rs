//! What an application is told at its tenant's realm.

use postern_core::directory::clients::Client;
use postern_core::directory::clients::keycloak::{Mapper, MapperSource};
use postern_core::management::clients::realm::{self, RealmChange};

use crate::console::prelude::*;

const SOURCES: [(&str, &str); 19] = [
    ("attribute", "An attribute"),
    ("username", "The user name"),
    ("email", "The email address"),
    ("email_verified", "Whether the address is verified"),
    ("name", "The whole name"),
    ("first_name", "The first name"),
    ("last_name", "The last name"),
    ("id", "The account's id"),
    ("groups", "The groups' names"),
    ("group_paths", "The groups' paths"),
    ("realm_roles", "The tenant's roles"),
    ("client_roles", "Applications' roles"),
    ("organization", "The organizations"),
    ("constant", "A constant"),
    ("audience", "An audience"),
    ("role_audiences", "The roles' applications, as audiences"),
    ("fixed_role", "A role for everyone"),
    ("caller_address", "The caller's IP address"),
    ("service_client_id", "The client's id, when it acts for itself"),
];

fn tab(id: &str) -> String {
    with_query(&super::route(id), [("tab", "realm")])
}

#[component]
pub fn AtTheRealm(client: Client, issuer: String) -> impl IntoView {
    let speaks_saml = client.definition.kind.saml().is_some();
    let (id, it) = (client.id.clone(), client.definition.keycloak.clone());
    let pkce_optional = it.pkce_optional.unwrap_or(!client.is_public());
    let seconds = |given: Option<u32>| given.map(|it| it.to_string());
    let hint = "Leave it empty for the tenant's.";
    view! {
        <Panel title="At the realm" lead="At this issuer, the application gets what Keycloak would give it.">
            <Facts><Fact label="Issuer"><Copyable value=issuer /></Fact></Facts>
            <ServerForm action=SetRealmSettings::PATH edits=true>
                <Value name="id" value=id />
                <Checkbox name="limit_roles" label="Tell it only of some roles" checked=it.role_scope.is_some() hint="It is always told of its own." />
                <Field kind="textarea" name="role_scope" label="Those roles" value=Text::lines(it.role_scope.unwrap_or_default())
                    hint="One on each line, as editor or wiki/editor." />
                {(!speaks_saml).then(|| view! {
                    <Checkbox name="pkce_optional" label="It may leave out PKCE" checked=pkce_optional hint="Older adapters do not send it." />
                    <Field name="access_token_seconds" label="Access token in seconds" value=seconds(it.access_token_seconds) hint numeric=true />
                    <Field name="idle_seconds" label="Unused refresh token in seconds" value=seconds(it.idle_seconds) hint numeric=true />
                    <Field name="offline_seconds" label="Unused offline token in seconds" value=seconds(it.offline_seconds) hint numeric=true />
                })}
            </ServerForm>
        </Panel>
        <Mappers client />
    }
}

fn row(id: &str, mapper: &Mapper) -> AnyView {
    let claim = match mapper.claim.clone() {
        Some(text) => view! { <Code text /> }.into_any(),
        None => view! { <Quiet text="None of its own" /> }.into_any(),
    };
    let source = SOURCES.iter().find(|(name, _)| *name == mapper.from.to_string());
    let from =
        describe::joined([source.map(|(_, label)| (*label).to_owned()), mapper.value.clone()]);
    let scope = mapper.scope.clone().unwrap_or_else(|| "Any".to_owned());
    let (id, whole) = (id.to_owned(), serde_json::json!(mapper).to_string());
    view! {
        <tr>
            <td>{claim}</td><td>{from}</td><td>{scope}</td>
            <td>
                <Confirm action=RemoveMapper::PATH label="Remove" consequence="The application is no longer told what this mapper gives.">
                    <Value name="id" value=id /> <Value name="mapper" value=whole />
                </Confirm>
            </td>
        </tr>
    }
    .into_any()
}

#[component]
fn Mappers(client: Client) -> impl IntoView {
    let Client { id, definition, .. } = client;
    let rows = definition.keycloak.mappers().iter().map(|it| row(&id, it)).collect();
    view! {
        <Panel title="Mappers" lead="They make its claims at the realm. A rule for the same claim goes before a mapper.">
            <DataTable name="Mappers" headers=&["Claim", "From", "Scope", "Action"] rows icon=lu::LuBraces empty="It has none." />
        </Panel>
        <Panel title="Add a mapper">
            <ServerForm action=AddMapper::PATH submit="Add the mapper">
                <Value name="id" value=id />
                <Select name="from" label="From" options=SOURCES />
                <Field name="value" label="Value" hint="The attribute's name, the constant, the audience or the role, if it takes one." />
                <Field name="claim" label="Claim" hint="A dot nests, as in address.country." />
                <Field name="scope" label="Only with the scope" />
                <Checkbox name="list" label="The claim is a list" />
            </ServerForm>
        </Panel>
    }
}

#[server(prefix = "/_fn/admin", endpoint = "set_realm_settings")]
pub async fn set_realm_settings(id: String, changes: RealmChange) -> Result<Outcome, Refusal> {
    realm::change(&admin()?, &id, changes).await?;
    done(tab(&id))
}

#[server(prefix = "/_fn/admin", endpoint = "add_mapper")]
pub async fn add_mapper(
    id: String,
    from: MapperSource,
    value: String,
    claim: String,
    scope: String,
    list: bool,
) -> Result<Outcome, Refusal> {
    let [value, scope] =
        [value, scope].map(|it| Some(it.trim().to_owned()).filter(|it| !it.is_empty()));
    let mapper =
        Mapper { value, scope, list: list.then_some(true), ..Mapper::new(from, claim.trim()) };
    realm::add_mapper(&admin()?, &id, mapper).await?;
    done(tab(&id))
}

/// It names the whole mapper, so that an old page cannot remove another one.
#[server(prefix = "/_fn/admin", endpoint = "remove_mapper")]
pub async fn remove_mapper(id: String, mapper: String) -> Result<Outcome, Refusal> {
    let mapper = serde_json::from_str(&mapper).map_err(|_| AdminError::NotFound("mapper"))?;
    realm::remove_mapper(&admin()?, &id, &mapper).await?;
    done(tab(&id))
}
