//! An admin configures their own tenant, and owners of the default tenant manage the others.

mod delete;
mod describe;
mod host;
pub mod mail_server;
mod realm;
pub mod setup;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::delete::delete;
pub(crate) use self::delete::{purge, purge_deleted, take_away};
pub(crate) use self::describe::describe;
pub use self::describe::{Description, OpenClientsChange};
pub use self::host::set_host;
pub(crate) use self::host::{put_host, stranded_passkeys};
pub(crate) use self::realm::put_realm;
pub use self::realm::set_realm;
use crate::access::sessions::review;
use crate::directory::providers::home_realm;
use crate::directory::tenants;
use crate::management::configuration;
use crate::management::owners::{OwnersBefore, WOULD_BE_STRANDED};
use crate::platform::audit::{self, Action};
use crate::platform::clock::Timestamp;
use crate::platform::ids::TenantId;
use crate::platform::paging::{Page, Paged};
use crate::platform::picture::Picture;
use crate::platform::store::{Json, Row, Unscoped, like_literal};
use crate::platform::tenant::HostName;
use crate::platform::tenant::Realm;
use crate::platform::tenant::branding::{self, Image};
use crate::platform::tenant::{
    AppDomain, DEFAULT_SLUG, Lifetimes, Method, RequiredAction, SignupMode, Slug, Tenant,
};
use crate::platform::{mail, names};
use crate::protocols::oauth::clients::values::parse_name;
use crate::protocols::oauth::clients::{parse_list, parse_open_scope};
use crate::protocols::oauth::parse_resource;
use crate::{Admin, AdminError, Context, Fault, Permission, Secret};

/// What is left out stays as it is. An empty text removes a part of the branding.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct TenantSettings {
    pub name: Option<String>,
    pub signup: Option<SignupMode>,
    pub sign_in_methods: Option<Vec<Method>>,
    pub require_second_factor: Option<bool>,
    /// Someone whose email address is not verified gets in only with a code that is mailed there. Their
    /// sessions end at once. Owners are exempt.
    pub require_verified_email: Option<bool>,
    /// Lets members skip the second step for 30 days on a device that they trust.
    pub trusted_devices: Option<bool>,
    /// Anyone who is signed in may create an organization, and becomes its admin.
    pub people_create_organizations: Option<bool>,
    pub new_device_mail: Option<bool>,
    /// People who have forgotten their password can ask for a link by mail.
    pub password_recovery: Option<bool>,
    /// The roles that each new account is given, each as `editor` or `wiki/editor`. An import gives none.
    pub default_roles: Option<Vec<String>>,
    /// The groups that each new account joins.
    pub default_groups: Option<Vec<String>>,
    /// What each new account has to do at its first sign-in.
    pub default_actions: Option<Vec<RequiredAction>>,
    /// 0 goes back to the server's setting.
    pub session_seconds: Option<u32>,
    /// 0 goes back to the server's setting.
    pub access_token_seconds: Option<u32>,
    /// 0 goes back to the server's setting.
    pub refresh_token_seconds: Option<u32>,
    pub public_directory: Option<bool>,
    /// Only an owner may change them.
    pub app_domains: Option<Vec<String>>,
    pub open_clients: OpenClientsChange,
    /// A CSS colour.
    pub accent: Option<String>,
    /// A PNG, JPEG, WebP or SVG file in base64.
    pub logo: Option<String>,
    /// For dark mode.
    pub dark_logo: Option<String>,
    pub favicon: Option<String>,
    pub background: Option<String>,
    pub terms_url: Option<String>,
    pub privacy_url: Option<String>,
}

fn removable<T>(
    field: &'static str,
    text: Option<String>,
    parse: impl Fn(&str) -> Result<T, &'static str>,
) -> Result<Option<Option<T>>, AdminError> {
    let unless_empty =
        |text: String| (!text.trim().is_empty()).then(|| parse(text.trim())).transpose();
    text.map(unless_empty).transpose().map_err(|problem| AdminError::invalid(field, problem))
}

impl TenantSettings {
    fn parse(self) -> Result<Description, AdminError> {
        let domain = |text: &String| {
            text.trim().parse().map_err(|problem| AdminError::unfit("app_domains", text, problem))
        };
        let name = self.name.map(|name| names::for_display(&name)).transpose();
        if self.app_domains.as_ref().is_some_and(|all| all.len() > 100) {
            return Err(AdminError::invalid("app_domains", "List at most 100."));
        }
        let checked = |field, texts: Option<_>, parse: fn(&str) -> _| {
            texts.map(|texts| parse_list(field, texts, parse)).transpose()
        };
        let lifetimes = Lifetimes {
            session_seconds: self.session_seconds,
            access_token_seconds: self.access_token_seconds,
            refresh_token_seconds: self.refresh_token_seconds,
        };
        if let Some((field, problem)) = lifetimes.problem() {
            return Err(AdminError::invalid(field, problem));
        }
        let mut images = Vec::new();
        for (image, text) in
            Image::ALL.into_iter().zip([self.logo, self.dark_logo, self.favicon, self.background])
        {
            let picture =
                removable(image.into(), text, |text| Picture::decode(text, image.limit()))?;
            images.extend(picture.map(|picture| (image, picture)));
        }
        Ok(Description {
            open_clients: OpenClientsChange {
                scopes: checked("scopes", self.open_clients.scopes, parse_open_scope)?,
                resources: checked("resources", self.open_clients.resources, parse_resource)?,
                ..self.open_clients
            },
            name: name.map_err(|problem| AdminError::name("name", problem))?,
            app_domains: self
                .app_domains
                .map(|texts| texts.iter().map(domain).collect())
                .transpose()?,
            public_directory: self.public_directory,
            signup: self.signup,
            methods: self.sign_in_methods,
            require_second_factor: self.require_second_factor,
            require_verified_email: self.require_verified_email,
            default_actions: self.default_actions,
            accent: removable("accent", self.accent, str::parse)?,
            terms_url: removable("terms_url", self.terms_url, branding::parse_link)?,
            privacy_url: removable("privacy_url", self.privacy_url, branding::parse_link)?,
            images,
            lifetimes,
            trusted_devices: self.trusted_devices,
            people_create_organizations: self.people_create_organizations,
            new_device_mail: self.new_device_mail,
            password_recovery: self.password_recovery,
            default_roles: checked("default_roles", self.default_roles, parse_name)?,
            default_groups: checked("default_groups", self.default_groups, parse_name)?,
        })
    }
}

/// Without those that the server's settings add.
pub async fn own_app_domains(admin: &Admin) -> Result<Vec<AppDomain>, Fault> {
    Ok(admin
        .cx
        .read()
        .query("SELECT app_domains FROM tenants WHERE id = $1")
        .one()
        .await?
        .get::<Json<_>>("app_domains")?
        .0)
}

/// As it is stored, which another node's cache may not show yet.
pub async fn current(admin: &Admin) -> Result<Tenant, AdminError> {
    let stored = tenants::as_stored(&admin.cx, &mut admin.cx.read()).await?;
    Ok(std::sync::Arc::unwrap_or_clone(stored.tenant))
}

async fn has_working_method(
    cx: &Context,
    methods: &[Method],
    has_mail: bool,
) -> Result<bool, Fault> {
    let has_provider = home_realm::any_signs_in(cx).await?;
    let works = |method: &Method| match method {
        Method::Password | Method::Passkey => true,
        Method::Email => has_mail,
        Method::Providers => has_provider,
    };
    Ok(methods.iter().any(works))
}

pub async fn configure(admin: &Admin, settings: TenantSettings) -> Result<(), AdminError> {
    let cx = &admin.cx;
    let description = settings.parse()?;
    // A sign-in's tokens can be sent to these, an owner's too.
    if let Some(domains) = &description.app_domains
        && *domains != own_app_domains(admin).await?
    {
        admin.require(Permission::WriteAppDomains)?;
    }
    // They are given to whoever signs up.
    let stored = current(admin).await?.rules;
    for (new, old, needed) in [
        (&description.default_roles, &stored.default_roles, Permission::WriteRoles),
        (&description.default_groups, &stored.default_groups, Permission::WriteGroups),
    ] {
        if new.as_ref().is_some_and(|new| new != old) {
            admin.require(needed)?;
        }
    }
    if description.signup == Some(SignupMode::Open) && cx.tenant.application.signup_disabled {
        return Err(AdminError::invalid(
            "signup",
            "POSTERN_ENABLE_SIGNUP is off, which keeps signup from being open.",
        ));
    }
    if let Some(methods) = &description.methods
        && !has_working_method(cx, methods, mail::is_available(cx)).await?
    {
        let cure = "Leave on a method that works here. Email needs POSTERN_SMTP_URL or a mail server of the tenant's own, and providers need an enabled one.";
        return Err(AdminError::invalid("sign_in_methods", cure));
    }
    review::run_if_scheduled(cx).await?;
    let mut tx = cx.write().await?;
    let owners = OwnersBefore::note(admin, &mut tx).await?;
    let before = configuration::tenant(&mut tx).await?;
    if describe::describe(cx, &mut tx, &description).await? {
        let changes = audit::differences(&before, &configuration::tenant(&mut tx).await?);
        let event = admin.event(Action::TenantUpdate).detail(description.summary());
        event.changes(&changes).record(cx, &mut tx).await?;
    }
    if owners.is_any_stranded(admin, &mut tx).await? {
        return Err(AdminError::invalid("sign_in_methods", WOULD_BE_STRANDED));
    }
    tx.commit().await?;
    Ok(review::run_if_scheduled(cx).await?)
}

pub struct Listed {
    pub id: TenantId,
    pub slug: String,
    pub name: String,
    pub host: Option<HostName>,
    pub realm: Option<Realm>,
    pub has_owner: bool,
    pub created_at: Timestamp,
}

impl TryFrom<Row> for Listed {
    type Error = Fault;

    fn try_from(row: Row) -> Result<Self, Fault> {
        Ok(Self {
            id: row.get("id")?,
            slug: row.get("slug")?,
            name: row.get("name")?,
            host: row.get("host")?,
            realm: row.get("realm")?,
            has_owner: row.get("has_owner")?,
            created_at: row.get("created_at")?,
        })
    }
}

async fn find(
    admin: &Admin,
    slug: Option<&str>,
    words: &str,
    page: Page,
) -> Result<Paged<Listed>, AdminError> {
    admin.require(Permission::ManageTenants)?;
    let mut db = admin.cx.read();
    let query = db.unscoped(Unscoped::Tenants,
        "SELECT *, EXISTS (SELECT 1 FROM accounts WHERE tenant_id = placed.id AND role = 'owner') AS has_owner
         FROM (SELECT *, CAST(CASE WHEN slug = 'default' THEN 0 ELSE 1 END AS BIGINT) AS place FROM tenants WHERE NOT deleted) AS placed
         WHERE slug = COALESCE($1, slug) AND LOWER(slug || ' ' || name || ' ' || COALESCE(host, '')) LIKE $4 ESCAPE '!' AND (place, slug) > ($5, $6)
         ORDER BY place, slug LIMIT $2 OFFSET $3",
    );
    let after = page.start(-1);
    let rows = query
        .bind(&slug.map(str::to_lowercase))
        .bind(&page.limit())
        .bind(&page.offset())
        .bind(&format!("%{}%", like_literal(&words.trim().to_lowercase())))
        .bind(&after.rank)
        .bind(&after.key)
        .all()
        .await?;
    Ok(page.of_placed(rows, (Some("place"), "slug"), Row::try_into)?)
}

pub async fn list(admin: &Admin, page: Page) -> Result<Paged<Listed>, AdminError> {
    search(admin, "", page).await
}

pub async fn search(admin: &Admin, words: &str, page: Page) -> Result<Paged<Listed>, AdminError> {
    find(admin, None, words, page).await
}

pub async fn get(admin: &Admin, slug: &str) -> Result<Listed, AdminError> {
    find(admin, Some(slug), "", Page::new(1, 1))
        .await?
        .items
        .pop()
        .ok_or(AdminError::NotFound("tenant"))
}

/// With the link by which its first owner is created.
pub async fn create(admin: &Admin, slug: &str, name: &str) -> Result<(Listed, Secret), AdminError> {
    let cx = &admin.cx;
    get(admin, DEFAULT_SLUG).await?;
    let name = names::for_display(name).map_err(|problem| AdminError::name("name", problem))?;
    let slug: Slug = slug.parse().map_err(|problem: &str| AdminError::invalid("slug", problem))?;
    let mut tx = cx.write().await?;
    if !tenants::create_if_absent(&mut tx, &slug, &name, cx.random(), cx.now()).await? {
        return Err(AdminError::name("slug", names::NameProblem::Taken));
    }
    admin.event(Action::TenantCreate).detail(slug.as_str()).record(cx, &mut tx).await?;
    tx.commit().await?;
    Ok((get(admin, slug.as_str()).await?, setup_link(admin, slug.as_str()).await?))
}

pub async fn setup_link(admin: &Admin, slug: &str) -> Result<Secret, AdminError> {
    let there =
        admin.in_tenant(get(admin, slug).await?.id).await?.ok_or(AdminError::NotFound("tenant"))?;
    let link = setup::issue_link(&there)
        .await?
        .ok_or_else(|| AdminError::conflict("This tenant has an owner already."))?;
    let mut tx = admin.cx.write().await?;
    admin.event(Action::TenantSetupLink).detail(slug).record(&admin.cx, &mut tx).await?;
    tx.commit().await?;
    Ok(link)
}
