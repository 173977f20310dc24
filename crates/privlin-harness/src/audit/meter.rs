//! Keeping an audit within its budget.

use std::time::{Duration, Instant};

use privlin::Params;

/// How many times its time limit an audit may take, while it has too few queries for a verdict.
const GRACE: f64 = 3.0;

/// Counts queries against a limit and the clock, and reports the fraction done.
pub(super) struct Meter<'a> {
    pub(super) done: u64,
    pub(super) limit: u64,
    pub(super) expected: u64,
    /// The fewest queries that allow a verdict.
    pub(super) needed: u64,
    pub(super) clock: Option<(Instant, Duration)>,
    pub(super) progress: &'a mut dyn FnMut(f64),
    reported: f64,
}

impl<'a> Meter<'a> {
    pub(super) fn new(limit: u64, progress: &'a mut dyn FnMut(f64)) -> Self {
        Self { done: 0, limit, expected: limit, needed: 0, clock: None, progress, reported: 0.0 }
    }

    /// Counts one more query, if there is room for it.
    pub(super) fn take(&mut self) -> bool {
        let time = self.clock.map_or(0.0, |(start, limit)| start.elapsed().div_duration_f64(limit));
        let time = if self.needed == 0 {
            time
        } else {
            time.min((time / GRACE).max(self.done as f64 / self.needed as f64))
        };
        let fraction = (self.done as f64 / self.expected as f64).max(time).min(1.0);
        if fraction >= self.reported + 0.001 {
            self.reported = fraction;
            (self.progress)(fraction);
        }
        let has_room = self.done < self.limit && time < 1.0;
        self.done += u64::from(has_room);
        has_room
    }
}

/// What one query of `rows` rows may take, if its blocks are eliminated densely.
pub(super) struct Size {
    pub(super) entries: f64,
    pub(super) operations: f64,
}

impl Size {
    pub(super) fn of(params: Params, rows: usize) -> Self {
        let [k, d, l] = [params.messages(), params.support_size(), params.dimension()].map(|n| n as f64);
        // The rows beyond those of the plain parts may all be in one block.
        let dense = (rows as f64 - l * ((k / d).floor() - 1.0)).max(l);
        Self { entries: k * l + dense * d, operations: k * l * l + dense * d * dense.min(d) }
    }

    /// How many queries of the smallest sizes it counts for.
    pub(super) fn weight(&self) -> f64 {
        (self.entries / 128.0).max(self.operations / 1024.0).max(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn past_the_time_limit_only_the_queries_needed_for_a_verdict_are_made_and_past_the_grace_none() {
        let made = |needed, limits_passed: u32| {
            let (mut silent, limit) = (|_| {}, Duration::from_secs(2));
            let mut meter = Meter::new(100, &mut silent);
            (meter.needed, meter.clock) = (needed, Some((Instant::now() - limit * limits_passed, limit)));
            std::iter::from_fn(|| meter.take().then_some(())).count()
        };
        assert_eq!([made(7, 0), made(7, 1), made(0, 1), made(7, 3)], [100, 7, 0, 0]);
    }
}
