//! SQLite's one writer at a time. Queueing for it here is fairer than its busy handler.

use std::sync::Arc;

use rusqlite::{Connection, Error, OpenFlags};
use sqlx::SqlitePool;
use tokio::sync::{Mutex, OwnedMutexGuard};

use super::direct::{self, DirectRow};
use super::handle::Link;
use super::{Arg, WAIT_FOR_CONNECTION};
use crate::Fault;

/// The right to write, with the connection for [`Direct`] transactions once there has been one.
pub(super) type Turn = OwnedMutexGuard<Option<Connection>>;

#[derive(Clone)]
pub(super) struct Writer {
    pool: SqlitePool,
    turns: Arc<Mutex<Option<Connection>>>,
}

/// A transaction whose statements run on the caller's thread. Dropping it rolls it back.
pub(super) struct Direct(Turn);

impl Writer {
    pub fn new(pool: SqlitePool) -> Self {
        Self { pool, turns: Arc::default() }
    }

    pub async fn begin(self) -> Result<Link, Fault> {
        let turn = self.turn().await?;
        self.begin_in_pool(turn).await
    }

    /// After any trouble the pool takes over, which can wait for a lock or say what is wrong.
    pub async fn begin_directly(self) -> Result<Link, Fault> {
        let mut turn = self.turn().await?;
        if !self.pool.is_closed() && self.try_to_begin(&mut turn).is_ok() {
            return Ok(Link::SqliteDirectTx(Direct(turn)));
        }
        self.begin_in_pool(turn).await
    }

    async fn turn(&self) -> Result<Turn, Fault> {
        let turn = tokio::time::timeout(WAIT_FOR_CONNECTION, self.turns.clone().lock_owned());
        Ok(turn.await.map_err(|_| sqlx::Error::PoolTimedOut)?)
    }

    async fn begin_in_pool(self, turn: Turn) -> Result<Link, Fault> {
        super::begin_apart(async move {
            Ok(Link::SqliteTx(self.pool.begin_with("BEGIN IMMEDIATE").await?, Some(turn)))
        })
        .await
    }

    fn try_to_begin(&self, turn: &mut Turn) -> Result<(), Error> {
        let connection = turn.take().map_or_else(|| self.open(), Ok)?;
        direct::run(turn.insert(connection), "BEGIN IMMEDIATE", &[]).map(drop)
    }

    fn open(&self) -> Result<Connection, Error> {
        let connection = direct::open(
            self.pool.connect_options().get_filename(),
            OpenFlags::SQLITE_OPEN_READ_WRITE,
        )?;
        connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON")?;
        Ok(connection)
    }

    pub async fn close(&self) {
        self.pool.close().await;
        self.turns.lock().await.take();
    }
}

impl Direct {
    /// After some errors SQLite rolls back by itself. What followed would be committed on its own.
    fn open_connection(&self) -> Result<&Connection, Fault> {
        let open = self.0.as_ref().filter(|connection| !connection.is_autocommit());
        open.ok_or_else(|| Fault::Internal("a transaction went on after it ended".to_owned()))
    }

    pub fn all(&self, sql: &str, args: &[Arg]) -> Result<Vec<DirectRow>, Fault> {
        direct::run(self.open_connection()?, sql, args).map_err(direct::fault)
    }

    /// The number of rows changed.
    pub fn execute(&self, sql: &str, args: &[Arg]) -> Result<u64, Fault> {
        self.all(sql, args)?;
        Ok(self.open_connection()?.changes())
    }

    /// On another thread, since it waits for the disk.
    pub async fn commit(self) -> Result<(), Fault> {
        let committing = tokio::task::spawn_blocking(move || self.all("COMMIT", &[]).map(drop));
        committing.await.map_err(Fault::while_trying("commit a transaction"))?
    }
}

impl Drop for Direct {
    fn drop(&mut self) {
        // Closing a connection also rolls back.
        self.0.take_if(|it| !it.is_autocommit() && it.execute_batch("ROLLBACK").is_err());
    }
}

#[cfg(test)]
mod tests {
    use crate::store::Unscoped;
    use std::pin::pin;

    use futures_util::FutureExt;
    use tempfile::TempDir;

    use super::*;
    use crate::store::{Location, Store, Tx};

    const TABLE: &str = "CREATE TABLE t (id BIGINT PRIMARY KEY, parent BIGINT REFERENCES t)";

    /// With a connection that stands for another process.
    async fn store() -> (Store, Connection, TempDir) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("test.db");
        let other = Connection::open(&path).unwrap();
        other.execute_batch(TABLE).unwrap();
        (Store::connect(&Location::Sqlite(path)).await.unwrap(), other, folder)
    }

    async fn begin(store: &Store) -> Tx {
        let tx = store.write_by_key(None).await.unwrap();
        assert!(matches!(tx.link, Link::SqliteDirectTx(_)));
        tx
    }

    async fn insert(tx: &mut Tx, id: i64) -> Result<u64, Fault> {
        tx.unscoped(Unscoped::Installation, "INSERT INTO t (id) VALUES ($1) ON CONFLICT DO NOTHING")
            .bind(&id)
            .execute()
            .await
    }

    fn stored(other: &Connection) -> String {
        let ids = "SELECT COALESCE(group_concat(id), '') FROM t";
        other.query_row(ids, [], |row| row.get(0)).unwrap()
    }

    #[tokio::test]
    async fn only_what_is_committed_is_kept() {
        let (store, other, _folder) = store().await;
        let mut dropped = begin(&store).await;
        insert(&mut dropped, 1).await.unwrap();
        drop(dropped);
        let mut tx = begin(&store).await;
        assert_eq!(insert(&mut tx, 2).await.unwrap(), 1);
        assert_eq!(insert(&mut tx, 2).await.unwrap(), 0);
        assert_eq!(
            tx.unscoped(Unscoped::Installation, "SELECT id FROM t").value("id").await.unwrap(),
            Some(2)
        );
        assert_eq!(stored(&other), "");
        tx.commit().await.unwrap();
        assert_eq!(stored(&other), "2");
    }

    #[tokio::test]
    async fn abandoned_transaction_of_either_kind_does_not_spoil_the_next() {
        let (store, other, _folder) = store().await;
        let mut dropped = store.write(None).await.unwrap();
        insert(&mut dropped, 1).await.unwrap();
        drop(dropped);
        let mut tx = store.write_by_key(None).await.unwrap();
        insert(&mut tx, 2).await.unwrap();
        tx.commit().await.unwrap();

        let mut tx = begin(&store).await;
        insert(&mut tx, 3).await.unwrap();
        drop(tx.commit().now_or_never());
        let mut tx = begin(&store).await;
        insert(&mut tx, 4).await.unwrap();
        tx.commit().await.unwrap();
        assert_eq!(stored(&other), "2,3,4");
    }

    #[tokio::test]
    async fn both_kinds_are_durable_keep_foreign_keys_and_lock_from_the_start() {
        let (store, other, _folder) = store().await;
        other.busy_timeout(std::time::Duration::ZERO).unwrap();
        for is_direct in [true, false] {
            let mut tx =
                if is_direct { begin(&store).await } else { store.write(None).await.unwrap() };
            assert!(other.execute_batch("BEGIN IMMEDIATE").is_err());
            let level = tx
                .unscoped(Unscoped::Installation, "PRAGMA synchronous")
                .value("synchronous")
                .await
                .unwrap();
            assert_eq!(level, Some(2));
            let orphan = tx
                .unscoped(Unscoped::Installation, "INSERT INTO t VALUES (1, 9)")
                .execute()
                .await
                .unwrap_err();
            assert!(
                orphan.is_temporary() && orphan.to_string().contains("(code: 787) FOREIGN KEY")
            );
        }
    }

    #[tokio::test]
    async fn nothing_is_written_after_sqlite_has_rolled_back_by_itself() {
        let (store, other, _folder) = store().await;
        let mut tx = begin(&store).await;
        insert(&mut tx, 1).await.unwrap();
        tx.unscoped(Unscoped::Installation, "INSERT OR ROLLBACK INTO t (id) VALUES (1)")
            .execute()
            .await
            .unwrap_err();
        insert(&mut tx, 2).await.unwrap_err();
        tx.commit().await.unwrap_err();
        assert_eq!(stored(&other), "");
    }

    #[tokio::test]
    async fn failed_commit_is_reported_and_frees_the_writer() {
        let (store, other, _folder) = store().await;
        let mut tx = begin(&store).await;
        tx.unscoped(Unscoped::Installation, "PRAGMA defer_foreign_keys = ON")
            .execute()
            .await
            .unwrap();
        tx.unscoped(Unscoped::Installation, "INSERT INTO t VALUES (1, 9)").execute().await.unwrap();
        assert!(tx.commit().await.unwrap_err().is_temporary());
        begin(&store).await.commit().await.unwrap();
        assert_eq!(stored(&other), "");
    }

    #[tokio::test]
    async fn writers_queue_behind_each_other_and_not_for_ever() {
        let (store, _other, _folder) = store().await;
        let first = store.write(None).await.unwrap();
        let mut second = pin!(begin(&store));
        assert!(second.as_mut().now_or_never().is_none());
        first.commit().await.unwrap();
        let _second = second.await;
        tokio::time::pause();
        assert!(store.write(None).await.is_err_and(|fault| fault.is_temporary()));
    }

    #[tokio::test]
    async fn lock_of_another_process_is_left_to_the_pool_to_wait_for() {
        let (store, other, _folder) = store().await;
        let patience = begin(&store)
            .await
            .unscoped(Unscoped::Installation, "PRAGMA busy_timeout")
            .value("timeout")
            .await;
        assert_eq!(patience.unwrap(), Some(0));
        other.execute_batch("BEGIN IMMEDIATE; INSERT INTO t (id) VALUES (1)").unwrap();
        let mut waiting = pin!(store.write_by_key(None));
        assert!(waiting.as_mut().now_or_never().is_none());
        other.execute_batch("COMMIT").unwrap();
        let mut tx = waiting.await.unwrap();
        assert!(matches!(tx.link, Link::SqliteTx(..)));
        insert(&mut tx, 2).await.unwrap();
        tx.commit().await.unwrap();
        assert_eq!(stored(&other), "1,2");
    }

    #[tokio::test]
    async fn closing_leaves_one_whole_file_and_takes_no_more_writes() {
        let (store, other, folder) = store().await;
        drop(other);
        let mut tx = begin(&store).await;
        insert(&mut tx, 1).await.unwrap();
        tx.commit().await.unwrap();
        store.close().await;
        assert!(store.write_by_key(None).await.is_err());
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        assert_eq!(stored(&Connection::open(folder.path().join("test.db")).unwrap()), "1");
    }
}
