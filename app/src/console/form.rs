//! Builds a form field by field. After a refusal it shows what was typed, and the message beside
//! its field.

use leptos::prelude::*;

use super::{Console, Echo, Values, kit, staleness};
use crate::components::{self, Button, Emphasis, Field};
use crate::{Shown, Site};

pub struct Form<'a> {
    console: &'a Console,
    /// A server function's name, or `None` for a filter that goes into the query.
    action: Option<&'static str>,
    typed: Option<&'a Values>,
    problem: Option<(&'a str, &'a str)>,
    /// Where a filter leads, if not to its own page.
    target: Option<&'static str>,
    parts: Vec<AnyView>,
    has_problem: bool,
    has_file: bool,
    shown: Shown,
    /// Whether it is refused once what it showed has changed.
    is_guarded: bool,
}

impl Console {
    pub(super) fn form(&self, action: &'static str) -> Form<'_> {
        let (typed, problem) = match &self.echo {
            Echo::Refused { action: refused, field, message, typed } if refused == action => {
                (Some(typed), field.as_deref().map(|field| (field, message.as_str())))
            }
            _ => (None, None),
        };
        Form {
            console: self,
            action: Some(action),
            typed,
            problem,
            target: None,
            parts: Vec::new(),
            has_problem: false,
            has_file: false,
            shown: Shown::default(),
            is_guarded: false,
        }
    }

    pub(super) fn filter(&self) -> Form<'_> {
        Form { action: None, typed: Some(&self.query), ..self.form("") }
    }
}

const CONTROL: &str = "h-[2.875rem] w-full rounded-lg border border-edge bg-surface px-3 text-ink";

impl Form<'_> {
    fn with(mut self, part: AnyView) -> Self {
        self.parts.push(part);
        self
    }

    fn error(&mut self, name: &str) -> Option<String> {
        let error =
            self.problem.filter(|(field, _)| *field == name).map(|(_, message)| message.to_owned());
        self.has_problem |= error.is_some();
        error
    }

    fn value(&mut self, name: &str, stored: impl ToString) -> String {
        let stored = stored.to_string();
        self.shown.note(name, &stored);
        self.typed.and_then(|typed| typed.get(name)).unwrap_or(stored)
    }

    /// For state that the form acts on and has no field for.
    pub fn showing(mut self, state: impl ToString) -> Self {
        self.shown.note("state", &state.to_string());
        Self { is_guarded: true, ..self }
    }

    /// Has a field that came earlier count as edited, because its stored value needs saving.
    pub fn resending(mut self, name: &str) -> Self {
        self.shown.note(name, "\0");
        self
    }

    pub fn hidden(self, name: &'static str, value: impl ToString) -> Self {
        self.with(view! { <input type="hidden" name=name value=value.to_string() /> }.into_any())
    }

    pub fn leading_to(self, route: &'static str) -> Self {
        Self { target: Some(route), ..self }
    }

    pub fn when(self, holds: bool, add: impl FnOnce(Self) -> Self) -> Self {
        if holds { add(self) } else { self }
    }

    /// `kind` is an input's type, or `textarea`.
    pub fn input(
        mut self,
        kind: &'static str,
        name: &'static str,
        label: &'static str,
        stored: impl ToString,
        hint: &str,
    ) -> Self {
        // A secret is never sent back, not even to whoever has just typed it.
        let value = if ["password", "file"].contains(&kind) {
            String::new()
        } else {
            self.value(name, stored)
        };
        let error = self.error(name);
        let hint = Some(hint.to_owned()).filter(|hint| !hint.is_empty());
        let autofocus = error.is_some();
        let autocomplete = if kind == "password" { "new-password" } else { "off" };
        self.has_file |= kind == "file";
        self.with(view! { <Field name label kind value hint error autofocus autocomplete optional=true /> }.into_any())
    }

    pub fn text(
        self,
        name: &'static str,
        label: &'static str,
        stored: impl ToString,
        hint: &str,
    ) -> Self {
        self.input("text", name, label, stored, hint)
    }

    pub fn maybe(
        self,
        name: &'static str,
        label: &'static str,
        stored: &Option<impl ToString>,
        hint: &str,
    ) -> Self {
        self.text(name, label, stored.as_ref().map(ToString::to_string).unwrap_or_default(), hint)
    }

    pub fn lines(
        self,
        name: &'static str,
        label: &'static str,
        stored: impl IntoIterator<Item = impl ToString>,
        hint: &str,
    ) -> Self {
        let lines: Vec<_> = stored.into_iter().map(|line| line.to_string()).collect();
        self.input("textarea", name, label, lines.join("\n"), hint)
    }

    pub fn select(
        mut self,
        name: &'static str,
        label: &'static str,
        stored: impl ToString,
        options: &[(&'static str, &'static str)],
    ) -> Self {
        let chosen = self.value(name, stored);
        let error = self.error(name);
        let option = |&(value, label): &(&'static str, &'static str)| view! { <option value=value selected=value == chosen>{label}</option> };
        let options = options.iter().map(option).collect_view();
        // Two forms on a page may both have a role.
        let id = format!("{}-{name}", self.action.unwrap_or("filter"));
        self.with(
            view! {
                <div class="flex min-w-0 flex-col gap-1.5">
                    <label for=id.clone() class="text-sm font-medium">{label}</label>
                    <select id=id name=name aria-invalid=error.as_ref().map(|_| "true") class=CONTROL>{options}</select>
                    {error.map(|error| view! { <p class="text-sm text-bad">{error}</p> })}
                </div>
            }
            .into_any(),
        )
    }

    pub fn check(
        mut self,
        name: &'static str,
        label: &'static str,
        stored: bool,
        hint: &'static str,
    ) -> Self {
        self.shown.note(name, &stored.to_string());
        let checked = self.typed.and_then(|typed| typed.flag(name)).unwrap_or(stored);
        let error = self.error(name);
        let error = error.map(|error| view! { <p class="text-sm text-bad">{error}</p> });
        self.hidden(name, false).with(
            view! { <div>{checkbox(name, "true", label, hint, checked)} {error}</div> }.into_any(),
        )
    }

    /// Each option is a value, a label and a hint.
    pub fn checks(
        mut self,
        name: &'static str,
        legend: &'static str,
        stored: Vec<String>,
        options: impl IntoIterator<Item = (&'static str, &'static str, &'static str)>,
    ) -> Self {
        self.shown.note(name, &staleness::choices(stored.iter().map(String::as_str)));
        let chosen = self.typed.and_then(|typed| typed.words(name)).unwrap_or(stored);
        let error = self.error(name);
        let option = |(value, label, hint): (&'static str, _, _)| {
            checkbox(name, value, label, hint, chosen.iter().any(|it| it == value))
        };
        let options = options.into_iter().map(option).collect_view();
        self.hidden(name, "").with(
            view! {
                <fieldset>
                    <legend class="pb-3 text-sm font-medium">{legend}</legend>
                    <div class="grid gap-3 sm:grid-cols-2">{options}</div>
                    {error.map(|error| view! { <p class="pt-2 text-sm text-bad">{error}</p> })}
                </fieldset>
            }
            .into_any(),
        )
    }

    /// Fields that few need. They unfold if one of them is at fault.
    pub fn folded(mut self, summary: &'static str, add: impl FnOnce(Self) -> Self) -> Self {
        let before = std::mem::take(&mut self.parts);
        let had_problem = std::mem::take(&mut self.has_problem);
        let mut form = add(self);
        let inside =
            kit::folded(summary, form.has_problem, std::mem::replace(&mut form.parts, before));
        form.has_problem |= had_problem;
        form.with(inside)
    }

    fn finish(self, label: &str, emphasis: Emphasis) -> AnyView {
        let button =
            view! { <div><Button label=label.to_owned() emphasis compact=true /></div> }.into_any();
        let Some(action) = self.action else {
            let target = Site::current().link(self.target.unwrap_or(&self.console.path));
            let parts = self.parts;
            return view! { <form action=target role="search" class="filters grid items-end gap-3">{parts} {button}</form> }.into_any();
        };
        let page = self.console.route();
        let shown = self.shown.to_string();
        let is_guarded = self.is_guarded;
        if is_guarded {
            self.console.drawn.add(action, self.shown.clone());
        }
        let form =
            self.hidden("page", page).when(is_guarded, |form| form.hidden(Shown::FIELD, shown));
        let Self { parts, has_file, .. } = form.with(button);
        view! { <div class="max-w-2xl"><components::Form route=format!("/_fn/admin/{action}") uploads=has_file>{parts}</components::Form></div> }.into_any()
    }

    pub fn submit(self, label: &str) -> AnyView {
        self.finish(label, Emphasis::Primary)
    }

    /// For a form that changes something stored. Only its edited fields reach the server function.
    pub fn save(self) -> AnyView {
        Self { is_guarded: true, ..self }.submit("Save")
    }

    pub fn offer(self, label: &str) -> AnyView {
        self.finish(label, Emphasis::Secondary)
    }

    /// For what cannot be taken back: the first press only shows the consequence.
    pub fn confirm(self, label: &'static str, consequence: impl Into<String>) -> AnyView {
        let consequence = consequence.into();
        let open = self.has_problem;
        let form = self.finish(&format!("Yes, {}", label.to_lowercase()), Emphasis::Danger);
        view! {
            <details open=open class="text-sm">
                <summary class="cursor-pointer whitespace-nowrap py-1 font-medium text-bad">{label}</summary>
                <div class="mt-2 flex flex-col gap-3 rounded-lg border border-line p-4">
                    <p>{consequence}</p>
                    {form}
                </div>
            </details>
        }
        .into_any()
    }
}

fn checkbox(
    name: &'static str,
    value: &'static str,
    label: &'static str,
    hint: &'static str,
    checked: bool,
) -> AnyView {
    view! {
        <label class="flex cursor-pointer gap-3 text-sm">
            <input type="checkbox" name=name value=value checked=checked class="h-5 w-5 shrink-0 accent-accent" />
            <span><span class="block font-medium">{label}</span><span class="block text-muted">{hint}</span></span>
        </label>
    }
    .into_any()
}
