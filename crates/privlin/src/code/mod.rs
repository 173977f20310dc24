//! The weights of a demand, and the families of codes that random weights are drawn from.

pub(crate) mod evaluation;
mod grs;
mod point;
mod random;
mod recognize;

pub use self::grs::Grs;
pub use self::point::Point;
pub(crate) use self::point::check_line_holds;
pub use self::random::RandomCode;
use crate::error::{Error, Result, check_index, check_nonzero, check_shape};
use crate::field::Field;
use crate::matrix::{Echelon, Matrix};
use crate::sample::Coins;

/// The V of a demand: L rows of D weights. Implemented by [`Matrix`], for any weights, and by every code.
///
/// ```
/// use privlin::prelude::*;
/// use privlin::{fields::Goldilocks as F, rand::rngs::OsRng, schemes::Cover};
///
/// /// The sum of this many messages.
/// struct Sum(usize);
///
/// impl Coefficients<F> for Sum {
///     fn dimension(&self) -> usize { 1 }
///     fn length(&self) -> usize { self.0 }
///     fn matrix(&self) -> Matrix<F> { Matrix::from_fn(1, self.0, |_, _| F::ONE) }
/// }
///
/// let query = Cover.query(&Demand::new(12, vec![2, 3, 7], Sum(3))?, &mut OsRng)?;
/// assert_eq!(query.rows(), 4);
/// # Ok::<(), privlin::Error>(())
/// ```
pub trait Coefficients<F: Field> {
    /// The number of rows; L in the paper.
    fn dimension(&self) -> usize;

    /// The number of columns; D in the paper.
    fn length(&self) -> usize;

    /// The weights, as a `dimension()` by `length()` matrix.
    fn matrix(&self) -> Matrix<F>;

    /// The row space with its columns permuted: column `j` of the result is column `order[j]`.
    ///
    /// A code overrides this where it knows a shorter way than elimination.
    fn echelon(&self, order: &[usize]) -> Result<Echelon<F>> {
        eliminate(&self.matrix(), order)
    }
}

/// A family of codes: what V is drawn from, and so what decoys must be drawn from.
///
/// **Each query needs a freshly drawn V.** Decoys never recur, so a code that is in two queries marks both supports.
///
/// Privacy rests on three laws, which `privlin-harness` checks:
/// - An extended sample is distributed as a longer sample.
/// - The row space of a sample, lengthened or not, has the same distribution in any order of its columns.
/// - That distribution also stays the same when a column is multiplied by a nonzero constant.
///
/// `examples/custom_code.rs` implements a family. This uses one:
///
/// ```
/// use privlin::prelude::*;
/// use privlin::{fields::Goldilocks as F, rand::rngs::OsRng};
///
/// let code = Grs::<F>::sample(2, 4, &mut OsRng)?;
/// let extended = code.extend(3, &mut OsRng)?.matrix();
/// assert_eq!(extended.select_columns(&[0, 1, 2, 3])?, code.matrix());
///
/// let lengthened = code.lengthen(3, &mut OsRng)?.matrix();
/// assert_eq!((lengthened.rows(), lengthened.cols()), (5, 7));
/// assert!(extended.is_mds(1000)? && lengthened.is_mds(1000)?);
/// # Ok::<(), privlin::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a family of random codes, and this scheme hides V among random decoys",
    label = "needs weights drawn from a code family, such as `Grs`",
    note = "for chosen weights in a `Matrix`, use `privlin::schemes::Cover`, which is private for any weights"
)]
pub trait MdsCode<F: Field>: Coefficients<F> + Sized {
    /// Whether every code of the family is MDS, which the harness checks. Privacy does not need it, but the converse
    /// bound is for such weights.
    const ALWAYS_MDS: bool = true;

    /// A random code of the family. A shape that the field cannot hold is [`Error::FieldTooSmall`].
    fn sample(dimension: usize, length: usize, coins: &mut dyn Coins) -> Result<Self>;

    /// `extra` more columns, after the old ones; deleting them gives this code back.
    fn extend(&self, extra: usize, coins: &mut dyn Coins) -> Result<Self>;

    /// `extra` more columns, after the old ones, and as many more rows; the words that are zero on the new
    /// columns are this code's.
    fn lengthen(&self, extra: usize, coins: &mut dyn Coins) -> Result<Self>;
}

impl<F: Field> Coefficients<F> for Matrix<F> {
    fn dimension(&self) -> usize {
        self.rows()
    }

    fn length(&self) -> usize {
        self.cols()
    }

    fn matrix(&self) -> Matrix<F> {
        self.clone()
    }
}

fn eliminate<F: Field>(matrix: &Matrix<F>, order: &[usize]) -> Result<Echelon<F>> {
    check_permutation(order, matrix.cols())?;
    Ok(matrix.select_columns(order)?.into_echelon())
}

fn check_permutation(order: &[usize], length: usize) -> Result<()> {
    check_shape("the length of the order of columns", length, order.len())?;
    let mut seen = ark_std::vec![false; length];
    order.iter().try_for_each(|&index| {
        check_index(index, length)?;
        if core::mem::replace(&mut seen[index], true) { Err(Error::RepeatedIndex { index }) } else { Ok(()) }
    })
}

/// Checks 1 ≤ L ≤ D.
pub(crate) fn check_code_shape(dimension: usize, length: usize) -> Result<()> {
    check_nonzero("the support's size D", length)?;
    check_nonzero("the number of combinations L", dimension)?;
    if dimension > length {
        return Err(Error::DimensionExceedsSupport { dimension, support_size: length });
    }
    Ok(())
}

/// What every family checks before it draws or wraps a code.
fn check_new_code<F: Field>(dimension: usize, length: usize) -> Result<()> {
    check_code_shape(dimension, length)?;
    F::self_check()
}

fn longer(length: usize, extra: usize) -> Result<usize> {
    length
        .checked_add(extra)
        .ok_or(Error::TooLarge { what: "columns", count: length as u128 + extra as u128 })
}
