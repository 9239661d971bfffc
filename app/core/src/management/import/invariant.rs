//! Whatever a file holds, its rows come in order and their report is safe to print.

use super::input::Input;
use super::{Options, reader};
use crate::platform::clock::Timestamp;

pub(crate) fn check(input: &[u8]) {
    let printable = |text: &str| assert!(!text.contains(char::is_control), "{text:?}");
    let mut last = 0;
    let outcome = reader::read(
        &[Input::Upload(input.into())],
        &Options::default(),
        Timestamp::from_millis(0),
        &mut |row| {
            assert!(row.row >= last, "row {} follows row {last}", row.row);
            last = row.row;
            printable(&row.name);
            match &row.entry {
                Ok(entry) => entry.notes.iter().for_each(|note| printable(note)),
                Err(problem) => printable(problem),
            }
            true
        },
    );
    outcome.unwrap_or_else(|problem| vec![problem]).iter().for_each(|said| printable(said));
}
