//! From lines to rows of cells.
//!
//! The `csv` crate is not used, because it never refuses a file: it lets an unclosed quote swallow the rows below it.
//! Nor does it take a run of blanks as one separator, or a quote after a blank. Tests compare the two splitters.

use std::io::BufRead;

use memchr::{memchr, memchr2, memchr3};

use super::record::Record;
use crate::model::error::{Cause, Error, Result};
use crate::model::limits::{COLUMNS, ROW_BYTES};
use crate::model::options::Delimiter;
use crate::model::wording::Message;

/// Lines that end in LF, CR or CR LF.
pub(crate) struct Lines<'a> {
    reader: Box<dyn BufRead + 'a>,
    /// Whether the last line ended in CR, so that an LF next belongs to it.
    after_cr: bool,
    /// The number of lines read.
    pub count: u64,
}

impl<'a> Lines<'a> {
    pub fn new(reader: Box<dyn BufRead + 'a>) -> Self {
        Self { reader, after_cr: false, count: 0 }
    }

    /// Appends the next line, without its end. False if there is none.
    pub fn append(&mut self, line: &mut Vec<u8>) -> Result<bool> {
        let before = line.len();
        loop {
            let chunk = self.reader.fill_buf()?;
            if chunk.is_empty() {
                self.count += u64::from(line.len() > before);
                return Ok(line.len() > before);
            }
            let start = usize::from(std::mem::take(&mut self.after_cr) && chunk[0] == b'\n');
            let end = memchr2(b'\n', b'\r', &chunk[start..]).map(|length| start + length);
            let piece = &chunk[start..end.unwrap_or(chunk.len())];
            ROW_BYTES.check_on_line(line.len() + piece.len(), self.count + 1)?;
            line.extend_from_slice(piece);
            self.after_cr = end.is_some_and(|end| chunk[end] == b'\r');
            let used = end.map_or(chunk.len(), |end| end + 1);
            self.reader.consume(used);
            if end.is_some() {
                self.count += 1;
                return Ok(true);
            }
        }
    }
}

/// Splits lines into cells. A quoted cell may take several lines.
pub(crate) struct Records<'a> {
    lines: Lines<'a>,
    delimiter: u8,
}

impl<'a> Records<'a> {
    /// The rows after the first `skip` lines.
    pub fn new(mut lines: Lines<'a>, delimiter: Delimiter, skip: u64) -> Result<Self> {
        while lines.count < skip && lines.append(&mut Vec::new())? {}
        Ok(Self { lines, delimiter: delimiter.0 })
    }

    /// The number of lines read.
    pub fn count(&self) -> u64 {
        self.lines.count
    }

    /// Reads the next row, blank or not. False if there is none.
    pub fn read(&mut self, record: &mut Record) -> Result<bool> {
        record.clear();
        if !self.lines.append(&mut record.bytes)? {
            return Ok(false);
        }
        record.line = self.lines.count;
        // A tab is padding, unless it is the delimiter.
        let tab = if self.delimiter == b'\t' { b' ' } else { b'\t' };
        match memchr3(b'"', b' ', tab, &record.bytes) {
            _ if self.delimiter == b' ' => self.split(record)?,
            Some(first) if memchr(b'"', &record.bytes[first..]).is_some() => self.split(record)?,
            found => self.split_unquoted(record, found.is_some())?,
        }
        COLUMNS.check_on_line(record.len(), record.line)?;
        record.last_line = self.lines.count;
        Ok(true)
    }

    /// The fast path, for a line without quotes. It looks for delimiters 64 bytes at a time, in a form that compiles
    /// to vector instructions. Cells are trimmed only if the line is `padded`.
    fn split_unquoted(&self, record: &mut Record, padded: bool) -> Result<()> {
        let mut start = 0;
        for base in (0..record.bytes.len()).step_by(64) {
            COLUMNS.check_on_line(record.len(), record.line)?;
            let mut found = [0; 64];
            for (found, &byte) in found.iter_mut().zip(&record.bytes[base..]) {
                *found = u8::from(byte == self.delimiter);
            }
            // The product gathers the low bits of eight bytes in its top byte.
            let gather =
                |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
            let mut mask = found.as_chunks().0.iter().rev().fold(0, |mask, bytes| mask << 8 | gather(bytes));
            while mask != 0 {
                let end = base + mask.trailing_zeros() as usize;
                if padded {
                    record.push(start..end)
                } else {
                    record.cells.push(start as u32..end as u32)
                }
                start = end + 1;
                mask &= mask - 1;
            }
        }
        record.push(start..record.bytes.len());
        Ok(())
    }

    /// The general path, for a line with quotes or with blanks as its separator.
    fn split(&mut self, record: &mut Record) -> Result<()> {
        let mut at = 0;
        loop {
            COLUMNS.check_on_line(record.len(), record.line)?;
            at = self.after_padding(&record.bytes, at);
            if self.delimiter == b' ' && at == record.bytes.len() {
                return Ok(());
            }
            let quoted = if record.bytes.get(at) == Some(&b'"') { self.quoted(record, at)? } else { None };
            let end = quoted.unwrap_or_else(|| {
                let rest = &record.bytes[at..];
                let end = at + rest.iter().position(|&byte| self.separates(byte)).unwrap_or(rest.len());
                record.push(at..end);
                end
            });
            if end == record.bytes.len() {
                return Ok(());
            }
            at = end + 1;
        }
    }

    /// Pushes the cell whose quote opens at `open`, and returns its end. `None` if the quotes are only part of
    /// the text, as in `"Big" Joe`.
    fn quoted(&mut self, record: &mut Record, open: usize) -> Result<Option<usize>> {
        let place = record.place(record.len());
        let mut at = open + 1;
        let mut escaped = false;
        let close = loop {
            match record.bytes[at..].iter().position(|&byte| byte == b'"').map(|offset| at + offset) {
                Some(quote) if record.bytes.get(quote + 1) == Some(&b'"') => {
                    at = quote + 2;
                    escaped = true;
                }
                Some(quote) => break quote,
                None => {
                    record.bytes.push(b'\n');
                    at = record.bytes.len();
                    let unclosed = || Error::from(Cause::Quote { place });
                    match self.lines.append(&mut record.bytes) {
                        Ok(true) => {}
                        Ok(false) => return Err(unclosed()),
                        Err(error) if matches!(error.cause(), Cause::Limit { .. }) => {
                            let limit =
                                format_args!("; its row passes the limit of {} bytes", ROW_BYTES.most);
                            return Err(unclosed().advise(Message::new(limit)));
                        }
                        Err(error) => return Err(error),
                    }
                }
            }
        };
        let end =
            if self.delimiter == b' ' { close + 1 } else { self.after_padding(&record.bytes, close + 1) };
        if record.bytes.get(end).is_some_and(|&byte| !self.separates(byte)) {
            let spans_cells =
                record.bytes[open..close].iter().any(|&byte| byte == b'\n' || self.separates(byte));
            return if spans_cells { Err(Cause::Quote { place }.into()) } else { Ok(None) };
        }
        record.starts_quoted |= record.cells.is_empty();
        if escaped {
            record.push_unescaped(open + 1..close);
        } else {
            record.push(open + 1..close);
        }
        Ok(Some(end))
    }

    #[inline]
    fn separates(&self, byte: u8) -> bool {
        byte == self.delimiter || (self.delimiter == b' ' && byte == b'\t')
    }

    #[inline]
    fn after_padding(&self, bytes: &[u8], at: usize) -> usize {
        at + bytes[at..]
            .iter()
            .take_while(|&&byte| byte == b' ' || (byte == b'\t' && self.delimiter != byte))
            .count()
    }
}
