//! Weights tied to a table: the demand, and the way back from field elements to decimals.

mod exact;
mod integers;
mod local;
mod split;
mod sums;
mod weight;

use std::borrow::Cow;

use exact::Bound;
pub(crate) use integers::{Form, Integers};
use integers::{Rows, check_field};
use local::Local;
use privlin::{Demand, Matrix};
pub(crate) use split::Keep;
use split::Splitter;
pub(crate) use weight::Weight;

use crate::model::description::Description;
use crate::model::error::{Cause, Result};
use crate::model::results::Results;
use crate::model::scale::{TableField, signed};
use crate::weigh::weights::{Row, Weights};

/// [`Weights`] resolved against a table's description.
///
/// The server sees the integer weights. They follow from the decimal weights and from figures of the whole table,
/// and not from which messages were chosen.
#[derive(Clone, Debug)]
pub struct Plan<'a> {
    table: &'a Description,
    support: Vec<usize>,
    integers: Integers,
    outputs: Vec<Local>,
}

impl<'a> Plan<'a> {
    /// `support` has each chosen row of `weights` with its message, in ascending order.
    pub(crate) fn new(table: &'a Description, weights: &Weights, support: &[(usize, &Row)]) -> Result<Self> {
        let (messages, chosen): (Vec<usize>, Vec<&Row>) = support.iter().copied().unzip();
        let splitter = Splitter::new(table, weights.keep());
        let (mut integers, mut outputs) =
            (Integers { outputs: Vec::new(), messages: messages.len() }, Vec::new());
        for (output, name) in weights.terms().outputs.iter().enumerate() {
            let values = weights.of_output(output, &chosen);
            let split = splitter.split(&values);
            if let Some(Row { name: row, place, .. }) = split.lost.map(|j| chosen[j]) {
                return Err(
                    Cause::WeightRange { name: row.clone(), place: *place, output: name.clone() }.into()
                );
            }
            outputs.push(Local::new(weights, output, support, (&values, &split), table)?);
            integers.outputs.push(Rows { rows: split.rows, padded: splitter.rows_for_any_support(&values) });
        }
        Ok(Self { table, support: messages, integers, outputs })
    }

    /// The chosen messages, in ascending order: W in the paper.
    pub fn support(&self) -> &[usize] {
        &self.support
    }

    /// The names of the outputs.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.outputs.iter().map(|output| output.name.as_str())
    }

    /// The number of combinations to ask for: L in the paper. Each output takes one, and more if some of its weights
    /// are too small for the scale of the others. Where that would be more than the chosen messages, the demand
    /// is for those messages themselves, and [`results`](Self::results) combines them.
    pub fn dimension(&self) -> usize {
        self.integers.dimension(Form::Least)
    }

    /// The demand to query for. `F` must be the table's field.
    pub fn demand<F: TableField>(&self) -> Result<Demand<F, Matrix<F>>> {
        let matrix = self.integers.matrix(Form::Least, self.table)?;
        Ok(Demand::new(self.table.messages(), self.support.clone(), matrix)?)
    }

    /// Decodes the matrix that was recovered for [`demand`](Self::demand) on the table's first plane. The error
    /// bounds cover what any other planes hold.
    pub fn results<F: TableField>(&self, recovered: &Matrix<F>) -> Result<Results<'a>> {
        self.decode(std::slice::from_ref(recovered), Form::Least)
    }

    /// Decodes what was recovered for [`demand`](Self::demand), or for [`Weights::matrix`], on each of the table's
    /// [`planes`](Description::planes).
    pub fn results_of_planes<F: TableField>(&self, planes: &[Matrix<F>]) -> Result<Results<'a>> {
        self.check_planes(planes.len())?;
        self.decode(planes, Form::Least)
    }

    /// Decodes what was recovered for [`Weights::all_outputs`] on each of the table's planes.
    pub fn results_of_all_outputs<F: TableField>(&self, planes: &[Matrix<F>]) -> Result<Results<'a>> {
        self.check_planes(planes.len())?;
        self.decode(planes, Form::Padded)
    }

    fn check_planes(&self, found: usize) -> Result<()> {
        let expected = self.table.planes().len();
        if found == expected { Ok(()) } else { Err(Cause::ResultPlanes { expected, found }.into()) }
    }

    /// `recovered` is for all planes, or for the first.
    fn decode<F: TableField>(&self, recovered: &[Matrix<F>], form: Form) -> Result<Results<'a>> {
        check_field::<F>(self.table)?;
        let weighted: Vec<_> =
            recovered.iter().map(|plane| self.weighted(plane, form)).collect::<Result<_>>()?;
        let mut rows = vec![Vec::new(); self.outputs.len()];
        for (i, (output, integers)) in self.integers.layout(form).into_iter().enumerate() {
            rows[output].extend(integers.map(|integers| (i, integers)));
        }

        let planes = self.table.planes();
        let unseen =
            if recovered.len() < planes.len() { Bound::half_of(planes[0].unit()) } else { Bound::default() };
        let output = |(local, rows): (&Local, Vec<(usize, &split::IntegerRow)>)| {
            let mut products = Vec::new();
            for (i, integers) in rows {
                for (plane, matrix) in planes.iter().zip(&weighted) {
                    let values: Vec<i128> = matrix.row(i).iter().map(|&sum| signed(sum)).collect();
                    let most = integers.total * plane.largest();
                    if let Some(row) = values.iter().position(|sum| sum.unsigned_abs() > most) {
                        return Err(Cause::ResultRange { output: local.name.clone(), row: row + 1 }.into());
                    }
                    // A plane that these messages have no digits in would only make the sums longer.
                    if values.iter().any(|&sum| sum != 0) {
                        products.push((plane.unit() + integers.unit, values));
                    }
                }
            }
            Ok(local.finish(products, unseen, self.table))
        };
        Results::new(self.table, self.outputs.iter().zip(rows).map(output).collect::<Result<_>>()?)
    }

    /// The integer weights times one plane.
    fn weighted<'m, F: TableField>(
        &self,
        recovered: &'m Matrix<F>,
        form: Form,
    ) -> Result<Cow<'m, Matrix<F>>> {
        let expected = (self.integers.dimension(form), self.table.length());
        let found = (recovered.rows(), recovered.cols());
        if found != expected {
            return Err(Cause::ResultShape { expected, found }.into());
        }
        Ok(match self.integers.asks_for_messages(form) {
            true => Cow::Owned(self.integers.weights(form).mul(recovered)?),
            false => Cow::Borrowed(recovered),
        })
    }
}
