//! CSV and its relatives, as spreadsheets and databases write them.

use std::cmp::Reverse;
use std::io::{BufRead, Read};

use csv::{ReaderBuilder, StringRecord};

use super::entry::Row;
use super::fields::{Field, Record, shown};
use super::source::Sink;
use super::text::Text;

const SEPARATORS: [u8; 4] = *b",;\t|";
const LINES_ABOVE_HEADER: usize = 50;
/// Put after the last line. It is lost only inside a quote that was never closed.
const END: &str = "\u{4}";

fn parser<R: Read>(separator: u8, text: R) -> csv::Reader<R> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text)
}

/// The line with the most known columns: how many lines are above it, and its separator.
fn find_header(sample: &str) -> Result<(usize, u8), String> {
    let lines = sample.lines().take(LINES_ABOVE_HEADER).enumerate();
    let candidates =
        lines.flat_map(|(above, line)| SEPARATORS.map(|separator| (above, line, separator)));
    let scored = candidates.filter_map(|(above, line, separator)| {
        let cells = parser(separator, line.as_bytes()).into_records().next()?.ok()?;
        let known: Vec<Field> = cells.iter().filter_map(Field::named).collect();
        let names_people =
            known.iter().any(|field| matches!(field, Field::Username | Field::Email));
        names_people.then_some((Reverse(known.len()), above, Reverse(cells.len()), separator))
    });
    let (_, above, _, separator) = scored.clone().min()
        .ok_or("No header was found. One of the first 50 lines must name the columns, with “username” or “email” among them.")?;
    // What is above the header is skipped, so it must not be a table of its own.
    let has_emails = |from| sample.lines().take(above).skip(from).any(|line| line.contains('@'));
    match scored
        .filter(|it| it.1 < above)
        .find(|(Reverse(known), earlier, ..)| *known > 1 || has_emails(*earlier))
    {
        Some((_, earlier, ..)) => Err(format!(
            "Lines {} and {} both look like headers. Put each table in a file of its own.",
            earlier + 1,
            above + 1
        )),
        None => Ok((above, separator)),
    }
}

fn check_header(header: &StringRecord) -> Result<(), String> {
    for (index, name) in header.iter().enumerate() {
        let field = Field::named(name);
        if let Some(twin) =
            header.iter().take(index).find(|other| field.is_some() && Field::named(other) == field)
        {
            return Err(format!(
                "The columns “{}” and “{}” mean the same. Remove or rename one.",
                shown(twin),
                shown(name)
            ));
        }
    }
    Ok(())
}

/// A separator with a space after it keeps the parser from seeing the quotes.
fn unquoted(cell: &str) -> &str {
    let quoted =
        cell.strip_prefix(' ').and_then(|cell| cell.trim().strip_prefix('"')?.strip_suffix('"'));
    quoted.unwrap_or(cell)
}

fn record(header: &StringRecord, cells: &StringRecord) -> Result<Record, String> {
    let last_filled = cells
        .iter()
        .enumerate()
        .filter(|(_, cell)| !cell.trim().is_empty())
        .last()
        .map_or(0, |(at, _)| at);
    let width = header
        .iter()
        .enumerate()
        .filter(|(_, name)| !name.trim().is_empty())
        .last()
        .map_or(0, |(at, _)| at + 1);
    if last_filled >= width {
        return Err(format!(
            "It has more cells than the header's {width}. Put quotes around a cell that holds the separator."
        ));
    }
    if cells.len() < width {
        return Err(format!("It has {} of the header's {width} cells.", cells.len()));
    }
    let mut record = Record::default();
    for (name, cell) in
        header.iter().zip(cells).filter(|(_, cell)| !["NULL", "\\N"].contains(&cell.trim()))
    {
        let cell = unquoted(cell);
        if Field::named(name) == Some(Field::Password)
            && cell != cell.trim()
            && Record::is_plain_password(cell)
        {
            return Err("The password begins or ends with a space. Remove it, or use JSON if it belongs there.".to_owned());
        }
        record.put(name, cell.into())?;
    }
    Ok(record)
}

pub(super) fn read(
    Text { sample, mut whole, allowance }: Text,
    sink: Sink<'_>,
) -> Result<(), String> {
    let (above, separator) = find_header(&sample)?;
    for _ in 0..above {
        whole.skip_until(b'\n').map_err(|error| error.to_string())?;
    }
    let end = format!("\n{END}");
    let mut parser = parser(separator, whole.chain(end.as_bytes()));
    let mut header = None::<StringRecord>;
    let mut cells = StringRecord::new();
    let mut line = above as u64;
    while parser.read_record(&mut cells).map_err(|error| format!("After line {line}: {error}"))? {
        allowance.renew();
        // The parser's own start of a record lies before any blank lines.
        let inner_lines = cells.as_slice().matches('\n').count() as u64;
        let is_last = cells.as_slice().ends_with(END);
        line = above as u64 + parser.position().line() - u64::from(!is_last) - inner_lines;
        match &header {
            _ if cells.as_slice() == END => return Ok(()),
            _ if is_last => break,
            None => header = Some(check_header(&cells).map(|()| cells.clone())?),
            Some(header) if cells == *header || cells.as_slice().trim().is_empty() => {}
            Some(header) => {
                if !sink(Row::read(line, record(header, &cells))) {
                    return Ok(());
                }
            }
        }
    }
    Err(format!("A quote in line {line} is never closed."))
}
