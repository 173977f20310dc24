//! The downloads of schemes for several servers, beside the published capacities.

use core::fmt;

use ark_std::string::String;
use ark_std::{format, vec, vec::Vec};
use num_traits::ToPrimitive;

use super::table::write_columns;
use crate::servers::MultiServerScheme;
use crate::{Field, Params, Privacy, bounds};

/// What schemes for n servers download at one choice of K, D and L. It prints as a table.
///
/// A download is that from all servers together, in lengths of a message, and is the mean where it is random.
///
/// ```
/// use privlin::compare::ServersComparison;
/// use privlin::servers::{Servers, Shares};
/// use privlin::{Params, Privacy, fields::Goldilocks as F};
///
/// let shares = Shares::new(Servers::new(2, 1, 0)?);
/// let comparison = ServersComparison::new(Params::new(3, 1, 1)?, 2).with::<F, _>("shares", &shares);
/// assert_eq!(comparison.download_of("shares"), Some(4.0));
/// assert_eq!(comparison.least_download(Privacy::Joint), Some(1.75));
/// # Ok::<(), privlin::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ServersComparison {
    params: Params,
    servers: usize,
    entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq)]
struct Entry {
    name: String,
    colluding: usize,
    checks_answers: bool,
    download: f64,
}

impl ServersComparison {
    /// The capacities for this many `servers`, and no scheme yet.
    pub fn new(params: Params, servers: usize) -> Self {
        Self { params, servers, entries: Vec::new() }
    }

    /// Adds a scheme, if it is for as many servers and takes demands of these parameters.
    #[must_use]
    pub fn with<F: Field, S: MultiServerScheme<F>>(mut self, name: &str, scheme: &S) -> Self {
        let messages = self.params.messages();
        let dimension = self.params.dimension();
        let servers = scheme.servers();
        if servers.count() != self.servers || !scheme.demands(messages, dimension).includes(self.params) {
            return self;
        }
        let mean = scheme.expected_rows(messages, dimension).and_then(|rows| rows.to_f64());
        let rows = mean.unwrap_or_else(|| self.servers as f64 * scheme.rows(dimension) as f64);
        self.entries.push(Entry {
            name: name.into(),
            colluding: servers.colluding(),
            checks_answers: scheme.checks_answers(),
            download: rows / scheme.pieces(messages) as f64,
        });
        self
    }

    /// The number of servers; n.
    pub fn servers(&self) -> usize {
        self.servers
    }

    /// The download of the scheme of this name, if it takes the parameters.
    pub fn download_of(&self, name: &str) -> Option<f64> {
        self.entries.iter().find(|entry| entry.name == name).map(|entry| entry.download)
    }

    /// The download at the capacity under this privacy, [where that is published](bounds::least_download).
    pub fn least_download(&self, privacy: Privacy) -> Option<f64> {
        bounds::least_download(self.params, self.servers, privacy)
    }

    fn line(&self, words: [&str; 3], download: f64) -> Vec<String> {
        let mut line = Vec::from(words.map(String::from));
        line.push(format!("{download:.4}"));
        line.push(format!("{:.4}", self.params.dimension() as f64 / download));
        line
    }
}

impl fmt::Display for ServersComparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines =
            vec![Vec::from(["scheme", "privacy", "checks answers", "download", "rate"].map(String::from))];
        let mut unknown = Vec::new();
        for privacy in [Privacy::Individual, Privacy::Joint] {
            match self.least_download(privacy) {
                Some(download) => lines.push(self.line(["capacity", &format!("{privacy}"), ""], download)),
                None => unknown.push(format!("{privacy}")),
            }
        }
        for entry in &self.entries {
            let privacy = format!("the demand, from any {}", entry.colluding);
            let checks = if entry.checks_answers { "yes" } else { "no" };
            lines.push(self.line([&entry.name, &privacy, checks], entry.download));
        }
        writeln!(f, "{}, from {} servers\n", self.params, self.servers)?;
        write_columns(f, &lines)?;
        write!(f, "\nA download is in messages, from all servers together.")?;
        if unknown.len() < 2 {
            write!(f, " A capacity is for hiding the support from servers that do not collude.")?;
        }
        if !unknown.is_empty() {
            write!(f, "\nNo capacity is listed here for {} privacy.", unknown.join(" or "))?;
        }
        Ok(())
    }
}
