//! Seals every stored secret with the present data key, in short transactions.

use crate::access::keys::rotation;
use crate::directory::factors::totp;
use crate::directory::providers;
use crate::management::{certificates, webhooks};
use crate::platform::store::{Kind, Query, Row, Unscoped};
use crate::platform::tenant::MailServer;
use crate::platform::vault::{Resealed, SealedColumn};
use crate::platform::{form_results, outbox};
use crate::protocols::{acme, federation, oauth, pending};
use crate::{Core, Fault};

const ROWS_AT_ONCE: usize = 200;

const COLUMNS: [SealedColumn; 12] = [
    rotation::SEALED,
    oauth::idp::certificates::SEALED,
    certificates::SEALED,
    acme::SEALED,
    providers::SEALED,
    webhooks::SEALED,
    MailServer::SEALED,
    totp::SEALED,
    federation::tokens::SEALED,
    outbox::SEALED,
    pending::SEALED,
    form_results::SEALED,
];

/// Counts what it reseals in the row of `key_id`. Gives the number of values that no key opens.
pub(super) async fn all(core: &Core, key_id: &str) -> Result<i64, Fault> {
    let mut unreadable = 0;
    for column in &COLUMNS {
        let mut primary_key = core.store.read(None).columns(column.table).await?;
        primary_key.retain(|(name, _)| column.primary_key.contains(&name.as_str()));
        primary_key.sort_by_key(|(name, _)| column.primary_key.iter().position(|it| it == name));
        let walk = Walk { core, key_id, column, primary_key };
        let mut rows = walk.rows_after(None).await?;
        while let Some(last) = rows.last() {
            unreadable += walk.reseal(&rows).await?;
            rows = walk.rows_after(Some(last)).await?;
        }
    }
    Ok(unreadable)
}

/// Through one column, in the order of its table's primary key.
struct Walk<'a> {
    core: &'a Core,
    key_id: &'a str,
    column: &'a SealedColumn,
    primary_key: Vec<(String, Kind)>,
}

impl Walk<'_> {
    /// Compares the primary key with the query's first parameters.
    fn key_is(&self, operator: &str) -> String {
        let places: Vec<_> = (1..=self.primary_key.len()).map(|at| format!("${at}")).collect();
        format!("({}) {operator} ({})", self.column.primary_key.join(", "), places.join(", "))
    }

    fn bind_key<'q>(&self, query: Query<'q>, row: &Row) -> Result<Query<'q>, Fault> {
        self.primary_key.iter().try_fold(query, |query, (name, kind)| {
            Ok(match kind {
                Kind::Text => query.bind(&row.get::<String>(name)?),
                Kind::Integer => query.bind(&row.get::<i64>(name)?),
                Kind::Boolean => query.bind(&row.get::<bool>(name)?),
                Kind::Bytes => query.bind(&row.get::<Vec<u8>>(name)?),
            })
        })
    }

    async fn rows_after(&self, last: Option<&Row>) -> Result<Vec<Row>, Fault> {
        let SealedColumn { table, primary_key, .. } = self.column;
        let condition = last.map_or("TRUE".to_owned(), |_| self.key_is(">"));
        let order = primary_key.join(", ");
        let sql = format!(
            "SELECT * FROM {table} WHERE {condition} ORDER BY {order} LIMIT {ROWS_AT_ONCE}"
        );
        let mut db = self.core.store.read(None);
        let query = db.unscoped(Unscoped::Upkeep, sql);
        match last {
            Some(last) => self.bind_key(query, last)?.all().await,
            None => query.all().await,
        }
    }

    async fn reseal(&self, rows: &[Row]) -> Result<i64, Fault> {
        let SealedColumn { table, column, place, .. } = self.column;
        let (mut changes, mut unreadable) = (Vec::new(), 0);
        for row in rows {
            let Some(old) = row.get::<Option<Vec<u8>>>(column)? else { continue };
            let place = place(row)?;
            match self.core.vault.reseal(&place, &old)? {
                Resealed::Anew(new) => changes.push((row, old, new)),
                Resealed::Already => {}
                Resealed::Unreadable => {
                    tracing::error!(place, "a stored secret is damaged, and cannot be resealed");
                    unreadable += 1;
                }
            }
        }
        if changes.is_empty() {
            return Ok(unreadable);
        }
        let (old_at, new_at) = (self.primary_key.len() + 1, self.primary_key.len() + 2);
        // A value that has changed since it was read is newer, and sealed with the new key.
        let sql = format!(
            "UPDATE {table} SET {column} = ${new_at} WHERE {} AND {column} = ${old_at}",
            self.key_is("=")
        );
        let mut tx = self.core.store.write_in_bulk(None).await?;
        let mut count = 0;
        for (row, old, new) in changes {
            let query = self.bind_key(tx.unscoped(Unscoped::Upkeep, sql.clone()), row)?;
            count += query.bind(&old).bind(&new).execute().await?.cast_signed();
        }
        let sql = "UPDATE data_keys SET resealed = resealed + $2 WHERE id = $1";
        tx.unscoped(Unscoped::Installation, sql).bind(self.key_id).bind(&count).execute().await?;
        tx.commit().await.map(|()| unreadable)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::COLUMNS;
    use crate::platform::store::migrated_tables;

    #[tokio::test]
    async fn every_sealed_column_is_resealed() {
        let mut sealed = BTreeSet::new();
        for (table, columns) in migrated_tables().await {
            let columns = columns.iter().filter(|name| name.starts_with("sealed"));
            sealed.extend(columns.map(|column| format!("{table}.{column}")));
        }
        let by_secret_key =
            ["installation.sealed_data_key", "data_keys.sealed_key"].map(String::from);
        let known = COLUMNS.iter().map(|it| format!("{}.{}", it.table, it.column));
        assert_eq!(known.chain(by_secret_key).collect::<BTreeSet<_>>(), sealed);
    }
}
