//! Attackers that look at the coefficients of each block.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::ToPrimitive;
use privlin::ark_ff::PrimeField;
use privlin::{Block, Echelon, Field, Matrix};

use super::{Attacker, View, suspects};
use crate::subsets::subsets;

/// Suspects the messages on which a block spans V, if V is known. It searches inside blocks of up to 10 messages.
#[derive(Clone, Copy, Debug)]
pub struct KnownWeights;

impl<F: Field> Attacker<F> for KnownWeights {
    fn name(&self) -> &str {
        "known weights"
    }

    fn guess(&mut self, view: &View<'_, F>) -> Vec<usize> {
        let (Some(v), blocks) = (view.weights(), view.query().blocks()) else { return Vec::new() };
        if let Some(block) = blocks.iter().find(|block| block.echelon() == v) {
            return suspects(Some(block));
        }
        let searchable = |block: &&Block<F>| {
            let size = block.messages().len();
            v.cols() < size && size <= 10 && block.rows() < size
        };
        let search = |block: &Block<F>| {
            let (checks, v) = (block.echelon().matrix().parity_check().ok()?, v.matrix().transpose());
            let spans = |columns: &Vec<usize>| {
                let syndromes = checks.select_columns(columns).and_then(|checks| checks.mul(&v));
                syndromes.is_ok_and(|syndromes| syndromes.entries().iter().all(F::is_zero))
            };
            let columns = subsets(checks.cols(), v.rows()).find(spans)?;
            Some(columns.iter().map(|&column| block.messages()[column]).collect())
        };
        blocks.iter().filter(searchable).take(4).find_map(search).unwrap_or_default()
    }
}

/// Suspects the two messages whose weights have the simplest ratio, among the first in each block. It finds real
/// weights without knowing them.
#[derive(Clone, Copy, Debug)]
pub struct SmallCoefficients;

impl<F: Field> Attacker<F> for SmallCoefficients {
    fn name(&self) -> &str {
        "smallest coefficients"
    }

    fn guess(&mut self, view: &View<'_, F>) -> Vec<usize> {
        let blocks = view.query().blocks();
        let ratios = blocks.iter().filter(|block| block.rows() > 0).flat_map(|block| {
            // A row begins with the 1 at its pivot.
            let entries = block.echelon().row(0).skip(1).take((4 / blocks.len()).max(1));
            entries.map(move |(column, ratio)| {
                let simplicity: f64 = ratio.to_base_prime_field_elements().take(2).map(simplicity).sum();
                (simplicity, block, [column, block.echelon().pivots()[0]])
            })
        });
        let simplest = ratios.max_by(|a, b| a.0.total_cmp(&b.0));
        simplest.map_or(Vec::new(), |(_, block, columns)| columns.map(|at| block.messages()[at]).into())
    }
}

/// The logarithm of the largest quotient in Euclid's algorithm on p and x. If x = a/b, one is about p/|ab|.
fn simplicity<P: PrimeField>(x: P) -> f64 {
    let (p, x) = (P::MODULUS, x.into_bigint());
    match (p.as_ref(), x.as_ref()) {
        (&[p], &[x]) => largest_quotient(p, x),
        _ => largest_quotient::<BigUint>(p.into(), x.into()),
    }
    .ln()
}

fn largest_quotient<N: Integer + ToPrimitive + Clone>(mut a: N, mut b: N) -> f64 {
    let mut largest = if b.is_zero() { a.clone() } else { N::one() };
    while !b.is_zero() {
        let (quotient, remainder) = a.div_rem(&b);
        (largest, a, b) = (largest.max(quotient), b, remainder);
    }
    largest.to_f64().unwrap_or(f64::MAX)
}

/// Suspects the block whose Schur square has the lowest rank. It tells a GRS code from a random one.
///
/// It looks at each block shortened to three rows and punctured to nine columns at most. The products of those rows
/// have rank 5 in a GRS code, and most often 6 in a random one.
#[derive(Clone, Copy, Debug)]
pub struct SchurSquare;

impl<F: Field> Attacker<F> for SchurSquare {
    fn name(&self) -> &str {
        "rank of the Schur square"
    }

    fn guess(&mut self, view: &View<'_, F>) -> Vec<usize> {
        let blocks = view.query().blocks().iter();
        let large_enough: Vec<_> =
            blocks.filter(|block| block.rows().min(block.echelon().free().cols()) >= 3).collect();
        if large_enough.len() == 1 {
            return Vec::new();
        }
        suspects(large_enough.into_iter().min_by_key(|block| square_rank(block.echelon())))
    }
}

/// A row's square is alone on its pivot, so only the products of different rows need eliminating.
fn square_rank<F: Field>(echelon: &Echelon<F>) -> usize {
    let free = echelon.free();
    3 + Matrix::from_fn(3, free.cols().min(6), |i, j| free[(i, j)] * free[((i + 1) % 3, j)]).rank()
}

/// Suspects the messages of the row with the fewest nonzero coefficients, among the first rows of the first blocks.
/// It finds candidates for the support that a claim of joint privacy denies.
#[derive(Clone, Copy, Debug)]
pub struct SparseRow;

impl<F: Field> Attacker<F> for SparseRow {
    fn name(&self) -> &str {
        "sparsest row"
    }

    fn guess(&mut self, view: &View<'_, F>) -> Vec<usize> {
        let blocks = view.query().blocks().iter().take(16);
        let rows = blocks.flat_map(|block| (0..block.rows().min(16)).map(move |i| (block, i)));
        let weight = |&(block, i): &(&Block<F>, usize)| {
            block.echelon().free().row(i).iter().filter(|entry| !entry.is_zero()).count()
        };
        rows.min_by_key(weight).map_or(Vec::new(), |(block, i)| {
            let nonzero = block.echelon().row(i).filter(|(_, entry)| !entry.is_zero());
            nonzero.map(|(column, _)| block.messages()[column]).collect()
        })
    }
}
