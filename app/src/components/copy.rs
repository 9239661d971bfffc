use leptos::prelude::*;

use crate::islands::CopyButton;

#[component]
pub fn Copyable(#[prop(into)] value: String) -> impl IntoView {
    view! {
        <div class="flex w-full flex-wrap items-center gap-2">
            <code class="min-w-0 grow basis-52 select-all break-all rounded-lg border border-line bg-canvas px-3 py-2 font-mono text-xs">{value.clone()}</code>
            <CopyButton value />
        </div>
    }
}

/// Several lines to copy.
#[component]
pub fn Listing(text: String) -> impl IntoView {
    view! {
        <div class="flex w-full flex-col items-start gap-2">
            <pre class="w-full select-all whitespace-pre-wrap rounded-lg border border-line bg-canvas px-3 py-2 font-mono text-xs">{text.clone()}</pre>
            <CopyButton value=text />
        </div>
    }
}
