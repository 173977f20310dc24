//! From delimited text to a table.

use super::{Notes, Sheet, Survey, listed};
use crate::cell::Cell;
use crate::decimal::Span;
use crate::description::{Description, TextColumn};
use crate::error::{Cause, Error, Place, Quoted, Result};
use crate::fill::{Data, Filler};
use crate::names::{first_repeat, numbered};
use crate::options::{Messages, Options};
use crate::source::{Progress, Source};
use crate::wording::{Message, Setting};

pub(crate) fn load_text(
    source: &Source,
    options: &Options,
    notes: &mut Notes,
    progress: &mut Progress<'_>,
) -> Result<(Description, Data)> {
    check_flags(options)?;
    let sheet = Sheet::open(source, options, notes)?;
    let named = sheet.find(&options.names)?.pop();
    let mut forced = sheet.find(&options.text)?;
    forced.extend(named);
    if sheet.names[0].is_empty()
        && !forced.contains(&0)
        && sheet.sample.iter().any(|row| !row.cell(0).is_empty())
    {
        forced.push(0);
        notes.remark("the first column has no name, so it labels the rows");
    }
    let survey = Survey::take(&sheet, &forced, options, notes, &mut || progress.update())?;
    let Columns { numeric, mut text } = Columns::sort(&sheet, &survey, notes)?;
    let span = numeric.iter().fold(Span::default(), |span, &column| span.union(survey.columns[column].span));
    let column_names: Vec<String> = numeric.iter().map(|&column| sheet.name(column)).collect();

    let by_rows = options.messages == Messages::Rows;
    if by_rows {
        let names = named.or(text.first().copied()).filter(|_| !options.number_rows);
        report_row_names(&sheet, &text, names, options, notes);
        text = names.into_iter().collect();
    } else if let Some((first, second)) = first_repeat(&column_names) {
        let place = |i: usize| Place::new(sheet.header.unwrap_or(1), numeric[i]);
        let (name, places) = (column_names[first].clone(), Some((place(first), place(second))));
        return Err(Cause::RepeatedName { name, places }.into());
    }

    progress.start_second_pass();
    let (messages, length) =
        if by_rows { (survey.rows, numeric.len()) } else { (numeric.len(), survey.rows) };
    let mut filler = Filler::new(span, messages, length, !by_rows)?;
    let mut labels: Vec<Vec<String>> = text.iter().map(|_| Vec::with_capacity(survey.rows)).collect();
    let mut lines = Vec::new();
    sheet.rows(|record| {
        for &column in &numeric {
            if let Some(number) = record.quick_number(column, &survey.spelling) {
                filler.push(Some(number))?;
                continue;
            }
            match survey.spelling.read(record.cell(column)) {
                Cell::Word => return Err(Cause::Changed.into()),
                cell => filler.push(cell.number())?,
            }
        }
        labels.iter_mut().zip(&text).for_each(|(labels, &column)| labels.push(record.text(column)));
        if by_rows {
            lines.push(record.line);
        }
        progress.update();
        Ok(())
    })?;

    if !by_rows {
        let column = |(&column, cells): (&usize, _)| TextColumn { name: sheet.names[column].clone(), cells };
        return filler.finish(Messages::Columns, column_names, text.iter().zip(labels).map(column).collect());
    }
    let names = match labels.pop() {
        Some(names) => checked_row_names(names, &lines, text[0])?,
        None => numbered(messages),
    };
    let labels = sheet.header.map(|_| TextColumn { name: "column".to_owned(), cells: column_names });
    filler.finish(Messages::Rows, names, labels.into_iter().collect())
}

fn check_flags(options: &Options) -> Result<()> {
    let needs_rows = Message::new(", and needs ").setting(Setting::new("messages").word("rows"));
    let numbered = Message::new(", and so does ").setting(Setting::new("number-rows").switch(true));
    let (flag, advice) = match (options.messages, options.names.is_some(), options.number_rows) {
        (Messages::Columns, true, _) => ("names", needs_rows),
        (Messages::Columns, _, true) => ("number-rows", needs_rows),
        (Messages::Rows, true, true) => ("names", numbered),
        _ => return Ok(()),
    };
    Err(Error::from(Cause::Inapplicable { flag, reason: "it names the rows" }).advise(advice))
}

/// Positions in the file. A column with neither a name nor a cell is in neither list.
struct Columns {
    numeric: Vec<usize>,
    text: Vec<usize>,
}

impl Columns {
    fn sort(sheet: &Sheet<'_>, survey: &Survey, notes: &mut Notes) -> Result<Self> {
        let columns = &survey.columns;
        let extent = columns.iter().rposition(|column| !column.is_empty()).map_or(0, |last| last + 1);
        let exists = |&i: &usize| match sheet.header {
            Some(_) => !sheet.names[i].is_empty() || !columns[i].is_empty(),
            None => i < extent,
        };
        let (text, numeric): (Vec<_>, Vec<_>) =
            (0..columns.len()).filter(exists).partition(|&i| columns[i].is_text());

        let strays = numeric.iter().filter_map(|&i| columns[i].first_word.as_deref());
        if let Some((place, cell)) = strays.min_by_key(|(place, _)| place.line) {
            let first_row = sheet.sample.first().is_some_and(|row| row.line == place.line);
            let column = sheet.name(place.column - 1);
            return Err(Cause::StrayWord { place: *place, column, cell: cell.clone(), first_row }.into());
        }
        if numeric.is_empty() {
            return Err(Cause::NoNumbers { delimiter: sheet.delimiter }.into());
        }

        let quoted = |i: usize| Quoted(&sheet.name(i)).to_string();
        let guessed = || text.iter().copied().filter(|&i| !columns[i].forced);
        if let Some(list) = listed(guessed().filter(|&i| columns[i].numbers == 0).map(quoted)) {
            notes.remark(format_args!("text columns: {list}"));
        }
        let mixed = guessed().filter(|&i| columns[i].numbers > 0).filter_map(|i| {
            let (place, word) = columns[i].first_word.as_deref()?;
            Some(format!("{} with {} on line {}", quoted(i), Quoted(word), place.line))
        });
        if let Some(list) = listed(mixed) {
            notes.guess(format_args!("columns with more words than numbers are text: {list}"), "missing");
        }
        if let Some(list) = listed(numeric.iter().filter(|&&i| sheet.names[i].is_empty()).map(|i| i + 1)) {
            notes.remark(format_args!("columns without a name go by their position: {list}"));
        }
        Ok(Self { numeric, text })
    }
}

fn report_row_names(
    sheet: &Sheet<'_>,
    text: &[usize],
    names: Option<usize>,
    options: &Options,
    notes: &mut Notes,
) {
    let quoted = |&i: &usize| Quoted(&sheet.name(i)).to_string();
    match names {
        _ if options.names.is_some() || options.number_rows => {}
        Some(column) => notes.guess(format_args!("column {} names the rows", quoted(&column)), "names"),
        None => notes.guess("rows are named 1, 2, …", "names"),
    }
    if let Some(list) = listed(text.iter().filter(|&&i| Some(i) != names).map(quoted)) {
        notes.remark(format_args!("text columns left out, since rows are the messages: {list}"));
    }
}

fn checked_row_names(names: Vec<String>, lines: &[u64], column: usize) -> Result<Vec<String>> {
    let place = |row: usize| Place::new(lines[row], column);
    if let Some(row) = names.iter().position(String::is_empty) {
        return Err(Cause::UnnamedRow { place: place(row) }.into());
    }
    match first_repeat(&names) {
        Some((a, b)) => {
            Err(Cause::RepeatedName { name: names[a].clone(), places: Some((place(a), place(b))) }.into())
        }
        None => Ok(names),
    }
}
