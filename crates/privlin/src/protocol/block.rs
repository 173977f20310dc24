//! The unit of a query.

use ark_std::{sync::Arc, vec::Vec};

use crate::code::Coefficients;
use crate::error::{Result, ascending_order, check_nonzero, check_shape};
use crate::field::Field;
use crate::matrix::{Echelon, Matrix};

/// A set of messages with a row space: the server returns each row's combination of the messages.
///
/// A block is canonical. Its messages ascend and its rows are in reduced echelon form, so neither the order nor the
/// basis that it was built from can leak. [`Query::answer_to`](super::Query::answer_to) gives the answer to the rows
/// as they were written.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Block<F> {
    messages: Vec<usize>,
    pub(super) echelon: Arc<Echelon<F>>,
}

impl<F: Field> Block<F> {
    /// The block in which column `j` of `rows`, a matrix or a code, weighs message `messages[j]`.
    pub fn new(messages: &[usize], rows: &impl Coefficients<F>) -> Result<Self> {
        F::self_check()?;
        check_shape("the number of columns of a block", messages.len(), rows.length())?;
        let order = ascending_order(messages)?;
        Self::from_sorted(order.iter().map(|&at| messages[at]).collect(), Arc::new(rows.echelon(&order)?))
    }

    /// The block that downloads each of its messages as it is.
    pub fn whole(messages: &[usize]) -> Result<Self> {
        let sorted = ascending_order(messages)?.into_iter().map(|at| messages[at]).collect();
        Self::from_sorted(sorted, Arc::new(Echelon::systematic(Matrix::zeros(messages.len(), 0)?)?))
    }

    /// The block with this row space on `messages`, which must ascend strictly.
    pub(crate) fn from_sorted(messages: Vec<usize>, echelon: Arc<Echelon<F>>) -> Result<Self> {
        debug_assert!(messages.is_sorted_by(|a, b| a < b));
        check_nonzero("the number of messages in a block", messages.len())?;
        check_shape("the number of columns of a block", messages.len(), echelon.cols())?;
        Ok(Self { messages, echelon })
    }

    /// The same block with each message `m` replaced by `names[m]`. The names must ascend strictly.
    pub(crate) fn renamed(mut self, names: &[usize]) -> Self {
        for message in &mut self.messages {
            *message = names[*message];
        }
        self
    }

    /// The messages, ascending.
    pub fn messages(&self) -> &[usize] {
        &self.messages
    }

    /// The row space, with its columns in the order of [`messages`](Self::messages).
    pub fn echelon(&self) -> &Echelon<F> {
        &self.echelon
    }

    pub(crate) fn shared_echelon(&self) -> &Arc<Echelon<F>> {
        &self.echelon
    }

    /// The number of rows that the block downloads.
    pub fn rows(&self) -> usize {
        self.echelon.rank()
    }

    /// Row `i` as pairs of a message and its weight.
    pub(super) fn row(&self, i: usize) -> impl Iterator<Item = (usize, F)> + '_ {
        self.echelon.row(i).map(|(column, weight)| (self.messages[column], weight))
    }
}
