//! An admin changes a part of what a client is told at its tenant's realm.

use serde::{Deserialize, Serialize};

use super::{get, update};
use crate::directory::clients::Client;
use crate::directory::clients::keycloak::{KeycloakSettings, Mapper, MapperSource};
use crate::directory::roles;
use crate::protocols::oauth::clients::ClientSettings;
use crate::protocols::oauth::realm::{check_mapper, unfit_lifetime};
use crate::{Admin, AdminError};

/// What is left out stays as it is. A lifetime of 0 goes back to the tenant's.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RealmChange {
    /// Whether `role_scope` counts.
    pub limit_roles: Option<bool>,
    pub role_scope: Option<Vec<String>>,
    pub pkce_optional: Option<bool>,
    pub access_token_seconds: Option<u32>,
    pub idle_seconds: Option<u32>,
    pub offline_seconds: Option<u32>,
}

async fn stored(admin: &Admin, id: &str) -> Result<KeycloakSettings, AdminError> {
    Ok(get(admin, id).await?.definition.keycloak)
}

async fn save(admin: &Admin, id: &str, keycloak: KeycloakSettings) -> Result<(), AdminError> {
    let settings = ClientSettings { keycloak: Some(keycloak), ..ClientSettings::default() };
    update(admin, id, settings).await.map(drop)
}

pub async fn change(admin: &Admin, id: &str, asked: RealmChange) -> Result<(), AdminError> {
    let mut it = stored(admin, id).await?;
    let is_limited = asked.limit_roles.unwrap_or(it.role_scope.is_some());
    for path in asked.role_scope.iter().flatten() {
        if !is_limited {
            return Err(AdminError::invalid(
                "limit_roles",
                "Tick this for the list of roles to count.",
            ));
        }
        let is_new = it.role_scope.as_ref().is_none_or(|old| !old.contains(path));
        if is_new && roles::by_path(&mut admin.cx.read(), path, None).await?.is_none() {
            return Err(AdminError::unfit("role_scope", path, "there is no such role"));
        }
    }
    it.role_scope = is_limited.then(|| asked.role_scope.or(it.role_scope).unwrap_or_default());
    it.pkce_optional = asked.pkce_optional.or(it.pkce_optional);
    for (own, given) in [
        (&mut it.access_token_seconds, asked.access_token_seconds),
        (&mut it.idle_seconds, asked.idle_seconds),
        (&mut it.offline_seconds, asked.offline_seconds),
    ] {
        *own = given.or(*own).filter(|seconds| *seconds > 0);
    }
    match unfit_lifetime(&it) {
        Some((field, problem)) => Err(AdminError::invalid(field, problem)),
        None => save(admin, id, it).await,
    }
}

/// A file may name what comes later. In a form, an unknown name is a slip.
async fn check_names(admin: &Admin, client: &Client, mapper: &Mapper) -> Result<(), AdminError> {
    use MapperSource::{Attribute, Audience, Constant, FixedRole};
    let value = mapper.value.as_deref().unwrap_or_default();
    let problem = match mapper.from {
        Attribute | Audience | Constant | FixedRole if value.is_empty() => Some("This is needed."),
        Attribute if admin.cx.tenant.attribute(value).is_none_or(|it| it.name != value) => {
            Some("There is no such attribute.")
        }
        FixedRole if roles::by_path(&mut admin.cx.read(), value, None).await?.is_none() => {
            Some("There is no such role.")
        }
        _ => None,
    };
    match (problem, &mapper.scope) {
        (Some(problem), _) => Err(AdminError::invalid("value", problem)),
        (_, Some(scope)) if !client.definition.scopes.contains(scope) => {
            Err(AdminError::invalid("scope", "This is not one of the application's scopes."))
        }
        _ => Ok(()),
    }
}

pub async fn add_mapper(admin: &Admin, id: &str, mapper: Mapper) -> Result<(), AdminError> {
    let client = get(admin, id).await?;
    check_names(admin, &client, &mapper).await?;
    check_mapper(&mapper).map_err(|problem| AdminError::invalid("claim", problem))?;
    let it = client.definition.keycloak;
    let mut mappers = it.mappers().to_vec();
    mappers.extend((!mappers.contains(&mapper)).then_some(mapper));
    save(admin, id, KeycloakSettings { mappers: Some(mappers), ..it }).await
}

pub async fn remove_mapper(admin: &Admin, id: &str, mapper: &Mapper) -> Result<(), AdminError> {
    let it = stored(admin, id).await?;
    let mappers = it.mappers().iter().filter(|other| *other != mapper).cloned().collect();
    save(admin, id, KeycloakSettings { mappers: Some(mappers), ..it }).await
}
