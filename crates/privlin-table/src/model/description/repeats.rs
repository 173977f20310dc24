//! Making the names of messages unique, where a file repeats one.

use std::collections::HashSet;

use super::Description;
use crate::model::names::folded;
use crate::model::options::Messages;

impl Description {
    /// Gives each message with a repeated name one of its own, such as `a (column 2)`.
    ///
    /// A client of version 1 sees only the new names, and falls back on ignoring case. Asked for `a`, it would
    /// silently take a column `A`. So names that differ from a repeated one only in that way are changed too, and the
    /// client finds nothing.
    pub(crate) fn tell_names_apart(&mut self) {
        let mut seen = HashSet::with_capacity(self.names.len());
        let repeated: HashSet<String> =
            self.names.iter().filter(|&name| !seen.insert(name)).map(|name| folded(name)).collect();
        if repeated.is_empty() {
            return;
        }
        let mut taken: HashSet<String> = self.names.iter().map(|name| folded(name)).collect();
        let kind = if self.orientation == Messages::Rows { "row" } else { "column" };
        for (message, name) in self.names.iter_mut().enumerate() {
            if repeated.contains(&folded(name)) {
                let mut own = format!("{name} ({kind} {})", message + 1);
                while !taken.insert(folded(&own)) {
                    own.push('\'');
                }
                self.detail.file_names.insert(message, std::mem::replace(name, own));
            }
        }
    }
}
