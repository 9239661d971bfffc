use leptos::prelude::*;
use postern_core::platform::clock::Timestamp;

use postern_core::platform::paging::Page;

use super::{ButtonLink, Icon, lu};
use crate::Site;
use crate::describe;

/// A row of a list that the person can switch off.
#[component]
pub fn ListChoice(
    name: &'static str,
    value: String,
    label: String,
    checked: bool,
) -> impl IntoView {
    view! {
        <li class="border-t border-line">
            <label class="flex cursor-pointer gap-3 py-3 text-sm">
                <input type="checkbox" name=name value=value checked=checked class="h-5 w-5 shrink-0 accent-accent" />
                {label}
            </label>
        </li>
    }
}

/// A row of the same list that they cannot.
#[component]
pub fn ListFact(label: String) -> impl IntoView {
    view! {
        <li class="flex gap-3 border-t border-line py-3 text-sm">
            <span class="text-muted"><Icon icon=lu::LuCircleCheck /></span>
            {label}
        </li>
    }
}

#[component]
pub fn Items(children: Children) -> impl IntoView {
    view! { <ul data-divided class="flex flex-col">{children()}</ul> }
}

/// A thing with a line about it, and what can be done with it.
#[component]
pub fn Item(
    #[prop(into)] title: String,
    #[prop(into)] note: String,
    /// A time that the note names, which `page.js` shows in the local zone.
    #[prop(optional)]
    at: Option<Timestamp>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    let with_time = at.and_then(|at| {
        let moment = describe::moment(at);
        let (before, after) = note.split_once(&moment)?;
        let time = view! { <time datetime=at.rfc3339() data-local>{moment}</time> };
        Some(view! { {before.to_owned()} {time} {after.to_owned()} }.into_any())
    });
    let note = with_time.unwrap_or_else(|| note.into_any());
    view! {
        <li class="flex flex-wrap items-center gap-3">
            <div class="min-w-0 grow basis-40 text-sm">
                <p class="font-medium">{title}</p>
                <p class="text-muted">{note}</p>
            </div>
            {children.map(|children| children())}
        </li>
    }
}

#[component]
pub fn Empty(#[prop(into)] message: String) -> impl IntoView {
    view! { <p class="text-sm text-muted">{message}</p> }
}

/// `route` may have a query.
#[component]
pub fn Pager(#[prop(into)] route: String, page: Page, has_more: bool) -> impl IntoView {
    let site = Site::current();
    let text = &site.text().common;
    let joint = if route.contains('?') { '&' } else { '?' };
    let link = |label: &'static str, number: u32| {
        view! { <ButtonLink label href=site.link(&format!("{route}{joint}page={number}")) compact=true /> }
    };
    let previous = (page.number > 1).then(|| link(text.previous, page.number - 1));
    let next = has_more.then(|| link(text.next, page.number.saturating_add(1)));
    (previous.is_some() || has_more)
        .then(|| view! { <div class="flex gap-3">{previous} {next}</div> })
}
