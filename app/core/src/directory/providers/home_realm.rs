//! Home-realm discovery: which provider an email address belongs at.

use super as providers;
use super::Provider;
use crate::platform::ids::TenantId;
use crate::platform::store::Db;
use crate::platform::tenant::{Method, RequiredProvider, RequiredSso, is_in};
use crate::{Context, Fault};

/// The providers that people can sign in through.
pub async fn offered(cx: &Context) -> Result<Vec<Provider>, Fault> {
    let is_offered =
        |it: &&Provider| it.signs_people_in() && cx.tenant.rules.allow(Method::Providers);
    Ok(providers::all(cx).await?.iter().filter(is_offered).cloned().collect())
}

/// Whether there would be one if the tenant had providers switched on.
pub(crate) async fn any_signs_in(cx: &Context) -> Result<bool, Fault> {
    Ok(providers::all(cx).await?.iter().any(Provider::signs_people_in))
}

/// The provider that has the domain of this email address. One that is required goes before the
/// others.
pub(crate) async fn home_of(cx: &Context, typed: &str) -> Result<Option<Provider>, Fault> {
    let homes = offered(cx).await?.into_iter().filter(|it| is_in(&it.config.domains, typed));
    Ok(homes.min_by_key(|it| !it.config.require_sso))
}

impl RequiredSso {
    pub async fn load(
        db: &mut Db,
        tenant: TenantId,
        providers_are_on: bool,
    ) -> Result<Self, Fault> {
        let rows = db
            .query_in(
                tenant,
                "SELECT * FROM providers WHERE tenant_id = $1 ORDER BY created_at, slug",
            )
            .all()
            .await?;
        let all = rows.into_iter().map(Provider::try_from).collect::<Result<Vec<_>, _>>()?;
        let required = |it: Provider| RequiredProvider {
            provider: it.id,
            domains: if providers_are_on && it.signs_people_in() {
                it.config.domains
            } else {
                Vec::new()
            },
            slug: it.config.slug,
        };
        Ok(Self(all.into_iter().filter(|it| it.config.require_sso).map(required).collect()))
    }
}
