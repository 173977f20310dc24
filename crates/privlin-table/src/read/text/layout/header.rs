//! Rule 4: whether a row names the columns below it.
//!
//! - Words above columns of numbers are names.
//! - Numbers are names if they are years, or an *axis* beside a heading, and the rows below are not like that. An
//!   axis is a run of numbers that steadily rise or fall, such as wavelengths.
//! - If the numbers differ from their columns in some weaker way, the case is unclear and the file is refused.

use std::collections::HashSet;

use super::evidence::{
    COMPARED, Lenient, are_years, has_equal_steps, is_heading_word, is_index, is_monotonic,
    is_word_above_digits,
};
use crate::model::error::{Quoted, Role};
use crate::read::cell::Cell;
use crate::read::text::Record;

#[derive(Debug, PartialEq)]
pub(super) enum Verdict {
    Header,
    Data,
    /// With the reason, for the error.
    Unclear(String),
}

/// A row, and the rows of `body` that it is compared with, column by column.
struct Candidate<'a> {
    row: &'a Record,
    body: &'a [Record],
    cells: &'a Lenient,
    role: Role,
    /// Whether each column of `body` holds numbers.
    numeric: Vec<bool>,
    /// The columns in which a word stands above numbers.
    words: Vec<usize>,
    /// The numbers in the row.
    numbers: Vec<f64>,
}

/// Whether `row` is a header of the rows in `body`.
pub(super) fn judge(row: &Record, body: &[Record], cells: &Lenient, role: Role) -> Verdict {
    // The names in a weights file may be numbers.
    let holds_names = |column| role == Role::Weights && column == 0;
    let numeric: Vec<bool> = (0..row.len()).map(|i| !holds_names(i) && cells.is_numeric(i, body)).collect();
    let read = |column: usize| cells.read_above(row, column, body);
    let words = (0..row.len()).filter(|&i| numeric[i] && read(i) == Cell::Word).collect();
    let numbers =
        (0..row.len()).filter_map(|i| read(i).number()).take(COMPARED).map(|n| n.to_f64()).collect();
    let candidate = Candidate { row, body, cells, role, numeric, words, numbers };
    if candidate.numbers.is_empty() { candidate.without_numbers() } else { candidate.with_numbers() }
}

impl Candidate<'_> {
    fn without_numbers(&self) -> Verdict {
        let row = self.row;
        let words = self.words.len();
        let over_numbers =
            || row.cells().zip(&self.numeric).filter(|(_, numeric)| **numeric).map(|(cell, _)| cell);
        let labelled = row.cells().any(|cell| self.cells.is_word(cell));
        match over_numbers().count() {
            0 => Verdict::Header,
            columns if words > 0 && 2 * words + 1 >= columns && row.extent() > 1 => Verdict::Header,
            1 if words == 1 && row.len() == 1 => Verdict::Header,
            _ if words == 0 && (!labelled || over_numbers().any(|cell| !cell.is_empty())) => Verdict::Data,
            _ => Verdict::Unclear("it leaves most numeric columns without a name or a number".into()),
        }
    }

    fn with_numbers(&self) -> Verdict {
        let Self { row, body, numbers, .. } = self;
        let words = self.words.len();
        let count = numbers.len();
        let years = is_calendar(numbers)
            && !self.is_usual(|numbers| numbers.iter().all(|n| (1500.0..2500.0).contains(n)));
        let steps = count >= 3 && has_equal_steps(numbers) && !self.is_usual(has_equal_steps);
        let sorted = count >= 8 && is_monotonic(numbers) && !self.is_usual(is_monotonic);
        let whole = !has_fractions(numbers) && self.is_usual(has_fractions);
        let counts =
            numbers.iter().enumerate().all(|(i, &n)| n == numbers[0] + i as f64) && numbers[0].abs() <= 1.0;

        // An empty first cell before a full row is the usual corner of a table with labelled rows.
        let corner =
            row.cell(0).is_empty() && row.cells().take(row.extent()).skip(1).all(|cell| !cell.is_empty());
        let heading = (0..row.len()).any(|column| !self.numeric[column] && self.is_heading(column))
            || (words > 0 && is_heading_word(row.cell(0)));
        let labels_below = !body.is_empty() && body.iter().all(|row| self.cells.is_word(row.cell(0)));

        if words > count
            || (years && count >= 2 && (count >= 4 || has_equal_steps(numbers)))
            || ((years || steps || sorted) && (words > 0 || corner || heading))
            || (corner && counts && (labels_below || is_index(body)))
            || (heading && (counts || self.role == Role::Weights))
        {
            Verdict::Header
        } else if let Some(&i) = self.words.first() {
            Verdict::Unclear(format!(
                "it has numbers, but column {} is the word {}",
                i + 1,
                Quoted(&row.text(i))
            ))
        } else if years || sorted || (steps && (count >= 5 || numbers[0] == 0.0 || whole)) {
            Verdict::Unclear(
                "its numbers look like years, positions or wavelengths, unlike those below".into(),
            )
        } else if self.is_distinct() && (heading || (corner && labels_below)) {
            Verdict::Unclear("it has numbers, but its label is unlike those below".into())
        } else if self.role == Role::Table && self.stands_out() {
            Verdict::Unclear("its numbers are rounder than those below, or far from them".into())
        } else {
            Verdict::Data
        }
    }

    /// Whether the numbers do not belong to their columns, and could be names: pandas' `0,1`, maturities or IDs. The
    /// fewer numbers there are, the stronger the evidence must be.
    fn stands_out(&self) -> bool {
        let contrast = self.cells.contrast(self.row, self.body);
        let count = self.numbers.len();
        let rows = self.body.len();
        let is_bare = self.row.extent() == count;
        let from_zero = is_bare && self.numbers.iter().zip(0..).all(|(&n, i)| n == f64::from(i));
        let is_axis = self.numbers.is_sorted_by(|a, b| a < b) || (count >= 4 && is_monotonic(&self.numbers));
        let enough = (count >= 3 && rows >= 2) || (count == 2 && is_bare && rows >= 3);
        let are_ids = count >= 3 && contrast.rounder_and_far == count && self.is_distinct();
        let are_positions = from_zero && count >= 2 && contrast.novel == count && !contrast.is_continued;
        are_ids || are_positions || ((from_zero || (is_axis && enough)) && contrast.is_mostly_unlike())
    }

    /// Whether most rows below pass `test`.
    fn is_usual(&self, test: fn(&[f64]) -> bool) -> bool {
        let rows =
            self.body.iter().map(|row| self.cells.numbers_in(row)).filter(|numbers| !numbers.is_empty());
        rows.map(|numbers| if test(&numbers) { 1 } else { -1 }).sum::<i32>()
            >= i32::from(self.body.is_empty())
    }

    /// Whether a cell of the row looks like the name of a column of labels, and not like a label.
    fn is_heading(&self, column: usize) -> bool {
        is_heading_word(self.row.cell(column))
            || (self.body.len() >= 4 && is_word_above_digits(self.row, column, self.body))
    }

    fn is_distinct(&self) -> bool {
        self.row.cells().take(self.row.extent()).collect::<HashSet<_>>().len() == self.row.extent()
    }
}

/// Whether the numbers are years in order, none far from the next.
fn is_calendar(numbers: &[f64]) -> bool {
    are_years(numbers)
        && is_monotonic(numbers)
        && numbers.windows(2).all(|pair| (pair[1] - pair[0]).abs() <= 50.0)
}

fn has_fractions(numbers: &[f64]) -> bool {
    2 * numbers.iter().filter(|n| n.fract() != 0.0).count() > numbers.len()
}
