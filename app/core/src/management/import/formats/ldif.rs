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

fn is_named(line: &str, name: &str) -> bool {
    line.split_once(':').is_some_and(|(own, _)| own.eq_ignore_ascii_case(name))
}

/// `None` for what a tool writes around the entries.
fn block(lines: &[String]) -> Option<Result<Columns, String>> {
    const AROUND: [&str; 7] =
        ["version", "search", "result", "ref", "control", "pagedresults", "text"];
    if lines.iter().any(|line| is_named(line, "dn")) {
        return Some(entry(lines));
    }
    let is_around = |line: &String| {
        !line.contains(':') || line.starts_with('#') || AROUND.iter().any(|it| is_named(line, it))
    };
    let problem = "These lines belong to no entry. Remove the empty line above them.";
    (!lines.iter().all(is_around)).then(|| Err(problem.to_owned()))
}

pub(super) fn read(Text { whole, allowance, .. }: Text, feed: Feed<'_>) -> Result<(), String> {
    let mut lines = Vec::<String>::new();
    let mut start = 1;
    for (number, line) in (1..).zip(whole.lines().chain([Ok(String::new())])) {
        let line = line.map_err(|error| format!("Line {number}: {error}"))?;
        // An editor may leave spaces on the line between two entries.
        let is_next = is_named(&line, "dn") && lines.iter().any(|line| is_named(line, "dn"));
        if line.is_empty() || is_next {
            if block(&lines).is_some_and(|columns| !feed(start, columns)) {
                break;
            }
            allowance.renew();
            lines.clear();
            start = number + u64::from(!is_next);
        }
        match (line.strip_prefix(' '), lines.last_mut()) {
            _ if line.trim().is_empty() => {}
            (Some(rest), Some(folded)) => folded.push_str(rest),
            _ => lines.push(line),
        }
    }
    Ok(())
}
