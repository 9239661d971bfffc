use leptos::prelude::*;
use postern_core::management::overview::{self, Checklist, Warning};
use postern_core::management::reports::{self, Day, Recent};

use super::chart::{Series, chart};
use super::{Console, Loaded, drawing, kit};
use crate::components::Tone;

const ACCOUNTS: &[Series] = &[Series { name: "Accounts", fill: "fill-accent" }];
const METHODS: &[Series] = &[
    Series { name: "Password", fill: "fill-first" },
    Series { name: "Passkey", fill: "fill-second" },
    Series { name: "Email", fill: "fill-third" },
    Series { name: "Provider", fill: "fill-fourth" },
];
const OUTCOMES: &[Series] = &[
    Series { name: "Signed in", fill: "fill-first" },
    Series { name: "Refused", fill: "fill-bad" },
];

pub async fn page(console: &Console) -> Loaded {
    let admin = &console.admin;
    let Recent { daily, weekly, monthly } = reports::recent(admin).await?;
    let days = reports::days(admin).await?;
    let warnings = overview::warnings(admin).await?;
    let checklist = overview::checklist(admin).await?;
    drawing(move |console| {
        let latest = |counts: &[(String, i64)]| counts.last().map_or(0, |(_, count)| *count);
        let tiles = tiles([
            ("Active today", latest(&daily)),
            ("Active this week", latest(&weekly)),
            ("Active this month", latest(&monthly)),
            ("Signups in 30 days", days.iter().map(|day| day.signups).sum()),
        ]);
        let single = |counts: Vec<(String, i64)>| {
            counts.into_iter().map(|(label, count)| (label, vec![count])).collect()
        };
        let by_day = |values: fn(&Day) -> Vec<i64>| {
            days.iter().map(|day| (day.date.clone(), values(day))).collect()
        };
        let by_method = by_day(|Day { signed_in: it, .. }| {
            vec![it.password, it.passkey, it.email, it.providers]
        });
        let charts = kit::pair(vec![
            chart("Sign-ins by method", "Day", METHODS, by_method),
            chart(
                "Sign-ins by outcome",
                "Day",
                OUTCOMES,
                by_day(|day| vec![day.signed_in.total(), day.refused.total()]),
            ),
            chart("Daily actives", "Day", ACCOUNTS, single(daily)),
            chart("Signups", "Day", ACCOUNTS, by_day(|day| vec![day.signups])),
            chart("Weekly actives", "Week", ACCOUNTS, single(weekly)),
            chart("Monthly actives", "Month", ACCOUNTS, single(monthly)),
        ]);
        console.page(
            "Overview",
            "How people are signing in.",
            vec![],
            vec![attention(warnings), first_steps(checklist), tiles, charts],
        )
    })
}

fn tiles(figures: [(&'static str, i64); 4]) -> AnyView {
    let tile = |(label, figure)| {
        view! {
            <div class="rounded-2xl border border-line bg-surface p-4 shadow-sm">
                <dt class="text-sm text-muted">{label}</dt>
                <dd class="text-3xl font-semibold tracking-tight">{figure}</dd>
            </div>
        }
    };
    view! { <dl class="grid grid-cols-2 gap-4 lg:grid-cols-4">{figures.map(tile)}</dl> }.into_any()
}

fn attention(warnings: Vec<Warning>) -> AnyView {
    let line = |Warning { message, page }| {
        kit::row(vec![kit::badge("Warning", Tone::Bad), kit::link(message, page)])
    };
    kit::when(!warnings.is_empty(), || {
        kit::panel("Needs attention", "", warnings.into_iter().map(line).collect())
    })
}

fn first_steps(done: Checklist) -> AnyView {
    let steps = [
        (done.has_provider, "Connect your identity provider", Some("/admin/providers")),
        (done.has_application, "Register an application", Some("/admin/applications/new")),
        (
            done.owner_has_second_factor,
            "Give the owner a passkey or an authenticator app",
            Some("/settings/security"),
        ),
        (done.has_branding, "Add your logo and colour", Some("/admin/branding")),
        (
            done.has_mail,
            "Set POSTERN_SMTP_URL, so that people can verify email addresses and recover accounts",
            None,
        ),
    ];
    let line = |(is_done, label, route): (bool, &str, Option<&str>)| {
        let state = if is_done {
            kit::badge("Done", Tone::Good)
        } else {
            kit::badge("To do", Tone::Neutral)
        };
        let label = route
            .filter(|_| !is_done)
            .map_or_else(|| kit::plain(label), |route| kit::link(label, route));
        view! { <li class="flex items-baseline gap-3">{state} <span>{label}</span></li> }
    };
    // Not every tenant wants all of these, so the list goes once most are done.
    let is_new = steps.iter().filter(|(is_done, ..)| *is_done).count() < 4;
    kit::when(is_new, || {
        kit::panel(
            "First steps",
            "",
            vec![
                view! { <ul class="flex flex-col gap-2 text-sm">{steps.map(line)}</ul> }.into_any(),
            ],
        )
    })
}
