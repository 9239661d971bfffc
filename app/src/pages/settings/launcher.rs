use leptos::prelude::*;
use postern_core::management::self_service::launcher::Tile;

use super::{Frame, Section};
use crate::components::{Avatar, Empty, Panel};
use crate::render::text;

fn tile(Tile { name, url, logo_url }: Tile) -> AnyView {
    let host = url.host_str().unwrap_or_default().to_owned();
    view! {
        <li>
            <a href=url.to_string() class="flex h-full items-center gap-3 rounded-xl border border-line bg-surface p-4 shadow-sm hover:border-edge">
                <Avatar name=name.clone() picture=logo_url square=true large=true />
                <span class="flex min-w-0 flex-col">
                    <span class="font-medium">{name}</span>
                    <span class="truncate text-sm text-muted">{host}</span>
                </span>
            </a>
        </li>
    }
    .into_any()
}

pub fn view(frame: Frame, tiles: Vec<Tile>) -> AnyView {
    let words = &text().apps;
    let content = match tiles.is_empty() {
        true => view! { <Panel><Empty message=words.none /></Panel> }.into_any(),
        false => view! { <ul class="grid gap-4 sm:grid-cols-2">{tiles.into_iter().map(tile).collect_view()}</ul> }.into_any(),
    };
    view! { <Section frame route="/apps" title=words.title lead=words.lead>{content}</Section> }
        .into_any()
}
