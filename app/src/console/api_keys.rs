use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::access::admin::api_keys::Scope;
use postern_core::management::api_keys::{self, NewApiKey};

use super::action::{Outcome, done, reveal, run};
use super::{Console, Loaded, Values, drawing, kit};
use crate::components::{Emphasis, Tone};

const ROUTE: &str = "/admin/api-keys";
const LIFETIMES: [(&str, &str); 4] =
    [("30", "In 30 days"), ("90", "In 90 days"), ("365", "In a year"), ("", "Never")];

fn caveat(scope: Scope) -> &'static str {
    match scope {
        Scope::AccountsWrite => "Members only, never admins or owners.",
        Scope::ProvidersWrite => "A provider can sign in as anyone but an owner.",
        Scope::TenantWrite => "Policy, branding and signing keys.",
        Scope::WebhooksWrite => "A webhook can receive the whole audit log.",
        Scope::MetricsRead => "Prometheus metrics, and nothing else.",
        Scope::Authn => "The private routes of the AuthN API, which can erase accounts.",
        Scope::Scim => "Provisioning. It rules the whole tenant, and can deactivate an admin.",
        _ => "",
    }
}

pub async fn page(console: &Console) -> Loaded {
    let all = api_keys::list(&console.admin).await?;
    drawing(move |console| {
        let rows = all.iter().map(|key| {
            let scopes = kit::row(
                key.scopes.iter().map(|scope| kit::badge(scope.name(), Tone::Neutral)).collect(),
            );
            let has_expired = key.expires_at.is_some_and(|at| at <= console.admin.context().now());
            let expiry = if has_expired {
                kit::badge("Expired", Tone::Bad)
            } else {
                kit::time(key.expires_at)
            };
            let delete = console.form("delete_api_key").hidden("id", key.id).confirm(
                "Delete",
                "Whatever uses it stops at once, and the links that it made end.",
            );
            vec![kit::plain(&key.name), scopes, expiry, kit::time(key.last_used_at), delete]
        });
        let form = console
            .form("create_api_key")
            .text("name", "Name", "", "What will use it.")
            .checks(
                "scopes",
                "Scopes",
                Vec::new(),
                Scope::ALL.iter().map(|scope| (scope.name(), scope.name(), caveat(*scope))),
            )
            .select("expires_in_days", "Expires", "90", &LIFETIMES);
        let parts = vec![
            kit::card(vec![kit::table(
                "API keys",
                &["Key", "Scopes", "Expires", "Last used", "Action"],
                rows,
                "There are no API keys yet.",
            )]),
            kit::panel(
                "New key",
                "A write scope includes reading.",
                vec![form.submit("Create key")],
            ),
        ];
        console.page(
            "API keys",
            "For programs that call the admin API.",
            vec![kit::button("API reference", "/openapi", Emphasis::Secondary)],
            parts,
        )
    })
}

#[server(prefix = "/_fn/admin", endpoint = "create_api_key", input = Json)]
async fn create_api_key(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let scopes = Scope::ALL
            .iter()
            .copied()
            .filter(|scope| form.all("scopes").any(|name| name == scope.name()))
            .collect();
        let new = NewApiKey {
            name: form.text("name"),
            scopes,
            expires_in_days: form.parsed("expires_in_days")?,
        };
        Ok(reveal(
            ROUTE,
            "API key",
            &api_keys::create(&admin, new).await?.1,
            "Send it as a bearer token.",
        ))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "delete_api_key", input = Json)]
async fn delete_api_key(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move { api_keys::delete(&admin, form.id("id")?).await.map(|()| done(ROUTE)) })
        .await
}
