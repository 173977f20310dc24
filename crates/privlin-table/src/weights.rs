//! Weights as a user gives them: a file, or the names of a sum or a mean.

mod locate;

use std::collections::{HashMap, HashSet};

use crate::cell::Spelling;
use crate::decimal::Decimal;
use crate::description::Description;
use crate::error::{Cause, Error, Place, Quoted, Result, Role};
use crate::names::{Index, folded};
use crate::npy;
use crate::options::Options;
use crate::plan::Plan;
use crate::source::Source;
use crate::text::{Notes, Record, Sheet, Survey, listed};

/// Weights for named messages, not yet tied to a table.
#[derive(Clone, Debug)]
pub struct Weights {
    file: Option<String>,
    outputs: Vec<String>,
    rows: Vec<Row>,
    mean: bool,
    /// A header that was guessed, by its line and the cell above the names.
    guessed_header: Option<(u64, String)>,
    notes: Vec<String>,
}

#[derive(Clone, Debug)]
struct Row {
    name: String,
    place: Option<Place>,
    weights: Vec<Decimal>,
}

impl Weights {
    /// Reads a header, then a row for each message: its name, and a weight for each output.
    ///
    /// It needs no table, so a bad file is refused before a server hears anything.
    pub fn read(source: Source, options: &Options) -> Result<Self> {
        Self::parse(&source, options).map_err(|error| error.in_file(source.name(), Role::Weights))
    }

    /// One output, `sum`, that adds the named messages.
    pub fn sum(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let row = |name: String| Row { name, place: None, weights: vec![Decimal::ONE] };
        let rows = names.into_iter().map(Into::into).map(row).collect();
        Self {
            file: None,
            outputs: vec!["sum".into()],
            rows,
            mean: false,
            guessed_header: None,
            notes: Vec::new(),
        }
    }

    /// One output, `mean`. The server is asked for the sum, which is divided afterwards.
    pub fn mean(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { outputs: vec!["mean".into()], mean: true, ..Self::sum(names) }
    }

    /// What was guessed or left out, a phrase for each. A guess ends with the flag that overrides it.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Finds the names in a table, and scales the weights to its field. Rows of zeros are dropped.
    pub fn resolve<'a>(&self, table: &'a Description) -> Result<Plan<'a>> {
        let rows = self.support(table).map_err(|error| match &self.file {
            Some(file) => error.in_file(file, Role::Weights),
            None => error,
        })?;
        Ok(self.plan(table, &rows))
    }

    fn plan<'a>(&self, table: &'a Description, rows: &[(usize, &[Decimal])]) -> Plan<'a> {
        Plan::new(table, &self.outputs, rows, self.mean)
    }

    /// The messages that have a weight, in ascending order.
    fn support(&self, table: &Description) -> Result<Vec<(usize, &[Decimal])>> {
        let index = Index::new(table.names());
        if let Some((line, _)) = self.guessed_header.as_ref().filter(|(_, cell)| index.contains(cell)) {
            return Err(Cause::AmbiguousHeader {
                line: *line,
                reason: "it starts with a name from the table".into(),
            }
            .into());
        }
        let (mut seen, mut support) = (HashMap::new(), Vec::new());
        for row @ Row { name, place, weights } in &self.rows {
            let wanted = row.is_wanted();
            let is_text = || table.text_columns().iter().any(|column| folded(column.name()) == folded(name));
            if !index.contains(name) && !name.is_empty() && is_text() {
                if wanted {
                    return Err(Cause::TextColumn { name: name.clone(), place: *place }.into());
                }
                continue;
            }
            let message = index.find(name, *place)?;
            if let Some(first) = seen.insert(message, *place) {
                return Err(Cause::RepeatedName { name: name.clone(), places: first.zip(*place) }.into());
            }
            if wanted {
                support.push((message, &weights[..]));
            }
        }
        support.sort_unstable_by_key(|&(message, _)| message);
        if support.is_empty() { Err(Cause::NoWeights.into()) } else { Ok(support) }
    }

    fn parse(source: &Source, options: &Options) -> Result<Self> {
        if source.start()?.starts_with(npy::MAGIC) {
            return Err(
                Cause::Unsupported { format: "a .npy array, which has no names for its weights" }.into()
            );
        }
        let mut notes = Notes::new(Role::Weights);
        let sheet = Sheet::open(source, options, &mut notes)?;
        let names = sheet.find(&options.names)?.pop().unwrap_or_else(|| guess_names(&sheet));
        if names != 0 && options.names.is_none() {
            notes.guess(format_args!("the names are in column {}", names + 1), "names");
        }
        let mut text = sheet.find(&options.text)?;
        text.push(names);
        if names != 0 && sheet.has_index() {
            text.push(0);
            notes.remark("the first column only counts the rows, and is left out");
        }
        let survey = Survey::take(&sheet, &text, options, &mut notes, &mut || {})?;
        let mut records = Vec::new();
        sheet.rows(|record| {
            records.push(record.clone());
            Ok(())
        })?;

        // A column with a digit anywhere, such as 1/3 or 50%, was meant as weights, and is refused below.
        let is_remark = |&i: &usize| {
            survey.columns[i].words > 0 && !records.iter().any(|row| row.text(i).contains(char::is_numeric))
        };
        let is_filler =
            |i: usize| survey.columns[i].is_empty() && (sheet.header.is_none() || sheet.names[i].is_empty());
        let (remarks, columns): (Vec<usize>, Vec<usize>) = (0..sheet.names.len())
            .filter(|&i| !survey.columns[i].forced && !is_filler(i))
            .partition(is_remark);
        if columns.is_empty() {
            return Err(match remarks.first().and_then(|&i| survey.columns[i].first_word.as_deref()) {
                Some((place, cell)) => Cause::BadWeight { place: *place, cell: cell.clone() }.into(),
                None => Cause::NoNumbers { delimiter: sheet.delimiter }.into(),
            });
        }
        if let Some(list) = listed(remarks.iter().map(|&i| Quoted(&sheet.name(i)).to_string())) {
            notes.remark(format_args!("text columns left out: {list}"));
        }

        let rows = records.iter().map(|record| Row::read(record, names, &columns, &survey.spelling));
        let output = |(n, &i): (usize, &usize)| match sheet.header {
            Some(_) if !sheet.names[i].is_empty() => sheet.names[i].clone(),
            _ => format!("output{}", n + 1),
        };
        let corner = Some(&sheet.names[names]).filter(|cell| options.header.is_none() && !cell.is_empty());
        Ok(Self {
            file: Some(source.name().to_owned()),
            outputs: columns.iter().enumerate().map(output).collect(),
            rows: rows.collect::<Result<_>>()?,
            mean: false,
            guessed_header: sheet.header.zip(corner.cloned()),
            notes: notes.lines,
        })
    }
}

impl Row {
    fn read(record: &Record, names: usize, columns: &[usize], spelling: &Spelling) -> Result<Self> {
        let (name, place) = (record.text(names), record.place(names));
        if name.is_empty() {
            return Err(Cause::UnnamedRow { place }.into());
        }
        let weight = |&i: &usize| {
            let bad = || Error::from(Cause::BadWeight { place: record.place(i), cell: record.text(i) });
            spelling.read(record.cell(i)).number().ok_or_else(bad)
        };
        Ok(Self { name, place: Some(place), weights: columns.iter().map(weight).collect::<Result<_>>()? })
    }
}

/// The column of names is the first, unless that holds no word and another is plainly the one.
fn guess_names(sheet: &Sheet<'_>) -> usize {
    let is_word = |row: &Record, i: usize| row.text(i).starts_with(char::is_alphabetic);
    if sheet.sample.iter().any(|row| is_word(row, 0)) {
        return 0;
    }
    // Names may be numbers, with remarks beside them. But then they are whole, and all different.
    let mut seen = HashSet::new();
    let numbered = !sheet.has_index()
        && sheet
            .sample
            .iter()
            .all(|row| row.cell(0).iter().all(u8::is_ascii_digit) && seen.insert(row.cell(0)));
    let headed = sheet.names.iter().position(|name| ["column", "name"].contains(&folded(name).as_str()));
    let worded =
        (0..sheet.names.len()).find(|&i| !numbered && sheet.sample.iter().all(|row| is_word(row, i)));
    headed.or(worded).unwrap_or(0)
}
