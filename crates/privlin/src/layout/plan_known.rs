//! Choosing the parts for a client with side information. With K = b·(D + M) + r, docs/constructions.md lists them.

use ark_std::{vec, vec::Vec};

use super::design::{Design, EFFORT, Measure};
use super::{Layout, Part};
use crate::protocol::Params;

/// How many sizes of a Euclid part, and how many numbers of known messages in it, are priced.
const MAX_CHOICES: usize = 256;

/// How many of the Euclid parts that look cheapest are searched in full.
const SHORTLIST: usize = 32;

/// The parameters, and what may join the support.
struct Planner {
    params: Params,
    /// M in the formulas.
    known: usize,
    /// Whether any number of the known messages may join, or only all or none, as with a combination.
    are_separate: bool,
}

impl Layout {
    /// The fewest rows found for a client that knows `known` messages, at most K − D, each by itself if they
    /// `are_separate` and else in one combination.
    pub(crate) fn plan_known(params: Params, known: usize, are_separate: bool) -> Self {
        let without = Self::plan_euclid(params);
        if known == 0 {
            return without;
        }
        let planner = Planner { params, known, are_separate };
        let (k, d) = (params.messages(), params.support_size());
        let (b, r) = (k / (d + known), k % (d + known));
        let lengthened = planner.layout(b - 1, Some(Part::lengthened(d + known + r).with_known(known)));
        let layouts = if r == 0 || b < k / d {
            [planner.layout(b + usize::from(r > 0), None), lengthened]
        } else {
            [lengthened, planner.layout(b - 1, Some(planner.euclid_part(b - 1)))]
        };
        // A tie goes to the layout that assumes nothing of the known messages, and then to the one for smaller fields.
        layouts.into_iter().fold(without, |best, next| if next.rows() < best.rows() { next } else { best })
    }
}

impl Planner {
    /// `last`, and `count` plain parts of between D and D + M messages that hold all the rest.
    fn layout(&self, count: usize, last: Option<Part>) -> Layout {
        let (d, m) = (self.params.support_size(), self.known);
        let surplus = self.params.messages() - last.map_or(0, Part::size) - count * d;
        let (full, partial) = (surplus / m, usize::from(!surplus.is_multiple_of(m)));
        let known_in_partial = if self.are_separate { surplus % m } else { m };
        let mut runs = vec![
            (Part::plain(d + m).with_known(m), full),
            (Part::plain(d + surplus % m).with_known(known_in_partial), partial),
            (Part::plain(d), count - full - partial),
        ];
        runs.extend(last.map(|part| (part, 1)));
        Layout::from_runs(self.params, runs).expect("a plan's parts hold the support")
    }

    /// The Euclid part with the smallest outer code that leaves room for `plain` plain parts.
    fn euclid_part(&self, plain: usize) -> Part {
        let (k, d, m) = (self.params.messages(), self.params.support_size(), self.known);
        let knowns = (0..=m).rev().step_by(if self.are_separate { 1 } else { m }).take(MAX_CHOICES);
        let sizes = (k - plain * (d + m)..=k - plain * d).take(MAX_CHOICES);
        let rows = |&(size, known): &(usize, usize), effort| {
            Design::cost_with(size, d + known, Measure::Rows, effort)
        };

        let choices = knowns.flat_map(|known| sizes.clone().map(move |size| (size, known)));
        let mut shortlist: Vec<_> = choices.map(|choice| (rows(&choice, 0), choice)).collect();
        shortlist.sort_unstable();
        let searched = shortlist.iter().take(SHORTLIST).map(|(_, choice)| (rows(choice, EFFORT), *choice));
        let (_, (size, known)) = searched.fold(shortlist[0], Ord::min);
        Part::euclid(size, 0).with_known(known)
    }
}
