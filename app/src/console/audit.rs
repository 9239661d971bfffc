use postern_core::management::audit_log::{self, Filter, Named as Event};

use super::events::Events;
use super::prelude::*;
use crate::Values;

const KINDS: [(&str, &str); 10] = [
    ("", "Any"),
    ("sign", "Sign-ins and sign-outs"),
    ("auth.sso", "Providers"),
    ("account", "Accounts"),
    ("account.role", "Roles"),
    ("group", "Groups"),
    ("client", "Applications"),
    ("scim", "Provisioning"),
    ("api_key", "API keys"),
    ("tenant", "Settings"),
];

pub fn filter(query: &Values) -> Filter {
    let text = |name| query.text(name);
    Filter {
        action: query.get("action").filter(|it| !it.trim().is_empty()).unwrap_or(text("kind")),
        outcome: text("outcome"),
        account: text("account"),
        actor: text("actor"),
        from: text("from"),
        to: text("to"),
    }
}

pub async fn load(console: &Console) -> Loaded {
    let found =
        match audit_log::search(console.admin(), &filter(&console.query), console.paging()).await {
            Err(AdminError::Invalid { message, .. }) => Err(message),
            other => Ok(other?),
        };
    page(move || view! { <AuditPage found /> })
}

#[component]
fn AuditPage(found: Result<Paged<Event>, String>) -> impl IntoView {
    let export = Console::current().route_at("/admin/audit.csv", &[]);
    let actions =
        view! { <Go label="Export as CSV" route=export icon=lu::LuDownload /> }.into_any();
    let found = match found {
        Ok(Paged { items, page, has_more, .. }) => {
            view! { <Events events=items /> <Pages page has_more /> }.into_any()
        }
        Err(message) => view! { <Alert tone=Tone::Neutral message /> }.into_any(),
    };
    view! {
        <ConsolePage title="Audit log" lead="Every sign-in, failure and change, newest first." actions>
            <Panel>
                <Filters>
                    <Select name="kind" label="About" options=KINDS />
                    <Select name="outcome" label="Outcome" options=[("", "Any"), ("success", "Success"), ("failure", "Failure")] />
                    <Field name="account" label="Account" />
                    <Field name="actor" label="Done by" />
                    <Field name="action" label="Action begins with" />
                    <Field kind="date" name="from" label="From" />
                    <Field kind="date" name="to" label="To" />
                </Filters>
                {found}
            </Panel>
        </ConsolePage>
    }
}
