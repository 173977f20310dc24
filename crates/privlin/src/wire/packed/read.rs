//! Reading an answer, one row of one piece at a time.
//!
//! Every row is checked, whether or not it is needed, so that no failure depends on which ones are.

use ark_std::collections::BTreeMap;
use ark_std::{sync::Arc, vec, vec::Vec};
use core::ops::Range;

use privlin_kernel::integers::Run;

use super::{PIECE, Request, row};
use crate::code::Coefficients;
use crate::error::{Error, Result, check_shape};
use crate::field::Field;
use crate::matrix::{Matrix, add_multiple};
use crate::protocol::{Basis, Block, Combination, Demand, Gatherer, Values, centred, element_of};
use crate::wire::header::Kind;
use crate::wire::reader::{Bytes, malformed};
use crate::wire::stream::{Stream, pull};
use crate::wire::{Fault, final_checksum};

/// What takes the rows of an answer.
trait Rows {
    /// A plane's rows on these positions come next.
    fn start(&mut self, plane: usize, positions: Range<usize>) -> Result<()>;
    fn wants(&self, plane: usize, row: usize) -> bool;
    fn take(&mut self, plane: usize, row: usize, values: Values<'_>) -> Result<()>;
}

impl<F: Field> Request<F> {
    /// Z = V·X_W on each plane, from the answer to this request, or [`Error::NotSpanned`] if its blocks cannot give
    /// that. Memory follows the results, not the answer.
    ///
    /// `source` fills the start of a buffer and returns how much, or 0 at the end, as `Read::read` does;
    /// [`source`](crate::wire::source) makes one of a slice. The pace of reading shows which rows are needed, so it
    /// should read a copy of the answer, and not the connection.
    ///
    /// The server is trusted to compute the answer correctly: a wrong one that is well formed gives a wrong Z.
    pub fn recover<C: Coefficients<F>, E: From<Error>>(
        &self,
        demand: &Demand<F, C>,
        source: impl FnMut(&mut [u8]) -> core::result::Result<usize, E>,
    ) -> core::result::Result<Vec<Matrix<F>>, E> {
        let table = self.content.table;
        check_shape("the number of messages of the query", demand.params().messages(), table.messages)?;
        let combination = self.combination(demand.support(), &demand.matrix())?;
        let planes = (0..self.planes()).map(|_| Gatherer::new(&combination, table.length));
        let mut planes = planes.collect::<Result<Vec<_>>>()?;
        pull(source, |stream| self.read(stream, &mut planes))?;
        Ok(planes.into_iter().map(Gatherer::finish).collect())
    }

    /// Hands every row of every piece to `visit`, as its plane, its number, its first position and its entries.
    ///
    /// A piece's checksum comes after its rows, so nothing that was visited may be used unless this returns `Ok`.
    pub fn read_rows<E: From<Error>>(
        &self,
        source: impl FnMut(&mut [u8]) -> core::result::Result<usize, E>,
        mut visit: impl FnMut(usize, usize, usize, &[F]),
    ) -> core::result::Result<(), E> {
        pull(source, |stream| {
            self.read(stream, &mut All { visit: &mut visit, first: 0, entries: Vec::new() })
        })
    }

    /// All rows of the answer, in a matrix for each plane.
    pub fn read_answer<E: From<Error>>(
        &self,
        source: impl FnMut(&mut [u8]) -> core::result::Result<usize, E>,
    ) -> core::result::Result<Vec<Matrix<F>>, E> {
        let planes = (0..self.planes()).map(|_| Matrix::zeros(self.rows(), self.content.table.length));
        let mut planes = planes.collect::<Result<Vec<_>>>()?;
        self.read_rows(source, |plane, row, first, entries| {
            planes[plane].row_mut(row)[first..][..entries.len()].copy_from_slice(entries);
        })?;
        Ok(planes)
    }

    fn read(&self, stream: &mut Stream<'_>, taker: &mut dyn Rows) -> Result<()> {
        Kind::PACKED_ANSWER.check_magic(stream.peek(4))?;
        Kind::PACKED_ANSWER.read_start(stream)?;
        let (expected, found) = (final_checksum(self.bytes()), stream.word("the header")?);
        if found != expected {
            return Err(Fault::OtherQuery { expected, found }.into());
        }
        let (length, rows, largest) = (self.content.table.length, self.rows(), centred::<F>()?.largest());
        let (mut position, mut integers) = (0, Vec::new());
        loop {
            stream.start_checksum(expected);
            let start = stream.position();
            let count = usize::from(u16::from_le_bytes(stream.array("a piece or the end")?));
            let first = if count == 0 { length as u64 } else { stream.word("a piece")? };
            if first != position as u64 {
                return Err(Fault::Piece { expected: position as u64, found: first }.into());
            } else if count == 0 {
                return stream.finish();
            } else if count > PIECE.min(length - position) {
                return Err(malformed(start, "a piece has at most 8192 positions, all below N"));
            }
            for plane in 0..self.planes() {
                taker.start(plane, position..position + count)?;
                for index in 0..rows {
                    let (what, wanted) = ("a row of a piece", taker.wants(plane, index));
                    let values = if stream.peek(1) == [row::ELEMENTS] {
                        stream.bytes(what, 1)?;
                        Values::Elements(stream.elements::<F>(what, count)?)
                    } else {
                        integers.clear();
                        row::unpack(stream, what, (count, largest), wanted.then_some(&mut integers))?;
                        Values::Integers(Run::I128(&integers))
                    };
                    if wanted {
                        taker.take(plane, index, values)?;
                    }
                }
            }
            stream.checksum()?;
            position += count;
        }
    }

    /// Finds the demand among the blocks' echelon bases, and then changes to the rows that were asked for.
    fn combination(&self, support: &[usize], v: &Matrix<F>) -> Result<Combination<F>> {
        let bases = self.content.bases.iter().map(Basis::reduced).collect::<Result<Vec<_>>>()?;
        // For each block, its first row among the echelon bases and in the answer, and its change of basis.
        let (mut blocks, mut starts, mut next) = (Vec::new(), Vec::new(), (0, 0));
        for ((messages, basis), sent) in self.content.blocks.iter().zip(self.blocks()) {
            let basis = basis.map(|number| &bases[number]);
            let block = match basis {
                Some((echelon, _)) => Block::from_sorted(messages.clone(), Arc::clone(echelon))?,
                None => Block::whole(messages)?,
            };
            starts.push((next, basis.and_then(|(_, change)| change.as_ref())));
            next = (next.0 + block.rows(), next.1 + sent.rows());
            blocks.push(block);
        }
        let found = Combination::find(&blocks, support, v)?;
        let (found_weights, mut columns) = (found.weights.transpose(), BTreeMap::new());
        for (at, &row) in found.rows.iter().enumerate() {
            let ((first, sent), change) = starts[starts.partition_point(|((first, _), _)| *first <= row) - 1];
            let mut add = |row: usize, factor: F| {
                let column = columns.entry(sent + row).or_insert_with(|| vec![F::ZERO; v.rows()]);
                add_multiple(column, factor, found_weights.row(at));
            };
            match change {
                Some(change) => change.row(row - first).iter().enumerate().for_each(|(row, &x)| add(row, x)),
                None => add(row - first, F::ONE),
            }
        }
        let (rows, columns): (Vec<usize>, Vec<Vec<F>>) = columns.into_iter().unzip();
        Ok(Combination { weights: Matrix::try_from_fn(v.rows(), rows.len(), |i, j| columns[j][i])?, rows })
    }
}

impl<F: Field> Rows for Vec<Gatherer<'_, F>> {
    fn start(&mut self, plane: usize, positions: Range<usize>) -> Result<()> {
        self[plane].start(positions)
    }

    fn wants(&self, plane: usize, row: usize) -> bool {
        self[plane].wants(row)
    }

    fn take(&mut self, plane: usize, _: usize, values: Values<'_>) -> Result<()> {
        self[plane].take(0, values)
    }
}

type Visit<'a, F> = &'a mut dyn FnMut(usize, usize, usize, &[F]);

/// Takes every row, as field elements.
struct All<'a, F> {
    visit: Visit<'a, F>,
    first: usize,
    entries: Vec<F>,
}

impl<F: Field> Rows for All<'_, F> {
    fn start(&mut self, _: usize, positions: Range<usize>) -> Result<()> {
        self.first = positions.start;
        Ok(())
    }

    fn wants(&self, _: usize, _: usize) -> bool {
        true
    }

    fn take(&mut self, plane: usize, row: usize, values: Values<'_>) -> Result<()> {
        self.entries.clear();
        match values {
            Values::Integers(run) => {
                self.entries.extend((0..run.len()).map(|at| element_of::<F>(run.get(at))))
            }
            Values::Elements(bytes) => {
                self.entries = bytes.chunks(F::byte_len()).map(F::from_bytes).collect::<Result<_>>()?;
            }
        }
        (self.visit)(plane, row, self.first, &self.entries);
        Ok(())
    }
}
