//! What a client may know about a person, by scope.

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::{ErrorCode, OAuthError, access_token};
use crate::access::gate::Admitted;
use crate::access::memberships;
use crate::directory::clients::Client;
use crate::platform::scopes::Scopes;
use crate::platform::store::Db;
use crate::{Context, Fault};

#[derive(Debug, Serialize)]
pub struct PersonClaims(Map<String, Value>);

impl PersonClaims {
    pub(crate) async fn of(
        cx: &Context,
        db: &mut Db,
        (client, person): (&Client, &Admitted),
        scopes: &Scopes,
    ) -> Result<Self, Fault> {
        let account = person.account();
        let mut claims = vec![("sub", json!(account.id))];
        if scopes.contains("profile") {
            let profile = &account.profile;
            claims.extend([
                ("preferred_username", json!(client.username_of(account))),
                ("name", json!(profile.full_name())),
                ("given_name", json!(profile.first_name)),
                ("middle_name", json!(profile.middle_name)),
                ("family_name", json!(profile.last_name)),
                ("updated_at", json!(account.updated_at.seconds())),
            ]);
        }
        let is_told = account.email_verified || !client.definition.verified_email_only;
        if scopes.contains("email") && account.email.is_some() && is_told {
            claims.extend([
                ("email", json!(account.email)),
                ("email_verified", json!(account.email_verified)),
            ]);
        }
        if scopes.contains("groups") {
            claims.push(("groups", json!(memberships::of_person(cx, db, person).await?)));
        }
        let known = claims.into_iter().filter(|(_, value)| !value.is_null());
        Ok(Self(known.map(|(name, value)| (name.to_owned(), value)).collect()))
    }
}

pub async fn userinfo(
    cx: &Context,
    token: &access_token::Presented,
) -> Result<PersonClaims, OAuthError> {
    let bearer = access_token::verify(cx, token).await?;
    let person = bearer.person.filter(|_| bearer.scopes.contains(Scopes::OPENID));
    let person = person.ok_or_else(|| {
        ErrorCode::InsufficientScope.because("This needs a person's token with the openid scope.")
    })?;
    Ok(PersonClaims::of(cx, &mut cx.read(), (&bearer.client, &person), &bearer.scopes).await?)
}
