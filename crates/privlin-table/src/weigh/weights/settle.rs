//! Settling weights: letting the table's names choose among the ways to read them.
//!
//! A server chooses those names, and sees the shape of the query. So the file alone decides wherever it can, and a
//! name that is merely absent changes nothing: it stays in, and is an error after the download.

use std::collections::HashSet;

use super::headings::is_intercept;
use super::published::Published;
use super::reserve::Reserved;
use super::terms::{Heading, Row, Terms};
use super::{Origin, Weights};
use crate::model::description::Description;
use crate::model::error::{Place, Quoted};
use crate::model::notes::listed;
use crate::model::wording::Setting;

/// The other ways to read the weights.
#[derive(Clone, Debug, Default)]
pub(super) struct Open {
    /// Columns of text that may hold the names in place of the one that was taken.
    pub other_names: Vec<OtherNames>,
    pub alternatives: Vec<Alternative>,
    /// Whether the first name of a list looks like a heading.
    pub may_be_headed: bool,
}

/// A reading that gives other weights: by rows, or with the names in another column of numbers.
#[derive(Clone, Debug)]
pub(super) struct Alternative {
    pub terms: Terms,
    /// Whether the file alone suggests it.
    pub likely: bool,
    pub by_rows: bool,
}

#[derive(Clone, Debug)]
pub(super) struct OtherNames {
    /// The column, as a note calls it.
    label: String,
    heading: Option<Heading>,
    /// A name for each row of the weights.
    names: Vec<(String, Place)>,
}

impl OtherNames {
    /// `names` includes the row that was made the `intercept`, which is taken out here.
    pub fn new(
        label: String,
        heading: Option<Heading>,
        mut names: Vec<(String, Place)>,
        intercept: Option<usize>,
    ) -> Self {
        if let Some(row) = intercept {
            names.remove(row);
        }
        Self { label, heading, names }
    }
}

impl Weights {
    /// These weights, with everything decided that depends on the table's names: which column holds the names,
    /// which way the file runs, whether a row is an intercept or a heading, and which names are ignored. Weights that
    /// are settled stay as they are.
    ///
    /// It never fails. Whatever is wrong with a name comes from [`resolve`](Self::resolve).
    #[doc(hidden)]
    #[must_use]
    pub fn settled(&self, table: &Description) -> Self {
        self.clone().settle(&Published::of(table))
    }

    /// The chosen names that a prepared query left out under [`ignore_unknown`](Self::ignore_unknown).
    pub fn ignored(&self) -> &[String] {
        &self.ignored
    }

    /// A chosen name that would have been an intercept, or the heading of a list, if the table lacked it. A single
    /// server that publishes such a name can expect it to be chosen, and so tell the real set from the others.
    #[doc(hidden)]
    pub fn expected_name(&self) -> Option<&str> {
        self.expected_name.as_deref()
    }

    pub(crate) fn settle(mut self, names: &Published<'_>) -> Self {
        let Some(open) = self.open.take() else { return self };
        self.reserved = Reserved::of(&self.terms, &open.alternatives);
        let terms = &mut self.terms;
        choose_names(terms, open.other_names, names);
        choose_reading(terms, open.alternatives, names);
        self.expected_name = match self.origin {
            Origin::List(_) if open.may_be_headed => find_heading(terms, names),
            Origin::File(_) | Origin::Memory if terms.intercepts.is_empty() => find_intercept(terms, names),
            _ => None,
        };
        if self.settings.ignore_unknown {
            self.ignored = drop_unknown(terms, names);
            if let Some(list) = listed(self.ignored.iter().map(|name| Quoted(name))) {
                let lacked = self.ignored.len();
                let all = lacked + terms.wanted().count();
                terms.notes.remark(format_args!("{lacked} of {all} names are unknown, and left out: {list}"));
            }
        }
        self.note_rounding();
        self
    }

    fn note_rounding(&mut self) {
        let Some(digits) = self.settings.digits else { return };
        let vanished =
            self.of_all_outputs().filter(|weight| weight.was_nonzero && weight.value.is_zero()).count();
        if vanished > 0 {
            let note =
                format_args!("weights that round to zero at {digits} digits of the largest: {vanished}");
            self.terms.notes.guess(note, "digits");
        }
    }
}

/// Takes the names from another column of the file, if the table has over twice as many of those. The weights stay
/// the same.
fn choose_names(terms: &mut Terms, others: Vec<OtherNames>, names: &Published<'_>) {
    let known = |other: &OtherNames| {
        let positions = other.names.iter().filter_map(|(name, _)| names.index.unique(name));
        positions.collect::<HashSet<_>>().len()
    };
    let best = others.into_iter().rev().map(|other| (known(&other), other)).max_by_key(|&(known, _)| known);
    if let Some((_, other)) = best.filter(|&(known, _)| known > 2 * names.count_rows(terms).0) {
        let former =
            terms.heading.as_ref().map(|heading| format!(", and {} is left out", Quoted(&heading.text)));
        let note = format!("the table's names are in {}{}", other.label, former.unwrap_or_default());
        terms.notes.guess(note, "names");
        terms.heading = other.heading;
        for (row, (name, place)) in terms.rows.iter_mut().zip(other.names) {
            (row.name, row.place) = (name, Some(place));
        }
    }
}

/// Chooses between the usual reading and the alternatives.
///
/// The usual one stays if the table has even one of its names, so a server cannot turn a file round by leaving one
/// name out. If the table has no name of any reading, the file alone decides.
fn choose_reading(terms: &mut Terms, alternatives: Vec<Alternative>, names: &Published<'_>) {
    let is_known = names.count_rows(terms).0 > 0;
    let counted: Vec<_> =
        alternatives.into_iter().map(|other| (names.count_rows(&other.terms), other)).collect();
    if is_known {
        if counted.iter().any(|&((known, all), ref other)| other.by_rows && known == all && all > 0) {
            let note = "each column is an output, though the table has the header's names too";
            terms.notes.guess(note, Setting::new("rows").switch(true));
            terms.other_way = Some("weights-rows");
        }
        return;
    }
    let possible = counted.into_iter().filter(|((known, _), other)| *known > 0 || other.likely);
    if let Some(((known, all), other)) = possible.min_by_key(|&((known, _), _)| known == 0) {
        *terms = other.terms;
        terms.other_way = (other.by_rows && 2 * known <= all).then_some("weights-columns");
    }
}

/// Drops the first name of a list, or returns it if the table has it.
fn find_heading(terms: &mut Terms, names: &Published<'_>) -> Option<String> {
    if names.has(&terms.rows[0].name) {
        return Some(terms.rows[0].name.clone());
    }
    let Row { name, place, .. } = terms.rows.remove(0);
    terms.notes.remark(format_args!("{} is taken as the heading of the list", Quoted(&name)));
    terms.heading = place.map(|place| Heading { text: name, line: place.line(), guessed: false });
    None
}

/// Makes a row that is named like one the intercept, or returns its name if the table has it and it is chosen.
fn find_intercept(terms: &mut Terms, names: &Published<'_>) -> Option<String> {
    let candidates = terms.rows.iter().enumerate().filter(|(_, row)| is_intercept(&row.name));
    let (at, row) = candidates.min_by_key(|(_, row)| names.has(&row.name))?;
    let (name, is_chosen) = (row.name.clone(), row.is_wanted());
    if names.has(&name) {
        let note = format_args!("the table has {}, so that is not taken as an intercept", Quoted(&name));
        terms.notes.guess(note, Setting::new("intercept").text(&name));
        return is_chosen.then_some(name);
    }
    // With nothing else chosen there would be no query.
    if terms.wanted().count() > usize::from(is_chosen) {
        terms.notes.remark(format_args!("{} is the intercept", Quoted(&name)));
        terms.take_intercept(at);
    }
    None
}

/// Drops the names that the table lacks, and returns the chosen ones among them. If it lacks every chosen name, they
/// all stay, so that there is a query.
fn drop_unknown(terms: &mut Terms, names: &Published<'_>) -> Vec<String> {
    if terms.wanted().filter(|row| !names.lacks(&row.name)).count() == 0 {
        return Vec::new();
    }
    let unknown = terms.rows.extract_if(.., |row| names.lacks(&row.name));
    unknown.filter(Row::is_wanted).map(|row| row.name).collect()
}
