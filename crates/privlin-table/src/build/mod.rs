//! From columns to a table: a survey, the choice of planes, and filling them.

mod fill;
mod load;
mod part;
mod precision;
mod shard;
mod survey;
pub(crate) mod table;

use fill::Filler;
use part::Joined;
pub use part::Part;
use precision::{Precision, Refusal};
pub use shard::{Shard, Survey};
use survey::Spans;
pub(crate) use survey::check_room_for;

use crate::build::table::{Data, Table};
use crate::model::decimal::Span;
use crate::model::error::{Cause, Error, Quoted, Result, Role};
use crate::model::notes::Notes;
use crate::model::options::{Messages, Options};
use crate::read::columns::{Columns, Roles, read_through, review_identifiers};

/// The most digits that `--digits` takes. A rounded table keeps no more.
const MOST_DIGITS: u32 = 18;

/// What a format found on a pass of its own, which spares another. It has applied `--missing`, and will again.
pub(crate) struct Surveyed {
    pub rows: usize,
    /// One for each column, of any kind.
    pub spans: Vec<Span>,
}

impl Table {
    /// Builds a table from columns of any origin. Of the options, those about the layout of a file are ignored.
    pub fn from_columns(columns: &mut impl Columns, options: &Options) -> Result<Self> {
        Self::build(columns, options, None)
    }

    pub(crate) fn build(
        columns: &mut dyn Columns,
        options: &Options,
        known: Option<Surveyed>,
    ) -> Result<Self> {
        let digits = digits(options)?;
        let mut notes = Notes::new(Role::Table);
        let mut roles = Roles::assign(columns, options, &mut notes)?;
        if known.is_some() {
            roles.missing.clear();
        }
        review_identifiers(columns, &roles, options, &mut notes)?;
        let spans = match known {
            Some(Surveyed { rows, spans }) if !roles.by_rows => {
                let messages = roles.numbers.iter().map(|&(column, _)| spans[column]).collect();
                Spans { messages, length: rows, crossing: None }
            }
            _ => survey(columns, &roles)?,
        };
        let count = spans.messages.len();
        let name = |line: usize| match roles.by_rows {
            true if line < count => format!("the row of line {}", columns.line(line)),
            true => column_called(&roles.numbers[line - count].1),
            false => column_called(&roles.numbers[line].1),
        };
        let precision = choose(&spans, digits, name)?;
        let (mut part, planes) = fill(columns, &roles, &precision, spans.length)?;

        let (orientation, names, labels) = if roles.by_rows {
            let (names, labels) = roles.turn(columns, count, part.labels.pop())?;
            part.labels.extend(labels);
            (Messages::Rows, names, vec!["column".to_owned(); part.labels.len()])
        } else {
            (Messages::Columns, names_of(roles.numbers), names_of(roles.labels))
        };
        let mut joined = Joined::new(&precision, labels);
        joined.add(part)?;
        let description = joined.describe(orientation, names, &mut notes);
        Ok(Self { description, planes, notes })
    }

    /// A table with numbered rows as messages, from its transpose. That spares a name and a count for each of
    /// its columns, which may be millions. Their digits are looked after if `crossed`.
    pub(crate) fn build_transposed(rows: &mut dyn Columns, crossed: bool, options: &Options) -> Result<Self> {
        let (digits, mut notes) = (digits(options)?, Notes::new(Role::Table));
        let roles = Roles::assign(rows, &Options::default().missing(&options.missing), &mut notes)?;
        let count = roles.numbers.len();
        let mut spans = Spans::new(count, crossed);
        (spans.length, _) = read_through(rows, &roles, &mut spans)?;
        let name = |line: usize| match line.checked_sub(count) {
            None => format!("row {}", line + 1),
            Some(column) => format!("column {}", column + 1),
        };
        let precision = choose(&spans, digits, name)?;
        let (part, planes) = fill(rows, &roles, &precision, spans.length)?;
        let mut joined = Joined::new(&precision, []);
        joined.add(part)?;
        let description = joined.describe(Messages::Rows, names_of(roles.numbers), &mut notes);
        Ok(Self { description, planes, notes })
    }
}

fn digits(options: &Options) -> Result<Option<i32>> {
    match options.digits {
        Some(digits) if !(1..=MOST_DIGITS).contains(&digits) => {
            let expected = "a number of digits from 1 to 18";
            Err(Cause::BadOption { value: digits.to_string(), expected }.into())
        }
        digits => Ok(digits.map(|digits| digits as i32)),
    }
}

fn names_of(columns: Vec<(usize, String)>) -> Vec<String> {
    columns.into_iter().map(|(_, name)| name).collect()
}

fn column_called(name: &str) -> String {
    format!("column {}", Quoted(name))
}

fn survey(columns: &mut dyn Columns, roles: &Roles) -> Result<Spans> {
    let width = roles.numbers.len();
    let mut spans = Spans::new(if roles.by_rows { 0 } else { width }, roles.by_rows);
    let (rows, _) = read_through(columns, roles, &mut spans)?;
    spans.length = if roles.by_rows { width } else { rows };
    Ok(spans)
}

/// `name` says what a line is called: a message, or after those a column that crosses them.
fn choose(spans: &Spans, digits: Option<i32>, name: impl Fn(usize) -> String) -> Result<Precision<'_>> {
    if spans.length == 0 || spans.messages.is_empty() {
        return Err(Cause::NoRows.into());
    }
    spans.check_room()?;
    Precision::choose(spans, digits).map_err(|refusal| {
        Error::from(match refusal {
            Refusal::TooManyMessages => Cause::Description {
                reason: format!("no field has room for {} messages", spans.messages.len()),
            },
            Refusal::Range { smallest, largest } => {
                Cause::Range { smallest: name(smallest), largest: name(largest) }
            }
        })
    })
}

fn fill(
    columns: &mut dyn Columns,
    roles: &Roles,
    precision: &Precision<'_>,
    length: usize,
) -> Result<(Part, Vec<Data>)> {
    let mut filler = Filler::new(precision, length)?;
    let (rows, labels) = read_through(columns, roles, &mut filler)?;
    if rows != if roles.by_rows { precision.messages() } else { length } {
        return Err(Cause::Changed.into());
    }
    Ok(Part::new(filler, length, labels))
}
