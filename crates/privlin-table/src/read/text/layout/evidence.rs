//! The tests that the rules share: what cells, rows and runs of numbers look like.

use crate::model::decimal::Decimal;
use crate::model::options::{DecimalMark, Options};
use crate::read::cell::{Cell, Spelling};
use crate::read::text::Record;

/// Words that head a column of labels, or label a row of a header, and seldom label data.
const HEADINGS: [&str; 23] = [
    "column", "name", "names", "id", "label", "variable", "feature", "sample", "gene", "country", "region",
    "date", "time", "year", "subject", "index", "day", "month", "item", "tenor", "maturity", "period",
    "quarter",
];

/// The most cells of a row that a rule compares with their columns.
pub(super) const COMPARED: usize = 200;

/// Reads cells before the decimal mark is known, by trying both marks.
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

    pub fn is_word(&self, cell: &[u8]) -> bool {
        self.read(cell) == Cell::Word
    }

    pub fn has_number(&self, row: &Record) -> bool {
        row.cells().any(|cell| self.is_number(cell))
    }

    /// Reads a cell of a row that may be a header. In such a row `5%`, `(1)` and `True` are names, unless the column
    /// below has cells of the same unit.
    pub fn read_above(&self, row: &Record, column: usize, body: &[Record]) -> Cell {
        let cell = self.read(row.cell(column));
        let recurs = || body.iter().any(|below| self.read(below.cell(column)).unit() == cell.unit());
        if cell.unit().is_none() || recurs() { cell } else { Cell::Word }
    }

    /// Whether a column holds numbers, and no more words than numbers.
    pub fn is_numeric<'r>(&self, column: usize, body: impl IntoIterator<Item = &'r Record>) -> bool {
        let mut numbers = 0;
        let mut words = 0;
        for row in body {
            match self.read(row.cell(column)) {
                Cell::Word => words += 1,
                Cell::Missing => {}
                _ => numbers += 1,
            }
        }
        numbers > 0 && numbers >= words
    }

    /// The numeric columns, judged by the rows that hold any number.
    pub fn numeric_columns(&self, rows: &[Record]) -> Vec<usize> {
        let data: Vec<&Record> = rows.iter().filter(|row| self.has_number(row)).collect();
        let width = data.iter().map(|row| row.extent()).max().unwrap_or(0);
        (0..width).filter(|&column| self.is_numeric(column, data.iter().copied())).collect()
    }

    pub fn numbers_in(&self, row: &Record) -> Vec<f64> {
        row.cells().filter_map(|cell| self.read(cell).number()).take(COMPARED).map(Decimal::to_f64).collect()
    }

    /// Compares each number of `row` with those below it.
    pub fn contrast(&self, row: &Record, body: &[Record]) -> Contrast {
        let mut contrast = Contrast::default();
        let number = |row: &Record, column: usize| self.read(row.cell(column)).number();
        let numbers = (0..row.len()).filter_map(|column| Some((column, number(row, column)?)));
        for (column, top) in numbers.take(COMPARED) {
            let below: Vec<Decimal> = body.iter().filter_map(|row| number(row, column)).take(50).collect();
            let value = top.to_f64();
            let values = below.iter().map(|number| number.to_f64()).collect::<Vec<_>>();
            let low = values.iter().copied().fold(f64::INFINITY, f64::min);
            let high = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            // Three quarters are enough, since some numbers end in a zero that is not written.
            let finer = below.iter().filter(|number| number.exponent < top.exponent.min(0)).count();
            let rounder = finer > 0 && 4 * finer >= 3 * below.len();
            let distance = (low - value).max(value - high);
            let far = below.len() >= 2 && distance > 4.0 * (high - low).max(high.abs().max(low.abs()) / 20.0);
            if contrast.compared == 0 && values.len() >= 2 {
                contrast.is_continued = values[0] != value
                    && has_equal_steps(&[&[value], &values[..values.len().min(5)]].concat());
            }
            let is_over_text = below.is_empty() && body.iter().any(|row| self.is_word(row.cell(column)));
            contrast.compared += 1;
            contrast.unlike += usize::from(rounder || far || is_over_text);
            contrast.novel += usize::from(is_over_text || (below.len() >= 2 && !below.contains(&top)));
            contrast.rounder_and_far += usize::from(rounder && far);
        }
        contrast
    }
}

/// How the numbers of a row differ from those below them.
#[derive(Default)]
pub(crate) struct Contrast {
    /// How many numbers were compared.
    pub compared: usize,
    /// How many have fewer decimals than their columns, lie far outside them, or stand above words.
    pub unlike: usize,
    /// How many both have fewer decimals than their columns and lie far outside them.
    pub rounder_and_far: usize,
    /// How many do not occur again in their columns.
    pub novel: usize,
    /// Whether the first number and its column go on in equal steps, as a time or a count does.
    pub is_continued: bool,
}

impl Contrast {
    pub fn is_mostly_unlike(&self) -> bool {
        !self.is_continued && 4 * self.unlike >= 3 * self.compared
    }
}

/// Whether the first cells count up from 0 or 1.
pub(crate) fn is_index(body: &[Record]) -> bool {
    (0..2).any(|first| {
        body.iter().zip(first..).all(|(row, n): (_, u64)| row.cell(0) == n.to_string().as_bytes())
    })
}

pub(super) fn is_one_of(cell: &[u8], words: &[&str]) -> bool {
    words.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(cell))
}

pub(super) fn is_heading_word(cell: &[u8]) -> bool {
    is_one_of(cell, &HEADINGS)
}

/// Whether a cell is a word without digits, above labels that all have some, such as dates.
pub(super) fn is_word_above_digits(row: &Record, column: usize, body: &[Record]) -> bool {
    let has_digit = |row: &Record| row.cell(column).iter().any(u8::is_ascii_digit);
    !row.cell(column).is_empty() && !has_digit(row) && !body.is_empty() && body.iter().all(has_digit)
}

/// A sign such as `-`, `.` or `:`, which stands where a value would.
pub(super) fn is_placeholder(cell: &[u8]) -> bool {
    let text = String::from_utf8_lossy(cell);
    !text.is_empty() && text.chars().all(|c| "-.:_*/=–—…·".contains(c))
}

pub(super) fn are_years(numbers: &[f64]) -> bool {
    numbers.iter().all(|n| n.fract() == 0.0 && (1800.0..=2100.0).contains(n))
}

pub(super) fn is_monotonic(numbers: &[f64]) -> bool {
    numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b)
}

/// Whether the numbers rise or fall in equal steps.
pub(super) fn has_equal_steps(numbers: &[f64]) -> bool {
    let [first, second, ..] = numbers else { return false };
    let step = second - first;
    numbers.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < 1e-6 * step.abs())
}
