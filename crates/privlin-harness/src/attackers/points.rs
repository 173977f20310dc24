//! An attacker that looks at the evaluation points of GRS blocks.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use privlin::ark_ff::serial_batch_inversion_and_mul;
use privlin::{Block, Field, Matrix};

use super::{Attacker, View, top_two};
use crate::subsets::subsets;

/// It stops learning new values at this many.
const MEMORY: usize = 1 << 18;

/// Suspects messages whose evaluation points have cross-ratios that it has seen before. It finds fixed points.
///
/// A GRS code gives away its points up to a Möbius map, which keeps the cross-ratio of any four. This attacker reads
/// up to six points from each of two blocks.
#[derive(Clone, Debug, Default)]
pub struct CrossRatios<F> {
    seen: HashMap<F, i64>,
}

impl<F: Field> Attacker<F> for CrossRatios<F> {
    fn name(&self) -> &str {
        "recurring cross-ratios"
    }

    fn guess(&mut self, view: &View<'_, F>) -> Vec<usize> {
        let has_points = |block: &&Block<F>| block.rows().min(block.echelon().free().cols()) >= 2;
        let mut votes = BTreeMap::new();
        for block in view.query().blocks().iter().filter(has_points).take(2) {
            for (messages, ratio) in cross_ratios(&points(block)) {
                let times = self.seen.get(&ratio).copied().unwrap_or(0);
                if times > 0 {
                    messages.into_iter().for_each(|message| *votes.entry(message).or_insert(0) += times);
                }
                if times > 0 || self.seen.len() < MEMORY {
                    self.seen.insert(ratio, times + 1);
                }
            }
        }
        top_two(&mut votes.into_iter())
    }
}

/// A message, and its point in homogeneous coordinates.
type Placed<F> = (usize, [F; 2]);

/// The points of the first three pivots and free columns, if the block is a GRS code, by ascending message.
fn points<F: Field>(block: &Block<F>) -> Vec<Placed<F>> {
    let (echelon, a) = (block.echelon(), block.echelon().free());
    // The first two rows generate a GRS code of dimension 2, whose columns are its points.
    let mut points = vec![(echelon.pivots()[0], [F::ONE, F::ZERO]), (echelon.pivots()[1], [F::ZERO, F::ONE])];
    points.extend(
        echelon.free_columns().take(3).enumerate().map(|(j, column)| (column, [a[(0, j)], a[(1, j)]])),
    );
    if let Some(&third) = echelon.pivots().get(2) {
        points.push((third, pivot_point(a, 2)));
    }
    points.sort_unstable_by_key(|&(column, _)| column);
    points.into_iter().map(|(column, point)| (block.messages()[column], point)).collect()
}

/// The point of pivot `i`, from 2 on, of the GRS code [I | a], where the first two pivots stand at infinity and 0.
pub(crate) fn pivot_point<F: Field>(a: &Matrix<F>, i: usize) -> [F; 2] {
    // The reciprocals of three rows of a Cauchy matrix obey one linear relation, which holds the third point.
    let [u, v] = [0, 1].map(|j| [a[(1, j)] * a[(i, j)], a[(0, j)] * a[(i, j)], a[(0, j)] * a[(1, j)]]);
    [u[2] * v[1] - u[1] * v[2], u[2] * v[0] - u[0] * v[2]]
}

fn cross_ratios<F: Field>(points: &[Placed<F>]) -> Vec<([usize; 4], F)> {
    let mut gaps = [[F::ZERO; 6]; 6];
    for (i, (_, a)) in points.iter().enumerate() {
        points[..i].iter().enumerate().for_each(|(j, (_, b))| gaps[j][i] = a[0] * b[1] - a[1] * b[0]);
    }
    let fours: Vec<_> = subsets(points.len(), 4).map(|four| [four[0], four[1], four[2], four[3]]).collect();
    let mut inverses: Vec<F> = fours.iter().map(|&[a, b, c, d]| gaps[a][d] * gaps[b][c]).collect();
    serial_batch_inversion_and_mul(&mut inverses, &F::ONE);
    let ratio = |([a, b, c, d], inverse): ([usize; 4], F)| {
        ([a, b, c, d].map(|at| points[at].0), gaps[a][c] * gaps[b][d] * inverse)
    };
    fours.into_iter().zip(inverses).map(ratio).collect()
}

#[cfg(test)]
mod tests {
    use privlin::fields::Goldilocks as F;
    use privlin::{Grs, Point};

    use super::*;

    #[test]
    fn the_cross_ratios_read_from_a_block_are_those_of_its_points() {
        let xs = [3, 10, 4, 77, 21, 9].map(F::from);
        let code = Grs::from_points_assuming_random(
            3,
            xs.map(Point::Finite).into(),
            [5, 8, 2, 6, 11, 7].map(F::from).into(),
        );
        let found = cross_ratios(&points(&Block::new(&[0, 1, 2, 3, 4, 5], &code.unwrap()).unwrap()));
        assert_eq!(found.len(), 15);
        for (four, ratio) in found {
            let [a, b, c, d] = four.map(|at| xs[at]);
            assert_eq!(ratio, (a - c) * (b - d) / ((a - d) * (b - c)));
        }
    }
}
