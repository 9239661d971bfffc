//! A loopback server that webhooks are sent to.

use std::sync::Arc;
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::Duration;

use axum::http::{HeaderMap, StatusCode, Uri};
use tokio::net::TcpListener;
use tokio::sync::mpsc;

/// Only bounds a test that is failing.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Receiver {
    pub url: String,
    status: Arc<AtomicU16>,
    messages: mpsc::UnboundedReceiver<Message>,
}

#[derive(Debug)]
pub struct Message {
    pub path: String,
    pub headers: HeaderMap,
    pub body: String,
}

impl Message {
    pub fn field(&self, name: &str) -> String {
        let mut fields = url::form_urlencoded::parse(self.body.as_bytes());
        fields
            .find(|(key, _)| key == name)
            .unwrap_or_else(|| panic!("no {name} in {self:?}"))
            .1
            .into_owned()
    }
}

impl Receiver {
    pub async fn start() -> Self {
        Self::on(TcpListener::bind("127.0.0.1:0").await.unwrap())
    }

    pub fn on(listener: TcpListener) -> Self {
        let url = format!("http://{}", listener.local_addr().unwrap());
        let (status, (sender, messages)) =
            (Arc::new(AtomicU16::new(200)), mpsc::unbounded_channel());
        let answer = status.clone();
        let receive = async move |uri: Uri, headers: HeaderMap, body: String| {
            let status = StatusCode::from_u16(answer.load(Ordering::SeqCst)).unwrap();
            sender.send(Message { path: uri.path().to_owned(), headers, body }).ok();
            let wait = if status == StatusCode::TOO_MANY_REQUESTS { "3600" } else { "" };
            (status, [("location", "/elsewhere"), ("retry-after", wait)])
        };
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(receive)).into_future());
        Self { url, status, messages }
    }

    pub fn answer_with(&self, status: u16) {
        self.status.store(status, Ordering::SeqCst);
    }

    pub async fn next(&mut self) -> Message {
        tokio::time::timeout(PATIENCE, self.messages.recv())
            .await
            .expect("no webhook came")
            .unwrap()
    }

    pub fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }
}

impl super::Database {
    /// Waits for the background worker to bring the database to a state.
    pub async fn until(&self, sql: &str, expected: &[&str]) {
        let reached = async { while self.column(sql).await != expected {} };
        if tokio::time::timeout(PATIENCE, reached).await.is_err() {
            panic!("{sql} gives {:?}, not {expected:?}", self.column(sql).await);
        }
    }

    pub async fn until_outbox_is_empty(&self) {
        self.until("SELECT id FROM outbox", &[]).await;
    }
}
