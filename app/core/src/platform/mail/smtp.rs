//! Hands mail to an SMTP server.

use std::time::Duration;

use lettre::Message;
use lettre::message::header::{HeaderName, HeaderValue};
use lettre::message::{Mailbox, MessageBuilder, MultiPart};
use lettre::transport::smtp;
use lettre::transport::smtp::authentication::{Credentials, Mechanism};
use lettre::transport::smtp::client::{AsyncSmtpConnection, AsyncTokioStream, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use tokio::net::TcpStream;
use tokio::sync::Semaphore;
use tokio::time::timeout;

use super::Composed;
use super::relay::{Protection, Relay};
use super::stream::Capped;
use super::xoauth2::TokenCache;
use crate::platform::clock::Timestamp;
use crate::platform::ids::JobId;
use crate::platform::outbound::{Outbound, Retry, TIMEOUT, Undelivered};
use crate::platform::outbox::Mail;
use crate::platform::tls;
use crate::{Context, Fault, PublicUrl};

/// Exchange Online allows no more.
const CONNECTIONS: usize = 3;
/// A mail that waits longer for its turn gives its place in the outbox to other jobs.
const WAIT_FOR_TURN: Duration = Duration::from_secs(5);
const GREETING_TIME: Duration = Duration::from_secs(30);
/// RFC 5321 asks for this, since a server that is slow to say yes has often taken the mail.
const SENDING_TIME: Duration = Duration::from_secs(10 * 60);

/// The sender's email address, with or without a name. Without a name, each tenant's own is used.
#[derive(Clone, Debug)]
pub struct Sender(Mailbox);

impl std::str::FromStr for Sender {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // People leave out the quotes that a comma in a name needs.
        let unquoted = || {
            let (name, email) = text.trim().strip_suffix('>')?.rsplit_once('<')?;
            let is_plain = !name.contains(|c: char| c.is_control() || "<>@".contains(c));
            Self::named(Some(name.trim().to_owned()), email).filter(|_| is_plain)
        };
        text.parse().map(Self).ok().or_else(unquoted).ok_or("it is not a mail address")
    }
}

impl Sender {
    pub(crate) fn named(name: Option<String>, email: &str) -> Option<Self> {
        Some(Self(Mailbox::new(name, email.parse().ok()?)))
    }
}

impl std::fmt::Display for Sender {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(formatter)
    }
}

pub struct Mailer {
    relay: Relay,
    starttls: Option<TlsParameters>,
    own_name: ClientId,
    sender: Mailbox,
    reply_to: Option<Mailbox>,
    turns: Semaphore,
    token: TokenCache,
}

fn too_slow(_: tokio::time::error::Elapsed) -> Undelivered {
    Undelivered::because("the mail server did not answer in time")
}

/// For what the operator has to mend. Asking again at once could get the mailbox locked.
const WAIT_FOR_OPERATOR: Retry = Retry::After(Duration::from_secs(15 * 60));

fn refused(error: smtp::Error) -> Undelivered {
    let cause = error.to_string();
    let retry = match error.status().filter(|_| error.is_permanent()) {
        Some(code) if blames_recipient(code.into(), &cause) => Retry::Never,
        Some(_) => WAIT_FOR_OPERATOR,
        None => Retry::WithBackOff,
    };
    Undelivered { cause, retry }
}

/// By the status code of RFC 3463. Without one, a server says 550 of a sender or a quota too.
fn blames_recipient(code: u16, reply: &str) -> bool {
    let reply = reply.to_lowercase();
    match reply.split_whitespace().find(|word| word.starts_with("5.")) {
        Some(status) => ["5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"].contains(&status),
        None => {
            let ours = ["sender", "from", "relay", "auth", "limit", "quota"];
            [550, 551].contains(&code) && !ours.iter().any(|word| reply.contains(word))
        }
    }
}

/// Many servers take no other form of an international domain.
fn with_ascii_domain(email: &str) -> String {
    let ascii = email.rsplit_once('@').filter(|(_, domain)| !domain.is_ascii());
    let ascii = ascii.and_then(|(local, domain)| {
        Some(format!("{local}@{}", idna::domain_to_ascii(domain).ok()?))
    });
    ascii.unwrap_or(email.to_owned())
}

impl Mailer {
    pub fn new(
        relay: &Relay,
        sender: Option<&Sender>,
        public_url: &PublicUrl,
    ) -> Result<Self, Fault> {
        let starttls = (relay.protection == Protection::StartTls)
            .then(|| TlsParameters::new(relay.host.clone()));
        let own_name = public_url.domain().unwrap_or_else(|| "localhost".to_owned());
        let sender = match sender {
            Some(Sender(mailbox)) => mailbox.clone(),
            None => format!("no-reply@{own_name}")
                .parse()
                .map_err(Fault::while_trying("make up a sender"))?,
        };
        Ok(Self {
            relay: relay.clone(),
            starttls: starttls.transpose().map_err(Fault::while_trying("set up TLS for mail"))?,
            own_name: ClientId::Domain(own_name),
            sender,
            reply_to: None,
            turns: Semaphore::new(CONNECTIONS),
            token: TokenCache::default(),
        })
    }

    pub(super) fn replying_to(self, mailbox: Option<Sender>) -> Self {
        Self { reply_to: mailbox.map(|Sender(it)| it), ..self }
    }

    async fn open(&self, outbound: &Outbound) -> Result<Box<dyn AsyncTokioStream>, Undelivered> {
        let Relay { host, port, protection, is_guarded, .. } = &self.relay;
        let tcp = match is_guarded {
            true => outbound.connect(host, *port).await.map_err(Undelivered::because)?,
            false => {
                TcpStream::connect((host.as_str(), *port)).await.map_err(Undelivered::because)?
            }
        };
        let peer = tcp.peer_addr().map_err(Undelivered::because)?;
        Ok(match protection {
            Protection::Implicit => Capped::new(
                tls::protect(tcp, host, None).await.map_err(Undelivered::because)?,
                peer,
            ),
            Protection::StartTls | Protection::None => Capped::new(tcp, peer),
        })
    }

    async fn connect(
        &self,
        outbound: &Outbound,
        now: Timestamp,
    ) -> Result<AsyncSmtpConnection, Undelivered> {
        let Relay { username, password, oauth, .. } = &self.relay;
        let (mechanisms, secret): (&[_], _) = match oauth {
            Some(login) => {
                (&[Mechanism::Xoauth2], Some(self.token.get(login, outbound, now).await?))
            }
            None => (&[Mechanism::Plain, Mechanism::Login], password.clone()),
        };
        let stream = timeout(GREETING_TIME, self.open(outbound)).await.map_err(too_slow)??;
        let greeted = async {
            let mut connection =
                AsyncSmtpConnection::connect_with_transport(stream, &self.own_name).await?;
            if let Some(tls) = self.starttls.clone() {
                connection.starttls(tls, &self.own_name).await?;
            }
            if let (Some(name), Some(secret)) = (username, &secret) {
                let credentials =
                    Credentials::new(name.expose().to_owned(), secret.expose().to_owned());
                connection.auth(mechanisms, &credentials).await?;
            }
            Ok::<_, smtp::Error>(connection)
        };
        let greeted = timeout(GREETING_TIME, greeted).await.map_err(too_slow)?;
        match greeted {
            // Gmail refuses a token with a challenge, which the library calls the client's error.
            Err(error) if error.is_permanent() || error.is_client() => {
                self.token.forget().await;
                Err(Undelivered { cause: error.to_string(), retry: WAIT_FOR_OPERATOR })
            }
            other => other.map_err(Undelivered::because),
        }
    }

    /// Connects and signs in, and sends nothing.
    pub(crate) async fn probe(
        &self,
        outbound: &Outbound,
        now: Timestamp,
    ) -> Result<(), Undelivered> {
        let mut connection =
            timeout(TIMEOUT, self.connect(outbound, now)).await.map_err(too_slow)??;
        timeout(TIMEOUT, connection.quit()).await.ok();
        Ok(())
    }

    /// The Message-ID is the job's, so that a mailbox can tell a second copy.
    fn message(&self, cx: &Context, mail: Mail, job: JobId) -> Result<Message, String> {
        let Composed { subject, text, html } =
            (cx.core.compose)(&cx.tenant, mail.language.as_deref(), &mail.letter);
        let name = self.sender.name.clone().unwrap_or_else(|| cx.tenant.name.clone());
        let to = with_ascii_domain(&mail.to)
            .parse::<lettre::Address>()
            .map_err(|error| error.to_string())?;
        self.reply_to
            .iter()
            .cloned()
            .fold(Message::builder(), MessageBuilder::reply_to)
            .from(Mailbox::new(Some(name), self.sender.email.clone()))
            .to(Mailbox::new(None, to))
            .subject(subject)
            .date(cx.now().utc().into())
            .message_id(Some(format!("<{job}@{}>", self.sender.email.domain())))
            // Keeps out-of-office replies away (RFC 3834).
            .raw_header(HeaderValue::new(
                HeaderName::new_from_ascii_str("Auto-Submitted"),
                "auto-generated".to_owned(),
            ))
            .multipart(MultiPart::alternative_plain_html(text, html))
            .map_err(|error| error.to_string())
    }

    pub(super) async fn send(
        &self,
        cx: &Context,
        mail: Mail,
        job: JobId,
    ) -> Result<(), Undelivered> {
        let message = self
            .message(cx, mail, job)
            .map_err(|cause| Undelivered { cause, retry: Retry::Never })?;
        let Ok(Ok(_turn)) = timeout(WAIT_FOR_TURN, self.turns.acquire()).await else {
            let cause = "other mail is using all connections to the mail server".to_owned();
            return Err(Undelivered { cause, retry: Retry::After(WAIT_FOR_TURN) });
        };
        let mut connection = self.connect(&cx.core.outbound, cx.now()).await?;
        let sent =
            timeout(SENDING_TIME, connection.send(message.envelope(), &message.formatted())).await;
        sent.map_err(too_slow)?.map_err(refused)?;
        timeout(WAIT_FOR_TURN, connection.quit()).await.ok();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn senders_name_needs_no_quotes() {
        for name in ["Shop, Inc.", "Müller & Söhne (Berlin)", "Shop: Help"] {
            let Sender(read) = format!("{name} <id@shop.example>").parse().unwrap();
            assert_eq!(
                (read.name.as_deref(), read.email.as_ref()),
                (Some(name), "id@shop.example")
            );
        }
        for text in
            ["Shop", "a@shop.example, Shop <b@shop.example>", "Shop\r\nBcc: x <b@shop.example>"]
        {
            assert!(text.parse::<Sender>().is_err(), "{text}");
        }
    }

    #[test]
    fn mail_is_given_up_only_for_its_recipient() {
        for (code, reply, is_given_up) in [
            (550, "5.1.1 The email account does not exist", true),
            (550, "no such user", true),
            (550, "5.4.5 Daily user sending limit exceeded", false),
            (554, "5.2.252 SendAsDenied", false),
            (550, "Relay not permitted", false),
            (530, "Must issue STARTTLS", false),
        ] {
            assert_eq!(blames_recipient(code, reply), is_given_up, "{reply}");
        }
    }
}
