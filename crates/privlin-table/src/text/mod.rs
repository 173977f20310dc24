//! Delimited text: its titles, its header and its rows.

mod encoding;
mod header;
mod load;
mod records;
mod sample;
mod survey;
mod top;

pub(crate) use encoding::Text;
use header::Verdict;
pub(crate) use load::load_text;
pub(crate) use records::Record;
use records::Records;
use sample::{Lenient, Sample};
pub(crate) use survey::Survey;
use top::Top;

use crate::error::{Cause, Quoted, Result};
use crate::names::{Index, numbered};
pub(crate) use crate::notes::{Notes, listed};
use crate::options::{Delimiter, Options};
use crate::source::Source;
use crate::wording::Setting;

/// A text file whose layout is known.
pub(crate) struct Sheet<'a> {
    text: Text<'a>,
    pub delimiter: Delimiter,
    /// The number of lines above the data.
    above: u64,
    /// The header's line.
    pub header: Option<u64>,
    /// One for each column; empty where the header is.
    pub names: Vec<String>,
    /// The fewest cells that a row may have: the rest are trailing separators.
    required: usize,
    /// The first rows of data.
    pub sample: Vec<Record>,
}

impl<'a> Sheet<'a> {
    pub fn open(source: &'a Source, options: &Options, notes: &mut Notes) -> Result<Self> {
        let text = Text::open(source, options, notes)?;
        let Sample { delimiter, skip, mut rows, width, .. } = Sample::take(text, options, notes)?;
        let top =
            Top { width, delimiter, cells: Lenient::new(options), header: options.header, role: notes.role };
        let titles = if options.skip.is_some() { 0 } else { top.count_titles(&rows) };
        let (first, body) = rows[titles..].split_first().ok_or(Cause::NoRows)?;
        if titles > 0 {
            let title = rows[0].text(0);
            let note = format_args!("the table starts on line {}, below {}", first.line, Quoted(&title));
            notes.guess(note, "skip");
        }

        let first = first.uncommented(width);
        let (extent, short) = (top.extent(body), top.is_short(&first, body));
        let verdict = top.judge(&first, body);
        let (header, names, required) = match verdict {
            Verdict::Unclear(reason) => {
                return Err(Cause::AmbiguousHeader { line: first.line, reason }.into());
            }
            Verdict::Data => (None, numbered(width), top.extent(&rows[titles..])),
            Verdict::Header => {
                if short {
                    notes.remark(
                        "the header is one cell short, as R writes it, so its names start at column 2",
                    );
                }
                let corner = short.then(String::new);
                let names: Vec<_> =
                    corner.into_iter().chain((0..first.len()).map(|i| first.text(i))).collect();
                let required = (first.extent() + usize::from(short)).max(extent.min(names.len()));
                (Some(first.line), names, required)
            }
        };
        match (options.header, header) {
            (None, Some(line)) => {
                notes.guess(format_args!("line {line} is the header"), Setting::new("header").switch(false))
            }
            (None, None) => notes.guess(
                "there is no header, so columns are named 1, 2, …",
                Setting::new("header").switch(true),
            ),
            (Some(_), _) => {}
        }
        let above = match header {
            Some(_) => first.last_line,
            None if titles > 0 => first.line - 1,
            None => skip,
        };
        let sample = rows.split_off(titles + usize::from(header.is_some()));
        Ok(Self { text, delimiter, above, header, names, required, sample })
    }

    /// The columns that options give by name or by position.
    pub fn find<'s>(&self, columns: impl IntoIterator<Item = &'s String>) -> Result<Vec<usize>> {
        let index = std::cell::LazyCell::new(|| Index::new(&self.names));
        let find = |column: &String| match column.trim().parse::<usize>() {
            Ok(position) if (1..=self.names.len()).contains(&position) && !index.contains(column) => {
                Ok(position - 1)
            }
            _ => index.find(column, None),
        };
        columns.into_iter().map(find).collect()
    }

    /// A column's name, or its position if it has none.
    pub fn name(&self, column: usize) -> String {
        if self.names[column].is_empty() { (column + 1).to_string() } else { self.names[column].clone() }
    }

    /// Whether the first column is the unnamed count of rows that pandas and R write.
    pub fn has_index(&self) -> bool {
        self.names[0].is_empty() && header::is_index(&self.sample)
    }

    /// Visits every row of data, and returns the number of blank rows between them.
    pub fn rows(&self, mut visit: impl FnMut(&Record) -> Result<()>) -> Result<u64> {
        let mut records = Records::new(self.text.lines()?, self.delimiter, self.above)?;
        let (mut record, mut blanks, mut pending) = (Record::default(), 0, None);
        while records.read(&mut record)? {
            let extent = record.extent();
            if extent == 0 && !(record.starts_quoted && self.names.len() == 1) {
                pending = pending.map(|count| count + 1);
                continue;
            }
            if record.len() < self.required || extent > self.names.len() {
                let (line, found, delimiter) = (record.line, record.len(), self.delimiter);
                let expected = if found < self.required { self.required } else { self.names.len() };
                return Err(Cause::Ragged { line, found, expected, delimiter }.into());
            }
            blanks += pending.replace(0).unwrap_or(0);
            visit(&record)?;
        }
        Ok(blanks)
    }
}
