//! Scoring files of the PGS Catalog, in which many columns hold numbers and one holds weights.

use super::grid::{Grid, Series};
use crate::model::error::{Cause, Place, Quoted, Result};
use crate::weigh::weights::settle::{Open, OtherNames};
use crate::weigh::weights::terms::Terms;

const WEIGHT: &str = "effect_weight";
/// With [`WEIGHT`], one of these marks the format.
const MARKS: [&str; 5] = ["effect_allele", "other_allele", "chr_name", "chr_position", "hm_pos"];
/// The ways to name a variant. Two columns are joined by a colon.
const NAMES: [&[&str]; 4] = [&["rsID"], &["hm_rsID"], &["chr_name", "chr_position"], &["hm_chr", "hm_pos"]];
/// A variant with one of these set does not add its weight for each allele.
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

type Naming = (String, Vec<(String, Place)>);

/// One at least.
fn namings(grid: &Grid<'_>) -> Result<Vec<Naming>> {
    let given = grid.sheet.find(&grid.options.names)?;
    let mut ways: Vec<Vec<usize>> = match given.is_empty() {
        true => NAMES.iter().filter_map(|way| way.iter().map(|name| column(grid, name)).collect()).collect(),
        false => vec![given],
    };
    if ways.first().is_none_or(|way| way.len() > 1 && way[0] > 0) {
        ways.insert(0, vec![0]);
    }
    let naming = |way: Vec<usize>| {
        let name = |record: &crate::read::text::Record| {
            let cells: Vec<String> = way.iter().map(|&column| record.text(column)).collect();
            let is_named = cells.iter().all(|cell| !["", ".", "NA"].contains(&cell.as_str()));
            (if is_named { cells.join(":") } else { String::new() }, record.place(way[0]))
        };
        let label = way.iter().map(|&column| grid.sheet.name(column)).collect::<Vec<_>>().join(":");
        (Quoted(&label).to_string(), grid.records.iter().map(name).collect())
    };
    Ok(ways.into_iter().map(naming).collect())
}

fn check_additive(grid: &Grid<'_>, names: &[(String, Place)]) -> Result<()> {
    for column in NOT_ADDITIVE.iter().filter_map(|name| column(grid, name)) {
        if let Some(row) =
            grid.records.iter().position(|record| record.cell(column).eq_ignore_ascii_case(b"true"))
        {
            let (name, place) = (names[row].0.clone(), grid.records[row].place(column));
            return Err(Cause::NotAdditive { name, place, column: grid.label(column).to_owned() }.into());
        }
    }
    Ok(())
}
