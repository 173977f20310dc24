//! Whether a row names the columns below it.

use std::collections::HashSet;

use super::records::Record;
use super::sample::Lenient;
use crate::cell::Cell;
use crate::error::{Quoted, Role};

/// Words that head a column of labels, and are seldom labels themselves.
const HEADINGS: [&str; 19] = [
    "column", "name", "names", "id", "label", "variable", "feature", "sample", "gene", "country", "region",
    "date", "time", "year", "subject", "index", "day", "month", "item",
];

#[derive(Debug, PartialEq)]
pub(crate) enum Verdict {
    Header,
    Data,
    Unclear(String),
}

/// Compares `row` with the rows of `body`, column by column.
pub(crate) fn judge(row: &Record, body: &[Record], cells: &Lenient, role: Role) -> Verdict {
    // The names in a weights file may be numbers.
    let holds_names = |column| role == Role::Weights && column == 0;
    let numeric: Vec<bool> = (0..row.len()).map(|i| !holds_names(i) && is_numeric(i, body, cells)).collect();
    let over_numbers = || row.cells().zip(&numeric).filter(|(_, numeric)| **numeric).map(|(cell, _)| cell);
    let words = over_numbers().filter(|cell| cells.read(cell) == Cell::Word).count();
    let numbers = numbers_in(row, cells);
    if numbers.is_empty() {
        let labelled = row.cells().any(|cell| cells.read(cell) == Cell::Word);
        return match over_numbers().count() {
            0 => Verdict::Header,
            columns if words > 0 && 2 * words + 1 >= columns && row.extent() > 1 => Verdict::Header,
            1 if words == 1 && row.len() == 1 => Verdict::Header,
            _ if words == 0 && (!labelled || over_numbers().any(|cell| !cell.is_empty())) => Verdict::Data,
            _ => Verdict::Unclear("it leaves most numeric columns without a name or a number".into()),
        };
    }

    let usual = |test: fn(&[f64]) -> bool| {
        let rows = body.iter().map(|row| numbers_in(row, cells)).filter(|numbers| !numbers.is_empty());
        rows.map(|numbers| if test(&numbers) { 1 } else { -1 }).sum::<i32>() >= i32::from(body.is_empty())
    };
    let years = are_years(&numbers) && !usual(|numbers| numbers.iter().all(|n| (1500.0..2500.0).contains(n)));
    let steps = numbers.len() >= 3 && is_even(&numbers) && !usual(is_even);
    let sorted = numbers.len() >= 8 && is_monotonic(&numbers) && !usual(is_monotonic);
    let whole = !has_fractions(&numbers) && usual(has_fractions);
    let corner =
        row.cell(0).is_empty() && row.cells().take(row.extent()).skip(1).all(|cell| !cell.is_empty());
    let heading = (0..row.len()).any(|column| !numeric[column] && is_heading(row, column, body))
        || (words > 0 && is_heading(row, 0, &[]));
    let counts =
        numbers.iter().enumerate().all(|(i, &n)| n == numbers[0] + i as f64) && numbers[0].abs() <= 1.0;
    let labels_below = !body.is_empty() && body.iter().all(|row| cells.read(row.cell(0)) == Cell::Word);
    let distinct = row.cells().take(row.extent()).collect::<HashSet<_>>().len() == row.extent();

    if words > numbers.len()
        || (years && numbers.len() >= 2 && (numbers.len() >= 4 || is_even(&numbers)))
        || ((years || steps || sorted) && (words > 0 || corner || heading))
        || (corner && counts && (labels_below || is_index(body)))
        || (heading && (counts || role == Role::Weights))
    {
        Verdict::Header
    } else if let Some(i) = (0..row.len()).find(|&i| numeric[i] && cells.read(row.cell(i)) == Cell::Word) {
        Verdict::Unclear(format!("it has numbers, but column {} is the word {}", i + 1, Quoted(&row.text(i))))
    } else if years || sorted || (steps && (numbers.len() >= 5 || numbers[0] == 0.0 || whole)) {
        Verdict::Unclear("its numbers look like years, positions or wavelengths, unlike those below".into())
    } else if distinct && (heading || (corner && labels_below)) {
        Verdict::Unclear("it has numbers, but its label is unlike those below".into())
    } else {
        Verdict::Data
    }
}

/// Whether the first cells of `body` are row names as R writes them: distinct, and text or a count.
pub(crate) fn has_row_names(body: &[Record], cells: &Lenient) -> bool {
    let named = |row: &Record| row.starts_quoted || cells.read(row.cell(0)) == Cell::Word;
    // Two bare numbers, such as 1,5 and 2,5, may as well be one with a decimal comma.
    let counted = body.len() > 1 && body[0].len() > 2 && is_index(body);
    (2 * body.iter().filter(|row| named(row)).count() > body.len() || counted)
        && body.iter().map(|row| row.cell(0)).collect::<HashSet<_>>().len() == body.len()
}

/// Whether the first cells count up from 0 or 1.
pub(crate) fn is_index(body: &[Record]) -> bool {
    (0..2).any(|first| {
        body.iter().zip(first..).all(|(row, n): (_, u64)| row.cell(0) == n.to_string().as_bytes())
    })
}

fn is_numeric(column: usize, body: &[Record], cells: &Lenient) -> bool {
    let (mut numbers, mut words) = (0, 0);
    for row in body {
        match cells.read(row.cell(column)) {
            Cell::Number(_) | Cell::Grouped(_) => numbers += 1,
            Cell::Word => words += 1,
            Cell::Missing => {}
        }
    }
    numbers > 0 && numbers >= words
}

/// A well-known heading, or a word without digits above labels that all have some, such as dates.
fn is_heading(row: &Record, column: usize, body: &[Record]) -> bool {
    let cell = row.cell(column);
    let has_digit = |cell: &[u8]| cell.iter().any(u8::is_ascii_digit);
    is_heading_word(cell)
        || (body.len() >= 4
            && !cell.is_empty()
            && !has_digit(cell)
            && body.iter().all(|row| has_digit(row.cell(column))))
}

pub(super) fn is_heading_word(cell: &[u8]) -> bool {
    HEADINGS.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(cell))
}

fn numbers_in(row: &Record, cells: &Lenient) -> Vec<f64> {
    let numbers = row.cells().filter_map(|cell| cells.read(cell).number());
    numbers.take(200).map(|number| number.to_f64()).collect()
}

fn are_years(numbers: &[f64]) -> bool {
    numbers.iter().all(|n| n.fract() == 0.0 && (1800.0..=2100.0).contains(n))
        && is_monotonic(numbers)
        && numbers.windows(2).all(|pair| (pair[1] - pair[0]).abs() <= 50.0)
}

fn is_monotonic(numbers: &[f64]) -> bool {
    numbers.is_sorted_by(|a, b| a < b) || numbers.is_sorted_by(|a, b| a > b)
}

fn has_fractions(numbers: &[f64]) -> bool {
    2 * numbers.iter().filter(|n| n.fract() != 0.0).count() > numbers.len()
}

/// Whether the numbers rise or fall in equal steps.
fn is_even(numbers: &[f64]) -> bool {
    let [first, second, ..] = numbers else { return false };
    let step = second - first;
    numbers.windows(2).all(|pair| (pair[1] - pair[0] - step).abs() < 1e-6 * step.abs())
}
