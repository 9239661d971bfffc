//! The pieces that the console's pages are put together from.

use leptos::prelude::*;
use postern_core::platform::clock::Timestamp;
use postern_core::platform::paging::Page;
use url::form_urlencoded::Serializer;

use super::Console;
use crate::components::{Alert, ButtonLink, Emphasis, Empty, Pager, Panel, Table, TableRow, Tone};
use crate::islands::CopyButton;
use crate::{Site, describe};

pub fn with_query<'a>(path: &str, pairs: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    match Serializer::new(String::new()).extend_pairs(pairs).finish() {
        query if query.is_empty() => path.to_owned(),
        query => format!("{path}?{query}"),
    }
}

pub fn nothing() -> AnyView {
    ().into_any()
}

pub fn when(holds: bool, part: impl FnOnce() -> AnyView) -> AnyView {
    if holds { part() } else { nothing() }
}

pub fn plain(text: impl ToString) -> AnyView {
    text.to_string().into_any()
}

pub fn quiet(text: impl ToString) -> AnyView {
    let text = text.to_string();
    view! { <span class="text-muted">{text}</span> }.into_any()
}

pub fn or_none(text: Option<impl ToString>) -> AnyView {
    text.map_or_else(|| quiet("None"), plain)
}

pub fn code(text: impl ToString) -> AnyView {
    let text = text.to_string();
    view! { <code class="font-mono text-xs">{text}</code> }.into_any()
}

pub fn note(message: impl Into<String>) -> AnyView {
    view! { <Empty message=message.into() /> }.into_any()
}

pub fn caution(message: impl Into<String>) -> AnyView {
    view! { <Alert tone=Tone::Neutral message=message.into() /> }.into_any()
}

pub fn time(at: impl Into<Option<Timestamp>>) -> AnyView {
    let shown = at.into().map_or("Never".to_owned(), describe::moment);
    view! { <span class="whitespace-nowrap text-muted">{shown}</span> }.into_any()
}

pub fn link(label: impl ToString, route: impl AsRef<str>) -> AnyView {
    let label = label.to_string();
    let href = Site::current().link(route.as_ref());
    view! { <a href=href class="inline-block py-0.5 font-medium text-link hover:underline">{label}</a> }.into_any()
}

pub fn button(label: impl Into<String>, route: impl AsRef<str>, emphasis: Emphasis) -> AnyView {
    view! { <ButtonLink label=label.into() href=Site::current().link(route.as_ref()) emphasis compact=true /> }.into_any()
}

pub fn badge(label: impl ToString, tone: Tone) -> AnyView {
    let colours = match tone {
        Tone::Good => "bg-good-wash text-good",
        Tone::Bad => "bg-bad-wash text-bad",
        Tone::Neutral => "bg-canvas text-muted",
    };
    let label = label.to_string();
    let class = format!("whitespace-nowrap rounded-full px-2 py-0.5 text-xs font-medium {colours}");
    view! { <span class=class>{label}</span> }.into_any()
}

pub fn row(parts: Vec<AnyView>) -> AnyView {
    view! { <div class="flex flex-wrap items-center gap-2">{parts}</div> }.into_any()
}

pub fn stack(parts: Vec<AnyView>) -> AnyView {
    view! { <div class="flex flex-col items-start gap-0.5">{parts}</div> }.into_any()
}

/// Side by side where there is room.
pub fn pair(parts: Vec<AnyView>) -> AnyView {
    view! { <div class="grid items-start gap-6 lg:grid-cols-2">{parts}</div> }.into_any()
}

pub fn copyable(value: impl ToString) -> AnyView {
    let value = value.to_string();
    view! {
        <div class="flex w-full items-center gap-2">
            <code class="min-w-0 flex-1 select-all rounded-lg border border-line bg-canvas px-3 py-2 font-mono text-xs">{value.clone()}</code>
            <CopyButton value />
        </div>
    }
    .into_any()
}

pub fn listing(text: String) -> AnyView {
    view! {
        <div class="flex w-full flex-col items-start gap-2">
            <pre class="w-full select-all whitespace-pre-wrap rounded-lg border border-line bg-canvas px-3 py-2 font-mono text-xs">{text.clone()}</pre>
            <CopyButton value=text />
        </div>
    }
    .into_any()
}

pub fn panel(title: impl Into<String>, lead: &str, parts: Vec<AnyView>) -> AnyView {
    let title = title.into();
    let lead = lead.to_owned();
    view! { <Panel title lead>{parts}</Panel> }.into_any()
}

pub fn card(parts: Vec<AnyView>) -> AnyView {
    view! { <Panel>{parts}</Panel> }.into_any()
}

pub fn facts(rows: Vec<(&'static str, AnyView)>) -> AnyView {
    let rows = rows
        .into_iter()
        .map(|(label, value)| view! { <TableRow label>{value}</TableRow> })
        .collect_view();
    view! { <Table>{rows}</Table> }.into_any()
}

pub fn folded(summary: &'static str, open: bool, parts: Vec<AnyView>) -> AnyView {
    view! {
        <details open=open>
            <summary class="cursor-pointer py-1 text-sm font-medium text-link">{summary}</summary>
            <div class="flex flex-col gap-5 pt-3">{parts}</div>
        </details>
    }
    .into_any()
}

/// It scrolls by itself on a narrow screen. `if_empty` takes its place when there are no rows.
pub fn table(
    name: &str,
    headers: &[&'static str],
    rows: impl IntoIterator<Item = Vec<AnyView>>,
    if_empty: &str,
) -> AnyView {
    let cell = |cell| view! { <td class="py-2.5 pr-4">{cell}</td> };
    let row = |cells: Vec<AnyView>| view! { <tr class="border-t border-line">{cells.into_iter().map(cell).collect_view()}</tr> };
    let rows: Vec<_> = rows.into_iter().map(row).collect();
    if rows.is_empty() {
        return note(if_empty);
    }
    let header = |label: &&'static str| view! { <th scope="col" class="whitespace-nowrap pb-2 pr-4 font-medium text-muted">{*label}</th> };
    view! {
        <div role="region" aria-label=name.to_owned() tabindex="0" class="overflow-x-auto">
            <table class="listing w-full text-left text-sm">
                <thead><tr>{headers.iter().map(header).collect_view()}</tr></thead>
                <tbody>{rows}</tbody>
            </table>
        </div>
    }
    .into_any()
}

impl Console {
    pub(super) fn pager(&self, page: Page, has_more: bool) -> AnyView {
        view! { <Pager route=self.route() page has_more /> }.into_any()
    }
}
