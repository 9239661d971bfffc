use leptos::prelude::*;

use postern_core::platform::tenant::branding::Image;

use crate::Site;

#[component]
pub fn Document(
    title: String,
    #[prop(optional)] body_class: &'static str,
    children: Children,
) -> impl IntoView {
    let site = Site::current();
    let asset = |name: &str| format!("{}/{name}", site.assets);
    let islands =
        site.has_islands.then(|| view! { <script type="module" src=asset("islands.js")></script> });
    let theme = site.branding.accent.map(|accent| {
        let href = site
            .link(&format!("/branding/theme.css?v={}", accent.to_string().trim_start_matches('#')));
        view! { <link rel="stylesheet" href=href /> }
    });
    view! {
        <html lang=site.text().language.tag() data-base=site.base.clone()>
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <meta name="robots" content="noindex" />
                // As a child, the text would be followed by a marker that a title shows.
                <title inner_html=super::escape(&format!("{title} · {}", site.name))></title>
                <link rel="icon" href=image(&site, Image::Favicon).unwrap_or_else(|| logo(&site)) />
                <link rel="stylesheet" href=asset("postern.css") />
                {theme}
                <script type="module" src=asset("page.js")></script>
                {islands}
            </head>
            <body class=format!("min-h-screen bg-canvas text-ink {body_class}")>{children()}</body>
        </html>
    }
}

fn image(site: &Site, image: Image) -> Option<String> {
    let version = site.branding.version_of(image)?;
    Some(site.link(&format!("/branding/{image}?v={version}")))
}

fn logo(site: &Site) -> String {
    image(site, Image::Logo).unwrap_or_else(|| format!("{}/icon.svg", site.assets))
}

#[component]
pub fn Brand() -> impl IntoView {
    let site = Site::current();
    let on_dark = image(&site, Image::DarkLogo)
        .map(|url| view! { <source srcset=url media="(prefers-color-scheme: dark)" /> });
    view! {
        <div class="flex min-w-0 items-center gap-3">
            <picture class="shrink-0">
                {on_dark}
                <img src=logo(&site) alt="" height="32" class="logo h-8 object-contain" />
            </picture>
            <span class="truncate text-lg font-semibold tracking-tight">{site.name.clone()}</span>
        </div>
    }
}

#[component]
fn LegalLinks() -> impl IntoView {
    let site = Site::current();
    let text = &site.text().common;
    let links =
        [(text.terms, &site.branding.terms_url), (text.privacy, &site.branding.privacy_url)];
    let links: Vec<_> = links
        .into_iter()
        .filter_map(|(label, url)| url.as_ref().map(|url| (label, url.to_string())))
        .map(|(label, url)| view! { <a href=url rel="noreferrer" class="p-1 underline underline-offset-2">{label}</a> })
        .collect();
    (!links.is_empty()).then(|| view! { <footer class="flex justify-center gap-4 pb-4 text-sm text-muted">{links}</footer> })
}

#[component]
pub fn Heading(#[prop(into)] title: String, lead: Option<String>) -> impl IntoView {
    view! {
        <div class="flex min-w-0 flex-col gap-1">
            <h1 class="text-2xl font-semibold tracking-tight">{title}</h1>
            {lead.map(|lead| view! { <p class="text-muted">{lead}</p> })}
        </div>
    }
}

/// One task in the middle of the screen.
#[component]
pub fn CardPage(
    #[prop(into)] title: String,
    #[prop(optional_no_strip)] lead: Option<String>,
    children: Children,
) -> impl IntoView {
    let site = Site::current();
    let background = image(&site, Image::Background);
    // Over a picture, the name and the links need a ground of their own.
    let ground =
        background.as_ref().map_or("", |_| "bg-canvas sm:my-10 sm:rounded-3xl sm:px-8 sm:py-8");
    let room = background.as_ref().map_or("max-w-md sm:py-16", |_| "max-w-lg");
    let class = format!("relative mx-auto flex w-full flex-col gap-6 px-4 py-8 {room} {ground}");
    let background = background.map(|url| view! { <img src=url alt="" class="backdrop" /> });
    let application = site
        .client_logo
        .clone()
        .map(|url| view! { <img src=url alt="" width="48" height="48" class="h-12 w-12 shrink-0 rounded-xl object-contain" /> });
    view! {
        <Document title=title.clone()>
            {background}
            <div class=class>
                <header class="flex justify-center"><Brand /></header>
                <main class="flex flex-col gap-6 rounded-2xl border border-line bg-surface p-6 shadow-sm sm:p-8">
                    <div class="flex items-center gap-4">{application} <Heading title lead /></div>
                    {children()}
                </main>
                <LegalLinks />
            </div>
        </Document>
    }
}

pub struct Tab {
    pub label: &'static str,
    pub route: &'static str,
    pub is_current: bool,
}

/// One of several sections, beside the list of them all.
#[component]
pub fn SectionPage(
    #[prop(into)] title: String,
    /// Names the list of sections.
    area: &'static str,
    tabs: Vec<Tab>,
    /// A link in the bar: its label and its route.
    elsewhere: Option<(&'static str, &'static str)>,
    children: Children,
) -> impl IntoView {
    let site = Site::current();
    let text = site.text();
    let width = "max-w-5xl";
    let tab = |Tab { label, route, is_current }| {
        let colours = if is_current {
            "bg-surface font-semibold text-link shadow-sm"
        } else {
            "text-muted hover:text-ink"
        };
        let class = format!("block whitespace-nowrap rounded-lg px-3 py-2 text-sm {colours}");
        view! { <li><a href=site.link(route) aria-current=is_current.then_some("page") class=class>{label}</a></li> }
    };
    let tabs = tabs.into_iter().map(tab).collect_view();
    let elsewhere = elsewhere.map(|(label, route)| {
        view! { <a href=site.link(route) class="py-1 text-sm font-medium text-link">{label}</a> }
    });
    view! {
        <Document title>
            <a href="#content" class="skip-link rounded-lg bg-surface p-3 text-link">{text.common.skip}</a>
            <header class="border-b border-line bg-surface">
                <div class=format!("mx-auto flex items-center justify-between gap-3 px-4 py-3 {width}")>
                    <Brand />
                    <div class="flex shrink-0 items-center gap-4">
                    {elsewhere}
                        <super::Action route="/logout" label=text.settings.sign_out />
                    </div>
                </div>
            </header>
            <div class=format!("mx-auto flex flex-col gap-6 px-4 py-6 md:flex-row md:gap-10 md:py-10 {width}")>
                <nav aria-label=area class="shrink-0 md:w-48">
                    <ul class="flex flex-wrap gap-1 p-1 md:flex-col">{tabs}</ul>
                </nav>
                <main id="content" class="flex min-w-0 flex-1 flex-col gap-6">{children()}</main>
            </div>
            <LegalLinks />
        </Document>
    }
}

#[component]
pub fn Panel(
    #[prop(optional, into)] title: Option<String>,
    #[prop(optional, into)] lead: Option<String>,
    children: Children,
) -> impl IntoView {
    view! {
        <section class="flex min-w-0 flex-col gap-4 rounded-xl border border-line bg-surface p-5 shadow-sm">
            {title.map(|title| view! {
                <div>
                    <h2 class="text-base font-semibold tracking-tight">{title}</h2>
                    {lead.filter(|lead| !lead.is_empty()).map(|lead| view! { <p class="text-sm text-muted">{lead}</p> })}
                </div>
            })}
            {children()}
        </section>
    }
}

/// A quiet last line of a card.
#[component]
pub fn Aside(children: Children) -> impl IntoView {
    view! { <p class="text-center text-sm text-muted">{children()}</p> }
}

/// Between two ways to do the same thing.
#[component]
pub fn Or() -> impl IntoView {
    view! {
        <div class="flex items-center gap-3 text-sm text-muted">
            <span class="flex-1 border-t border-line"></span>
            {crate::render::text().providers.or}
            <span class="flex-1 border-t border-line"></span>
        </div>
    }
}
