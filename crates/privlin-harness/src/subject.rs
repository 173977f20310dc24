//! A scheme with the type of its weights erased, so that the laws are compiled once for each field.

use privlin::rand::{rngs::StdRng, seq::index};
use privlin::sample::{distinct, step};
use privlin::{
    Coefficients, Coins, Demand, Field, Knowledge, Matrix, MdsCode, Params, PrivacyScheme, Query, Result,
    Scheme,
};

use crate::attackers::{self, MakeAttacker};
use crate::walk::rng;

/// What a scheme can be tested with: any [`MdsCode`], or [`Matrix`].
///
/// `Kind` is [`Drawn`] or [`Known`]. It only keeps the two implementations apart, and is always inferred.
pub trait WeightSource<F: Field, Kind>: sealed::Source<F, Kind> {}

impl<F: Field, Kind, C: sealed::Source<F, Kind>> WeightSource<F, Kind> for C {}

/// The earlier name of [`WeightSource`].
#[doc(hidden)]
#[deprecated(note = "renamed to `WeightSource`")]
pub trait Weights<F: Field, Kind>: WeightSource<F, Kind> {}

#[allow(deprecated)]
impl<F: Field, Kind, C: WeightSource<F, Kind>> Weights<F, Kind> for C {}

/// V is drawn from a code family, and the server knows only the family.
#[derive(Debug)]
pub enum Drawn {}

/// V is fixed, and the server knows it.
#[derive(Debug)]
pub enum Known {}

mod sealed {
    use super::{Coefficients, Coins, Field, Matrix, Params, Result};

    pub trait Source<F: Field, Kind>: Coefficients<F> + Sized {
        const IS_KNOWN: bool;

        /// V, given the weights that the server is told.
        fn make(params: Params, known: &Matrix<F>, coins: &mut dyn Coins) -> Result<Self>;
    }
}

impl<F: Field, C: MdsCode<F>> sealed::Source<F, Drawn> for C {
    const IS_KNOWN: bool = false;

    fn make(params: Params, _: &Matrix<F>, coins: &mut dyn Coins) -> Result<Self> {
        C::sample(params.dimension(), params.support_size(), coins)
    }
}

impl<F: Field> sealed::Source<F, Known> for Matrix<F> {
    const IS_KNOWN: bool = true;

    fn make(_: Params, known: &Matrix<F>, _: &mut dyn Coins) -> Result<Self> {
        Ok(known.clone())
    }
}

/// What the server knows of a demand in advance.
pub(crate) struct Scenario<F> {
    /// V; empty where it is drawn.
    pub(crate) weights: Matrix<F>,
    /// The demand lists its support in ascending order, rotated left by this much.
    pub(crate) rotation: usize,
}

impl<F: Field> Scenario<F> {
    pub(crate) fn arrange(&self, ascending: &[usize]) -> Vec<usize> {
        [&ascending[self.rotation..], &ascending[..self.rotation]].concat()
    }

    /// V with its columns in ascending order of their messages, if it is known.
    pub(crate) fn known(&self) -> Option<Matrix<F>> {
        let (l, d) = (self.weights.rows(), self.weights.cols());
        (l > 0).then(|| Matrix::from_fn(l, d, |i, j| self.weights[(i, (j + d - self.rotation) % d)]))
    }
}

/// A demand, ready to be asked for.
pub(crate) trait Client<F> {
    fn query(&self, coins: &mut dyn Coins) -> Result<Query<F>>;

    /// The demand, with V as a plain matrix.
    fn demand(&self) -> Result<Demand<F, Matrix<F>>>;
}

impl<F: Field, C: Coefficients<F>> Client<F> for (&dyn PrivacyScheme<F, C>, Demand<F, C>) {
    fn query(&self, coins: &mut dyn Coins) -> Result<Query<F>> {
        self.0.query(&self.1, coins)
    }

    fn demand(&self) -> Result<Demand<F, Matrix<F>>> {
        let (demand, side) = (&self.1, self.1.side_information());
        let plain = Demand::new(demand.params().messages(), demand.support().to_vec(), demand.matrix())?;
        inform(plain, (side.messages().to_vec(), side.coefficients().map(<[F]>::to_vec)))
    }
}

/// Known messages, and their coefficients if only one combination of them is known.
type Side<F> = (Vec<usize>, Option<Vec<F>>);

fn inform<F: Field, C: Coefficients<F>>(demand: Demand<F, C>, side: Side<F>) -> Result<Demand<F, C>> {
    match side {
        (messages, Some(coefficients)) => {
            demand.with_known_combination_assuming_random(messages, coefficients)
        }
        (messages, None) if messages.is_empty() => Ok(demand),
        (messages, None) => demand.with_known_messages(messages),
    }
}

/// Uniform messages outside the support. They ascend, so a scheme that forgets to shuffle them is found out.
fn draw_known(
    scheme: &dyn Scheme,
    params: Params,
    support: &[usize],
    coins: &mut dyn Coins,
) -> Result<Vec<usize>> {
    let (k, count) = (params.messages(), scheme.knowledge().messages());
    if count == 0 {
        return Ok(Vec::new());
    }
    if count > k - support.len() {
        return Err(params.unsupported(scheme.name(), "D + M ≤ K"));
    }
    step(&(k, support, count), coins, |&(k, support, count), coins| {
        let taken: Vec<u64> = support.iter().map(|&message| message as u64).collect();
        let mut known: Vec<usize> =
            distinct(k as u64, &taken, count, coins)?.into_iter().map(|m| m as usize).collect();
        known.sort_unstable();
        Ok(known)
    })
}

type MakeClient<'a, F> =
    dyn Fn(Params, &Scenario<F>, &[usize], &mut dyn Coins) -> Result<Box<dyn Client<F> + 'a>> + 'a;

/// The weight of an ascending support.
pub(crate) type Prior<'a> = dyn Fn(&[usize]) -> u64 + 'a;

pub(crate) struct Subject<'a, F> {
    pub(crate) scheme: &'a dyn Scheme,
    pub(crate) is_known: bool,
    /// Makes the client for an ascending support.
    pub(crate) client: Box<MakeClient<'a, F>>,
    pub(crate) attackers: Vec<MakeAttacker<'a, F>>,
    pub(crate) prior: Option<Box<Prior<'a>>>,
}

impl<'a, F: Field> Subject<'a, F> {
    pub(crate) fn new<C: WeightSource<F, Kind>, Kind>(scheme: &'a dyn PrivacyScheme<F, C>) -> Self {
        let client: Box<MakeClient<'a, F>> = Box::new(move |params, scenario, support, coins| {
            let weights = C::make(params, &scenario.weights, coins)?;
            let demand = Demand::new(params.messages(), scenario.arrange(support), weights)?;
            let known = draw_known(scheme, params, support, coins)?;
            let is_combination = matches!(scheme.knowledge(), Knowledge::Combination(_));
            let coefficients =
                is_combination.then(|| known.iter().map(|_| F::sample_nonzero(coins)).collect());
            Ok(Box::new((scheme, inform(demand, (known, coefficients))?)))
        });
        Self { scheme, is_known: C::IS_KNOWN, client, attackers: attackers::shipped(), prior: None }
    }

    /// Known weights are small integers, random elements, and a mean of rank one that leaves a message out.
    pub(crate) fn scenarios(&self, params: Params) -> Result<Vec<Scenario<F>>> {
        let (d, rng) = (params.support_size(), &mut rng(0));
        let rows = if self.is_known { params.dimension() } else { 0 };
        let scenario = |rotation: usize, entry: &mut dyn FnMut(usize, usize) -> F| {
            Matrix::try_from_fn(rows, d, entry).map(|weights| Scenario { weights, rotation: rotation % d })
        };
        if !self.is_known {
            return [1, 0].into_iter().map(|rotation| scenario(rotation, &mut |_, _| F::ZERO)).collect();
        }
        Ok(vec![
            scenario(0, &mut |i, j| F::from(((i + 1) * (j + 1) + i * (j % 7).pow(2)) as u64))?,
            scenario(1, &mut |_, _| F::sample(rng))?,
            scenario(0, &mut |_, j| F::from(j + 1 < d.max(2)))?,
        ])
    }

    /// The query for a uniform support, which is returned in ascending order.
    pub(crate) fn ask(
        &self,
        params: Params,
        scenario: &Scenario<F>,
        rng: &mut StdRng,
    ) -> Result<(Vec<usize>, Query<F>)> {
        let support = random_support(params, rng);
        let query = (self.client)(params, scenario, &support, rng)?.query(rng)?;
        Ok((support, query))
    }
}

pub(crate) fn random_support(params: Params, rng: &mut StdRng) -> Vec<usize> {
    let mut support = index::sample(rng, params.messages(), params.support_size()).into_vec();
    support.sort_unstable();
    support
}
