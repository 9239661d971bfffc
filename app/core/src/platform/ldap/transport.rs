//! A connection to one server, protected as its settings ask.

use ldap3::asn1::parse_tag;
use tokio::io::{self, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader};
use tokio::net::{TcpStream, UnixStream};
use url::Url;

use super::{LdapError, Settings, Step, ber};
use crate::platform::outbound::Outbound;
use crate::platform::tls;

/// The extended request of RFC 4511, section 4.14.1.
const START_TLS: &[u8] = b"\x30\x1d\x02\x01\x01\x77\x18\x80\x161.3.6.1.4.1.1466.20037";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Protection {
    Ldaps,
    StartTls,
    None,
}

pub(super) trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<S: AsyncRead + AsyncWrite + Send + Unpin> Stream for S {}

fn protection(server: &Url, settings: &Settings, is_loopback: bool) -> Protection {
    match server.scheme() {
        "ldaps" => Protection::Ldaps,
        _ if !settings.starttls && (is_loopback || settings.allow_plaintext) => Protection::None,
        _ => Protection::StartTls,
    }
}

async fn start_tls(tcp: &mut TcpStream) -> io::Result<()> {
    tcp.write_all(START_TLS).await?;
    let answer = ber::read_message(tcp).await?;
    let code = || {
        let result = parse_tag(&answer).ok()?.1.expect_constructed()?.into_iter().nth(1)?;
        result.expect_constructed()?.into_iter().next()?.expect_primitive()
    };
    (code() == Some(vec![0]))
        .then_some(())
        .ok_or_else(|| io::Error::other("it does not offer StartTLS"))
}

pub(super) async fn open(
    outbound: &Outbound,
    server: &Url,
    settings: &Settings,
) -> Result<(Box<dyn Stream>, Protection), LdapError> {
    let host = server.host_str().unwrap_or_default().trim_matches(['[', ']']);
    let port = server.port().unwrap_or(if server.scheme() == "ldaps" { 636 } else { 389 });
    let connect =
        async { outbound.connect(host, port).await.map_err(|it| Step::Connect.failed(it)) };
    let mut tcp = Step::Connect.within(settings.timeout, connect).await?;
    tcp.set_nodelay(true).ok();
    let is_loopback = tcp.peer_addr().is_ok_and(|it| it.ip().to_canonical().is_loopback());
    let protection = protection(server, settings, is_loopback);
    if protection == Protection::None {
        return Ok((Box::new(tcp), protection));
    }
    let handshake = async {
        if protection == Protection::StartTls {
            start_tls(&mut tcp).await.map_err(|it| Step::Tls.failed(it))?;
        }
        tls::protect(tcp, host, settings.authorities.as_deref())
            .await
            .map_err(|it| Step::Tls.failed(it))
    };
    Ok((Box::new(Step::Tls.within(settings.timeout, handshake).await?), protection))
}

/// Stands between the server and `ldap3`, so that only bounded messages reach that. Gives why it ended.
pub(super) async fn relay(server: Box<dyn Stream>, mut client: UnixStream) -> io::Error {
    let (from_server, mut to_server) = io::split(server);
    let (mut from_client, mut to_client) = client.split();
    let mut from_server = BufReader::new(from_server);
    let answers = async {
        loop {
            to_client.write_all(&ber::read_message(&mut from_server).await?).await?;
        }
    };
    let outcome: io::Result<u64> = tokio::select! {
        outcome = io::copy(&mut from_client, &mut to_server) => outcome,
        outcome = answers => outcome,
    };
    outcome
        .err()
        .filter(|it| it.kind() != io::ErrorKind::UnexpectedEof)
        .unwrap_or_else(|| io::Error::other("it closed the connection"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn passwords_go_in_the_clear_only_on_loopback_or_if_that_is_allowed() {
        let judge = |url: &str, starttls, allow_plaintext, is_loopback| {
            let settings = Settings {
                servers: Vec::new(),
                starttls,
                allow_plaintext,
                authorities: None,
                account: None,
                timeout: Default::default(),
            };
            protection(&url.parse().unwrap(), &settings, is_loopback)
        };
        assert_eq!(judge("ldap://dc.example", false, false, false), Protection::StartTls);
        assert_eq!(judge("ldap://dc.example", false, true, false), Protection::None);
        assert_eq!(judge("ldap://localhost", false, false, true), Protection::None);
        assert_eq!(judge("ldap://localhost", true, false, true), Protection::StartTls);
        assert_eq!(judge("ldaps://dc.example", false, true, true), Protection::Ldaps);
    }
}
