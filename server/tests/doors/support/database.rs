//! A fresh database, and a view into it that does not go through Postern.

use std::sync::Arc;

use sqlx::{AssertSqlSafe, Connection, PgConnection, Row, SqliteConnection};
use tempfile::TempDir;

pub struct Database {
    pub url: String,
    pub folder: TempDir,
}

macro_rules! rows_as_text {
    ($connection:ty, $url:expr, $sql:expr, $cell:ty, $show:expr) => {{
        let mut connection = <$connection>::connect($url).await.unwrap();
        let rows = sqlx::raw_sql(AssertSqlSafe($sql)).fetch_all(&mut connection).await.unwrap();
        connection.close().await.unwrap();
        let cell =
            |row: &_, index| Row::try_get_unchecked::<Option<$cell>, usize>(row, index).unwrap();
        rows.iter()
            .map(|row| {
                (0..row.len()).map(|index| $show(cell(row, index).unwrap_or_default())).collect()
            })
            .collect()
    }};
}

impl Database {
    pub fn sqlite() -> Arc<Self> {
        let folder = TempDir::new().unwrap();
        Arc::new(Self { url: format!("sqlite://{}/postern.db", folder.path().display()), folder })
    }

    pub async fn create() -> Arc<Self> {
        let Ok(server) = std::env::var("TEST_POSTGRES_URL") else { return Self::sqlite() };
        let folder = TempDir::new().unwrap();
        let name =
            format!("test{}", folder.path().file_name().unwrap().display()).replace('.', "_");
        let mut database = Self { url: format!("{server}/postgres"), folder };
        database.rows(&format!(r#"CREATE DATABASE "{name}""#)).await;
        database.url = format!("{server}/{name}");
        Arc::new(database)
    }

    pub fn is_postgres(&self) -> bool {
        self.url.starts_with("postgres")
    }

    pub async fn rows(&self, sql: &str) -> Vec<Vec<String>> {
        if self.is_postgres() {
            rows_as_text!(PgConnection, &self.url, sql, String, |text| text)
        } else {
            let show = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).into_owned();
            rows_as_text!(SqliteConnection, &self.url, sql, Vec<u8>, show)
        }
    }

    pub async fn column(&self, sql: &str) -> Vec<String> {
        self.rows(sql).await.into_iter().map(|mut row| row.remove(0)).collect()
    }

    pub async fn count(&self, table: &str) -> usize {
        self.rows(&format!("SELECT 1 FROM {table}")).await.len()
    }

    pub async fn tables_with(&self, column: &str) -> Vec<String> {
        let sql = match self.is_postgres() {
            true => {
                "SELECT table_name::text FROM information_schema.columns WHERE table_schema = 'public' AND column_name"
            }
            false => {
                "SELECT t.name FROM sqlite_master t, pragma_table_info(t.name) c WHERE t.type = 'table' AND c.name"
            }
        };
        let mut tables = self.column(&format!("{sql} = '{column}'")).await;
        tables.sort();
        tables
    }

    /// Every row of every table, each on one line. PostgreSQL's bytes are in hexadecimal.
    pub async fn dump(&self) -> String {
        let tables = match self.is_postgres() {
            true => "SELECT tablename::text FROM pg_tables WHERE schemaname = 'public'",
            false => {
                "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'account_search%'"
            }
        };
        let mut lines = Vec::new();
        for table in self.column(tables).await {
            let rows = self.rows(&format!("SELECT * FROM {table}")).await;
            let rows = rows.iter().map(|row| row.join(" | ").replace('\n', " "));
            lines.extend(rows.map(|row| format!("{table}: {row}")));
            lines.push(table);
        }
        lines.sort();
        lines.join("\n")
    }
}
