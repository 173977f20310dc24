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

impl Comparison {
    fn line(&self, name: &str, privacy: &str, weights: &str, rows: usize) -> [String; 7] {
        let saving = 100.0 - 100.0 * rows as f64 / bounds::jplt_rows(self.params) as f64;
        [
            name.into(),
            privacy.into(),
            weights.into(),
            rows.to_string(),
            // An outsider's scheme may claim no rows at all.
            if rows == 0 { "∞".into() } else { Ratio::new(self.params.dimension(), rows).to_string() },
            format!("{:.2}×", rows as f64 / self.converse() as f64),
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
        let mut lines = vec![HEADER.map(String::from), self.line("converse", "", "", self.converse())];
        lines.extend(self.entries.iter().map(|entry| {
            let weights = if entry.takes_any_weights { "anything" } else { "a random code" };
            self.line(&entry.name, &entry.privacy.to_string(), weights, entry.rows)
        }));

        writeln!(f, "{}\n", self.params)?;
        for line in &lines {
            let cells = line.iter().enumerate().map(|(column, cell)| {
                let width = lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
                if column < FIRST_NUMBER { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
            });
            writeln!(f, "{}", cells.collect::<Vec<_>>().join("  "))?;
        }
        writeln!(f)?;
        self.write_capacity(f)?;
        for entry in self.entries.iter().filter(|entry| entry.knowledge.messages() > 0) {
            write!(
                f,
                "\n{} needs side information about M = {} random messages that the server cannot guess. The converse \
                 and the capacity are for M = 0.",
                entry.name,
                entry.knowledge.messages()
            )?;
        }
        Ok(())
    }
}
