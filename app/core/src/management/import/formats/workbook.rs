//! An `.xlsx` workbook, turned into CSV.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek};

use calamine::{Data, Reader, Xlsx, XlsxError};

use super::super::fields::shown;

pub(in super::super) const MAGIC: &[u8] = b"PK\x03\x04";
const MAX_COLUMNS: u32 = 1000;
const MAX_SHEETS: usize = 20;
const MAX_ROWS: u32 = 1 << 20;
const NOT_A_WORKBOOK: &str =
    "This is an archive, and no readable .xlsx workbook. Unpack it, or save the sheet as CSV.";
const TOO_LARGE: &str = "The workbook is too large once it is unpacked. Save the sheet as CSV.";

type Cells = BTreeMap<(u32, u32), String>;

/// By unpacking it, since the sizes that an archive states may be false.
fn check_size(bytes: impl Read + Seek, mut left: u64) -> Result<(), &'static str> {
    let mut archive = zip::ZipArchive::new(bytes).map_err(|_| NOT_A_WORKBOOK)?;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|_| NOT_A_WORKBOOK)?;
        let size = io::copy(&mut part.take(left.saturating_add(1)), &mut io::sink());
        left = left.checked_sub(size.map_err(|_| NOT_A_WORKBOOK)?).ok_or(TOO_LARGE)?;
    }
    Ok(())
}

fn text(cell: Data) -> String {
    match cell {
        Data::DateTime(time) => {
            let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
        }
        other => other.to_string(),
    }
}

fn cells(
    book: &mut Xlsx<impl Read + Seek>,
    sheet: &str,
    mut left: u64,
) -> Result<Cells, &'static str> {
    let mut cells = Cells::new();
    let mut reader = match book.worksheet_cells_reader(sheet) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(cells),
        other => other.map_err(|_| NOT_A_WORKBOOK)?,
    };
    while let Some(cell) = reader.next_cell().map_err(|_| NOT_A_WORKBOOK)? {
        let place @ (row, column) = cell.get_position();
        let text = text(cell.get_value().clone().into());
        // One shared text can stand in any number of cells.
        left = left.checked_sub(text.len() as u64).ok_or(TOO_LARGE)?;
        if !text.is_empty() {
            (row < MAX_ROWS && column < MAX_COLUMNS).then_some(()).ok_or(TOO_LARGE)?;
            cells.insert(place, text);
        }
    }
    Ok(cells)
}

/// Each row of the sheet is the same line of the table, unless a cell has several lines.
fn table(cells: &Cells, most: u64) -> Result<Vec<u8>, &'static str> {
    let height = cells.keys().map(|(row, _)| row + 1).max().unwrap_or(0);
    let width = cells.keys().map(|(_, column)| column + 1).max().unwrap_or(0);
    (u64::from(height) * u64::from(width) <= most).then_some(()).ok_or(TOO_LARGE)?;
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in 0..height {
        let record = (0..width).map(|column| cells.get(&(row, column)).map_or("", String::as_str));
        writer.write_record(record).map_err(|_| NOT_A_WORKBOOK)?;
    }
    writer.into_inner().map_err(|_| NOT_A_WORKBOOK)
}

/// The first sheet that `has_accounts`, and a remark that names it if there are others.
pub(in super::super) fn to_csv(
    mut bytes: impl Read + Seek,
    most: u64,
    has_accounts: impl Fn(&str) -> bool,
) -> Result<(Vec<u8>, Option<String>), String> {
    check_size(&mut bytes, most)?;
    let mut book = Xlsx::new(bytes).map_err(|_| NOT_A_WORKBOOK)?;
    let sheets = book.sheet_names();
    // Sheets can share one part of the archive, so its size does not bound the work.
    let mut left = most;
    for sheet in sheets.iter().take(MAX_SHEETS) {
        let table = table(&cells(&mut book, sheet, left)?, left)?;
        left = left.saturating_sub(table.len() as u64);
        if sheets.len() == 1 || has_accounts(&String::from_utf8_lossy(&table)) {
            let remark = format!("Of {} sheets, only “{}” is read.", sheets.len(), shown(sheet));
            return Ok((table, (sheets.len() > 1).then_some(remark)));
        }
    }
    Err(format!(
        "No sheet of the first {MAX_SHEETS} has a header with “username” or “email” in it."
    ))
}
