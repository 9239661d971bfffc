//! Who would lose something with a provider.

use crate::access::gate::ways_in;
use crate::directory::providers::home_realm;
use crate::platform::ids::ProviderId;
use crate::platform::tenant::Method;
use crate::{Admin, Fault, Source};

/// How many accounts are linked to the provider, and how many of them have no other way in.
pub async fn dependants(admin: &Admin, provider: ProviderId) -> Result<(i64, i64), Fault> {
    let cx = &admin.cx;
    let mut db = admin.cx.read();
    let others = home_realm::usable(cx).await?.into_iter().filter(|other| other.id != provider);
    let others = others.map(|other| other.id.to_string()).collect::<Vec<_>>().join(" ");
    let query = db.query(
        "SELECT COUNT(*) AS linked, COUNT(CASE WHEN NOT (password_hash IS NOT NULL AND ($3 OR role = 'owner'))
             AND NOT ($4 AND email_verified AND NOT email_assumed AND COALESCE(email_verified_by, '') <> $7)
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
