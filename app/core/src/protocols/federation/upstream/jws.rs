//! The signature of a provider's token, checked without reading its claims.

use aws_lc_rs::signature::{ECDSA_P521_SHA512_FIXED, UnparsedPublicKey};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use openidconnect::core::{CoreJsonWebKey, CoreJsonWebKeySet, CoreJwsSigningAlgorithm as Alg};
use openidconnect::{JsonWebKey, JsonWebKeyUse};
use serde::Deserialize;
use serde_json::json;

/// Ours, whatever the provider's documents say. None uses a shared secret.
const ALGORITHMS: [Alg; 10] = [
    Alg::RsaSsaPkcs1V15Sha256,
    Alg::RsaSsaPkcs1V15Sha384,
    Alg::RsaSsaPkcs1V15Sha512,
    Alg::RsaSsaPssSha256,
    Alg::RsaSsaPssSha384,
    Alg::RsaSsaPssSha512,
    Alg::EcdsaP256Sha256,
    Alg::EcdsaP384Sha384,
    Alg::EcdsaP521Sha512,
    Alg::EdDsa,
];

#[derive(Deserialize)]
struct Header {
    alg: Alg,
    kid: Option<String>,
}

pub(super) struct Jws<'a> {
    header: Header,
    /// The header and the claims, as they were sent.
    signed: &'a str,
    signature: Vec<u8>,
    pub payload: Vec<u8>,
}

fn decode(text: &str) -> Option<Vec<u8>> {
    BASE64_URL_SAFE_NO_PAD.decode(text.trim_end_matches('=')).ok()
}

impl<'a> Jws<'a> {
    pub fn parse(token: &'a str) -> Option<Self> {
        let (signed, signature) = token.rsplit_once('.')?;
        let (header, payload) = signed.split_once('.')?;
        let header = serde_json::from_slice(&decode(header)?).ok()?;
        Some(Self { header, signed, signature: decode(signature)?, payload: decode(payload)? })
    }

    pub fn has_accepted_algorithm(&self) -> bool {
        ALGORITHMS.contains(&self.header.alg)
    }

    pub fn is_signed_by_one_of(&self, keys: &CoreJsonWebKeySet) -> bool {
        let is_named = |key: &&CoreJsonWebKey| {
            self.header.kid.as_ref().is_none_or(|kid| key.key_id().is_some_and(|own| **own == *kid))
                && key.key_use().is_none_or(JsonWebKeyUse::allows_signature)
        };
        let holds = |key: &CoreJsonWebKey| match &self.header.alg {
            Alg::EcdsaP521Sha512 => self.holds_on_p521(key).is_some(),
            alg => key.verify_signature(alg, self.signed.as_bytes(), &self.signature).is_ok(),
        };
        self.has_accepted_algorithm() && keys.keys().iter().filter(is_named).any(holds)
    }

    /// The one curve that the openidconnect crate lacks.
    fn holds_on_p521(&self, key: &CoreJsonWebKey) -> Option<()> {
        let key = json!(key);
        let coordinate = |name| decode(key.get(name)?.as_str()?);
        let point = [vec![4], coordinate("x")?, coordinate("y")?].concat();
        UnparsedPublicKey::new(&ECDSA_P521_SHA512_FIXED, point)
            .verify(self.signed.as_bytes(), &self.signature)
            .ok()
    }

    /// The same token with other claims, and so with a signature that no longer holds.
    pub fn with_payload(&self, payload: &str) -> String {
        let header = self.signed.split('.').next().unwrap_or_default();
        let [payload, signature] =
            [payload.as_bytes(), &self.signature].map(|it| BASE64_URL_SAFE_NO_PAD.encode(it));
        format!("{header}.{payload}.{signature}")
    }
}

#[cfg(test)]
mod tests {
    use aws_lc_rs::rand::SystemRandom;
    use aws_lc_rs::signature::{ECDSA_P521_SHA512_FIXED_SIGNING, EcdsaKeyPair, KeyPair};

    use super::*;

    #[test]
    fn es512_holds_only_for_what_was_signed() {
        let encode = |bytes: &[u8]| BASE64_URL_SAFE_NO_PAD.encode(bytes);
        let pair = EcdsaKeyPair::generate(&ECDSA_P521_SHA512_FIXED_SIGNING).unwrap();
        let (x, y) = pair.public_key().as_ref()[1..].split_at(66);
        let keys =
            json!({ "keys": [{ "kty": "EC", "crv": "P-521", "x": encode(x), "y": encode(y) }] });
        let keys = serde_json::from_value(keys).unwrap();
        let signed = format!("{}.{}", encode(br#"{"alg":"ES512"}"#), encode(b"{}"));
        let token = format!(
            "{signed}.{}",
            encode(pair.sign(&SystemRandom::new(), signed.as_bytes()).unwrap().as_ref())
        );
        let token = Jws::parse(&token).unwrap();
        assert!(token.is_signed_by_one_of(&keys));
        assert!(!Jws::parse(&token.with_payload("{ }")).unwrap().is_signed_by_one_of(&keys));
    }
}
