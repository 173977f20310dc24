//! A comparison as a table of text.

use core::fmt;

use ark_std::string::{String, ToString};
use ark_std::{format, vec, vec::Vec};
use num_traits::float::FloatCore;

use super::Comparison;
use crate::{Ratio, bounds};

const HEADER: [&str; 7] =
    ["scheme", "privacy", "V may be", "rows", "rate", "over converse", "saving over jplt"];

/// The columns before this one hold words, and are aligned on the left.
const FIRST_NUMBER: usize = 3;

/// Writes lines of equally many cells, aligned in columns.
pub(super) fn write_columns(f: &mut fmt::Formatter<'_>, lines: &[Vec<String>]) -> fmt::Result {
    for line in lines {
        let cells = line.iter().enumerate().map(|(column, cell)| {
            let width = lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
            if column < FIRST_NUMBER { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        writeln!(f, "{}", cells.collect::<Vec<_>>().join("  "))?;
    }
    Ok(())
}

impl Comparison {
    /// A line for `rows`, measured against the bound for `known` messages of side information.
    fn line(&self, name: &str, privacy: &str, weights: &str, rows: usize, known: usize) -> Vec<String> {
        let saving = 100.0 - 100.0 * rows as f64 / bounds::jplt_rows(self.params) as f64;
        vec![
            name.into(),
            privacy.into(),
            weights.into(),
            rows.to_string(),
            // An outsider's scheme may claim no rows at all.
            if rows == 0 { "∞".into() } else { Ratio::new(self.params.dimension(), rows).to_string() },
            format!("{:.2}×", rows as f64 / self.converse_knowing(known) as f64),
            format!("{}%", FloatCore::round(saving) as i64),
        ]
    }

    /// What the theorems and the schemes without side information settle. A scheme below the converse is not private.
    fn write_capacity(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unaided = self.entries.iter().filter(|entry| entry.knowledge.messages() == 0);
        let possible = unaided.map(|entry| entry.rows).filter(|&rows| rows >= self.converse());
        let fewest = possible.fold(bounds::achievable_rows(self.params), usize::min);
        let upper = bounds::capacity_upper_bound(self.params);
        if fewest == self.converse() {
            write!(f, "The capacity is known here: {upper}.")
        } else {
            let lower = Ratio::new(self.params.dimension(), fewest);
            write!(f, "The capacity is not known here: it lies between {lower} and {upper}.")
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = vec![HEADER.map(String::from).into()];
        // Each bound heads the schemes that it holds for.
        for known in core::iter::once(0).chain(self.known_counts()) {
            let name = if known == 0 { "converse".into() } else { format!("converse, M = {known}") };
            lines.push(self.line(&name, "", "", self.converse_knowing(known), known));
            for entry in self.entries.iter().filter(|entry| entry.knowledge.messages() == known) {
                let weights = if entry.takes_any_weights { "anything" } else { "a random code" };
                lines.push(self.line(&entry.name, &entry.privacy.to_string(), weights, entry.rows, known));
            }
        }

        writeln!(f, "{}\n", self.params)?;
        write_columns(f, &lines)?;
        writeln!(f)?;
        self.write_capacity(f)?;
        for known in self.known_counts() {
            let bound = match bounds::retrieval_converse_rows(self.params, known) {
                Some(_) => "Heidarzadeh and Sprintson's bound for linear schemes",
                None => "a weak bound, which may be out of reach",
            };
            write!(
                f,
                "\nThat is for M = 0. The schemes under \"converse, M = {known}\" need side information about {known} \
                 random messages that the server cannot guess, and are measured against {bound}."
            )?;
        }
        Ok(())
    }
}
