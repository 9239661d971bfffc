use leptos::prelude::*;
use postern_core::Secret;
use postern_core::directory::passwords::PasswordProblem;

use crate::Site;
use crate::islands::StrengthMeter;
use crate::render::text;

/// The token that shows the page was ours, and where the person is going.
#[component]
pub(super) fn Token() -> impl IntoView {
    let site = Site::current();
    view! {
        <Hidden name="csrf_token" value=Some(site.form_token.clone()) />
        {site.destination.clone().map(|(name, value)| view! { <Hidden name value=Some(value.into()) /> })}
    }
}

/// Posts to one of the tenant's routes.
#[component]
pub fn Form(
    #[prop(into)] route: String,
    #[prop(optional)] uploads: bool,
    children: Children,
) -> impl IntoView {
    view! {
        // The server's messages are translated and sit beside their fields; a browser's are not.
        <form
            method="post"
            action=Site::current().link(&route)
            enctype=uploads.then_some("multipart/form-data")
            novalidate
            class="flex flex-col gap-5"
        >
            <Token />
            {children()}
        </form>
    }
}

#[component]
pub fn Hidden(name: &'static str, value: Option<Secret>) -> impl IntoView {
    value.map(|value| view! { <input type="hidden" name=name value=value.expose().to_owned() /> })
}

/// Tells a password manager whose password the form is about.
#[component]
pub fn KnownUsername(name: String) -> impl IntoView {
    view! { <input id="username" type="text" autocomplete="username" value=name readonly hidden /> }
}

#[component]
pub fn Field(
    name: &'static str,
    label: &'static str,
    #[prop(default = "off")] autocomplete: &'static str,
    /// An input's type, or `textarea`.
    #[prop(default = "text")]
    kind: &'static str,
    #[prop(optional)] value: Option<String>,
    #[prop(optional_no_strip)] hint: Option<String>,
    #[prop(optional_no_strip)] error: Option<String>,
    #[prop(optional)] optional: bool,
    #[prop(optional)] readonly: bool,
    /// Brings up a phone's number pad.
    #[prop(optional)]
    numeric: bool,
    #[prop(optional)] autofocus: bool,
    /// Shown in place of the hint.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let hint = hint.filter(|_| error.is_none());
    let notes =
        (error.is_some() || hint.is_some() || children.is_some()).then(|| format!("{name}-notes"));
    let (invalid, border) =
        if error.is_some() { (Some("true"), "border-bad") } else { (None, "border-edge") };
    let fill = if readonly { "bg-canvas" } else { "bg-surface" };
    let class = format!("w-full rounded-lg border px-3 py-2.5 text-ink {fill} {border}");
    let control = match kind {
        "textarea" => view! {
            <textarea
                id=name
                name=name
                rows="4"
                required=!optional
                autofocus=autofocus
                spellcheck="false"
                aria-invalid=invalid
                aria-describedby=notes.clone()
                class=format!("{class} font-mono text-sm")
                // Leptos does not escape the children of a textarea.
                inner_html=super::escape(&value.unwrap_or_default())
            ></textarea>
        }
        .into_any(),
        _ => view! {
            <input
                id=name
                name=name
                type=kind
                value=value
                autocomplete=autocomplete
                inputmode=numeric.then_some("numeric")
                required=!optional
                readonly=readonly
                autofocus=autofocus
                autocapitalize="none"
                spellcheck="false"
                aria-invalid=invalid
                aria-describedby=notes.clone()
                class=class
            />
        }
        .into_any(),
    };
    view! {
        <div class="flex min-w-0 flex-col gap-1.5">
            <label for=name class="text-sm font-medium">{label}</label>
            {control}
            {notes.map(|id| view! {
                <div id=id class="flex flex-col gap-1.5 text-sm">
                    {error.map(|error| view! { <p class="text-bad">{error}</p> })}
                    {hint.map(|hint| view! { <p class="text-muted">{hint}</p> })}
                    {children.map(|children| children())}
                </div>
            })}
        </div>
    }
}

#[component]
pub fn NewPasswordField(
    problem: Option<PasswordProblem>,
    autofocus: bool,
    #[prop(default = text().fields.password)] label: &'static str,
) -> impl IntoView {
    let fields = &text().fields;
    let strength = &text().strength;
    let error = problem.map(|problem| match problem {
        PasswordProblem::Missing => fields.password_missing,
        PasswordProblem::TooLong => fields.password_too_long,
        PasswordProblem::Unchanged => fields.password_unchanged,
        PasswordProblem::Weak | PasswordProblem::UnusableHash => fields.password_weak,
    });
    let levels =
        [strength.very_weak, strength.weak, strength.fair, strength.strong, strength.very_strong];
    view! {
        <Field name="password" label kind="password" autocomplete="new-password" error=error.map(Into::into) autofocus>
            <StrengthMeter
                hint=strength.hint.to_owned()
                levels=levels.map(str::to_owned).into()
                not_enough=strength.not_enough.to_owned()
            />
        </Field>
    }
}

#[component]
pub fn Checkbox(
    name: &'static str,
    label: &'static str,
    hint: &'static str,
    checked: bool,
) -> impl IntoView {
    let notes = format!("{name}-notes");
    view! {
        <div class="flex gap-3 text-sm">
            <input
                id=name
                name=name
                type="checkbox"
                checked=checked
                aria-describedby=notes.clone()
                class="h-5 w-5 shrink-0 accent-accent"
            />
            <div>
                <label for=name class="font-medium">{label}</label>
                <p id=notes class="text-muted">{hint}</p>
            </div>
        </div>
    }
}
