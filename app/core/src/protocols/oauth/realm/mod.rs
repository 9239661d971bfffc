//! What differs at a tenant's realm, where Postern stands in for Keycloak. The grants and their rules
//! are the same, and only the words of the tokens change.

mod logout;
mod mapping;
pub(super) mod tokens;

pub use self::logout::{SessionStatus, log_out, session_status};
pub(crate) use self::mapping::Mapping;
use super::clients::{Unfit, is_open_to_mappers};
use crate::directory::clients::keycloak::{KeycloakSettings, Mapper, MapperSource};
use crate::directory::clients::saml::NameIdFormat;
use crate::platform::tenant::Lifetimes;

const MAX_MAPPERS: usize = 200;
const MAX_TEXT_BYTES: usize = 2000;
const MAX_DEPTH: usize = 10;

/// Adapters go by these words.
pub const WRONG_PASSWORD: &str = "Invalid user credentials";

/// The names from the top of the token down.
fn path_of(claim: &str) -> Vec<String> {
    claim.replace("\\.", "\0").split('.').map(|name| name.replace('\0', ".")).collect()
}

pub(crate) fn check_mapper(mapper: &Mapper) -> Result<(), &'static str> {
    use MapperSource::{Attribute, Audience, Constant, FixedRole, RoleAudiences};
    let texts = [&mapper.claim, &mapper.value, &mapper.prefix, &mapper.scope];
    let path = mapper.claim.as_deref().map(path_of).unwrap_or_default();
    if texts.into_iter().flatten().any(|it| it.len() > MAX_TEXT_BYTES || it.contains('\0')) {
        Err("a mapper's texts are at most 2,000 bytes, without a NUL")
    } else if [Attribute, Audience, Constant, FixedRole].contains(&mapper.from)
        && mapper.value.is_none()
    {
        Err("this kind of mapper needs a value")
    } else if [Audience, FixedRole, RoleAudiences].contains(&mapper.from) {
        Ok(())
    } else if path.first().is_none_or(String::is_empty) || path.len() > MAX_DEPTH {
        Err("a mapper needs a claim, which nests at most 10 deep")
    } else if path.first().is_some_and(|top| !is_open_to_mappers(top)) {
        Err("the claim belongs to the protocol, so no mapper can set it")
    } else {
        Ok(())
    }
}

/// With what it should be.
pub(crate) fn unfit_lifetime(settings: &KeycloakSettings) -> Option<(&'static str, &'static str)> {
    let KeycloakSettings { access_token_seconds, idle_seconds, offline_seconds, .. } = *settings;
    let is_unfit = |access_token_seconds, refresh_token_seconds| {
        let lifetimes =
            Lifetimes { session_seconds: None, access_token_seconds, refresh_token_seconds };
        lifetimes.problem().is_some() || access_token_seconds.or(refresh_token_seconds) == Some(0)
    };
    let all = [
        (is_unfit(access_token_seconds, None), "access_token_seconds", "give 30 seconds to a day"),
        (is_unfit(None, idle_seconds), "idle_seconds", "give a minute to ten years"),
        (is_unfit(None, offline_seconds), "offline_seconds", "give a minute to ten years"),
    ];
    all.into_iter().find_map(|(is_unfit, field, cure)| is_unfit.then_some((field, cure)))
}

pub(crate) fn check_settings(settings: KeycloakSettings) -> Result<KeycloakSettings, Unfit> {
    let unfit =
        |text: Option<&String>, problem| Unfit { index: None, text: text.cloned(), problem };
    for mapper in settings.mappers() {
        check_mapper(mapper).map_err(|problem| unfit(mapper.claim.as_ref(), problem))?;
    }
    let format = settings.usual_name_id.as_ref();
    if settings.mappers().len() > MAX_MAPPERS {
        Err(unfit(None, "an application can have 200 mappers"))
    } else if let Some((field, problem)) = unfit_lifetime(&settings) {
        Err(unfit(Some(&field.to_owned()), problem))
    } else if format.is_some_and(|it| it.parse::<NameIdFormat>().is_err()) {
        Err(unfit(format, "use persistent, email, transient or unspecified"))
    } else {
        Ok(settings)
    }
}
