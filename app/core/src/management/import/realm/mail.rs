//! The realm's mail server, which becomes the tenant's own.

use super::node::Node;
use super::report::quoted;
use super::{Moving, refusal};
use crate::management::tenants::mail_server::{self, MailServerSettings};
use crate::platform::mail::Sender;
use crate::{AdminError, Fault};

const KIND: &str = "setting";
const NAME: &str = "smtpServer";

fn url_of(smtp: Node<'_>, host: &str) -> String {
    let (scheme, usual_port, query) = match (smtp.is_on("ssl"), smtp.is_on("starttls")) {
        (true, _) => ("smtps", 465, ""),
        (false, true) => ("smtp", 25, "?tls=required"),
        (false, false) => ("smtp", 25, "?tls=off"),
    };
    let port =
        smtp.text("port").map(str::to_owned).or(smtp.number("port").map(|it| it.to_string()));
    let host = if host.parse::<std::net::Ipv6Addr>().is_ok() { &format!("[{host}]") } else { host };
    format!("{scheme}://{host}:{}{query}", port.unwrap_or(usual_port.to_string()))
}

fn mailbox(smtp: Node<'_>, key: &str) -> Option<String> {
    let email = smtp.text(key)?;
    let named = Sender::named(smtp.label(&format!("{key}DisplayName")), email);
    Some(named.map_or(email.to_owned(), |it| it.to_string()))
}

fn read(smtp: Node<'_>, url: &str) -> Result<MailServerSettings, &'static str> {
    let signs_in = smtp.is_on("auth");
    if signs_in && smtp.name("authType").eq_ignore_ascii_case("token") {
        return Err("It signs in by OAuth, which only the server in POSTERN_SMTP_URL can.");
    } else if signs_in && smtp.secret("password").is_none() {
        return Err("The export lacks its password.");
    }
    // Not trimmed, as other texts are.
    let password = smtp.get("password").0.as_str().filter(|_| signs_in);
    Ok(MailServerSettings {
        url: Some(url.to_owned()),
        username: smtp.text("user").filter(|_| signs_in).map(Into::into),
        password: password.map(Into::into),
        from: mailbox(smtp, "from"),
        reply_to: mailbox(smtp, "replyTo"),
    })
}

fn naming_field(error: AdminError) -> AdminError {
    match error {
        AdminError::Invalid { field, message } => {
            AdminError::conflict(format!("Its {field}: {message}"))
        }
        other => other,
    }
}

impl Moving<'_> {
    /// Whether the tenant now has one.
    pub(super) async fn move_mail_server(&mut self) -> Result<bool, Fault> {
        let (cx, smtp) = (&self.admin.cx, self.realm.get(NAME));
        let Some(url) = smtp.text("host").map(|host| url_of(smtp, host)) else { return Ok(false) };
        if url.contains('@') {
            self.report.cannot_move(
                KIND,
                NAME,
                "Its host is no host name. Set a mail server under Mail.",
            );
            return Ok(false);
        }
        let stored = match read(smtp, &url) {
            Ok(settings) => {
                refusal(mail_server::put(cx, self.tx, &settings).await.map_err(naming_field))?
            }
            Err(problem) => Err(problem.to_owned()),
        };
        if let Err(problem) = stored {
            let note =
                format!("{problem} Its URL is {}. Set a mail server under Mail.", quoted(&url));
            self.report.cannot_move(KIND, NAME, note);
            return Ok(false);
        }
        let in_clear = url.ends_with("?tls=off").then(|| {
            "Mail goes there without TLS, where the network can read its links.".to_owned()
        });
        let bounces = smtp
            .text("envelopeFrom")
            .map(|_| "Bounces go to the sender, and not to envelopeFrom.".to_owned());
        let notes = [mail_server::warning(cx, &url), in_clear, bounces];
        self.report.moves(KIND, NAME, notes.into_iter().flatten().collect());
        Ok(true)
    }
}
