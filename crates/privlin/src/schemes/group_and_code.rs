use ark_std::{sync::Arc, vec, vec::Vec};

use crate::code::{check_line_holds, evaluation};
use crate::error::reserve;
use crate::sample::{shuffle, step};
use crate::{
    Block, Coefficients, Coins, Demand, Echelon, Field, Knowledge, Matrix, Params, Point, Privacy,
    PrivacyScheme, Query, Result, Scheme,
};

/// Retrieval (L = D) for a client that already has M other messages, in K·D/(D + M) rows, which no linear scheme beats.
///
/// It is the Group-and-Code protocol of Anoosheh Heidarzadeh and Alex Sprintson, *The Linear Capacity of Single-Server
/// Individually-Private Information Retrieval with Side Information* (arXiv 2202.12229). With g = gcd(D, M), it needs
/// T = (D + M)/g to divide K.
///
/// 1. Deal the messages at random into groups of T, so that g groups each hold D/g wanted and M/g known messages.
/// 2. Ask for the same MDS code of D/g rows on every group.
/// 3. In each of those g groups, subtract the known messages and solve for the wanted ones.
///
/// The query is a uniform partition, in which every position is wanted with probability D/K. It does not depend on V,
/// so any weights will do. As for [`KnownMessages`](super::KnownMessages), the known messages must be **uniform, and
/// unknown to the server**. The field needs T − 1 elements, unless D/g or M/g is at most 1.
///
/// ```
/// use privlin::{Params, Scheme, schemes::GroupAndCode};
///
/// assert_eq!(GroupAndCode::new(20).rows(Params::new(30, 5, 5)?)?, 6);
/// # Ok::<(), privlin::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct GroupAndCode {
    count: usize,
}

/// How the messages are grouped.
#[derive(Clone, Copy, Hash)]
struct Groups {
    /// K.
    messages: usize,
    /// The groups that hold the support; g.
    real: usize,
    /// The wanted messages in each of those, and the rows of every group; D/g.
    wanted: usize,
    /// The messages of a group; T.
    size: usize,
}

impl GroupAndCode {
    /// The scheme for demands that know at least `count` messages; M in the paper.
    pub const fn new(count: usize) -> Self {
        Self { count }
    }

    fn groups(&self, params: Params) -> Result<Groups> {
        if params.dimension() != params.support_size() {
            return Err(params.unsupported(self.name(), "L = D"));
        }
        params.check_room_for_known(self.name(), self.count)?;
        let real = num_integer::gcd(params.support_size(), self.count);
        let size = (params.support_size() + self.count) / real;
        if !params.messages().is_multiple_of(size) {
            let requirement = ark_std::format!("(D + M)/gcd(D, M) = {size} to divide K");
            return Err(params.unsupported(self.name(), &requirement));
        }
        Ok(Groups { messages: params.messages(), real, wanted: params.support_size() / real, size })
    }
}

impl Groups {
    /// Step 1, on labels: the support has the first D, the `known` messages the next, and the others the rest.
    fn deal(self, known: usize, coins: &mut dyn Coins) -> Result<Vec<Vec<usize>>> {
        let support_size = self.real * self.wanted;
        let joined = self.real * self.size;
        let mut labels = reserve("messages", self.messages as u128)?;
        labels.extend(0..self.messages);
        shuffle(&mut labels[..support_size], coins);
        shuffle(&mut labels[support_size..support_size + known], coins);
        // Known messages beyond the M that are used count as any others.
        shuffle(&mut labels[joined..], coins);

        let mut groups: Vec<Vec<usize>> = labels[joined..].chunks(self.size).map(<[usize]>::to_vec).collect();
        let each_known = self.size - self.wanted;
        for group in 0..self.real {
            let wanted = &labels[group * self.wanted..][..self.wanted];
            let known = &labels[support_size + group * each_known..][..each_known];
            groups.push([wanted, known].concat());
        }
        // Sorted, so that an exact audit merges the deals that give one partition.
        for group in &mut groups {
            group.sort_unstable();
        }
        groups.sort_unstable();
        Ok(groups)
    }

    /// The MDS code of step 2.
    fn code<F: Field>(self) -> Result<Echelon<F>> {
        let free = self.size - self.wanted;
        if self.wanted.min(free) <= 1 {
            // One sum, or one parity check, is MDS in every field.
            return Echelon::systematic(Matrix::try_from_fn(self.wanted, free, |_, _| F::ONE)?);
        }
        check_line_holds::<F>(self.size)?;
        let points = (0..self.size as u64).filter_map(Point::nth).collect();
        evaluation::echelon(self.wanted, (points, vec![F::ONE; self.size]))
    }
}

impl Scheme for GroupAndCode {
    fn name(&self) -> &str {
        "group-and-code"
    }

    fn privacy(&self) -> Privacy {
        Privacy::Individual
    }

    fn rows(&self, params: Params) -> Result<usize> {
        let groups = self.groups(params)?;
        Ok(groups.messages / groups.size * groups.wanted)
    }

    fn takes_any_weights(&self) -> bool {
        true
    }

    fn knowledge(&self) -> Knowledge {
        Knowledge::Messages(self.count)
    }
}

impl<F: Field, C: Coefficients<F>> PrivacyScheme<F, C> for GroupAndCode {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let groups = self.groups(demand.params())?;
        let known = demand.side_information().whole_messages(self.count)?;
        let messages = demand.messages_by_label(known)?;
        let code = Arc::new(groups.code()?);
        let dealt = step(&(groups, known.len()), coins, |&(groups, known), coins| groups.deal(known, coins))?;
        let mut blocks = Vec::new();
        for labels in dealt {
            let mut group: Vec<usize> = labels.into_iter().map(|label| messages[label]).collect();
            // Ascending order: any other pairing with the code's columns marks the wanted messages.
            group.sort_unstable();
            blocks.push(Block::from_sorted(group, Arc::clone(&code))?);
        }
        Query::new(groups.messages, blocks)
    }
}
