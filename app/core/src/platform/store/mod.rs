//! SQLite and PostgreSQL behind one handle, so that each query is written once.

mod bulk;
mod direct;
mod handle;
mod health;
mod lookup;
mod migrate;
mod postgres;
mod query;
mod retired;
mod schema;
mod search_index;
mod signals;
mod values;
mod writer;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, SqlitePool};
use tokio::sync::Semaphore;

pub(crate) use self::bulk::row;
use self::handle::Link;
pub(crate) use self::handle::{Db, Tx, Unscoped};
use self::lookup::Lookups;
pub use self::migrate::{MigrationError, latest_schema};
pub(crate) use self::query::{Query, Row};
#[cfg(test)]
pub(crate) use self::schema::migrated_tables;
pub(crate) use self::schema::{Kind, Table};
pub(crate) use self::search_index::MAX_ACCOUNT_NUMBER;
pub(crate) use self::signals::Signals;
pub(crate) use self::values::{Arg, Column, Json, Param, Words, like_literal, stored_as_text};
use self::writer::Writer;
use crate::platform::ids::TenantId;
use crate::{Fault, Secret};

const WAIT_FOR_CONNECTION: Duration = Duration::from_secs(10);
const WAIT_FOR_BULK_TURN: Duration = Duration::from_secs(30);
const SQLITE_READERS: u32 = 4;
/// A node that freezes inside a transaction then holds up the others for seconds, not for ever.
const BEGIN: &str =
    "BEGIN; SET LOCAL lock_timeout = '5s'; SET LOCAL idle_in_transaction_session_timeout = '10s'";

#[derive(Clone, Debug)]
pub enum Location {
    Sqlite(PathBuf),
    /// A URL, which may hold a password.
    Postgres(Secret),
}

#[derive(Clone)]
pub struct Store {
    pools: Pools,
    doubt: Arc<health::Doubt>,
    bulk_turns: Arc<Semaphore>,
    pub(crate) signals: Arc<Signals>,
}

#[derive(Clone)]
enum Pools {
    Sqlite { readers: SqlitePool, writer: Writer, lookups: Arc<Lookups> },
    Postgres(postgres::Pool),
}

impl Store {
    fn on(pools: Pools, bulk_turns: usize) -> Self {
        let bulk_turns = Arc::new(Semaphore::new(bulk_turns.max(1)));
        Self { pools, doubt: Arc::default(), bulk_turns, signals: Arc::default() }
    }

    /// `connections` is the size of the pool for PostgreSQL.
    pub async fn connect(location: &Location, connections: usize) -> Result<Self, Fault> {
        Ok(match location {
            Location::Sqlite(path) => Self::on(connect_sqlite(path).await?, 1),
            Location::Postgres(url) => {
                let pool = postgres::Pool::connect(url, connections).await?;
                Self::on(Pools::Postgres(pool), connections / 4)
            }
        })
    }

    /// For another system's database. Connecting as usual would switch an SQLite file to WAL.
    pub(crate) async fn connect_to_read(location: &Location) -> Result<Self, Fault> {
        let Location::Sqlite(path) = location else { return Self::connect(location, 4).await };
        let options =
            SqliteConnectOptions::new().filename(path).read_only(true).disable_statement_logging();
        let readers = SqlitePoolOptions::new().max_connections(1).connect_with(options).await?;
        let lookups = Arc::new(Lookups::new(path));
        Ok(Self::on(Pools::Sqlite { writer: Writer::new(readers.clone()), readers, lookups }, 1))
    }

    /// Reads the whole database as of one moment, and holds up no writer.
    pub(crate) async fn snapshot(&self) -> Result<Tx, Fault> {
        let link = match &self.pools {
            Pools::Sqlite { readers, .. } => Link::SqliteTx(readers.begin().await?, None),
            Pools::Postgres(pool) => Link::PostgresTx(
                pool.begin("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY").await?,
            ),
        };
        let mut tx = Tx::new(Db { link, tenant: None }, &self.signals);
        tx.lift_time_limits().await.map(|()| tx)
    }

    pub(crate) fn read(&self, tenant: Option<TenantId>) -> Db {
        let link = match &self.pools {
            Pools::Sqlite { readers, lookups, .. } => {
                Link::Sqlite(readers.clone(), lookups.clone())
            }
            Pools::Postgres(pool) => Link::Postgres(pool.clone()),
        };
        Db { link, tenant }
    }

    pub(crate) async fn write(&self, tenant: Option<TenantId>) -> Result<Tx, Fault> {
        let link = match self.pools.clone() {
            Pools::Sqlite { writer, .. } => writer.begin().await?,
            Pools::Postgres(pool) => Link::PostgresTx(pool.begin(BEGIN).await?),
        };
        Ok(Tx::new(Db { link, tenant }, &self.signals))
    }

    /// For work that comes in floods. It waits for its turn here, where it holds no connection and
    /// is ahead of no sign-in.
    pub(crate) async fn write_in_bulk(&self, tenant: Option<TenantId>) -> Result<Tx, Fault> {
        let waiting = self.bulk_turns.clone().acquire_owned();
        let turn = tokio::time::timeout(WAIT_FOR_BULK_TURN, waiting).await.ok();
        let turn = turn.and_then(Result::ok).ok_or(sqlx::Error::PoolTimedOut)?;
        Ok(self.write(tenant).await?.holding(turn))
    }

    pub(crate) fn close_idle_connections(&self) {
        if let Pools::Postgres(pool) = &self.pools {
            pool.close_idle();
        }
    }

    /// `None` until Postern has run on it, and so tied a secret key to it.
    pub async fn schema_version(&self) -> Result<Option<i64>, Fault> {
        let Pools::Sqlite { readers, lookups, .. } = &self.pools else {
            return self.read(None).schema_version().await;
        };
        // Not in the pool: a connection that has read the schema before a migration would prepare
        // its next `SELECT *` with the old columns.
        let own = SqlitePool::connect_lazy_with((*readers.connect_options()).clone());
        let version = Db { link: Link::Sqlite(own.clone(), lookups.clone()), tenant: None }
            .schema_version()
            .await;
        own.close().await;
        version
    }

    /// The first damage that SQLite finds in its file. PostgreSQL looks after its own.
    pub async fn damage(&self) -> Result<Option<String>, Fault> {
        let Pools::Sqlite { .. } = self.pools else { return Ok(None) };
        let said: Option<String> = self
            .read(None)
            .unscoped(Unscoped::Installation, "PRAGMA quick_check(1)")
            .value("quick_check")
            .await?;
        Ok(said.filter(|said| said != "ok"))
    }

    /// For a process that does nothing but write many rows. With random ids, SQLite would otherwise
    /// write the same pages of an index again and again.
    pub async fn prepare_for_bulk_writes(&self) -> Result<(), Fault> {
        let Pools::Sqlite { writer, .. } = &self.pools else { return Ok(()) };
        writer.set("PRAGMA cache_size = -49152; PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = 50000").await
    }

    /// Call it between the batches of such a process, or its log can fill the disk.
    pub(crate) async fn keep_log_short(&self) -> Result<(), Fault> {
        let Pools::Sqlite { writer, .. } = &self.pools else { return Ok(()) };
        writer.restart_log(200 << 20).await
    }

    pub async fn close(&self) {
        match &self.pools {
            Pools::Sqlite { readers, writer, lookups } => {
                lookups.close();
                readers.close().await;
                writer.close().await;
            }
            Pools::Postgres(pool) => pool.close().await,
        }
    }
}

async fn connect_sqlite(path: &Path) -> Result<Pools, Fault> {
    let options = SqliteConnectOptions::new()
        .filename(path)
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(WAIT_FOR_CONNECTION)
        .disable_statement_logging();
    let pool = |size| {
        SqlitePoolOptions::new()
            .max_connections(size)
            .acquire_timeout(WAIT_FOR_CONNECTION)
            .test_before_acquire(false)
    };
    let writing = options.clone().journal_mode(SqliteJournalMode::Wal);
    // Switching a new file to WAL ignores the busy timeout, so of two processes that start
    // together one can be turned away.
    let mut tries_left = 100;
    let writer = loop {
        match pool(1).connect_with(writing.clone()).await {
            Err(sqlx::Error::Database(error)) if is_busy(&*error) && tries_left > 0 => {
                tries_left -= 1;
                tokio::time::sleep(Duration::from_millis(50)).await;
            }
            outcome => break outcome?,
        }
    };
    let readers = pool(SQLITE_READERS).connect_lazy_with(options.read_only(true));
    Ok(Pools::Sqlite {
        readers,
        writer: Writer::new(writer),
        lookups: Arc::new(Lookups::new(path)),
    })
}

fn is_busy(error: &dyn sqlx::error::DatabaseError) -> bool {
    const SQLITE_BUSY: u32 = 5;
    let extended_code = error.code().and_then(|code| code.parse::<u32>().ok());
    extended_code.is_some_and(|code| code & 0xff == SQLITE_BUSY)
}
