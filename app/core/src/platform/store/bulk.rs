//! Statements about many rows at once.

use super::handle::Link;
use super::{Arg, Db, Param, Query, Row, Tx};
use crate::Fault;
use crate::platform::clock::Timestamp;

const VALUES_PER_INSERT: usize = 2000;
const VALUES_PER_LOOKUP: usize = 100;
pub(crate) const DELETED_AT_ONCE: u64 = 1000;

/// One row for [`Tx::insert_all`].
macro_rules! row {
    ($($value:expr),* $(,)?) => { vec![$($crate::platform::store::Param::arg(Some(&$value))),*] };
}
pub(crate) use row;

impl Db {
    /// A query within the tenant, in which `{list}` stands for the values.
    pub async fn among<P: Param>(
        &mut self,
        sql: &'static str,
        values: &[P],
    ) -> Result<Vec<Row>, Fault> {
        let list: Vec<String> =
            (0..VALUES_PER_LOOKUP).map(|index| format!("${}", index + 2)).collect();
        let sql = sql.replace("{list}", &list.join(", "));
        let tenant = self.tenant;
        let mut rows = Vec::new();
        for chunk in values.chunks(VALUES_PER_LOOKUP) {
            // Filled up with repeats, so that there is only one statement to prepare.
            let filled = chunk.iter().cycle().take(VALUES_PER_LOOKUP);
            let query = Query::new(&mut self.link, sql.clone().into()).bind(&tenant);
            rows.extend(filled.fold(query, Query::bind).all().await?);
        }
        Ok(rows)
    }
}

impl Tx {
    /// `into` is a table and its columns, and must not come from outside.
    pub async fn insert_all(&mut self, into: &str, rows: Vec<Vec<Arg>>) -> Result<(), Fault> {
        let width = rows.first().map_or(1, Vec::len);
        let is_postgres = self.is_postgres();
        let mut rows = rows.into_iter().peekable();
        while rows.peek().is_some() {
            let args: Vec<Arg> =
                rows.by_ref().take(VALUES_PER_INSERT.div_ceil(width)).flatten().collect();
            // SQLite takes quadratic time over numbered parameters.
            let place =
                |index: usize| if is_postgres { format!("${}", index + 1) } else { "?".to_owned() };
            let places: Vec<String> = (0..args.len()).map(place).collect();
            let tuples: Vec<String> = places.chunks(width).map(|tuple| tuple.join(", ")).collect();
            let sql = format!("INSERT INTO {into} VALUES ({})", tuples.join("), ("));
            Query::new(&mut self.link, sql.into()).bind_all(args).execute().await?;
        }
        Ok(())
    }

    /// Deletes a bounded number of the rows that `condition` holds for, with `time` as its `$1`.
    /// Rows that another transaction holds are left for next time.
    pub async fn delete_some(
        &mut self,
        table: &'static str,
        condition: &'static str,
        time: Timestamp,
    ) -> Result<u64, Fault> {
        let found = format!("FROM {table} WHERE {condition} LIMIT {DELETED_AT_ONCE}");
        let sql = match self.link {
            Link::PostgresTx(_) => format!(
                "DELETE FROM {table} WHERE ctid = ANY(ARRAY(SELECT ctid {found} FOR UPDATE SKIP LOCKED))"
            ),
            _ => format!("DELETE FROM {table} WHERE rowid IN (SELECT rowid {found})"),
        };
        Query::new(&mut self.link, sql.into()).bind(&time).execute().await
    }
}
