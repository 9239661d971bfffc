//! The tenant's own policy, branding and signing keys.

use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use postern_core::Permission;
use postern_core::management::signing_keys::{self, State};
use postern_core::management::tenants::{self, TenantSettings};
use postern_core::platform::mail;

use super::action::{Outcome, done, run};
use super::{Console, Loaded, Values, drawing, kit};
use crate::components::Tone;

const SIGNUP: [(&str, &str); 3] = [
    ("open", "Anyone can sign up"),
    ("invitation", "By invitation"),
    ("closed", "Closed, even to invitations"),
];

pub async fn policy(console: &Console) -> Loaded {
    let tenant = tenants::current(&console.admin).await?;
    let domains = tenants::own_app_domains(&console.admin).await?;
    drawing(move |console| {
        let by_mail = if mail::is_available(console.admin.context()) {
            "For verified email addresses."
        } else {
            "It needs POSTERN_SMTP_URL, which is not set."
        };
        let methods = [
            ("password", "Password", "An owner's always works, at /login?password=1."),
            ("passkey", "Passkey", "Switched off, it is still a second step."),
            ("email", "Emailed link or code", by_mail),
            ("providers", "Providers", "Those that are enabled."),
        ];
        let consequence =
            "Sessions without one end at once, yours too. People set one up as they sign in.";
        let form = console
            .form("set_policy")
            .checks("sign_in_methods", "Ways to sign in", tenant.rules.methods().iter().map(ToString::to_string).collect(), methods)
            .check("require_second_factor", "Require a second factor of everyone", tenant.rules.require_second_factor, consequence)
            .select("signup", "Signup", tenant.signup, &SIGNUP)
            .check("public_directory", "Public directory", tenant.public_directory, "Strangers can find accounts that are listed, through the GIN-Auth API.")
            .when(console.admin.may(Permission::WriteAppDomains), |form| {
                form.lines("app_domains", "Your own applications' domains", &domains, "One on each line. They can use the AuthN API, and receive tokens after a sign-in.")
            });
        console.page(
            "Policy",
            "Who can join, and how they sign in.",
            vec![],
            vec![kit::card(vec![form.save()])],
        )
    })
}

pub async fn branding(console: &Console) -> Loaded {
    let tenant = tenants::current(&console.admin).await?;
    drawing(move |console| {
        let it = &tenant.branding;
        let form = console
            .form("set_branding")
            .text("name", "Name", &tenant.name, "On every page, and as the sender of mail.")
            .input(
                "file",
                "logo",
                "Logo",
                "",
                "PNG, JPEG, WebP or SVG, up to 256 KiB. It stands on light and on dark.",
            )
            .when(it.logo_version.is_some(), |form| {
                form.check("remove_logo", "Remove the logo", false, "")
            })
            .maybe(
                "accent",
                "Accent colour",
                &it.accent,
                "Such as #4f46e5. It is made darker or lighter where text would be hard to read.",
            )
            .maybe("terms_url", "Link to your terms", &it.terms_url, "")
            .maybe("privacy_url", "Link to your privacy policy", &it.privacy_url, "");
        console.page(
            "Branding",
            "How your pages and mail look. This console follows it too.",
            vec![],
            vec![kit::card(vec![form.save()])],
        )
    })
}

pub async fn signing_keys(console: &Console) -> Loaded {
    let all = signing_keys::list(&console.admin).await?;
    drawing(move |console| {
        let rows = all.iter().rev().map(|key| {
            let state = match key.state {
                State::Signing => kit::badge("Signing", Tone::Good),
                State::Upcoming => kit::badge("Upcoming", Tone::Neutral),
                State::Retired => kit::badge("Retired", Tone::Neutral),
            };
            vec![kit::plain(key.algorithm), state, kit::code(&key.id), kit::time(key.signs_from)]
        });
        let form = |revoke: bool| console.form("rotate_keys").hidden("revoke", revoke);
        let consequence = "New keys sign at once. Every token signed so far stops working, and applications must fetch the keys again.";
        let actions = vec![
            form(false).offer("Rotate now"),
            form(true).confirm("Revoke all keys", consequence),
        ];
        let parts = vec![
            kit::card(vec![kit::table(
                "Keys",
                &["Algorithm", "State", "Key id", "Signs from"],
                rows,
                "",
            )]),
            kit::panel(
                "Replace them early",
                "New keys are published now and sign from tomorrow, so that no application notices.",
                actions,
            ),
        ];
        console.page("Signing keys", "They sign tokens, and rotate by themselves.", vec![], parts)
    })
}

#[server(prefix = "/_fn/admin", endpoint = "set_policy", input = Json)]
async fn set_policy(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let settings = TenantSettings {
            signup: form.parsed("signup")?,
            sign_in_methods: form
                .words("sign_in_methods")
                .map(|all| all.iter().filter_map(|it| it.parse().ok()).collect()),
            require_second_factor: form.flag("require_second_factor"),
            public_directory: form.flag("public_directory"),
            app_domains: form.words("app_domains"),
            ..TenantSettings::default()
        };
        tenants::configure(&admin, settings).await.map(|()| done("/admin/policy"))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "set_branding", input = Json)]
async fn set_branding(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        let settings = TenantSettings {
            name: form.get("name"),
            logo: form.get("logo").filter(|file| !file.is_empty() || form.is_on("remove_logo")),
            accent: form.get("accent"),
            terms_url: form.get("terms_url"),
            privacy_url: form.get("privacy_url"),
            ..TenantSettings::default()
        };
        tenants::configure(&admin, settings).await.map(|()| done("/admin/branding"))
    })
    .await
}

#[server(prefix = "/_fn/admin", endpoint = "rotate_keys", input = Json)]
async fn rotate_keys(form: Values) -> Result<Outcome, ServerFnError> {
    run(|admin| async move {
        signing_keys::rotate(&admin, form.is_on("revoke"))
            .await
            .map(|()| done("/admin/signing-keys"))
    })
    .await
}
