//! Schemes that look faithful and are broken, each in one way.

use privlin::rand::{SeedableRng, rngs::StdRng};
use privlin::schemes::{Cover, GpcPia, Jplt};
use privlin::{
    Block, Coefficients, Coins, Demand, Field, Grs, MdsCode, Params, Privacy, PrivacyScheme, Query,
    RandomCode, Result, Scheme, shuffle,
};

use crate::others;

/// Changes to `GpcPia`, for a V from a code family.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Partition {
    /// No change: the control for this file's own dealing of messages.
    Faithful,
    UniformChoiceOfPart,
    DummyMessages,
    LeftoversUnused,
    DecoysUnshuffled,
    ClaimsJointPrivacy,
    AsksForAnotherCode,
    UnderstatesRows,
    RefusesMessageZero,
}

impl Scheme for Partition {
    fn name(&self) -> &str {
        "partition"
    }

    fn privacy(&self) -> Privacy {
        if *self == Self::ClaimsJointPrivacy { Privacy::Joint } else { Privacy::Individual }
    }

    fn rows(&self, params: Params) -> Result<usize> {
        let (k, d, l) = (params.messages(), params.support_size(), params.dimension());
        Ok(match self {
            Self::DummyMessages => l * k.div_ceil(d),
            Self::LeftoversUnused => l * (k / d),

            _ => GpcPia.rows(params)?,
        })
    }
}

impl<F: Field, C: MdsCode<F>> PrivacyScheme<F, C> for Partition {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let params = demand.params();
        let (k, d, l) = (params.messages(), params.support_size(), params.dimension());
        let mut rest = others(demand, coins);
        match self {
            Self::DecoysUnshuffled => rest.sort_unstable(),
            Self::UnderstatesRows => return Jplt.query(demand, coins),
            Self::DummyMessages => {
                rest.extend(k..k.next_multiple_of(d));
                shuffle(&mut rest, coins);
                return plain_parts(demand, &rest, coins);
            }
            Self::LeftoversUnused => return plain_parts(demand, &rest[params.remainder()..], coins),
            Self::RefusesMessageZero if demand.support().contains(&0) => {
                return Err(params.unsupported(self.name(), "a support without message 0"));
            }
            _ => {}
        }
        let parts: Vec<_> = GpcPia::layout(params).parts().collect();
        let weights =
            parts.iter().map(|part| if *self == Self::UniformChoiceOfPart { 1 } else { part.size() });
        let chosen = draw(&weights.collect::<Vec<_>>(), coins);
        let mut blocks = Vec::new();
        for (index, part) in parts.into_iter().enumerate() {
            let mut messages = if index == chosen { demand.support().to_vec() } else { Vec::new() };
            messages.extend(rest.drain(..part.size() - messages.len()));
            blocks.extend(if index == chosen && *self != Self::AsksForAnotherCode {
                part.blocks(demand.coefficients(), &messages, coins)?
            } else {
                part.blocks(&C::sample(l, d, coins)?, &messages, coins)?
            });
        }
        Query::new(k, blocks)
    }
}

/// V on the support, and decoys on `rest`, without the messages that do not exist.
fn plain_parts<F: Field, C: MdsCode<F>>(
    demand: &Demand<F, C>,
    rest: &[usize],
    coins: &mut dyn Coins,
) -> Result<Query<F>> {
    let params = demand.params();
    let mut blocks = vec![Block::new(demand.support(), demand.coefficients())?];
    for part in rest.chunks(params.support_size()) {
        let (columns, real): (Vec<_>, Vec<_>) =
            part.iter().copied().enumerate().filter(|&(_, message)| message < params.messages()).unzip();
        let decoy = C::sample(params.dimension(), params.support_size(), coins)?;
        blocks.push(Block::new(&real, &decoy.matrix().select_columns(&columns)?)?);
    }
    Query::new(params.messages(), blocks)
}

fn draw(weights: &[usize], coins: &mut dyn Coins) -> usize {
    let tickets: Vec<usize> = (0..weights.len()).flat_map(|index| vec![index; weights[index]]).collect();
    tickets[coins.below(tickets.len() as u64) as usize]
}

/// Implements `Scheme` as another scheme does.
macro_rules! described_as {
    ($broken:ty, $sound:expr) => {
        impl Scheme for $broken {
            fn name(&self) -> &str {
                stringify!($broken)
            }

            fn privacy(&self) -> Privacy {
                $sound.privacy()
            }

            fn rows(&self, params: Params) -> Result<usize> {
                $sound.rows(params)
            }
        }
    };
}
pub(crate) use described_as;

/// `GpcPia` with uniform decoys, whatever V is.
pub struct UniformDecoys;

described_as!(UniformDecoys, GpcPia);

impl<F: Field, C: Coefficients<F>> PrivacyScheme<F, C> for UniformDecoys {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let code = RandomCode::from_matrix_assuming_random(demand.matrix())?;
        GpcPia.query(&Demand::new(demand.params().messages(), demand.support().to_vec(), code)?, coins)
    }
}

/// `Jplt`, which at L = 1 puts the support on the same points every time. They look random.
pub struct FixedPoints;

described_as!(FixedPoints, Jplt);

impl<F: Field> PrivacyScheme<F, Grs<F>> for FixedPoints {
    fn query(&self, demand: &Demand<F, Grs<F>>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let params = demand.params();
        if params.dimension() > 1 {
            return Jplt.query(demand, coins);
        }
        let fixed = Grs::<F>::sample(1, params.support_size(), &mut StdRng::seed_from_u64(7))?;
        let code =
            Grs::from_points_assuming_random(1, fixed.points().to_vec(), demand.matrix().row(0).to_vec())?;
        Jplt.query(&Demand::new(params.messages(), demand.support().to_vec(), code)?, coins)
    }
}

/// Changes to `Cover`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sets {
    /// No change: the control.
    Faithful,
    PairedByPosition,
    DrawnUniformly,
}

described_as!(Sets, Cover);

impl<F: Field, C: Coefficients<F>> PrivacyScheme<F, C> for Sets {
    fn query(&self, demand: &Demand<F, C>, coins: &mut dyn Coins) -> Result<Query<F>> {
        let (params, support) = (demand.params(), demand.support());
        let certificate = Cover::layout(params).certificate::<F>()?;
        let candidates = certificate.candidates();
        let sets: Vec<Vec<usize>> =
            candidates.iter().map(|set| set.positions().iter().cloned().flatten().collect()).collect();
        // Only the weights within a covered part are dropped, so that this is not a wrong choice of part as well.
        let overlaps = |set: &Vec<usize>| {
            sets.iter().any(|other| other != set && other.iter().any(|at| set.contains(at)))
        };
        let mut chosen = draw(&candidates.iter().map(|set| set.weight()).collect::<Vec<_>>(), coins);
        if *self == Self::DrawnUniformly && overlaps(&sets[chosen]) {
            chosen = draw(&sets.iter().map(|set| usize::from(overlaps(set))).collect::<Vec<_>>(), coins);
        }

        let mut rest = others(demand, coins);
        let mut inside = [support, &rest.split_off(params.messages() - sets[chosen].len())].concat();
        shuffle(&mut inside, coins);
        let mut next = |at| if sets[chosen].contains(&at) { inside.pop() } else { rest.pop() };
        let placed: Vec<usize> = (0..params.messages()).filter_map(&mut next).collect();

        let messages_of = |set: &[usize]| {
            let mut messages: Vec<usize> = set.iter().map(|&at| placed[at]).collect();
            if *self != Self::PairedByPosition {
                messages.sort_unstable();
            }
            messages
        };
        let column = |message: &usize| support.iter().position(|other| other == message);
        let v = demand
            .matrix()
            .select_columns(&messages_of(&sets[chosen]).iter().filter_map(column).collect::<Vec<_>>())?;
        let block = |set: &Vec<usize>| {
            if set.len() == support.len() {
                Block::new(&messages_of(set), &v)
            } else {
                Block::whole(&messages_of(set))
            }
        };
        Query::new(params.messages(), sets.iter().map(block).collect::<Result<_>>()?)
    }
}
