//! Reads by key from SQLite, on the caller's own thread.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rusqlite::{Connection, OpenFlags};

use super::Arg;
use super::direct::{self, DirectRow};

pub(super) struct Lookups {
    path: PathBuf,
    /// At most one for each thread of the runtime. `None` once the store is closed.
    idle: Mutex<Option<Vec<Connection>>>,
}

impl Lookups {
    pub fn new(path: &Path) -> Self {
        Self { path: path.to_owned(), idle: Mutex::new(Some(Vec::new())) }
    }

    fn idle(&self) -> MutexGuard<'_, Option<Vec<Connection>>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` after any trouble. The pool can then wait for a lock, or say what is wrong.
    pub fn read(&self, sql: &str, args: &[Arg]) -> Option<Vec<DirectRow>> {
        let spare = self.idle().as_mut()?.pop();
        let open = || direct::open(&self.path, OpenFlags::SQLITE_OPEN_READ_ONLY);
        let connection = spare.map_or_else(open, Ok).ok()?;
        let rows = direct::run(&connection, sql, args).ok()?;
        self.idle().as_mut()?.push(connection);
        Some(rows)
    }

    pub fn close(&self) {
        self.idle().take();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_go_by_their_number_and_each_read_sees_the_latest_write() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("test.db");
        let writer = Connection::open(&path).unwrap();
        let write = |sql| writer.execute_batch(sql).unwrap();
        write(
            "PRAGMA journal_mode = WAL; CREATE TABLE t (a, b, c); INSERT INTO t VALUES ('x', 2, 0)",
        );

        let lookups = Lookups::new(&path);
        let args = [Arg::Text(Some("x".to_owned())), Arg::Integer(Some(2))];
        let read = || lookups.read("SELECT * FROM t WHERE b = $2 AND a = $1", &args);
        assert_eq!(read().unwrap()[0].get("c"), Some(false));
        write("UPDATE t SET c = 1");
        assert_eq!(read().unwrap()[0].get("c"), Some(true));

        assert!(lookups.read("DELETE FROM t", &[]).is_none());
        assert!(lookups.read("SELECT $3", &args).is_none());
        assert_eq!(read().unwrap().len(), 1);
        lookups.close();
        assert!(read().is_none());
    }
}
