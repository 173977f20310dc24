//! Recovery, for any linear query. It needs no state beyond the demand and the query.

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
    /// Strictly ascending.
    pub(crate) rows: Vec<usize>,
    pub(crate) weights: Matrix<F>,
}

/// A block and the index of its first row in the answer.
type Placed<'a, F> = (usize, &'a Block<F>);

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
            placed.push((next_row, block));
            next_row += block.rows();
        }
        match placed.iter().find_map(|&block| within_block(block, support, v)) {
            Some(combination) => Ok(combination),
            None => across_blocks(&connected(&placed, support), support, v),
        }
    }
}

/// In reduced echelon form, a word's coefficients are its own entries at the pivots; the free columns check them.
fn within_block<F: Field>(
    (first, block): Placed<'_, F>,
    support: &[usize],
    v: &Matrix<F>,
) -> Option<Combination<F>> {
    let columns: Vec<usize> =
        support.iter().map(|message| block.messages().binary_search(message).ok()).collect::<Option<_>>()?;
    let echelon = block.echelon();
    // Each column of V falls on a pivot, with its row, or on a free column, with its place among those.
    let (mut on_pivots, mut on_free) = (Vec::new(), Vec::new());
    for (j, &column) in columns.iter().enumerate() {
        match echelon.pivots().binary_search(&column) {
            Ok(row) => on_pivots.push((j, row)),
            Err(pivots_before) => on_free.push((j, column - pivots_before)),
        }
    }
    on_pivots.sort_unstable_by_key(|&(_, row)| row);
    let spanned = (0..v.rows()).all(|i| {
        let mut residue = vec![F::ZERO; echelon.free().cols()];
        on_free.iter().for_each(|&(j, place)| residue[place] = -v[(i, j)]);
        on_pivots.iter().for_each(|&(j, row)| add_multiple(&mut residue, v[(i, j)], echelon.free().row(row)));
        residue.iter().all(F::is_zero)
    });
    spanned.then(|| Combination {
        rows: on_pivots.iter().map(|&(_, row)| first + row).collect(),
        weights: Matrix::from_fn(v.rows(), on_pivots.len(), |i, at| v[(i, on_pivots[at].0)]),
    })
}

/// The blocks that reach the support through shared messages. No other block can help.
fn connected<'a, F: Field>(placed: &[Placed<'a, F>], support: &[usize]) -> Vec<Placed<'a, F>> {
    let mut holders: HashMap<usize, Vec<usize>> = HashMap::new();
    for (index, (_, block)) in placed.iter().enumerate() {
        block.messages().iter().for_each(|&message| holders.entry(message).or_default().push(index));
    }
    let mut reached = vec![false; placed.len()];
    let mut pending = support.to_vec();
    while let Some(message) = pending.pop() {
        for index in holders.remove(&message).unwrap_or_default() {
            if !core::mem::replace(&mut reached[index], true) {
                pending.extend_from_slice(placed[index].1.messages());
            }
        }
    }
    placed.iter().zip(reached).filter_map(|(&block, reached)| reached.then_some(block)).collect()
}

/// A column of the sparse elimination. After the messages come tags, which record the answer rows that were added.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Column {
    Message(usize),
    Tag(usize),
}

type Sparse<F> = BTreeMap<Column, F>;

fn across_blocks<F: Field>(
    blocks: &[Placed<'_, F>],
    support: &[usize],
    v: &Matrix<F>,
) -> Result<Combination<F>> {
    let sparse = |(message, weight)| (Column::Message(message), weight);
    let mut rows = Vec::new();
    // For each leading message, the rest of a row that is 1 there.
    let mut basis = HashMap::new();
    for &(first, block) in blocks {
        for i in 0..block.rows() {
            let mut row: Sparse<F> =
                block.row(i).map(sparse).chain([(Column::Tag(rows.len()), F::ONE)]).collect();
            if let Some((message, inverse)) = reduce(&mut row, &basis) {
                row.values_mut().for_each(|entry| *entry *= inverse);
                basis.insert(message, row);
                rows.push(first + i);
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

/// Clears the row's messages in ascending order. At the first that the basis lacks, it stops, and returns that
/// message with the inverse of its entry.
fn reduce<F: Field>(row: &mut Sparse<F>, basis: &HashMap<usize, Sparse<F>>) -> Option<(usize, F)> {
    while let Some((&Column::Message(message), &lead)) = row.first_key_value() {
        row.pop_first();
        match basis.get(&message) {
            _ if lead.is_zero() => {}
            Some(rest) => {
                rest.iter().for_each(|(&column, entry)| *row.entry(column).or_default() -= lead * entry)
            }
            None => return Some((message, lead.inverse()?)),
        }
    }
    None
}
