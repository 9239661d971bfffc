//! The tenant that an import fills out of sight, and how it takes an earlier import's place.

use std::sync::Arc;
use std::time::Duration;

use super::{Options, Report};
use crate::directory::providers::slug_for;
use crate::directory::tenants;
use crate::management::tenants::{purge, put_host, put_realm, take_away};
use crate::platform::audit::Action;
use crate::platform::clock::{HOUR, MINUTE, Timestamp};
use crate::platform::ids::TenantId;
use crate::platform::store::{Db, Tx, Unscoped};
use crate::platform::tenant::{DEFAULT_SLUG, HostName, Realm, Slug, Tenant};
use crate::{Admin, AdminError, Caller, Context, Fault, PublicUrl};

/// After an import has been silent for this long, the sweep takes what it has left.
const ABANDONED_AFTER: Duration = HOUR;
/// What is left to purge after this long is for the sweep.
const PATIENCE: Duration = Duration::from_secs(5);
/// Trying a tenant out leaves these. They change nothing that a new import would lose.
/// One that ends in a dot stands for all that begin with it.
const HARMLESS: [&str; 18] = [
    "account.download",
    "account.export",
    "audit.",
    "auth.sso.login.",
    "auth.sso.provider.synced",
    "auth.sso.provider.tested",
    "authenticate",
    "authorize",
    "challenge",
    "consent.",
    "grant.",
    "mail.test",
    "signin",
    "signout",
    "signout.",
    "tenant.import",
    "tenant.setup_link",
    "token.",
];

pub(super) struct Target {
    slug: Slug,
    realm: Realm,
    host: Option<HostName>,
    earlier: Option<TenantId>,
}

/// Fails unless an import has made the tenant.
async fn changes_since_import(db: &mut Db, tenant: TenantId) -> Result<Vec<String>, AdminError> {
    let row =
        db.query_in(tenant, "SELECT slug, imported_at FROM tenants WHERE id = $1").one().await?;
    let Some(imported_at) = row.get::<Option<Timestamp>>("imported_at")? else {
        let slug: String = row.get("slug")?;
        return Err(AdminError::invalid(
            "tenant",
            format!(
                "The tenant {slug} exists, and no import of a realm has made it. Choose another slug."
            ),
        ));
    };
    let query = db.query_in(
        tenant,
        "SELECT DISTINCT action FROM audit_events
         WHERE tenant_id = $1 AND at > $2 AND outcome = 'success' AND actor <> 'system' ORDER BY action",
    );
    let rows = query.bind(&imported_at).all().await?;
    let mut actions =
        rows.iter().map(|row| row.get("action")).collect::<Result<Vec<String>, _>>()?;
    let covers =
        |own: &str, action: &str| own == action || (own.ends_with('.') && action.starts_with(own));
    actions.retain(|action| !HARMLESS.iter().any(|own| covers(own, action)));
    Ok(actions)
}

impl Target {
    /// What the options leave out stays as the earlier import had it.
    pub async fn find(admin: &Admin, name: &str, options: &Options) -> Result<Self, AdminError> {
        let (core, mut db) = (&admin.cx.core, admin.cx.read());
        let realm_at = |is_under_auth| {
            Realm::new(name, is_under_auth).map_err(|it| AdminError::invalid("file", it))
        };
        let query = db.unscoped(
            Unscoped::Tenants,
            "SELECT slug FROM tenants WHERE realm IN ($1, $2) ORDER BY realm <> $1 LIMIT 1",
        );
        let holder = query
            .bind(&realm_at(options.under_auth)?)
            .bind(&realm_at(true)?)
            .value::<String>("slug")
            .await?;
        let made = Some(slug_for(name)).filter(|it| !it.is_empty() && it != DEFAULT_SLUG);
        let slug = options.tenant.clone().or(holder).or(made).unwrap_or("realm".to_owned());
        let slug: Slug =
            slug.parse().map_err(|problem: &str| AdminError::invalid("tenant", problem))?;
        let earlier = tenants::find(core, &mut db, &slug).await?;

        let was_under_auth = earlier.as_ref().is_some_and(|it| it.realm == realm_at(true).ok());
        let realm = realm_at(options.under_auth || was_under_auth)?;
        let host = match &options.host {
            Some(host) => {
                HostName::unless_empty(host).map_err(|it| AdminError::invalid("host", it))?
            }
            None => earlier.as_ref().and_then(|it| it.host.clone()),
        };
        let host = host.filter(|it| !core.public_url.has_host(it));
        if let Some(other) =
            earlier.as_ref().and_then(|it| it.realm.as_ref()).filter(|it| it.name() != name)
        {
            let problem =
                format!("The tenant {} is the realm {other}. Choose another slug.", slug.as_str());
            return Err(AdminError::invalid("tenant", problem));
        }
        let query = db.unscoped(
            Unscoped::Tenants,
            "SELECT slug FROM tenants WHERE (realm = $1 OR host = $2) AND slug <> $3",
        );
        if let Some(other) =
            query.bind(&realm).bind(&host).bind(slug.as_str()).value::<String>("slug").await?
        {
            return Err(AdminError::conflict(format!(
                "The tenant {other} has this realm or this host already."
            )));
        }
        Ok(Self { slug, realm, host, earlier: earlier.map(|it| it.id) })
    }

    pub fn root(&self, admin: &Admin) -> PublicUrl {
        let public = &admin.cx.core.public_url;
        self.host.as_ref().map_or(public.clone(), |host| public.at_host(host.as_str()))
    }

    /// An export without its files of users would replace people with nobody.
    pub async fn check_is_empty(&self, admin: &Admin) -> Result<(), AdminError> {
        let (Some(earlier), mut db) = (self.earlier, admin.cx.read()) else { return Ok(()) };
        let query = db.query_in(earlier, "SELECT 1 FROM accounts WHERE tenant_id = $1 LIMIT 1");
        let problem = "The export holds no people, and would replace a tenant that has some. Give the whole export, or delete the tenant first.";
        query.optional().await?.map_or(Ok(()), |_| Err(AdminError::invalid("file", problem)))
    }

    pub async fn report(&self, admin: &Admin) -> Result<Report, AdminError> {
        Ok(Report {
            tenant: self.slug.0.clone(),
            issuer: self.root(admin).join(self.realm.path()),
            replaces: self.earlier.is_some(),
            changes_since: match self.earlier {
                Some(earlier) => changes_since_import(&mut admin.cx.read(), earlier).await?,
                None => Vec::new(),
            },
            ..Report::default()
        })
    }

    pub async fn take_over(
        &self,
        admin: &Admin,
        staged: &Admin,
        options: &Options,
    ) -> Result<(), AdminError> {
        let (cx, mut tx) = (&staged.cx, staged.cx.write().await?);
        tx.exclude_others_anywhere("realms").await?;
        let present = tenants::find(&cx.core, &mut tx, &self.slug).await?.map(|it| it.id);
        let is_changed = match present {
            Some(earlier) if !options.replace => {
                !changes_since_import(&mut tx, earlier).await?.is_empty()
            }
            _ => false,
        };
        if present != self.earlier || is_changed {
            return Err(AdminError::conflict(
                "The tenant was changed during the import, so it stays. Run the import again.",
            ));
        }
        if let Some(earlier) = present {
            take_away(&mut tx, earlier).await?;
            // Other nodes go on using it until their caches expire, so the sweep purges it later.
            let query = tx.query_in(earlier, "UPDATE tenants SET staged_until = $2 WHERE id = $1");
            query.bind(&(cx.now() + MINUTE)).execute().await?;
        }
        keep(cx, &mut tx).await?;
        let query = tx.query(
            "UPDATE tenants SET deleted = FALSE, slug = $2, imported_at = $3, staged_until = NULL WHERE id = $1",
        );
        query.bind(self.slug.as_str()).bind(&cx.now()).execute().await?;
        put_realm(cx, &mut tx, Some(&self.realm)).await?;
        put_host(cx, &mut tx, self.host.as_ref()).await?;
        // They were made at Keycloak's host.
        tx.query("UPDATE passkeys SET host = $2 WHERE tenant_id = $1")
            .bind(&self.host)
            .execute()
            .await?;

        tx.analyze_only(&["accounts", "account_names", "group_members", "role_members"]).await?;
        tx.enter(admin.cx.tenant.id);
        let detail = format!("{} as {}", self.realm, self.slug.as_str());
        admin.event(Action::TenantImport).detail(detail).record(&admin.cx, &mut tx).await?;
        Ok(tx.commit().await?)
    }
}

/// Creates the tenant, and gives the admin's rights there.
pub(super) async fn begin(admin: &Admin, tx: &mut Tx) -> Result<Admin, Fault> {
    let home = &admin.cx;
    let slug = Slug(format!("import-{}", hex::encode(home.random().bytes::<16>())));
    tenants::create_if_absent(tx, &slug, slug.as_str(), home.random(), home.now()).await?;
    let tenant: Tenant =
        tenants::find(&home.core, tx, &slug).await?.ok_or(sqlx::Error::RowNotFound)?;
    tx.enter(tenant.id);
    let mut staged = admin.clone();
    staged.cx = Context::new(
        &home.core,
        Arc::new(tenant),
        Caller { at_own_host: None, ..home.caller.clone() },
    );
    Ok(staged)
}

/// In the transaction that has created it, so that nobody ever sees it.
pub(super) async fn hide(cx: &Context, tx: &mut Tx) -> Result<(), Fault> {
    take_away(tx, cx.tenant.id).await?;
    let query = tx.query("UPDATE tenants SET staged_until = $2 WHERE id = $1");
    query.bind(&(cx.now() + ABANDONED_AFTER)).execute().await.map(drop)
}

/// Fails if the sweep may have begun on it.
pub(super) async fn keep(cx: &Context, tx: &mut Tx) -> Result<(), AdminError> {
    let query =
        tx.query("UPDATE tenants SET staged_until = $3 WHERE id = $1 AND staged_until > $2");
    match query.bind(&cx.now()).bind(&(cx.now() + ABANDONED_AFTER)).execute().await? {
        0 => Err(AdminError::conflict(
            "The import stood still for an hour, and was given up. Run it again.",
        )),
        _ => Ok(()),
    }
}

/// Purges the tenant unless it has taken over.
pub(super) async fn clear_up(staged: &Context) {
    let clearing = async {
        let mut tx = staged.write().await?;
        let query = tx.query("UPDATE tenants SET staged_until = NULL WHERE id = $1 AND deleted");
        let has_failed = query.execute().await? == 1;
        tx.commit().await?;
        if has_failed { purge(&staged.core, staged.tenant.id).await } else { Ok(()) }
    };
    if let Ok(Err(fault)) = tokio::time::timeout(PATIENCE, clearing).await {
        tracing::warn!(%fault, "could not yet delete what an import has left");
    }
}
