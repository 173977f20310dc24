//! What standard error says about a transformation.

use privlin::{Params, bounds};
use privlin_table::{Description, Results};

use crate::note;

/// What a reader guessed or left out.
pub fn guesses(file: &str, notes: &[String]) {
    if !notes.is_empty() {
        note(format_args!("{:<12}{}", format!("{file}:"), notes.join("\n            ")));
    }
}

/// The parameters, the privacy, the download of `rows` rows, and the precision.
pub fn transformation(table: &Description, params: Params, rows: usize, results: &Results<'_>) {
    let (k, d, l) = (params.messages(), params.support_size(), params.dimension());
    let (messages, field) = (table.orientation(), table.field());
    let size = |rows: usize| {
        format!(
            "{} ({})",
            counted(rows, "row"),
            counted(rows * table.length() * field.element_bytes(), "byte")
        )
    };
    note(format_args!(
        "demand:     K = {k} {messages} of {}, D = {d} used, L = {}; {}-bit field",
        counted(table.length(), "value"),
        counted(l, "combination"),
        8 * field.element_bytes(),
    ));
    note(format_args!(
        "privacy:    to the server, each of the {messages} was used with probability D/K = {d}/{k} ({})",
        percent(d, k)
    ));
    note(format_args!("download:   {}; the whole table is {}", size(rows), size(k)));
    note(format_args!(
        "converse:   {}, the least possible for weights in general position",
        size(bounds::converse_rows(params))
    ));

    let bounds = results.outputs().iter().filter_map(|output| Some((output.name(), output.error_bound()?)));
    let bounds: Vec<String> = bounds.map(|(name, bound)| format!("{bound} in {name}")).collect();
    if bounds.is_empty() {
        note("precision:  exact");
    } else {
        note(format_args!("precision:  digits were dropped; the error is at most {}", bounds.join(", ")));
    }
    let empty: usize =
        results.outputs().iter().map(|output| output.values().filter(Option::is_none).count()).sum();
    if empty > 0 {
        note(format_args!("missing:    {} left empty for a missing cell", counted(empty, "result")));
    }
}

/// "1 row", "2 rows".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A share, to two digits at least.
pub fn percent(part: usize, whole: usize) -> String {
    let percent = 100.0 * part as f64 / whole as f64;
    let digits = if percent > 0.0 { (1.0 - percent.log10().floor()).max(0.0) } else { 0.0 };
    format!("{percent:.*}%", digits as usize)
}
