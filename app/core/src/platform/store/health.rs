//! Whether the database does its job. One with a full disk still answers every read.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::{Store, Unscoped};
use crate::Fault;

const PATIENCE: Duration = Duration::from_secs(3);
/// More than a sign-in writes, so that a few free pages do not pass for a recovery.
const PROBE_BYTES: usize = 256 << 10;

#[derive(Default)]
pub(super) struct Doubt {
    is_raised: AtomicBool,
    probing: tokio::sync::Mutex<()>,
}

impl Store {
    /// A request has failed, so the next check of health has to write as well as read.
    pub fn doubt(&self) {
        self.doubt.is_raised.store(true, Ordering::Relaxed);
    }

    pub async fn is_healthy(&self) -> bool {
        matches!(tokio::time::timeout(PATIENCE, self.probe()).await, Ok(Ok(())))
    }

    async fn probe(&self) -> Result<(), Fault> {
        self.read(None)
            .unscoped(Unscoped::Installation, "SELECT id FROM installation")
            .one()
            .await?;
        let _lock = self.doubt.probing.lock().await;
        if self.doubt.is_raised.load(Ordering::Relaxed) {
            let mut tx = self.write(None).await?;
            // Deletes what an earlier probe has left, if its caller hung up.
            tx.unscoped(Unscoped::Installation, "DELETE FROM write_probes").execute().await?;
            tx.unscoped(Unscoped::Installation, "INSERT INTO write_probes VALUES ($1)")
                .bind(&vec![0; PROBE_BYTES])
                .execute()
                .await?;
            tx.commit().await?;
            let mut tx = self.write(None).await?;
            tx.unscoped(Unscoped::Installation, "DELETE FROM write_probes").execute().await?;
            tx.commit().await?;
            self.doubt.is_raised.store(false, Ordering::Relaxed);
        }
        Ok(())
    }
}
