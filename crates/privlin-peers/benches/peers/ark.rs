//! ark-ff as a peer: `sum_of_products`, on one block whose rows are gathered and transposed beforehand.

use std::hint::black_box;

use privlin::{Block, Dataset, Field, Matrix};

use crate::peer::gather;
use crate::{Result, seconds};

pub struct Ark<F> {
    weights: Matrix<F>,
    columns: Matrix<F>,
    pivots: Matrix<F>,
    out: Vec<F>,
}

impl<F: Field> Ark<F> {
    /// Checks that its rows are the start of `expected`.
    pub fn new(dataset: &Dataset<F>, block: &Block<F>, expected: &[u8]) -> Result<Self> {
        let (terms, pivots) = gather(dataset, block)?;
        let (weights, out) = (block.echelon().free().clone(), pivots.entries().to_vec());
        let mut ark = Self { weights, columns: terms.transpose(), pivots, out };
        for pass in Self::PASSES {
            pass(&mut ark);
            let mut rows = Vec::new();
            ark.out.iter().for_each(|entry| entry.write_bytes(&mut rows));
            if !expected.starts_with(&rows) {
                return Err("ark-ff and privlin disagree".into());
            }
        }
        Ok(ark)
    }

    /// The best length of a sum depends on the spare bits of the modulus.
    const PASSES: [fn(&mut Self); 3] = [Self::pass::<3>, Self::pass::<4>, Self::pass::<8>];

    /// The seconds of the best pass.
    pub fn time(&mut self) -> f64 {
        Self::PASSES.map(|pass| seconds(|| pass(black_box(self)))).into_iter().fold(f64::INFINITY, f64::min)
    }

    fn pass<const R: usize>(&mut self) {
        let cols = self.pivots.cols();
        for j in 0..cols {
            let (column, column_rest) = self.columns.row(j).as_chunks::<R>();
            for i in 0..self.weights.rows() {
                let (weights, weights_rest) = self.weights.row(i).as_chunks::<R>();
                let sums =
                    weights.iter().zip(column).map(|(weights, column)| F::sum_of_products(weights, column));
                let rest = weights_rest.iter().zip(column_rest).map(|(&weight, x)| weight * x);
                self.out[i * cols + j] = sums.chain(rest).fold(self.pivots[(i, j)], |sum, term| sum + term);
            }
        }
    }
}
