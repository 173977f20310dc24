//! The rows that a block asks for, in the basis in which they are wanted.

use ark_std::{sync::Arc, vec::Vec};
use core::ops::Range;

use num_integer::Integer as _;
use privlin_kernel::integers::Centred;

use super::words::{element_of, integer_of};
use crate::error::Result;
use crate::field::Field;
use crate::matrix::{Echelon, Matrix};

/// Fewer rows than columns. As many would be the messages themselves, which need no matrix.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Basis<F> {
    /// Centred integers, row by row. Each row is [primitive](is_primitive), and they ascend by [`row_order`].
    Integers {
        cols: usize,
        entries: Vec<i128>,
    },
    Echelon(Arc<Echelon<F>>),
}

/// The row space of a basis, and the matrix that takes its rows to the echelon basis, unless they are that basis.
pub(crate) type Reduced<F> = (Arc<Echelon<F>>, Option<Matrix<F>>);

impl<F: Field> Basis<F> {
    /// The basis in which small weights give small sums: the matrix's own rows, but for their order, their common
    /// factors and those that depend on smaller ones. Weights that are no integers get the echelon basis. `None` if
    /// the rows span everything.
    pub(crate) fn of(matrix: &Matrix<F>, centred: &Centred) -> Option<Self> {
        let integer = |&entry: &F| integer_of(entry, centred).filter(|&entry| entry != i128::MIN);
        let cols = matrix.cols();
        let basis = match matrix.entries().iter().map(integer).collect::<Option<Vec<i128>>>() {
            None => Self::Echelon(Arc::new(matrix.clone().into_echelon())),
            Some(mut entries) => {
                entries.chunks_mut(cols).for_each(make_primitive);
                let mut rows: Vec<&[i128]> = entries.chunks(cols).collect();
                rows.sort_by_cached_key(|row| row_order(row));
                // The pivots of the transpose are the first rows that are independent.
                let transpose = Matrix::from_fn(cols, rows.len(), |j, i| element_of::<F>(rows[i][j]));
                let kept = transpose.into_echelon();
                Self::Integers {
                    cols,
                    entries: kept.pivots().iter().flat_map(|&i| rows[i]).copied().collect(),
                }
            }
        };
        (basis.rows() < cols).then_some(basis)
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
            return Ok((Arc::clone(echelon), None));
        }
        // Eliminating [V | I] leaves [E | T], with E = T·V.
        let (v, rows, cols) = (self.matrix(), self.rows(), self.cols());
        let entry = |i, j| if j < cols { v[(i, j)] } else { F::from(u8::from(j - cols == i)) };
        let both = Matrix::try_from_fn(rows, cols + rows, entry)?.into_echelon().matrix();
        let change = Matrix::try_from_fn(rows, rows, |i, j| both[(i, cols + j)])?;
        Ok((Arc::new(v.into_echelon()), Some(change)))
    }
}

pub(super) fn integer_rows<F: Field>(entries: &[i128], cols: usize, rows: Range<usize>) -> Matrix<F> {
    Matrix::from_fn(rows.len(), cols, |i, j| element_of(entries[(rows.start + i) * cols + j]))
}

/// The greatest common divisor, with the sign of the first entry that is not zero.
fn content(row: &[i128]) -> i128 {
    let gcd = row.iter().fold(0, |gcd, entry| if gcd == 1 { 1 } else { entry.unsigned_abs().gcd(&gcd) });
    (gcd as i128).wrapping_mul(row.iter().find(|&&entry| entry != 0).map_or(0, |first| first.signum()))
}

fn make_primitive(row: &mut [i128]) {
    let content = content(row);
    if !matches!(content, 0 | 1) {
        row.iter_mut().for_each(|entry| *entry /= content);
    }
}

/// Whether the entries have no common factor, and the first that is not zero is positive.
pub(crate) fn is_primitive(row: &[i128]) -> bool {
    !row.contains(&i128::MIN) && content(row) == 1
}

/// Rows are ordered by their largest magnitude, and then by their entries.
pub(crate) fn row_order(row: &[i128]) -> (Option<u128>, &[i128]) {
    (row.iter().map(|entry| entry.unsigned_abs()).max(), row)
}
