//! jsonwebtoken reads a private key anew for each signature, which takes longer than signing.
//! This provider signs with the keys that a keyring has read already.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, PoisonError, RwLock, Weak};

use aws_lc_rs::error::{KeyRejected, Unspecified};
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{
    ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, RSA_PKCS1_SHA256, RsaKeyPair,
};
use jsonwebtoken::crypto::aws_lc::DEFAULT_PROVIDER;
use jsonwebtoken::crypto::{CryptoProvider, JwtSigner};
use jsonwebtoken::{EncodingKey, signature};

use crate::directory::clients::Algorithm;

static PROVIDER: LazyLock<CryptoProvider> =
    LazyLock::new(|| CryptoProvider { signer_factory, ..DEFAULT_PROVIDER.clone() });

/// By their DER. It is global because a provider is a plain function.
static IN_USE: RwLock<BTreeMap<Vec<u8>, Weak<Pair>>> = RwLock::new(BTreeMap::new());

pub(super) enum Pair {
    Rsa(RsaKeyPair),
    Ecdsa(EcdsaKeyPair),
}

/// Before any other use of jsonwebtoken, which would settle on its own provider.
pub(crate) fn install() {
    PROVIDER.install_default().ok();
}

fn find(key: &EncodingKey) -> Option<Arc<Pair>> {
    IN_USE.read().unwrap_or_else(PoisonError::into_inner).get(key.as_bytes())?.upgrade()
}

/// `key` signs fast for as long as the result is kept.
pub(super) fn prepare(algorithm: Algorithm, key: &EncodingKey) -> Result<Arc<Pair>, KeyRejected> {
    if let Some(pair) = find(key) {
        return Ok(pair);
    }
    let der = key.as_bytes();
    let pair = Arc::new(match algorithm {
        Algorithm::RS256 => Pair::Rsa(RsaKeyPair::from_der(der)?),
        Algorithm::ES256 => {
            Pair::Ecdsa(EcdsaKeyPair::from_pkcs8(&ECDSA_P256_SHA256_FIXED_SIGNING, der)?)
        }
    });
    let mut in_use = IN_USE.write().unwrap_or_else(PoisonError::into_inner);
    in_use.retain(|_, pair| pair.strong_count() > 0);
    in_use.insert(der.to_vec(), Arc::downgrade(&pair));
    Ok(pair)
}

fn signer_factory(
    algorithm: &jsonwebtoken::Algorithm,
    key: &EncodingKey,
) -> jsonwebtoken::errors::Result<Box<dyn JwtSigner>> {
    match find(key).map(Signer).filter(|signer| signer.algorithm() == *algorithm) {
        Some(signer) => Ok(Box::new(signer)),
        None => (DEFAULT_PROVIDER.signer_factory)(algorithm, key),
    }
}

struct Signer(Arc<Pair>);

impl JwtSigner for Signer {
    fn algorithm(&self) -> jsonwebtoken::Algorithm {
        match *self.0 {
            Pair::Rsa(_) => jsonwebtoken::Algorithm::RS256,
            Pair::Ecdsa(_) => jsonwebtoken::Algorithm::ES256,
        }
    }
}

impl signature::Signer<Vec<u8>> for Signer {
    fn try_sign(&self, message: &[u8]) -> Result<Vec<u8>, signature::Error> {
        let signed = match &*self.0 {
            Pair::Rsa(pair) => {
                let mut bytes = vec![0; pair.public_modulus_len()];
                pair.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), message, &mut bytes)
                    .map(|()| bytes)
            }
            Pair::Ecdsa(pair) => {
                pair.sign(&SystemRandom::new(), message).map(|it| it.as_ref().to_vec())
            }
        };
        signed.map_err(|Unspecified| signature::Error::new())
    }
}
