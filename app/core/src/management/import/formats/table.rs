//! CSV and its relatives, as spreadsheets and databases write them.

use std::cmp::Reverse;
use std::io::{BufRead, Read};

use csv::{ReaderBuilder, StringRecord};
use serde_json::Value;

use super::super::columns::{ColumnMap, Columns, Format, key};
use super::super::fields::{Field, shown};
use super::super::password;
use super::super::systems::{self, firebase};
use super::super::text::Text;
use super::{Feed, Findings};

const SEPARATORS: [u8; 4] = *b",;\t|";
const LINES_ABOVE_HEADER: usize = 50;
/// Put after the last line. It is lost only inside a quote that was never closed.
const END: &str = "\u{4}";

fn parser<R: Read>(separator: u8, text: R) -> csv::Reader<R> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(text)
}

/// The line with the most known columns: how many lines are above it, and its separator.
pub(super) fn find_header(sample: &str, map: &ColumnMap) -> Result<(usize, u8), String> {
    let lines = sample.lines().take(LINES_ABOVE_HEADER).enumerate();
    let candidates =
        lines.flat_map(|(above, line)| SEPARATORS.map(|separator| (above, line, separator)));
    let scored = candidates.filter_map(|(above, line, separator)| {
        let cells = parser(separator, line.as_bytes()).into_records().next()?.ok()?;
        let known: Vec<Field> = cells.iter().filter_map(|name| map.field(&key(name))).collect();
        let names_people =
            known.iter().any(|field| matches!(field, Field::Username | Field::Email));
        names_people.then_some((Reverse(known.len()), above, Reverse(cells.len()), separator))
    });
    let (_, above, _, separator) = scored.clone().min()
        .ok_or("No header was found. One of the first 50 lines must name the columns, with “username” or “email” among them. Map a column that is called otherwise, as in upn=username.")?;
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

/// A known system's own file says which of two like columns counts.
fn check_header(header: &StringRecord, map: &ColumnMap) -> Result<(), String> {
    let columns =
        Columns::new(Format::Table, header.iter().map(|name| (name.to_owned(), Value::Null)));
    let field = |name: &str| map.field(&key(name)).filter(|field| !field.is_state());
    for (index, name) in header.iter().enumerate().filter(|_| systems::of(&columns).is_none()) {
        if let Some(twin) = header
            .iter()
            .take(index)
            .find(|other| field(name).is_some() && field(other) == field(name))
        {
            return Err(format!(
                "The columns “{}” and “{}” mean the same. Remove one, or map it to ignore.",
                shown(twin),
                shown(name)
            ));
        }
    }
    Ok(())
}

/// Such as `Total: 12`, `Total,12`, `(12 rows)` or `Exported on 2027-01-31`.
fn is_footer(cells: &StringRecord) -> bool {
    let filled: Vec<_> = cells.iter().filter(|cell| !cell.trim().is_empty()).collect();
    let line = filled.join(" ").to_lowercase();
    let words: Vec<_> =
        line.split([' ', ':', '(', ')', '=']).filter(|word| !word.is_empty()).collect();
    let is_number = |word: &&str| word.chars().all(|c| c.is_ascii_digit() || ",.".contains(c));
    let is_label = |word: &&str| {
        [
            "total",
            "totals",
            "grand",
            "sum",
            "summe",
            "gesamt",
            "count",
            "row",
            "rows",
            "users",
            "records",
            "selected.",
            "affected",
        ]
        .contains(word)
    };
    let is_total = words.iter().any(is_number)
        && words.iter().any(is_label)
        && words.iter().all(|it| is_number(it) || is_label(it));
    let is_stamp = matches!(
        words.as_slice(),
        ["exported" | "generated" | "printed" | "created", "on" | "at" | "by", _, ..]
    );
    is_total || (is_stamp && filled.len() == 1)
}

/// An empty row, or the line that a terminal draws below the header.
fn is_blank(cells: &StringRecord) -> bool {
    cells.as_slice().chars().all(|c| c.is_whitespace() || "-+=".contains(c))
}

/// A separator with a space after it keeps the parser from seeing the quotes.
fn unquoted(cell: &str) -> &str {
    let quoted =
        cell.strip_prefix(' ').and_then(|cell| cell.trim().strip_prefix('"')?.strip_suffix('"'));
    quoted.unwrap_or(cell)
}

fn record(header: &StringRecord, cells: &StringRecord) -> Result<Columns, String> {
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
    let cell = |cell| {
        Value::from(Some(unquoted(cell)).filter(|it| !["NULL", "null", "\\N"].contains(&it.trim())))
    };
    let columns =
        Columns::new(Format::Table, header.iter().map(str::to_owned).zip(cells.iter().map(cell)));
    let mut passwords =
        columns.all.iter().filter(|it| Field::keyed(&it.key) == Some(Field::Password));
    let is_padded =
        |text: &str| text != text.trim() && password::is_plain(text) && !password::is_mask(text);
    if passwords.any(|it| it.value.as_str().is_some_and(is_padded)) {
        return Err(
            "The password begins or ends with a space. Remove it, or use JSON if it belongs there."
                .to_owned(),
        );
    }
    Ok(columns)
}

pub(super) fn read(
    Text { sample, mut whole, allowance }: Text,
    map: &ColumnMap,
    findings: &mut Findings,
    feed: Feed<'_>,
) -> Result<(), String> {
    let first = parser(b',', sample.as_bytes()).into_records().next().and_then(Result::ok);
    let mut header = first.and_then(|cells| firebase::header_for(&cells));
    let (above, separator) = if header.is_some() { (0, b',') } else { find_header(&sample, map)? };
    for _ in 0..above {
        whole.skip_until(b'\n').map_err(|error| error.to_string())?;
    }
    let end = format!("\n{END}");
    let mut parser = parser(separator, whole.chain(end.as_bytes()));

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
            None => header = Some(check_header(&cells, map).map(|()| cells.clone())?),
            Some(header) if cells == *header || is_blank(&cells) => {}
            Some(_) if is_footer(&cells) => findings
                .remarks
                .push(format!("Line {line} is a total or a footer, and is skipped.")),
            Some(header) => {
                if !feed(line, record(header, &cells)) {
                    return Ok(());
                }
            }
        }
    }
    Err(format!("A quote in line {line} is never closed."))
}
