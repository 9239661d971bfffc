//! Which provider an address belongs at, and whether it must sign in there.

use super::providers::{self, Provider, domains};
use crate::accounts::names;
use crate::ids::{ProviderId, TenantId};
use crate::store::Db;
use crate::tenants::Method;
use crate::{Context, Fault};

/// A provider with `require_sso`.
#[derive(Debug)]
struct Realm {
    provider: ProviderId,
    slug: String,
    /// None, while nobody can sign in through it: it cannot then be the only way in.
    domains: Vec<String>,
}

/// Kept with the tenant, so that the gate can ask without a query.
#[derive(Debug, Default)]
pub(crate) struct RequiredSso(Vec<Realm>);

fn is_in(listed: &[String], name: &str) -> bool {
    // Folded as user names are, and also as it stands, since folding makes ß into ss.
    [names::fold(name).as_str(), name.trim()].iter().filter_map(|name| name.rsplit_once('@')).any(
        |(_, domain)| {
            domains::contain(listed, domain)
                || listed.iter().any(|it| !it.is_ascii() && names::fold(it) == domain)
        },
    )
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
        let realm = |it: Provider| Realm {
            provider: it.id,
            domains: if providers_are_on && it.signs_people_in() {
                it.config.domains
            } else {
                Vec::new()
            },
            slug: it.config.slug,
        };
        Ok(Self(all.into_iter().filter(|it| it.config.require_sso).map(realm).collect()))
    }

    /// Whether the provider has `require_sso`, even while it is switched off.
    pub fn includes(&self, provider: ProviderId) -> bool {
        self.0.iter().any(|realm| realm.provider == provider)
    }

    /// The provider that one of these names must sign in through.
    pub fn slug_for<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Option<&str> {
        let home_of = |name| self.0.iter().find(|realm| is_in(&realm.domains, name));
        names.into_iter().find_map(home_of).map(|realm| realm.slug.as_str())
    }

    pub fn covers(&self, address: &str) -> bool {
        self.slug_for([address]).is_some()
    }

    /// Whether someone with this user name and address may not come in `through` this provider, or
    /// with `None` in any other way.
    pub fn bars(&self, username: &str, email: Option<&str>, through: Option<ProviderId>) -> bool {
        let applies = |realm: &&Realm| {
            email.into_iter().chain([username]).any(|name| is_in(&realm.domains, name))
        };
        let mut realms = self.0.iter().filter(applies).peekable();
        realms.peek().is_some() && !realms.any(|realm| through == Some(realm.provider))
    }
}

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

/// The provider that has the domain of this address. One that is required goes before the others.
pub(super) async fn home_of(cx: &Context, typed: &str) -> Result<Option<Provider>, Fault> {
    let homes = offered(cx).await?.into_iter().filter(|it| is_in(&it.config.domains, typed));
    Ok(homes.min_by_key(|it| !it.config.require_sso))
}
