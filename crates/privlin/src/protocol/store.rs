//! The two forms in which a dataset holds its messages.

use ark_std::vec::Vec;
use core::ops::{Range, RangeInclusive};

use privlin_kernel::integers::{Run, Table};

use super::words::{Words, degree, element_of, integer_of, kernel_error, modulus};
use crate::error::{Result, check_index};
use crate::field::Field;

/// The most field elements that are converted to integers at once.
const CHUNK: usize = 1 << 12;

/// A dataset's messages. Narrow storage turns into words when it is given an element that it cannot hold.
#[derive(Clone, Debug)]
pub(super) enum Store<F> {
    /// Any elements, at the field's width.
    Words(Words<F>),
    /// Elements of a prime field that `i128` holds as centred integers, each message at its own width.
    Narrow(Table),
}

impl<F: Field> Store<F> {
    /// Zeros, in narrow storage unless the field is an extension or GF(2), where 1 and −1 would be one element.
    pub(super) fn narrow(
        bounds: &mut dyn ExactSizeIterator<Item = RangeInclusive<i128>>,
        length: usize,
    ) -> Result<Self> {
        let modulus = modulus::<F>()?;
        if degree::<F>() > 1 || modulus.limbs() == [2] {
            return Words::zeros(bounds.len(), length).map(Self::Words);
        }
        Table::zeros(&modulus, bounds, length).map(Self::Narrow).map_err(kernel_error)
    }

    pub(super) fn messages(&self) -> usize {
        match self {
            Self::Words(words) => words.rows(),
            Self::Narrow(table) => table.rows(),
        }
    }

    pub(super) fn length(&self) -> usize {
        match self {
            Self::Words(words) => words.cols(),
            Self::Narrow(table) => table.cols(),
        }
    }

    pub(super) fn get(&self, message: usize, position: usize) -> F {
        match self {
            Self::Words(words) => words.get(message, position),
            Self::Narrow(table) => element_of(table.get(message, position)),
        }
    }

    /// Checks that a message has `len` entries from `offset` on.
    pub(super) fn check_range(&self, message: usize, offset: usize, len: usize) -> Result<()> {
        check_index(message, self.messages())?;
        match len.checked_sub(1) {
            Some(last) => check_index(offset.saturating_add(last), self.length()),
            None => Ok(()),
        }
    }

    /// See [`Dataset::integers`](super::Dataset::integers).
    pub(super) fn integers<'a>(
        &'a self,
        message: usize,
        positions: Range<usize>,
        buffer: &'a mut Vec<i128>,
    ) -> Option<Run<'a>> {
        self.check_range(message, positions.start, positions.len()).ok()?;
        if positions.is_empty() {
            return Some(Run::I128(&[]));
        }
        match self {
            Self::Narrow(table) => Some(table.read(message, positions, buffer)),
            Self::Words(words) => {
                words.read_integers(message, positions, buffer).then_some(Run::I128(buffer))
            }
        }
    }

    pub(super) fn write(&mut self, message: usize, offset: usize, entries: &[F]) -> Result<()> {
        self.check_range(message, offset, entries.len())?;
        for (index, entries) in entries.chunks(CHUNK).enumerate() {
            let offset = offset + index * CHUNK;
            if let Self::Narrow(table) = self {
                let integers = entries.iter().map(|&entry| integer_of(entry, table.centred()));
                match integers.collect::<Option<Vec<i128>>>() {
                    Some(integers) => {
                        table.write(message, offset, Run::I128(&integers)).map_err(kernel_error)?
                    }
                    None => *self = Self::Words(to_words(table)?),
                }
            }
            if let Self::Words(words) = self {
                words.write(message, offset, entries)?;
            }
        }
        Ok(())
    }

    pub(super) fn write_run(&mut self, message: usize, offset: usize, run: Run<'_>) -> Result<()> {
        self.check_range(message, offset, run.len())?;
        match self {
            _ if run.is_empty() => Ok(()),
            Self::Words(words) => words.write_run(message, offset, run),
            Self::Narrow(table) => table.write(message, offset, run).map_err(kernel_error),
        }
    }
}

/// A copy of narrow messages at the full width of the field.
fn to_words<F: Field>(table: &Table) -> Result<Words<F>> {
    let mut words = Words::zeros(table.rows(), table.cols())?;
    let mut buffer = Vec::new();
    for row in 0..table.rows() {
        words.write_run(row, 0, table.read(row, 0..table.cols(), &mut buffer))?;
    }
    Ok(words)
}
