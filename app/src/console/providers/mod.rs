mod fields;
mod patch;

use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::directory::providers::{self, Config, Kind, Preset, Protocol};
use postern_core::platform::ids::ProviderId;
use postern_core::platform::tenant::Method;
use postern_core::protocols::federation::flow::{page_callback, rehearsal};
use postern_core::protocols::federation::saml::Sp;
use postern_core::{Admin, AdminError, Permission, management};

use super::action::{Outcome, done, run};
use super::{Console, Loaded, Values, drawing, kit};
use crate::components::{Emphasis, Tone};

const KINDS: [(&str, &str); 3] =
    [("oidc", "OpenID Connect"), ("saml", "SAML 2.0"), ("oauth2", "Plain OAuth 2")];

const PROPOSED_SESSION_SECONDS: u32 = 7 * 24 * 60 * 60;

pub fn route(id: ProviderId) -> String {
    format!("/admin/providers/{id}")
}

fn kind(protocol: Protocol) -> &'static str {
    KINDS.iter().find(|(kind, _)| *kind == <&str>::from(protocol)).map_or("", |(_, label)| label)
}

fn state(config: &Config) -> AnyView {
    if config.enabled {
        kit::badge("Enabled", Tone::Good)
    } else {
        kit::badge("Disabled", Tone::Neutral)
    }
}

pub async fn list(console: &Console) -> Loaded {
    let all = management::providers::list(&console.admin).await?;
    drawing(move |console| {
        let rows = all.iter().map(|it| {
            let domains = Some(it.config.domains.join(", ")).filter(|text| !text.is_empty());
            vec![
                kit::link(&it.config.name, route(it.id)),
                kit::plain(kind(it.config.protocol())),
                kit::plain(domains.unwrap_or("Any".to_owned())),
                state(&it.config),
            ]
        });
        let table = kit::table(
            "Providers",
            &["Provider", "Protocol", "Domains", "State"],
            rows,
            "No provider is connected yet.",
        );
        let own = console
            .filter()
            .text("name", "Its name", "", "")
            .select("kind", "Its protocol", "oidc", &KINDS)
            .leading_to("/admin/providers/new");
        let preset = |preset: Preset| {
            kit::button(
                preset.facts().name,
                format!("/admin/providers/new?kind={preset}"),
                Emphasis::Secondary,
            )
        };
        let are_off = !console.admin.context().tenant.rules.allow(Method::Providers);
        let parts = vec![
            kit::when(are_off, || {
                kit::caution("Signing in through providers is switched off in the policy.")
            }),
            kit::card(vec![table]),
            kit::panel(
                "Connect your company's provider",
                "Okta, Entra, Keycloak, ADFS or any other.",
                vec![own.submit("Continue")],
            ),
            kit::panel("Or pick a preset", "", vec![kit::row(Preset::ALL.map(preset).into())]),
        ];
        console.page(
            "Providers",
            "Other places where people can prove who they are.",
            vec![],
            parts,
        )
    })
}

fn to_copy(
    console: &Console,
    config: &Config,
    is_stored: bool,
) -> Result<Vec<(&'static str, String)>, AdminError> {
    let cx = console.admin.context();
    let Sp { entity_id, acs_url, slo_url, metadata_url, .. } = match &config.kind {
        Kind::OAuth(_) => {
            return Ok(vec![("Redirect URI", page_callback(cx, &config.slug)?.into())]);
        }
        Kind::Saml(saml) => Sp::of(cx, &config.slug, saml),
    };
    let values = [
        ("Entity ID (audience)", entity_id),
        ("ACS (reply) URL", acs_url),
        ("Logout URL", slo_url),
    ];
    Ok(values
        .into_iter()
        .chain(is_stored.then_some(("Postern's metadata", metadata_url)))
        .collect())
}

fn copy_panel(title: &str, values: Vec<(&'static str, String)>) -> AnyView {
    let facts = kit::facts(
        values.into_iter().map(|(label, value)| (label, kit::copyable(value))).collect(),
    );
    kit::panel(title, "Register Postern there as an application.", vec![facts])
}

pub async fn new(console: &Console) -> Loaded {
    let chosen = console.query.text("kind");
    let typed = console.query.text("name");
    let preset = chosen.parse::<Preset>().ok();
    let protocol = chosen.parse().unwrap_or(Protocol::Oidc);
    let mut kind = Kind::from(protocol);
    if let Kind::OAuth(oauth) = &mut kind {
        oauth.preset = preset;
    }
    let name = preset
        .map(|preset| preset.facts().name)
        .or(Some(typed.trim()).filter(|name| !name.is_empty()))
        .unwrap_or("Company");
    let slug = providers::free_slug(console.admin.context(), name).await?;
    let config = Config {
        name: name.to_owned(),
        slug,
        kind,
        allow_signup: true,
        max_session_seconds: Some(PROPOSED_SESSION_SECONDS),
        ..Config::default()
    };
    let values = to_copy(console, &config, false)?;
    drawing(move |console| {
        let form = console
            .form("create_provider")
            .hidden("slug", &config.slug)
            .hidden("provider_type", <&str>::from(protocol));
        let form = form.when(preset.is_some(), |form| form.hidden("preset", &chosen));
        let form = fields::all(form, &config, protocol, false).submit("Add provider");
        let parts = vec![
            copy_panel("1. Give these to the provider", values),
            kit::panel("2. Enter what it gives you", "", vec![form]),
        ];
        console.page(
            format!("Connect {}", config.name),
            "It stays disabled until you have tested it.",
            vec![],
            parts,
        )
    })
}

pub async fn detail(console: &Console) -> Loaded {
    let provider = management::providers::get(&console.admin, console.id()?).await?;
    let (linked, stranded) = management::providers::dependants(&console.admin, provider.id).await?;
    let values = to_copy(console, &provider.config, true)?;
    drawing(move |console| {
        let config = &provider.config;
        let protocol = provider.config.protocol();
        let form = |action| console.form(action).hidden("id", provider.id);
        let affected = format!(
            "Linked accounts: {linked}. People who would lose their only way to sign in: {stranded}."
        );
        let switch = form("switch_provider").hidden("enabled", !config.enabled);
        let (advice, switch) = match config.enabled {
            true if config.connect_only => ("It only fetches tokens.", switch.offer("Disable")),
            true => (
                "People can sign in through it.",
                switch.confirm(
                    "Disable",
                    format!("The sessions that came through it end. {affected}"),
                ),
            ),
            false => (
                "A test is a real trip to the provider. It creates no account and no session.",
                switch.offer("Enable"),
            ),
        };
        // An owner's save vouches for all of it, also for a secret that the page does not show.
        let vouches =
            !provider.vouched_by_owner && console.admin.may(Permission::VouchForProviders);
        let settings =
            form("update_provider").when(vouches, |form| form.showing(provider.version()));
        let attempts = kit::button(
            "Recent attempts",
            format!("/admin/doctor?q={}", config.slug),
            Emphasis::Secondary,
        );
        let parts = vec![
            kit::card(vec![
                kit::row(vec![state(config), kit::note(advice)]),
                form("test_provider").submit("Test sign-in"),
                switch,
            ]),
            kit::when(!provider.vouched_by_owner, || {
                kit::caution(
                    "Owners cannot sign in through it until an owner has checked and saved it.",
                )
            }),
            copy_panel("For the provider's side", values),
            kit::panel(
                "Settings",
                "",
                vec![fields::all(settings, config, protocol, true).save()],
            ),
            kit::card(vec![
                form("delete_provider").confirm(
                    "Delete the provider",
                    format!("Its links go too, with the sessions and groups that came through them. Addresses that it alone verified become unverified. {affected}"),
                ),
            ]),
        ];
        console.page(&config.name, kind(protocol), vec![attempts], parts)
    })
}

#[server(prefix = "/_fn/admin", endpoint = "create_provider", input = Json)]
async fn create_provider(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        Ok(done(route(management::providers::create(&admin, &patch::of(&form)?).await?.id)))
    })
    .await
}

async fn update(admin: Admin, form: Values) -> Result<Outcome, AdminError> {
    Ok(done(route(
        management::providers::update(&admin, form.id("id")?, &patch::of(&form)?).await?.id,
    )))
}

#[server(prefix = "/_fn/admin", endpoint = "update_provider", input = Json)]
async fn update_provider(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| update(admin, form)).await
}

#[server(prefix = "/_fn/admin", endpoint = "switch_provider", input = Json)]
async fn switch_provider(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        Ok(done(route(
            management::providers::switch(&admin, form.id("id")?, form.is_on("enabled")).await?.id,
        )))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "test_provider", input = Json)]
async fn test_provider(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let begun = rehearsal::begin(&admin, form.id("id")?).await?;
        let report = admin.context().tenant.url.join(&format!("/admin/doctor/{}", begun.reference));
        Ok(Outcome::Leave(begun.url.map_or(report, Into::into)))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "delete_provider", input = Json)]
async fn delete_provider(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        Ok(management::providers::delete(&admin, form.id("id")?)
            .await
            .map(|_| done("/admin/providers"))?)
    })
    .await
}
