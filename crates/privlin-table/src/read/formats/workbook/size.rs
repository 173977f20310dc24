//! What a workbook would expand to, found before a reader that has no limits is given it.

use std::io::{BufRead, BufReader, Read};

use quick_xml::events::{BytesStart, Event};

use super::{Kind, fault};
use crate::model::error::Result;
use crate::model::limits::Limit;
use crate::read::formats::archive::Archive;

const UNPACKED: Limit = Limit::new(256 << 20, "bytes in a workbook, unpacked");
/// These are held whole, in more memory than their XML takes.
const STRINGS: Limit = Limit::new(64 << 20, "bytes of shared strings in a workbook");
const STYLES: Limit = Limit::new(16 << 20, "bytes of styles in a workbook");
const RUN: Limit = Limit::new(16 << 20, "bytes in a cell of a workbook");
pub(super) const EXPANDED: Limit = Limit::new(3_000_000, "cells in all the sheets of an .ods or .xls file");

/// The text that takes as much memory as a cell does.
const CELL_BYTES: u64 = 64;

pub(super) fn check(archive: &mut Archive<'_>, kind: Kind) -> Result<()> {
    let mut sizes = Vec::new();
    for (index, path) in archive.paths.iter().enumerate() {
        let size = archive.zip.by_index_raw(index).map_err(fault)?.size();
        match path.to_ascii_lowercase() {
            path if path.contains("sharedstrings.") => STRINGS.check(size)?,
            path if path.contains("styles.") => STYLES.check(size)?,
            _ => {}
        }
        sizes.push(size);
    }
    UNPACKED.check(sizes.iter().fold(0, |sum, &size| size.saturating_add(sum)))?;
    for (index, size) in sizes.into_iter().enumerate() {
        let part = archive.zip.by_index(index).map_err(fault)?;
        if measure(part.take(size + 1), archive.paths[index].ends_with(".xml"))? != size {
            return Err(fault("a part has another size than its directory gives"));
        }
        if kind == Kind::Ods && archive.paths[index].eq_ignore_ascii_case("content.xml") {
            count_repeats(archive.zip.by_index(index).map_err(fault)?)?;
        }
    }
    Ok(())
}

/// The true size of a part. In XML, the text between two tags is limited.
fn measure(part: impl Read, is_xml: bool) -> Result<u64> {
    let (mut part, mut size, mut run) = (BufReader::with_capacity(1 << 16, part), 0, 0);
    loop {
        let chunk = part.fill_buf().map_err(fault)?;
        let length = chunk.len();
        if length == 0 {
            return Ok(size);
        }
        size += length as u64;
        run = if is_xml && memchr::memchr(b'<', chunk).is_none() { run + length as u64 } else { 0 };
        RUN.check(run)?;
        part.consume(length);
    }
}

/// OpenDocument says how often a row, a cell or a space is repeated, so a few bytes can fill a sheet.
fn count_repeats(content: impl Read) -> Result<()> {
    let (mut xml, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(content)), Vec::new());
    xml.config_mut().expand_empty_elements = true;
    let mut tally = Tally::default();
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(fault)? {
            Event::Start(tag) => tally.open(&tag),
            Event::Text(text) => tally.add_text(text.len() as u64),
            Event::GeneralRef(_) => tally.add_text(4),
            Event::Eof => return Ok(()),
            _ => {}
        }
        EXPANDED.check(tally.cells())?;
    }
}

/// Ends of rows and of columns, each with the number of repeats that lead up to it.
#[derive(Default)]
struct Tally {
    row: (u64, u64),
    column: (u64, u64),
    /// The rows and columns of this sheet, up to the last that hold anything.
    extent: (u64, u64),
    earlier_sheets: u64,
    text: u64,
    in_value: bool,
}

impl Tally {
    fn open(&mut self, tag: &BytesStart<'_>) {
        let attribute = |name: &str| tag.try_get_attribute(name).ok().flatten();
        let count = |name: &str| attribute(name).and_then(|count| count.value.parse().ok()).unwrap_or(1u64);
        let advance = |(end, _): (u64, u64), repeats: u64| (end.saturating_add(repeats), repeats);
        match tag.name().as_ref() {
            "table:table" => *self = Self { earlier_sheets: self.cells(), ..Self::default() },
            "table:table-row" => {
                (self.row, self.column) = (advance(self.row, count("table:number-rows-repeated")), (0, 0));
            }
            "table:table-cell" | "table:covered-table-cell" => {
                self.column = advance(self.column, count("table:number-columns-repeated"));
                let is_value = |key: &str| key.contains("value") || key.contains("formula");
                let values = tag.attributes().flatten().filter(|found| is_value(found.key.as_ref()));
                let length: u64 = values.map(|found| found.value.len() as u64 + 1).sum();
                self.in_value = length > 0;
                if self.in_value {
                    self.extent = (self.row.0, self.extent.1.max(self.column.0));
                    self.add_text(length.saturating_sub(CELL_BYTES));
                }
            }
            "text:s" => self.add_text(count("text:c")),
            _ => {}
        }
    }

    fn add_text(&mut self, length: u64) {
        if self.in_value {
            self.text =
                self.text.saturating_add(length.saturating_mul(self.row.1).saturating_mul(self.column.1));
        }
    }

    fn cells(&self) -> u64 {
        let cells = self.extent.0.saturating_mul(self.extent.1);
        self.earlier_sheets.saturating_add(cells.max(self.text / CELL_BYTES))
    }
}
