//! Scoring files of the PGS Catalog, in which many columns hold numbers and one holds weights.

use super::grid::{Grid, Series};
use crate::model::error::{Cause, Place, Quoted, Result};
use crate::read::text::Record;
use crate::weigh::weights::settle::{Open, OtherNames};
use crate::weigh::weights::terms::Terms;

const WEIGHT: &str = "effect_weight";
/// A file is of this format if it has the column [`WEIGHT`] and one of these.
const MARKS: [&str; 5] = ["effect_allele", "other_allele", "chr_name", "chr_position", "hm_pos"];
/// The columns that can name a variant, the best first. Two columns are joined by a colon.
const NAMES: [&[&str]; 4] = [&["rsID"], &["hm_rsID"], &["chr_name", "chr_position"], &["hm_chr", "hm_pos"]];
/// If a variant has one of these set, its effect is not its weight times the count of alleles.
const NOT_ADDITIVE: [&str; 5] =
    ["is_dominant", "is_recessive", "is_haplotype", "is_diplotype", "is_interaction"];

/// `None` unless the file is of this format.
pub(super) fn read(grid: &Grid<'_>) -> Option<Result<(Terms, Open)>> {
    let weight = column(grid, WEIGHT)?;
    MARKS.iter().find_map(|mark| column(grid, mark))?;
    Some(read_scores(grid, weight))
}

fn column(grid: &Grid<'_>, name: &str) -> Option<usize> {
    (0..grid.width()).find(|&i| grid.label(i).eq_ignore_ascii_case(name))
}

fn read_scores(grid: &Grid<'_>, weight: usize) -> Result<(Terms, Open)> {
    let mut namings = namings(grid)?;
    // Some variants have no rsID, and go by the next name that they have.
    let best = |row: usize| {
        let names = || namings.iter().map(|(_, names)| &names[row]);
        names().find(|(name, _)| !name.is_empty()).unwrap_or(&namings[0].1[row]).clone()
    };
    let names: Vec<_> = (0..grid.records.len()).map(best).collect();

    let mut notes = grid.notes.clone();
    if grid.layout.outputs.is_empty() {
        check_additive(grid, &names)?;
        let note =
            "this is a PGS Catalog file, so only effect_weight is a weight, for each copy of effect_allele";
        notes.guess(note, "outputs");
    }
    let find = |columns: &[String]| grid.sheet.find(columns);
    let series = Series::pick(grid.layout, &[weight], find, |column| grid.label(column).to_owned())?;
    let spelling = grid.spelling(&series.used(), &mut notes)?;
    let (terms, intercept) = grid.terms(names, series, |row, column| (row, column), &spelling, notes)?;

    let other = |(label, names)| OtherNames::new(label, None, names, intercept);
    Ok((terms, Open { other_names: namings.drain(1..).map(other).collect(), ..Open::default() }))
}

/// One naming of the variants: what a note calls it, and each variant's name, which may be empty.
type Naming = (String, Vec<(String, Place)>);

/// The namings that the file has, the best first. There is at least one.
fn namings(grid: &Grid<'_>) -> Result<Vec<Naming>> {
    let given = grid.sheet.find(&grid.options.names)?;
    let mut choices: Vec<Vec<usize>> = match given.is_empty() {
        true => NAMES
            .iter()
            .filter_map(|columns| columns.iter().map(|name| column(grid, name)).collect())
            .collect(),
        false => vec![given],
    };
    if choices.first().is_none_or(|columns| columns.len() > 1 && columns[0] > 0) {
        choices.insert(0, vec![0]);
    }
    let naming = |columns: Vec<usize>| {
        let name = |record: &Record| {
            let cells: Vec<String> = columns.iter().map(|&column| record.text(column)).collect();
            let is_named = cells.iter().all(|cell| !["", ".", "NA"].contains(&cell.as_str()));
            (if is_named { cells.join(":") } else { String::new() }, record.place(columns[0]))
        };
        let label = columns.iter().map(|&column| grid.sheet.name(column)).collect::<Vec<_>>().join(":");
        (Quoted(&label).to_string(), grid.records.iter().map(name).collect())
    };
    Ok(choices.into_iter().map(naming).collect())
}

fn check_additive(grid: &Grid<'_>, names: &[(String, Place)]) -> Result<()> {
    for column in NOT_ADDITIVE.iter().filter_map(|name| column(grid, name)) {
        if let Some(row) =
            grid.records.iter().position(|record| record.cell(column).eq_ignore_ascii_case(b"true"))
        {
            let name = names[row].0.clone();
            let place = grid.records[row].place(column);
            return Err(Cause::NotAdditive { name, place, column: grid.label(column).to_owned() }.into());
        }
    }
    Ok(())
}
