//! One output's weights as rows of integers that cannot wrap around.
//!
//! The first row holds the weights on the finest scale that the field has room for. A weight that is too small for
//! that scale leaves a rest, which goes into a further row on a scale of its own.
//!
//! A server sees these rows, or their number. So nothing here knows which messages the weights are for: it reads
//! the weights, and figures of the whole table.

use super::exact::{left_over, top};
use super::weight::Weight;
use crate::model::decimal::{Decimal, Span, digits};
use crate::model::description::{Description, Plane};
use crate::model::scale::{MOST_ROWS, WEIGHT_DIGITS};

/// The most digits in a row. Cells are read to 36.
const MOST_DIGITS: i32 = 35;
/// A weight is small if it lies this many decades below the largest of its output.
const SMALL: i32 = 3;
/// A rest is left out if it lies this many decades below the largest weight, even on the table's largest value
/// against its smallest column.
const NEGLIGIBLE: i32 = 15;

/// How many of its own digits a weight must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// Nine for a small weight. The others have six or more from the first row.
    Small,
    /// So many for every weight.
    Each(i32),
}

/// Integer weights, in units of 10^`unit`.
#[derive(Clone, Debug)]
pub(super) struct IntegerRow {
    pub unit: i32,
    pub weights: Vec<i128>,
    /// The sum of their magnitudes.
    pub total: u128,
}

impl IntegerRow {
    /// Keeps up to `most` digits of the largest of `values`: as many as give a total within `room`.
    fn fit(values: &[Decimal], most: i32, room: u128) -> Self {
        let span: Span = values.iter().copied().collect();
        let with_digits = |digits| {
            let unit = span.unit(digits);
            let mut weights = Vec::with_capacity(values.len());
            let mut total = 0u128;
            for value in values {
                let units = value.in_units(unit)?.units;
                total = total.checked_add(units.unsigned_abs()).filter(|&total| total <= room)?;
                weights.push(units);
            }
            Some(Self { unit, weights, total })
        };
        (-1..=most).rev().find_map(with_digits).expect("with no digit left, every weight is zero")
    }
}

/// An output's rows.
#[derive(Clone, Debug)]
pub(super) struct Split {
    pub rows: Vec<IntegerRow>,
    /// What the rows leave of each weight.
    pub rests: Vec<Decimal>,
    /// The columns whose rest would need a row beyond [`MOST_ROWS`], in ascending order.
    lost: Vec<usize>,
}

impl Split {
    /// Whether the rows do not reach the weight in a column.
    pub fn is_lost(&self, column: usize) -> bool {
        self.lost.binary_search(&column).is_ok()
    }
}

/// The figures of a table that decide how weights are split.
#[derive(Clone, Copy, Debug)]
pub(super) struct Splitter {
    /// The greatest total of a row with which no plane's sum wraps around.
    room: u128,
    /// The digits that there is room for in weights on all K messages: [`WEIGHT_DIGITS`] or more.
    sure_digits: i32,
    /// The decades from the table's smallest column to its largest value. `None` for a table of zeros.
    range: Option<i32>,
}

impl Splitter {
    pub fn new(table: &Description) -> Self {
        let room = table.field().room(table.planes().iter().map(Plane::largest).max().unwrap_or(0));
        let largest = table.largest();
        Self {
            room,
            sure_digits: (digits(room / table.messages() as u128) - 1).min(MOST_DIGITS),
            range: (!largest.is_zero()).then(|| top(largest) - top(table.least_largest()) + 1),
        }
    }

    /// The most that the magnitudes of a row's weights add up to.
    pub fn room(&self) -> u128 {
        self.room
    }

    pub fn split(&self, weights: &[Weight], keep: Keep) -> Split {
        self.split_with(weights, keep, digits(self.room).min(MOST_DIGITS))
    }

    /// The most rows that [`split`](Self::split) gives for up to K weights that span so many `decades`, from the
    /// first digit of the largest to the last digit of any.
    ///
    /// Each row takes `sure_digits` or more off the largest rest. So the rests after r rows lie r·`sure_digits`
    /// decades below the largest weight, and get another row only if they are not zero and [matter](Self::matters).
    pub fn most_rows(&self, decades: u32) -> usize {
        let needs_more = |rows: usize| {
            let below = rows as i32 * self.sure_digits;
            i64::from(below) < i64::from(decades) && self.matters(below)
        };
        (1..MOST_ROWS).find(|&rows| !needs_more(rows)).unwrap_or(MOST_ROWS)
    }

    /// The rows that `weights` would take if there were K of them, and two at least for long ones on a table where
    /// a second could be needed. Only the deprecated `Weights::all_outputs` counts rows in this way.
    pub fn rows_on_all_messages(&self, weights: &[Weight], keep: Keep) -> usize {
        let are_long = weights.iter().any(|weight| digits(weight.value.reduced().magnitude) > WEIGHT_DIGITS);
        let reserved = usize::from(are_long && self.matters(self.sure_digits));
        self.split_with(weights, keep, self.sure_digits).rows.len().max(1 + reserved)
    }

    /// Whether a rest could matter that lies so many decades below the largest weight.
    fn matters(&self, decades: i32) -> bool {
        self.range.is_some_and(|range| decades - range < NEGLIGIBLE)
    }

    /// Splits `weights` into rows that each keep up to `most` digits.
    fn split_with(&self, weights: &[Weight], keep: Keep, most: i32) -> Split {
        let mut rests: Vec<Decimal> = weights.iter().map(|weight| weight.value).collect();
        let largest =
            rests.iter().filter(|value| !value.is_zero()).map(|&value| top(value)).max().unwrap_or(0);
        let needs_a_row = |weight: Decimal, rest: Decimal| {
            let last_kept = match keep {
                Keep::Small if top(weight) >= largest - SMALL => return false,
                Keep::Small => top(weight) - WEIGHT_DIGITS,
                Keep::Each(own) => top(weight) - own,
            };
            !rest.is_zero() && top(rest) > last_kept && self.matters(largest - top(rest))
        };

        let mut rows = Vec::new();
        // The part of each weight that goes into the next row.
        let mut pending = rests.clone();
        loop {
            let row = IntegerRow::fit(&pending, most, self.room);
            for ((pending, rest), weight) in pending.iter_mut().zip(&mut rests).zip(weights) {
                if !pending.is_zero() {
                    *rest = left_over(*rest, row.unit);
                    *pending = if needs_a_row(weight.value, *rest) { *rest } else { Decimal::ZERO };
                }
            }
            rows.push(row);
            if rows.len() == MOST_ROWS || pending.iter().all(|rest| rest.is_zero()) {
                let lost = (0..pending.len()).filter(|&column| !pending[column].is_zero()).collect();
                return Split { rows, rests, lost };
            }
        }
    }
}
