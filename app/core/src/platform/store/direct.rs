//! Runs a statement on SQLite on the caller's own thread.
//!
//! sqlx gives each connection a thread, and the trip there and back costs several times what a
//! statement by key does.

use std::path::Path;
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::types::{FromSql, Value};
use rusqlite::{Connection, Error, OpenFlags, ToSql};

use super::Arg;

const KEPT_STATEMENTS: usize = 32;

pub struct DirectRow(Vec<(String, Value)>);

/// The connection never waits for a lock, since that would hold up a thread of the runtime.
pub(super) fn open(path: &Path, access: OpenFlags) -> Result<Connection, Error> {
    let connection = Connection::open_with_flags(path, access | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    connection.busy_timeout(Duration::ZERO)?;
    connection.set_prepared_statement_cache_capacity(KEPT_STATEMENTS);
    // Without this, SQLite plans a statement anew whenever its values change.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    Ok(connection)
}

pub(super) fn run(
    connection: &Connection,
    sql: &str,
    args: &[Arg],
) -> Result<Vec<DirectRow>, Error> {
    let mut statement = connection.prepare_cached(sql)?;
    // To SQLite `$2` is a name, and its place is where it first appears.
    for place in 1..=statement.parameter_count() {
        let number = statement.parameter_name(place).and_then(|it| it.get(1..)?.parse().ok());
        let arg = number.and_then(|number: usize| args.get(number.checked_sub(1)?));
        let missing = Error::InvalidParameterCount(args.len(), number.unwrap_or(place));
        let value: &dyn ToSql = match arg.ok_or(missing)? {
            Arg::Text(value) => value,
            Arg::Integer(value) => value,
            Arg::Boolean(value) => value,
            Arg::Bytes(value) => value,
        };
        statement.raw_bind_parameter(place, value)?;
    }
    statement.raw_query().mapped(copy).collect()
}

fn copy(row: &rusqlite::Row<'_>) -> Result<DirectRow, Error> {
    let statement = row.as_ref();
    let mut columns = Vec::with_capacity(statement.column_count());
    for index in 0..statement.column_count() {
        columns.push((statement.column_name(index)?.to_owned(), row.get(index)?));
    }
    Ok(DirectRow(columns))
}

impl DirectRow {
    pub(super) fn get<T: FromSql>(&self, column: &str) -> Option<T> {
        let (_, value) = self.0.iter().find(|(name, _)| name == column)?;
        T::column_result(value.into()).ok()
    }
}
