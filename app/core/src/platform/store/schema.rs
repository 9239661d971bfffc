//! What a database holds, as the engine itself tells it.

use serde::{Deserialize, Serialize};

use super::{Db, Row, Unscoped};
use crate::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Text,
    Integer,
    Boolean,
    Bytes,
}

fn texts(rows: Vec<Row>) -> Result<Vec<String>, Fault> {
    rows.iter().map(|row| row.get("name")).collect()
}

impl Db {
    pub async fn tables(&mut self) -> Result<Vec<String>, Fault> {
        let sql = match self.is_postgres() {
            true => {
                "SELECT CAST(tablename AS TEXT) AS name FROM pg_tables WHERE schemaname = current_schema()"
            }
            false => "SELECT name FROM sqlite_master WHERE type = 'table'",
        };
        texts(self.unscoped(Unscoped::Installation, sql).all().await?)
    }

    /// None, if there is no such table. A type that is not one of our four counts as text.
    pub async fn columns(&mut self, table: &str) -> Result<Vec<(String, Kind)>, Fault> {
        let sql = match self.is_postgres() {
            true => {
                "SELECT CAST(attname AS TEXT) AS name, format_type(atttypid, NULL) AS type FROM pg_attribute
                 WHERE attrelid = to_regclass(quote_ident($1)) AND attnum > 0 AND NOT attisdropped ORDER BY attnum"
            }
            false => "SELECT name, LOWER(type) AS type FROM pragma_table_info($1)",
        };
        let column = |row: &Row| {
            let kind = match row.get::<String>("type")?.as_str() {
                "bigint" => Kind::Integer,
                "boolean" => Kind::Boolean,
                "bytea" => Kind::Bytes,
                _ => Kind::Text,
            };
            Ok((row.get("name")?, kind))
        };
        self.unscoped(Unscoped::Installation, sql)
            .bind(table)
            .all()
            .await?
            .iter()
            .map(column)
            .collect()
    }

    /// `None` if Postern has never run on it.
    pub async fn schema_version(&mut self) -> Result<Option<i64>, Fault> {
        if self.columns("installation").await?.is_empty() {
            return Ok(None);
        }
        self.unscoped(
            Unscoped::Installation,
            "SELECT MAX(version) AS version FROM _sqlx_migrations",
        )
        .value("version")
        .await
    }
}

/// The names of each table's columns, after all migrations.
#[cfg(test)]
pub(crate) async fn migrated_tables() -> std::collections::BTreeMap<String, Vec<String>> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.db");
    std::fs::File::create(&path).unwrap();
    let store = super::Store::connect(&super::Location::Sqlite(path)).await.unwrap();
    let mut tx = store.write(None).await.unwrap();
    tx.migrate().await.unwrap();
    let mut tables = std::collections::BTreeMap::new();
    for name in tx.tables().await.unwrap() {
        let columns = tx.columns(&name).await.unwrap();
        tables.insert(name, columns.into_iter().map(|(column, _)| column).collect());
    }
    tables
}
