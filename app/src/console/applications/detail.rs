use postern_core::directory::clients::{Authentication, Client, Definition, Kind};
use postern_core::management::clients;
use postern_core::management::clients::saml_certificates::{self, SamlCertificate};
use postern_core::protocols::oauth::forward_auth;

use super::actions::{CreateApplication, DeleteApplication, RotateSecret, UpdateApplication};
use super::catalogue::ToPasteThere;
use super::fields::{Settings, proposed};
use super::realm::AtTheRealm;
use super::rules::{self, Preview, Rules};
use super::saml::SamlApplication;
use super::snippets::Snippets;
use crate::console::forward_auth::{ProxySettings, SiteSettings};
use crate::console::prelude::*;

const SETTINGS: (&str, &str) = ("", "Settings");
const RULES: (&str, &str) = ("rules", "Rules and claims");
const REALM: (&str, &str) = ("realm", "At the realm");

pub async fn load_new(_: &Console) -> Loaded {
    page(NewApplicationPage)
}

#[component]
fn NewApplicationPage() -> impl IntoView {
    let it = Definition { skip_approval: true, ..proposed(Definition::usual("")) };
    view! {
        <ConsolePage title="Register an application" lead="You get its settings on the next page."
            actions=view! { <Go label="It speaks SAML" route=super::saml::NEW /> <Go label="Choose from the catalogue" route=super::catalogue::ROUTE icon=lu::LuLayoutGrid /> }.into_any()>
            <Panel>
                <ServerForm action=CreateApplication::PATH submit="Register">
                    <Settings it>
                        <Field name="id" label="Client id" hint="Leave it empty to make one from the name." />
                        <Checkbox name="public" label="It runs in a browser or on a device" hint="It cannot keep a secret, and uses PKCE instead." />
                    </Settings>
                </ServerForm>
            </Panel>
        </ConsolePage>
    }
}

pub async fn load(console: &Console) -> Loaded {
    let client = clients::get(console.admin(), &console.query.text("id")).await?;
    let missing =
        clients::missing_groups(console.admin(), &client.definition.allowed_groups).await?;
    let is_on_rules = console.query.text("tab") == "rules" && client.registration.is_none();
    let preview = if is_on_rules { Some(rules::preview(console, &client).await?) } else { None };
    let certificates = match client.definition.kind {
        Kind::Saml(_) => saml_certificates::in_use(console.admin()).await?,
        _ => Vec::new(),
    };
    page(move || view! { <ApplicationPage client missing certificates preview /> })
}

#[component]
fn ApplicationPage(
    client: Client,
    missing: Vec<String>,
    certificates: Vec<SamlCertificate>,
    /// It is there on the tab for rules.
    #[prop(optional_no_strip)]
    preview: Option<Preview>,
) -> impl IntoView {
    let it = client.definition.clone();
    let id = client.id.clone();
    let console = Console::current();
    let issuer = console.admin().context().tenant.realm_url();
    let issuer = issuer.filter(|_| client.registration.is_none() && it.kind.sites().is_empty());
    let tabs: &[_] = if issuer.is_some() { &[SETTINGS, RULES, REALM] } else { &[SETTINGS, RULES] };
    let tabs = client.registration.is_none().then(|| view! { <Tabs tabs /> });
    let issuer = issuer.filter(|_| console.query.text("tab") == "realm").map(|it| it.to_string());
    let drastic = (preview.is_none() && issuer.is_none())
        .then(|| view! { <Drastic client=client.clone() /> });
    let main = match (preview, issuer, it.kind.clone()) {
        (Some(preview), ..) => view! { <Rules client=client.clone() preview /> }.into_any(),
        (_, Some(issuer), _) => view! { <AtTheRealm client=client.clone() issuer /> }.into_any(),
        _ if client.registration.is_some() => view! {
            <Panel title="Unverified" lead="It described itself, and can only be deleted.">
                <Facts>
                    <Fact label="Client id"><Code text=id /></Fact>
                    <Fact label="Redirect URIs"><Code text=Text::lines(it.redirect_uris) /></Fact>
                </Facts>
            </Panel>
        }
        .into_any(),
        (.., Kind::ForwardAuth { .. }) => view! {
            <ProxySettings sites=it.kind.sites().to_vec() headers=forward_auth::headers(&it) />
            <Panel title="Settings">
                <ServerForm action=UpdateApplication::PATH edits=true><Value name="id" value=id /> <SiteSettings it /></ServerForm>
            </Panel>
        }
        .into_any(),
        (.., Kind::Saml(_)) => view! { <SamlApplication client=client.clone() certificates /> }.into_any(),
        (.., Kind::OAuth) => view! {
            <ToPasteThere client=client.clone() />
            <ToPaste client=client.clone() />
            <Panel title="Settings">
                <ServerForm action=UpdateApplication::PATH edits=true><Value name="id" value=id /> <Settings it /></ServerForm>
            </Panel>
        }
        .into_any(),
    };
    let missing = (!missing.is_empty()).then(|| {
        let message = format!(
            "Among its allowed groups, these do not exist and so let nobody in: {}.",
            missing.join(", ")
        );
        view! { <Alert tone=Tone::Neutral message /> }
    });
    let warnings = clients::warnings(console.admin(), &client);
    let attempts = with_query("/admin/doctor", [("q", &*client.id)]);
    let actions =
        view! { <Go label="Failed requests" route=attempts icon=lu::LuStethoscope /> }.into_any();
    view! {
        <ConsolePage title=client.definition.name.clone() lead="How it signs people in, and who may use it." picture=super::picture(&client, true) actions>
            {missing} <Warnings warnings /> {tabs} {main}
            {drastic}
        </ConsolePage>
    }
}

#[component]
fn ToPaste(client: Client) -> impl IntoView {
    let url = Console::current().admin().context().tenant.url.clone();
    let secret = match client.authentication() {
        Authentication::Keys => "None. Sign an assertion with its key.",
        Authentication::None => "None. Use PKCE.",
        Authentication::Secret => "Shown only when it is made. If it is lost, replace it below.",
    };
    let endpoints = [
        ("Discovery", "/.well-known/openid-configuration"),
        ("Authorization", "/oidc/authorize"),
        ("Token", "/oidc/token"),
        ("Userinfo", "/oidc/userinfo"),
        ("Keys", "/oidc/jwks"),
        ("Device authorization", "/oidc/device_authorization"),
        ("Introspection", "/oidc/introspect"),
        ("Logout", "/oidc/logout"),
    ];
    let endpoints = endpoints.map(|(label, route)| {
        let value = url.join(route);
        view! { <Fact label><Copyable value /></Fact> }
    });
    let scopes = client.definition.scopes.to_string();
    let id = client.id.clone();
    view! {
        <Panel title="Paste these into the application">
            <Facts>
                <Fact label="Issuer"><Copyable value=url.to_string() /></Fact>
                <Fact label="Client id"><Copyable value=id /></Fact>
                <Fact label="Client secret"><Quiet text=secret /></Fact>
                <Fact label="Scopes"><Copyable value=scopes /></Fact>
            </Facts>
            {client.definition.app.is_none().then(|| view! { <Snippets client /> })}
            <Folded summary="If it asks for each endpoint"><Facts>{endpoints}</Facts></Folded>
        </Panel>
    }
}

#[component]
fn Drastic(client: Client) -> impl IntoView {
    let rotate = (client.has_secret() && client.registration.is_none()).then(|| {
        let id = client.id.clone();
        let version = client.secret_version();
        view! {
            <ActionRow title="Client secret" note="Replace it if it is lost or has leaked.">
                <Confirm action=RotateSecret::PATH label="Replace the secret" consequence="The application has to be given the new one.">
                    <Value name="id" value=id />
                    <Value name="version" value=version />
                    <Checkbox name="keep_old" label="Let the old secret work for another day" checked=true hint="Clear this if it has leaked." />
                </Confirm>
            </ActionRow>
        }
    });
    let id = client.id;
    view! {
        <Panel title="Danger zone">
            <Items>
                {rotate}
                <ActionRow title="No longer used" note="Nobody can sign in to it afterwards.">
                    <Confirm action=DeleteApplication::PATH label="Delete the application" consequence="Its approvals and tokens end at once.">
                        <Value name="id" value=id />
                    </Confirm>
                </ActionRow>
            </Items>
        </Panel>
    }
}
