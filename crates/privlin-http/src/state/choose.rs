//! Which sets a query uses: the kept ones, or new ones.

use std::collections::HashSet;

use privlin::schemes::Cover;
use privlin::{Demand, Matrix, Query};
use privlin_table::{Description, TableField, Weights};
use rand::rngs::StdRng;

use super::carry::carry;
use super::store::{Record, Store};
use super::{State, Warning};
use crate::error::Result;

/// What is being asked, and of whom.
pub(crate) struct Occasion<'a> {
    pub host: &'a str,
    pub table: &'a Description,
    pub weights: &'a Weights,
    pub fresh: bool,
}

/// A kept record, as it bears on the present query.
struct Earlier<'a> {
    table: u64,
    serial: u64,
    names: &'a [String],
    record: &'a Record,
    /// Where the chosen names are among `names`.
    located: &'a [Option<usize>],
    /// How many of the record's support are chosen now.
    overlap: usize,
    /// How many names the two tables have in common, and whether that is all of both.
    common: usize,
    same_names: bool,
    /// Whether it may have gone to this server: by the host, or since the table is much the same.
    related: bool,
}

impl Earlier<'_> {
    fn is_real(&self) -> bool {
        self.record.stands_for.is_none()
    }

    fn has_same_support(&self) -> bool {
        self.is_real() && self.overlap == self.located.len() && self.overlap == self.record.support.len()
    }
}

impl State {
    /// The query to send. It is built from the weights' `matrix`, the sets and the table's names, so it takes the
    /// same course whether or not the table has the chosen names.
    pub(crate) fn query<F: TableField>(
        &self,
        occasion: &Occasion<'_>,
        matrix: Matrix<F>,
        rng: &mut StdRng,
    ) -> Result<(Query<F>, Vec<Warning>)> {
        let Occasion { host, table, weights, fresh } = *occasion;
        let located = weights.locate(table.names());
        let found: Option<Vec<usize>> = located.iter().copied().collect();
        // Each name with its column of the weights, in an order that does not depend on the file's.
        let mut typed: Vec<(&str, usize)> = weights.chosen().zip(0..).collect();
        typed.sort_unstable();

        let store = Store::open(&self.folder)?;
        let locate =
            |names: &[String]| if names == table.names() { located.clone() } else { weights.locate(names) };
        let lookups: Vec<_> = store.tables.values().map(|known| locate(&known.names)).collect();
        let earlier = survey(&store, &lookups, occasion);
        let stands_in = |earlier: &Earlier<'_>| {
            let stood_for = earlier.record.stands_for.iter().flatten().map(|(name, _)| name.as_str());
            found.is_none() && stood_for.eq(typed.iter().map(|&(name, _)| name))
        };
        let kept = earlier
            .iter()
            .filter(|earlier| !fresh && earlier.related && (earlier.has_same_support() || stands_in(earlier)))
            .max_by_key(|earlier| (earlier.is_real(), earlier.same_names, earlier.common, earlier.serial));

        let query = if let Some(kept) = kept {
            let mut paired: Vec<usize> = kept.located.iter().map(|at| at.unwrap_or_default()).collect();
            for (&(_, column), &(_, message)) in typed.iter().zip(kept.record.stands_for.iter().flatten()) {
                paired[column] = message;
            }
            let demand = Demand::new(kept.names.len(), paired, matrix)?;
            carry(store.sets(kept.table, kept.serial)?.query(&demand)?, kept.names, table.names())?
        } else {
            let random = stand_in(&located, table.messages(), rng);
            let named = typed.iter().map(|&(name, column)| (name.to_owned(), random[column]));
            let stands_for = found.is_none().then_some(named.collect());
            let demand = Demand::new(table.messages(), found.unwrap_or(random), matrix)?;
            let mut support = demand.support().to_vec();
            support.sort_unstable();
            let sets =
                Cover::layout_by_bytes::<F>(demand.params(), table.length()).draw_sets(&demand, rng)?;
            let record = Record { host: host.to_owned(), length: table.length(), support, stands_for };
            store.add(table.names(), &record, &sets)?;
            sets.query(&demand)?
        };
        // A query that only stands in for the real one shows nothing, and ends in an error.
        Ok((query, if located.contains(&None) { Vec::new() } else { warnings(&earlier, kept, table) }))
    }
}

/// `lookups` has the places of the chosen names in each of the store's tables.
fn survey<'a>(
    store: &'a Store,
    lookups: &'a [Vec<Option<usize>>],
    occasion: &Occasion<'_>,
) -> Vec<Earlier<'a>> {
    let present: HashSet<&String> = occasion.table.names().iter().collect();
    let mut earlier = Vec::new();
    for ((&table, known), located) in store.tables.iter().zip(lookups) {
        let common = known.names.iter().filter(|name| present.contains(name)).count();
        let larger = known.names.len().max(present.len());
        earlier.extend(known.records.iter().map(|(&serial, record)| Earlier {
            table,
            serial,
            names: &known.names,
            record,
            located,
            overlap: located.iter().flatten().filter(|at| record.support.binary_search(at).is_ok()).count(),
            common,
            same_names: common == larger,
            related: record.host == occasion.host || 2 * common >= larger,
        }));
    }
    earlier
}

/// A random message for each column of the weights.
///
/// Names that were found keep the table's order among themselves, as in a real query, and the others fall among them
/// at random. In the file's order they would show, beside the corrected query, how that differs from the table's,
/// and so point at the support.
fn stand_in(located: &[Option<usize>], messages: usize, rng: &mut StdRng) -> Vec<usize> {
    let mut paired = rand::seq::index::sample(rng, messages, located.len()).into_vec();
    let mut columns: Vec<usize> = (0..located.len()).filter(|&column| located[column].is_some()).collect();
    let mut drawn: Vec<usize> = columns.iter().map(|&column| paired[column]).collect();
    columns.sort_unstable_by_key(|&column| located[column]);
    drawn.sort_unstable();
    columns.into_iter().zip(drawn).for_each(|(column, message)| paired[column] = message);
    paired
}

/// Whether two independent supports of these sizes would avoid each other less than once in twenty times.
fn seldom_disjoint(messages: usize, one: usize, other: usize) -> bool {
    let misses = |taken: usize| {
        messages.saturating_sub(one + taken) as f64 / messages.saturating_sub(taken).max(1) as f64
    };
    (0..other).map(misses).product::<f64>() < 0.05
}

fn warnings(earlier: &[Earlier<'_>], kept: Option<&Earlier<'_>>, table: &Description) -> Vec<Warning> {
    let host = |earlier: &Earlier<'_>| earlier.record.host.clone();
    let now = (table.messages(), table.length());
    let repeat = match kept {
        Some(kept) => {
            let before = (kept.names.len(), kept.record.length);
            let (added, removed) = (now.0 - kept.common, before.0 - kept.common);
            (!kept.same_names || before != now).then_some(Warning::Reshaped { before, now, added, removed })
        }
        None => earlier
            .iter()
            .rfind(|earlier| earlier.has_same_support())
            .map(|same| Warning::FreshSets { host: host(same) }),
    };
    let others = earlier
        .iter()
        .filter(|other| other.related && other.is_real() && !other.has_same_support())
        .filter(|other| kept.is_none_or(|kept| other.serial < kept.serial));
    let overlap = others
        .clone()
        .filter(|other| other.overlap > 0)
        .max_by_key(|other| other.overlap)
        .map(|other| Warning::Overlap { host: host(other), shared: other.overlap });
    let disjoint = others
        .filter(|other| other.overlap == 0 && other.located.iter().all(Option::is_some))
        .find(|other| seldom_disjoint(other.names.len(), other.record.support.len(), other.located.len()))
        .map(|other| Warning::Disjoint { host: host(other) });
    repeat.into_iter().chain(overlap).chain(disjoint).collect()
}
