//! What proofs and assertions share: they are JWTs that a client signs, and each works once.

use jsonwebtoken::jwk::{AlgorithmParameters, Jwk};
use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use serde::de::DeserializeOwned;

use crate::platform::clock::{self, Timestamp};
use crate::platform::form_state;
use crate::{Context, Fault};

pub const ALGORITHMS: [Algorithm; 5] =
    [Algorithm::ES256, Algorithm::ES384, Algorithm::RS256, Algorithm::PS256, Algorithm::EdDSA];

/// Its claims, if this public key signed it. They are the caller's to judge.
pub(super) fn verify<T: DeserializeOwned>(jwt: &str, key: &Jwk) -> Option<T> {
    let algorithm = jsonwebtoken::decode_header(jwt).ok()?.alg;
    if !ALGORITHMS.contains(&algorithm) || matches!(key.algorithm, AlgorithmParameters::OctetKey(_))
    {
        return None;
    }
    let mut validation = Validation::new(algorithm);
    validation.required_spec_claims.clear();
    (validation.validate_exp, validation.validate_aud) = (false, false);
    Some(jsonwebtoken::decode(jwt, &DecodingKey::from_jwk(key).ok()?, &validation).ok()?.claims)
}

/// Whether a key in JSON has a part that its owner must keep to themselves.
pub(super) fn is_private(key: &serde_json::Value) -> bool {
    key.get("d").or(key.get("k")).is_some()
}

/// True the first time that this signer uses this id.
pub(super) async fn spend(
    cx: &Context,
    signer: &str,
    id: &str,
    usable_until: i64,
) -> Result<bool, Fault> {
    let id = hex::encode(cx.fingerprint("jti", &[signer, id]));
    let mut tx = cx.write().await?;
    // Kept longer, for a node whose clock is behind.
    let keep_until = Timestamp::from_millis(usable_until.saturating_mul(1000)) + 5 * clock::MINUTE;
    let is_first = form_state::spend_id(&mut tx, &id, keep_until).await?;
    tx.commit().await.map(|()| is_first)
}
