//! How mail and calls leave the server.

use anyhow::{Result, anyhow};
use postern_core::Secret;
use postern_core::platform::mail::{OAuthLogin, Relay};
use postern_core::platform::outbound::Proxy;
use postern_core::platform::redirect_uri::is_safe_endpoint;

use super::sources::{Sources, Variables};
use super::{catalogue as named, parse};

pub fn proxy(from: &Sources) -> Result<Option<Proxy>> {
    let exceptions =
        from.optional(named::OUTBOUND_NO_PROXY, parse::list(str::parse))?.unwrap_or_default();
    let resolves = from.get(named::OUTBOUND_PROXY_RESOLVES, parse::switch)?;
    Ok(from.optional(named::OUTBOUND_PROXY, parse::webhook)?.map(|url| Proxy {
        url,
        exceptions,
        resolves,
    }))
}

pub fn note_ignored_proxy(from: &mut Sources, environment: &Variables) {
    let is_set = |name: &&str| {
        [name.to_string(), name.to_lowercase()]
            .iter()
            .any(|it| environment.get(it).is_some_and(|url| !url.is_empty()))
    };
    let ignored = ["HTTPS_PROXY", "HTTP_PROXY", "ALL_PROXY"].into_iter().find(is_set);
    if let (Some(name), None) = (ignored, from.origin(named::OUTBOUND_PROXY)) {
        from.notices.push(format!(
            "{name} is ignored. To call out through a proxy, set POSTERN_OUTBOUND_PROXY"
        ));
    }
}

/// The client secret is sent there.
fn token_url(text: &str) -> Result<Secret, &'static str> {
    let url = url::Url::parse(text).ok().filter(is_safe_endpoint);
    url.map(|url| url.as_str().into()).ok_or("it is not an https URL")
}

pub fn relay(from: &Sources) -> Result<Option<Relay>> {
    let login = |token_url| {
        anyhow::Ok(OAuthLogin {
            token_url,
            client_id: from.get(named::SMTP_OAUTH_CLIENT_ID, parse::any)?,
            client_secret: from.get(named::SMTP_OAUTH_CLIENT_SECRET, parse::any)?,
            refresh_token: from.optional(named::SMTP_OAUTH_REFRESH_TOKEN, parse::any)?,
            scope: from.optional(named::SMTP_OAUTH_SCOPE, parse::any)?,
        })
    };
    let oauth = from.optional(named::SMTP_OAUTH_TOKEN_URL, token_url)?.map(login).transpose()?;
    match from
        .optional(named::SMTP_URL, |text| text.parse::<Relay>()?.signing_in_with(oauth.clone()))?
    {
        None if oauth.is_some() => {
            Err(anyhow!("POSTERN_SMTP_OAUTH_TOKEN_URL needs POSTERN_SMTP_URL"))
        }
        relay => Ok(relay),
    }
}
