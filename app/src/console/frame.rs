//! What is around every page of the console.

use leptos::prelude::*;
use postern_core::platform::tenant::DEFAULT_SLUG;

use super::actions::{self, Refusal, Report};
use super::labels::in_labels;
use super::{Console, Echo, IN_TENANT, Screen, href};
use crate::Site;
use crate::components::{
    Action, Alert, Avatar, Brand, Copyable, Document, Glyph, Heading, Icon, Notice, Text, Tone, lu,
};

type Section = (&'static str, &'static str, Glyph);

const TENANTS: &str = "/admin/tenants";

fn sections() -> [(&'static str, Vec<Section>); 6] {
    [
        ("", vec![("Overview", "/admin", lu::LuLayoutDashboard)]),
        (
            "People",
            vec![
                ("Accounts", "/admin/accounts", lu::LuUser),
                ("Groups", "/admin/groups", lu::LuUsers),
                ("Organizations", "/admin/organizations", lu::LuBuilding),
                ("Attributes", "/admin/attributes", lu::LuTags),
                ("Provisioning", "/admin/provisioning", lu::LuFolderSync),
            ],
        ),
        (
            "Access",
            vec![
                ("Applications", "/admin/applications", lu::LuAppWindow),
                ("Roles", "/admin/roles", lu::LuIdCard),
                ("Forward auth", "/admin/forward-auth", lu::LuShield),
            ],
        ),
        (
            "Signing in",
            vec![
                ("Providers", "/admin/providers", lu::LuBuilding2),
                ("Sign-in doctor", "/admin/doctor", lu::LuStethoscope),
                ("Policy", "/admin/policy", lu::LuSlidersHorizontal),
                ("Branding", "/admin/branding", lu::LuPalette),
                ("Mail", "/admin/mail", lu::LuMail),
            ],
        ),
        (
            "Developers",
            vec![
                ("API keys", "/admin/api-keys", lu::LuKeyRound),
                ("Webhooks", "/admin/webhooks", lu::LuWebhook),
                ("Signing keys", "/admin/signing-keys", lu::LuFileKey),
            ],
        ),
        (
            "System",
            vec![
                ("Audit log", "/admin/audit", lu::LuScrollText),
                ("Tenants", TENANTS, lu::LuLayers),
            ],
        ),
    ]
}

fn current_section(console: &Console) -> Option<Section> {
    let is_within = |(_, route, _): &Section| match *route {
        "/admin" => console.path.trim_end_matches('/') == "/admin",
        route => console.path.starts_with(route),
    };
    sections().into_iter().flat_map(|(_, sections)| sections).find(is_within)
}

#[component]
pub fn ConsolePage(
    #[prop(into)] title: String,
    #[prop(optional, into)] lead: Text,
    /// It stands before the heading.
    #[prop(optional)]
    picture: Option<AnyView>,
    /// They stand beside the heading.
    #[prop(optional)]
    actions: Option<AnyView>,
    children: Children,
) -> impl IntoView {
    let console = Console::current();
    // First, since the message about a refusal names a control that is found while drawing.
    let content = children();
    let url = href(console.route());
    view! {
        <Document title=title.clone() body_class="console">
            <a href="#content" class="skip-link rounded-lg bg-surface p-3 text-link">"Skip to content"</a>
            <Sidebar />
            <div class="min-w-0 flex-1">
                <TopBar title=title.clone() />
                <main id="content" data-url=url class="mx-auto flex w-full max-w-6xl flex-col gap-5 px-4 py-6 sm:px-8">
                    <div class="flex flex-wrap items-center justify-between gap-4">
                        <div class="flex min-w-0 items-center gap-4">{picture} <Heading title lead=lead.some() /></div>
                        <div class="flex flex-wrap items-center gap-2">{actions}</div>
                    </div>
                    <Feedback />
                    {content}
                </main>
            </div>
        </Document>
    }
}

/// On a phone it is a drawer, which the browser opens by itself as a popover.
#[component]
fn Sidebar() -> impl IntoView {
    let console = Console::current();
    let current = current_section(&console).map(|(_, route, _)| route);
    let link = |(label, route, icon): Section| {
        let url = if route == TENANTS { Site::current().link(route) } else { href(route) };
        view! { <li><a href=url aria-current=(Some(route) == current).then_some("page")><Icon icon small=true /> {label}</a></li> }
    };
    let group = |(title, mut sections): (&'static str, Vec<Section>)| {
        sections.retain(|(_, route, _)| console.seat.may_open(route));
        (!sections.is_empty()).then(|| view! {
            <div>
                {(!title.is_empty()).then(|| view! { <p class="px-2.5 pb-1 text-xs font-medium text-muted">{title}</p> })}
                <ul>{sections.into_iter().map(link).collect_view()}</ul>
            </div>
        })
    };
    view! {
        <aside id="sidebar" popover="auto" aria-label="Menu" class="sidebar">
            <div class="px-2"><Brand /></div>
            <TenantSwitcher />
            <nav aria-label="Console" class="flex flex-col gap-3">{sections().map(group)}</nav>
        </aside>
    }
}

#[component]
fn TenantSwitcher() -> impl IntoView {
    let console = Console::current();
    let site = Site::current();
    let current = console.admin().context().tenant.clone();
    let entry = |slug: &str, name: &str| {
        let route =
            if slug == DEFAULT_SLUG { "/admin".to_owned() } else { format!("{IN_TENANT}{slug}") };
        view! { <a href=site.link(&route) aria-current=(slug == current.slug).then_some("true")>{name.to_owned()}</a> }
    };
    let entries: Vec<_> =
        console.drawn().tenants.iter().map(|it| entry(&it.slug, &it.name)).collect();
    (entries.len() > 1).then(|| view! {
        <details data-menu class="menu">
            <summary class="flex items-center gap-2 rounded-lg border border-line px-2.5 py-2 text-sm">
                <span class="min-w-0 flex-1">
                    <span class="block text-xs text-muted">"Tenant"</span>
                    <span class="block truncate font-medium">{current.name.clone()}</span>
                </span>
                <Icon icon=lu::LuChevronsUpDown small=true />
            </summary>
            <div class="left-0 right-0">{entries} <a href=site.link(TENANTS) class="text-muted">"All tenants"</a></div>
        </details>
    })
}

#[component]
fn TopBar(title: String) -> impl IntoView {
    let console = Console::current();
    let site = Site::current();
    let account = &console.seat.account;
    let name = account.profile.full_name().unwrap_or(account.username.clone());
    let asked = (console.path == "/admin/search").then(|| console.query.text("q"));
    view! {
        <header class="flex flex-wrap items-center gap-x-3 gap-y-2 border-b border-line bg-surface px-4 py-2.5 sm:px-8">
            <button type="button" popovertarget="sidebar" class="cursor-pointer rounded-lg p-1.5 lg:hidden">
                <Icon icon=lu::LuMenu /> <span class="sr-only">"Menu"</span>
            </button>
            <Breadcrumbs title />
            <form action=href("/admin/search") role="search" class="relative order-last w-full sm:order-none sm:w-72">
                <span class="absolute left-2.5 top-2 text-muted"><Icon icon=lu::LuSearch small=true /></span>
                <input type="search" name="q" value=asked aria-label="Search everything" placeholder="Search everything"
                    class="w-full rounded-lg border border-line bg-canvas py-1.5 pl-8 pr-3 text-sm" />
            </form>
            <details data-menu class="menu">
                <summary class="block rounded-full"><Avatar name /> <span class="sr-only">"Your menu"</span></summary>
                <div class="right-0 w-60">
                    <p class="px-2.5 py-1.5 text-xs text-muted">{account.username.clone()}</p>
                    <a href=site.link("/settings")>"Your account"</a>
                    <a href=site.link("/apps")>"Your applications"</a>
                    <div class="px-2.5 py-1.5"><Action route="/logout" label="Sign out" /></div>
                </div>
            </details>
        </header>
    }
}

#[component]
fn Breadcrumbs(title: String) -> impl IntoView {
    let console = Console::current();
    let tenant = (console.admin().context().tenant.name.clone(), "/admin", "hidden sm:flex");
    let section = current_section(&console)
        .filter(|(_, route, _)| *route != console.path.trim_end_matches('/'))
        .map(|(label, route, _)| (label.to_owned(), route, "flex"));
    let crumb = |(label, route, display): (String, &str, &str)| {
        view! {
            <li class=format!("min-w-0 shrink-0 items-center gap-1.5 text-muted {display}")>
                <a href=href(route) class="max-w-48 truncate py-1 hover:text-ink">{label}</a> <Icon icon=lu::LuChevronRight small=true />
            </li>
        }
    };
    view! {
        <nav aria-label="Breadcrumb" class="min-w-0 flex-1 basis-0 text-sm">
            <ol class="flex items-center gap-1.5">
                {[tenant].into_iter().chain(section).map(crumb).collect_view()}
                <li aria-current="page" class="truncate font-medium">{title}</li>
            </ol>
        </nav>
    }
}

/// What came of the form that led here.
#[component]
pub fn Feedback() -> impl IntoView {
    let screen = Screen::current();
    match &screen.echo {
        Echo::Refused(refused) => {
            let Refusal::Invalid { message, .. } = &refused.refusal else { return ().into_any() };
            let message = match &screen.drawn().label_at_fault {
                Some(label) => format!("Nothing was changed. {label}: {}", in_labels(message)),
                None => in_labels(message),
            };
            view! { <Alert tone=Tone::Bad message /> }.into_any()
        }
        Echo::Report(Report::Secret { label, secret, advice }) => view! {
            <section role="status" data-revealed class="flex flex-col gap-2 rounded-xl border border-good bg-good-wash p-5">
                <h2 class="font-semibold">{label.clone()}</h2>
                <Copyable value=secret />
                <p class="text-sm">"Copy it now, since it is shown for only a few minutes. " {advice.clone()}</p>
            </section>
        }
        .into_any(),
        Echo::Report(Report::Import(_) | Report::Realm(_)) => ().into_any(),
        Echo::Nothing if screen.query.text("saved") == "nothing" => {
view! { <Alert tone=Tone::Bad message="Your session had ended, so nothing was saved. Make the change again." /> }.into_any()
}
Echo::Nothing => {
            let notice = actions::notice(&screen.query.text("saved")).filter(|it| !it.is_empty());
            notice.map(|message| view! { <Notice message /> }).into_any()
        }
    }
}
