//! The short-lived token by which a tenant's own application knows who is signed in.

use serde_json::json;

use super::SignedIn;
use crate::access::keys::{self, TokenType};
use crate::directory::clients::Algorithm;
use crate::platform::tenant::AppDomain;
use crate::{Context, Fault, Secret};

pub async fn issue(cx: &Context, person: &SignedIn, audience: &AppDomain) -> Result<Secret, Fault> {
    let now = cx.now();
    let claims = json!({
        "iss": cx.tenant.url.to_string(),
        "aud": audience.audience(),
        "sub": person.account().number.to_string(),
        "iat": now.seconds(),
        "exp": (now + cx.access_token_lifetime()).seconds(),
        "auth_time": person.since().seconds(),
        "sid": person.session,
        "amr": person.admitted.methods(),
    });
    keys::keyring(cx).await?.sign(cx, Algorithm::RS256, TokenType::Id, &claims).map(Secret::from)
}
