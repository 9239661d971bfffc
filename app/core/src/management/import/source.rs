//! Where accounts come from, read in batches beside the work on them.

use std::path::PathBuf;
use std::sync::Arc;

use tokio::sync::mpsc;
use tokio::task::JoinHandle;

use super::entry::Row;
use super::input::Input;
use super::{Options, authn, reader, unreadable};
use crate::platform::clock::Timestamp;
use crate::platform::store::Location;
use crate::{AdminError, Fault};

pub(super) const BATCH_ROWS: usize = 2000;

#[derive(Clone)]
pub enum Source {
    /// Regular files, since they are read more than once.
    Files(Vec<PathBuf>),
    Upload(Arc<[u8]>),
    Authn(Location),
}

pub(super) struct Batches {
    rows: mpsc::Receiver<Vec<Row>>,
    reading: JoinHandle<Result<Vec<String>, String>>,
    /// Filled once there is no further batch.
    pub remarks: Vec<String>,
}

impl Batches {
    pub async fn next(&mut self) -> Result<Option<Vec<Row>>, AdminError> {
        match self.rows.recv().await {
            Some(rows) => Ok(Some(rows)),
            None => {
                let ended =
                    (&mut self.reading).await.map_err(Fault::while_trying("read the accounts"))?;
                self.remarks = ended.map_err(unreadable)?;
                Ok(None)
            }
        }
    }
}

impl Source {
    pub(super) fn read(&self, options: &Options, now: Timestamp) -> Batches {
        let (sender, rows) = mpsc::channel(2);
        let options = options.clone();
        let inputs = match self.clone() {
            Self::Authn(location) => {
                let reading = authn::read(location, options.authn_key, sender);
                let reading = tokio::spawn(async { reading.await.map(|()| Vec::new()) });
                return Batches { rows, reading, remarks: Vec::new() };
            }
            Self::Upload(bytes) => vec![Input::Upload(bytes)],
            Self::Files(paths) => paths.into_iter().map(Input::File).collect(),
        };
        let reading = tokio::task::spawn_blocking(move || {
            let mut batch = Vec::new();
            let mut sink = |row| {
                batch.push(row);
                batch.len() < BATCH_ROWS || sender.blocking_send(std::mem::take(&mut batch)).is_ok()
            };
            let remarks = reader::read(&inputs, &options, now, &mut sink)?;
            sender.blocking_send(batch).ok();
            Ok(remarks)
        });
        Batches { rows, reading, remarks: Vec::new() }
    }
}
