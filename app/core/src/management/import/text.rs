//! A file's bytes as UTF-8 with plain line ends, whatever it was saved as.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::rc::Rc;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

const SAMPLE_BYTES: u64 = 64 << 10;
const MAX_RECORD_BYTES: usize = 4 << 20;

pub(super) struct Text {
    /// How it begins.
    pub sample: String,
    pub whole: Box<dyn BufRead>,
    pub allowance: Allowance,
}

/// Bounds what one record can make a parser hold. Renew it after each.
#[derive(Clone)]
pub(super) struct Allowance(Rc<Cell<usize>>);

impl Allowance {
    pub fn renew(&self) {
        self.0.set(MAX_RECORD_BYTES);
    }

    /// For what is passed over, and so not held.
    pub fn lift(&self) {
        self.0.set(usize::MAX);
    }
}

struct Tidied<R> {
    text: R,
    is_after_return: bool,
    allowance: Allowance,
    bytes_left: u64,
}

impl<R: Read> Read for Tidied<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.text.read(buffer)?;
            let left = self.allowance.0.get().checked_sub(count);
            self.allowance.0.set(left.ok_or_else(|| {
                io::Error::other("one record is larger than 4 MiB; a quote may be left open")
            })?);
            self.bytes_left = self
                .bytes_left
                .checked_sub(count as u64)
                .ok_or_else(|| io::Error::other("it unpacks to more than 16 MiB"))?;

            let mut tidy = Vec::with_capacity(count);
            for &byte in buffer.iter().take(count) {
                if !(self.is_after_return && byte == b'\n') {
                    tidy.push(if byte == b'\r' { b'\n' } else { byte });
                }
                self.is_after_return = byte == b'\r';
            }
            if count == 0 || !tidy.is_empty() {
                return tidy.as_slice().read(buffer);
            }
        }
    }
}

fn peek(mut bytes: Box<dyn Read>, count: u64) -> Result<(Vec<u8>, Box<dyn Read>), String> {
    let mut start = Vec::new();
    bytes
        .by_ref()
        .take(count)
        .read_to_end(&mut start)
        .map_err(|error| format!("It cannot be read: {error}"))?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(bytes))))
}

/// `None` if neither the admin nor the first bytes say.
fn encoding_of(start: &[u8], named: Option<&str>) -> Result<Option<&'static Encoding>, String> {
    let named = named.map(|label| {
        Encoding::for_label_no_replacement(label.trim().replace("latin-1", "latin1").as_bytes())
            .ok_or("The encoding is not known. Name one such as windows-1252 or shift_jis.")
    });
    Ok(match start {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => Err(
            "This is an archive, or a workbook that is old or has a password. Save the sheet as CSV or .xlsx.",
        )?,
        [b'S', b'Q', b'L', b'i', ..] if start.starts_with(b"SQLite format 3\0") => {
            Err("This is a database. Use the command `postern import`, and give it unpacked.")?
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            Err("This is UTF-32. Save it as UTF-8.")?
        }
        [0, 1..=127, ..] => Some(UTF_16BE),
        [1..=127, 0, ..] => Some(UTF_16LE),
        _ => Encoding::for_bom(start).map(|(encoding, _)| encoding).or(named.transpose()?),
    })
}

fn unpacked(bytes: Box<dyn Read>) -> Result<(Vec<u8>, Box<dyn Read>), String> {
    match peek(bytes, 16)? {
        (start, bytes) if start.starts_with(&[0x1f, 0x8b]) => {
            peek(Box::new(MultiGzDecoder::new(bytes)), 16)
        }
        plain => Ok(plain),
    }
}

/// The likely code page of a file that is not Unicode. A few broken lines leave it UTF-8.
pub(super) fn guess_code_page(
    bytes: Box<dyn Read>,
    most: u64,
) -> Result<Option<&'static Encoding>, String> {
    let (start, bytes) = unpacked(bytes)?;
    if encoding_of(&start, None)?.is_some() {
        return Ok(None);
    }
    let mut bytes = BufReader::new(bytes.take(most));
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut line = Vec::new();
    let [mut sound, mut broken, mut fed] = [0; 3];
    // Reading the text will report a failure in its place.
    while fed < SAMPLE_BYTES
        && bytes
            .by_ref()
            .take(SAMPLE_BYTES)
            .read_until(b'\n', &mut line)
            .is_ok_and(|count| count > 0)
    {
        match std::str::from_utf8(&line) {
            _ if line.is_ascii() => {}
            Err(error) if error.error_len().is_some() => {
                broken += 1;
                fed += line.len() as u64;
                detector.feed(&line, false);
            }
            _ => sound += 1,
        }
        line.clear();
    }
    Ok((broken > sound).then(|| detector.guess(None, Utf8Detection::Deny)))
}

impl Text {
    /// What does not decode becomes U+FFFD, which no field accepts.
    pub fn open(bytes: Box<dyn Read>, most: u64, encoding: Option<&str>) -> Result<Self, String> {
        let (start, bytes) = unpacked(bytes)?;
        let mut decoding = DecodeReaderBytesBuilder::new();
        let text = decoding
            .encoding(Some(encoding_of(&start, encoding)?.unwrap_or(UTF_8)))
            .bom_override(true)
            .strip_bom(true)
            .build(bytes);
        let allowance = Allowance(Rc::new(MAX_RECORD_BYTES.into()));
        let tidied =
            Tidied { text, is_after_return: false, allowance: allowance.clone(), bytes_left: most };
        let (sample, whole) = peek(Box::new(tidied), SAMPLE_BYTES)?;
        Ok(Self {
            sample: String::from_utf8_lossy(&sample).into_owned(),
            whole: Box::new(BufReader::new(whole)),
            allowance,
        })
    }
}
