//! The library through its public interface. Privacy has its own binary, `audits`.
//!
//! Without the feature `exhaustive`, only the short tests are compiled, chiefly over GF(17) and Goldilocks.

// Without the feature, some imports and helpers serve only tests that are left out.
#![cfg_attr(not(feature = "exhaustive"), allow(dead_code, unused_imports, unused_macros))]

mod answer;
mod bad_input;
mod binary;
mod codes;
mod compare;
mod downloads;
mod edges;
mod group_and_code;
mod layouts;
mod matrices;
mod paper;
mod queries;
mod samplers;
mod side;
mod sweeps;
mod wire;

use privlin::rand::{SeedableRng, rngs::StdRng};
use privlin::schemes::{Cover, Euclid, GpcPia, Ipir, Iplc, Jplt};
use privlin::{Coefficients, Dataset, Demand, Field, Matrix, MdsCode, Params, PrivacyScheme, Query, Result};

fn rng(seed: u64) -> StdRng {
    StdRng::seed_from_u64(seed)
}

fn schemes<'a, F: Field, C: MdsCode<F>>() -> [&'a dyn PrivacyScheme<F, C>; 6] {
    [&GpcPia, &Jplt, &Iplc, &Ipir, &Cover, &Euclid]
}

fn params(k: usize, d: usize, l: usize) -> Params {
    Params::new(k, d, l).unwrap()
}

/// Every D and L for one K.
fn all_params(k: usize) -> impl Iterator<Item = Params> {
    (1..=k).flat_map(move |d| (1..=d).map(move |l| params(k, d, l)))
}

fn random_matrix<F: Field>(rows: usize, cols: usize, rng: &mut StdRng) -> Matrix<F> {
    Matrix::from_fn(rows, cols, |_, _| F::sample(rng))
}

fn random_support(params: Params, rng: &mut StdRng) -> Vec<usize> {
    privlin::rand::seq::index::sample(rng, params.messages(), params.support_size()).into_vec()
}

fn random_demand<F: Field, C: MdsCode<F>>(params: Params, rng: &mut StdRng) -> Result<Demand<F, C>> {
    let code = C::sample(params.dimension(), params.support_size(), rng)?;
    Demand::new(params.messages(), random_support(params, rng), code)
}

/// Answers the query on `messages`, and holds the recovery against the direct product.
#[track_caller]
fn assert_recovers<F: Field, C: Coefficients<F>>(
    query: &Query<F>,
    demand: &Demand<F, C>,
    messages: &Matrix<F>,
) {
    let answer = Dataset::new(messages.clone()).unwrap().answer(query).unwrap();
    let direct = demand.matrix().mul(&messages.select_rows(demand.support()).unwrap()).unwrap();
    assert_eq!(query.recover(demand, &answer), Ok(direct), "at {}", demand.params());
}
