//! A comparison as a table, as JSON and as CSV.

use std::io::{Result, Write};

use privlin::{Ratio, bounds};

use super::Comparison;

pub fn table(out: &mut dyn Write, comparison: &Comparison) -> Result<()> {
    let &Comparison { params, converse, ref rows } = comparison;
    let line = |name: &str, privacy: &str, assumption: &str, rows: usize| {
        [
            name.to_owned(),
            privacy.to_owned(),
            assumption.to_owned(),
            rows.to_string(),
            Ratio::new(params.dimension(), rows).to_string(),
            format!("{:.2}×", rows as f64 / converse as f64),
            format!("{}%", (100.0 - 100.0 * rows as f64 / bounds::jplt_rows(params) as f64).round() as i64),
        ]
    };
    let header = ["scheme", "privacy", "V may be", "rows", "rate", "over converse", "saving over jplt"];
    let mut lines = vec![header.map(String::from), line("converse", "", "", converse)];
    lines.extend(rows.iter().map(|&(entry, rows)| {
        line(entry.scheme().name(), &entry.scheme().privacy().to_string(), entry.assumption(), rows)
    }));

    writeln!(out, "{params}\n")?;
    for line in &lines {
        let cells = line.iter().enumerate().map(|(column, cell)| {
            let width = lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
            if column < 3 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  "))?;
    }

    let upper = bounds::capacity_upper_bound(params);
    let fewest = rows.iter().map(|&(_, rows)| rows).fold(params.messages(), usize::min);
    if fewest == converse {
        writeln!(out, "\nThe capacity is known here: {upper}.")
    } else {
        let lower = Ratio::new(params.dimension(), fewest);
        writeln!(out, "\nThe capacity is not known here: it lies between {lower} and {upper}.")
    }
}

pub fn json(out: &mut dyn Write, comparison: &Comparison) -> Result<()> {
    writeln!(out, "{{{}}}", members(comparison))
}

pub fn json_list(out: &mut dyn Write, comparisons: &[Comparison]) -> Result<()> {
    let objects = comparisons.iter().map(|comparison| {
        let (d, l) = (comparison.params.support_size(), comparison.params.dimension());
        format!("  {{\"d\": {d}, \"l\": {l}, {}}}", members(comparison))
    });
    writeln!(out, "[\n{}\n]", objects.collect::<Vec<_>>().join(",\n"))
}

fn members(comparison: &Comparison) -> String {
    let rows = comparison.rows.iter().map(|(entry, rows)| format!("\"{}\": {rows}", entry.scheme().name()));
    format!("\"converse\": {}, \"rows\": {{{}}}", comparison.converse, rows.collect::<Vec<_>>().join(", "))
}

pub fn csv(out: &mut dyn Write, comparisons: &[Comparison]) -> Result<()> {
    let names = comparisons[0].general().iter().map(|(entry, _)| entry.scheme().name());
    writeln!(out, "K,D,L,converse,{}", names.collect::<Vec<_>>().join(","))?;
    comparisons.iter().try_for_each(|comparison| {
        let params = comparison.params;
        let leading = [params.messages(), params.support_size(), params.dimension(), comparison.converse];
        let cells = leading.into_iter().chain(comparison.general().iter().map(|&(_, rows)| rows));
        writeln!(out, "{}", cells.map(|cell| cell.to_string()).collect::<Vec<_>>().join(","))
    })
}
