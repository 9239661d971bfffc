//! Tenants. Each owns its accounts, clients and keys, and is its own issuer.

mod app_domain;
mod application;
pub mod branding;
mod describe;
pub mod manage;
mod rules;

use std::sync::Arc;

pub use self::app_domain::AppDomain;
pub use self::application::{Application, Webhooks};
use self::branding::Branding;
pub(crate) use self::describe::describe;
pub use self::describe::{Description, OpenClientsChange};
pub use self::rules::{Method, Rules, SignupMode};
use crate::clock::Timestamp;
use crate::federation::realms::RequiredSso;
use crate::ids::TenantId;
use crate::limits;
use crate::random::Random;
use crate::store::Unscoped;
use crate::store::{Db, Json, Tx};
use crate::{Caller, Context, Core, Fault, PublicUrl, Secret, webhooks};

pub const DEFAULT_SLUG: &str = "default";
const MAX_SLUG_LENGTH: usize = 50;

#[derive(Debug)]
pub struct Tenant {
    pub id: TenantId,
    pub slug: String,
    pub name: String,
    pub signup: SignupMode,
    pub rules: Rules,
    pub branding: Branding,
    /// Where its pages and APIs are, which is also its issuer.
    pub url: PublicUrl,
    pub application: Application,
    /// Whether strangers may see the accounts that are listed.
    pub public_directory: bool,
    pub(crate) required_sso: RequiredSso,
    pub(crate) webhooks: Vec<webhooks::Webhook>,
}

impl Tenant {
    /// Whether its own applications would take a token with this `aud` for one of AuthN's.
    pub(crate) fn is_app_audience(&self, audience: &str) -> bool {
        self.application
            .domains
            .iter()
            .any(|domain| domain.audience().eq_ignore_ascii_case(audience))
    }

    /// The first of the tenant's own domains that `url` is on.
    pub fn app_domain(&self, url: &url::Url) -> Option<&AppDomain> {
        self.application.domains.iter().find(|domain| domain.matches(url))
    }
}

/// The tenant's name in URLs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Slug(String);

impl Slug {
    pub fn default_tenant() -> Self {
        Self(DEFAULT_SLUG.to_owned())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl std::str::FromStr for Slug {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim();
        let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
        if !is_plain || !(1..=MAX_SLUG_LENGTH).contains(&text.len()) {
            return Err("a slug is 1 to 50 letters, digits and hyphens");
        }
        Ok(Self(text.to_ascii_lowercase()))
    }
}

/// The context for calls within a tenant, if that tenant exists.
pub async fn enter(core: &Core, slug: &Slug, caller: Caller) -> Result<Option<Context>, Fault> {
    let now = core.clock.now();
    let tenant = match core.tenants.get(&slug.0, now) {
        Some(tenant) => Some(tenant),
        None => find(core, &mut core.store.read(None), slug)
            .await?
            .map(|tenant| core.tenants.put(slug.0.clone(), tenant, now)),
    };
    Ok(tenant.map(|tenant: Arc<Tenant>| Context { core: core.clone(), tenant, caller }))
}

/// For APIs that name a tenant by its id. At the root that may be any; below `/t/{slug}`, only that one.
pub(crate) async fn named(cx: &Context, id: TenantId) -> Result<Option<Context>, Fault> {
    if cx.tenant.id == id || cx.tenant.slug != DEFAULT_SLUG {
        return Ok((cx.tenant.id == id).then(|| cx.clone()));
    }
    enter_by_id(&cx.core, id, cx.caller.clone()).await
}

/// The tenant that a stranger's request names. It counts against their limit, whatever it finds.
pub async fn asked_for(cx: &Context, id: TenantId) -> Result<Option<Context>, Fault> {
    limits::count_request(cx)?;
    named(cx, id).await
}

pub(crate) async fn enter_by_id(
    core: &Core,
    id: TenantId,
    caller: Caller,
) -> Result<Option<Context>, Fault> {
    let slug = core
        .store
        .read(None)
        .unscoped(Unscoped::Tenants, "SELECT slug FROM tenants WHERE id = $1")
        .bind(&id)
        .value("slug")
        .await?;
    match slug {
        Some(slug) => enter(core, &Slug(slug), caller).await,
        None => Ok(None),
    }
}

/// Puts the tenant in front of a token that comes back at a route which names none.
pub fn qualify(cx: &Context, token: &Secret) -> Secret {
    format!("{}_{}", cx.tenant.id, token.expose()).into()
}

/// The tenant and the bare token.
pub async fn of_qualified(
    cx: &Context,
    token: &Secret,
) -> Result<Option<(Context, Secret)>, Fault> {
    limits::count_request(cx)?;
    let Some((Ok(id), bare)) = token.expose().split_once('_').map(|(id, bare)| (id.parse(), bare))
    else {
        return Ok(None);
    };
    Ok(named(cx, id).await?.map(|cx| (cx, bare.into())))
}

pub(crate) async fn find(core: &Core, db: &mut Db, slug: &Slug) -> Result<Option<Tenant>, Fault> {
    let query = db.unscoped(Unscoped::Tenants, "SELECT * FROM tenants WHERE slug = $1");
    let Some(row) = query.bind(&slug.0).optional().await? else { return Ok(None) };
    let (url, mut application) = match slug.as_str() {
        DEFAULT_SLUG => (core.public_url.clone(), core.default_application.clone()),
        other => (core.public_url.below(&format!("/t/{other}")), Application::default()),
    };
    let Json(stored_domains): Json<Vec<AppDomain>> = row.get("app_domains")?;
    application.domains.extend(stored_domains);
    let Json::<Rules>(rules) = row.get("rules")?;
    let signup = rules.signup(row.get::<bool>("signup_open")? && !application.signup_disabled);
    let required_sso =
        RequiredSso::load(db, row.get("id")?, rules.allow(Method::Providers)).await?;
    Ok(Some(Tenant {
        id: row.get("id")?,
        slug: slug.0.clone(),
        name: row.get("name")?,
        signup,
        rules,
        branding: row.get::<Json<_>>("branding")?.0,
        url,
        application,
        public_directory: row.get("public_directory")?,
        required_sso,
        webhooks: webhooks::load(db, row.get("id")?).await?,
    }))
}

/// The context with its tenant as `db` has it, which the cache may not show yet.
pub(crate) async fn as_stored(cx: &Context, db: &mut Db) -> Result<Context, Fault> {
    let tenant = find(&cx.core, db, &Slug(cx.tenant.slug.clone())).await?;
    Ok(Context { tenant: Arc::new(tenant.ok_or(sqlx::Error::RowNotFound)?), ..cx.clone() })
}

pub(crate) async fn create_default(
    tx: &mut Tx,
    random: &dyn Random,
    now: Timestamp,
) -> Result<(), Fault> {
    create_if_absent(tx, &Slug::default_tenant(), "Postern", random, now).await.map(drop)
}

/// Whether it was absent.
pub(crate) async fn create_if_absent(
    tx: &mut Tx,
    slug: &Slug,
    name: &str,
    random: &dyn Random,
    now: Timestamp,
) -> Result<bool, Fault> {
    let query = tx.unscoped(
        Unscoped::Tenants,
        "INSERT INTO tenants (id, slug, name, created_at) VALUES ($1, $2, $3, $4)
         ON CONFLICT (slug) DO NOTHING",
    );
    let query = query.bind(&TenantId::generate(random)).bind(&slug.0).bind(name).bind(&now);
    Ok(query.execute().await? == 1)
}

/// Gives the first of them.
pub(crate) async fn take_account_numbers(tx: &mut Tx, count: i64) -> Result<i64, Fault> {
    let query = tx.query("UPDATE tenants SET last_account_number = last_account_number + $2 WHERE id = $1 RETURNING last_account_number");
    Ok(query.bind(&count).one().await?.get::<i64>("last_account_number")? - count + 1)
}
