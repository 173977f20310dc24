//! The block of an aligned part: an inner code under an outer code.

use alloc::vec::Vec;

use super::outer::Outer;
use crate::coins::{Coins, shuffle, weighted};
use crate::error::{Result, check_shape};
use crate::field::{Field, invert_all};
use crate::matrix::Matrix;
use crate::protocol::Block;

/// Draws a word u of the outer code O, and shuffles the first `support_size` and the last `padding` columns of the
/// inner code C onto its nonzero positions. Column `j` of C weighs `messages[j]`.
pub(super) fn aligned_block<F: Field>(
    outer: &Outer<F>,
    inner: &Matrix<F>,
    support_size: usize,
    padding: usize,
    messages: &[usize],
    coins: &mut dyn Coins,
) -> Result<Block<F>> {
    check_shape("the length of the extended code", messages.len(), inner.cols())?;
    let mut off_word = support_size..messages.len() - padding;
    let mut on_word: Vec<usize> = (0..off_word.start).chain(off_word.end..messages.len()).collect();
    let (_, combination) =
        &outer.combinations[weighted(outer.combinations.iter().map(|&(weight, _)| weight), coins)];
    shuffle(&mut on_word, coins);

    let word = outer.word(combination).flat_map(|(positions, entry)| positions.map(move |_| entry));
    let order: Vec<usize> =
        word.filter_map(|entry| if entry.is_zero() { off_word.next() } else { on_word.pop() }).collect();
    check_shape("the number of positions that the outer word fills", messages.len(), order.len())?;
    let messages: Vec<usize> = order.iter().map(|&j| messages[j]).collect();
    Block::new(&messages, &align(outer, combination, &inner.select_columns(&order)?)?)
}

/// The matrix whose column j is Oⱼ ⊗ Cⱼ/uⱼ, or Oⱼ ⊗ Cⱼ where uⱼ = 0. The combination that gives u from O gives, from
/// this matrix, C on the support of u and zero elsewhere.
fn align<F: Field>(outer: &Outer<F>, combination: &[F], inner: &Matrix<F>) -> Result<Matrix<F>> {
    let mut scales: Vec<F> =
        outer.word(combination).map(|(_, u)| if u.is_zero() { F::ONE } else { u }).collect();
    invert_all(&mut scales);
    let columns = outer.columns.iter().zip(scales);
    let columns: Vec<_> =
        columns.flat_map(|((count, column), scale)| core::iter::repeat_n((column, scale), *count)).collect();
    Matrix::try_from_fn(outer.rows * inner.rows(), inner.cols(), |i, j| {
        let (column, scale) = columns[j];
        column[i / inner.rows()] * scale * inner[(i % inner.rows(), j)]
    })
}

#[cfg(test)]
mod tests {
    #![allow(unexpected_cfgs)]

    use alloc::vec;

    use ark_ff::{Fp64, MontBackend, MontConfig};

    use super::*;

    #[derive(MontConfig)]
    #[modulus = "17"]
    #[generator = "3"]
    struct Config;
    type F = Fp64<MontBackend<Config, 1>>;

    #[test]
    fn the_choices_of_the_papers_example_2_give_its_printed_block() -> Result<()> {
        let counted = |vector: [u64; 3]| (3, vector.map(F::from).to_vec());
        let columns = [[5, 14, 4], [9, 3, 15], [1, 0, 0], [0, 1, 0], [0, 0, 1]].map(counted).to_vec();
        let outer = Outer { rows: 3, columns, combinations: vec![] };
        let mut inner = Matrix::<F>::from_rows([
            [4, 15, 1, 1, 4, 7, 11, 6, 9, 6, 3, 12, 13, 2, 3],
            [15, 9, 11, 5, 7, 6, 13, 3, 1, 9, 3, 15, 8, 6, 4],
        ])?;
        // The paper's α₂ = 2 and α₄ = 10 scale random columns, so here they are part of the inner code.
        for (alpha, first) in [(2, 3), (10, 9)] {
            (0..6).for_each(|at| inner[(at / 3, first + at % 3)] *= F::from(alpha));
        }
        let printed = Matrix::from_rows([
            [9, 4, 15, 1, 4, 7, 11, 6, 9, 0, 0, 0, 0, 0, 0],
            [4, 16, 12, 5, 7, 6, 13, 3, 1, 0, 0, 0, 0, 0, 0],
            [15, 1, 8, 6, 7, 8, 0, 0, 0, 9, 13, 1, 0, 0, 0],
            [1, 4, 3, 13, 8, 2, 0, 0, 0, 5, 13, 14, 0, 0, 0],
            [14, 10, 12, 13, 1, 6, 0, 0, 0, 0, 0, 0, 1, 8, 12],
            [10, 6, 13, 14, 6, 10, 0, 0, 0, 0, 0, 0, 15, 7, 16],
        ])?;
        assert_eq!(align(&outer, &[1, 0, 13].map(F::from), &inner)?, printed);
        Ok(())
    }
}
