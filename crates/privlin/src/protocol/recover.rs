//! Finds the combination of an answer's rows that gives the demand.
//!
//! This works for any linear query, and needs no state beyond the demand and the query. Usually one block spans the
//! demand, and the weights can be read off. Otherwise they are found by a sparse elimination over several blocks.

use ark_std::collections::BTreeMap;
use ark_std::{vec, vec::Vec};

use hashbrown::HashMap;

use super::{Answer, Block, Demand, Query};
use crate::code::Coefficients;
use crate::error::{Error, Result, check_shape};
use crate::field::Field;
use crate::matrix::{Matrix, add_multiple};

/// The demand as `weights` times the listed rows of the answer.
pub(crate) struct Combination<F> {
    /// Row numbers of the answer, strictly ascending.
    pub(crate) rows: Vec<usize>,
    pub(crate) weights: Matrix<F>,
}

/// A block and the index of its first row in the answer.
#[derive(Clone, Copy)]
struct Placed<'a, F> {
    block: &'a Block<F>,
    first_row: usize,
}

impl<F: Field> Query<F> {
    /// Z = V·X_W from the server's answer to this query, or [`Error::NotSpanned`] if the query cannot give it.
    ///
    /// The server is trusted to compute the answer correctly: a wrong one of the right shape gives a wrong Z.
    pub fn recover<C: Coefficients<F>>(
        &self,
        demand: &Demand<F, C>,
        answer: &Answer<F>,
    ) -> Result<Matrix<F>> {
        check_shape("the number of messages of the query", demand.params().messages(), self.messages())?;
        check_shape("the number of rows of the answer", self.rows(), answer.rows())?;
        let combination = Combination::find(self.blocks(), demand.support(), &demand.matrix())?;
        answer.combine(&combination.weights, &combination.rows)
    }
}

impl<F: Field> Combination<F> {
    /// How the rows of `blocks`, in order, make up `v` on `support`.
    pub(crate) fn find(blocks: &[Block<F>], support: &[usize], v: &Matrix<F>) -> Result<Self> {
        check_shape("the number of columns of V", support.len(), v.cols())?;
        let mut next_row = 0;
        let mut placed = Vec::new();
        for block in blocks {
            placed.push(Placed { block, first_row: next_row });
            next_row += block.rows();
        }
        match placed.iter().find_map(|&block| within_block(block, support, v)) {
            Some(combination) => Ok(combination),
            None => across_blocks(&connected(&placed, support), support, v),
        }
    }
}

/// The combination of one block's rows that gives `v`, if there is one.
///
/// In reduced echelon form, the weight of a row can only be V's entry at that row's pivot. What remains is to check
/// that those weights also give V's entries at the free columns.
fn within_block<F: Field>(
    Placed { block, first_row }: Placed<'_, F>,
    support: &[usize],
    v: &Matrix<F>,
) -> Option<Combination<F>> {
    let columns: Vec<usize> =
        support.iter().map(|message| block.messages().binary_search(message).ok()).collect::<Option<_>>()?;
    let echelon = block.echelon();
    // Each column of V falls on a pivot, with its row, or on a free column, with its place among those.
    let mut on_pivots = Vec::new();
    let mut on_free = Vec::new();
    for (j, &column) in columns.iter().enumerate() {
        match echelon.pivots().binary_search(&column) {
            Ok(row) => on_pivots.push((j, row)),
            Err(pivots_before) => on_free.push((j, column - pivots_before)),
        }
    }
    on_pivots.sort_unstable_by_key(|&(_, row)| row);
    let spanned = (0..v.rows()).all(|i| {
        let mut difference = vec![F::ZERO; echelon.free().cols()];
        for &(j, place) in &on_free {
            difference[place] = -v[(i, j)];
        }
        for &(j, row) in &on_pivots {
            add_multiple(&mut difference, v[(i, j)], echelon.free().row(row));
        }
        difference.iter().all(F::is_zero)
    });
    spanned.then(|| Combination {
        rows: on_pivots.iter().map(|&(_, row)| first_row + row).collect(),
        weights: Matrix::from_fn(v.rows(), on_pivots.len(), |i, at| v[(i, on_pivots[at].0)]),
    })
}

/// The blocks that reach the support through shared messages. No other block can help.
fn connected<'a, F: Field>(placed: &[Placed<'a, F>], support: &[usize]) -> Vec<Placed<'a, F>> {
    let mut blocks_of_message: HashMap<usize, Vec<usize>> = HashMap::new();
    for (index, Placed { block, .. }) in placed.iter().enumerate() {
        for &message in block.messages() {
            blocks_of_message.entry(message).or_default().push(index);
        }
    }
    let mut reached = vec![false; placed.len()];
    let mut pending = support.to_vec();
    while let Some(message) = pending.pop() {
        for index in blocks_of_message.remove(&message).unwrap_or_default() {
            if !core::mem::replace(&mut reached[index], true) {
                pending.extend_from_slice(placed[index].block.messages());
            }
        }
    }
    placed.iter().zip(reached).filter_map(|(&block, reached)| reached.then_some(block)).collect()
}

/// A column of the sparse elimination. All messages sort before all tags.
///
/// Each row of the answer starts with a 1 in a tag column of its own. After any elimination, a row's tags therefore say
/// which combination of the answer's rows it is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Message(usize),
    Tag(usize),
}

/// A row of the sparse elimination.
type Sparse<F> = BTreeMap<Column, F>;

/// The combination of the rows of several blocks that gives `v`, by Gaussian elimination.
fn across_blocks<F: Field>(
    blocks: &[Placed<'_, F>],
    support: &[usize],
    v: &Matrix<F>,
) -> Result<Combination<F>> {
    let sparse = |(message, weight)| (Column::Message(message), weight);
    let mut rows = Vec::new();
    // The independent rows so far, by their first message. Each is scaled to 1 there, and stored without that entry.
    let mut basis = HashMap::new();
    for &Placed { block, first_row } in blocks {
        for i in 0..block.rows() {
            let mut row: Sparse<F> =
                block.row(i).map(sparse).chain([(Column::Tag(rows.len()), F::ONE)]).collect();
            if let Some((message, inverse)) = reduce(&mut row, &basis) {
                for entry in row.values_mut() {
                    *entry *= inverse;
                }
                basis.insert(message, row);
                rows.push(first_row + i);
            }
        }
    }
    let mut weights = Matrix::zeros(v.rows(), rows.len())?;
    for i in 0..v.rows() {
        let mut row: Sparse<F> = support.iter().copied().zip(v.row(i).iter().copied()).map(sparse).collect();
        if reduce(&mut row, &basis).is_some() {
            return Err(Error::NotSpanned { row: i });
        }
        for (column, entry) in row {
            if let Column::Tag(at) = column {
                weights[(i, at)] = -entry;
            }
        }
    }
    Ok(Combination { rows, weights })
}

/// Subtracts rows of `basis` from `row` to clear its messages, in ascending order. Returns `None` if all were cleared.
/// Otherwise it removes the first message at which no row of the basis starts, and returns it with its entry's inverse.
fn reduce<F: Field>(row: &mut Sparse<F>, basis: &HashMap<usize, Sparse<F>>) -> Option<(usize, F)> {
    while let Some((&Column::Message(message), &lead)) = row.first_key_value() {
        row.pop_first();
        match basis.get(&message) {
            _ if lead.is_zero() => {}
            Some(rest) => {
                for (&column, entry) in rest {
                    *row.entry(column).or_default() -= lead * entry;
                }
            }
            None => return Some((message, lead.inverse()?)),
        }
    }
    None
}
