//! A weights file with the names in its header and a row for each output, as scikit-learn keeps its components.

use super::grid::{Grid, Kind, Series};
use super::names_column::{could_be_names, has_words};
use crate::model::error::{Cause, Place, Result};
use crate::model::names::{Index, folded};
use crate::model::wording::Setting;
use crate::weigh::weights::headings::{heads_names, heads_weights};
use crate::weigh::weights::settle::Alternative;
use crate::weigh::weights::terms::Terms;

/// The rows of a longer file are not taken for outputs, unless the options say so.
const MOST_GUESSED_OUTPUTS: usize = 4096;

/// The reading in which each row is an output, if nothing rules that out.
pub(super) fn alternative(grid: &Grid<'_>) -> Option<Alternative> {
    let corner = grid.label(0);
    // `name` and `id` tell nothing, since they are just as usual above the labels of outputs.
    let is_over_names = heads_names(corner) && !["name", "id"].contains(&folded(corner).as_str());
    let is_said = grid.layout.rows.is_some() || grid.options.names.is_some();
    if is_said || is_over_names || grid.sheet.header.is_none() || grid.records.len() > MOST_GUESSED_OUTPUTS {
        return None;
    }
    let mut terms = read(grid).ok().filter(|terms| terms.rows.len() > 1)?;
    terms.notes.guess("each row is an output", Setting::new("columns").switch(true));
    // If the options name outputs, centres or scales and this reading found them, they are rows.
    let likely = grid.layout.names_parts() || looks_like_outputs(grid, &terms);
    Some(Alternative { terms, likely, by_rows: true })
}

/// Reads the terms, with their names from the header.
pub(super) fn read(grid: &Grid<'_>) -> Result<Terms> {
    let sheet = &grid.sheet;
    let mut notes = grid.notes.clone();
    let line = sheet.header.ok_or(Cause::NoRows)?;
    let labels_at = sheet.find(&grid.options.names)?.pop().or(has_labels(grid).then_some(0));
    let labels: Vec<String> = match labels_at {
        Some(column) => grid.records.iter().map(|record| record.text(column)).collect(),
        None => vec![String::new(); grid.records.len()],
    };

    let excluded = sheet.find(&grid.options.text)?;
    let others = (0..grid.width()).filter(|&i| Some(i) != labels_at && !excluded.contains(&i));
    let kinds = others
        .map(|i| (i, grid.kind(i)))
        .filter(|&(i, kind)| kind != Kind::Empty || !grid.label(i).is_empty());
    let (remarks, columns): (Vec<_>, Vec<_>) = kinds.partition(|&(_, kind)| kind == Kind::Remarks);
    grid.note_left_out(&mut notes, "text columns", remarks.into_iter().map(|(i, _)| i));
    let columns: Vec<usize> = columns.into_iter().map(|(i, _)| i).collect();

    let index = Index::new(&labels);
    let find = |wanted: &[String]| wanted.iter().map(|label| index.find(label, None)).collect();
    let series =
        Series::pick(grid.layout, &Vec::from_iter(0..labels.len()), find, |row| labels[row].clone())?;
    let names = columns.iter().map(|&i| (grid.label(i).to_owned(), Place::new(line, i))).collect();
    let spelling = grid.spelling(&columns, &mut notes)?;
    Ok(grid.terms(names, series, |name, row| (row, columns[name]), &spelling, notes)?.0)
}

/// Whether the first column labels the outputs. Otherwise it is weights like the rest.
fn has_labels(grid: &Grid<'_>) -> bool {
    let corner = grid.label(0);
    let counts = || grid.records.iter().zip(1..).all(|(record, n)| record.text(0).parse() == Ok(n));
    let is_headed =
        || ["name", "id"].contains(&folded(corner).as_str()) || (heads_weights(corner) && counts());
    corner.is_empty() || has_words(grid, 0) || is_headed()
}

/// Whether the file alone suggests that its rows are outputs.
fn looks_like_outputs(grid: &Grid<'_>, terms: &Terms) -> bool {
    let header = || terms.rows.iter().map(|row| row.name.as_str());
    if header().any(heads_weights) {
        return false;
    }
    if !has_labels(grid) {
        return !could_be_names(grid, 0);
    }
    let is_counted = grid.sheet.has_index() && header().all(|name| grid.number(name.as_bytes()).is_none());
    terms.outputs.iter().all(|label| heads_weights(label))
        || (is_counted && terms.outputs.len() <= terms.rows.len())
}
