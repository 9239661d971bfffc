use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::AdminError;
use postern_core::directory::clients::{Authentication, Client, Definition, Kind};
use postern_core::management::clients;
use postern_core::protocols::oauth::clients::ClientSettings;

use super::action::{Outcome, done, reveal, run};
use super::form::Form;
use super::{Console, Loaded, Values, drawing, kit};
use crate::components::{Emphasis, Tone};

const GRANTS: [(&str, &str, &str); 7] = [
    ("authorization_code", "Authorization code", "The usual way to sign people in."),
    ("refresh_token", "Refresh token", "Stays signed in."),
    ("client_credentials", "Client credentials", "Acts by itself, for no person."),
    ("device_code", "Device code", "For televisions and command lines."),
    ("token_exchange", "Token exchange", "Trades a token for a narrower one."),
    ("implicit", "Implicit", "Only for older applications."),
    ("password", "Password", "Only for older applications. It sees people's passwords."),
];

/// In the query, because an id may hold any character.
pub fn route(id: &str) -> String {
    kit::with_query("/admin/applications/edit", [("id", id)])
}

fn kind(client: &Client) -> AnyView {
    if client.registration.is_some() {
        return kit::badge("Unverified", Tone::Bad);
    }
    let label = match (&client.definition.kind, client.authentication()) {
        (Kind::ForwardAuth { .. }, _) => "Forward auth",
        (Kind::OAuth, Authentication::Keys) => "Has keys",
        (Kind::OAuth, Authentication::None) => "Public",
        (Kind::OAuth, Authentication::Secret) => "Has a secret",
    };
    kit::badge(label, Tone::Neutral)
}

pub async fn list(console: &Console) -> Loaded {
    let found = clients::list(&console.admin, console.paging()).await?;
    drawing(move |console| {
        let rows = found.items.iter().map(|it| {
            let kind = kind(it);
            vec![
                kit::link(&it.definition.name, route(&it.id)),
                kit::code(&it.id),
                kind,
                kit::or_none(
                    it.definition.redirect_uris.first().or(it.definition.kind.sites().first()),
                ),
            ]
        });
        let table = kit::table(
            "Applications",
            &["Application", "Client id", "Kind", "Redirect URI"],
            rows,
            "No application is registered yet.",
        );
        console.page(
            "Applications",
            "They sign people in through OpenID Connect.",
            vec![
                kit::button("Self-registration", super::open_clients::ROUTE, Emphasis::Secondary),
                kit::button(
                    "Register an application",
                    "/admin/applications/new",
                    Emphasis::Primary,
                ),
            ],
            vec![kit::card(vec![table]), console.pager(found.page, found.has_more)],
        )
    })
}

/// What a new application starts with here. The file and the admin API keep their own defaults.
pub(super) fn proposed(usual: Definition) -> Definition {
    Definition { verified_email_only: true, ..usual }
}

pub(super) fn access<'a>(form: Form<'a>, it: &Definition) -> Form<'a> {
    form.lines("allowed_groups", "Allowed groups", &it.allowed_groups, "One on each line. With none, every account gets in, and with open signup that is anyone.")
        .check("require_second_factor", "Require a second factor", it.require_second_factor, "People without one set it up on the way.")
        .check("verified_email_only", "Send only verified email addresses", it.verified_email_only, "Many applications trust any address that they are sent, and anyone can type one at signup.")
        .maybe("max_session_seconds", "Longest session in seconds", &it.max_session_seconds, "People then sign in again, however often its tokens are refreshed. A day is 86400. Empty sets no limit.")
}

fn fields<'a>(
    form: Form<'a>,
    it: &Definition,
    more: impl FnOnce(Form<'a>) -> Form<'a>,
) -> Form<'a> {
    let form = form.text("name", "Name", &it.name, "People see it when they sign in.").lines(
        "redirect_uris",
        "Redirect URIs",
        &it.redirect_uris,
        "One on each line. The application's own settings show its URI.",
    );
    more(form)
        .folded("Access", |form| {
            access(form, it)
                .text("scopes", "Scopes", &it.scopes, "What it may ask for.")
                .text(
                    "preapproved_scopes",
                    "Preapproved scopes",
                    &it.preapproved_scopes,
                    "Granted without asking the person.",
                )
                .text("blocked_scopes", "Blocked scopes", &it.blocked_scopes, "Always refused.")
                .lines(
                    "resources",
                    "Resources",
                    &it.resources,
                    "The APIs that it may ask tokens for, one URI on each line.",
                )
        })
        .folded("Keys and proofs", |form| {
            form.maybe(
                "jwks_uri",
                "URL of its public keys",
                &it.jwks_uri,
                "With keys it signs in by private_key_jwt, and its secret stops working.",
            )
            .lines("jwks", "Or the keys themselves", &it.jwks, "A JSON Web Key Set.")
            .check(
                "require_pushed_requests",
                "Require pushed requests",
                it.require_pushed_requests,
                "Authorization requests must come through PAR.",
            )
            .check(
                "require_dpop",
                "Require DPoP",
                it.require_dpop,
                "Each of its tokens is bound to a key.",
            )
        })
        .folded("Protocol", |form| {
            form.checks(
                "grant_types",
                "Grant types",
                it.grant_types.iter().map(ToString::to_string).collect(),
                GRANTS,
            )
            .select(
                "signing_algorithm",
                "Signing algorithm",
                it.signing_algorithm,
                &[("RS256", "RS256"), ("ES256", "ES256")],
            )
            .lines(
                "post_logout_redirect_uris",
                "After logout",
                &it.post_logout_redirect_uris,
                "Where it may send people, one URI on each line.",
            )
            .maybe(
                "backchannel_logout_uri",
                "Back-channel logout URI",
                &it.backchannel_logout_uri,
                "It is told there when a session ends.",
            )
            .lines(
                "allowed_origins",
                "Allowed origins",
                &it.allowed_origins,
                "For CORS, besides those of the redirect URIs.",
            )
            .check(
                "reuse_refresh_tokens",
                "Do not rotate refresh tokens",
                it.reuse_refresh_tokens,
                "For applications that cannot keep up.",
            )
            .check(
                "implicit_in_query",
                "Implicit tokens in the query",
                it.implicit_in_query,
                "For GIN-Auth clients that expect them there.",
            )
        })
}

pub async fn new(_: &Console) -> Loaded {
    drawing(|console| {
        let form =
            fields(console.form("create_application"), &proposed(Definition::usual("")), |form| {
                form.text("id", "Client id", "", "Leave it empty to make one from the name.").check(
                    "public",
                    "It runs in a browser or on a device",
                    false,
                    "It cannot keep a secret, and uses PKCE instead.",
                )
            });
        console.page(
            "Register an application",
            "You get its settings on the next page.",
            vec![],
            vec![kit::card(vec![form.submit("Register")])],
        )
    })
}

fn to_paste(console: &Console, client: &Client) -> AnyView {
    let url = &console.admin.context().tenant.url;
    let at = |route| kit::copyable(url.join(route));
    let secret = match client.authentication() {
        Authentication::Keys => "None. Sign an assertion with its key.",
        Authentication::None => "None. Use PKCE.",
        Authentication::Secret => "Shown only when it is made. If it is lost, replace it below.",
    };
    let main = kit::facts(vec![
        ("Issuer", kit::copyable(url)),
        ("Client id", kit::copyable(&client.id)),
        ("Client secret", kit::quiet(secret)),
        ("Scopes", kit::copyable(&client.definition.scopes)),
    ]);
    let endpoints = kit::facts(vec![
        ("Discovery", at("/.well-known/openid-configuration")),
        ("Authorization", at("/oidc/authorize")),
        ("Token", at("/oidc/token")),
        ("Userinfo", at("/oidc/userinfo")),
        ("Keys", at("/oidc/jwks")),
        ("Logout", at("/oidc/logout")),
    ]);
    kit::panel(
        "Paste these into the application",
        "",
        vec![main, kit::folded("If it asks for each endpoint", false, vec![endpoints])],
    )
}

pub async fn detail(console: &Console) -> Loaded {
    let client = clients::get(&console.admin, &console.query.text("id")).await?;
    drawing(move |console| {
        let form = |action| console.form(action).hidden("id", &client.id);
        let rotate = form("rotate_secret").check(
            "keep_old",
            "Let the old secret work for another day",
            true,
            "Clear this if it has leaked.",
        );
        let drastic = vec![
            kit::when(client.has_secret() && client.registration.is_none(), || {
                rotate.confirm("Replace the secret", "The application has to be given the new one.")
            }),
            form("delete_application")
                .confirm("Delete the application", "Its approvals and tokens end at once."),
        ];
        let attempts = kit::button(
            "Failed requests",
            kit::with_query("/admin/doctor", [("q", &*client.id)]),
            Emphasis::Secondary,
        );
        let it = &client.definition;
        let mut parts = match it.kind {
            _ if client.registration.is_some() => vec![super::open_clients::facts(&client)],
            Kind::ForwardAuth { .. } => vec![
                super::forward_auth::proxy_settings(console, it),
                kit::panel(
                    "Settings",
                    "",
                    vec![super::forward_auth::fields(form("update_application"), it).save()],
                ),
            ],
            Kind::OAuth => vec![
                to_paste(console, &client),
                kit::panel(
                    "Settings",
                    "",
                    vec![fields(form("update_application"), it, |form| form).save()],
                ),
            ],
        };
        parts.push(kit::card(drastic));
        console.page(&client.definition.name, "An application.", vec![attempts], parts)
    })
}

pub(super) fn settings(form: &Values) -> Result<ClientSettings, AdminError> {
    form.typed(&["scopes", "preapproved_scopes", "blocked_scopes", "grant_types", "sites"])
}

const ADVICE: &str = "Paste it into the application along with the values below.";

#[server(prefix = "/_fn/admin", endpoint = "create_application", input = Json)]
async fn create_application(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let (client, secret) = clients::create(
            &admin,
            form.get("id").as_deref(),
            form.is_on("public"),
            settings(&form)?,
        )
        .await?;
        Ok(secret.map_or_else(
            || done(route(&client.id)),
            |secret| reveal(route(&client.id), "Client secret", &secret, ADVICE),
        ))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "update_application", input = Json)]
async fn update_application(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        Ok(done(route(&clients::update(&admin, &form.text("id"), settings(&form)?).await?.id)))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "rotate_secret", input = Json)]
async fn rotate_secret(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let id = form.text("id");
        Ok(reveal(
            route(&id),
            "Client secret",
            &clients::rotate_secret(&admin, &id, form.is_on("keep_old")).await?,
            ADVICE,
        ))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "delete_application", input = Json)]
async fn delete_application(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        clients::delete(&admin, &form.text("id")).await.map(|()| done("/admin/applications"))
    })
    .await
}
