//! Rule 2: the separator that suits the first rows best.
//!
//! Each candidate splits a sample, and [`Sample::merit`] ranks them.

use std::collections::BTreeMap;

use super::evidence::Lenient;
use super::preamble::Preamble;
use crate::model::error::{Cause, Error, Result};
use crate::model::notes::Notes;
use crate::model::options::{Delimiter, Options};
use crate::read::text::Record;
use crate::read::text::origin::{Origin, Rows};

/// In order of preference: the earlier ones are less likely to occur inside cells.
const CANDIDATES: [u8; 5] = *b"\t;,| ";

/// The first rows of a file, split at one delimiter.
pub(super) struct Sample {
    pub delimiter: Delimiter,
    /// The rows that are not blank.
    pub rows: Vec<Record>,
    /// The usual number of cells in a row of data.
    pub width: usize,
    /// The error that cut the sample short, if any. It is reported only if this delimiter is chosen.
    fault: Option<Error>,
}

impl Sample {
    /// Samples the file with the delimiter that was given, or that it declares, or that suits it best.
    pub fn take(
        origin: &Origin<'_>,
        preamble: &Preamble,
        options: &Options,
        notes: &mut Notes,
    ) -> Result<Self> {
        let cells = Lenient::new(options);
        let read = |delimiter| {
            Self::read(origin.rows(delimiter, preamble.skip, options.stop)?, delimiter, preamble, &cells)
        };
        let given = match preamble.delimiter {
            Some(Delimiter::NONE) => Some(Delimiter::NONE),
            declared => options.delimiter.or(declared),
        };
        let mut best = read(given.unwrap_or(Delimiter(b',')))?;
        let is_too_large =
            best.fault.as_ref().is_some_and(|fault| matches!(fault.cause(), Cause::Limit { .. }));
        if given.is_none() && !is_too_large {
            let mut merit = best.merit(&cells);
            for byte in CANDIDATES.into_iter().filter(|&byte| byte != b',') {
                // Splitting at runs of blanks would swallow the empty cells between tabs, and shift values to other
                // columns.
                if byte == b' ' && best.delimiter.0 == b'\t' && best.has_moving_gaps(&cells) {
                    continue;
                }
                let other = read(Delimiter(byte))?;
                if other.width > 1 && other.merit(&cells) > merit {
                    merit = other.merit(&cells);
                    best = other;
                }
            }
            if best.width > 1 {
                notes.guess(format_args!("cells are {}-separated", best.delimiter), "delimiter");
            }
        }
        best.fault.take().map_or(Ok(best), Err)
    }

    fn read(
        mut records: Rows<'_>,
        delimiter: Delimiter,
        preamble: &Preamble,
        cells: &Lenient,
    ) -> Result<Self> {
        let mut rows = Vec::new();
        let mut record = Record::default();
        let mut size = 0;
        let fault = loop {
            let count = rows.len().saturating_sub(preamble.annotations);
            if count >= 1000 || (count >= 8 && size > 1 << 17) || (rows.len() >= 3 && size > 1 << 24) {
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
        // The width is that of most rows with numbers, and in a tie that of most rows of any kind.
        let mut votes = BTreeMap::<usize, (usize, usize)>::new();
        for row in &rows {
            let (of_data, of_all) = votes.entry(row.len()).or_default();
            *of_data += usize::from(!row.is_comment() && cells.has_number(row));
            *of_all += 1;
        }
        let width = votes.into_iter().max_by_key(|&(_, votes)| votes).map_or(0, |(width, _)| width);
        Ok(Self { delimiter, rows, width, fault })
    }

    /// Whether the rows of numbers have one width, and some column is empty in only some of them. Tabs that merely
    /// align columns are not like that.
    fn has_moving_gaps(&self, cells: &Lenient) -> bool {
        let is_data = |row: &&Record| !row.is_comment() && row.len() > 1 && cells.has_number(row);
        let data: Vec<&Record> = self.rows.iter().filter(is_data).collect();
        let gaps = |column: usize| data.iter().filter(|row| row.cell(column).is_empty()).count();
        // The first may be a header of numbers, which is one cell short.
        data.iter().skip(1).all(|row| row.len() == self.width)
            && (0..self.width).any(|column| (1..data.len()).contains(&gaps(column)))
    }

    /// A key that ranks the delimiters, the best highest. It prefers columns with numbers, then more rows of one
    /// width, then no cell that is several numbers left unsplit.
    fn merit(&self, cells: &Lenient) -> impl Ord + use<> {
        let regular = || self.rows.iter().filter(|row| row.len() == self.width && !row.is_comment());
        let numeric = regular().filter(|row| cells.has_number(row)).count();
        let unsplit = |cell: &[u8]| {
            cells.is_word(cell)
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
