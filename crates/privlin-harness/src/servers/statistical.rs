//! The statistical audit: a coin picks one of two demands, and each coalition learns to guess which.
//!
//! A guess is made from one feature of the coalition's queries, by what that feature's value went with before. If
//! the queries are independent of the demand, every guess is right with probability ½.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};

use privlin::servers::{Servers, subsets};
use privlin::{Coins, Field, Matrix, Query};

use super::{Ask, Outcome, random_matrix, text};
use crate::evidence::Evidence;
use crate::walk::rng;

/// K and L.
const SHAPES: [(usize, usize); 2] = [(16, 1), (48, 4)];
const TRIALS: u64 = 200;
const MOST_COALITIONS: usize = 20;
const FEATURES: [&str; 7] = [
    "the queries themselves",
    "the blocks' messages and ranks",
    "the places of zeros",
    "the rank of all rows",
    "how much of the first demand the rows span",
    "how much of the second demand the rows span",
    "the rank of the rows outside the first demand's support",
];

/// For one feature of one coalition: how much more often each value went with the second demand, and the hits.
type Learner = (HashMap<u64, i64>, Evidence);

pub(super) fn audit<F: Field>(ask: Ask<'_, F>, servers: Servers) -> Outcome {
    let coins = &mut rng(3);
    let coalitions: Vec<_> = subsets(servers.count(), servers.colluding()).take(MOST_COALITIONS).collect();
    let fair = Evidence::new(0.5, SHAPES.len() * coalitions.len() * FEATURES.len());
    for (k, l) in SHAPES {
        // A few neighbours with weights of 1, and all the other messages with random ones.
        let random = random_matrix::<F>(l, k, coins);
        let demands = [
            Matrix::from_fn(l, k, |i, j| if (i..l + 2).contains(&j) { F::ONE } else { F::ZERO }),
            Matrix::from_fn(l, k, |i, j| if j < l + 2 { F::ZERO } else { random[(i, j)] }),
        ];
        let learners: Vec<Learner> = vec![(HashMap::new(), fair.clone()); FEATURES.len()];
        let mut learners = vec![learners; coalitions.len()];
        for _ in 0..TRIALS {
            let second = coins.below(2) == 1;
            let queries = ask(&demands[usize::from(second)], coins)?;
            for (coalition, learners) in coalitions.iter().zip(&mut learners) {
                let view: Vec<&Query<F>> = coalition.iter().map(|&server| &queries[server]).collect();
                let values = features(&view, &demands).map_err(text)?;
                for ((feature, value), (leanings, evidence)) in FEATURES.iter().zip(values).zip(learners) {
                    let leaning = leanings.entry(value).or_default();
                    evidence.record((*leaning > 0) == second);
                    *leaning += if second { 1 } else { -1 };
                    if evidence.is_alarming() {
                        return Err(format!(
                            "a leak, by the statistical audit: at K = {k}, L = {l} the servers {coalition:?} tell \
                             two demands apart by {feature}, in {} of {} guesses",
                            evidence.hits, evidence.guesses
                        ));
                    }
                }
            }
        }
    }
    let visible = fair.smallest_visible(TRIALS).unwrap_or(1.0);
    Ok(format!(
        "statistical for {} coalitions at (K, L) = {SHAPES:?}, which would show a feature that tells two demands \
         apart {:.0} times in 100",
        coalitions.len(),
        100.0 * visible
    ))
}

/// The values of [`FEATURES`].
fn features<F: Field>(view: &[&Query<F>], demands: &[Matrix<F>; 2]) -> privlin::Result<[u64; 7]> {
    let matrices: Vec<Matrix<F>> = view.iter().map(|query| query.matrix()).collect();
    let stacked = |extra: Option<&Matrix<F>>| {
        let rows = matrices.iter().chain(extra).flat_map(|matrix| (0..matrix.rows()).map(|i| matrix.row(i)));
        Matrix::<F>::from_rows(rows.map(|row| row.iter().copied()))
    };
    let rows = stacked(None)?;
    let blocks = view.iter().flat_map(|query| query.blocks());
    let outside: Vec<usize> = (0..rows.cols()).filter(|&j| demands[0][(0, j)].is_zero()).collect();
    let rank = rows.rank();
    Ok([
        hash(view),
        hash(blocks.map(|block| (block.messages(), block.rows())).collect::<Vec<_>>()),
        hash(rows.entries().iter().map(F::is_zero).collect::<Vec<_>>()),
        rank as u64,
        (stacked(Some(&demands[0]))?.rank() - rank) as u64,
        (stacked(Some(&demands[1]))?.rank() - rank) as u64,
        rows.select_columns(&outside)?.rank() as u64,
    ])
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(value)
}
