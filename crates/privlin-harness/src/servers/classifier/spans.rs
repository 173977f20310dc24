//! Features that are ranks. They do not depend on the basis, so they serve for the rows of several servers together.
//!
//! A mask that is missing, shared between rows or servers, kept from an earlier query, or drawn from too small a space
//! or by a linear recurrence, all show as rows that are dependent where uniform ones would not be.

use privlin::{Field, Matrix};

use super::Source;
use super::cells::Cell;

/// No more columns of one set are read than this.
const MOST_COLUMNS: usize = 48;

/// The span of some rows of equal length, kept by elimination without division.
struct Span<F> {
    width: usize,
    /// The rows that were independent, each zero at the pivots of those before it.
    entries: Vec<F>,
    pivots: Vec<usize>,
}

impl<F: Field> Span<F> {
    fn new(width: usize) -> Self {
        Self { width, entries: Vec::with_capacity(8 * width), pivots: Vec::with_capacity(8) }
    }

    fn rank(&self) -> usize {
        self.pivots.len()
    }

    fn insert(&mut self, row: impl Iterator<Item = F>) {
        let rank = self.rank();
        if rank == self.width {
            return;
        }
        self.entries.extend(row);
        let (basis, row) = self.entries.split_at_mut(rank * self.width);
        for (known, &pivot) in basis.chunks(self.width).zip(&self.pivots) {
            let factor = row[pivot];
            if !factor.is_zero() {
                for (entry, other) in row.iter_mut().zip(known) {
                    *entry = *entry * known[pivot] - factor * other;
                }
            }
        }
        match row.iter().position(|entry| !entry.is_zero()) {
            Some(pivot) => self.pivots.push(pivot),
            None => self.entries.truncate(rank * self.width),
        }
    }

    /// Inserts these `columns` of each row.
    fn extend<'r>(&mut self, rows: impl IntoIterator<Item = &'r [F]>, columns: &[usize]) {
        for row in rows {
            self.insert(columns.iter().map(|&column| row[column]));
        }
    }

    /// By how much the rows would raise the rank.
    fn gain<'r>(&mut self, rows: impl IntoIterator<Item = &'r [F]>, columns: &[usize]) -> u64 {
        let rank = self.rank();
        self.extend(rows, columns);
        let gain = self.rank() - rank;
        self.pivots.truncate(rank);
        self.entries.truncate(rank * self.width);
        gain as u64
    }
}

/// The sets of columns on which ranks are taken. The first stands for all columns.
pub(super) struct Columns(Vec<Vec<usize>>);

impl Columns {
    /// All columns, each half, the last few, and those inside and outside each demand's support.
    pub(super) fn new<F: Field>(demands: &[Matrix<F>; 2]) -> Self {
        let k = demands[0].cols();
        let last = k.saturating_sub(demands[0].rows() + 2);
        let mut sets = Vec::from([0..k, 0..k / 2, k / 2..k, last..k].map(Vec::from_iter));
        for demand in demands {
            let is_used = |&j: &usize| (0..demand.rows()).any(|i| !demand[(i, j)].is_zero());
            let (inside, outside) = (0..k).partition(is_used);
            sets.extend([inside, outside]);
        }
        let mut distinct = Vec::new();
        for set in sets {
            let set: Vec<usize> =
                set.iter().copied().step_by(set.len().div_ceil(MOST_COLUMNS).max(1)).collect();
            if !set.is_empty() && !distinct.contains(&set) {
                distinct.push(set);
            }
        }
        Self(distinct)
    }

    fn all(&self) -> &[usize] {
        &self.0[0]
    }
}

/// Takes ranks, and remembers the rows of earlier queries.
pub(super) struct SpanReader<F> {
    /// The span of all rows so far, for each demand.
    earlier: [Span<F>; 2],
    /// The last query's rows, and its demand.
    previous: Option<(Span<F>, usize)>,
}

impl<F: Field> SpanReader<F> {
    pub(super) fn new(columns: &Columns) -> Self {
        Self { earlier: [(); 2].map(|()| Span::new(columns.all().len())), previous: None }
    }

    pub(super) fn read(
        &mut self,
        rows: &[&[F]],
        demands: &[Matrix<F>; 2],
        columns: &Columns,
        found: &mut Vec<Cell>,
    ) {
        let own = || rows.iter().copied();
        for (aspect, set) in columns.0.iter().enumerate() {
            let mut span = Span::new(set.len());
            span.extend(own(), set);
            let [first, second] =
                demands.each_ref().map(|demand| span.gain((0..demand.rows()).map(|i| demand.row(i)), set));
            found.push((Source::Ranks, aspect, (span.rank() as u64) << 40 | first << 20 | second));
        }

        // A progression, moved on by one column, is a combination of itself and the word of all ones.
        let k = demands[0].cols();
        let width = (2 * rows.len() + 3).min(k - 1);
        let mut span = Span::new(width);
        span.insert(std::iter::repeat_n(F::ONE, width));
        for row in rows {
            span.insert(row[k - width..].iter().copied());
            span.insert(row[k - width - 1..k - 1].iter().copied());
        }
        found.push((Source::Shifts, 0, span.rank() as u64));

        let [first, second] = self.earlier.each_mut().map(|span| span.gain(own(), columns.all()));
        found.push((Source::Earlier, 0, first << 20 | second));
        if let Some((span, asked)) = &mut self.previous {
            found.push((Source::Earlier, 1, span.gain(own(), columns.all()) << 1 | *asked as u64));
        }
    }

    pub(super) fn learn(&mut self, rows: &[&[F]], columns: &Columns, asked: usize) {
        self.earlier[asked].extend(rows.iter().copied(), columns.all());
        let mut span = Span::new(columns.all().len());
        span.extend(rows.iter().copied(), columns.all());
        self.previous = Some((span, asked));
    }
}
