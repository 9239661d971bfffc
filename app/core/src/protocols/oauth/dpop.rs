//! Proof that the sender of a request holds a key (DPoP, RFC 9449).

use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use jsonwebtoken::jwk::{Jwk, ThumbprintHash};
use serde::Deserialize;
use serde_json::Value;
use url::Url;

use super::ErrorCode::InvalidDpopProof;
use super::{Denial, OAuthError, signed};
use crate::{Context, Secret};

/// How far a proof's time may be from ours, in seconds.
const LEEWAY: i64 = 120;

/// A `DPoP` header, and the request that it came with.
pub struct Proof {
    pub jwt: Secret,
    pub method: String,
    pub route: String,
}

#[derive(Deserialize)]
struct Claims {
    jti: String,
    htm: String,
    htu: Url,
    iat: f64,
    ath: Option<String>,
}

fn flaw(problem: &str) -> Denial {
    InvalidDpopProof.because(format!("The DPoP proof {problem}."))
}

fn key_in_header(jwt: &str) -> Option<Jwk> {
    let header: Value =
        serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(jwt.split('.').next()?).ok()?)
            .ok()?;
    let key = header.get("jwk").filter(|key| !signed::is_private(key))?;
    (header.get("typ")? == "dpop+jwt").then(|| Jwk::deserialize(key).ok())?
}

impl Proof {
    /// Spends it, and gives its key's thumbprint. `token` is the access token that it came with.
    pub(super) async fn accept(
        &self,
        cx: &Context,
        token: Option<&Secret>,
    ) -> Result<String, OAuthError> {
        let (thumbprint, claims) = self.check(cx, token)?;
        match signed::spend(cx, &thumbprint, &claims.jti, claims.iat as i64 + LEEWAY).await? {
            true => Ok(thumbprint),
            false => Err(flaw("has been used. Make a new one for each request").into()),
        }
    }

    fn check(&self, cx: &Context, token: Option<&Secret>) -> Result<(String, Claims), Denial> {
        let jwt = self.jwt.expose();
        let key = key_in_header(jwt)
            .ok_or_else(|| flaw("must be one JWT of the type dpop+jwt, with a public jwk"))?;
        let unsigned = || flaw("must be signed by its jwk, and have jti, htm, htu and iat");
        let mut claims: Claims = signed::verify(jwt, &key).ok_or_else(unsigned)?;
        claims.htu.set_query(None);
        claims.htu.set_fragment(None);

        let url = cx.tenant.url.join(&self.route);
        if claims.htm != self.method || Url::parse(&url).as_ref() != Ok(&claims.htu) {
            Err(flaw(&format!("is not for {} {url}", self.method)))
        } else if (claims.iat - cx.now().seconds() as f64).abs() > LEEWAY as f64 {
            Err(flaw("was not made within two minutes of now. Check the clock"))
        } else if token
            .is_some_and(|token| claims.ath != Some(BASE64_URL_SAFE_NO_PAD.encode(token.digest())))
        {
            Err(flaw("lacks this access token's hash in ath"))
        } else {
            Ok((key.thumbprint(ThumbprintHash::SHA256).map_err(|_| unsigned())?, claims))
        }
    }
}
