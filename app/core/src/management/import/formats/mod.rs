//! Splits a file into records, without knowing which system wrote it.

mod htpasswd;
mod json;
mod ldif;
mod table;
pub(super) mod workbook;
mod yaml;

use serde_json::Value;

use super::columns::{ColumnMap, Columns};
use super::text::Text;

/// Takes a record with its place, and says whether more are wanted.
pub(super) type Feed<'a> = &'a mut dyn FnMut(u64, Result<Columns, String>) -> bool;

/// What the files of one import have shown, beside their records.
#[derive(Default)]
pub(super) struct Findings {
    pub remarks: Vec<String>,
    /// The name of a Keycloak realm.
    pub realm: Option<Value>,
    /// Whether it has a user who is no client's service account.
    pub realm_has_people: bool,
}

pub(super) fn read(
    text: Text,
    map: &ColumnMap,
    findings: &mut Findings,
    feed: Feed<'_>,
) -> Result<(), String> {
    let mut start = text.sample.chars().filter(|c| !c.is_whitespace());
    let is_said =
        |line: &&str| !line.trim().is_empty() && !line.starts_with(['#', ' ']) && *line != "---";
    let first = text.sample.lines().find(is_said).unwrap_or_default().trim_end().to_lowercase();
    match (start.next(), start.next()) {
        (Some('['), Some('{' | ']')) | (Some('{'), Some('"' | '}')) => {
            json::read(text, findings, feed)
        }
        (None, _) => Ok(()),
        (Some('<'), Some('?' | '!' | 'h')) => {
            Err("This is XML or a web page. Export the accounts as CSV or JSON.".to_owned())
        }
        _ if first.starts_with("dn:") || first == "version: 1" => ldif::read(text, feed),
        _ if first.trim_end_matches(" {}") == "users:" && text.sample.contains("\n ") => {
            yaml::read(text, feed)
        }
        _ if htpasswd::is_line(&first) => htpasswd::read(text, feed),
        _ if text.sample.lines().take(5).any(begins_json) && !has_header(&text.sample, map) => {
            Err("JSON cannot have a title or a comment. Remove the lines above it.".to_owned())
        }
        _ => table::read(text, map, findings, feed),
    }
}

fn begins_json(line: &str) -> bool {
    ["[", "{"].contains(&line.trim()) || line.starts_with("{\"") || line.starts_with("[{")
}

pub(super) fn has_header(table: &str, map: &ColumnMap) -> bool {
    table::find_header(table, map).is_ok()
}
