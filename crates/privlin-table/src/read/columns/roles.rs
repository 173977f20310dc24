//! Which columns are messages and which are labels, in any format.

use super::{Column, Columns, Kind, misfit};
use crate::model::error::{Cause, Error, Place, Quoted, Result};
use crate::model::names::{Index, numbered};
use crate::model::notes::{Notes, listed};
use crate::model::options::{Messages, Options};
use crate::model::wording::{Message, Setting};

/// What becomes of one column.
#[derive(Clone, Copy)]
pub(super) enum Role {
    /// It stays numbers, and has this position among the columns that do.
    Numbers(usize),
    /// It becomes labels, and has this position among the text columns.
    Label(usize),
    LeftOut,
}

/// What becomes of each column, once the options are applied.
#[derive(Clone)]
pub(crate) struct Roles {
    pub(super) of_columns: Vec<Role>,
    /// The columns that the format hands over as numbers, including any that the options turn into labels. There is
    /// at least one.
    pub(super) numeric: Vec<usize>,
    /// The words of `--missing`, unless the format applies them itself.
    pub missing: Vec<String>,
    /// Whether the rows are the messages.
    pub by_rows: bool,
    has_header: bool,
    /// `Some` if the column that names the rows only numbers them: true if it does so as 1, 2, ….
    pub(super) row_count: Option<bool>,
    /// The position and the name of each column that stays numbers.
    pub numbers: Vec<(usize, String)>,
    /// The same for labels. With rows as messages there is at most one, and it names them.
    pub labels: Vec<(usize, String)>,
}

/// Refuses options that contradict one another.
pub(crate) fn check_options(options: &Options) -> Result<()> {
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

/// The positions of the columns that an option gives by name, or else by their number from 1.
pub(crate) fn find<'a>(names: &[String], wanted: impl IntoIterator<Item = &'a String>) -> Result<Vec<usize>> {
    let index = std::cell::LazyCell::new(|| Index::new(names));
    let find = |column: &String| match column.trim().parse::<usize>() {
        Ok(position) if (1..=names.len()).contains(&position) && !index.contains(column) => Ok(position - 1),
        _ => index.find(column, None),
    };
    wanted.into_iter().map(find).collect()
}

fn or_position(name: String, column: usize) -> String {
    if name.is_empty() { (column + 1).to_string() } else { name }
}

impl Roles {
    pub fn assign(columns: &dyn Columns, options: &Options, notes: &mut Notes) -> Result<Self> {
        check_options(options)?;
        let has_header = columns.has_header();
        let split = |Column { name, kind }| (name.trim().to_owned(), kind);
        let (names, mut kinds): (Vec<_>, Vec<_>) = columns.columns().into_iter().map(split).unzip();
        let names = if has_header { names } else { numbered(names.len()) };
        let numeric = (0..kinds.len()).filter(|&column| kinds[column] == Kind::Numbers).collect();

        let count = if let Some(&Kind::RowCount(from_one)) = kinds.first() { Some(from_one) } else { None };
        for kind in kinds.iter_mut().filter(|kind| matches!(kind, Kind::RowCount(_))) {
            *kind = Kind::Text;
        }
        let named = find(&names, &options.names)?.pop();
        for column in find(&names, &options.text)?.into_iter().chain(named) {
            if kinds[column] == Kind::Numbers {
                kinds[column] = Kind::Text;
            }
        }
        let by_rows = options.messages == Messages::Rows;
        let text: Vec<usize> = (0..kinds.len()).filter(|&column| kinds[column] == Kind::Text).collect();
        let naming = named.or(text.first().copied()).filter(|_| !options.number_rows);
        if by_rows {
            report_row_names(&names, &text, naming, options, notes);
        }

        let mut of_columns = Vec::new();
        let mut numbers = Vec::new();
        let mut labels = Vec::new();
        for (column, (name, kind)) in names.into_iter().zip(kinds).enumerate() {
            of_columns.push(match kind {
                Kind::Numbers => {
                    numbers.push((column, or_position(name, column)));
                    Role::Numbers(numbers.len() - 1)
                }
                Kind::Text if !by_rows || naming == Some(column) => {
                    labels.push((column, name));
                    Role::Label(labels.len() - 1)
                }
                _ => Role::LeftOut,
            });
        }
        if numbers.is_empty() {
            return Err(misfit("none of them holds numbers"));
        }
        let missing = options.missing.clone();
        Ok(Self {
            of_columns,
            numeric,
            missing,
            by_rows,
            has_header,
            row_count: count.filter(|_| naming == Some(0)),
            numbers,
            labels,
        })
    }

    /// Where rows are the messages: checks their `names`, or numbers them if they have none. Also returns the file's
    /// header, if it has one, whose cells label the positions of a message.
    pub fn names_by_rows(
        self,
        columns: &dyn Columns,
        rows: usize,
        names: Option<Vec<String>>,
    ) -> Result<(Vec<String>, Option<Vec<String>>)> {
        let mut names = names.unwrap_or_else(|| numbered(rows));
        for name in names.iter_mut().filter(|name| name.trim().len() < name.len()) {
            *name = name.trim().to_owned();
        }
        if let Some(row) = names.iter().position(String::is_empty) {
            return Err(Cause::UnnamedRow { place: Place::new(columns.line(row), self.labels[0].0) }.into());
        }
        Ok((names, self.has_header.then(|| self.numbers.into_iter().map(|(_, name)| name).collect())))
    }
}

fn report_row_names(
    names: &[String],
    text: &[usize],
    naming: Option<usize>,
    options: &Options,
    notes: &mut Notes,
) {
    let quoted = |&column: &usize| Quoted(&or_position(names[column].clone(), column)).to_string();
    match naming {
        _ if options.names.is_some() || options.number_rows => {}
        Some(column) => notes.guess(format_args!("column {} names the rows", quoted(&column)), "names"),
        None => notes.guess("rows are named 1, 2, …", "names"),
    }
    if let Some(list) = listed(text.iter().filter(|&&column| Some(column) != naming).map(quoted)) {
        notes.remark(format_args!("text columns left out, since rows are the messages: {list}"));
    }
}
