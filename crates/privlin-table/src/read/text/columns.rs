//! From a sheet to typed columns.

use super::body::stop_advice;
use super::layout::{header_rows_advice, kinds};
use super::{Notes, Sheet, Survey, listed};
use crate::model::error::{Cause, Error, Quoted, Result};
use crate::model::options::{Messages, Options};
use crate::model::wording::Setting;
use crate::read::cell::{Cell, Spelling};
use crate::read::columns::{Column, Columns, Sink, check_options};
use crate::read::formats::Format;
use crate::read::open::{Opened, Shortcut, Surveyed};
use crate::read::source::{Progress, Source};

/// Guesses the layout, and takes a first pass to find what each column holds.
pub(crate) fn open<'a>(
    source: &'a Source,
    format: Format,
    options: &Options,
    notes: &mut Notes,
    progress: &'a mut Progress<'_>,
) -> Result<Opened<'a>> {
    check_options(options)?;
    let mut sheet = Sheet::open_as(source, format, options, notes)?;
    let (forced, is_unnamed) = kinds::labels(&sheet, &sheet.find(options.text.iter().chain(&options.names))?);
    if is_unnamed {
        notes.remark("the first column has no name, so it labels the rows");
    }
    let survey = Survey::take(&sheet, &forced, options, notes, &mut || progress.update())?;
    let mut sorted = Sorted::new(&sheet, &survey)?;
    sorted.report(&sheet, &survey, notes);

    // The count of rows that pandas and R write names them only if no other column does.
    let is_count = is_unnamed && kinds::is_count(&sheet, survey.rows);
    let is_guessed = options.messages == Messages::Rows && options.names.is_none() && !options.number_rows;
    if let Some(names) = kinds::names_beside_count(&sheet, &sorted.text).filter(|_| is_count && is_guessed) {
        sorted.text.retain(|&column| column >= names);
    }
    let count = is_count.then(|| sheet.has_index() && sheet.sample[0].cell(0) == b"1");

    let Survey { spelling, columns, rows, .. } = survey;
    let surveyed = Surveyed { rows, spans: columns.into_iter().map(|column| column.span).collect() };
    sheet.sample = Vec::new();
    Ok(Opened {
        columns: Box::new(Typed { sheet, sorted, spelling, count, progress }),
        // The spelling applies `--missing`, with the file's own decimal mark.
        options: Options { missing: Vec::new(), ..options.clone() },
        shortcut: Some(Shortcut::Surveyed(surveyed)),
    })
}

/// Positions in the file. A column with neither a name nor a cell is in neither list.
struct Sorted {
    numeric: Vec<usize>,
    text: Vec<usize>,
}

impl Sorted {
    fn new(sheet: &Sheet<'_>, survey: &Survey) -> Result<Self> {
        let columns = &survey.columns;
        let extent = columns.iter().rposition(|column| !column.is_empty()).map_or(0, |last| last + 1);
        let exists = |&i: &usize| match sheet.header {
            Some(_) => !sheet.names[i].is_empty() || !columns[i].is_empty(),
            None => i < extent,
        };
        let (text, numeric): (Vec<_>, Vec<_>) =
            (0..columns.len()).filter(exists).partition(|&i| columns[i].is_text());

        let strays = numeric.iter().filter_map(|&i| columns[i].first_word.as_deref());
        if let Some(&(place, ref cell)) = strays.min_by_key(|(place, _)| place.line) {
            let first_row = sheet.sample.first().is_some_and(|row| row.line == place.line);
            let column = sheet.name(place.column - 1);
            let error = Error::from(Cause::StrayWord { place, column, cell: cell.clone(), first_row });
            return Err(match first_row {
                true => error.advise(header_rows_advice(place.line, sheet.layout.header_rows + 1)),
                false => error.advise(stop_advice(place.line - 1)),
            });
        }
        if numeric.is_empty() {
            return Err(Cause::NoNumbers { delimiter: sheet.delimiter }.into());
        }
        Ok(Self { numeric, text })
    }

    fn report(&self, sheet: &Sheet<'_>, survey: &Survey, notes: &mut Notes) {
        let columns = &survey.columns;
        let quoted = |i: usize| Quoted(&sheet.name(i)).to_string();
        let guessed = || self.text.iter().copied().filter(|&i| !columns[i].forced);
        let has_numbers = |&i: &usize| columns[i].numbers > 0 || columns[i].marked.is_some();
        if let Some(list) = listed(guessed().filter(|i| !has_numbers(i)).map(quoted)) {
            notes.remark(format_args!("text columns: {list}"));
        }
        let mixed = guessed().filter(has_numbers).filter_map(|i| {
            let (place, word) = columns[i].first_word.as_deref()?;
            Some(format!("{} with {} on line {}", quoted(i), Quoted(word), place.line))
        });
        if let Some(list) = listed(mixed) {
            notes.guess(format_args!("columns with more words than numbers are text: {list}"), "missing");
        }
        if let Some(list) = listed(self.numeric.iter().filter(|&&i| sheet.names[i].is_empty()).map(|i| i + 1))
        {
            notes.remark(format_args!("columns without a name go by their position: {list}"));
        }
        let padded = self.numeric.iter().filter(|_| self.text.is_empty()).find_map(|&i| {
            let is_padded =
                |cell: &[u8]| matches!(cell, [b'0', _, ..]) && cell.iter().all(u8::is_ascii_digit);
            Some((i, sheet.sample.iter().find(|row| is_padded(row.cell(i)))?.text(i)))
        });
        if let Some((i, cell)) = padded {
            let note = format_args!(
                "column {} is taken for numbers, though {} looks like a code",
                quoted(i),
                Quoted(&cell)
            );
            notes.guess(note, Setting::new("text").text(&sheet.name(i)));
        }
    }
}

struct Typed<'a, 'b> {
    sheet: Sheet<'a>,
    sorted: Sorted,
    spelling: Spelling,
    /// If the first column only numbers the rows, whether it does so as 1, 2, ….
    count: Option<bool>,
    progress: &'a mut Progress<'b>,
}

impl Columns for Typed<'_, '_> {
    fn columns(&self) -> Vec<Column> {
        let mut columns = vec![Column::unused(); self.sheet.names.len()];
        for &i in &self.sorted.numeric {
            columns[i] = Column::numbers(&self.sheet.names[i]);
        }
        for &i in &self.sorted.text {
            columns[i] = self
                .count
                .filter(|_| i == 0)
                .map_or_else(|| Column::text(&self.sheet.names[i]), Column::row_count);
        }
        columns
    }

    fn has_header(&self) -> bool {
        self.sheet.header.is_some()
    }

    fn read(&mut self, sink: &mut Sink<'_>) -> Result<()> {
        let Self { sheet, sorted, spelling, progress, .. } = self;
        let labels = if sink.is_last_pass() { &sorted.text[..] } else { &[] };
        if sink.is_last_pass() {
            progress.start_second_pass();
        }
        sheet.rows(|record| {
            for &column in &sorted.numeric {
                match record.quick_number(column, spelling) {
                    Some(number) => sink.number(Some(number))?,
                    None => match spelling.read(record.cell(column)) {
                        Cell::Word => return Err(Cause::Changed.into()),
                        cell => sink.number(cell.number())?,
                    },
                }
            }
            progress.update()?;
            labels.iter().try_for_each(|&column| sink.label(column, &record.label(column)))
        })
    }

    /// Only an error asks, so it is found by reading again.
    fn line(&self, row: usize) -> u64 {
        let (mut rows, mut line) = (0.., 0);
        let _ = self.sheet.rows(|record| {
            line = record.line;
            if rows.next() == Some(row) { Err(Cause::NoRows.into()) } else { Ok(()) }
        });
        line
    }
}
