//! Whatever a file holds, its rows come in order and their report is safe to print.

use std::io::Cursor;

use super::source;
use super::text::Text;

pub(crate) fn check(input: &[u8]) {
    let printable = |text: &str| assert!(!text.contains(char::is_control), "{text:?}");
    let mut last = 0;
    let outcome = Text::open(Cursor::new(input.to_vec()), 1 << 20, None).and_then(|text| {
        source::read(text, &mut |row| {
            assert!(row.row >= last, "row {} follows row {last}", row.row);
            last = row.row;
            printable(&row.name);
            match &row.entry {
                Ok(entry) => entry.notes.iter().for_each(|note| printable(note)),
                Err(problem) => printable(problem),
            }
            true
        })
    });
    outcome.err().into_iter().for_each(|problem| printable(&problem));
}
