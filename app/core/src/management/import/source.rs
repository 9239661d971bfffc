//! Where accounts come from, read in batches beside the work on them.

use std::io::{Cursor, Read};
use std::path::PathBuf;
use std::sync::Arc;

use tokio::sync::mpsc;
use tokio::task::JoinHandle;

use super::entry::Row;
use super::text::Text;
use super::{Options, authn, json, table, unreadable};
use crate::platform::store::Location;
use crate::{AdminError, Fault};

pub(super) const BATCH_ROWS: usize = 2000;
const MAX_UNPACKED_UPLOAD: u64 = 16 << 20;

#[derive(Clone)]
pub enum Source {
    /// A regular file, since it is read twice.
    File(PathBuf),
    Upload(Arc<[u8]>),
    Authn(Location),
}

/// Takes a row, and says whether more are wanted.
pub(super) type Sink<'a> = &'a mut dyn FnMut(Row) -> bool;

pub(super) struct Batches {
    rows: mpsc::Receiver<Vec<Row>>,
    reading: JoinHandle<Result<(), String>>,
}

impl Batches {
    pub async fn next(&mut self) -> Result<Option<Vec<Row>>, AdminError> {
        match self.rows.recv().await {
            Some(rows) => Ok(Some(rows)),
            None => {
                let ended =
                    (&mut self.reading).await.map_err(Fault::while_trying("read the accounts"))?;
                ended.map(|()| None).map_err(unreadable)
            }
        }
    }
}

impl Source {
    pub(super) fn read(&self, options: &Options) -> Batches {
        let (sender, rows) = mpsc::channel(2);
        let encoding = options.encoding.clone();
        let reading = match self.clone() {
            Self::Authn(location) => {
                tokio::spawn(authn::read(location, options.authn_key.clone(), sender))
            }
            Self::Upload(bytes) => tokio::task::spawn_blocking(move || {
                in_batches(Cursor::new(bytes), MAX_UNPACKED_UPLOAD, encoding, &sender)
            }),
            Self::File(path) => tokio::task::spawn_blocking(move || {
                let file = std::fs::File::open(path)
                    .map_err(|error| format!("It cannot be opened: {error}"))?;
                in_batches(file, u64::MAX, encoding, &sender)
            }),
        };
        Batches { rows, reading }
    }
}

fn in_batches(
    bytes: impl Read + 'static,
    most: u64,
    encoding: Option<String>,
    sender: &mpsc::Sender<Vec<Row>>,
) -> Result<(), String> {
    let mut batch = Vec::new();
    let mut sink = |row| {
        batch.push(row);
        batch.len() < BATCH_ROWS || sender.blocking_send(std::mem::take(&mut batch)).is_ok()
    };
    read(Text::open(bytes, most, encoding.as_deref())?, &mut sink)?;
    sender.blocking_send(batch).ok();
    Ok(())
}

pub(super) fn read(text: Text, sink: Sink<'_>) -> Result<(), String> {
    let mut start = text.sample.chars().filter(|c| !c.is_whitespace());
    match (start.next(), start.next()) {
        (Some('['), Some('{' | ']')) | (Some('{'), Some('"' | '}')) => json::read(text, sink),
        (None, _) => Ok(()),
        _ => table::read(text, sink),
    }
}
