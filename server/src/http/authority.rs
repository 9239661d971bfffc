//! The admin behind a request to a JSON route: a person's bearer token, or an API key.

use postern_core::Rejection;
use postern_core::access::admin::api_keys;
use postern_core::{Admin, Context, KeyRefusal, Permission, PersonRefusal};

use super::credentials;
use super::visit::{Bearer, Visit};

#[derive(Clone, Copy)]
pub enum Lacking {
    Token,
    ValidToken,
    Role,
    SecondFactor,
    Scope,
}

/// Of the route's own tenant.
pub async fn admin(visit: &Visit, needed: Permission) -> Result<Admin, Rejection<Lacking>> {
    authorise(visit, needed, |cx| cx.tenant.id == visit.cx.tenant.id).await
}

/// For the doors whose admin routes are all about providers. At the root, they follow a token into
/// its own tenant.
pub async fn over_providers(visit: &Visit) -> Result<Admin, Rejection<Lacking>> {
    let is_reading = visit.head.method.is_safe();
    authorise(
        visit,
        if is_reading { Permission::ReadProviders } else { Permission::WriteProviders },
        |_| true,
    )
    .await
}

async fn authorise(
    visit: &Visit,
    needed: Permission,
    takes: impl Fn(&Context) -> bool,
) -> Result<Admin, Rejection<Lacking>> {
    if let Some(key) = credentials::bearer(&visit.head.headers).filter(api_keys::is_api_key) {
        let lacking = |refusal| match refusal {
            KeyRefusal::Unknown => Rejection::Refused(Lacking::ValidToken),
            KeyRefusal::OutOfScope => Rejection::Refused(Lacking::Scope),
        };
        return Admin::from_api_key(&visit.cx, &key, needed).await.map_err(Rejection::map(lacking));
    }
    match visit.bearer().await? {
        Bearer::Person(cx, person) if takes(&cx) => {
            let lacking = |refusal| match refusal {
                PersonRefusal::Role => Rejection::Refused(Lacking::Role),
                PersonRefusal::SecondFactor => Rejection::Refused(Lacking::SecondFactor),
            };
            Admin::from_person(&cx, &person, needed).await.map_err(Rejection::map(lacking))
        }
        Bearer::Person(..) | Bearer::Invalid => Err(Rejection::Refused(Lacking::ValidToken)),
        Bearer::Missing => Err(Rejection::Refused(Lacking::Token)),
    }
}
