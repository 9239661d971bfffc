use postern_core::management::tenants::{self, TenantSettings};
use postern_core::platform::mail;
use postern_core::platform::tenant::{AppDomain, Tenant};

use crate::console::prelude::*;
use crate::console::required_actions::ActionBoxes;

const SIGNUP: [(&str, &str); 3] = [
    ("open", "Anyone can sign up"),
    ("invitation", "By invitation"),
    ("closed", "Closed, even to invitations"),
];

pub async fn load(console: &Console) -> Loaded {
    let tenant = tenants::current(console.admin()).await?;
    let domains = tenants::own_app_domains(console.admin()).await?;
    page(move || view! { <PolicyPage tenant domains /> })
}

#[component]
fn Part(title: &'static str, children: Children) -> impl IntoView {
    view! {
        <section class="flex flex-col gap-4 border-b border-line pb-6">
            <h2 class="font-semibold">{title}</h2>
            {children()}
        </section>
    }
}

#[component]
fn PolicyPage(tenant: Tenant, domains: Vec<AppDomain>) -> impl IntoView {
    let console = Console::current();
    let cx = console.admin().context();
    let by_mail = match mail::is_available(cx) {
        true => "For verified email addresses.",
        false => "It needs a mail server, and there is none.",
    };
    let methods = [
        ("password", "Password", "An owner's always works, at /login?password=1."),
        ("passkey", "Passkey", "Switched off, it is still a second step."),
        ("email", "Emailed link or code", by_mail),
        ("providers", "Providers", "Those that are enabled."),
    ];
    let by_code = match mail::is_available(cx) {
        true => {
            "People with an unverified one are signed out, and type a mailed code as they sign in. Owners are exempt."
        }
        false => {
            "It needs a mail server, and there is none. People with an unverified one would be shut out."
        }
    };
    let chosen = tenant.rules.methods().iter().map(ToString::to_string).collect();
    let sets_domains = console.admin().may(Permission::WriteAppDomains);
    let policy = &cx.core.policy;
    let [session, access, refresh] =
        [policy.session_lifetime, policy.access_token_lifetime, policy.refresh_token_lifetime].map(
            |usual| {
                let seconds = usual.as_secs() as i64;
                let units = [(86_400, "day"), (3600, "hour"), (60, "minute")];
                let whole = units.into_iter().find(|(length, _)| seconds % length == 0);
                let in_words = whole.map(|(length, unit)| {
                    format!(", or {}", describe::counted(seconds / length, unit))
                });
                format!(
                    "Empty uses the server's setting, which is {seconds}{}.",
                    in_words.unwrap_or_default()
                )
            },
        );
    let Tenant { signup, public_directory, rules, .. } = tenant;
    let lifetimes = rules.lifetimes;
    let requires = rules.require_second_factor;
    let verifies = rules.require_verified_email;
    let is_warned = console.was_refused_for("accept_sign_out");
    let trusts = rules.trusted_devices;
    let people_create = rules.people_create_organizations;
    let mails = !rules.new_device_mail_off;
    let recovers = !rules.recovery_off;
    let (default_roles, default_groups) = (rules.default_roles, rules.default_groups);
    view! {
        <ConsolePage title="Policy" lead="Who can join, and how they sign in.">
            <Panel>
                <ServerForm action=SetPolicy::PATH edits=true>
                    <Part title="Joining">
                        <Select name="signup" label="Signup" value=signup.to_string() options=SIGNUP />

                        <Field kind="textarea" name="default_roles" label="Roles of each new account" value=Text::lines(default_roles)
                            hint="One on each line, such as editor or wiki/editor. With open signup, anyone gets them." />
                        <Field kind="textarea" name="default_groups" label="Groups of each new account" value=Text::lines(default_groups)
                            hint="One on each line." />
                        <Checkbox name="public_directory" label="Public directory" checked=public_directory
                            hint="Strangers can find accounts that are listed, through the GIN-Auth API." />
                        <ActionBoxes name="default_actions" legend="What each new account has to do first" chosen=rules.default_actions offers_verification=true />
                    </Part>
                    <Part title="Signing in">
                        <Checkboxes name="sign_in_methods" legend="Ways to sign in" chosen options=methods />
                        <Checkbox name="password_recovery" label="Let people reset a forgotten password by mail" checked=recovers
                            hint="Without it, an admin hands out a link." />
                        <Checkbox name="require_second_factor" label="Require a second factor of everyone" checked=requires
                            hint="Sessions without one end at once, yours too. People set one up as they sign in." />
                        <Checkbox name="require_verified_email" label="Require email addresses to be verified" checked=verifies hint=by_code />
                        {is_warned.then(|| view! { <Checkbox name="accept_sign_out" label="End those sessions" /> })}
                        <Checkbox name="trusted_devices" label="Let people trust a device for 30 days" checked=trusts
                            hint="They then skip the second step there. Admins and owners are always asked." />
                        <Checkbox name="new_device_mail" label="Mail people when a new device signs in" checked=mails hint="To verified email addresses, for the hosted pages." />
                    </Part>
                    <Part title="Organizations">
                        <Checkbox name="people_create_organizations" label="Let people create organizations" checked=people_create
                            hint="Whoever creates one becomes its admin, and can invite people and set up single sign-on for domains that they prove." />
                    </Part>
                    <Part title="Lifetimes">
                        <Field name="session_seconds" label="Session in seconds" numeric=true value=lifetimes.session_seconds hint=session />
                        <Field name="access_token_seconds" label="Access and ID tokens in seconds" numeric=true value=lifetimes.access_token_seconds hint=access />
                        <Field name="refresh_token_seconds" label="Refresh tokens in seconds" numeric=true value=lifetimes.refresh_token_seconds hint=refresh />
                    </Part>
                    {sets_domains.then(|| view! {
                        <Value name="word_list" value="app_domains" />
                        <Field kind="textarea" name="app_domains" label="Your own applications' domains" value=Text::lines(domains)
                            hint="One on each line. They can use the AuthN API, and receive tokens after a sign-in." />
                    })}
                </ServerForm>
            </Panel>
        </ConsolePage>
    }
}

#[server(prefix = "/_fn/admin", endpoint = "set_policy")]
pub async fn set_policy(
    settings: TenantSettings,
    accept_sign_out: bool,
) -> Result<Outcome, Refusal> {
    let admin = admin()?;
    let rules = tenants::current(&admin).await?.rules;
    let endings = [
        (
            settings.require_second_factor,
            rules.require_second_factor,
            "Every session and token from a sign-in without a second factor ends at once, maybe yours too. ",
        ),
        (
            settings.require_verified_email,
            rules.require_verified_email,
            "Every session and token of someone with an unverified email address ends at once. ",
        ),
    ];
    let warning: String = endings
        .into_iter()
        .filter(|(asked, was_on, _)| *asked == Some(true) && !was_on)
        .map(|it| it.2)
        .collect();
    if !warning.is_empty() && !accept_sign_out {
        return Err(AdminError::invalid(
            "accept_sign_out",
            format!("{warning}Tick this to go on."),
        )
        .into());
    }
    tenants::configure(&admin, settings).await?;
    done("/admin/policy")
}
