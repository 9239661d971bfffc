//! The admin behind a request to a JSON route: a person's bearer token, or an API key.

use postern_core::{Admin, Context, Fault, KeyRefusal, Permission, PersonRefusal, api_keys};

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
pub async fn admin(visit: &Visit, needed: Permission) -> Result<Result<Admin, Lacking>, Fault> {
    authorise(visit, needed, |cx| cx.tenant.id == visit.cx.tenant.id).await
}

/// For the doors whose admin routes are all about providers. At the root, they follow a token into
/// its own tenant.
pub async fn over_providers(visit: &Visit) -> Result<Result<Admin, Lacking>, Fault> {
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
) -> Result<Result<Admin, Lacking>, Fault> {
    if let Some(key) = credentials::bearer(&visit.head.headers).filter(api_keys::is_api_key) {
        return Ok(Admin::from_api_key(&visit.cx, &key, needed).await?.map_err(|refusal| {
            match refusal {
                KeyRefusal::Unknown => Lacking::ValidToken,
                KeyRefusal::OutOfScope => Lacking::Scope,
            }
        }));
    }
    Ok(match visit.bearer().await? {
        Bearer::Person(cx, person) if takes(&cx) => {
            Admin::from_person(&cx, &person, needed).await?.map_err(|refusal| match refusal {
                PersonRefusal::Role => Lacking::Role,
                PersonRefusal::SecondFactor => Lacking::SecondFactor,
            })
        }
        Bearer::Person(..) | Bearer::Invalid => Err(Lacking::ValidToken),
        Bearer::Missing => Err(Lacking::Token),
    })
}
