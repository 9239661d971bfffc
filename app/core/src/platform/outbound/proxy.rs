//! The proxy of a network that has no other way out.

use std::net::IpAddr;

use ipnet::IpNet;
use url::{Host, Url};

use crate::Secret;

#[derive(Clone, Debug)]
pub struct Proxy {
    /// It may hold a password.
    pub url: Secret,
    pub exceptions: Vec<Exception>,
    /// It is trusted with names that do not resolve here.
    pub resolves: bool,
}

/// Hosts that are called directly.
#[derive(Clone, Debug)]
pub enum Exception {
    /// With its subdomains.
    Domain(String),
    Network(IpNet),
}

impl std::str::FromStr for Exception {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if let Ok(network) = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from)) {
            return Ok(Self::Network(network));
        }
        match Host::parse(text.trim_start_matches(['*', '.'])) {
            Ok(Host::Domain(domain)) => Ok(Self::Domain(domain)),
            _ => Err("an entry is neither a domain, an IP address nor a CIDR"),
        }
    }
}

impl Proxy {
    pub(super) fn is_used_for(&self, url: &Url) -> bool {
        !self.exceptions.iter().any(|exception| match (exception, url.host()) {
            (Exception::Domain(domain), Some(Host::Domain(host))) => {
                host.strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
            }
            (Exception::Network(network), Some(Host::Ipv4(ip))) => {
                network.contains(&IpAddr::from(ip))
            }
            (Exception::Network(network), Some(Host::Ipv6(ip))) => {
                network.contains(&IpAddr::from(ip))
            }
            _ => false,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exception_covers_its_subdomains_and_nothing_that_only_ends_alike() {
        let exceptions = [".Corp.example", "10.0.0.0/8"].map(|text| text.parse().unwrap()).into();
        let proxy = Proxy { url: "".into(), exceptions, resolves: false };
        for (host, is_used) in [
            ("corp.example", false),
            ("id.corp.example", false),
            ("10.1.2.3", false),
            ("notcorp.example", true),
            ("11.0.0.1", true),
        ] {
            assert_eq!(
                proxy.is_used_for(&format!("https://{host}").parse().unwrap()),
                is_used,
                "{host}"
            );
        }
    }
}
