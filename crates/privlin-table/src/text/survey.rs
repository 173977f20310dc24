//! The first pass over the rows: what each column holds, and which decimal mark the file uses.

use super::{Notes, Record, Sheet};
use crate::cell::{Cell, Spelling};
use crate::decimal::{Decimal, Span};
use crate::error::{Cause, Place, Quoted, Result};
use crate::options::{DecimalMark, Options};

type Example = Option<Box<(Place, String)>>;

fn keep_first(example: &mut Example, record: &Record, column: usize) {
    example.get_or_insert_with(|| Box::new((record.place(column), record.text(column))));
}

#[derive(Clone, Default)]
pub(crate) struct Column {
    pub span: Span,
    pub numbers: u64,
    pub words: u64,
    /// Whether any missing cell is spelt out.
    spelt_missing: bool,
    /// Whether the column is text whatever it holds.
    pub forced: bool,
    pub first_word: Example,
    /// The words that are numbers with the other decimal mark.
    foreign: u64,
    first_foreign: Example,
    /// A number that is none with the other mark.
    proof: Example,
    /// A number that has another value with the other mark.
    doubt: Example,
    first_grouped: Example,
}

impl Column {
    pub fn is_text(&self) -> bool {
        self.forced || self.words > self.numbers
    }

    pub fn is_empty(&self) -> bool {
        !self.forced && self.numbers == 0 && self.words == 0 && !self.spelt_missing
    }

    #[inline(always)]
    fn add(&mut self, record: &Record, index: usize, spellings: &[Spelling; 2]) {
        match record.quick_number(index, &spellings[0]) {
            Some(number) => self.add_number(number, record, index, &spellings[1]),
            None => self.add_unusual(record, index, spellings),
        }
    }

    #[inline(always)]
    fn add_number(&mut self, number: Decimal, record: &Record, index: usize, other: &Spelling) {
        self.numbers += 1;
        self.span.add(number);
        if self.proof.is_none() && number.exponent != 0 {
            self.weigh(record, index, other);
        }
    }

    fn add_unusual(&mut self, record: &Record, index: usize, spellings: &[Spelling; 2]) {
        let text = record.cell(index);
        match spellings[0].read(text) {
            Cell::Number(number) => self.add_number(number, record, index, &spellings[1]),
            Cell::Grouped(number) => {
                self.numbers += 1;
                self.span.add(number);
                keep_first(&mut self.first_grouped, record, index);
                self.weigh(record, index, &spellings[1]);
            }
            Cell::Missing => self.spelt_missing |= !text.is_empty(),
            Cell::Word => {
                self.words += 1;
                keep_first(&mut self.first_word, record, index);
                if spellings[1].read(text).number().is_some() {
                    self.foreign += 1;
                    keep_first(&mut self.first_foreign, record, index);
                }
            }
        }
    }

    /// Records what a number says about the decimal mark.
    fn weigh(&mut self, record: &Record, index: usize, other: &Spelling) {
        let text = record.cell(index);
        if text.iter().any(|byte| b".,".contains(byte)) {
            let example = if other.read(text) == Cell::Word { &mut self.proof } else { &mut self.doubt };
            keep_first(example, record, index);
        }
    }
}

pub(crate) struct Survey {
    pub spelling: Spelling,
    pub columns: Vec<Column>,
    pub rows: usize,
    blank_rows: u64,
    /// The first row that takes several lines.
    broken: Option<(u64, u64)>,
}

impl Survey {
    /// Reads every row, apart from the columns in `text`. `tick` is called after each.
    pub fn take(
        sheet: &Sheet<'_>,
        text: &[usize],
        options: &Options,
        notes: &mut Notes,
        tick: &mut dyn FnMut(),
    ) -> Result<Self> {
        let start = |mark: DecimalMark| {
            let mut columns = vec![Column::default(); sheet.names.len()];
            text.iter().for_each(|&column| columns[column].forced = true);
            let spellings = [mark, mark.other()].map(|mark| Spelling::new(mark, &options.missing));
            (
                Self { spelling: spellings[0].clone(), columns, rows: 0, blank_rows: 0, broken: None },
                spellings,
            )
        };
        let mut pass = |mark| -> Result<Self> {
            let (mut survey, spellings) = start(mark);
            survey.blank_rows = sheet.rows(|record| {
                survey.add(record, &spellings);
                tick();
                Ok(())
            })?;
            Ok(survey)
        };
        // Trying the sample first spares most files with decimal commas a pass.
        let mark = options.decimal.unwrap_or_else(|| {
            let (mut trial, spellings) = start(DecimalMark::Point);
            sheet.sample.iter().for_each(|record| trial.add(record, &spellings));
            if trial.foreign().is_some() { DecimalMark::Comma } else { DecimalMark::Point }
        });
        let mut survey = pass(mark)?;
        if options.decimal.is_none() {
            if survey.foreign().is_some() && survey.example(|column| &column.proof).is_none() {
                survey = pass(mark.other())?;
            }
            survey.check_mark(sheet)?;
            if survey.spelling.mark == DecimalMark::Comma {
                notes.guess("numbers have a decimal comma", "decimal");
            }
        }
        if survey.rows == 0 {
            return Err(Cause::NoRows.into());
        }
        survey.report(notes);
        Ok(survey)
    }

    fn add(&mut self, record: &Record, spellings: &[Spelling; 2]) {
        self.rows += 1;
        if record.last_line > record.line {
            self.broken.get_or_insert((record.line, record.last_line));
        }
        for (index, column) in self.columns.iter_mut().enumerate().filter(|(_, column)| !column.forced) {
            column.add(record, index, spellings);
        }
    }

    /// The first example of a kind in a numeric column.
    fn example(&self, kind: impl Fn(&Column) -> &Example) -> Option<(Place, String)> {
        self.columns
            .iter()
            .filter(|column| !column.is_text())
            .find_map(|column| kind(column).as_deref().cloned())
    }

    /// A number with the other decimal mark, from a column that would be numeric with it.
    fn foreign(&self) -> Option<(Place, String)> {
        let numeric = |column: &&Column| column.numbers + column.foreign >= column.words - column.foreign;
        self.columns.iter().filter(numeric).find_map(|column| column.first_foreign.as_deref().cloned())
    }

    fn check_mark(&self, sheet: &Sheet<'_>) -> Result<()> {
        let cause = match (self.example(|column| &column.proof), self.foreign()) {
            (Some(first), Some(second)) => Some(Cause::MixedDecimals { first, second }),
            (Some(_), None) => None,
            // 1.234 is in doubt only between semicolons, the custom where the comma is the decimal mark.
            (None, _) => self
                .example(|column| &column.first_grouped)
                .filter(|(_, cell)| cell.contains(['.', ',']))
                .or_else(|| self.example(|column| &column.doubt).filter(|_| sheet.delimiter.0 == b';'))
                .map(|(place, cell)| Cause::AmbiguousNumber { place, cell }),
        };
        cause.map_or(Ok(()), |cause| Err(cause.into()))
    }

    fn report(&self, notes: &mut Notes) {
        if let Some((place, cell)) = self.example(|column| &column.first_grouped) {
            notes.guess(format_args!("{} ({place}) has thousands separators", Quoted(&cell)), "decimal");
        }
        if self.blank_rows > 0 {
            notes.remark(format_args!("blank rows left out between the data: {}", self.blank_rows));
        }
        if let Some((first, last)) = self.broken {
            notes.remark(format_args!("lines {first} to {last} are one row, joined by a quoted cell"));
        }
    }
}
