use leptos::prelude::*;

pub type Glyph = icondata_core::Icon;

/// One of Lucide's, as decoration in the colour of the text beside it.
#[component]
pub fn Icon(icon: Glyph, #[prop(optional)] small: bool) -> impl IntoView {
    let class = if small { "h-4 w-4 shrink-0" } else { "h-5 w-5 shrink-0" };
    view! {
        <svg class=class viewBox="0 0 24 24" aria-hidden="true" fill="none" stroke="currentColor"
            stroke-width="1.75" stroke-linecap="round" stroke-linejoin="round" inner_html=icon.data></svg>
    }
}
