//! The matrix of a block in a packed request.
//!
//! A [`Block`](super::Block) keeps only its row space, in echelon form, whose entries are field elements of full size.
//! A packed request may ask for the same space in a basis of small integers. Small weights on small values give small
//! sums, which are faster to compute and shorter to send.

use ark_std::{sync::Arc, vec::Vec};
use core::ops::Range;

use num_integer::Integer as _;
use privlin_kernel::integers::Centred;

use super::words::{element_of, integer_of};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::{Echelon, Matrix};

/// The rows that a block asks for. There are fewer rows than columns: a block with as many downloads its messages as
/// they are, and needs no matrix.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Basis<F> {
    /// Centred integers, row by row. Each row is [primitive](is_primitive), and they ascend by [`row_order`].
    Integers { cols: usize, entries: Vec<i128> },
    /// The reduced echelon basis, for weights that are not small integers.
    Echelon(Arc<Echelon<F>>),
}

/// A [`Basis`] brought to reduced echelon form.
pub(crate) struct Reduced<F> {
    pub(crate) echelon: Arc<Echelon<F>>,
    /// The matrix that takes the basis's rows to those of `echelon`, or `None` if they are the same.
    pub(crate) change: Option<Matrix<F>>,
}

impl<F: Field> Basis<F> {
    /// A basis of the matrix's row space, or `None` if the rows span everything.
    ///
    /// If all weights are integers that `i128` holds, it consists of the matrix's own rows. Otherwise it is the echelon
    /// basis.
    pub(crate) fn of(matrix: &Matrix<F>, centred: &Centred) -> Option<Self> {
        let integer = |&entry: &F| integer_of(entry, centred).filter(|&entry| entry != i128::MIN);
        let basis = match matrix.entries().iter().map(integer).collect::<Option<Vec<i128>>>() {
            Some(entries) => Self::of_integers(entries, matrix.cols()),
            None => Self::Echelon(Arc::new(matrix.clone().into_echelon())),
        };
        (basis.rows() < matrix.cols()).then_some(basis)
    }

    /// Divides each row by its common factor, sorts the rows, and drops those that depend on earlier ones.
    fn of_integers(mut entries: Vec<i128>, cols: usize) -> Self {
        for row in entries.chunks_mut(cols) {
            make_primitive(row);
        }
        let mut rows: Vec<&[i128]> = entries.chunks(cols).collect();
        rows.sort_by_cached_key(|row| row_order(row));
        // The pivots of the transpose are the first rows that are independent.
        let transpose = Matrix::from_fn(cols, rows.len(), |j, i| element_of::<F>(rows[i][j])).into_echelon();
        let entries = transpose.pivots().iter().flat_map(|&i| rows[i]).copied().collect();
        Self::Integers { cols, entries }
    }

    pub(crate) fn rows(&self) -> usize {
        match self {
            Self::Integers { cols, entries } => entries.len() / cols,
            Self::Echelon(echelon) => echelon.rank(),
        }
    }

    pub(crate) fn cols(&self) -> usize {
        match self {
            Self::Integers { cols, .. } => *cols,
            Self::Echelon(echelon) => echelon.cols(),
        }
    }

    /// The multiply-adds for one entry of one row.
    pub(crate) fn terms(&self) -> usize {
        match self {
            Self::Integers { cols, .. } => *cols,
            Self::Echelon(echelon) => echelon.free().cols() + 1,
        }
    }

    pub(crate) fn matrix(&self) -> Matrix<F> {
        match self {
            Self::Integers { cols, entries } => integer_rows(entries, *cols, 0..self.rows()),
            Self::Echelon(echelon) => echelon.matrix(),
        }
    }

    pub(crate) fn reduced(&self) -> Result<Reduced<F>> {
        if let Self::Echelon(echelon) = self {
            return Ok(Reduced { echelon: Arc::clone(echelon), change: None });
        }
        // Eliminating [V | I] leaves [E | T], with E = T·V.
        let v = self.matrix();
        let rows = self.rows();
        let cols = self.cols();
        let entry = |i, j| if j < cols { v[(i, j)] } else { F::from(u8::from(j - cols == i)) };
        let both = Matrix::try_from_fn(rows, cols + rows, entry)?.into_echelon().matrix();
        let change = Matrix::try_from_fn(rows, rows, |i, j| both[(i, cols + j)])?;
        Ok(Reduced { echelon: Arc::new(v.into_echelon()), change: Some(change) })
    }
}

/// Some rows of a matrix of integers with `cols` columns, as field elements.
pub(super) fn integer_rows<F: Field>(entries: &[i128], cols: usize, rows: Range<usize>) -> Matrix<F> {
    Matrix::from_fn(rows.len(), cols, |i, j| element_of(entries[(rows.start + i) * cols + j]))
}

/// The greatest common divisor, with the sign of the first entry that is not zero.
fn common_factor(row: &[i128]) -> i128 {
    let gcd = row.iter().fold(0, |gcd, entry| if gcd == 1 { 1 } else { entry.unsigned_abs().gcd(&gcd) });
    let sign = row.iter().find(|&&entry| entry != 0).map_or(0, |first| first.signum());
    (gcd as i128).wrapping_mul(sign)
}

fn make_primitive(row: &mut [i128]) {
    let factor = common_factor(row);
    if !matches!(factor, 0 | 1) {
        for entry in row {
            *entry /= factor;
        }
    }
}

/// Whether the entries have no common factor, and the first that is not zero is positive.
pub(crate) fn is_primitive(row: &[i128]) -> bool {
    !row.contains(&i128::MIN) && common_factor(row) == 1
}

/// The key by which rows are sorted: their largest magnitude, and then their entries.
pub(crate) fn row_order(row: &[i128]) -> (Option<u128>, &[i128]) {
    (row.iter().map(|entry| entry.unsigned_abs()).max(), row)
}
