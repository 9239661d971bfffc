use leptos::prelude::AnyView;
use postern_core::AdminError;
use postern_core::management::audit_log::{self, Filter, Named};

use super::{Console, Loaded, Values, accounts, drawing, kit};
use crate::components::{Emphasis, Tone};
use crate::describe;

pub fn filter(query: &Values) -> Filter {
    let text = |name| query.text(name);
    Filter {
        action: text("action"),
        outcome: text("outcome"),
        account: text("account"),
        from: text("from"),
        to: text("to"),
    }
}

pub(super) fn events(all: Vec<Named>) -> AnyView {
    let row = |Named { entry, actor_name, account_name }| {
        let tone = if entry.outcome == "success" { Tone::Good } else { Tone::Bad };
        let what = kit::stack(vec![
            kit::code(&entry.action),
            kit::quiet(entry.detail.unwrap_or_default()),
        ]);
        let account = entry.account.map_or_else(kit::nothing, |id| {
            kit::link(account_name.as_deref().unwrap_or("Archived"), accounts::route(id))
        });
        let from = describe::joined([entry.ip, describe::device(entry.user_agent.as_deref())]);
        let by = kit::stack(vec![kit::plain(actor_name.unwrap_or(entry.actor)), kit::quiet(from)]);
        vec![
            kit::time(entry.at),
            what,
            kit::badge(entry.outcome.replace('_', " "), tone),
            account,
            by,
        ]
    };
    kit::table(
        "Events",
        &["Time", "Action", "Outcome", "Account", "By"],
        all.into_iter().map(row),
        "No event matches.",
    )
}

pub async fn page(console: &Console) -> Loaded {
    let found =
        match audit_log::search(&console.admin, &filter(&console.query), console.paging()).await {
            Err(AdminError::Invalid { message, .. }) => Err(message),
            other => Ok(other?),
        };
    drawing(move |console| {
        let filter = console
            .filter()
            .text("action", "Action begins with", "", "")
            .text("account", "Account", "", "")
            .select(
                "outcome",
                "Outcome",
                "",
                &[("", "Any"), ("success", "Success"), ("failure", "Failure")],
            )
            .input("date", "from", "From", "", "")
            .input("date", "to", "To", "", "");
        let (table, pager) = match found {
            Ok(found) => (events(found.items), console.pager(found.page, found.has_more)),
            Err(message) => (kit::caution(message), kit::nothing()),
        };
        let export =
            kit::button("Export as CSV", console.route_at("/admin/audit.csv"), Emphasis::Secondary);
        console.page(
            "Audit log",
            "Every sign-in, failure and change, newest first.",
            vec![export],
            vec![kit::card(vec![filter.offer("Filter"), table]), pager],
        )
    })
}
