//! The test behind the classifier.
//!
//! A *cell* is one value of one feature. Against a private scheme the demand is a fair coin that the queries say nothing
//! of, so the demands of the queries that fall in a cell are fair coins too. Each cell has the test of
//! [`Evidence`](crate::evidence::Evidence) for that, and the cells share the false-alarm rate. A slip in few queries
//! puts them in a cell of their own, where the others do not water them down.

use std::f64::consts::LN_2;

use hashbrown::HashMap;

use super::Source;
use crate::evidence::{FALSE_ALARM_RATE, MISS_RATE, divergence};

/// No observer counts more cells than this.
const MOST_CELLS: usize = 1 << 12;

/// A source, which aspect of it, and the value. A query must have one value at most for each aspect.
pub(super) type Cell = (Source, usize, u64);

/// The logarithm of the evidence at which a cell raises the alarm.
#[derive(Clone, Copy)]
pub(in crate::servers) struct Threshold(f64);

impl Threshold {
    /// For one of `observers` that share the false-alarm rate.
    pub(in crate::servers) fn new(observers: usize) -> Self {
        Self((observers as f64 * MOST_CELLS as f64 / FALSE_ALARM_RATE).ln())
    }

    /// Whether a cell is alarming that came so often with each demand.
    fn is_passed(self, [first, second]: [u32; 2]) -> bool {
        let all = f64::from(first) + f64::from(second);
        // This bounds the evidence, and spares nearly every cell its logarithms.
        if f64::from(first.abs_diff(second)).powi(2) / all * LN_2 < self.0 {
            return false;
        }
        // The evidence is 2ⁿ / ((n + 1) · the binomial coefficient).
        let ways: f64 = (0..first.min(second)).map(|i| ((all - f64::from(i)) / f64::from(i + 1)).ln()).sum();
        all * LN_2 - (all + 1.0).ln() - ways >= self.0
    }

    /// The smallest share of one demand's queries that so many `queries` expose 99 times in 100, if those fall in a
    /// cell that the other demand never reaches. `None` if even all of them could be missed.
    pub(in crate::servers) fn smallest_visible(self, queries: u64) -> Option<f64> {
        let all = queries as f64;
        let most_unnoticed = f64::from((1..).find(|&count| self.is_passed([count, 0]))? - 1) / all;
        // Chernoff's bound on the chance of so few. Half of the queries are for that demand.
        let is_seen = |&share: &f64| {
            share / 2.0 > most_unnoticed && all * divergence(most_unnoticed, share / 2.0) >= -MISS_RATE.ln()
        };
        // From all of them down, in steps of a hundredth of the share.
        std::iter::successors(Some(1.0), |share| Some(share * 0.99)).take_while(is_seen).last()
    }
}

/// How often each cell came with each demand.
#[derive(Default)]
pub(super) struct Cells(HashMap<Cell, [u32; 2]>);

impl Cells {
    /// Counts a query for the demand `asked` in a cell, and returns its counts if they have become alarming.
    pub(super) fn record(&mut self, cell: Cell, asked: usize, threshold: Threshold) -> Option<[u32; 2]> {
        let counts = if self.0.len() < MOST_CELLS {
            self.0.entry(cell).or_default()
        } else {
            self.0.get_mut(&cell)?
        };
        counts[asked] = counts[asked].saturating_add(1);
        threshold.is_passed(*counts).then_some(*counts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The probability of an alarm in one cell within so many queries, where each is for the first demand and in the
    /// cell with the first of `rates`, and likewise for the second.
    fn alarm_probability(threshold: Threshold, rates: [f64; 2], queries: usize) -> f64 {
        let mut states = HashMap::<[u32; 2], f64>::from_iter([([0, 0], 1.0)]);
        let mut alarm = 0.0;
        for _ in 0..queries {
            for ([a, b], mass) in std::mem::take(&mut states) {
                let next =
                    [([a + 1, b], rates[0]), ([a, b + 1], rates[1]), ([a, b], 1.0 - rates[0] - rates[1])];
                for (counts, rate) in next.into_iter().filter(|&(_, rate)| rate > 0.0) {
                    if counts != [0, 0] && threshold.is_passed(counts) {
                        alarm += mass * rate;
                    } else {
                        *states.entry(counts).or_default() += mass * rate;
                    }
                }
            }
        }
        alarm
    }

    #[test]
    fn false_alarms_stay_within_each_cells_share() {
        let alarms = alarm_probability(Threshold::new(1), [0.5, 0.5], 400) * MOST_CELLS as f64;
        assert!((FALSE_ALARM_RATE / 100.0..=FALSE_ALARM_RATE).contains(&alarms), "{alarms}");
    }

    #[test]
    fn the_smallest_visible_slip_is_seen_and_half_of_it_is_not() {
        let threshold = Threshold::new(100);
        let share = threshold.smallest_visible(2000).unwrap();
        assert!(alarm_probability(threshold, [share / 2.0, 0.0], 2000) >= 0.99);
        assert!(alarm_probability(threshold, [share / 4.0, 0.0], 2000) < 0.5);
        assert_eq!([0, 60].map(|queries| threshold.smallest_visible(queries)), [None; 2]);
    }
}
