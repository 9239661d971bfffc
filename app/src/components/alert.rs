use leptos::prelude::*;

use super::{Icon, lu};

#[derive(Clone, Copy)]
pub enum Tone {
    Good,
    Bad,
    Neutral,
}

#[component]
pub fn Alert(tone: Tone, #[prop(into)] message: String) -> impl IntoView {
    let (role, glyph, class) = match tone {
        Tone::Good => (
            "status",
            lu::LuCircleCheck,
            "flex gap-2 rounded-lg bg-good-wash p-3 text-sm text-good",
        ),
        Tone::Neutral => {
            ("note", lu::LuInfo, "flex gap-2 rounded-lg border border-line bg-surface p-3 text-sm")
        }
        Tone::Bad => {
            ("alert", lu::LuCircleAlert, "flex gap-2 rounded-lg bg-bad-wash p-3 text-sm text-bad")
        }
    };
    view! {
        <div role=role class=class>
            <Icon icon=glyph />
            <p>{message}</p>
        </div>
    }
}

/// A result, which fades after a few seconds.
#[component]
pub fn Notice(#[prop(into)] message: String) -> impl IntoView {
    view! {
        <div role="status" class="notice flex items-center gap-2 rounded-xl border border-line bg-surface px-4 py-3 text-sm font-medium shadow-lg">
            <span class="text-good"><Icon icon=lu::LuCircleCheck /></span>
            <p>{message}</p>
        </div>
    }
}
