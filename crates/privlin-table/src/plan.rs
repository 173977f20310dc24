//! Weights as integers that cannot wrap around, and the way back from field elements to decimals.

use privlin::{Demand, Matrix};

use crate::decimal::{Decimal, POWERS, Rounded, Span, digits};
use crate::description::Description;
use crate::error::{Cause, Result};
use crate::results::{Output, Results};
use crate::scale::{Scale, TableField, WEIGHT_DIGITS, signed};

/// The most digits that weights keep. Cells are read to 36.
const MOST_DIGITS: i32 = 35;

/// [`Weights`](crate::Weights) resolved against a table's description.
///
/// The server sees the integer weights. They follow from the decimal weights and the table's largest value,
/// and not from which messages were chosen.
#[derive(Clone, Debug)]
pub struct Plan<'a> {
    table: &'a Description,
    support: Vec<usize>,
    outputs: Vec<Combination>,
    mean: bool,
}

/// One output's weights, in units of 10^`unit`.
#[derive(Clone, Debug)]
struct Combination {
    name: String,
    unit: i32,
    weights: Vec<i128>,
    /// The sum of their magnitudes.
    total: u128,
    /// How many lost digits.
    rounded: usize,
    /// The messages whose weight was not zero before rounding.
    messages: Vec<usize>,
}

impl Combination {
    /// Keeps as many digits as the field has room for.
    fn new(name: &str, weights: &[(usize, Decimal)], scale: Scale) -> Self {
        let mut span = Span::default();
        weights.iter().for_each(|&(_, weight)| span.add(weight));
        let room = scale.field.room(scale.largest);
        let with_digits = |digits| {
            let unit = span.unit(digits);
            let scaled: Vec<Rounded> =
                weights.iter().map(|(_, weight)| weight.in_units(unit)).collect::<Option<_>>()?;
            let total =
                scaled.iter().try_fold(0u128, |sum, weight| sum.checked_add(weight.units.unsigned_abs()))?;
            (total <= room).then(|| Self {
                name: name.to_owned(),
                unit,
                weights: scaled.iter().map(|weight| weight.units).collect(),
                total,
                rounded: scaled.iter().filter(|weight| !weight.exact).count(),
                messages: weights
                    .iter()
                    .filter(|(_, weight)| !weight.is_zero())
                    .map(|&(message, _)| message)
                    .collect(),
            })
        };
        (WEIGHT_DIGITS..=digits(room).min(MOST_DIGITS))
            .rev()
            .find_map(with_digits)
            .expect("every description has room for nine digits on all its messages")
    }

    /// Twice the most by which a result can be off, in its own units.
    ///
    /// With x = x̂ + δ and w = ŵ + ε, the error is Σ ŵδ + Σ εx, where |δ| and |ε| are at most a half.
    fn doubled_error(&self, scale: Scale) -> u128 {
        let table = u128::from(scale.rounded);
        table * self.total + self.rounded as u128 * (scale.largest + table)
    }
}

impl<'a> Plan<'a> {
    pub(crate) fn new(
        table: &'a Description,
        names: &[String],
        rows: &[(usize, &[Decimal])],
        mean: bool,
    ) -> Self {
        let output = |(i, name): (usize, &String)| {
            let weights: Vec<_> = rows.iter().map(|&(message, weights)| (message, weights[i])).collect();
            Combination::new(name, &weights, table.scale)
        };
        let support = rows.iter().map(|&(message, _)| message).collect();
        Self { table, support, outputs: names.iter().enumerate().map(output).collect(), mean }
    }

    /// The chosen messages, in ascending order: W in the paper.
    pub fn support(&self) -> &[usize] {
        &self.support
    }

    /// The names of the outputs.
    pub fn outputs(&self) -> impl ExactSizeIterator<Item = &str> {
        self.outputs.iter().map(|output| output.name.as_str())
    }

    /// The number of combinations to ask for: L in the paper. With more outputs than chosen messages, the demand
    /// is for those messages themselves, and [`results`](Self::results) combines them.
    pub fn dimension(&self) -> usize {
        self.outputs.len().min(self.support.len())
    }

    /// The demand to query for. `F` must be the table's field.
    pub fn demand<F: TableField>(&self) -> Result<Demand<F, Matrix<F>>> {
        self.check_field::<F>()?;
        let matrix =
            Matrix::from_fn(self.dimension(), self.support.len(), |i, j| match self.combines_locally() {
                true => F::from(i == j),
                false => F::from(self.outputs[i].weights[j]),
            });
        Ok(Demand::new(self.table.messages(), self.support.clone(), matrix)?)
    }

    /// Decodes the matrix that was recovered for [`demand`](Self::demand).
    pub fn results<F: TableField>(&self, recovered: &Matrix<F>) -> Result<Results<'a>> {
        self.check_field::<F>()?;
        let (expected, found) =
            ((self.dimension(), self.table.length()), (recovered.rows(), recovered.cols()));
        if found != expected {
            return Err(Cause::ResultShape { expected, found }.into());
        }
        let output = |(i, combination): (usize, &Combination)| {
            if !self.combines_locally() {
                return self.decode(combination, recovered.row(i));
            }
            let mut sums = vec![F::zero(); recovered.cols()];
            for (j, &weight) in combination.weights.iter().enumerate() {
                let weight = F::from(weight);
                sums.iter_mut().zip(recovered.row(j)).for_each(|(sum, value)| *sum += weight * value);
            }
            self.decode(combination, &sums)
        };
        Results::new(self.table, self.outputs.iter().enumerate().map(output).collect::<Result<_>>()?)
    }

    /// Decodes what was recovered for [`demand`](Self::demand) on each plane of the table.
    pub fn results_of_planes<F: TableField>(&self, planes: &[Matrix<F>]) -> Result<Results<'a>> {
        self.results(&planes[0])
    }

    /// Decodes what was recovered for [`Weights::all_outputs`](crate::Weights::all_outputs) on each plane.
    pub fn results_of_all_outputs<F: TableField>(&self, planes: &[Matrix<F>]) -> Result<Results<'a>> {
        let outputs =
            self.outputs.iter().enumerate().map(|(i, output)| self.decode(output, planes[0].row(i)));
        Results::new(self.table, outputs.collect::<Result<_>>()?)
    }

    pub(crate) fn all_outputs<F: TableField>(&self) -> Result<Matrix<F>> {
        self.check_field::<F>()?;
        Ok(Matrix::from_fn(self.outputs.len(), self.support.len(), |i, j| {
            F::from(self.outputs[i].weights[j])
        }))
    }

    fn combines_locally(&self) -> bool {
        self.outputs.len() > self.support.len()
    }

    fn check_field<F: TableField>(&self) -> Result<()> {
        match self.table.field() {
            expected if expected == F::KIND => Ok(()),
            expected => Err(Cause::WrongField { expected, found: F::KIND }.into()),
        }
    }

    fn decode<F: TableField>(&self, combination: &Combination, sums: &[F]) -> Result<Output> {
        let scale = self.table.scale;
        let mut values: Vec<i128> = sums.iter().map(|&sum| signed(sum)).collect();
        if let Some(row) =
            values.iter().position(|sum| sum.unsigned_abs() > combination.total * scale.largest)
        {
            return Err(Cause::ResultRange { output: combination.name.clone(), row: row + 1 }.into());
        }
        let mut missing = vec![false; values.len()];
        for run in combination.messages.iter().flat_map(|&message| self.table.missing(message)) {
            values[run.clone()].fill(0);
            missing[run].fill(true);
        }
        let (mut unit, mut doubled_error) = (scale.unit + combination.unit, combination.doubled_error(scale));
        if self.mean {
            let places = (18 - digits(scale.largest)).max(12);
            let (count, shift) = (self.support.len() as u128, POWERS[places as usize]);
            let inexact = values.iter_mut().fold(false, |inexact, sum| divide(sum, shift, count) | inexact);
            doubled_error = (doubled_error * shift).div_ceil(count) + u128::from(inexact);
            unit -= places;
        }
        let error_bound = (doubled_error > 0).then(|| {
            let doubled =
                Decimal { magnitude: doubled_error, exponent: unit - 1, negative: false }.rounded_up();
            Decimal { magnitude: doubled.magnitude * 5, ..doubled }.rounded_up()
        });
        Ok(Output { name: combination.name.clone(), unit, values, missing, error_bound })
    }
}

/// Replaces `sum` by the integer nearest to `sum` × `shift` / `count`, and tells whether that was inexact.
fn divide(sum: &mut i128, shift: u128, count: u128) -> bool {
    let (whole, rest) = (sum.unsigned_abs() / count, sum.unsigned_abs() % count * shift);
    *sum = sum.signum() * (whole * shift + (rest + count / 2) / count) as i128;
    !rest.is_multiple_of(count)
}
