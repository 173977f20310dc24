//! The words for what goes wrong with weights, their names and their results.

use super::reading::choose_names;
use super::{Cause, Quoted, Role, Voice, at};
use crate::model::scale::MOST_ROWS;
use crate::model::wording::Setting;

pub(super) fn word(cause: &Cause, voice: Voice) -> Option<String> {
    let table = Voice { role: Role::Table, ..voice };
    Some(match cause {
        Cause::RepeatedName { name, places: None } => format!("{} is named twice", Quoted(name)),
        Cause::RepeatedName { name, places: Some((first, second)) } => format!(
            "{second}: the name {} is already at {first}; {}",
            Quoted(name),
            match first.line == second.line {
                true => format!(
                    "rename one, or use {} if this line is data",
                    voice.setting(Setting::new("header").switch(false))
                ),
                false => format!("keep one, or {}", choose_names(voice)),
            }
        ),
        Cause::UnknownName { name, place, nearest } => format!(
            "{}nothing is named {}{}",
            at(place),
            Quoted(name),
            nearest
                .as_ref()
                .map(|name| format!("; the nearest name is {}", Quoted(name)))
                .unwrap_or_default()
        ),
        Cause::AmbiguousName { name, place, matches: [a, b] } => {
            format!("{}{} could be {} or {}; spell it exactly", at(place), Quoted(name), Quoted(a), Quoted(b))
        }
        Cause::TextColumn { name, place } => format!(
            "{}{} is a text column of the table, so it takes no weight; if it should be numeric, load the \
             table with {} or {}",
            at(place),
            Quoted(name),
            table.option("missing"),
            table.option("decimal")
        ),
        Cause::BadWeight { place, cell } => format!(
            "{place}: the weight {} is not a number; write 0 for none, or use {} if the column is a remark",
            Quoted(cell),
            voice.setting(Setting::new("text").number(place.column as u64))
        ),
        Cause::NoWeights => "nothing has a weight other than zero, so there is nothing to ask for".to_owned(),
        Cause::WeightUnit { place, cell } => format!(
            "{place}: the weight {} is written in another unit than others in its column; write them all alike",
            Quoted(cell)
        ),
        Cause::NoNames => "the list has no names".to_owned(),
        Cause::BadValue { what, name, place, fault } => {
            format!("{}the {what} of {} is {fault}", at(place), Quoted(name))
        }
        Cause::ValueCount { what, expected, found } => {
            format!("the names and outputs call for {expected} {what}s, and there are {found}")
        }
        Cause::NotAdditive { name, place, column } => format!(
            "{place}: {} has {column} set, so its effect is no weighted sum of allele counts; take it out, or use {} \
             if the table is coded for it",
            Quoted(name),
            voice.setting(Setting::new("outputs").word("effect_weight"))
        ),
        Cause::NamedByPosition { column } => format!(
            "the weights go by {}, but the table's rows are named by their position; load the table with {}, or \
             rename that heading if positions are meant",
            Quoted(column),
            table.setting(Setting::new("names").text(column))
        ),
        Cause::WeightRange { name, place, output } => format!(
            "{}the weight of {} is too far below the others in {}: an output may take {MOST_ROWS} rows of a query, and \
             they do not reach it; give it an output of its own, or write 0",
            at(place),
            Quoted(name),
            Quoted(output)
        ),
        Cause::NoMean { name, all_missing } => format!(
            "{} has missing cells, and {}; use {}",
            Quoted(name),
            match all_missing {
                true => "no value to take a mean of",
                false => "a server of version 1 publishes no means",
            },
            table.setting(Setting::new("if-missing").word("skip"))
        ),
        Cause::ResultPlanes { expected, found } => {
            format!("the table has {expected} planes, and results were given for {found}")
        }
        Cause::WrongField { expected, found } => format!("the table is over {expected}, not {found}"),
        Cause::ResultShape { expected, found } => format!(
            "the recovered matrix is {} × {}, and the weights and the table call for {} × {}",
            found.0, found.1, expected.0, expected.1
        ),
        Cause::ResultRange { output, row } => format!(
            "row {row} of {} is larger than the table's description allows, so the answer is not from that \
                 table",
            Quoted(output)
        ),
        _ => return None,
    })
}
