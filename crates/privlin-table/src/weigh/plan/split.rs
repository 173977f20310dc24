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
            let (mut weights, mut total) = (Vec::with_capacity(values.len()), 0u128);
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
    /// A weight for which [`MOST_ROWS`] are not enough.
    pub lost: Option<usize>,
}

/// The figures of a table that decide how weights are split.
#[derive(Clone, Copy, Debug)]
pub(super) struct Splitter {
    /// The greatest total of a row with which no plane's sum wraps around.
    room: u128,
    /// The digits that there is room for in weights on all K messages.
    sure_digits: i32,
    /// The decades from the table's smallest column to its largest value. `None` for a table of zeros.
    range: Option<i32>,
    keep: Keep,
}

impl Splitter {
    pub fn new(table: &Description, keep: Keep) -> Self {
        let room = table.field().room(table.planes().iter().map(Plane::largest).max().unwrap_or(0));
        let (largest, least) = (table.largest(), table.least_largest());
        Self {
            room,
            sure_digits: (digits(room / table.messages() as u128) - 1).min(MOST_DIGITS),
            range: (!largest.is_zero()).then(|| top(largest) - top(least) + 1),
            keep,
        }
    }

    pub fn split(&self, weights: &[Weight]) -> Split {
        self.split_with(weights, digits(self.room).min(MOST_DIGITS))
    }

    /// The rows that several servers are sent for `weights`, from which they must not learn how many there are.
    ///
    /// More weights leave less room for each, so these are split as if there were K. And the more there are, the
    /// likelier is a small one among them. So long weights, such as doubles, always get a second row on a table
    /// where one could be needed.
    pub fn rows_for_any_support(&self, weights: &[Weight]) -> usize {
        let are_long = weights.iter().any(|weight| digits(weight.value.reduced().magnitude) > WEIGHT_DIGITS);
        let reserved = usize::from(are_long && self.matters(self.sure_digits));
        self.split_with(weights, self.sure_digits).rows.len().max(1 + reserved)
    }

    /// Whether a rest could matter that lies so many decades below the largest weight.
    fn matters(&self, decades: i32) -> bool {
        self.range.is_some_and(|range| decades - range < NEGLIGIBLE)
    }

    fn split_with(&self, weights: &[Weight], most: i32) -> Split {
        let mut rests: Vec<Decimal> = weights.iter().map(|weight| weight.value).collect();
        let largest =
            rests.iter().filter(|value| !value.is_zero()).map(|&value| top(value)).max().unwrap_or(0);
        let is_needed = |weight: Decimal, rest: Decimal| {
            let last_kept = match self.keep {
                Keep::Small if top(weight) >= largest - SMALL => return false,
                Keep::Small => top(weight) - WEIGHT_DIGITS,
                Keep::Each(own) => top(weight) - own,
            };
            !rest.is_zero() && top(rest) > last_kept && self.matters(largest - top(rest))
        };

        let (mut rows, mut needed) = (Vec::new(), rests.clone());
        loop {
            let row = IntegerRow::fit(&needed, most, self.room);
            for ((needed, rest), weight) in needed.iter_mut().zip(&mut rests).zip(weights) {
                if !needed.is_zero() {
                    *rest = left_over(*rest, row.unit);
                    *needed = if is_needed(weight.value, *rest) { *rest } else { Decimal::ZERO };
                }
            }
            rows.push(row);
            let lost = needed.iter().position(|rest| !rest.is_zero());
            if lost.is_none() || rows.len() == MOST_ROWS {
                return Split { rows, rests, lost };
            }
        }
    }
}
