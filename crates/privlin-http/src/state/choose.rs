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
        let mut typed: Vec<String> = weights.chosen().map(str::to_owned).collect();
        typed.sort_unstable();
        let stands_for = located.contains(&None).then_some(typed);

        let store = Store::open(&self.folder)?;
        let locate =
            |names: &[String]| if names == table.names() { located.clone() } else { weights.locate(names) };
        let lookups: Vec<_> = store.tables.values().map(|known| locate(&known.names)).collect();
        let earlier = survey(&store, &lookups, occasion);
        let stands_in =
            |earlier: &Earlier<'_>| stands_for.is_some() && earlier.record.stands_for == stands_for;
        let kept = earlier
            .iter()
            .filter(|earlier| !fresh && earlier.related && (earlier.has_same_support() || stands_in(earlier)))
            .max_by_key(|earlier| (earlier.is_real(), earlier.same_names, earlier.common, earlier.serial));

        let query = if let Some(kept) = kept {
            let demand = Demand::new(kept.names.len(), pair(kept.located, &kept.record.support), matrix)?;
            carry(store.sets(kept.table, kept.serial)?.query(&demand)?, kept.names, table.names())?
        } else {
            let random = rand::seq::index::sample(rng, table.messages(), located.len()).into_vec();
            let mut support = located.iter().copied().collect::<Option<_>>().unwrap_or(random);
            support.sort_unstable();
            let demand = Demand::new(table.messages(), pair(&located, &support), matrix)?;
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

/// The message of the ascending `support` that each column of the weights goes on.
///
/// Names that were found keep the table's order among themselves, and any other keeps its place in the weights. So
/// a real support gets its own messages, and a stand-in shows the matrix as the real one would.
fn pair(located: &[Option<usize>], support: &[usize]) -> Vec<usize> {
    let slots: Vec<usize> = (0..located.len()).filter(|&column| located[column].is_some()).collect();
    let mut columns = slots.clone();
    columns.sort_unstable_by_key(|&column| located[column]);
    let mut paired = support.to_vec();
    columns.into_iter().zip(slots).for_each(|(column, slot)| paired[column] = support[slot]);
    paired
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
    let overlap = earlier
        .iter()
        .filter(|other| other.related && other.is_real() && other.overlap > 0 && !other.has_same_support())
        .filter(|other| kept.is_none_or(|kept| other.serial < kept.serial))
        .max_by_key(|other| other.overlap)
        .map(|other| Warning::Overlap { host: host(other), shared: other.overlap });
    repeat.into_iter().chain(overlap).collect()
}
