use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use leptos::prelude::*;

use super::{Emphasis, Icon, lu};
use crate::render::text;

/// Gives each dialog of a page its id.
#[derive(Clone, Default)]
pub struct DialogCount(Arc<AtomicUsize>);

/// A button that asks first. `page.js` opens the dialog as a modal one. Without JavaScript the
/// button is a link to it, and the style sheet shows the link's target.
#[component]
pub fn Dialog(
    #[prop(into)] label: String,
    #[prop(into)] consequence: String,
    #[prop(default = Emphasis::Danger)] emphasis: Emphasis,
    /// For a form inside it that was refused.
    #[prop(optional)]
    open: bool,
    children: Children,
) -> impl IntoView {
    let count = use_context::<DialogCount>().unwrap_or_default();
    let id = format!("dialog-{}", count.0.fetch_add(1, Ordering::Relaxed));
    let title_id = format!("{id}-title");
    let labelled_by = title_id.clone();
    view! {
        <a href=format!("#{id}") data-opens=id.clone() aria-haspopup="dialog" class=emphasis.class(true)>{label.clone()}</a>
        <dialog id=id open=open aria-labelledby=labelled_by class="dialog">
            <div class="flex flex-col gap-4 whitespace-normal p-6 text-left text-sm">
                <div class="flex items-start justify-between gap-4">
                    <h2 id=title_id class="text-lg font-semibold tracking-tight">{label}</h2>
                    <a href=if open { "" } else { "#" } data-closes class="flex shrink-0 items-center gap-1 rounded-lg p-1 text-muted hover:text-ink">
                        {text().common.cancel} <Icon icon=lu::LuX small=true />
                    </a>
                </div>
                <p>{consequence}</p>
                {children()}
            </div>
        </dialog>
    }
}
