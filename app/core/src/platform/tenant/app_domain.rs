//! A host whose pages are the tenant's own, and may use a person's session from the browser.

use serde::{Deserialize, Serialize};
use url::{Host, Url};
use wildmatch::WildMatch;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct AppDomain {
    /// Host and port as they were written, which is what applications expect in `aud`.
    audience: String,
    /// May hold `*`.
    host: String,
    port: Option<u16>,
    https_only: bool,
}

impl AppDomain {
    pub fn audience(&self) -> &str {
        &self.audience
    }

    /// Its front page, unless it is a pattern.
    pub fn home(&self) -> Option<Url> {
        let scheme = if self.https_only || self.port == Some(443) { "https" } else { "http" };
        Url::parse(&format!("{scheme}://{}", self.audience))
            .ok()
            .filter(|_| !self.host.contains('*'))
    }

    pub fn matches(&self, url: &Url) -> bool {
        (url.scheme() == "https" || !self.https_only)
            && url.host_str().is_some_and(|host| WildMatch::new(&self.host).matches(host))
            && self.port.is_none_or(|port| url.port_or_known_default() == Some(port))
    }
}

impl std::fmt::Display for AppDomain {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}{}", if self.https_only { "https://" } else { "" }, self.audience)
    }
}

impl std::str::FromStr for AppDomain {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const UNFIT: &str = "a domain is a host with an optional port, and no path";
        let (scheme, written) = text.split_once("://").unwrap_or(("", text));
        let written = written.trim_end_matches('/');
        let (host, port) = match written.rsplit_once(':').filter(|_| !written.ends_with(']')) {
            Some((host, port)) => (host, Some(port.parse().map_err(|_| UNFIT)?)),
            None => (written, None),
        };
        let host = Host::parse(host).map_err(|_| UNFIT)?.to_string();
        // AuthN's browser client cannot decode a token that holds anything but ASCII.
        let audience = match (written.is_ascii(), port) {
            (true, _) => written.to_owned(),
            (false, Some(port)) => format!("{host}:{port}"),
            (false, None) => host.clone(),
        };
        Ok(Self { audience, host, port, https_only: scheme.eq_ignore_ascii_case("https") })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn domain_matches_its_host_and_only_a_port_that_it_names() {
        for (domain, origin, expected) in [
            ("App.Example.com", "https://app.example.com:8443", true),
            ("app.example.com", "https://app.example.com.other.example", false),
            ("app.example.com", "https://app.example.com@other.example", false),
            ("app.example.com:443", "https://app.example.com", true),
            ("app.example.com:443", "http://app.example.com", false),
            ("https://app.example.com/", "https://app.example.com", true),
            ("https://app.example.com/", "http://app.example.com", false),
            ("*.example.com", "https://a.b.example.com", true),
            ("*.example.com", "https://example.com", false),
            ("*.example.com", "https://other-example.com", false),
            ("*.example.com", "https://other.example/.example.com", false),
            ("bücher.example", "https://xn--bcher-kva.example", true),
            ("[::1]:3000", "http://[::1]:3000", true),
        ] {
            let matches = domain.parse::<AppDomain>().unwrap().matches(&origin.parse().unwrap());
            assert_eq!(matches, expected, "{domain} {origin}");
        }
        assert!("example.com/app".parse::<AppDomain>().is_err());
    }
}
