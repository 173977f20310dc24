//! Rule 1: the first lines of some files state their layout.
//!
//! - Excel reads `sep=;` as the separator.
//! - A GCT file has its version, then its shape, then a header. Version 1.3 counts its annotations too.
//! - A file from GEO has lines that start with `!`, `^` or `#`, and its table follows one that ends in
//!   `_table_begin`.

use crate::model::error::Result;
use crate::model::notes::Notes;
use crate::model::options::{Delimiter, Options};
use crate::read::text::origin::Origin;
use crate::read::text::records::Lines;

/// What a file states about its own layout.
#[derive(Default)]
pub(super) struct Preamble {
    /// The number of lines above the table.
    pub skip: u64,
    pub delimiter: Option<Delimiter>,
    /// Whether the first row after those lines is known to be the header.
    pub is_headed: bool,
    /// The number of columns of labels, on the left.
    pub labels: usize,
    /// The number of rows under the header that describe the columns.
    pub annotations: usize,
}

impl Preamble {
    pub fn read(origin: &Origin<'_>, options: &Options, notes: &mut Notes) -> Result<Self> {
        let skip = options.skip.unwrap_or(0);
        let mut lines = match origin {
            Origin::Text(text) => text.lines()?,
            Origin::Grid(grid) => {
                return Ok(Self {
                    skip,
                    delimiter: Some(Delimiter::NONE),
                    is_headed: grid.is_headed,
                    ..Self::default()
                });
            }
        };
        let first = next(&mut lines)?.unwrap_or_default();
        if let Some(delimiter) = first.strip_prefix("sep=").and_then(|delimiter| delimiter.parse().ok()) {
            return Ok(Self { skip: skip.max(1), delimiter: Some(delimiter), ..Self::default() });
        }
        let stated = match first.trim_end() {
            _ if options.skip.is_some() => None,
            "#1.2" | "#1.3" => Self::gct(&mut lines)?.map(|preamble| ("a GCT file", preamble)),
            first if first.starts_with(['!', '^']) => {
                Self::geo(first, &mut lines)?.map(|preamble| ("from GEO", preamble))
            }
            _ => None,
        };
        let Some((format, preamble)) = stated else { return Ok(Self { skip, ..Self::default() }) };
        notes.guess(
            format_args!("this is {format}, so the table starts on line {}", preamble.skip + 1),
            "skip",
        );
        Ok(Self { delimiter: Some(Delimiter(b'\t')), is_headed: true, ..preamble })
    }

    fn gct(lines: &mut Lines<'_>) -> Result<Option<Self>> {
        let shape = next(lines)?.unwrap_or_default();
        let counts: Option<Vec<u32>> = shape.split_whitespace().map(|count| count.parse().ok()).collect();
        let (labels, annotations) = match counts.as_deref() {
            Some([_, _]) => (2, 0),
            Some(&[_, _, of_rows, of_columns]) => (of_rows as usize + 1, of_columns as usize),
            _ => return Ok(None),
        };
        Ok(Some(Self { skip: 2, labels, annotations, ..Self::default() }))
    }

    fn geo(first: &str, lines: &mut Lines<'_>) -> Result<Option<Self>> {
        let mut line = first.to_owned();
        while !line.trim_end().trim_end_matches('"').ends_with("_table_begin") {
            match next(lines)? {
                Some(next) if next.trim().is_empty() || next.starts_with(['!', '^', '#']) => line = next,
                _ => return Ok(None),
            }
        }
        Ok(Some(Self { skip: lines.count, labels: 1, ..Self::default() }))
    }
}

/// The start of the next line, without quotes around it.
fn next(lines: &mut Lines<'_>) -> Result<Option<String>> {
    let mut line = Vec::new();
    let found = lines.append(&mut line)?;
    Ok(found.then(|| String::from_utf8_lossy(&line[..line.len().min(1 << 16)]).trim_matches('"').to_owned()))
}
