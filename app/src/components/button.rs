use leptos::prelude::*;

use super::{Dialog, Hidden, form::Token};
use crate::Site;

#[derive(Clone, Copy, Default)]
pub enum Emphasis {
    #[default]
    Primary,
    Secondary,
    Danger,
}

impl Emphasis {
    /// A compact button is as wide as its label.
    pub(super) fn class(self, compact: bool) -> String {
        let size = match compact {
            true => "inline-flex shrink-0 gap-1.5 px-3 py-1.5 text-sm",
            false => "flex w-full gap-2.5 px-4 py-2.5",
        };
        let colours = match self {
            Self::Primary => "border-transparent bg-accent text-on-accent hover:bg-accent-strong",
            Self::Secondary => "border-edge bg-surface text-ink hover:bg-canvas",
            Self::Danger => "border-edge bg-surface text-bad hover:bg-bad-wash",
        };
        format!(
            "button cursor-pointer items-center justify-center rounded-lg border text-center font-medium {size} {colours}"
        )
    }
}

/// Submits its form, with a `decision` field if there is more than one button.
#[component]
pub fn Button(
    #[prop(into)] label: String,
    #[prop(optional)] emphasis: Emphasis,
    #[prop(optional)] compact: bool,
    #[prop(optional)] decision: Option<&'static str>,
) -> impl IntoView {
    view! {
        <button type="submit" class=emphasis.class(compact) name=decision.map(|_| "decision") value=decision>
            {label}
        </button>
    }
}

#[component]
pub fn ButtonLink(
    #[prop(into)] label: String,
    href: String,
    #[prop(default = Emphasis::Secondary)] emphasis: Emphasis,
    #[prop(optional)] compact: bool,
    /// An icon, which stands before the label.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    view! { <a href=href class=emphasis.class(compact)>{children.map(|it| it())} {label}</a> }
}

/// A form that is one small button.
#[component]
pub fn Action(
    #[prop(into)] route: String,
    label: &'static str,
    /// What it acts on, sent as the field `id`.
    #[prop(optional, into)]
    id: Option<String>,
    /// What will be lost. With it, the button asks first.
    #[prop(optional)]
    warning: Option<&'static str>,
) -> impl IntoView {
    let emphasis = if warning.is_some() { Emphasis::Danger } else { Emphasis::Secondary };
    let form = view! {
        <form method="post" action=Site::current().link(&route) class="shrink-0">
            <Token />
            <Hidden name="id" value=id.map(Into::into) />
            <Button label emphasis compact=true />
        </form>
    };
    match warning {
        Some(consequence) => view! { <Dialog label consequence>{form}</Dialog> }.into_any(),
        None => form.into_any(),
    }
}

#[component]
pub fn Link(#[prop(into)] label: String, href: String) -> impl IntoView {
    view! { <a href=href class="font-medium text-link underline underline-offset-2">{label}</a> }
}
