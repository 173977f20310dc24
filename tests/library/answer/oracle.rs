//! The answer by ark-ff's own arithmetic.

use privlin::rand::rngs::StdRng;
use privlin::{Backend, Block, Dataset, Field, Matrix, Query};

/// The element whose coordinates are all p − 1.
pub fn largest<F: Field>() -> F {
    F::from_base_prime_field_elems((0..F::extension_degree()).map(|_| F::BasePrimeField::from(-1))).unwrap()
}

pub fn random<F: Field>(rows: usize, cols: usize, rng: &mut StdRng) -> Matrix<F> {
    Matrix::from_fn(rows, cols, |_, _| F::sample(rng))
}

/// The block `[I | free]` on these messages, which ascend.
pub fn systematic<F: Field>(messages: &[usize], free: &Matrix<F>) -> Block<F> {
    let rows = free.rows();
    // Not `F::from(bool)`, which never returns in ark-ff's cubic extensions.
    let entry = |i, j| if j < rows { F::from(u8::from(i == j)) } else { free[(i, j - rows)] };
    Block::new(messages, &Matrix::from_fn(rows, messages.len(), entry)).unwrap()
}

pub fn expected<F: Field>(data: &Matrix<F>, query: &Query<F>) -> Matrix<F> {
    let mut rows = Vec::new();
    for block in query.blocks() {
        for i in 0..block.rows() {
            let mut sums = vec![F::ZERO; data.cols()];
            for (column, weight) in block.echelon().row(i) {
                sums.iter_mut()
                    .zip(data.row(block.messages()[column]))
                    .for_each(|(sum, x)| *sum += weight * x);
            }
            rows.push(sums);
        }
    }
    Matrix::from_fn(rows.len(), data.cols(), |i, j| rows[i][j])
}

/// Asserts that every back end answers as ark-ff does.
pub fn check<F: Field>(data: &Matrix<F>, query: &Query<F>) {
    let expected = expected(data, query);
    let mut dataset = Dataset::new(data.clone()).unwrap();
    for backend in Backend::available() {
        dataset.set_backend(backend).unwrap();
        assert_eq!(dataset.backend(), backend);
        let (k, n, rows) = (data.rows(), data.cols(), query.rows());
        assert!(
            dataset.answer(query).unwrap().matrix() == expected,
            "{backend}: K = {k}, N = {n}, {rows} rows"
        );
    }
}
