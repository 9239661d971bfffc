//! Token introspection (RFC 7662).

use serde_json::{Value, json};

use super::clients::ProvenClient;
use super::token::refresh;
use super::{ErrorCode, OAuthError, Parameters, access_token};
use crate::Context;
use crate::access::gate::Admitted;
use crate::access::memberships;

/// Any client that an admin gave credentials may ask about an access token, since APIs are clients.
/// A refresh token is only its own client's business.
pub async fn introspect(
    cx: &Context,
    client: &ProvenClient,
    asked: &Parameters,
) -> Result<Value, OAuthError> {
    if client.is_public() {
        return Err(ErrorCode::InvalidClient
            .because("Only a client with a secret or keys may introspect.")
            .into());
    }
    let token = asked.secret("token")?;
    let mut answer = match access_token::inspect(cx, &token).await {
        Err(OAuthError::Fault(fault)) => return Err(fault.into()),
        Ok(bearer) if client.registration.is_some() && bearer.client.id != client.id => {
            json!({ "active": false })
        }
        Ok(bearer) => {
            let claims = &bearer.claims;
            let person = bearer.person.as_ref();
            let account =
                person.map(Admitted::account).filter(|it| bearer.client.username_of(it).is_some());
            let groups = match person.filter(|_| bearer.scopes.contains("groups")) {
                Some(person) => Some(memberships::of_person(cx, &mut cx.read(), person).await?),
                None => None,
            };
            json!({
                "active": true, "groups": groups, "token_type": claims.token_type(),
                "cnf": claims.cnf,
                "act": claims.act, "scope": bearer.scopes, "client_id": claims.client_id,
                "iss": claims.iss, "aud": claims.aud, "sub": claims.sub, "iat": claims.iat, "exp": claims.exp,
                "jti": claims.jti, "username": account.and_then(|it| client.username_of(it)),
            })
        }
        Err(OAuthError::Denied(_)) => match refresh::inspect(cx, client, &token).await? {
            Some((found, person)) => json!({
                "active": true, "scope": client.still_allowed(&found.grant.scopes), "client_id": client.id,
                "iss": cx.tenant.url.to_string(), "sub": found.grant.account, "exp": found.expires_at.seconds(),
                "username": client.username_of(person.account()),
            }),
            None => json!({ "active": false }),
        },
    };
    if let Some(fields) = answer.as_object_mut() {
        fields.retain(|_, value| !value.is_null());
    }
    Ok(answer)
}
