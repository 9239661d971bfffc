//! One file of an import, which can be opened as text any number of times.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};
use std::path::PathBuf;
use std::sync::Arc;

use encoding_rs::Encoding;

use super::columns::ColumnMap;
use super::formats::{self, workbook};
use super::text::{self, Text};

const MAX_UNPACKED_UPLOAD: u64 = 16 << 20;
/// Unlike other files, a workbook is held in memory.
const MAX_UNPACKED_WORKBOOK: u64 = 1 << 30;

#[derive(Clone)]
pub(super) enum Input {
    File(PathBuf),
    Upload(Arc<[u8]>),
}

pub(super) struct Prepared {
    input: Input,
    most: u64,
    encoding: Option<String>,
    pub guessed: Option<&'static Encoding>,
    pub remark: Option<String>,
}

trait Bytes: Read + Seek {}
impl<T: Read + Seek> Bytes for T {}

impl Input {
    pub fn name(&self) -> String {
        match self {
            Self::File(path) => path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            Self::Upload(_) => String::new(),
        }
    }

    fn bytes(&self) -> Result<Box<dyn Bytes>, String> {
        Ok(match self {
            Self::File(path) => Box::new(BufReader::new(
                File::open(path).map_err(|error| format!("It cannot be opened: {error}"))?,
            )),
            Self::Upload(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }

    pub fn prepare(&self, encoding: Option<&str>, map: &ColumnMap) -> Result<Prepared, String> {
        let most = if matches!(self, Self::Upload(_)) { MAX_UNPACKED_UPLOAD } else { u64::MAX };
        let mut start = [0; 4];
        if self.bytes()?.read_exact(&mut start).is_ok() && start == workbook::MAGIC {
            let has_accounts = |table: &str| formats::has_header(table, map);
            let (table, remark) =
                workbook::to_csv(self.bytes()?, most.min(MAX_UNPACKED_WORKBOOK), has_accounts)?;
            return Ok(Prepared {
                input: Self::Upload(table.into()),
                most,
                encoding: None,
                guessed: None,
                remark,
            });
        }
        let guessed =
            if encoding.is_none() { text::guess_code_page(self.bytes()?, most)? } else { None };
        let encoding = encoding.or(guessed.map(Encoding::name)).map(str::to_owned);
        Ok(Prepared { input: self.clone(), most, encoding, guessed, remark: None })
    }
}

impl Prepared {
    pub fn open(&self) -> Result<Text, String> {
        Text::open(self.input.bytes()?, self.most, self.encoding.as_deref())
    }
}
