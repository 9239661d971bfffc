//! A name, a colon and a hash on each line.

use std::io::BufRead;

use super::super::columns::{Columns, Format};
use super::super::text::Text;
use super::Feed;

pub(super) fn is_line(line: &str) -> bool {
    line.split_once(':').is_some_and(|(name, hash)| {
        !name.contains([',', ';', '\t', '|', '"'])
            && (hash.starts_with(['$', '{', '!', '*'])
                || (hash.len() == 13 && !hash.contains([' ', ',', '-', ':'])))
    })
}

pub(super) fn read(Text { whole, allowance, .. }: Text, feed: Feed<'_>) -> Result<(), String> {
    for (number, line) in (1..).zip(whole.lines()) {
        let line = line.map_err(|error| format!("Line {number}: {error}"))?;
        allowance.renew();
        let record = match line.trim().split(':').collect::<Vec<_>>().as_slice() {
            [""] => continue,
            _ if line.starts_with('#') => continue,
            // A third part is a comment. More are the expiry dates of a shadow file.
            [name, hash] | [name, hash, _] => {
                let named = [("username", name), ("password_hash", hash)];
                Ok(Columns::new(
                    Format::Htpasswd,
                    named.map(|(key, it)| (key.to_owned(), (*it).into())),
                ))
            }
            _ => Err("It is not a name and a hash with a colon between them.".to_owned()),
        };
        if !feed(number, record) {
            break;
        }
    }
    Ok(())
}
