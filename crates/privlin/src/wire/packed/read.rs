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
use crate::wire::stream::{Stream, with_stream};
use crate::wire::{Fault, final_checksum};

/// Receives the rows of an answer as they are read.
trait RowSink {
    /// A plane's rows on these positions come next.
    fn start(&mut self, plane: usize, positions: Range<usize>) -> Result<()>;

    /// Whether to unpack this row and pass it to [`take`](Self::take), or only to check it.
    fn wants(&self, plane: usize, row: usize) -> bool;

    /// The entries of a wanted row, on the positions that were last started.
    fn take(&mut self, plane: usize, row: usize, values: Values<'_>) -> Result<()>;
}

impl<F: Field> Request<F> {
    /// Z = V·X_W on each plane, from the answer to this request, or [`Error::NotSpanned`] if its blocks cannot give
    /// that. Memory grows with Z, and not with the answer.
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
        let gatherers = (0..self.planes()).map(|_| Gatherer::new(&combination, table.length));
        let mut gatherers = gatherers.collect::<Result<Vec<_>>>()?;
        with_stream(source, |stream| self.read(stream, &mut gatherers))?;
        Ok(gatherers.into_iter().map(Gatherer::finish).collect())
    }

    /// Hands every row of every piece to `visit`, as its plane, its number, its first position and its entries.
    ///
    /// A piece's checksum comes after its rows, so nothing that was visited may be used unless this returns `Ok`.
    pub fn read_rows<E: From<Error>>(
        &self,
        source: impl FnMut(&mut [u8]) -> core::result::Result<usize, E>,
        mut visit: impl FnMut(usize, usize, usize, &[F]),
    ) -> core::result::Result<(), E> {
        with_stream(source, |stream| {
            self.read(stream, &mut EveryRow { visit: &mut visit, first_position: 0, entries: Vec::new() })
        })
    }

    /// EveryRow rows of the answer, in a matrix for each plane.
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

    /// Reads and checks a whole answer: its header, its pieces, and its end.
    fn read(&self, stream: &mut Stream<'_>, sink: &mut dyn RowSink) -> Result<()> {
        Kind::PACKED_ANSWER.check_magic(stream.peek(4))?;
        Kind::PACKED_ANSWER.read_start(stream)?;
        let query_checksum = final_checksum(self.bytes());
        let found = stream.word("the header")?;
        if found != query_checksum {
            return Err(Fault::OtherQuery { expected: query_checksum, found }.into());
        }

        let length = self.content.table.length;
        let rows = self.rows();
        let largest = centred::<F>()?.largest();
        let mut position = 0;
        let mut integers = Vec::new();
        loop {
            stream.start_checksum(query_checksum);
            let start = stream.position();
            let count = usize::from(u16::from_le_bytes(stream.array("a piece or the end")?));
            // The end looks like a piece of no positions, and is due at position N.
            let first = if count == 0 { length as u64 } else { stream.word("a piece")? };
            if first != position as u64 {
                return Err(Fault::Piece { expected: position as u64, found: first }.into());
            } else if count == 0 {
                return stream.finish();
            } else if count > PIECE.min(length - position) {
                return Err(malformed(start, "a piece has at most 8192 positions, all below N"));
            }
            for plane in 0..self.planes() {
                sink.start(plane, position..position + count)?;
                for index in 0..rows {
                    let what = "a row of a piece";
                    let wanted = sink.wants(plane, index);
                    let values = if stream.peek(1) == [row::ELEMENTS] {
                        stream.bytes(what, 1)?;
                        Values::Elements(stream.elements::<F>(what, count)?)
                    } else {
                        integers.clear();
                        row::unpack(stream, what, count, largest, wanted.then_some(&mut integers))?;
                        Values::Integers(Run::I128(&integers))
                    };
                    if wanted {
                        sink.take(plane, index, values)?;
                    }
                }
            }
            stream.checksum()?;
            position += count;
        }
    }

    /// The combination of the answer's rows that gives `v` on `support`.
    ///
    /// [`Combination::find`] needs blocks in echelon form, but the answer is in the bases that were sent. So this finds
    /// a combination of echelon rows first, and then writes each of those as a combination of the rows that were sent.
    fn combination(&self, support: &[usize], v: &Matrix<F>) -> Result<Combination<F>> {
        let reduced = self.content.bases.iter().map(Basis::reduced).collect::<Result<Vec<_>>>()?;
        let mut blocks = Vec::new();
        let mut places = Vec::new();
        let mut first_echelon_row = 0;
        let mut first_sent_row = 0;
        for (stored, sent) in self.content.blocks.iter().zip(self.blocks()) {
            let reduced = stored.basis.map(|number| &reduced[number]);
            let block = match reduced {
                Some(reduced) => Block::from_sorted(stored.messages.clone(), Arc::clone(&reduced.echelon))?,
                None => Block::whole(&stored.messages)?,
            };
            let change = reduced.and_then(|reduced| reduced.change.as_ref());
            places.push(BlockPlace { first_echelon_row, first_sent_row, change });
            first_echelon_row += block.rows();
            first_sent_row += sent.rows();
            blocks.push(block);
        }

        let in_echelon = Combination::find(&blocks, support, v)?;
        let echelon_weights = in_echelon.weights.transpose();
        // For each sent row that is needed, its weight in each row of V.
        let mut columns = BTreeMap::new();
        for (at, &echelon_row) in in_echelon.rows.iter().enumerate() {
            let place = &places[places.partition_point(|place| place.first_echelon_row <= echelon_row) - 1];
            let row_in_block = echelon_row - place.first_echelon_row;
            let mut add = |row: usize, factor: F| {
                let column =
                    columns.entry(place.first_sent_row + row).or_insert_with(|| vec![F::ZERO; v.rows()]);
                add_multiple(column, factor, echelon_weights.row(at));
            };
            match place.change {
                Some(change) => {
                    for (row, &factor) in change.row(row_in_block).iter().enumerate() {
                        add(row, factor);
                    }
                }
                None => add(row_in_block, F::ONE),
            }
        }
        let (rows, columns): (Vec<usize>, Vec<Vec<F>>) = columns.into_iter().unzip();
        Ok(Combination { weights: Matrix::try_from_fn(v.rows(), rows.len(), |i, j| columns[j][i])?, rows })
    }
}

/// Where a block starts among the echelon rows of all blocks, and among the rows that were sent. The two differ after
/// a block whose sent rows are not independent.
struct BlockPlace<'a, F> {
    first_echelon_row: usize,
    first_sent_row: usize,
    /// The matrix that takes the block's sent rows to its echelon rows, or `None` if they are the same.
    change: Option<&'a Matrix<F>>,
}

/// One gatherer for each plane.
impl<F: Field> RowSink for Vec<Gatherer<'_, F>> {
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

/// The callback of [`Request::read_rows`].
type Visit<'a, F> = &'a mut dyn FnMut(usize, usize, usize, &[F]);

/// Takes every row, as field elements.
struct EveryRow<'a, F> {
    visit: Visit<'a, F>,
    first_position: usize,
    entries: Vec<F>,
}

impl<F: Field> RowSink for EveryRow<'_, F> {
    fn start(&mut self, _: usize, positions: Range<usize>) -> Result<()> {
        self.first_position = positions.start;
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
        (self.visit)(plane, row, self.first_position, &self.entries);
        Ok(())
    }
}
