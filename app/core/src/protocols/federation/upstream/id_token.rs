//! Verifies a provider's ID token, through the openidconnect crate.

use openidconnect::core::{
    CoreIdToken, CoreIdTokenVerifier, CoreJsonWebKeySet, CoreJwsSigningAlgorithm as Alg,
};
use openidconnect::{
    ClaimsVerificationError as Refused, ClientId, IssuerUrl, Nonce, SignatureVerificationError,
};
use serde_json::Value;

use super::discovery::{Age, keys};
use super::{Claims, Client};
use crate::Secret;
use crate::directory::providers::Preset;
use crate::platform::clock::Timestamp;
use crate::protocols::federation::{Failure, Reason};

/// Ours, whatever the provider's documents say. None uses a shared secret.
const ALGORITHMS: [Alg; 9] = [
    Alg::RsaSsaPkcs1V15Sha256,
    Alg::RsaSsaPkcs1V15Sha384,
    Alg::RsaSsaPkcs1V15Sha512,
    Alg::RsaSsaPssSha256,
    Alg::RsaSsaPssSha384,
    Alg::RsaSsaPssSha512,
    Alg::EcdsaP256Sha256,
    Alg::EcdsaP384Sha384,
    Alg::EdDsa,
];

fn refused(cause: impl std::fmt::Display, cure: &'static str) -> Failure {
    Reason::Upstream.because(format!("The ID token was refused: {cause}."), cure)
}

fn text<'a>(claims: &'a Claims, name: &str) -> &'a str {
    claims.get(name).and_then(Value::as_str).unwrap_or_default()
}

pub(super) async fn verify(
    client: &Client<'_>,
    token: &Secret,
    nonce: &Secret,
) -> Result<Claims, Failure> {
    const UNREADABLE: &str = "Have the provider send a signed ID token that is not encrypted.";
    // The parser's own words can quote a claim.
    let parsed: CoreIdToken =
        token.expose().parse().map_err(|_| refused("it is malformed", UNREADABLE))?;
    let claims = jsonwebtoken::dangerous::insecure_decode_claims::<Claims>(token.expose());
    let claims = claims.map_err(|_| refused("it is malformed", UNREADABLE))?;
    let issuer = expected_issuer(client, &claims)?;
    let jwks_uri = client
        .endpoints
        .jwks_uri
        .as_ref()
        .ok_or_else(|| refused("no keys are known", "Give the jwks_uri."))?;

    let check = |keys| check(client, &parsed, issuer.clone(), keys, nonce);
    let verdict = match check(keys(client.cx, jwks_uri, Age::MayBeCached).await?) {
        // The provider may have changed its keys since they were cached.
        Err(Refused::SignatureVerification(
            SignatureVerificationError::NoMatchingKey | SignatureVerificationError::CryptoError(_),
        )) => check(keys(client.cx, jwks_uri, Age::Fresh).await?),
        verdict => verdict,
    };
    verdict.map_err(|error| {
        let shown = |name| {
            claims.get(name).map_or("none".to_owned(), |value| {
                value.as_str().map_or_else(|| value.to_string(), Into::into)
            })
        };
        let expiry = claims
            .get("exp")
            .and_then(Value::as_i64)
            .map(|seconds| Timestamp::from_millis(seconds.saturating_mul(1000)));
        let compared = match error {
            Refused::InvalidIssuer(_) => Some((issuer.to_string(), shown("iss"))),
            Refused::InvalidAudience(_) => Some((client.oauth.client_id.clone(), shown("aud"))),
            Refused::Expired(_) => expiry.map(|end| {
                (
                    format!("valid at {}", client.cx.now().rfc3339()),
                    format!("valid until {}", end.rfc3339()),
                )
            }),
            _ => None,
        };
        Failure { compared: compared.map(Box::new), ..explain(error) }
    })?;
    // The library leaves this one to its caller.
    if claims.contains_key("azp") && text(&claims, "azp") != client.oauth.client_id {
        return Err(refused(
            format!("it was issued to '{}'", text(&claims, "azp")),
            "Check the client id.",
        ));
    }
    Ok(claims)
}

fn check(
    client: &Client<'_>,
    token: &CoreIdToken,
    issuer: IssuerUrl,
    keys: CoreJsonWebKeySet,
    nonce: &Secret,
) -> Result<(), Refused> {
    let config = client.oauth;
    let now = (client.cx.now() - client.config.clock_leeway()).utc();
    let verifier = CoreIdTokenVerifier::new_public_client(
        ClientId::new(config.client_id.clone()),
        issuer,
        keys,
    )
    .set_allowed_algs(ALGORITHMS)
    .set_time_fn(move || now)
    .set_other_audience_verifier_fn(|audience| config.trusted_audiences.contains(audience));
    token.claims(&verifier, &Nonce::new(nonce.expose().to_owned())).map(drop)
}

/// Entra has one issuer for each of its tenants. The token says which, and the signature that is
/// checked next shows that Entra said so.
fn expected_issuer(client: &Client<'_>, claims: &Claims) -> Result<IssuerUrl, Failure> {
    let mut issuer = client.endpoints.issuer.clone().unwrap_or_default();
    if client.oauth.preset == Some(Preset::Microsoft) {
        let tenant = text(claims, "tid");
        issuer = issuer.replace("{tenantid}", tenant);
        if tenant.is_empty() || !issuer.split('/').any(|segment| segment == tenant) {
            return Err(refused(
                format!("its tid '{tenant}' is not the tenant of '{issuer}'"),
                "Check the issuer.",
            ));
        }
    }
    IssuerUrl::new(issuer).map_err(|error| refused(error, "Check the issuer."))
}

fn explain(error: Refused) -> Failure {
    match error {
        Refused::InvalidIssuer(why) => refused(
            format!("wrong issuer, {why}"),
            "Set the issuer to the one that the provider's tokens carry.",
        ),
        Refused::InvalidAudience(why) => refused(
            format!("wrong audience, {why}"),
            "Check the client id, or list the other audience in trusted_audiences.",
        ),
        Refused::Expired(why) => {
            refused(why, "Check the clocks of this server and of the provider.")
        }
        Refused::InvalidNonce(_) => refused(
            "its nonce is missing or another sign-in's",
            "Have the provider return the nonce that it was sent.",
        ),
        Refused::SignatureVerification(why) => refused(
            format!("bad signature, {why}"),
            "Check the jwks_uri, and that the provider signs with RSA, ECDSA or EdDSA.",
        ),
        other => refused(other, "Check the provider's token settings."),
    }
}
