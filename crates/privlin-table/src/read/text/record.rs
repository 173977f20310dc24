//! One row of cells.

use std::borrow::Cow;
use std::ops::Range;

use crate::model::decimal::Decimal;
use crate::model::error::Place;
use crate::model::number::plain;
use crate::read::cell::Spelling;

/// One row, its cells unquoted and trimmed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Record {
    pub(super) bytes: Vec<u8>,
    /// Where each cell is in `bytes`.
    pub(super) cells: Vec<Range<u32>>,
    /// In a row of a sheet, whether each cell was stored as a number.
    typed: Vec<bool>,
    /// The line on which it starts.
    pub line: u64,
    /// The line on which it ends.
    pub last_line: u64,
    /// Whether the first cell was in quotes.
    pub starts_quoted: bool,
}

impl Record {
    pub(super) fn empty(line: u64) -> Self {
        Self { line, last_line: line, ..Self::default() }
    }

    pub(super) fn clear(&mut self) {
        self.bytes.clear();
        self.cells.clear();
        self.starts_quoted = false;
    }

    /// Makes this a row of a sheet. `cells` gives each cell that is not empty: its position, its text, and whether it
    /// was stored as a number.
    pub(super) fn set<'a>(
        &mut self,
        line: u64,
        width: usize,
        cells: impl Iterator<Item = (usize, &'a str, bool)>,
    ) {
        self.clear();
        self.line = line;
        self.last_line = line;
        self.cells.resize(width, 0..0);
        self.typed.clear();
        self.typed.resize(width, false);
        for (index, text, is_number) in cells {
            let start = self.bytes.len() as u32;
            self.bytes.extend_from_slice(text.as_bytes());
            self.cells[index] = start..self.bytes.len() as u32;
            self.typed[index] = is_number;
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// A measure of its memory: the bytes of its text, or the number of its cells if that is more.
    pub fn size(&self) -> usize {
        self.bytes.len().max(self.len())
    }

    /// The number of cells up to the last that is not empty.
    pub fn extent(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// The bytes of a cell. Cells beyond the row's end are empty.
    #[inline]
    pub fn cell(&self, index: usize) -> &[u8] {
        self.cells.get(index).map_or(&[], |range| &self.bytes[wide(range)])
    }

    /// See [`Spelling::quick`].
    #[inline(always)]
    pub fn quick_number(&self, index: usize, spelling: &Spelling) -> Option<Decimal> {
        spelling.quick(&self.bytes, wide(self.cells.get(index)?))
    }

    pub fn cells(&self) -> impl Iterator<Item = &[u8]> {
        self.cells.iter().map(|range| &self.bytes[wide(range)])
    }

    pub fn text(&self, index: usize) -> String {
        self.label(index).into_owned()
    }

    /// A cell as a label. A sheet's number is printed in full.
    pub(super) fn label(&self, index: usize) -> Cow<'_, str> {
        let cell = self.cell(index);
        let number = self.typed.get(index).filter(|&&is_number| is_number).and_then(|_| plain(cell, b'.'));
        match (number, str::from_utf8(cell)) {
            (Some(number), _) => number.to_string().into(),
            (None, Ok(text)) => text.trim().into(),
            (None, Err(_)) => String::from_utf8_lossy(cell).trim().to_owned().into(),
        }
    }

    /// The first cell that is not empty.
    pub(super) fn first_text(&self) -> String {
        self.text(self.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0))
    }

    pub fn place(&self, index: usize) -> Place {
        Place::new(self.line, index)
    }

    pub fn is_comment(&self) -> bool {
        !self.starts_quoted && self.cell(0).starts_with(b"#")
    }

    /// The row without its leading `#`, for a header that is written as a comment. The table has `width` columns.
    pub fn uncommented(&self, width: usize) -> Self {
        let mut record = self.clone();
        if self.cell(0) == b"#" && self.len() > width {
            record.cells.remove(0);
            record.typed.clear();
        } else if self.cell(0).starts_with(b"# ") {
            record.cells[0].start += 2;
        }
        record
    }

    /// Adds the cell at this range of `bytes`, without the blanks around it.
    #[inline(always)]
    pub(super) fn push(&mut self, mut cell: Range<usize>) {
        while cell.start < cell.end && is_blank(self.bytes[cell.start]) {
            cell.start += 1;
        }
        while cell.start < cell.end && is_blank(self.bytes[cell.end - 1]) {
            cell.end -= 1;
        }
        self.cells.push(cell.start as u32..cell.end as u32);
    }

    /// Pushes the inside of a quoted cell, in which every quote is doubled.
    pub(super) fn push_unescaped(&mut self, cell: Range<usize>) {
        let mut from = cell.start;
        let mut to = cell.start;
        while from < cell.end {
            self.bytes[to] = self.bytes[from];
            from += 1 + usize::from(self.bytes[to] == b'"');
            to += 1;
        }
        self.push(cell.start..to);
    }
}

#[inline(always)]
fn wide(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

#[inline(always)]
fn is_blank(byte: u8) -> bool {
    byte == b' ' || byte == b'\t'
}
