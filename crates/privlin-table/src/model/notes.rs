//! What was guessed or left out, for the summary.

use std::fmt::Display;

use crate::model::error::Role;
use crate::model::wording::{Message, Setting, Style, Worded};

/// The notes about one file.
#[derive(Clone, Debug)]
pub(crate) struct Notes {
    pub role: Role,
    messages: Vec<Message>,
    /// The notes in the style of flags.
    pub lines: Vec<String>,
}

impl Notes {
    pub fn new(role: Role) -> Self {
        Self { role, messages: Vec::new(), lines: Vec::new() }
    }

    /// A guess that `option` overrides.
    pub fn guess(&mut self, note: impl Display, option: impl Into<Setting>) {
        self.push(Message::new(note).text(" (").setting(option).text(")"));
    }

    pub fn remark(&mut self, note: impl Display) {
        self.push(Message::new(note));
    }

    /// The options in `note` are taken to be this file's.
    pub fn push(&mut self, note: Message) {
        let note = note.of(self.role);
        self.lines.push(note.worded(Style::Flags));
        self.messages.push(note);
    }

    pub fn worded(&self, style: Style) -> Vec<String> {
        self.messages.iter().map(|note| note.worded(style)).collect()
    }
}

/// The first few of `items`, and the number of the rest.
pub(crate) fn listed(items: impl IntoIterator<Item = impl Display>) -> Option<String> {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(5).map(|item| item.to_string()).collect();
    match items.count() {
        _ if shown.is_empty() => None,
        0 => Some(shown.join(", ")),
        rest => Some(format!("{} and {rest} more", shown.join(", "))),
    }
}
