//! Tenants. Each owns its accounts, clients and keys, and is its own issuer.

mod images;

use std::sync::Arc;

pub use self::images::image;
pub(crate) use self::images::{set_image, stored_image};
use crate::platform::clock::Timestamp;
use crate::platform::ids::TenantId;
use crate::platform::limits;
use crate::platform::policy::Limit;
use crate::platform::random::Random;
use crate::platform::store::{Db, Json, Tx, Unscoped};

use crate::platform::tenant::{
    self, AppDomain, Application, Attribute, DEFAULT_SLUG, HostName, MailServer, Method, Realm,
    RequiredSso, Rules, Slug, Tenant,
};
use crate::{Caller, Context, Core, Fault, PublicUrl, Secret};

/// The context for calls within a tenant, if that tenant exists.
pub async fn enter(core: &Core, slug: &Slug, caller: Caller) -> Result<Option<Context>, Fault> {
    let now = core.clock.now();
    let tenant = match core.tenants.get(&slug.0, now) {
        Some(tenant) => Some(tenant),
        None => {
            let mut db = core.store.read(None);
            // A node that has been held up must not meet a data key before it has heard of it.
            core.vault.catch_up(&mut db).await?;
            find(core, &mut db, slug)
                .await?
                .map(|tenant| core.tenants.put(slug.0.clone(), tenant, now))
        }
    };
    Ok(tenant.map(|tenant| Context::new(core, tenant, caller)))
}

/// What concerns the whole installation is audited there.
pub(crate) async fn enter_default(core: &Core) -> Result<Context, Fault> {
    let cx = enter(core, &Slug::default_tenant(), Caller::default()).await?;
    Ok(cx.ok_or(sqlx::Error::RowNotFound)?)
}

/// The tenant whose own host this is. All are held at once, so that unknown names cost no query.
pub async fn at_host(core: &Core, host: &HostName) -> Result<Option<Slug>, Fault> {
    let now = core.clock.now();
    let hosts = match core.hosts.get(&(), now) {
        Some(hosts) => hosts,
        None => {
            let sql = "SELECT host, slug FROM tenants WHERE host IS NOT NULL";
            let rows = core.store.read(None).unscoped(Unscoped::Tenants, sql).all().await?;
            let hosts = rows.iter().map(|row| Ok((row.get("host")?, Slug(row.get("slug")?))));
            core.hosts.put((), hosts.collect::<Result<_, Fault>>()?, now)
        }
    };
    Ok(hosts.get(host).cloned())
}

/// The tenant that stands in for this realm. All are held at once, as hosts are.
pub async fn at_realm(core: &Core, realm: &Realm) -> Result<Option<Slug>, Fault> {
    let now = core.clock.now();
    let realms = match core.realms.get(&(), now) {
        Some(realms) => realms,
        None => {
            let sql = "SELECT realm, slug FROM tenants WHERE realm IS NOT NULL";
            let rows = core.store.read(None).unscoped(Unscoped::Tenants, sql).all().await?;
            let realms = rows.iter().map(|row| Ok((row.get("realm")?, Slug(row.get("slug")?))));
            core.realms.put((), realms.collect::<Result<_, Fault>>()?, now)
        }
    };
    Ok(realms.get(realm).cloned())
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
    limits::spend(cx, Limit::Requests)?;
    named(cx, id).await
}

/// The server that the description of the APIs names. Anyone may ask for that long document, so it
/// counts against their limit.
pub fn api_server(cx: &Context) -> Result<&PublicUrl, Fault> {
    limits::spend(cx, Limit::Requests).map(|()| &cx.tenant.url)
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

/// Prefixes a token with the tenant's id, for routes that get the token back and name no tenant.
pub fn qualify(cx: &Context, token: &Secret) -> Secret {
    format!("{}_{}", cx.tenant.id, token.expose()).into()
}

/// The tenant and the bare token.
pub async fn of_qualified(
    cx: &Context,
    token: &Secret,
) -> Result<Option<(Context, Secret)>, Fault> {
    limits::spend(cx, Limit::Requests)?;
    let Some((Ok(id), bare)) = token.expose().split_once('_').map(|(id, bare)| (id.parse(), bare))
    else {
        return Ok(None);
    };
    Ok(named(cx, id).await?.map(|cx| (cx, bare.into())))
}

pub(crate) async fn find(core: &Core, db: &mut Db, slug: &Slug) -> Result<Option<Tenant>, Fault> {
    let query = db.unscoped(
        Unscoped::Tenants,
        "SELECT *, EXISTS (SELECT 1 FROM roles WHERE tenant_id = tenants.id) AS has_roles,
                EXISTS (SELECT 1 FROM organizations WHERE tenant_id = tenants.id) AS has_organizations
         FROM tenants WHERE slug = $1 AND NOT deleted",
    );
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
        url: url.clone(),
        shared_url: url,
        host: row.get("host")?,
        realm: row.get("realm")?,
        mail_server: MailServer::read(&row)?,
        application,
        public_directory: row.get("public_directory")?,
        attributes: Attribute::load_all(db, row.get("id")?).await?,
        has_roles: row.get("has_roles")?,
        has_organizations: row.get("has_organizations")?,
        required_sso,
        webhooks: tenant::load(db, row.get("id")?).await?,
    }))
}

/// The context with its tenant as `db` has it, which the cache may not show yet.
pub(crate) async fn as_stored(cx: &Context, db: &mut Db) -> Result<Context, Fault> {
    let tenant = find(&cx.core, db, &Slug(cx.tenant.slug.clone())).await?;
    Ok(Context::new(&cx.core, Arc::new(tenant.ok_or(sqlx::Error::RowNotFound)?), cx.caller.clone()))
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

/// Reserves account numbers, and gives the first.
pub(crate) async fn take_account_numbers(tx: &mut Tx, count: i64) -> Result<i64, Fault> {
    let query = tx.query("UPDATE tenants SET last_account_number = last_account_number + $2 WHERE id = $1 RETURNING last_account_number");
    Ok(query.bind(&count).one().await?.get::<i64>("last_account_number")? - count + 1)
}
