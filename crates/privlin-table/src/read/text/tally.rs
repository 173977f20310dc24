//! What one column holds.

use super::Record;
use crate::model::decimal::{Decimal, Span};
use crate::model::error::Place;
use crate::read::cell::{Cell, Spelling, Unit};

pub(crate) type Example = (Place, String);

fn keep_first(example: &mut Option<Box<Example>>, record: &Record, column: usize) {
    example.get_or_insert_with(|| Box::new((record.place(column), record.text(column))));
}

#[derive(Clone, Default)]
pub(crate) struct Tally {
    pub span: Span,
    pub numbers: u64,
    pub words: u64,
    /// Whether any missing cell is spelt out.
    spelt_missing: bool,
    /// Whether the column is text whatever it holds.
    pub forced: bool,
    pub first_word: Option<Box<Example>>,
    pub(super) like_first_word: u64,
    pub(super) marked: Option<Box<Marked>>,
    /// The words that are numbers with the other decimal mark.
    pub(super) foreign: u64,
    pub(super) first_foreign: Option<Box<Example>>,
    /// A number that is none with the other mark.
    pub(super) proof: Option<Box<Example>>,
    /// A number that has another value with the other mark.
    pub(super) doubt: Option<Box<Example>>,
    pub(super) first_grouped: Option<Box<Example>>,
}

/// The numbers of a column that have signs or units around them.
#[derive(Clone)]
pub(super) struct Marked {
    span: Span,
    pub count: u64,
    pub unit: Unit,
    pub is_mixed: bool,
    pub has_truth: bool,
    pub first: Example,
    /// Whether they were taken for numbers in the end.
    pub are_numbers: Option<bool>,
}

impl Tally {
    pub fn is_text(&self) -> bool {
        self.forced || self.words > self.all_numbers()
    }

    pub fn is_empty(&self) -> bool {
        !self.forced && self.all_numbers() == 0 && self.words == 0 && !self.spelt_missing
    }

    /// With those that may yet turn out to be words.
    pub(super) fn all_numbers(&self) -> u64 {
        self.numbers
            + self
                .marked
                .as_ref()
                .filter(|marked| marked.are_numbers.is_none())
                .map_or(0, |marked| marked.count)
    }

    /// Counts the marked cells as numbers, or as words.
    pub(super) fn settle(&mut self, are_numbers: bool) {
        let Some(marked) = &mut self.marked else { return };
        marked.are_numbers = Some(are_numbers);
        if are_numbers {
            self.numbers += marked.count;
            self.span = self.span.union(marked.span);
        } else {
            self.words += marked.count;
            self.first_word.get_or_insert_with(|| Box::new(marked.first.clone()));
        }
    }

    /// `spellings` has the file's decimal mark, and then the other.
    #[inline(always)]
    pub(super) fn add(&mut self, record: &Record, index: usize, spellings: &[Spelling; 2]) {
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
            let is_like_thousands = number.exponent == -3 && (1000..1_000_000).contains(&number.magnitude);
            if !(is_like_thousands && self.doubt.is_some()) {
                self.weigh(record, index, other);
            }
        }
    }

    #[inline(never)]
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
            Cell::Marked { number, unit, grouped } => {
                self.add_marked(number, unit, record, index);
                if grouped {
                    keep_first(&mut self.first_grouped, record, index);
                }
                self.weigh(record, index, &spellings[1]);
            }
            Cell::Missing => self.spelt_missing |= !text.is_empty(),
            Cell::Word => {
                self.words += 1;
                keep_first(&mut self.first_word, record, index);
                self.like_first_word +=
                    u64::from(self.first_word.as_ref().is_some_and(|first| first.1.as_bytes() == text));
                if has_mark(text) && spellings[1].read(text).number().is_some() {
                    self.foreign += 1;
                    keep_first(&mut self.first_foreign, record, index);
                }
            }
        }
    }

    fn add_marked(&mut self, number: Decimal, unit: Unit, record: &Record, index: usize) {
        let marked = self.marked.get_or_insert_with(|| {
            let (span, first) = (Span::default(), (record.place(index), record.text(index)));
            Box::new(Marked {
                span,
                count: 0,
                unit,
                is_mixed: false,
                has_truth: false,
                first,
                are_numbers: None,
            })
        });
        marked.count += 1;
        marked.span.add(number);
        marked.has_truth |= unit == Unit::Truth;
        // Accounts give the currency only at the top of a column.
        let agrees = |unit: Unit| matches!(unit, Unit::Unsaid | Unit::Currency(_));
        marked.is_mixed |= match (marked.unit, unit) {
            (Unit::Unsaid, other) | (other, Unit::Unsaid) => !agrees(other),
            (first, other) => first != other,
        };
        if marked.unit == Unit::Unsaid {
            marked.unit = unit;
        }
    }

    /// Records what a number says about the decimal mark.
    #[inline(never)]
    fn weigh(&mut self, record: &Record, index: usize, other: &Spelling) {
        let text = record.cell(index);
        if self.proof.is_none() && has_mark(text) {
            let example = if other.read(text) == Cell::Word { &mut self.proof } else { &mut self.doubt };
            keep_first(example, record, index);
        }
    }
}

fn has_mark(text: &[u8]) -> bool {
    text.iter().any(|byte| b".,".contains(byte))
}
