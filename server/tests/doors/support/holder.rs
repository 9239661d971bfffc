//! A client's own key pair, for proofs and assertions.

use std::sync::atomic::{AtomicU32, Ordering};

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair};
use base64::prelude::*;
use jsonwebtoken::jwk::{Jwk, ThumbprintHash};
use jsonwebtoken::{Algorithm, EncodingKey};
use postern_core::platform::clock::Clock;

use super::upstream::merged;
use super::{Postern, Value, json};

static NEXT_ID: AtomicU32 = AtomicU32::new(0);

pub struct Holder(EncodingKey);

impl Holder {
    pub fn new() -> Self {
        let pair = EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap();
        Self(EncodingKey::from_ec_der(pair.to_pkcs8v1().unwrap().as_ref()))
    }

    pub fn jwk(&self) -> Jwk {
        Jwk::from_encoding_key(&self.0, Algorithm::ES256).unwrap()
    }

    pub fn thumbprint(&self) -> String {
        self.jwk().thumbprint(ThumbprintHash::SHA256).unwrap()
    }

    pub fn sign(&self, header: &Value, claims: Value, changes: &Value) -> String {
        let claims =
            merged(claims, &json!({ "jti": NEXT_ID.fetch_add(1, Ordering::Relaxed).to_string() }));
        let parts = [merged(json!({ "alg": "ES256" }), header), merged(claims, changes)];
        let message = parts.map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string())).join(".");
        format!(
            "{message}.{}",
            jsonwebtoken::crypto::sign(message.as_bytes(), &self.0, Algorithm::ES256).unwrap()
        )
    }

    /// For a request such as `POST /oidc/token`.
    pub fn proof(&self, postern: &Postern, request: &str, changes: Value) -> String {
        let (method, route) = request.split_once(' ').unwrap();
        let claims = json!({ "htm": method, "htu": format!("{}{route}", postern.url), "iat": postern.clock.now().seconds() });
        self.sign(&json!({ "typ": "dpop+jwt", "jwk": self.jwk() }), claims, &changes)
    }

    pub fn proof_with(&self, postern: &Postern, request: &str, token: &str) -> String {
        self.proof(
            postern,
            request,
            json!({ "ath": BASE64_URL_SAFE_NO_PAD.encode(digest(&SHA256, token.as_bytes())) }),
        )
    }

    pub fn assertion(&self, postern: &Postern, client: &str, changes: Value) -> String {
        let claims = json!({ "iss": client, "sub": client, "aud": postern.url, "exp": postern.clock.now().seconds() + 60 });
        self.sign(&json!({}), claims, &changes)
    }
}
