//! Making labels safe to show. They come from a server, which could put a formula or a terminal's escape in one.

use std::borrow::Cow;

use crate::model::number::plain;

const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// A spreadsheet that splits at semicolons or tabs ignores our quotes, and starts a cell after each of these.
const CELL_BREAKS: [char; 4] = [';', '\t', '\n', '\r'];

/// Puts an apostrophe before whatever a spreadsheet of any locale would run as a formula.
pub(super) fn for_spreadsheet(label: &str) -> Cow<'_, str> {
    let starts_like_formula = is_formula(label.trim_start()) || label.starts_with(['\t', '\r']);
    if !starts_like_formula && !label.contains(CELL_BREAKS) {
        return label.into();
    }
    let mut text = String::with_capacity(label.len() + 1);
    for (i, cell) in label.split_inclusive(CELL_BREAKS).enumerate() {
        let bare =
            cell.trim_end_matches(CELL_BREAKS).trim_start_matches(|c: char| c == '"' || c.is_whitespace());
        let needs_apostrophe = if i == 0 { starts_like_formula } else { is_formula(bare) };
        if needs_apostrophe {
            text.push('\'');
        }
        text.push_str(cell);
    }
    text.into()
}

/// Whether a spreadsheet would run this cell. A number with a sign is harmless.
fn is_formula(cell: &str) -> bool {
    cell.starts_with(FORMULA_STARTS) && plain(cell.as_bytes(), b'.').is_none()
}

/// As [`for_spreadsheet`], with control characters and those that reorder text written as escapes.
pub(super) fn for_terminal(label: &str) -> Cow<'_, str> {
    let label = for_spreadsheet(label);
    if !label.contains(steers_terminal) {
        return label;
    }
    let mut text = String::new();
    for c in label.chars() {
        if steers_terminal(c) { text.extend(c.escape_default()) } else { text.push(c) }
    }
    text.into()
}

fn steers_terminal(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
