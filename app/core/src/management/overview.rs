//! What an admin should look at: things that are going wrong, and first steps not yet taken.

use schemars::JsonSchema;
use serde::Serialize;
use url::form_urlencoded::Serializer;

pub use super::warning::Warning;
use crate::directory::accounts::store;
use crate::directory::providers::Provider;
use crate::management::{api_keys, blocks, clients, installation, providers, webhooks};
use crate::management::{backup, certificates, tenants};
use crate::platform::clock::Time;
use crate::platform::clock::{DAY, Timestamp};
use crate::platform::mail;
use crate::platform::store::Row;
use crate::platform::tenant::{DEFAULT_SLUG, RequiredAction, SignupMode};
use crate::protocols::federation::saml;
use crate::{Admin, Context, Fault};

#[derive(Serialize, JsonSchema)]
pub struct Checklist {
    pub has_provider: bool,
    pub has_application: bool,
    pub owner_has_second_factor: bool,
    pub has_mail: bool,
    pub has_branding: bool,
}

fn expiry(cx: &Context, what: &str, at: Timestamp, within_days: u32) -> Option<String> {
    let verb = if at <= cx.now() { "expired" } else { "expires" };
    (at <= cx.now() + DAY * within_days)
        .then(|| format!("{what} {verb} on {}.", at.utc().date_naive()))
}

fn about_provider(cx: &Context, provider: &Provider) -> Vec<Warning> {
    let name = &provider.config.name;
    let (theirs, ours) = provider.config.saml().map(saml::certificate_ends).unwrap_or_default();
    let messages = [
        theirs.and_then(|at| expiry(cx, &format!("The signing certificate of {name}"), at, 30)),
        ours.and_then(|at| expiry(cx, &format!("Postern's own certificate for {name}"), at, 30)),
        provider.config.mistyped_domain().map(|domain| {
            format!("“{domain}” among the domains of {name} is not written like example.com, so it may match nobody.")
        }),
    ];
    let page = format!("/admin/providers/{}", provider.id);
    messages.into_iter().flatten().map(|message| Warning { message, page: page.clone() }).collect()
}

/// Warns when anyone can sign up and a client admits everyone. Applications often trust whoever
/// signs in, and recognise their own admins by name or email address.
pub async fn about_open_signup(admin: &Admin) -> Result<Option<Warning>, Fault> {
    const NAMED: usize = 3;
    let open = match admin.cx.tenant.signup {
        SignupMode::Open => clients::open_to_everyone(admin).await?,
        _ => Vec::new(),
    };
    let mut names = open.iter().take(NAMED).cloned().collect::<Vec<_>>().join(", ");
    if let Some(more @ 1..) = open.len().checked_sub(NAMED) {
        names += &format!(" and {more} more");
    }
    Ok((!open.is_empty()).then(|| Warning {
        message: format!(
            "Anyone can sign up, and then sign in to {names}. Unless that is meant, close signup or give each application its allowed groups."
        ),
        page: "/admin/policy".to_owned(),
    }))
}

async fn about_required_actions(cx: &Context) -> Result<Vec<Warning>, Fault> {
    let rules = &cx.tenant.rules;
    let is_asked = async |action| {
        Ok::<_, Fault>(
            rules.default_actions.contains(&action)
                || store::is_required_of_any(&mut cx.read(), action).await?,
        )
    };
    let all = [
        (
            !mail::is_available(cx)
                && (rules.require_verified_email || is_asked(RequiredAction::VerifyEmail).await?),
            "Whoever has to verify their email address is shut out, because there is no mail server.",
            "/admin/mail",
        ),
        (
            cx.tenant.branding.terms_url.is_none() && is_asked(RequiredAction::AcceptTerms).await?,
            "People have to accept the terms, and there is no link to them.",
            "/admin/branding",
        ),
    ];
    let found = all.into_iter().filter(|it| it.0);
    Ok(found
        .map(|(_, message, page)| Warning { message: message.to_owned(), page: page.to_owned() })
        .collect())
}

/// Of the first few only, since there can be thousands.
async fn about_organizations(cx: &Context) -> Result<Vec<Warning>, Fault> {
    let mut db = cx.read();
    let query = db.query(
        "SELECT id, name FROM organizations WHERE tenant_id = $1 AND require_sso AND NOT (
           EXISTS (SELECT 1 FROM providers WHERE tenant_id = $1 AND organization_id = organizations.id AND enabled)
           AND EXISTS (SELECT 1 FROM organization_domains
                       WHERE tenant_id = $1 AND organization_id = organizations.id AND proved_by IS NOT NULL))
         ORDER BY slug LIMIT 5",
    );
    let warning = |row: &Row| {
        let name: String = row.get("name")?;
        let message = format!(
            "{name} requires single sign-on and has no enabled provider or no proved domain, so its members are shut out."
        );
        Ok(Warning { message, page: format!("/admin/organizations/{}", row.get::<String>("id")?) })
    };
    query.all().await?.iter().map(warning).collect()
}

pub async fn warnings(admin: &Admin) -> Result<Vec<Warning>, Fault> {
    let cx = &admin.cx;
    let providers = providers::list(admin).await?;
    let mut all: Vec<_> = providers
        .iter()
        .filter(|it| it.config.enabled)
        .flat_map(|it| about_provider(cx, it))
        .collect();
    all.extend(about_open_signup(admin).await?);
    all.extend(about_organizations(cx).await?);
    all.extend(about_required_actions(cx).await?);
    let unreachable =
        cx.tenant.mail_server.as_ref().and_then(|it| tenants::mail_server::warning(cx, &it.url));
    all.extend(unreachable.map(|message| Warning { message, page: "/admin/mail".to_owned() }));
    all.extend(providers::sync::warnings(admin).await?);
    for certificate in clients::saml_certificates::list(admin)
        .await?
        .into_iter()
        .filter(|it| !it.applications.is_empty())
    {
        let message = certificate
            .expires_at
            .and_then(|at| expiry(cx, "A certificate that signs for SAML applications", at, 90));
        all.extend(
            message.map(|message| Warning { message, page: "/admin/signing-keys".to_owned() }),
        );
    }
    if cx.tenant.slug == DEFAULT_SLUG {
        let messages = installation::warnings(&cx.core).await?.into_iter();
        all.extend(messages.map(|message| Warning { message, page: "/admin".to_owned() }));
    }
    let failing = certificates::warnings(admin).await?.into_iter();
    all.extend(failing.map(|(message, page)| Warning { message, page }));
    let stranded = tenants::stranded_passkeys(cx).await?.into_iter();
    all.extend(stranded.map(|message| Warning { message, page: "/admin/accounts".to_owned() }));
    if let count @ 1.. = blocks::list(admin).await?.len() {
        let message =
            format!("IP addresses that are blocked after too many wrong passwords: {count}.");
        all.push(Warning { message, page: "/admin/doctor".to_owned() });
    }
    for hook in webhooks::list(admin).await?.into_iter().filter(|hook| hook.enabled) {
        let page = format!("/admin/webhooks/{}", hook.id);
        let idle = webhooks::warnings(&hook).into_iter();
        all.extend(
            idle.map(|it| Warning { message: format!("In a webhook: {it}"), page: page.clone() }),
        );
        all.extend(hook.last_error.map(|error| Warning {
            message: format!(
                "The webhook to {} is failing: {error}.",
                hook.url.host_str().unwrap_or_default()
            ),
            page,
        }));
    }
    for client in clients::with_logout_uri(admin).await? {
        let query = Serializer::new(String::new()).append_pair("id", &client.id).finish();
        let page = format!("/admin/applications/edit?{query}");
        let messages = clients::about_logout(admin, &client).into_iter();
        all.extend(messages.map(|message| Warning { message, page: page.clone() }));
    }
    for key in api_keys::list(admin).await? {
        let message = key
            .expires_at
            .filter(|at| cx.now() < *at)
            .and_then(|at| expiry(cx, &format!("The API key {}", key.name), at, 14));
        all.extend(message.map(|message| Warning { message, page: "/admin/api-keys".to_owned() }));
    }
    let mut db = cx.read();
    let stuck = db
        .query("SELECT COUNT(*) AS jobs FROM outbox WHERE tenant_id = $1 AND attempts > 3")
        .one()
        .await?;
    if let jobs @ 1.. = stuck.get::<i64>("jobs")? {
        let message = format!(
            "Mails, webhooks or logout notices that keep failing: {jobs}. The server's log says why."
        );
        all.push(Warning { message, page: "/admin/webhooks".to_owned() });
    }
    Ok(all)
}

/// What the server does for itself.
#[derive(Serialize, JsonSchema)]
pub struct Upkeep {
    pub takes_backups: bool,
    /// When the last backup that passed its check was taken.
    #[serde(serialize_with = "as_time")]
    #[schemars(with = "Option<Time>")]
    pub last_backup_at: Option<Timestamp>,
    pub orders_certificates: bool,
    /// When the first of the TLS certificates that it has ordered ends.
    #[serde(serialize_with = "as_time")]
    #[schemars(with = "Option<Time>")]
    pub first_certificate_ends_at: Option<Timestamp>,
}

fn as_time<S: serde::Serializer>(at: &Option<Timestamp>, serializer: S) -> Result<S::Ok, S::Error> {
    at.map(Time::from).serialize(serializer)
}

/// `None` except in the default tenant.
pub async fn upkeep(admin: &Admin) -> Result<Option<Upkeep>, Fault> {
    if admin.cx.tenant.slug != DEFAULT_SLUG {
        return Ok(None);
    }
    let backups = backup::schedule::state(&admin.cx.core).await?;
    let certificates = certificates::summary(&admin.cx.core).await?;
    Ok(Some(Upkeep {
        takes_backups: backups.is_some(),
        last_backup_at: backups.and_then(|it| it.last_at),
        orders_certificates: certificates.is_some(),
        first_certificate_ends_at: certificates.and_then(|it| it.first_expiry),
    }))
}

pub async fn checklist(admin: &Admin) -> Result<Checklist, Fault> {
    let cx = &admin.cx;
    let mut db = admin.cx.read();
    let query = db.query(
        "SELECT EXISTS (SELECT 1 FROM providers WHERE tenant_id = $1 AND enabled) AS provider,
                EXISTS (SELECT 1 FROM clients WHERE tenant_id = $1) AS client,
                EXISTS (SELECT 1 FROM accounts WHERE tenant_id = $1 AND role = 'owner'
                  AND (EXISTS (SELECT 1 FROM passkeys WHERE tenant_id = $1 AND account_id = accounts.id)
                    OR EXISTS (SELECT 1 FROM totp_factors WHERE tenant_id = $1 AND account_id = accounts.id AND confirmed))) AS factor",
    );
    let row = query.one().await?;
    Ok(Checklist {
        has_provider: row.get("provider")?,
        has_application: row.get("client")?,
        owner_has_second_factor: row.get("factor")?,
        has_mail: mail::is_available(cx),
        has_branding: cx.tenant.branding != Default::default(),
    })
}
