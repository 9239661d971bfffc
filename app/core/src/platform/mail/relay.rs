//! Where an SMTP server is, and how to sign in to it.

use percent_encoding::percent_decode_str;
use url::{Host, Url};

use super::OAuthLogin;
use crate::Secret;
use crate::platform::outbound::{Outbound, OutboundError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Protection {
    Implicit,
    StartTls,
    None,
}

/// An SMTP server, from a URL.
#[derive(Clone, Debug)]
pub struct Relay {
    pub(super) host: String,
    pub(super) port: u16,
    pub(super) protection: Protection,
    pub(super) username: Option<Secret>,
    pub(super) password: Option<Secret>,
    pub(super) oauth: Option<OAuthLogin>,
    /// A tenant has named it, so it must not lead to the inside network.
    pub(super) is_guarded: bool,
}

impl std::str::FromStr for Relay {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const UNFIT: &str =
            "it is not an smtp or smtps URL; write @ : / # ? in a password as %40 %3A %2F %23 %3F";
        let url = Url::parse(text).map_err(|_| UNFIT)?;
        let host = url.host_str().and_then(|host| Host::parse(host).ok()).ok_or(UNFIT)?;
        if url.fragment().is_some() || url.path().len() > 1 {
            return Err(UNFIT);
        }
        let (host, is_loopback) = match host {
            Host::Domain(name) => (name.clone(), name == "localhost"),
            Host::Ipv4(ip) => (ip.to_string(), ip.is_loopback()),
            Host::Ipv6(ip) => (ip.to_string(), ip.is_loopback()),
        };
        let (protection, usual_port) =
            match (url.scheme(), url.query().map(str::to_lowercase).as_deref()) {
                ("smtps", None) => (Protection::Implicit, 465),
                ("smtp", None) if is_loopback => (Protection::None, 25),
                ("smtp", Some("tls=off")) => (Protection::None, 25),
                ("smtp", None | Some("tls=required")) => (Protection::StartTls, 587),
                ("smtp" | "smtps", _) => {
                    return Err("only an smtp URL has a query: tls=required or tls=off");
                }
                _ => return Err(UNFIT),
            };
        let decode = |text| Secret::from(percent_decode_str(text).decode_utf8_lossy().as_ref());
        let password = url.password().map(decode);
        let username =
            (password.is_some() || !url.username().is_empty()).then(|| decode(url.username()));
        Ok(Self {
            host,
            port: url.port().unwrap_or(usual_port),
            protection,
            username,
            password,
            oauth: None,
            is_guarded: false,
        })
    }
}

impl Relay {
    /// A tenant's own, without its credentials.
    pub(crate) fn guarded(url: &str) -> Result<Self, &'static str> {
        let relay: Self = url.parse().map_err(|_| {
            "give a URL such as smtp://mail.example.com:587 or smtps://mail.example.com. Only an smtp URL has a query: tls=required or tls=off"
        })?;
        match relay.username {
            Some(_) => Err("give the user name and the password apart from the URL"),
            None => Ok(Self { is_guarded: true, ..relay }),
        }
    }

    /// Why the outbound guard will refuse it, if that can be told without calling anyone.
    pub(crate) fn foreseen_refusal(&self, outbound: &Outbound) -> Option<OutboundError> {
        // Only in a URL of the web is an IPv4 address more than a name.
        let host = if self.host.contains(':') { &format!("[{}]", self.host) } else { &self.host };
        outbound.foreseen_refusal(&format!("http://{host}").parse().ok()?)
    }

    /// A user name needs one way to prove it.
    pub fn signing_in_with(self, oauth: Option<OAuthLogin>) -> Result<Self, &'static str> {
        match (&self.username, &self.password, &oauth) {
            (Some(_), None, None) => Err("it has a user name and no password"),
            (None, _, Some(_)) | (_, Some(_), Some(_)) => {
                Err("with OAuth it needs the mailbox as its user name, and no password")
            }
            _ => Ok(Self { oauth, ..self }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mail_leaves_the_machine_unencrypted_only_when_told_to() {
        for (url, protection, port) in [
            ("smtp://mail.example.com", Protection::StartTls, 587),
            ("SMTP://user:pass@localhost.example.com:25/", Protection::StartTls, 25),
            ("smtps://mail.example.com", Protection::Implicit, 465),
            ("smtp://mail.example.com?tls=off", Protection::None, 25),
            ("smtp://LocalHost:1025", Protection::None, 1025),
            ("smtp://[::1]", Protection::None, 25),
            ("smtp://127.0.0.1?tls=required", Protection::StartTls, 587),
        ] {
            let relay: Relay = url.parse().unwrap();
            assert_eq!((relay.protection, relay.port), (protection, port), "{url}");
        }
        for url in [
            "mail.example.com:587",
            "https://example.com",
            "smtp://u:p#w@example.com",
            "smtp://a?tls=maybe",
        ] {
            assert!(url.parse::<Relay>().is_err(), "{url}");
        }
    }

    #[test]
    fn credentials_are_decoded() {
        let relay: Relay = "smtps://me%40example.com:p%2Fw@mail.example.com".parse().unwrap();
        let (name, password) = relay.username.zip(relay.password).unwrap();
        assert_eq!((name.expose(), password.expose()), ("me@example.com", "p/w"));
    }
}
