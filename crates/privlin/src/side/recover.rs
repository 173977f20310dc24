//! Recovery with side information, for any linear query.
//!
//! The query spans V·X_W − U·S for some U, where the rows of S are what the client knows. This finds U, recovers that
//! difference as usual, and adds U·S.

use ark_std::{vec, vec::Vec};
use hashbrown::{HashMap, HashSet};

use super::SideInformation;
use crate::code::Coefficients;
use crate::error::{Error, Result, check_shape};
use crate::field::Field;
use crate::matrix::Matrix;
use crate::protocol::{Answer, Block, Demand, Query};

impl<F: Field> Query<F> {
    /// As [`recover`](Self::recover), for a demand with side information. `known` has a row for each known message, in
    /// the demand's order, or the one row of the known combination.
    pub fn recover_knowing<C: Coefficients<F>>(
        &self,
        demand: &Demand<F, C>,
        answer: &Answer<F>,
        known: &Matrix<F>,
    ) -> Result<Matrix<F>> {
        let (side, support, v) = (demand.side_information(), demand.support(), demand.matrix());
        check_shape("the number of messages of the query", demand.params().messages(), self.messages())?;
        check_shape("the number of columns of V", support.len(), v.cols())?;
        check_shape("the number of known rows", side.rows(), known.rows())?;
        if known.rows() == 0 {
            return self.recover(demand, answer);
        }
        check_shape("the length N of a known row", answer.cols(), known.cols())?;

        let u = shortfall(&linked_blocks(self, support, side), support, &v, side)?;
        let weight =
            |i: usize, at: usize| side.coefficients().map_or_else(|| -u[(i, at)], |c| -u[(i, 0)] * c[at]);
        // Without the messages that play no part, the wider demand most often lies within one block.
        let used: Vec<usize> =
            (0..side.messages.len()).filter(|&at| (0..v.rows()).any(|i| !weight(i, at).is_zero())).collect();
        let wider = support.iter().copied().chain(used.iter().map(|&at| side.messages[at])).collect();
        let entry = |i, j: usize| j.checked_sub(v.cols()).map_or_else(|| v[(i, j)], |j| weight(i, used[j]));
        let weights = Matrix::try_from_fn(v.rows(), v.cols() + used.len(), entry)?;

        let difference = self.recover(&Demand::new(self.messages(), wider, weights)?, answer)?;
        let rest = u.mul(known)?;
        Matrix::try_from_fn(rest.rows(), rest.cols(), |i, j| difference[(i, j)] + rest[(i, j)])
    }
}

impl<F> SideInformation<F> {
    /// How many rows the client knows.
    fn rows(&self) -> usize {
        if self.coefficients.is_some() { 1 } else { self.messages.len() }
    }
}

/// The blocks that a chain of shared, unknown messages links to the support or to a known combination.
fn linked_blocks<'q, F: Field>(
    query: &'q Query<F>,
    support: &[usize],
    side: &SideInformation<F>,
) -> Vec<&'q Block<F>> {
    let (combined, known) = side.messages.split_at(side.coefficients().map_or(0, <[F]>::len));
    let known: HashSet<usize> = known.iter().copied().collect();
    let mut reached: HashSet<usize> = support.iter().chain(combined).copied().collect();
    let (mut linked, mut apart): (Vec<_>, Vec<_>) = (Vec::new(), query.blocks().iter().collect());
    loop {
        let before = linked.len();
        linked.extend(
            apart.extract_if(.., |block| block.messages().iter().any(|message| reached.contains(message))),
        );
        if linked.len() == before {
            return linked;
        }
        let messages = linked[before..].iter().flat_map(|block| block.messages());
        reached.extend(messages.filter(|&message| !known.contains(message)));
    }
}

/// U: what is left of V, in terms of the known rows, once the blocks' rows have cancelled every unknown message.
fn shortfall<F: Field>(
    blocks: &[&Block<F>],
    support: &[usize],
    v: &Matrix<F>,
    side: &SideInformation<F>,
) -> Result<Matrix<F>> {
    // A column for each unknown message, and after them one for each known row, so that those are eliminated last.
    let (combined, known) = side.messages.split_at(side.coefficients().map_or(0, <[F]>::len));
    let known: HashMap<usize, usize> = known.iter().copied().zip(0..).collect();
    let mut unknown = HashMap::new();
    for &message in blocks.iter().flat_map(|block| block.messages()).chain(support).chain(combined) {
        let next = unknown.len();
        if !known.contains_key(&message) {
            unknown.entry(message).or_insert(next);
        }
    }
    let column =
        |message: usize| known.get(&message).map_or_else(|| unknown[&message], |at| unknown.len() + at);

    let rows: Vec<_> = blocks.iter().flat_map(|block| (0..block.rows()).map(move |i| (block, i))).collect();
    let mut relations = Matrix::zeros(rows.len() + 1, unknown.len() + side.rows())?;
    for (at, &(block, i)) in rows.iter().enumerate() {
        block.echelon().row(i).for_each(|(j, entry)| relations[(at, column(block.messages()[j]))] = entry);
    }
    if let Some(coefficients) = side.coefficients() {
        // The combination, less the row that it is known to equal, is zero.
        let last = relations.row_mut(rows.len());
        combined.iter().zip(coefficients).for_each(|(&message, &entry)| last[column(message)] = entry);
        last[unknown.len()] = -F::ONE;
    }
    let relations = relations.into_echelon();

    let mut u = Matrix::zeros(v.rows(), side.rows())?;
    for i in 0..v.rows() {
        let mut left = vec![F::ZERO; relations.cols()];
        support.iter().zip(v.row(i)).for_each(|(&message, &entry)| left[column(message)] = entry);
        for (row, &pivot) in
            relations.pivots().iter().enumerate().filter(|&(_, &pivot)| pivot < unknown.len())
        {
            let factor = left[pivot];
            relations.row(row).for_each(|(j, entry)| left[j] -= factor * entry);
        }
        if !left[..unknown.len()].iter().all(F::is_zero) {
            return Err(Error::NotSpanned { row: i });
        }
        u.row_mut(i).copy_from_slice(&left[unknown.len()..]);
    }
    Ok(u)
}
