//! Notes for the user on what was guessed or left out while a file was read.

use std::fmt::Display;

use crate::model::error::Role;
use crate::model::wording::{Message, Setting, Style, Worded};

/// The notes about one file.
#[derive(Clone, Debug)]
pub(crate) struct Notes {
    pub role: Role,
    messages: Vec<Message>,
    /// The same notes, worded with flags. They are kept because `notes()` returns a slice.
    pub lines: Vec<String>,
}

impl Notes {
    pub fn new(role: Role) -> Self {
        Self { role, messages: Vec::new(), lines: Vec::new() }
    }

    /// Notes a guess, with the `option` that overrides it.
    pub fn guess(&mut self, note: impl Display, option: impl Into<Setting>) {
        self.push(Message::new(note).text(" (").setting(option).text(")"));
    }

    /// Notes something that no option changes.
    pub fn remark(&mut self, note: impl Display) {
        self.push(Message::new(note));
    }

    /// Adds a note, naming the options in it as those of this kind of file.
    pub fn push(&mut self, note: Message) {
        let note = note.of(self.role);
        self.lines.push(note.worded(Style::Flags));
        self.messages.push(note);
    }

    pub fn worded(&self, style: Style) -> Vec<String> {
        self.messages.iter().map(|note| note.worded(style)).collect()
    }
}

/// The first five `items` with commas between them, and a count of the rest. `None` if there are none.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>) -> Option<String> {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(5).map(|item| item.to_string()).collect();
    match items.count() {
        _ if shown.is_empty() => None,
        0 => Some(shown.join(", ")),
        rest => Some(format!("{} and {rest} more", shown.join(", "))),
    }
}
