//! Dealing the messages out to the parts, and building a query from them.
//!
//! The dealing works on *labels*, so that it depends on the layout alone: the support has the first D, the known
//! messages the next M, and the other messages the rest.

use ark_std::{collections::BTreeMap, vec::Vec};

use super::design::Design;
use super::{CoverSets, Layout, Part};
use crate::code::{Coefficients, Grs, MdsCode};
use crate::error::{Error, Result, check_shape};
use crate::field::Field;
use crate::protocol::{Block, Demand, Params, Query};
use crate::sample::{Coins, shuffle, step, weighted};

/// The labels of every part.
#[derive(Hash)]
struct Deal {
    /// The index of the part that holds the support; b in the paper.
    chosen: usize,
    /// Part by part. The chosen part begins with the support, and then the known messages that join it.
    labels: Vec<usize>,
}

/// Builds the blocks of the part that holds the support, from its messages.
type BuildChosen<'a, F> = &'a dyn Fn(Part, &Design, &[usize], &mut dyn Coins) -> Result<Vec<Block<F>>>;

impl Layout {
    /// A query in which every part without the support is built, by the same function, from a fresh code.
    ///
    /// If parts are [joined by known messages](Part::with_known), the demand must
    /// [know](Demand::with_known_messages) enough.
    pub fn query<F: Field, C: MdsCode<F>>(
        &self,
        demand: &Demand<F, C>,
        coins: &mut dyn Coins,
    ) -> Result<Query<F>> {
        let known = demand.side_information().whole_messages(self.most_known())?;
        self.query_with(demand, known, coins, &|part, design, messages, coins| {
            part.extend_and_build(design, demand.coefficients(), messages, coins)
        })
    }

    /// As [`query`](Self::query), for L = 1 and a demand that knows one
    /// [combination](Demand::with_known_combination_assuming_random). In each part, all of its messages must join the
    /// support, or none. V is extended over them by a random multiple of the combination.
    pub fn query_with_combination<F: Field>(
        &self,
        demand: &Demand<F, Grs<F>>,
        coins: &mut dyn Coins,
    ) -> Result<Query<F>> {
        check_shape("the number of combinations L beside a known combination", 1, self.params.dimension())?;
        let (v, side) = (demand.coefficients(), demand.side_information());
        let coefficient: BTreeMap<_, _> =
            side.messages().iter().zip(side.coefficients().unwrap_or_default()).collect();
        for run in self.runs.iter().filter(|run| run.part.known() > 0) {
            check_shape(
                "the number of messages in the known combination",
                run.part.known(),
                coefficient.len(),
            )?;
        }
        let known = &side.messages()[..self.most_known()];
        self.query_with(demand, known, coins, &|part, design, messages, coins| {
            if part.known() == 0 {
                return part.build(design, v, messages, coins);
            }
            let ((known, to_come), multiple) =
                (messages[v.length()..].split_at(part.known()), F::sample_nonzero(coins));
            let added: Vec<F> = known.iter().map(|message| multiple * coefficient[message]).collect();
            // Any error must be the one that a decoy in this part gives.
            let joined =
                v.extend_with(&added, coins).map_err(|error| error.with_more_columns(to_come.len()))?;
            part.build(design, &joined, messages, coins)
        })
    }

    /// The sets of a query without decoys, which is private for any weights. All parts must be plain, covered or
    /// whole.
    pub fn draw_sets<F: Field, C: Coefficients<F>>(
        &self,
        demand: &Demand<F, C>,
        coins: &mut dyn Coins,
    ) -> Result<CoverSets> {
        if let Some(part) = self.runs.iter().map(|run| run.part).find(|part| part.known() > 0) {
            return Err(Error::PartNeedsCode { size: part.size() });
        }
        let messages = self.messages_by_label(demand, &[])?;
        let mut sets = step(self, coins, |layout, coins| {
            let mut sets = Vec::new();
            for (part, design, labels) in layout.hands(&mut layout.deal(0, coins)?.labels) {
                sets.extend(part.sets(design, labels, coins)?);
            }
            sets.sort_unstable();
            Ok(sets)
        })?;
        sets.iter_mut().flatten().for_each(|label| *label = messages[*label]);
        CoverSets::new(self.params.messages(), sets)
    }

    fn query_with<F: Field, C: MdsCode<F>>(
        &self,
        demand: &Demand<F, C>,
        known: &[usize],
        coins: &mut dyn Coins,
        build_chosen: BuildChosen<'_, F>,
    ) -> Result<Query<F>> {
        let messages = self.messages_by_label(demand, known)?;
        let Deal { chosen, mut labels } = step(&(self, known.len()), coins, |&(layout, known), coins| {
            let mut deal = layout.deal(known, coins)?;
            // A decoy shuffles its own messages, so their order here means nothing.
            let decoys =
                layout.hands(&mut deal.labels).enumerate().filter(|&(index, _)| index != deal.chosen);
            decoys.for_each(|(_, (_, _, labels))| labels.sort_unstable());
            Ok(deal)
        })?;
        labels.iter_mut().for_each(|label| *label = messages[*label]);

        let mut blocks = Vec::new();
        for (index, (part, design, messages)) in self.hands(&mut labels).enumerate() {
            if index == chosen {
                blocks.extend(build_chosen(part, design, messages, coins)?);
            } else {
                messages.sort_unstable();
                let decoy = step(&(part, design, self.params), coins, decoy::<F, C>)?;
                blocks.extend(decoy.into_iter().map(|block| block.renamed(messages)));
            }
        }
        Query::new(self.params.messages(), blocks)
    }

    /// The support, the known messages, and then all others, of a demand that must have this layout's parameters.
    fn messages_by_label<F: Field, C: Coefficients<F>>(
        &self,
        demand: &Demand<F, C>,
        known: &[usize],
    ) -> Result<Vec<usize>> {
        let (expected, found) = (self.params, demand.params());
        check_shape("the demand's number of messages K", expected.messages(), found.messages())?;
        check_shape("the demand's support size D", expected.support_size(), found.support_size())?;
        check_shape("the demand's number of combinations L", expected.dimension(), found.dimension())?;
        demand.messages_by_label(known)
    }

    /// The paper's b and π: chooses a part in proportion to its size, puts the support there, and shuffles the other
    /// messages. Without side information `known` is 0, and the two steps that serve it do nothing.
    fn deal(&self, known: usize, coins: &mut dyn Coins) -> Result<Deal> {
        let parts: Vec<Part> = self.parts().collect();
        let sizes: Vec<usize> = parts.iter().map(|part| part.size()).collect();
        let chosen = weighted(&sizes, coins)?;

        // The labels in a circle, from the first position of the chosen part on.
        let mut circle: Vec<usize> = (0..self.params.messages()).collect();
        let others = &mut circle[self.params.support_size()..];
        let joining = parts[chosen].known();
        bring_forward(&mut others[..known], joining, coins);
        shuffle(&mut others[joining..], coins);

        if parts.iter().any(|part| part.columns(self.params) > part.size()) {
            return Ok(self.deal_with_borrowing(chosen, circle, coins));
        }
        circle.rotate_right(sizes[..chosen].iter().sum());
        Ok(Deal { chosen, labels: circle })
    }

    /// Ends a deal with side information in which a part borrows the messages that follow it in the `circle`.
    fn deal_with_borrowing(&self, chosen: usize, mut circle: Vec<usize>, coins: &mut dyn Coins) -> Deal {
        let parts: Vec<Part> = self.parts().collect();
        let of_chosen = circle[..parts[chosen].columns(self.params)].to_vec();
        // The part before may borrow the first of these, which must then be no likelier to be in the support.
        shuffle(&mut circle[..parts[chosen].size()], coins);
        circle.rotate_right(parts[..chosen].iter().map(|part| part.size()).sum());

        let mut labels = Vec::with_capacity(circle.len());
        let mut start = 0;
        for (index, part) in parts.iter().enumerate() {
            if index == chosen {
                labels.extend(&of_chosen);
            } else {
                labels.extend(circle[start..].iter().chain(&circle).take(part.columns(self.params)));
            }
            start += part.size();
        }
        Deal { chosen, labels }
    }

    /// Each part with its design and its share of `labels`.
    fn hands<'a>(
        &'a self,
        mut labels: &'a mut [usize],
    ) -> impl Iterator<Item = (Part, &'a Design, &'a mut [usize])> {
        self.designs().map_while(move |(part, design)| {
            Some((part, design, labels.split_off_mut(..part.columns(self.params))?))
        })
    }
}

/// Moves a random `count` of the `known` labels to the front, where they join the support.
fn bring_forward(known: &mut [usize], count: usize, coins: &mut dyn Coins) {
    for at in 0..count {
        known.swap(at, at + coins.below((known.len() - at) as u64) as usize);
    }
}

/// The blocks of a part without the support, on the messages 0, 1, 2, …: those of a random demand.
fn decoy<F: Field, C: MdsCode<F>>(
    &(part, design, params): &(Part, &Design, Params),
    coins: &mut dyn Coins,
) -> Result<Vec<Block<F>>> {
    let code = C::sample(params.dimension(), params.support_size(), coins)?;
    let mut messages: Vec<usize> = (0..part.columns(params)).collect();
    shuffle(&mut messages, coins);
    part.extend_and_build(design, &code, &messages, coins)
}
