//! Who would lose something with a provider.

use crate::access::gate::ways_in;
use crate::directory::providers::{Patch, Provider, home_realm, typed_domains};
use crate::platform::ids::ProviderId;
use crate::platform::store::like_literal;
use crate::platform::tenant::Method;
use crate::{Admin, Fault, Source};

/// How many accounts are linked to the provider, and how many of them have no other way in.
pub async fn dependants(admin: &Admin, provider: ProviderId) -> Result<(i64, i64), Fault> {
    let cx = &admin.cx;
    let mut db = admin.cx.read();
    let others = home_realm::offered(cx).await?.into_iter().filter(|other| other.id != provider);
    let others = others.map(|other| other.id.to_string()).collect::<Vec<_>>().join(" ");
    let query = db.query(
        "SELECT COUNT(*) AS linked, COUNT(CASE WHEN NOT (password_hash IS NOT NULL AND ($3 OR role = 'owner'))
             AND NOT ($4 AND email_verified AND COALESCE(email_verified_by, '') <> $7)
             AND NOT ($5 AND EXISTS (SELECT 1 FROM passkeys WHERE tenant_id = $1 AND account_id = accounts.id))
             AND NOT EXISTS (SELECT 1 FROM identities other WHERE other.tenant_id = $1 AND other.account_id = accounts.id
                               AND $6 LIKE '%' || other.provider_id || '%') THEN 1 END) AS stranded
         FROM identities JOIN accounts ON accounts.tenant_id = $1 AND accounts.id = identities.account_id
         WHERE identities.tenant_id = $1 AND identities.provider_id = $2",
    );
    let query = query
        .bind(&provider)
        .bind(&cx.tenant.rules.allow(Method::Password))
        .bind(&ways_in::is_offered(cx));
    let row = query
        .bind(&cx.tenant.rules.allow(Method::Passkey))
        .bind(&others)
        .bind(&Source::Provider(provider))
        .one()
        .await?;
    Ok((row.get("linked")?, row.get("stranded")?))
}

/// How many accounts would have to use a required provider, and could not be linked to it.
pub async fn shut_out_by(admin: &Admin, provider: &Provider) -> Result<i64, Fault> {
    let config = &provider.config;
    if !config.require_sso || config.domains.is_empty() {
        return Ok(0);
    }
    let in_domain = |index| format!("LOWER(email) LIKE ${} ESCAPE '!'", index + 5);
    let in_domains: Vec<_> = (0..config.domains.len()).map(in_domain).collect();
    let mut db = admin.cx.read();
    let query = db.assembled(format!(
        "SELECT COUNT(*) AS found FROM accounts
         WHERE tenant_id = $1 AND role <> 'owner' AND NOT ($3 AND email_verified) AND ({})
         AND NOT EXISTS (SELECT 1 FROM identities
                         WHERE tenant_id = $1 AND account_id = accounts.id AND provider_id = $2)
         AND NOT ($4 AND EXISTS (SELECT 1 FROM scim_resources
                                 WHERE tenant_id = $1 AND account_id = accounts.id))",
        in_domains.join(" OR ")
    ));
    let query = query
        .bind(&provider.id)
        .bind(&config.trust_email_verified)
        .bind(&config.link_by_external_id);
    let patterns =
        config.domains.iter().map(|it| format!("%@{}", like_literal(&it.to_lowercase())));
    patterns.fold(query, |query, pattern| query.bind(&pattern)).one().await?.get("found")
}

/// How many more there would be, once an enabled provider has this change.
pub async fn newly_shut_out(admin: &Admin, old: &Provider, patch: &Patch) -> Result<i64, Fault> {
    // Saving will say what is wrong with the change.
    let Some(mut config) = old.config.clone().patched(patch).ok().filter(|it| it.enabled) else {
        return Ok(0);
    };
    config.domains = typed_domains::parse(&config.domains, &old.config.domains).unwrap_or_default();
    let before = if old.config.enabled { shut_out_by(admin, old).await? } else { 0 };
    let mut new = old.clone();
    new.config = config;
    Ok((shut_out_by(admin, &new).await? - before).max(0))
}
