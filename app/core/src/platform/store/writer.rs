//! SQLite's one writer at a time. Queueing for it here is fairer than its busy handler.

use std::sync::Arc;
use std::time::Duration;

use sqlx::{ConnectOptions, Connection, SqliteConnection, SqlitePool};
use tokio::sync::{Mutex, OwnedMutexGuard};

use super::WAIT_FOR_CONNECTION;
use super::handle::Link;
use crate::Fault;

/// A backup reads for longer. The log then grows until it is done.
const WAIT_FOR_READERS: Duration = Duration::from_millis(250);

const CHECKPOINT_TRIES: usize = 200;

/// False if it did not begin, because another is under way.
async fn checkpoint(
    connection: &mut SqliteConnection,
    pragma: &'static str,
) -> Result<bool, Fault> {
    let (_, frames, _): (i64, i64, i64) = sqlx::query_as(pragma).fetch_one(connection).await?;
    Ok(frames >= 0)
}

pub(super) type WriteLock = OwnedMutexGuard<()>;

#[derive(Clone)]
pub(super) struct Writer {
    pool: SqlitePool,
    queue: Arc<Mutex<()>>,
}

impl Writer {
    pub fn new(pool: SqlitePool) -> Self {
        Self { pool, queue: Arc::default() }
    }

    pub async fn begin(self) -> Result<Link, Fault> {
        let Self { pool, queue } = self;
        let waiting = tokio::time::timeout(WAIT_FOR_CONNECTION, queue.lock_owned());
        let lock = waiting.await.map_err(|_| sqlx::Error::PoolTimedOut)?;
        // In a task of its own: a caller that hangs up halfway through BEGIN would otherwise return
        // the connection with the transaction still open.
        let beginning = tokio::spawn(async move {
            Ok(Link::SqliteTx(pool.begin_with("BEGIN IMMEDIATE").await?, Some(lock)))
        });
        beginning.await.map_err(Fault::while_trying("begin a transaction"))?
    }

    pub async fn set(&self, pragmas: &'static str) -> Result<(), Fault> {
        sqlx::raw_sql(pragmas).execute(&self.pool).await?;
        Ok(())
    }

    /// SQLite begins its log anew only after a checkpoint during which nobody wrote, which never
    /// happens beside a busy server. This one holds the other writers back.
    pub async fn restart_log(&self, if_longer_than: u64) -> Result<(), Fault> {
        let options = (*self.pool.connect_options()).clone();
        let mut log = options.get_filename().as_os_str().to_owned();
        log.push("-wal");
        if std::fs::metadata(log).is_ok_and(|it| it.len() > if_longer_than) {
            let mut own = options.busy_timeout(WAIT_FOR_READERS).connect().await?;
            for _ in 0..CHECKPOINT_TRIES {
                // The server makes its own after each commit, and SQLite does not wait for that.
                if checkpoint(&mut own, "PRAGMA wal_checkpoint(PASSIVE)").await?
                    && checkpoint(&mut own, "PRAGMA wal_checkpoint(TRUNCATE)").await?
                {
                    break;
                }
                tokio::time::sleep(Duration::from_millis(50)).await;
            }
            own.close().await?;
        }
        Ok(())
    }

    pub async fn close(&self) {
        self.pool.close().await;
    }
}

#[cfg(test)]
mod tests {
    use std::pin::pin;

    use futures_util::FutureExt;
    use sqlx::Executor;
    use sqlx::sqlite::SqliteConnectOptions;
    use tempfile::TempDir;

    use super::*;
    use crate::platform::store::{Location, Pools, Query, Store, Tx, Unscoped};

    const TABLE: &str = "CREATE TABLE t (id BIGINT PRIMARY KEY, parent BIGINT REFERENCES t)";

    /// Stands for another process, which waits for no lock.
    async fn other_process(folder: &TempDir) -> SqliteConnection {
        let options = SqliteConnectOptions::new().filename(folder.path().join("test.db"));
        options.create_if_missing(true).busy_timeout(Duration::ZERO).connect().await.unwrap()
    }

    async fn store() -> (Store, SqliteConnection, TempDir) {
        let folder = tempfile::tempdir().unwrap();
        let mut other = other_process(&folder).await;
        other.execute(TABLE).await.unwrap();
        let store = Store::connect(&Location::Sqlite(folder.path().join("test.db")), 1).await;
        (store.unwrap(), other, folder)
    }

    async fn begin(store: &Store) -> Tx {
        store.write(None).await.unwrap()
    }

    fn sql<'a>(tx: &'a mut Tx, text: &'static str) -> Query<'a> {
        tx.unscoped(Unscoped::Installation, text)
    }

    async fn insert(tx: &mut Tx, id: i64) -> Result<u64, Fault> {
        sql(tx, "INSERT INTO t (id) VALUES ($1) ON CONFLICT DO NOTHING").bind(&id).execute().await
    }

    async fn stored(other: &mut SqliteConnection) -> String {
        let ids = sqlx::query_scalar("SELECT COALESCE(group_concat(id), '') FROM t");
        ids.fetch_one(other).await.unwrap()
    }

    #[tokio::test]
    async fn only_what_is_committed_is_kept() {
        let (store, mut other, _folder) = store().await;
        let mut dropped = begin(&store).await;
        insert(&mut dropped, 1).await.unwrap();
        drop(dropped);
        let mut tx = begin(&store).await;
        assert_eq!(insert(&mut tx, 2).await.unwrap(), 1);
        assert_eq!(insert(&mut tx, 2).await.unwrap(), 0);
        assert_eq!(sql(&mut tx, "SELECT id FROM t").value("id").await.unwrap(), Some(2));
        assert_eq!(stored(&mut other).await, "");
        tx.commit().await.unwrap();
        assert_eq!(stored(&mut other).await, "2");
    }

    #[tokio::test]
    async fn abandoned_commit_does_not_spoil_the_next_transaction() {
        let (store, mut other, _folder) = store().await;
        drop(begin(&store).await.commit().now_or_never());
        let mut tx = begin(&store).await;
        insert(&mut tx, 4).await.unwrap();
        tx.commit().await.unwrap();
        assert_eq!(stored(&mut other).await, "4");
    }

    #[tokio::test]
    async fn transaction_is_durable_keeps_foreign_keys_and_locks_from_the_start() {
        let (store, mut other, _folder) = store().await;
        let mut tx = begin(&store).await;
        assert!(other.execute("BEGIN IMMEDIATE").await.is_err());
        assert_eq!(sql(&mut tx, "PRAGMA synchronous").value("synchronous").await.unwrap(), Some(2));
        let orphan = sql(&mut tx, "INSERT INTO t VALUES (1, 9)").execute().await.unwrap_err();
        assert!(orphan.is_temporary() && orphan.to_string().contains("(code: 787) FOREIGN KEY"));
    }

    #[tokio::test]
    async fn failed_commit_is_reported_and_frees_the_writer() {
        let (store, mut other, _folder) = store().await;
        let mut tx = begin(&store).await;
        sql(&mut tx, "PRAGMA defer_foreign_keys = ON").execute().await.unwrap();
        sql(&mut tx, "INSERT INTO t VALUES (1, 9)").execute().await.unwrap();
        assert!(tx.commit().await.unwrap_err().is_temporary());
        begin(&store).await.commit().await.unwrap();
        assert_eq!(stored(&mut other).await, "");
    }

    #[tokio::test]
    async fn writers_queue_behind_each_other_and_not_for_ever() {
        let (store, _other, _folder) = store().await;
        let first = begin(&store).await;
        let mut second = pin!(begin(&store));
        assert!(second.as_mut().now_or_never().is_none());
        first.commit().await.unwrap();
        let _second = second.await;
        tokio::time::pause();
        assert!(store.write(None).await.is_err_and(|fault| fault.is_temporary()));
    }

    #[tokio::test]
    async fn lock_of_another_process_is_waited_for() {
        let (store, mut other, _folder) = store().await;
        other.execute("BEGIN IMMEDIATE; INSERT INTO t (id) VALUES (1)").await.unwrap();
        let mut waiting = pin!(store.write(None));
        assert!(waiting.as_mut().now_or_never().is_none());
        other.execute("COMMIT").await.unwrap();
        let mut tx = waiting.await.unwrap();
        insert(&mut tx, 2).await.unwrap();
        tx.commit().await.unwrap();
        assert_eq!(stored(&mut other).await, "1,2");
    }

    #[tokio::test]
    async fn long_log_is_begun_anew_unless_someone_still_reads_it() {
        let (store, mut other, folder) = store().await;
        let Pools::Sqlite { writer, .. } = &store.pools else { panic!() };
        let length = || folder.path().join("test.db-wal").metadata().unwrap().len();
        other.execute("INSERT INTO t (id) VALUES (1); BEGIN; SELECT * FROM t").await.unwrap();
        writer.restart_log(0).await.unwrap();
        other.execute("COMMIT").await.unwrap();
        writer.restart_log(length()).await.unwrap();
        assert_ne!(length(), 0);
        writer.restart_log(0).await.unwrap();
        assert_eq!((length(), &*stored(&mut other).await), (0, "1"));
    }

    #[tokio::test]
    async fn closing_leaves_one_whole_file_and_takes_no_more_writes() {
        let (store, other, folder) = store().await;
        other.close().await.unwrap();
        let mut tx = begin(&store).await;
        insert(&mut tx, 1).await.unwrap();
        tx.commit().await.unwrap();
        store.close().await;
        assert!(store.write(None).await.is_err());
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        assert_eq!(stored(&mut other_process(&folder).await).await, "1");
    }
}
