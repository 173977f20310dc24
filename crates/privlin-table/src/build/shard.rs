//! A table whose rows are spread over several processes.

use serde::{Deserialize, Serialize};

use super::fill::fill;
use super::part::{Joined, Names, Part};
use super::precision::{Precision, column_called, given_digits};
use super::survey::Spans;
use super::table::Table;
use crate::model::description::Description;
use crate::model::error::{Cause, Quoted, Result, Role};
use crate::model::notes::Notes;
use crate::model::options::{Messages, Options};
use crate::model::wording::Style;
use crate::read::columns::{Columns, Pass, Roles, Strip, misfit, read_through};

/// The size of the values in some rows of a table whose columns are the messages.
///
/// With it, several processes can hold one table, each with some of its rows:
///
/// 1. Each takes the survey [`of`](Self::of) its rows.
/// 2. The surveys [`merge`](Self::merge), in any order, into the survey of the whole table.
/// 3. With that, each process builds its [`shard`](Self::shard). All shards have the same field and planes, so their
///    answers, side by side, are the answer of the whole.
/// 4. Their small [`Part`]s [`join`](Self::join) into the description that one process would have made.
///
/// All steps take the same options. The serde form is only for processes with the same version of this crate.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Survey {
    spans: Spans,
    names: Vec<String>,
    labels: Vec<String>,
}

/// Some rows of a table, on the scale and the planes of the whole.
#[derive(Debug)]
pub struct Shard {
    table: Option<Table>,
    part: Part,
}

impl Shard {
    /// The rows as a table, unless there are none, and what they add to the description of the whole.
    pub fn into_parts(self) -> (Option<Table>, Part) {
        (self.table, self.part)
    }
}

impl Survey {
    /// Reads some rows, which may be none.
    pub fn of(columns: &mut impl Columns, options: &Options) -> Result<Self> {
        let roles = roles(columns, options)?;
        let spans = Spans::of(columns, &roles)?;
        let names = Names::of_columns(roles);
        Ok(Self { spans, names: names.messages, labels: names.labels })
    }

    /// The number of rows.
    pub fn length(&self) -> usize {
        self.spans.length
    }

    /// The survey of the rows of both. A survey without rows, such as the default, merges with any.
    pub fn merge(mut self, other: Self) -> Result<Self> {
        if self.length() == 0 || other.length() == 0 {
            return Ok(if self.length() == 0 { other } else { self });
        }
        self.check_columns(&other.names, &other.labels)?;
        self.spans.length =
            self.length().checked_add(other.length()).ok_or_else(|| misfit("too many rows"))?;
        for (span, other) in self.spans.messages.iter_mut().zip(other.spans.messages) {
            *span = span.union(other);
        }
        Ok(self)
    }

    /// Builds a shard. This must be the survey of the whole table, and so have seen these rows.
    pub fn shard(&self, columns: &mut impl Columns, options: &Options) -> Result<Shard> {
        self.build_shard(columns, options)
    }

    /// The body of [`shard`](Self::shard), which is not generic and so is compiled once.
    fn build_shard(&self, columns: &mut dyn Columns, options: &Options) -> Result<Shard> {
        let roles = roles(columns, options)?;
        let (length, _) = read_through(columns, &roles, &mut RowCount)?;
        if length == 0 {
            return Ok(Shard { table: None, part: Part::default() });
        }
        let names = Names::of_columns(roles.clone());
        self.check_columns(&names.messages, &names.labels)?;
        let precision = self.precision(options)?;
        let (part, planes) = fill(columns, &roles, &precision, length)?;
        let table = part.clone().into_table(planes, &precision, names, Notes::new(Role::Table))?;
        Ok(Shard { table: Some(table), part })
    }

    /// Joins the parts of all shards, in the order of their rows. Returns the description of the whole table, and its
    /// [`notes`](Table::notes) in `style`.
    pub fn join(
        &self,
        parts: impl IntoIterator<Item = Part>,
        options: &Options,
        style: Style,
    ) -> Result<(Description, Vec<String>)> {
        let precision = self.precision(options)?;
        let names = Names {
            orientation: Messages::Columns,
            messages: self.names.clone(),
            labels: self.labels.clone(),
        };
        let mut joined = Joined::new(&precision, names);
        for part in parts {
            joined.add(part)?;
        }
        if joined.length != self.length() {
            return Err(misfit(format!(
                "the parts have {} rows, and the survey {}",
                joined.length,
                self.length()
            )));
        }
        let mut notes = Notes::new(Role::Table);
        let description = joined.describe(&mut notes);
        Ok((description, notes.worded(style)))
    }

    fn precision(&self, options: &Options) -> Result<Precision<'_>> {
        if self.names.len() != self.spans.messages.len() {
            return Err(misfit("the survey is damaged"));
        }
        Precision::choose(&self.spans, given_digits(options)?, |message| column_called(&self.names[message]))
    }

    /// Fails unless another shard has the same columns, in the same order.
    fn check_columns(&self, names: &[String], labels: &[String]) -> Result<()> {
        for (kind, own, other) in [("numbers", &self.names[..], names), ("text", &self.labels[..], labels)] {
            let differs = |&i: &usize| own.get(i) != other.get(i);
            if let Some(i) = (0..own.len().max(other.len())).find(differs) {
                let [a, b] = [own, other]
                    .map(|names| names.get(i).map_or("none".into(), |name| Quoted(name).to_string()));
                return Err(misfit(format!(
                    "among the columns of {kind}, one shard has {a} where another has {b}"
                )));
            }
        }
        Ok(())
    }
}

/// Which columns are messages and which are labels. Rows cannot be the messages of a shard.
fn roles(columns: &dyn Columns, options: &Options) -> Result<Roles> {
    if options.messages == Messages::Rows {
        let reason = "a table in shards has its columns as messages, so transpose it";
        return Err(Cause::Inapplicable { flag: "messages", reason }.into());
    }
    Roles::assign(columns, options, &mut Notes::new(Role::Table))
}

/// A pass that only counts the rows.
struct RowCount;

impl Pass for RowCount {
    fn is_last(&self) -> bool {
        false
    }

    fn counts_only(&self) -> bool {
        true
    }

    fn strip(&mut self, _: usize, _: usize, _: Strip<'_>) -> Result<()> {
        Ok(())
    }
}
