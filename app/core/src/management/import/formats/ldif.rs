//! The entries of a directory, as RFC 2849 writes them. Every value is a list.

use std::collections::BTreeMap;
use std::io::BufRead;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::Value;

use super::super::columns::{Columns, Format};
use super::super::text::Text;
use super::Feed;

fn entry(lines: &[String]) -> Result<Columns, String> {
    let mut attributes = BTreeMap::<String, Vec<Value>>::new();
    for line in lines.iter().filter(|line| !line.starts_with('#') && *line != "-") {
        let (name, value) = line.split_once(':').ok_or("One of its lines has no colon.")?;
        let value = match value.strip_prefix(':') {
            Some(encoded) => {
                let bytes = BASE64_STANDARD.decode(encoded.trim());
                String::from_utf8_lossy(&bytes.map_err(|_| "One of its values is not base64.")?)
                    .into_owned()
            }
            None if value.starts_with('<') => continue,
            None => value.trim_start().to_owned(),
        };
        attributes.entry(name.to_owned()).or_default().push(value.into());
    }
    Ok(Columns::new(Format::Ldif, attributes.into_iter().map(|(name, all)| (name, all.into()))))
}

pub(super) fn read(Text { whole, allowance, .. }: Text, feed: Feed<'_>) -> Result<(), String> {
    let mut lines = Vec::<String>::new();
    let mut start = 1;
    for (number, line) in (1..).zip(whole.lines().chain([Ok(String::new())])) {
        let line = line.map_err(|error| format!("Line {number}: {error}"))?;
        match (line.strip_prefix(' '), lines.last_mut()) {
            (Some(rest), Some(folded)) => folded.push_str(rest),
            _ if !line.is_empty() => lines.push(line),
            _ => {
                let has_name =
                    lines.iter().any(|line| line.to_ascii_lowercase().starts_with("dn:"));
                if has_name && !feed(start, entry(&lines)) {
                    break;
                }
                allowance.renew();
                lines.clear();
                start = number + 1;
            }
        }
    }
    Ok(())
}
