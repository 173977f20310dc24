//! Comparing the present query with the earlier ones that the state has on record.

use std::cell::OnceCell;
use std::collections::HashSet;

use privlin_table::name_key;

use super::QueryContext;
use super::store::{Entry, Store, fingerprint};
use crate::protocol::{Result, Warning};

/// The earlier queries, oldest first, each compared with the present one.
pub(super) struct History<'a> {
    store: &'a Store,
    context: &'a QueryContext<'a>,
    pub records: Vec<Earlier<'a>>,
    /// The [`name_key`] of each chosen name.
    chosen: HashSet<String>,
    /// The number of chosen names.
    size: usize,
    /// The names that the table has now.
    present: OnceCell<HashSet<&'a str>>,
}

/// One earlier query. It is a *stand-in* if the table lacked a chosen name, so that the weights went on random
/// messages and the query failed. Otherwise it is *real*.
pub(super) struct Earlier<'a> {
    pub entry: &'a Entry,
    /// The names that it was for and that are not chosen now.
    dropped: Vec<&'a str>,
    /// How many of its names are chosen now.
    pub shared: usize,
    /// Whether the table had the same names in the same order.
    pub same_list: bool,
    is_related: OnceCell<bool>,
}

impl Earlier<'_> {
    pub fn is_real(&self) -> bool {
        self.entry.record.stands_for.is_none()
    }

    pub fn host(&self) -> String {
        self.entry.record.host.clone()
    }
}

/// The names that a record was for.
fn asked(entry: &Entry) -> Vec<&str> {
    match &entry.record.stands_for {
        Some(typed) => typed.iter().map(|(name, _)| name.as_str()).collect(),
        None => entry.index.names.iter().map(String::as_str).collect(),
    }
}

impl<'a> History<'a> {
    pub fn new(store: &'a Store, context: &'a QueryContext<'a>) -> Self {
        let chosen: HashSet<String> = context.plan.chosen().map(name_key).collect();
        let list = if store.entries.is_empty() { 0 } else { fingerprint(context.plan.table().names()) };
        let compare = |entry: &'a Entry| {
            let (shared, dropped): (Vec<_>, _) =
                asked(entry).into_iter().partition(|name| chosen.contains(&name_key(name)));
            // A server could forge the checksum, so the record's own names must be in their places too.
            let mut places = entry.record.support.iter().zip(&entry.index.names);
            let same_list = entry.index.list == list
                && places.all(|(&message, name)| context.plan.table().names().get(message) == Some(name));
            Earlier { entry, dropped, shared: shared.len(), same_list, is_related: OnceCell::new() }
        };
        let records = store.entries.iter().map(compare).collect();
        Self {
            store,
            context,
            records,
            chosen,
            size: context.plan.positions().len(),
            present: OnceCell::new(),
        }
    }

    /// Whether a record was for the chosen names, in any spelling.
    pub fn has_same_names(&self, earlier: &Earlier<'_>) -> bool {
        earlier.dropped.is_empty() && earlier.shared == self.size
    }

    /// How many of an earlier table's `names` the present table has.
    pub fn common(&self, names: &[String]) -> usize {
        names.iter().filter(|name| self.present().contains(name.as_str())).count()
    }

    fn present(&self) -> &HashSet<&'a str> {
        self.present.get_or_init(|| self.context.plan.table().names().iter().map(String::as_str).collect())
    }

    /// Whether this server may have seen an earlier query: it went to the same host, or to a table that shares half
    /// of its names with this one.
    pub fn is_related(&self, earlier: &Earlier<'_>) -> Result<bool> {
        if let Some(&known) = earlier.is_related.get() {
            return Ok(known);
        }
        let then = earlier.entry.index.messages;
        let now = self.context.plan.table().messages();
        let related = earlier.entry.record.host == self.context.host
            || earlier.same_list
            || 2 * then.min(now) >= then.max(now)
                && 2 * self.common(self.store.names(earlier.entry)?) >= then.max(now);
        Ok(*earlier.is_related.get_or_init(|| related))
    }

    /// The first of `records` that is related and passes `test`. Both may have to read a `.names` file.
    fn first_related<'b>(
        &self,
        records: impl IntoIterator<Item = &'b Earlier<'a>>,
        test: impl Fn(&Earlier<'a>) -> Result<bool>,
    ) -> Result<Option<&'b Earlier<'a>>> {
        for earlier in records {
            if self.is_related(earlier)? && test(earlier)? {
                return Ok(Some(earlier));
            }
        }
        Ok(None)
    }

    /// The earlier queries that a server could match with new sets for the present one. They are for much the same
    /// names, and the table's names have changed since. `is_real` says whether the present query is.
    ///
    /// - If one of the two is a stand-in, their sets have nothing in common. But a query shows its weights in the
    ///   table's order, so the two orders differ just as the chosen names were reordered, which points at their set.
    ///   So does a name that was missing and is now there.
    /// - If both are real, the server may itself have changed the choice: by removing or adding a name, or by
    ///   publishing other names that the same weights file also has.
    pub fn matchable(&self, is_real: bool) -> Result<Vec<&Earlier<'a>>> {
        let mut matchable = Vec::new();
        for earlier in self.records.iter().filter(|earlier| !earlier.same_list) {
            let index = &earlier.entry.index;
            let is_same_file = (index.given, index.names.len()) == (self.context.given, self.size);
            let is_matchable = match is_real && earlier.is_real() {
                _ if is_same_file && !self.has_same_names(earlier) => true,
                _ if earlier.shared == 0 => false,
                true => self.follows_the_table(earlier)?,
                false => {
                    earlier.shared >= self.size.min(2) && (earlier.is_real() || !self.was_corrected(earlier))
                }
            };
            if is_matchable {
                matchable.push(earlier);
            }
        }
        Ok(matchable)
    }

    /// Whether a real query on the same table shares over half of this stand-in's names. That query is then the one
    /// to compare with.
    fn was_corrected(&self, stand_in: &Earlier<'_>) -> bool {
        let typed: HashSet<String> = asked(stand_in.entry).into_iter().map(name_key).collect();
        self.records.iter().filter(|real| real.is_real() && real.shared > 0).any(|real| {
            let kept = real.entry.index.names.iter().filter(|name| typed.contains(&name_key(name))).count();
            real.entry.index.list == stand_in.entry.index.list && 2 * kept > typed.len()
        })
    }

    /// Whether the choice differs from a record's only by names that have left the table or joined it since.
    fn follows_the_table(&self, earlier: &Earlier<'_>) -> Result<bool> {
        if self.has_same_names(earlier) || earlier.dropped.iter().any(|name| self.present().contains(name)) {
            return Ok(false);
        }
        if earlier.shared == self.size {
            return Ok(true);
        }
        let names = self.store.names(earlier.entry)?;
        Ok(names.iter().filter(|name| self.chosen.contains(&name_key(name))).count() == earlier.shared)
    }

    /// The warnings of an overlap, or of a telling lack of one, with earlier real queries. Left out are those from
    /// the serial number `until` on, and those that count as the `same` query.
    pub fn warnings(&self, until: u64, same: impl Fn(&Earlier<'_>) -> bool) -> Result<Vec<Warning>> {
        let is_other =
            |other: &&Earlier<'_>| other.is_real() && other.entry.index.serial < until && !same(other);
        let (mut overlapping, disjoint): (Vec<_>, Vec<_>) =
            self.records.iter().rev().filter(is_other).partition(|other| other.shared > 0);
        overlapping.sort_by_key(|other| std::cmp::Reverse(other.shared));
        let overlap = self.first_related(overlapping, |_| Ok(true))?;

        let is_large = |other: &&Earlier<'_>| {
            seldom_disjoint(other.entry.index.messages, other.dropped.len(), self.size)
        };
        let had_these_names = |other: &Earlier<'_>| {
            Ok(other.same_list
                || !self.context.plan.positions_among(self.store.names(other.entry)?).contains(&None))
        };
        let disjoint = self.first_related(disjoint.into_iter().filter(is_large), had_these_names)?;
        let overlap = overlap.map(|other| Warning::Overlap { host: other.host(), shared: other.shared });
        Ok(overlap
            .into_iter()
            .chain(disjoint.map(|other| Warning::Disjoint { host: other.host() }))
            .collect())
    }
}

/// Whether two independent supports of these sizes would avoid each other less than once in twenty times.
fn seldom_disjoint(messages: usize, one: usize, other: usize) -> bool {
    let misses = |taken: usize| {
        messages.saturating_sub(one + taken) as f64 / messages.saturating_sub(taken).max(1) as f64
    };
    (0..other).map(misses).product::<f64>() < 0.05
}
