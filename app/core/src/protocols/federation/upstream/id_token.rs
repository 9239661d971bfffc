//! Verifies a provider's ID token, through the openidconnect crate.

use openidconnect::core::{CoreIdToken, CoreIdTokenVerifier};
use openidconnect::{
    ClaimsVerificationError as Refused, ClientId, IssuerUrl, JsonWebKeySet, Nonce, NonceVerifier,
};
use serde_json::{Value, json};

use super::discovery::{Age, keys};
use super::jws::Jws;
use super::{Claims, Client};
use crate::Secret;
use crate::directory::providers::Preset;
use crate::platform::clock::Timestamp;
use crate::protocols::federation::{Failure, Reason};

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
    let malformed = || refused("it is malformed", UNREADABLE);
    let jws = Jws::parse(token.expose()).ok_or_else(malformed)?;
    let claims: Claims = serde_json::from_slice(&jws.payload).map_err(|_| malformed())?;
    let issuer = expected_issuer(client, &claims)?;
    let jwks_uri = client
        .endpoints
        .jwks_uri
        .as_ref()
        .ok_or_else(|| refused("no keys are known", "Give the jwks_uri."))?;

    // The provider may have changed its keys since they were cached.
    let is_signed = jws.has_accepted_algorithm()
        && (jws.is_signed_by_one_of(&keys(client.cx, jwks_uri, Age::MayBeCached).await?)
            || jws.is_signed_by_one_of(&keys(client.cx, jwks_uri, Age::Fresh).await?));
    if !is_signed {
        let cure = "Check the jwks_uri, and that the provider signs with RSA, ECDSA or EdDSA.";
        return Err(refused("bad signature, by no published key or accepted algorithm", cure));
    }
    // The library refuses a token for any oddly typed claim, so it is shown only those that protect.
    let reduced = jws.with_payload(&protecting(&claims, &issuer)?.to_string());
    let parsed: CoreIdToken = reduced.parse().map_err(|_| malformed())?;
    let verdict = check(client, &parsed, issuer.clone(), nonce);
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

fn protecting(claims: &Claims, issuer: &IssuerUrl) -> Result<Value, Failure> {
    let claim = |name: &str, read: fn(&Value) -> Option<Value>| {
        let unfit = || {
            refused(
                format!("its {name} claim is missing or malformed"),
                "Check the provider's token settings.",
            )
        };
        claims.get(name).and_then(read).ok_or_else(unfit)
    };
    let as_text = |value: &Value| value.is_string().then(|| value.clone());
    let as_time = |value: &Value| match value {
        Value::String(text) => {
            Some(text.parse::<i64>().map_or_else(|_| value.clone(), Value::from))
        }
        other => other.is_number().then(|| other.clone()),
    };
    // Google documents both forms of its issuer.
    let is_google = text(claims, "iss") == "accounts.google.com"
        && issuer.as_str() == "https://accounts.google.com";
    Ok(json!({
        "iss": if is_google { json!(issuer) } else { claim("iss", as_text)? },
        "sub": claim("sub", |value| (value.is_string() || value.is_number()).then(|| value.to_string().into()))?,
        "aud": claim("aud", |value| (value.is_string() || value.is_array()).then(|| value.clone()))?,
        "exp": claim("exp", as_time)?,
        "iat": claim("iat", as_time)?,
        "nonce": claims.get("nonce").and_then(as_text),
    }))
}

/// Everything but the signature, which has been checked.
fn check(
    client: &Client<'_>,
    token: &CoreIdToken,
    issuer: IssuerUrl,
    nonce: &Secret,
) -> Result<(), Refused> {
    let config = client.oauth;
    let now = (client.cx.now() - client.config.clock_leeway()).utc();
    let verifier = CoreIdTokenVerifier::new_public_client(
        ClientId::new(config.client_id.clone()),
        issuer,
        JsonWebKeySet::new(Vec::new()),
    )
    .insecure_disable_signature_check()
    .set_time_fn(move || now)
    .set_other_audience_verifier_fn(|audience| config.trusted_audiences.contains(audience));
    let is_ours = |given: Option<&Nonce>| match given {
        None if !config.needs_nonce() => Ok(()),
        given => (&Nonce::new(nonce.expose().to_owned())).verify(given),
    };
    token.claims(&verifier, is_ours).map(drop)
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
            "Have the provider return the nonce that it was sent, or as a last resort turn off nonce.",
        ),
        other => refused(other, "Check the provider's token settings."),
    }
}
