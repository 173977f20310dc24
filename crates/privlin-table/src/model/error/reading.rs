//! The words for what goes wrong in reading a file as a table.

use super::{Cause, Quoted, Role, Voice};
use crate::model::notes::listed;
use crate::model::options::Delimiter;
use crate::model::wording::Setting;

pub(super) fn word(cause: &Cause, voice: Voice) -> Option<String> {
    let [delimiter, skip, decimal] = ["delimiter", "skip", "decimal"].map(|name| voice.option(name));
    let [header, no_header] = [true, false].map(|on| voice.setting(Setting::new("header").switch(on)));
    Some(match cause {
        Cause::Io(error) => error.to_string(),
        Cause::BadOption { value, expected } => format!("{} is not {expected}", Quoted(value)),
        Cause::Inapplicable { flag, reason } => format!("{} does not apply: {reason}", voice.option(flag)),
        Cause::Unsupported { format } => format!("this is {format}; save it as CSV, plain or gzipped"),
        Cause::Damaged { format, reason } => {
            format!(
                "this is {format}, but it is damaged or cut short: {}",
                reason.chars().take(200).filter(|c| !c.is_control()).collect::<String>()
            )
        }
        Cause::Limit { what, limit, line } => format!(
            "{} passes the limit of {limit} {what}",
            line.map_or_else(|| "the file".to_owned(), |line| format!("line {line}"))
        ),
        Cause::Memory { what, bytes } => {
            format!(
                "{what} would take at least {} MB, which passes the limit on this process's memory",
                bytes / 1_000_000
            )
        }
        Cause::WhichSheet { wanted, names } => format!(
            "{}; choose one of {} with {}",
            wanted.as_ref().map_or_else(
                || "the archive holds several files".to_owned(),
                |name| format!("no sheet or file in it is named {}", Quoted(name))
            ),
            listed(names.iter().map(|name| Quoted(name))).unwrap_or_default(),
            voice.option("sheet")
        ),
        Cause::SecondTable { line } => {
            format!("line {line} repeats the header, as a second table would; remove the line")
        }
        Cause::RowsOrIds { column } => format!(
            "column {} looks like IDs, which would be mistaken for the numbers of other rows; use {} to name the \
             rows by it, or {} to name them 1, 2, …",
            Quoted(column),
            voice.setting(Setting::new("names").text(column)),
            voice.setting(Setting::new("number-rows").switch(true))
        ),
        Cause::Encoding { encoding, line } => format!(
            "line {line} is not {encoding} text; name the file's encoding with {}, or save it as UTF-8",
            voice.option("encoding")
        ),
        Cause::Binary { line } => format!(
            "line {line} holds a NUL, so this is not a text table; if it is UTF-16, say so with {}",
            voice.option("encoding")
        ),
        Cause::Quote { place } => format!(
            "{place}: a quote opens and does not close at the end of a cell; close it and double any quote \
             inside, or check {delimiter} and {skip}, or end the table above it with {}",
            voice.option("stop")
        ),
        Cause::Ragged { line, found, expected, delimiter: separator } => format!(
            "line {line} has {found} {separator}-separated cell{} where the table has {expected}; mend the \
             line, or set the separator with {delimiter} or the lines above the table with {skip}",
            if *found == 1 { "" } else { "s" }
        ),
        Cause::AmbiguousHeader { line, reason } => format!(
            "cannot tell whether line {line} is a header: {reason}; use {header} if it is, {no_header} if \
             it is data, or {} if it is a title",
            voice.setting(Setting::new("skip").number(*line))
        ),
        Cause::AmbiguousNumber { place, cell } => format!(
            "{place}: {} could hold a decimal mark or a thousands separator; use {} or {}",
            Quoted(cell),
            voice.setting(Setting::new("decimal").word("point")),
            voice.setting(Setting::new("decimal").word("comma"))
        ),
        Cause::MixedDecimals { first, second } => format!(
            "{} ({}) and {} ({}) have different decimal marks; mend one, or use {decimal} or {}",
            Quoted(&first.1),
            first.0,
            Quoted(&second.1),
            second.0,
            voice.setting(Setting::new("text").any("COLUMN"))
        ),
        Cause::StrayWord { place, column, cell, first_row } => format!(
            "{place}: {} is not a number, in the numeric column {}; mend it, or use {} if it marks a missing \
             value, or {} if the column is text{}",
            Quoted(cell),
            Quoted(column),
            voice.setting(Setting::new("missing").text(cell)),
            voice.setting(Setting::new("text").text(column)),
            match first_row {
                true => format!(
                    ", or {} with {header} if this line is the header",
                    voice.setting(Setting::new("skip").number(place.line - 1))
                ),
                false => String::new(),
            },
        ),
        Cause::NoRows => "there are no rows of data".to_owned(),
        Cause::NoNumbers { delimiter: Delimiter::NONE } => {
            format!("no column of the sheet holds numbers; check {} and {skip}", voice.option("sheet"))
        }
        Cause::NoNumbers { delimiter: separator } => {
            format!("no {separator}-separated column holds numbers; check {delimiter}, {decimal} and {skip}")
        }
        Cause::UnnamedRow { place } => format!("{place}: the row has no name; {}", choose_names(voice)),
        _ => return None,
    })
}

pub(super) fn choose_names(voice: Voice) -> String {
    let names = format!("choose the column of names with {}", voice.option("names"));
    match voice.role {
        Role::Table => format!("{names}, or use {}", voice.setting(Setting::new("number-rows").switch(true))),
        Role::Weights => names,
    }
}
