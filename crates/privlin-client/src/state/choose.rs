//! Which sets a query uses: the kept ones, new ones, or the whole table.

use privlin::Layout;
use privlin_table::{Description, Weights};
use rand::rngs::StdRng;

use super::earlier::{Earlier, History};
use super::store::{Drawing, Record, Store};
use crate::error::Result;
use crate::pattern;
use crate::placement::{Placement, draw};
use crate::report::Promise;
use crate::warning::Warning;

/// What is being asked, and of whom.
pub(crate) struct QueryContext<'a> {
    pub host: &'a str,
    pub table: &'a Description,
    /// Settled on the table.
    pub weights: &'a Weights,
    /// The [`names_key`](super::names_key) of the chosen names before they were settled.
    pub given: u64,
    /// The layout of new sets, or `None` if the whole table is no dearer.
    pub layout: Option<&'a Layout>,
    pub fresh: bool,
}

/// The sets to send. They are found from the names alone, and by the same steps whether or not the table has them.
pub(crate) struct Choice {
    pub placement: Placement,
    pub promise: Promise,
    pub warnings: Vec<Warning>,
    /// Whether queries that are on record, later ones too, may have given this choice away.
    pub exposed: bool,
    /// What must be on the disk before the query goes.
    pub(super) unstored: Option<Drawing>,
    /// The files that it was made from.
    pub(super) known: Vec<(u32, u32)>,
}

impl Choice {
    /// The whole table, which needs no state.
    pub fn whole_table(table: &Description) -> Self {
        let (placement, promise) = (Placement::whole_table(table.messages()), Promise::Whole);
        Self { placement, promise, warnings: Vec::new(), exposed: false, unstored: None, known: Vec::new() }
    }

    /// The choice of a client that keeps no state.
    pub fn first(context: &QueryContext<'_>, rng: &mut StdRng) -> Result<Self> {
        Self::new(&Store::default(), context, rng)
    }

    pub(super) fn new(store: &Store, context: &QueryContext<'_>, rng: &mut StdRng) -> Result<Self> {
        let history = History::new(store, context);
        let located = context.weights.locate(context.table.names());
        let choice = match kept(store, &history, context, !located.contains(&None))? {
            Some((earlier, drawing, paired)) => {
                Self::reuse(store, &history, context, earlier, drawing, &paired)
            }
            None => Self::draw(store, &history, context, &located, rng),
        }?;
        Ok(Self { known: store.files(), ..choice })
    }

    fn reuse(
        store: &Store,
        history: &History<'_>,
        context: &QueryContext<'_>,
        kept: &Earlier<'_>,
        mut drawing: Drawing,
        paired: &[usize],
    ) -> Result<Self> {
        let (table, index) = (context.table, &kept.entry.index);
        let placement = Placement::new(&drawing.sets, paired).carry(&drawing.names, table.names());
        let (before, now) = ((index.messages, drawing.record.length), (table.messages(), table.length()));
        let common = if drawing.names == table.names() { now.0 } else { history.common(&drawing.names) };
        let (added, removed) = (now.0 - common, before.0 - common);
        let reshaped = (added + removed > 0 || before != now).then_some(Warning::Reshaped {
            before,
            now,
            added,
            removed,
        });

        let has_these_sets = |other: &Earlier<'_>| {
            (other.entry.index.list, other.entry.index.sets) == (index.list, index.sets)
        };
        let mut warnings = Vec::from_iter(reshaped);
        let is_known_here =
            history.records.iter().any(|other| has_these_sets(other) && other.host() == context.host);
        // A host that has had these sets learns nothing from them that later queries did not warn of.
        let until = if is_known_here { index.serial } else { u64::MAX };
        warnings.extend(history.warnings(until, |other| history.has_same_names(other))?);
        let exposed = !history.warnings(u64::MAX, has_these_sets)?.is_empty()
            || !pattern::warnings(drawing.record.support.clone(), &drawing.names).is_empty();
        let promise = match placement.is_whole_table() {
            true => Promise::Whole,
            false => Promise::EachMessage { among: before.0, ruled_out: placement.uncovered(), removed },
        };
        // A mirror has seen these sets from now on, whatever becomes of its table.
        (drawing.record.host, drawing.serial) = (context.host.to_owned(), store.next_serial());
        let unstored = (!is_known_here).then_some(drawing);
        Ok(Self { placement, promise, warnings, exposed, unstored, known: Vec::new() })
    }

    fn draw(
        store: &Store,
        history: &History<'_>,
        context: &QueryContext<'_>,
        located: &[Option<usize>],
        rng: &mut StdRng,
    ) -> Result<Self> {
        let QueryContext { host, table, weights, fresh, .. } = *context;
        let Some(layout) = context.layout else { return Ok(Self::whole_table(table)) };
        let found: Option<Vec<usize>> = located.iter().copied().collect();

        let matchable = history.matchable(found.is_some())?;
        for earlier in matchable.iter().rev().filter(|_| !fresh) {
            if history.is_related(earlier)? {
                let warnings = vec![Warning::NamesChanged { host: earlier.host() }];
                return Ok(Self { warnings, ..Self::whole_table(table) });
            }
        }
        let same =
            history.records.iter().rfind(|earlier| earlier.is_real() && history.has_same_names(earlier));
        let much_the_same =
            matchable.into_iter().rfind(|earlier| fresh || 2 * earlier.shared > located.len());
        let mut warnings =
            Vec::from_iter(same.or(much_the_same).map(|same| Warning::FreshSets { host: same.host() }));
        warnings.extend(history.warnings(u64::MAX, |other| history.has_same_names(other))?);

        let random = stand_in(located, table.messages(), rng);
        let stood_in = typed(weights).into_iter().map(|(name, column)| (name.to_owned(), random[column]));
        let stands_for = found.is_none().then_some(stood_in.collect());
        let mut support = found.unwrap_or(random);
        let sets = draw(layout, &support, rng)?;
        let placement = Placement::new(&sets, &support);
        support.sort_unstable();
        let record = Record { host: host.to_owned(), length: table.length(), support, stands_for };
        let unstored = Some(Drawing {
            names: table.names().to_vec(),
            record,
            sets,
            serial: store.next_serial(),
            given: Some(context.given),
        });
        let promise = Promise::EachMessage { among: table.messages(), ruled_out: 0, removed: 0 };
        Ok(Self { placement, promise, warnings, exposed: false, unstored, known: Vec::new() })
    }
}

/// Each chosen name with its column of the weights, in an order that does not depend on the file's.
fn typed(weights: &Weights) -> Vec<(&str, usize)> {
    let mut typed: Vec<(&str, usize)> = weights.chosen().zip(0..).collect();
    typed.sort_unstable();
    typed
}

/// The record to use again, its sets, and the message of its table for each column of the weights.
///
/// Real sets come first, then those that this host has seen, then those of this very table, then the latest.
fn kept<'a>(
    store: &Store,
    history: &'a History<'a>,
    context: &QueryContext<'_>,
    all_found: bool,
) -> Result<Option<(&'a Earlier<'a>, Drawing, Vec<usize>)>> {
    let usable =
        |earlier: &&Earlier<'_>| history.has_same_names(earlier) && (earlier.is_real() || !all_found);
    let mut candidates: Vec<_> = history.records.iter().filter(|_| !context.fresh).filter(usable).collect();
    candidates.sort_by_key(|earlier| (earlier.is_real(), earlier.host() == context.host, earlier.same_list));
    for earlier in candidates.into_iter().rev() {
        if history.is_related(earlier)?
            && let Some(paired) = pair(store, earlier, context.weights)?
        {
            return Ok(Some((earlier, store.drawing(earlier.entry)?, paired)));
        }
    }
    Ok(None)
}

/// The message of a record's table for each column of the weights, if the record is for just these names.
fn pair(store: &Store, earlier: &Earlier<'_>, weights: &Weights) -> Result<Option<Vec<usize>>> {
    let (record, index) = (&earlier.entry.record, &earlier.entry.index);
    if let Some(stood_for) = &record.stands_for {
        // Such names may be ambiguous or repeated, so they are compared as they were typed.
        let (typed, mut paired) = (typed(weights), vec![0; stood_for.len()]);
        if !typed.iter().map(|&(name, _)| name).eq(stood_for.iter().map(|(name, _)| name.as_str())) {
            return Ok(None);
        }
        typed.iter().zip(stood_for).for_each(|(&(_, column), &(_, message))| paired[column] = message);
        return Ok(Some(paired));
    }
    let paired: Option<Vec<usize>> =
        weights.find(&index.names).into_iter().map(|at| Some(record.support[at?])).collect();
    // A name that differs from a kept one only in its case may have been a column of its own.
    let meant = weights.find(store.names(earlier.entry)?);
    Ok(paired
        .filter(|paired| paired.iter().zip(meant).all(|(&kept, meant)| meant.is_none_or(|at| at == kept))))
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
