//! What `postern doctor` asks of a running core. Nothing is mailed, and nobody is signed in.

use std::time::Duration;

use crate::management::accounts::rescue;
use crate::management::{backup, certificates};
use crate::management::{overview, providers};
use crate::platform::clock::Timestamp;
use crate::platform::mail::of_tenant::TenantMailer;
use crate::platform::store::{Row, Unscoped};
use crate::platform::tenant::Slug;
use crate::{Admin, Caller, Core, Fault, Operator, directory};

/// Half a TOTP step.
const CLOCK_TOLERANCE: Duration = Duration::from_secs(15);

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Level {
    Ok,
    Warning,
    Failed,
}

#[derive(serde::Serialize)]
pub struct Finding {
    pub level: Level,
    pub subject: &'static str,
    pub message: String,
}

impl Level {
    pub fn about(self, subject: &'static str, message: impl Into<String>) -> Finding {
        Finding { level: self, subject, message: message.into() }
    }
}

pub async fn mail(core: &Core) -> Finding {
    let Some(mailer) = &core.mailer else {
        return Level::Warning.about(
            "mail",
            "POSTERN_SMTP_URL is not set, so nobody can verify an address or recover an account, unless their tenant has a mail server",
        );
    };
    match mailer.probe(&core.outbound, core.clock.now()).await {
        Ok(()) => Level::Ok.about("mail", "the mail server accepts a connection"),
        Err(error) => Level::Failed.about("mail", format!("{error}. Check POSTERN_SMTP_URL")),
    }
}

/// Of backups and certificates, if Postern sees to them. Why one fails is among the tenants' warnings.
pub async fn upkeep(core: &Core) -> Result<Vec<Finding>, Fault> {
    let backups = backup::schedule::state(core).await?.map(|backups| match backups.last_at {
        Some(at) => {
            Level::Ok.about("backup", format!("the last good one is from {}", at.rfc3339()))
        }
        None => Level::Warning.about("backup", "none has been taken with the present keys yet"),
    });
    let tls = certificates::summary(core).await?.map(|it| match it.first_expiry {
        Some(end) => {
            let level = match it.failing {
                _ if end <= core.clock.now() => Level::Failed,
                0 => Level::Ok,
                _ => Level::Warning,
            };
            let (issued, failing, end) = (it.issued, it.failing, end.rfc3339());
            level.about(
                "tls",
                format!(
                    "certificates: {issued} issued, {failing} failing. The first ends at {end}"
                ),
            )
        }
        None if it.failing > 0 => Level::Failed.about("tls", "no certificate could be ordered"),
        None => Level::Warning.about("tls", "no certificate has been ordered yet"),
    });
    Ok(backups.into_iter().chain(tls).collect())
}

pub async fn search_index(core: &Core) -> Result<Option<Finding>, Fault> {
    let advice = "pg_trgm is not available, so searching many accounts is slow. Run CREATE EXTENSION pg_trgm as the database's administrator, and restart Postern";
    let has_index = core.store.read(None).has_search_index().await?;
    Ok((!has_index).then(|| Level::Warning.about("database", advice)))
}

pub async fn clock(core: &Core) -> Result<Finding, Fault> {
    let mut db = core.store.read(None);
    let wrong = |what: String| {
        Ok(Level::Failed.about("clock", format!("{what}. Synchronise the clocks by NTP")))
    };
    if db.is_postgres() {
        let query = db.unscoped(
            Unscoped::Upkeep,
            "SELECT CAST(EXTRACT(EPOCH FROM clock_timestamp()) * 1000 AS BIGINT) AS now",
        );
        let theirs: Timestamp = query.one().await?.get("now")?;
        let ours = core.clock.now();
        let gap = theirs.since(ours).max(ours.since(theirs));
        if gap > CLOCK_TOLERANCE {
            return wrong(format!("it is {} s from the database server's", gap.as_secs()));
        }
    }
    let newest: Option<Timestamp> = db
        .unscoped(Unscoped::Upkeep, "SELECT MAX(at) AS at FROM audit_events")
        .one()
        .await?
        .get("at")?;
    let now = core.clock.now();
    if let Some(newest) = newest.filter(|at| at.since(now) > CLOCK_TOLERANCE) {
        return wrong(format!(
            "it says {}, but an event was recorded at {}",
            now.rfc3339(),
            newest.rfc3339()
        ));
    }
    let witness = if db.is_postgres() {
        "agrees with the database server's"
    } else {
        "is not behind the audit log"
    };
    Ok(Level::Ok.about("clock", format!("{}, which {witness}", now.rfc3339())))
}

pub async fn tenant_slugs(operator: &Operator) -> Result<Vec<Slug>, Fault> {
    slugs(operator, "SELECT slug FROM tenants WHERE NOT deleted ORDER BY slug").await
}

/// A start that loaded every tenant would be slow where there are many.
pub async fn slugs_of_tenants_with_clients(operator: &Operator) -> Result<Vec<Slug>, Fault> {
    let sql = "SELECT slug FROM tenants
        WHERE NOT deleted AND EXISTS (SELECT 1 FROM clients WHERE tenant_id = tenants.id) ORDER BY slug";
    slugs(operator, sql).await
}

async fn slugs(operator: &Operator, sql: &'static str) -> Result<Vec<Slug>, Fault> {
    let mut db = operator.store.read(None);
    let rows = db.unscoped(Unscoped::Tenants, sql).all().await?;
    let slug =
        |row: &Row| row.get::<String>("slug")?.parse().map_err(Fault::while_trying("read a slug"));
    rows.iter().map(slug).collect()
}

/// Each tenant's owners, mail server, providers and warnings.
pub async fn tenants(operator: &Operator) -> Result<Vec<Finding>, Fault> {
    let mut findings = Vec::new();
    for slug in tenant_slugs(operator).await? {
        if let Some(cx) = directory::tenants::enter(operator, &slug, Caller::default()).await? {
            findings.extend(tenant(&operator.admin(&cx)).await?);
        }
    }
    Ok(findings)
}

async fn tenant(admin: &Admin) -> Result<Vec<Finding>, Fault> {
    let slug = &admin.cx.tenant.slug;
    let mut findings = Vec::new();
    if rescue::owners(admin).await?.iter().all(|owner| owner.locked) {
        findings.push(Level::Warning.about(
            "tenant",
            format!("{slug} has no owner who can sign in. See `postern admin --help`"),
        ));
    }
    if let Some(server) = &admin.cx.tenant.mail_server {
        let cx = &admin.cx;
        let probe = async {
            TenantMailer::get(cx, server)?.mailer.probe(&cx.core.outbound, cx.now()).await
        };
        findings.push(match probe.await {
            Ok(()) => Level::Ok
                .about("mail", format!("the mail server of tenant {slug} accepts a connection")),
            Err(error) => {
                Level::Failed.about("mail", format!("the mail server of tenant {slug}: {error}"))
            }
        });
    }
    for provider in providers::list(admin).await?.into_iter().filter(|it| it.config.enabled) {
        let name = format!("{} in tenant {slug}", provider.config.slug);
        findings.push(match providers::test(admin, provider).await {
            Ok(_) => Level::Ok.about("provider", name),
            Err(error) => Level::Failed.about("provider", format!("{name}: {error}")),
        });
    }
    let warnings = overview::warnings(admin).await?.into_iter();
    findings.extend(
        warnings.map(|it| Level::Warning.about("tenant", format!("{slug}: {}", it.message))),
    );
    Ok(findings)
}
