//! The two ways in which a dataset holds its messages.

use ark_std::vec::Vec;
use core::ops::RangeInclusive;

use privlin_kernel::Modulus;
use privlin_kernel::integers::{Run, Table};

use super::words::{Words, degree, element_of, integer_of, lift};
use crate::error::{Result, check_index};
use crate::field::Field;

/// The most entries that are converted at once.
const STEP: usize = 1 << 12;

#[derive(Clone, Debug)]
pub(super) enum Store<F> {
    /// Any elements, at the field's width.
    Words(Words<F>),
    /// Elements of a prime field that `i128` holds as centred integers, each message at its own width.
    Narrow(Table),
}

impl<F: Field> Store<F> {
    pub(super) fn narrow(
        bounds: &mut dyn ExactSizeIterator<Item = RangeInclusive<i128>>,
        length: usize,
    ) -> Result<Self> {
        if degree::<F>() > 1 {
            return Words::zeros(bounds.len(), length).map(Self::Words);
        }
        let modulus = Modulus::new(F::characteristic()).map_err(lift)?;
        Table::zeros(&modulus, bounds, length).map(Self::Narrow).map_err(lift)
    }

    /// The messages, and the entries of each.
    pub(super) fn shape(&self) -> (usize, usize) {
        match self {
            Self::Words(words) => (words.rows(), words.cols()),
            Self::Narrow(table) => (table.rows(), table.cols()),
        }
    }

    pub(super) fn get(&self, message: usize, position: usize) -> F {
        match self {
            Self::Words(words) => words.get(message, position),
            Self::Narrow(table) => element_of(table.get(message, position)),
        }
    }

    /// Checks that a message has `len` entries from `offset` on.
    pub(super) fn check(&self, message: usize, offset: usize, len: usize) -> Result<()> {
        let (messages, length) = self.shape();
        check_index(message, messages)?;
        len.checked_sub(1).map_or(Ok(()), |last| check_index(offset.saturating_add(last), length))
    }

    pub(super) fn write(&mut self, message: usize, offset: usize, entries: &[F]) -> Result<()> {
        self.check(message, offset, entries.len())?;
        for (entries, offset) in entries.chunks(STEP).zip((0..).map(|step| offset + step * STEP)) {
            if let Self::Narrow(table) = self {
                let integers = entries.iter().map(|&entry| integer_of(entry, table.centred()));
                match integers.collect::<Option<Vec<i128>>>() {
                    Some(integers) => table.write(message, offset, Run::I128(&integers)).map_err(lift)?,
                    None => *self = Self::Words(widened(table)?),
                }
            }
            if let Self::Words(words) = self {
                words.write(message, offset, entries)?;
            }
        }
        Ok(())
    }

    pub(super) fn write_run(&mut self, message: usize, offset: usize, run: Run<'_>) -> Result<()> {
        self.check(message, offset, run.len())?;
        match self {
            _ if run.is_empty() => Ok(()),
            Self::Words(words) => words.write_run(message, offset, run),
            Self::Narrow(table) => table.write(message, offset, run).map_err(lift),
        }
    }
}

fn widened<F: Field>(table: &Table) -> Result<Words<F>> {
    let mut words = Words::zeros(table.rows(), table.cols())?;
    let mut buffer = Vec::new();
    for row in 0..table.rows() {
        words.write_run(row, 0, table.read(row, 0..table.cols(), &mut buffer))?;
    }
    Ok(words)
}
