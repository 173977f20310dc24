//! Searching for a design (k, d) whose sets are unions of n runs of positions, called atoms.
//!
//! Once the atoms are cut, the weights solve a linear program with n equations, so at most n sets have any. About
//! 2ⁿ/k unions have d positions, and somewhat more than n are needed: the search succeeds from near n = log₂k + 3.

use ark_std::{vec, vec::Vec};

use super::WeightedSet;

/// The most ways of cutting the atoms that one search tries.
const MAX_TRIES: usize = 1 << 10;

/// The most sums that one search lists, over all its tries. It bounds the planning time, and n by 33.
const MAX_SUMS: usize = 1 << 16;

/// Below this, an entry of the simplex table counts as zero. The result is checked in integers.
const TOLERANCE: f64 = 1e-9;

/// A union of atoms: bit i says whether it holds atom i.
type Union = u64;

/// A design of at most `count` sets, if one of a fixed sequence of tries gives one.
pub(super) fn search(size: usize, width: usize, count: usize) -> Option<Vec<WeightedSet>> {
    let tries = MAX_SUMS.checked_shr(count as u32 / 2)?.min(MAX_TRIES);
    let (mut jitter, mut halves) = (0, [Sums::default(), Sums::default()]);
    (0..tries).find_map(|_| {
        let edges = cut(size, count, &mut jitter)?;
        let unions = unions(&edges, width, &mut halves);
        let atoms = |union: Union| (0..count).filter(move |atom| union >> atom & 1 == 1);
        let set = |(weight, union)| WeightedSet {
            weight,
            positions: atoms(union).map(|atom| edges[atom]..edges[atom + 1]).collect(),
        };
        Some(balance(&unions, count, width)?.into_iter().map(set).collect())
    })
}

/// The edges of `count` atoms whose sizes rise from about k/2n to 3k/2n, unless one is empty.
fn cut(size: usize, count: usize, jitter: &mut u64) -> Option<Vec<usize>> {
    let mut edges = Vec::with_capacity(count + 1);
    edges.push(0);
    for atom in 0..count {
        *jitter = jitter.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        edges.push(edges[atom] + ((count + 2 * atom) << 15) + (*jitter >> 48) as usize);
    }
    let scale = size as f64 / edges[count] as f64;
    edges.iter_mut().for_each(|edge| *edge = (*edge as f64 * scale) as usize);
    edges[count] = size;
    edges.is_sorted_by(|a, b| a < b).then_some(edges)
}

/// Half of the atoms are at most this many.
const HALF_BITS: usize = 17;

/// Every union of half of the atoms, in ascending order of its size. Each is one word: the size above `HALF_BITS`
/// bits for the atoms.
#[derive(Default)]
struct Sums {
    sorted: Vec<u64>,
    merged: Vec<u64>,
}

impl Sums {
    /// Each atom doubles the list, by merging it with a copy that holds the atom.
    fn list(&mut self, edges: &[usize]) -> &[u64] {
        self.sorted.clear();
        self.sorted.push(0);
        for (bit, atom) in edges.windows(2).enumerate() {
            let added = ((atom[1] - atom[0]) as u64) << HALF_BITS | 1 << bit;
            self.merged.resize(2 * self.sorted.len(), 0);
            // With an end mark the merge needs no branch, and most of the planning time is spent here.
            self.sorted.push(u64::MAX / 2);
            let (mut without, mut with) = (0, 0);
            for slot in &mut self.merged {
                let (a, b) = (self.sorted[without], self.sorted[with] + added);
                *slot = a.min(b);
                without += usize::from(a < b);
                with += usize::from(a >= b);
            }
            core::mem::swap(&mut self.sorted, &mut self.merged);
        }
        &self.sorted
    }
}

/// The unions with `width` positions, by meeting in the middle.
fn unions(edges: &[usize], width: usize, [low, high]: &mut [Sums; 2]) -> Vec<Union> {
    let half = (edges.len() - 1) / 2;
    let (mut low, mut high) = (low.list(&edges[..=half]), high.list(&edges[half..]));
    let (size, atoms) = (|word: u64| (word >> HALF_BITS) as usize, |word: u64| word % (1 << HALF_BITS));
    let mut found = Vec::new();
    while let (Some(&first), Some(&last)) = (low.first(), high.last()) {
        let total = size(first) + size(last);
        if total == width {
            let fitting = high.iter().rev().take_while(|&&other| size(other) == size(last));
            found.extend(fitting.map(|&other| atoms(first) | atoms(other) << half));
        }
        let is_over = usize::from(total > width);
        (low, high) = (&low[1 - is_over..], &high[..high.len() - is_over]);
    }
    found
}

/// Whole weights on at most `count` unions that add up to `width` on every atom, by the first phase of the simplex
/// method. A solution in fractions is passed over, so that the weights of every design add up to its k.
fn balance(unions: &[Union], count: usize, width: usize) -> Option<Vec<(usize, Union)>> {
    let last = unions.len();
    if last < count {
        return None;
    }
    // A row for each atom, and one for the weight that is still missing. The last column is the right-hand side.
    let row = |atom| unions.iter().map(|union| (union >> atom & 1) as f64).chain([1.0]).collect();
    let mut rows: Vec<Vec<f64>> = (0..count).map(row).collect();
    rows.push(unions.iter().map(|union| f64::from(union.count_ones())).chain([count as f64]).collect());
    let mut basis = vec![None; count];
    // The steepest column can lead in a circle, so the steps are counted.
    for _ in 0..4 * count {
        if rows[count][last] < TOLERANCE {
            break;
        }
        let gain = &rows[count];
        let column =
            (0..last).filter(|&j| gain[j] > TOLERANCE).max_by(|&a, &b| gain[a].total_cmp(&gain[b]))?;
        let room = |i: usize| rows[i][last] / rows[i][column];
        let pivot = (0..count)
            .filter(|&i| rows[i][column] > TOLERANCE)
            .min_by(|&a, &b| room(a).total_cmp(&room(b)))?;
        eliminate(&mut rows, pivot, column);
        basis[pivot] = Some(unions[column]);
    }
    let rounded = |row: &[f64]| (row[last] * width as f64 + 0.5) as usize;
    let weighted = basis.iter().zip(&rows).filter_map(|(&union, row)| Some((rounded(row), union?)));
    let sets: Vec<_> = weighted.filter(|&(weight, _)| weight > 0).collect();
    let on = |atom: usize| {
        sets.iter().map(|&(weight, union)| weight as u128 * u128::from(union >> atom & 1)).sum()
    };
    (0..count).map(on).all(|weight: u128| weight == width as u128).then_some(sets)
}

/// Makes `column` 1 in the row `pivot`, and 0 in the others.
fn eliminate(rows: &mut [Vec<f64>], pivot: usize, column: usize) {
    let mut unit = core::mem::take(&mut rows[pivot]);
    let inverse = 1.0 / unit[column];
    unit.iter_mut().for_each(|entry| *entry *= inverse);
    for row in rows.iter_mut().filter(|row| !row.is_empty()) {
        let factor = row[column];
        row.iter_mut().zip(&unit).for_each(|(entry, unit)| *entry -= factor * unit);
    }
    rows[pivot] = unit;
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn meeting_in_the_middle_finds_every_union_of_the_size() {
        let edges = cut(100, 9, &mut 0).unwrap();
        let size = |union: &Union| -> usize {
            (0..9).filter(|atom| union >> atom & 1 == 1).map(|atom| edges[atom + 1] - edges[atom]).sum()
        };
        for width in 0..=100 {
            let mut found = unions(&edges, width, &mut Default::default());
            found.sort_unstable();
            assert_eq!(found, (0..1 << 9).filter(|union| size(union) == width).collect::<Vec<_>>());
        }
    }
}
