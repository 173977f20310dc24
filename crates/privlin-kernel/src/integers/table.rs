//! Storage for rows of integers.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::fmt;
use core::ops::{Range, RangeInclusive};

use bytemuck::{cast_slice, cast_slice_mut};

use super::run::{wide, with_slice};
use super::split::{self, Remainders};
use super::width::{Extent, Width};
use super::{Centred, Run};
use crate::product::expect_within;
use crate::{Modulus, Result, memory};

/// Bytes in a cache line.
const LINE: usize = 64;
/// Rows of this many bytes start on a cache line, an odd number of lines apart, as those of [`Rows`](crate::Rows) do.
const LONG_ROW: usize = 128 * LINE;

/// Rows of equal length, of [`Centred`] integers. Each row takes 1, 2, 4, 8 or 16 bytes an entry, as its values
/// need, and 16 bytes besides. One whose bounds have 20 to 27 digits takes 8, and up to 4 more as far as its entries use
/// the digits after the first 18.
#[derive(Clone)]
pub struct Table {
    centred: Centred,
    cols: usize,
    rows: Vec<Row>,
    /// The first holds every row as it was made. A row that has been widened since has one to itself.
    slabs: Vec<Vec<i128>>,
    /// Of the rows that are [split].
    remainders: BTreeMap<usize, Remainders>,
    has_longest_rows: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Row {
    place: usize,
    home: Home,
    pub(super) width: Width,
    /// If this is not 0, the row is split, and what is stored are its quotients by 10^`tens`.
    pub(super) tens: u8,
    /// Of everything that was ever stored.
    pub(super) extent: Extent,
}

/// Where a row's entries lie.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Home {
    /// From byte `place` of the first slab, in zeros that such rows share and never write.
    Zeros,
    /// From byte `place` of the first slab.
    First,
    /// In slab number `place`.
    Own,
}

impl Table {
    /// A row of `cols` zeros for each of `bounds`, just wide enough for the integers within them. A row
    /// whose bounds are both 0 takes no room until something else is written to it.
    ///
    /// # Errors
    /// [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn zeros(
        modulus: &Modulus,
        bounds: &mut dyn ExactSizeIterator<Item = RangeInclusive<i128>>,
        cols: usize,
    ) -> Result<Self> {
        let centred = Centred::new(modulus);
        let (mut rows, mut end) = (Vec::new(), 0usize);
        memory::reserve(&mut rows, bounds.len())?;
        for bound in bounds {
            let mut ends = [*bound.start(), *bound.end()];
            if ends.iter().any(|end| end.unsigned_abs() > centred.largest()) {
                ends = [-1, centred.largest() as i128];
            }
            let (mut width, mut tens, extent) =
                (Width::holding(Extent::of(Run::I128(&ends))), 0, Extent::default());
            if ends == [0, 0] {
                rows.push(Row { place: 0, home: Home::Zeros, width, tens, extent });
                continue;
            }
            if width.bytes > 8
                && let Some(found) = split::tens(ends[0].unsigned_abs().max(ends[1].unsigned_abs()))
            {
                (width, tens) = (Width { bytes: 8, signed: true }, found);
            }
            let len = cols.saturating_mul(width.bytes.into());
            let (align, len) = match len {
                ..LONG_ROW => (width.bytes.into(), len),
                _ => (LINE, (len.div_ceil(LINE) | 1).saturating_mul(LINE)),
            };
            let place = end.div_ceil(align).saturating_mul(align);
            rows.push(Row { place, home: Home::First, width, tens, extent });
            end = place.saturating_add(len);
        }
        for row in rows.iter_mut().filter(|row| row.home == Home::Zeros) {
            row.place = end;
        }
        let slab = slab(end.saturating_add(cols).saturating_add(LINE))?;
        let skip = slab.as_ptr().addr().wrapping_neg() % LINE / size_of::<i128>() * size_of::<i128>();
        rows.iter_mut().for_each(|row| row.place += skip);
        let has_longest_rows = rows.iter().any(|row| row.width.bytes > 8);
        Ok(Self {
            centred,
            cols,
            rows,
            slabs: alloc::vec![slab],
            remainders: BTreeMap::new(),
            has_longest_rows,
        })
    }

    /// The integers that it can hold.
    pub fn centred(&self) -> &Centred {
        &self.centred
    }

    /// How many rows there are.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// How many entries a row has.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The bytes of each entry of a row.
    ///
    /// # Panics
    /// Like indexing, if there is no such row.
    pub fn entry_bytes(&self, row: usize) -> usize {
        let dense = matches!(self.remainders(row), Some(Remainders::Dense(_)));
        usize::from(self.rows[row].width.bytes) + if dense { size_of::<i32>() } else { 0 }
    }

    /// One entry.
    ///
    /// # Panics
    /// Like indexing, if there is no such row or column.
    pub fn get(&self, row: usize, col: usize) -> i128 {
        self.read(row, col..col + 1, &mut Vec::new()).get(0)
    }

    /// The entries `cols` of a row: where they lie, or else put together in `buffer`.
    ///
    /// # Panics
    /// Like indexing, if there is no such row or column.
    pub fn read<'a>(&'a self, row: usize, cols: Range<usize>, buffer: &'a mut Vec<i128>) -> Run<'a> {
        let stored = self.stored(row, cols.clone());
        if self.rows[row].tens == 0 {
            return stored;
        }
        let factor = i128::from(split::factor(self.rows[row].tens));
        buffer.clear();
        with_slice!(stored, quotients => buffer.extend(quotients.iter().map(|&quotient| wide(quotient) * factor)));
        if let Some(remainders) = self.remainders(row) {
            remainders.each(cols, |at, remainder| buffer[at] += remainder);
        }
        Run::I128(buffer)
    }

    /// Overwrites the entries of a row from `offset` on with `run`, taken modulo the modulus. The row is widened if
    /// they do not fit.
    ///
    /// # Errors
    /// [`Error::OutOfRange`](crate::Error::OutOfRange), before anything is written;
    /// [`Error::OutOfMemory`](crate::Error::OutOfMemory).
    pub fn write(&mut self, row: usize, offset: usize, run: Run<'_>) -> Result<()> {
        expect_within("rows", row.saturating_add(1), self.rows())?;
        expect_within("columns", offset.saturating_add(run.len()), self.cols)?;
        let extent = Extent::of(run);
        if extent.largest() <= self.centred.largest() {
            return self.write_centred(row, offset, run, extent);
        }
        let mut reduced = Vec::new();
        run.copy_to(&mut reduced)?;
        reduced.iter_mut().for_each(|value| *value = self.centred.reduce(*value));
        self.write_centred(row, offset, Run::I128(&reduced), Extent::of(Run::I128(&reduced)))
    }

    fn write_centred(&mut self, row: usize, offset: usize, run: Run<'_>, extent: Extent) -> Result<()> {
        if self.rows[row].tens == 0 {
            return self.store(row, offset, run, extent);
        }
        let (quotients, remainders) = split::divide(run, self.rows[row].tens)?;
        self.store(row, offset, Run::I128(&quotients), Extent::of(Run::I128(&quotients)))?;
        self.remainders.entry(row).or_insert(Remainders::Sparse(Vec::new())).write(
            offset,
            &remainders,
            self.cols,
        )
    }

    fn store(&mut self, row: usize, offset: usize, run: Run<'_>, extent: Extent) -> Result<()> {
        let extent = extent.union(self.rows[row].extent);
        if extent.largest() == 0 {
            return Ok(());
        }
        if self.rows[row].home == Home::Zeros || !self.rows[row].width.holds(extent) {
            self.widen(row, Width::holding(extent))?;
        }
        self.rows[row].extent = extent;
        let (slab, span) = self.locate(row, offset..offset + run.len());
        self.rows[row].width.write(run, &mut cast_slice_mut(&mut self.slabs[slab])[span]);
        Ok(())
    }

    fn widen(&mut self, index: usize, width: Width) -> Result<()> {
        if self.rows[index].home == Home::Zeros || width.bytes > self.rows[index].width.bytes {
            let mut wider = slab(self.cols.saturating_mul(width.bytes.into()))?;
            width.write(self.stored(index, 0..self.cols), cast_slice_mut(&mut wider));
            self.has_longest_rows |= width.bytes > 8;
            let row = &mut self.rows[index];
            if row.home != Home::Own {
                (row.place, row.home) = (self.slabs.len(), Home::Own);
                self.slabs.push(Vec::new());
            }
            self.slabs[row.place] = wider;
        }
        // Where the bytes suffice, only the sign changes, and what the row holds reads the same either way.
        let row = &mut self.rows[index];
        let signed = width.signed || width.bytes < row.width.bytes;
        row.width = Width { bytes: width.bytes.max(row.width.bytes), signed };
        Ok(())
    }

    pub(super) fn row(&self, row: usize) -> Row {
        self.rows[row]
    }

    pub(super) fn expect_rows(&self, rows: &[usize]) -> Result<()> {
        expect_within("rows", rows.iter().max().map_or(0, |last| last.saturating_add(1)), self.rows())
    }

    /// Whether any row is stored in 16 bytes.
    pub(super) fn has_longest_rows(&self) -> bool {
        self.has_longest_rows
    }

    /// No entry of the row has a greater magnitude.
    pub(super) fn largest(&self, row: usize) -> u128 {
        match self.rows[row] {
            Row { tens: 0, extent, .. } => extent.largest(),
            Row { tens, extent, .. } => (extent.largest() + 1).saturating_mul(split::factor(tens).into()),
        }
    }

    pub(super) fn remainders(&self, row: usize) -> Option<&Remainders> {
        self.remainders.get(&row)
    }

    fn stored(&self, row: usize, cols: Range<usize>) -> Run<'_> {
        self.rows[row].width.read(self.bytes(row, cols))
    }

    pub(super) fn bytes(&self, row: usize, cols: Range<usize>) -> &[u8] {
        let (slab, span) = self.locate(row, cols);
        &cast_slice(&self.slabs[slab])[span]
    }

    /// The slab of some entries, and their bytes in it.
    fn locate(&self, row: usize, cols: Range<usize>) -> (usize, Range<usize>) {
        assert!(cols.end <= self.cols, "there are {} columns, not {}", self.cols, cols.end);
        let Row { place, home, width, .. } = self.rows[row];
        let (slab, start) = if home == Home::Own { (place, 0) } else { (0, place) };
        let size = usize::from(width.bytes);
        (slab, start + cols.start * size..start + cols.end * size)
    }
}

/// Zeros that are aligned for every width.
fn slab(bytes: usize) -> Result<Vec<i128>> {
    let mut slab = memory::zeroed(bytes.div_ceil(size_of::<i128>()))?;
    memory::prefer_huge_pages(cast_slice_mut(&mut slab));
    Ok(slab)
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("rows", &self.rows()).field("cols", &self.cols).finish_non_exhaustive()
    }
}
