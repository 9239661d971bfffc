//! A loopback SMTP server, and what people do with their mail.

use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use mail_parser::MessageParser;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::mpsc;

use super::{Browser, PASSWORD, Postern, Reply};

/// Only bounds a test that is failing.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Inbox {
    pub url: String,
    letters: mpsc::UnboundedReceiver<Letter>,
}

#[derive(Debug)]
pub struct Letter {
    /// From the envelope.
    pub to: String,
    /// As `name:password`.
    pub login: Option<String>,
    pub subject: String,
    pub text: String,
    pub html: String,
    pub raw: String,
}

impl Letter {
    #[track_caller]
    pub fn link(&self) -> String {
        let link = self.text.split_whitespace().find(|word| word.starts_with("http"));
        link.unwrap_or_else(|| panic!("no link in {self:?}")).to_owned()
    }

    pub fn token(&self) -> String {
        super::upstream::query_of(&self.link())["token"].clone()
    }

    pub fn code(&self) -> String {
        self.text.lines().find(|line| line.len() == 9 && line.contains('-')).unwrap().to_owned()
    }
}

async fn converse(
    stream: TcpStream,
    letters: mpsc::UnboundedSender<Letter>,
) -> std::io::Result<()> {
    let (reading, mut writing) = stream.into_split();
    let mut lines = BufReader::new(reading).lines();
    let (mut to, mut login) = (String::new(), None);
    writing.write_all(b"220 inbox\r\n").await?;
    while let Some(line) = lines.next_line().await? {
        if let Some(address) = line.strip_prefix("RCPT TO:") {
            to += address.trim_matches(['<', '>']);
        }
        if line.starts_with("EHLO") {
            writing.write_all(b"250-inbox\r\n250 AUTH PLAIN\r\n").await?;
            continue;
        } else if let Some(given) = line.strip_prefix("AUTH PLAIN ") {
            let given = String::from_utf8(BASE64_STANDARD.decode(given).unwrap()).unwrap();
            login = Some(given.trim_start_matches('\0').replace('\0', ":"));
        }
        if line == "DATA" {
            writing.write_all(b"354 go on\r\n").await?;
            let mut raw = String::new();
            while let Some(line) = lines.next_line().await?.filter(|line| line != ".") {
                raw += &format!("{}\r\n", line.strip_prefix('.').unwrap_or(&line));
            }
            let parsed = MessageParser::default().parse(&raw).unwrap();
            let text = parsed.body_text(0).unwrap().into();
            let html = parsed.body_html(0).unwrap().into();
            let subject = parsed.subject().unwrap().to_owned();
            letters
                .send(Letter { to: to.clone(), login: login.clone(), subject, text, html, raw })
                .ok();
        }
        writing.write_all(b"250 ok\r\n").await?;
    }
    Ok(())
}

impl Inbox {
    pub async fn start() -> Self {
        Self::on(TcpListener::bind("127.0.0.1:0").await.unwrap())
    }

    pub fn on(listener: TcpListener) -> Self {
        let (url, (sender, letters)) =
            (format!("smtp://{}", listener.local_addr().unwrap()), mpsc::unbounded_channel());
        tokio::spawn(async move {
            while let Ok((stream, _)) = listener.accept().await {
                tokio::spawn(converse(stream, sender.clone()));
            }
        });
        Self { url, letters }
    }

    pub async fn next(&mut self) -> Letter {
        tokio::time::timeout(PATIENCE, self.letters.recv()).await.expect("no mail came").unwrap()
    }

    /// All that has been sent since the last look, as `address: subject`.
    pub async fn drain(&mut self, postern: &Postern) -> Vec<String> {
        postern.core.outbox.wake();
        postern.db.until_outbox_is_empty().await;
        let letters = std::iter::from_fn(|| self.letters.try_recv().ok());
        let mut lines: Vec<_> = letters
            .map(|letter| format!("{}: {}", letter.to, letter.subject.split(" · ").next().unwrap()))
            .collect();
        // Mails are sent side by side.
        lines.sort();
        lines
    }
}

impl Postern {
    pub async fn with_mail(settings: &[(&str, &str)]) -> (Self, Inbox) {
        let inbox = Inbox::start().await;
        (Self::with(&[settings, &[("POSTERN_SMTP_URL", &inbox.url)]].concat()).await, inbox)
    }

    /// A browser in which someone has just signed up and verified their address.
    pub async fn verified(&self, email: &str, inbox: &mut Inbox) -> Browser {
        let browser = self.browser();
        browser.fill("/signup", &[("email", email)]).await.assert_status(200);
        browser
            .fill(&inbox.next().await.link(), &[("password", PASSWORD)])
            .await
            .assert_redirect("/settings");
        browser
    }
}

impl Browser {
    /// Gives the page that asks for the code.
    pub async fn ask_for_sign_in_link(&self, name: &str) -> Reply {
        self.fill("/login", &[("login", name), ("decision", "mail")]).await
    }

    pub async fn recovery_link(&self, name: &str, inbox: &mut Inbox) -> String {
        self.fill("/recover", &[("login", name)]).await.assert_status(200);
        inbox.next().await.link()
    }
}
