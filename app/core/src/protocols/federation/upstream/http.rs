//! Calls to a provider, with failures that say which one went wrong.

use reqwest::Method;
use reqwest::header::{ACCEPT, HeaderMap, HeaderValue};
use serde_json::Value;
use url::Url;

use crate::platform::outbound::Answer;
use crate::protocols::federation::{Failure, Reason};
use crate::{Context, Secret};

const CHECK_URL: &str = "Check the provider's URLs, and that this server can reach them.";

/// One limit for all the calls that a person is waiting for.
pub(crate) async fn within_time<T, E: From<Failure>>(
    cx: &Context,
    calls: impl Future<Output = Result<T, E>>,
) -> Result<T, E> {
    let limit = cx.core.policy.provider_timeout;
    let cause = || format!("The provider did not answer within {} s.", limit.as_secs());
    tokio::time::timeout(limit, calls)
        .await
        .map_err(|_| Reason::Upstream.because(cause(), CHECK_URL))?
}

/// Without its query, in which some providers take a key.
pub(super) fn shown(url: &Url) -> String {
    format!("{}{}", url.origin().ascii_serialization(), url.path())
}

pub(super) async fn call(
    cx: &Context,
    method: Method,
    url: &Url,
    mut headers: HeaderMap,
    body: Vec<u8>,
) -> Result<Answer, Failure> {
    headers.entry(ACCEPT).or_insert(HeaderValue::from_static("application/json"));
    let answer = cx.core.outbound.fetch(method, url, headers, body).await;
    answer.map_err(|error| {
        Reason::Upstream
            .because(format!("{} could not be reached: {error}.", shown(url)), CHECK_URL)
            .comparing(format!("an answer from {}", shown(url)), "none")
    })
}

pub(super) async fn get_json(
    cx: &Context,
    url: &Url,
    token: Option<&Secret>,
) -> Result<Value, Failure> {
    let bearer =
        token.and_then(|token| HeaderValue::try_from(format!("Bearer {}", token.expose())).ok());
    let headers =
        bearer.map(|bearer| (reqwest::header::AUTHORIZATION, bearer)).into_iter().collect();
    parse_json(&get(cx, url, headers).await?).ok_or_else(|| failed(url, "did not answer with JSON"))
}

pub(crate) async fn get_bytes(cx: &Context, url: &Url) -> Result<Vec<u8>, Failure> {
    get(cx, url, HeaderMap::from_iter([(ACCEPT, HeaderValue::from_static("*/*"))])).await
}

async fn get(cx: &Context, url: &Url, headers: HeaderMap) -> Result<Vec<u8>, Failure> {
    let answer = call(cx, Method::GET, url, headers, Vec::new()).await?;
    if let Some(to) = &answer.location {
        let cause =
            format!("{} answered {}, and points to {}.", shown(url), answer.status, shown(to));
        return Err(Reason::Upstream
            .because(cause, "Redirects are not followed. Give the URL that it points to."));
    }
    answer
        .status
        .is_success()
        .then_some(answer.body)
        .ok_or_else(|| failed(url, &format!("answered {}", answer.status)))
}

fn failed(url: &Url, problem: &str) -> Failure {
    Reason::Upstream.because(format!("{} {problem}.", shown(url)), CHECK_URL)
}

pub(super) fn parse_json(body: &[u8]) -> Option<Value> {
    serde_json::from_slice(body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body)).ok()
}
