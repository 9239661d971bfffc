use postern_core::management::overview::{self, Checklist, Warning};
use postern_core::management::reports::{self, Day, Recent};

use super::chart::{Chart, Point, Series};
use super::prelude::*;
use crate::components::Glyph;

const PERIODS: &[(&str, &str)] = &[("", "30 days"), ("7", "7 days"), ("90", "90 days")];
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

pub async fn load(console: &Console) -> Loaded {
    let admin = console.admin();
    let length =
        console.query.text("days").parse().ok().filter(|days| [7, 90].contains(days)).unwrap_or(30);
    let recent = reports::recent(admin, length).await?;
    let days = reports::days(admin, length).await?;
    let warnings = overview::warnings(admin).await?;
    let checklist = overview::checklist(admin).await?;
    let upkeep = overview::upkeep(admin).await?;
    page(move || view! { <OverviewPage recent days warnings checklist upkeep /> })
}

#[component]
fn OverviewPage(
    recent: Recent,
    days: Vec<Day>,
    warnings: Vec<Warning>,
    checklist: Checklist,
    upkeep: Option<overview::Upkeep>,
) -> impl IntoView {
    let Recent { daily, weekly, monthly } = recent;
    let latest = |counts: &[(String, i64)]| counts.last().map_or(0, |(_, count)| *count);
    let tiles = view! {
        <Tile label="Active today" figure=latest(&daily) icon=lu::LuActivity />
        <Tile label="Active this week" figure=latest(&weekly) icon=lu::LuCalendarDays />
        <Tile label="Active this month" figure=latest(&monthly) icon=lu::LuUsers />
        <Tile label=format!("Signups in {} days", days.len()) figure=days.iter().map(|day| day.signups).sum() icon=lu::LuUserPlus />
    };
    let single = |counts: Vec<(String, i64)>| -> Vec<Point> {
        counts.into_iter().map(|(label, count)| (label, vec![count])).collect()
    };
    let by_day = |values: fn(&Day) -> Vec<i64>| -> Vec<Point> {
        days.iter().map(|day| (day.date.clone(), values(day))).collect()
    };
    let by_method =
        by_day(|Day { signed_in: it, .. }| vec![it.password, it.passkey, it.email, it.providers]);
    let by_outcome = by_day(|day| vec![day.signed_in.total(), day.refused.total()]);
    let signups = by_day(|day| vec![day.signups]);
    let [daily, weekly, monthly] = [daily, weekly, monthly].map(single);
    view! {
        <ConsolePage title="Overview" lead="How people are signing in.">
            <Attention warnings />
            <FirstSteps checklist />
            <dl class="grid grid-cols-2 gap-4 lg:grid-cols-4">{tiles}</dl>
            {upkeep.map(|upkeep| view! { <Server upkeep /> })}
            <Tabs name="days" label="Period" tabs=PERIODS />
            <div class="grid items-start gap-5 lg:grid-cols-2">
                <Chart title="Sign-ins by method" headers=&["Day", "Password", "Passkey", "Email", "Provider"] series=METHODS points=by_method />
                <Chart title="Sign-ins by outcome" headers=&["Day", "Signed in", "Refused"] series=OUTCOMES points=by_outcome />
                <Chart title="Daily actives" headers=&["Day", "Accounts"] series=ACCOUNTS points=daily />
                <Chart title="Signups" headers=&["Day", "Accounts"] series=ACCOUNTS points=signups />
                <Chart title="Weekly actives" headers=&["Week", "Accounts"] series=ACCOUNTS points=weekly />
                <Chart title="Monthly actives" headers=&["Month", "Accounts"] series=ACCOUNTS points=monthly />
            </div>
        </ConsolePage>
    }
}

#[component]
fn Tile(#[prop(into)] label: String, figure: i64, icon: Glyph) -> impl IntoView {
    view! {
        <div class="rounded-xl border border-line bg-surface p-4 shadow-sm">
            <dt class="flex items-center justify-between gap-2 text-sm text-muted">{label} <Icon icon small=true /></dt>
            <dd class="pt-1 text-3xl font-semibold tracking-tight">{describe::grouped(figure)}</dd>
        </div>
    }
}

#[component]
fn Server(upkeep: overview::Upkeep) -> impl IntoView {
    let backup = match (upkeep.takes_backups, upkeep.last_backup_at) {
        (false, _) => {
            view! { <Quiet text="None is scheduled. Set POSTERN_BACKUP_DIR." /> }.into_any()
        }
        (true, None) => view! { <Quiet text="None yet" /> }.into_any(),
        (true, Some(at)) => view! { <Time at /> }.into_any(),
    };
    let certificates = upkeep.orders_certificates.then(|| {
        let until = upkeep
            .first_certificate_ends_at
            .map(|at| format!("Valid until {} or later", describe::date(at)));
        view! { <Fact label="TLS certificates">{until.unwrap_or("None yet".to_owned())}</Fact> }
    });
    view! {
        <Panel>
            <Facts>
                <Fact label="Last good backup">{backup}</Fact>
                {certificates}
            </Facts>
        </Panel>
    }
}

#[component]
fn Attention(warnings: Vec<Warning>) -> impl IntoView {
    let line = |Warning { message, page }| {
        view! {
            <li class="flex gap-2.5 text-sm">
                <span class="text-third"><Icon icon=lu::LuTriangleAlert /></span>
                <a href=href(page) class="hover:underline">{message}</a>
            </li>
        }
    };
    (!warnings.is_empty()).then(|| {
        let lines = warnings.into_iter().map(line).collect_view();
        view! { <Panel title="Needs attention"><Items>{lines}</Items></Panel> }
    })
}

#[component]
fn FirstSteps(checklist: Checklist) -> impl IntoView {
    let steps = [
        (checklist.has_provider, "Connect your identity provider", "/admin/providers"),
        (checklist.has_application, "Register an application", "/admin/applications/new"),
        (
            checklist.owner_has_second_factor,
            "Give the owner a passkey or an authenticator app",
            "/settings/security",
        ),
        (checklist.has_branding, "Add your logo and colour", "/admin/branding"),
        (
            checklist.has_mail,
            "Connect a mail server, so that people can verify email addresses and recover accounts",
            "/admin/mail",
        ),
    ];
    let finished = steps.iter().filter(|(is_done, ..)| *is_done).count();
    let line = |(is_done, label, route): (bool, &'static str, &'static str)| {
        match is_done {
        true => view! {
            <li class="flex gap-2.5 text-muted"><span class="text-good"><Icon icon=lu::LuCircleCheck /></span> <span><span class="sr-only">"Done: "</span> {label}</span></li>
        }.into_any(),
        false => view! { <li class="flex gap-2.5"><span class="text-muted"><Icon icon=lu::LuCircle /></span> <To label route /></li> }.into_any(),
    }
    };
    // Not every tenant wants all of these, so the list goes once most are done.
    (finished < 4).then(|| {
        view! {
            <Panel title="First steps" lead=format!("{finished} of {} are done.", steps.len())>
                <ul class="flex flex-col gap-2.5 text-sm">{steps.map(line)}</ul>
            </Panel>
        }
    })
}
