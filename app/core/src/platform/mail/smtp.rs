//! Hands mail to the operator's SMTP server.

use lettre::message::header::{HeaderName, HeaderValue};
use lettre::message::{Mailbox, MultiPart};
use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::client::{Tls, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use percent_encoding::percent_decode_str;
use url::{Host, Url};

use super::{Compose, Composed};
use crate::platform::ids::TokenId;
use crate::platform::outbound::{OutboundError, TIMEOUT};
use crate::platform::outbox::Mail;
use crate::{Context, Fault, PublicUrl, Secret};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Protection {
    Implicit,
    StartTls,
    None,
}

/// An SMTP server, from a URL.
#[derive(Clone, Debug)]
pub struct Relay {
    host: String,
    port: u16,
    protection: Protection,
    credentials: Option<(Secret, Secret)>,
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
        let credentials = url.password().map(|password| (decode(url.username()), decode(password)));
        if credentials.is_none() && !url.username().is_empty() {
            return Err("it has a user name and no password");
        }
        Ok(Self { host, port: url.port().unwrap_or(usual_port), protection, credentials })
    }
}

/// The sender's email address, with or without a name. Without a name, each tenant's own is used.
#[derive(Clone, Debug)]
pub struct Sender(Mailbox);

impl std::str::FromStr for Sender {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self).map_err(|_| "it is not a mail address")
    }
}

pub struct Mailer {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    sender: Mailbox,
    compose: Compose,
}

impl Mailer {
    pub fn new(
        relay: &Relay,
        sender: Option<&Sender>,
        public_url: &PublicUrl,
        compose: Compose,
    ) -> Result<Self, Fault> {
        let parameters = || {
            TlsParameters::new(relay.host.clone())
                .map_err(Fault::while_trying("set up TLS for mail"))
        };
        let tls = match relay.protection {
            Protection::Implicit => Tls::Wrapper(parameters()?),
            Protection::StartTls => Tls::Required(parameters()?),
            Protection::None => Tls::None,
        };
        let own_name = public_url.domain().unwrap_or_else(|| "localhost".to_owned());
        let sender = match sender {
            Some(Sender(mailbox)) => mailbox.clone(),
            None => format!("no-reply@{own_name}")
                .parse()
                .map_err(Fault::while_trying("make up a sender"))?,
        };
        let mut builder = AsyncSmtpTransport::<Tokio1Executor>::builder_dangerous(&relay.host)
            .port(relay.port)
            .tls(tls)
            .hello_name(ClientId::Domain(own_name));
        if let Some((name, password)) = &relay.credentials {
            builder = builder.credentials(Credentials::new(
                name.expose().to_owned(),
                password.expose().to_owned(),
            ));
        }
        Ok(Self { transport: builder.build(), sender, compose })
    }

    /// Connects and signs in, and sends nothing.
    pub(crate) async fn probe(&self) -> Result<(), String> {
        match tokio::time::timeout(TIMEOUT, self.transport.test_connection()).await {
            Ok(Ok(true)) => Ok(()),
            Ok(Err(error)) => Err(error.to_string()),
            _ => Err("the mail server did not answer in time".to_owned()),
        }
    }

    pub(super) async fn send(&self, cx: &Context, mail: Mail) -> Result<(), OutboundError> {
        let failed = |error: &dyn std::fmt::Display| OutboundError(error.to_string());
        let Composed { subject, text, html } =
            (self.compose)(&cx.tenant, mail.language.as_deref(), &mail.letter);
        let name = self.sender.name.clone().unwrap_or_else(|| cx.tenant.name.clone());
        let message = Message::builder()
            .from(Mailbox::new(Some(name), self.sender.email.clone()))
            .to(Mailbox::new(None, mail.to.parse().map_err(|error| failed(&error))?))
            .subject(subject)
            .date(cx.now().utc().into())
            .message_id(Some(format!(
                "<{}@{}>",
                TokenId::generate(cx.random()),
                self.sender.email.domain()
            )))
            // Keeps out-of-office replies away (RFC 3834).
            .raw_header(HeaderValue::new(
                HeaderName::new_from_ascii_str("Auto-Submitted"),
                "auto-generated".to_owned(),
            ))
            .multipart(MultiPart::alternative_plain_html(text, html))
            .map_err(|error| failed(&error))?;
        match tokio::time::timeout(TIMEOUT, self.transport.send(message)).await {
            Ok(sent) => sent.map(drop).map_err(|error| failed(&error)),
            Err(_) => Err(failed(&"the mail server did not answer in time")),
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
        let (name, password) = relay.credentials.unwrap();
        assert_eq!((name.expose(), password.expose()), ("me@example.com", "p/w"));
    }
}
