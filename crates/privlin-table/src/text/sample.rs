//! The first rows of a file, and the delimiter that suits them.

use std::collections::BTreeMap;

use super::Notes;
use super::encoding::Text;
use super::records::{Record, Records};
use crate::cell::{Cell, Spelling};
use crate::error::{Error, Result};
use crate::options::{DecimalMark, Delimiter, Options};

/// In order of preference: the earlier ones are less likely to occur inside cells.
const CANDIDATES: [u8; 5] = *b"\t;,| ";

/// Reads cells before the decimal mark is known.
pub(crate) struct Lenient([Spelling; 2]);

impl Lenient {
    pub fn new(options: &Options) -> Self {
        let marks = options.decimal.map_or([DecimalMark::Point, DecimalMark::Comma], |mark| [mark; 2]);
        Self(marks.map(|mark| Spelling::new(mark, &options.missing)))
    }

    pub fn read(&self, cell: &[u8]) -> Cell {
        match self.0[0].read(cell) {
            Cell::Word => self.0[1].read(cell),
            cell => cell,
        }
    }

    pub fn is_number(&self, cell: &[u8]) -> bool {
        self.read(cell).number().is_some()
    }

    pub fn has_number(&self, row: &Record) -> bool {
        row.cells().any(|cell| self.is_number(cell))
    }
}

pub(crate) struct Sample {
    pub delimiter: Delimiter,
    /// The number of lines that were not read.
    pub skip: u64,
    /// The rows that are not blank.
    pub rows: Vec<Record>,
    /// The usual number of cells in a row of data.
    pub width: usize,
    /// What cut the sample short.
    fault: Option<Error>,
}

impl Sample {
    /// Samples the file with the delimiter that was given, or that it declares, or that suits it best.
    pub fn take(text: Text<'_>, options: &Options, notes: &mut Notes) -> Result<Self> {
        let cells = Lenient::new(options);
        let declared = declared_delimiter(text)?;
        let skip = options.skip.unwrap_or(0).max(declared.is_some().into());
        let mut best = match options.delimiter.or(declared) {
            Some(delimiter) => Self::read(text, delimiter, skip, &cells)?,
            None => {
                let mut best = Self::read(text, Delimiter(b','), skip, &cells)?;
                let mut merit = best.merit(&cells);
                for byte in CANDIDATES.into_iter().filter(|&byte| byte != b',') {
                    let other = Self::read(text, Delimiter(byte), skip, &cells)?;
                    if other.width > 1 && other.merit(&cells) > merit {
                        merit = other.merit(&cells);
                        best = other;
                    }
                }
                if best.width > 1 {
                    notes.guess(format_args!("cells are {}-separated", best.delimiter), "delimiter");
                }
                best
            }
        };
        best.fault.take().map_or(Ok(best), Err)
    }

    fn read(text: Text<'_>, delimiter: Delimiter, skip: u64, cells: &Lenient) -> Result<Self> {
        let mut records = Records::new(text.lines()?, delimiter, skip)?;
        let (mut rows, mut record, mut size) = (Vec::new(), Record::default(), 0);
        let fault = loop {
            if rows.len() >= 1000 || (rows.len() >= 8 && size > 1 << 17) {
                break None;
            }
            match records.read(&mut record) {
                Ok(true) if record.extent() == 0 => {}
                Ok(true) => {
                    size += record.size();
                    rows.push(record.clone());
                }
                Ok(false) => break None,
                Err(error) => break Some(error),
            }
        };
        let mut votes = BTreeMap::<usize, (usize, usize)>::new();
        for row in &rows {
            let (of_data, of_all) = votes.entry(row.len()).or_default();
            *of_data += usize::from(!row.is_comment() && cells.has_number(row));
            *of_all += 1;
        }
        let width = votes.into_iter().max_by_key(|&(_, votes)| votes).map_or(0, |(width, _)| width);
        Ok(Self { delimiter, skip, rows, width, fault })
    }

    /// Greater is better: columns with numbers, then rows of one width, then no numbers left unsplit.
    fn merit(&self, cells: &Lenient) -> impl Ord + use<> {
        let regular = || self.rows.iter().filter(|row| row.len() == self.width && !row.is_comment());
        let numeric = regular().filter(|row| cells.has_number(row)).count();
        let unsplit = |cell: &[u8]| {
            cells.read(cell) == Cell::Word
                && cell.split(|byte| CANDIDATES.contains(byte)).all(|part| cells.is_number(part))
        };
        let rank = CANDIDATES.iter().rev().position(|&byte| byte == self.delimiter.0);
        // Prose has spaces too, so they only separate cells where that yields numbers.
        let plausible = numeric > 0 || self.delimiter.0 != b' ';
        // A title that happens to split into numbers must not outvote a single column.
        let rows = regular().count();
        let tabular = self.width > 1
            && numeric > 0
            && 4 * rows >= self.rows.iter().filter(|row| !row.is_comment()).count();
        (
            plausible,
            tabular,
            numeric > 0,
            rows,
            !regular().take(20).any(|row| row.cells().any(unsplit)),
            self.width > 1,
            rank,
        )
    }
}

/// The delimiter of a first line such as `sep=;`, which Excel reads.
fn declared_delimiter(text: Text<'_>) -> Result<Option<Delimiter>> {
    let mut line = Vec::new();
    text.lines()?.append(&mut line)?;
    let line = String::from_utf8_lossy(&line);
    Ok(line.trim_matches('"').strip_prefix("sep=").and_then(|delimiter| delimiter.parse().ok()))
}
