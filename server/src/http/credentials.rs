//! The `Authorization` header.

use axum::http::request::Parts;
use axum::http::{HeaderMap, header};
use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};
use postern_core::Secret;
use postern_core::protocols::oauth::access_token::Presented;
use postern_core::protocols::oauth::dpop::Proof;

const ANY_PADDING: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

fn with_scheme<'a>(headers: &'a HeaderMap, wanted: &str) -> Option<&'a str> {
    let (scheme, value) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case(wanted).then_some(value.trim())
}

pub fn bearer(headers: &HeaderMap) -> Option<Secret> {
    with_scheme(headers, "Bearer").map(Secret::from)
}

/// Several `DPoP` headers become one that is no JWT.
pub fn proof(head: &Parts) -> Option<Proof> {
    let lines: Vec<_> = head
        .headers
        .get_all("dpop")
        .iter()
        .map(|line| String::from_utf8_lossy(line.as_bytes()))
        .collect();
    (!lines.is_empty()).then(|| proof_of(head, lines.join(",")))
}

fn proof_of(head: &Parts, jwt: String) -> Proof {
    Proof { jwt: jwt.into(), method: head.method.to_string(), route: head.uri.path().to_owned() }
}

/// An OAuth access token, under either scheme.
pub fn access_token(head: &Parts) -> Option<Presented> {
    match with_scheme(&head.headers, "DPoP") {
        Some(token) => Some(Presented {
            token: token.into(),
            proof: proof(head).or_else(|| Some(proof_of(head, String::new()))),
        }),
        None => bearer(&head.headers).map(Presented::from),
    }
}

/// The name and the password.
pub fn basic(headers: &HeaderMap) -> Option<(String, Secret)> {
    let bytes = ANY_PADDING.decode(with_scheme(headers, "Basic")?).ok()?;
    // Older clients send Latin-1.
    let pair = String::from_utf8(bytes)
        .unwrap_or_else(|error| encoding_rs::mem::decode_latin1(error.as_bytes()).into_owned());
    pair.split_once(':').map(|(name, password)| (name.to_owned(), password.into()))
}
