//! The block of an aligned part: an inner code under an outer code. The paper's Gₙ₊₁ in case (i).
//!
//! The inner code is its C. The outer code O is its matrix [ω | I], with each column repeated S times. A word u of O is
//! its combination c of the row-blocks, and the scales 1/uⱼ are its αⱼ.

use ark_std::{sync::Arc, vec::Vec};

use super::outer::Outer;
use crate::code::evaluation;
use crate::error::{Result, ascending_order, check_shape};
use crate::field::{Field, invert_all};
use crate::matrix::Matrix;
use crate::protocol::Block;
use crate::sample::{Coins, shuffle, weighted};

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
    let weights: Vec<usize> = outer.combinations.iter().map(|&(weight, _)| weight).collect();
    let (_, combination) = &outer.combinations[weighted(&weights, coins)?];
    shuffle(&mut on_word, coins);

    let word = outer.word(combination).flat_map(|(positions, entry)| positions.map(move |_| entry));
    let order: Vec<usize> =
        word.filter_map(|entry| if entry.is_zero() { off_word.next() } else { on_word.pop() }).collect();
    check_shape("the number of positions that the outer word fills", messages.len(), order.len())?;
    let messages: Vec<usize> = order.iter().map(|&j| messages[j]).collect();
    align(outer, combination, &inner.select_columns(&order)?, &messages)
}

/// The block in which `messages[j]` has the column Oⱼ ⊗ Cⱼ/uⱼ, or Oⱼ ⊗ Cⱼ where uⱼ = 0. The combination that gives u
/// from O gives, from these columns, C on the support of u and zero elsewhere.
fn align<F: Field>(
    outer: &Outer<F>,
    combination: &[F],
    inner: &Matrix<F>,
    messages: &[usize],
) -> Result<Block<F>> {
    let mut scales: Vec<F> =
        outer.word(combination).map(|(_, u)| if u.is_zero() { F::ONE } else { u }).collect();
    invert_all(&mut scales);
    let distinct = outer.columns.iter().enumerate();
    let column_at: Vec<usize> =
        distinct.flat_map(|(column, &(count, _))| core::iter::repeat_n(column, count)).collect();
    let scaled = |i: usize, j: usize| scales[column_at[j]] * inner[(i, j)];
    match &outer.points {
        // With one inner row the block is a GRS code, whose echelon form has a formula. Elimination would be slow
        // here, since the outer code can have up to D rows.
        Some(points) if inner.rows() == 1 => {
            let order = ascending_order(messages)?;
            let columns = order.iter().map(|&j| (points[column_at[j]], scaled(0, j))).unzip();
            let echelon = evaluation::echelon(outer.rows, columns)?;
            Block::from_sorted(order.iter().map(|&j| messages[j]).collect(), Arc::new(echelon))
        }
        _ => {
            let entry =
                |i, j: usize| outer.columns[column_at[j]].1[i / inner.rows()] * scaled(i % inner.rows(), j);
            Block::new(messages, &Matrix::try_from_fn(outer.rows * inner.rows(), inner.cols(), entry)?)
        }
    }
}

#[cfg(test)]
mod tests {
    #![allow(unexpected_cfgs)]

    use ark_std::vec;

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
        let outer = Outer::new(3, columns, vec![]);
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
        let messages = [10, 4, 8, 1, 13, 16, 11, 7, 23, 9, 3, 12, 18, 2, 5];
        assert_eq!(
            align(&outer, &[1, 0, 13].map(F::from), &inner, &messages)?,
            Block::new(&messages, &printed)?
        );
        Ok(())
    }

    #[test]
    fn the_closed_form_for_one_inner_row_is_the_same_block() -> Result<()> {
        let inner = Matrix::<F>::from_rows([[3, 0, 11, 2, 15, 6, 0, 13, 1, 9]])?;
        let messages = [7, 2, 9, 0, 4, 1, 8, 3, 6, 5];
        for width in 1..=10 {
            let outer = Outer::mds(10, width)?;
            let general = Outer { points: None, ..outer.clone() };
            for (_, a) in &outer.combinations {
                assert_eq!(align(&outer, a, &inner, &messages)?, align(&general, a, &inner, &messages)?);
            }
        }
        Ok(())
    }
}
