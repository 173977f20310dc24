//! How the kept records bear on the present query.

use std::cell::OnceCell;
use std::collections::HashSet;

use privlin_table::name_key;

use super::QueryContext;
use super::store::{Entry, Store, fingerprint};
use crate::error::Result;
use crate::warning::Warning;

/// The kept records, oldest first, beside the present names.
pub(super) struct History<'a> {
    store: &'a Store,
    context: &'a QueryContext<'a>,
    pub records: Vec<Earlier<'a>>,
    /// The chosen names, without what two spellings of one name differ in.
    chosen: HashSet<String>,
    /// The number of chosen names.
    size: usize,
    present: OnceCell<HashSet<&'a str>>,
}

/// One record. It is *real* unless its support only stood in for names that the table did not all have.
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
        let chosen: HashSet<String> = context.weights.chosen().map(name_key).collect();
        let list = if store.entries.is_empty() { 0 } else { fingerprint(context.table.names()) };
        let compare = |entry: &'a Entry| {
            let (shared, dropped): (Vec<_>, _) =
                asked(entry).into_iter().partition(|name| chosen.contains(&name_key(name)));
            // A server could forge the checksum, but hardly with the record's own names left in their places.
            let mut places = entry.record.support.iter().zip(&entry.index.names);
            let same_list = entry.index.list == list
                && places.all(|(&message, name)| context.table.names().get(message) == Some(name));
            Earlier { entry, dropped, shared: shared.len(), same_list, is_related: OnceCell::new() }
        };
        let records = store.entries.iter().map(compare).collect();
        Self {
            store,
            context,
            records,
            chosen,
            size: context.weights.chosen().count(),
            present: OnceCell::new(),
        }
    }

    /// Whether a record was for the chosen names, in any spelling.
    pub fn has_same_names(&self, earlier: &Earlier<'_>) -> bool {
        earlier.dropped.is_empty() && earlier.shared == self.size
    }

    /// How many of a record's list of names the table still has.
    pub fn common(&self, names: &[String]) -> usize {
        names.iter().filter(|name| self.present().contains(name.as_str())).count()
    }

    fn present(&self) -> &HashSet<&'a str> {
        self.present.get_or_init(|| self.context.table.names().iter().map(String::as_str).collect())
    }

    /// Whether a record may have gone to this server: by the host, or since the table is much the same.
    pub fn is_related(&self, earlier: &Earlier<'_>) -> Result<bool> {
        if let Some(&known) = earlier.is_related.get() {
            return Ok(known);
        }
        let (then, now) = (earlier.entry.index.messages, self.context.table.messages());
        let related = earlier.entry.record.host == self.context.host
            || earlier.same_list
            || 2 * then.min(now) >= then.max(now)
                && 2 * self.common(self.store.names(earlier.entry)?) >= then.max(now);
        Ok(*earlier.is_related.get_or_init(|| related))
    }

    /// The first of some records that is related, and passes a `test` that may have to read its list.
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

    /// Earlier queries for much the same names, over another list, that a server could match with new sets.
    ///
    /// A query shows its weights in the table's order. If one of the two queries only stands in, the sets have
    /// nothing in common, but the two orders of the weights differ as those of the support do, and a name that was
    /// missing points at the set that now holds it. If both are real, the server may itself have brought the change
    /// of the choice about, by removing or adding a name, or by publishing other names that the same file also has.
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

    /// Whether a real query with all but a few of a stand-in's names followed on its list, and so speaks for it.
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

    /// What real queries for other supports, from before the serial number `until`, show together with this one.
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
            Ok(other.same_list || !self.context.weights.find(self.store.names(other.entry)?).contains(&None))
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
