//! The names that a server publishes.

use std::collections::{HashMap, HashSet};

use super::headings::is_intercept;
use super::terms::Terms;
use crate::model::description::Description;
use crate::model::error::{Cause, Place, Result};
use crate::model::names::{Index, folded, name_key};

/// A table's names, indexed for look-ups.
pub(crate) struct Published<'a> {
    pub table: &'a Description,
    pub index: Index<'a>,
    text_columns: HashSet<String>,
    /// The messages that were renamed since the table's file repeats their name, by the key of that name.
    ///
    /// These only explain an error. If they gave a match, a server could move a known choice to new names, for which
    /// the client would draw new sets.
    renamed: HashMap<String, Vec<usize>>,
}

impl<'a> Published<'a> {
    pub fn of(table: &'a Description) -> Self {
        let text_columns = table.text_columns().iter().map(|column| folded(column.name()));
        let text_columns = text_columns.filter(|name| !name.is_empty()).collect();
        let mut renamed = HashMap::<_, Vec<_>>::new();
        for message in (0..table.messages()).filter(|&m| table.file_name(m) != table.names()[m]) {
            renamed.entry(name_key(table.file_name(message))).or_default().push(message);
        }
        Self { table, index: Index::complete(table.names()), text_columns, renamed }
    }

    /// Whether one message or more has this name. Here and in [`lacks`](Self::lacks), no look-up is skipped,
    /// so that the time does not show whether the name was found.
    pub fn has(&self, name: &str) -> bool {
        self.index.knows(name) | self.renamed.contains_key(&name_key(name))
    }

    /// Whether neither a message nor a text column has this name.
    pub fn lacks(&self, name: &str) -> bool {
        !self.has(name) & !self.text_columns.contains(&folded(name))
    }

    /// How many of the names of `terms` the table has, and how many there are. Intercepts are not counted.
    pub(super) fn count_rows(&self, terms: &Terms) -> (usize, usize) {
        let telling = terms.rows.iter().filter(|row| !is_intercept(&row.name));
        telling.fold((0, 0), |(known, all), row| (known + usize::from(self.has(&row.name)), all + 1))
    }

    /// The one message with `name`, which was written at `place` and which the table does not lack.
    pub fn find(&self, name: &str, place: Option<Place>) -> Result<usize> {
        if let Some(messages) = self.renamed.get(&name_key(name)).filter(|_| !self.index.contains(name)) {
            let mut messages = messages.clone();
            messages.sort_by_key(|&message| self.table.file_name(message) != name);
            let (name, published) = (name.to_owned(), |at: usize| self.table.names()[messages[at]].clone());
            return Err(match messages.len() {
                1 => Cause::UnknownName { name, place, nearest: Some(published(0)) }.into(),
                _ => Cause::AmbiguousName { name, place, matches: [published(0), published(1)] }.into(),
            });
        }
        if !self.index.knows(name) {
            return Err(Cause::TextColumn { name: name.to_owned(), place }.into());
        }
        self.index.find(name, place)
    }
}
