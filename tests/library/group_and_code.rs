//! Group-and-Code: its rows, its bound and its recovery. `audits` has its privacy.

use privlin::fields::Gf2;
use privlin::schemes::{GroupAndCode, KnownMessages};
use privlin::{Error, Scheme, bounds};
use privlin_tests::fields::Goldilocks;

use super::*;

/// Every K, D and M up to this K, with M of at least 1.
fn cases(most: usize) -> impl Iterator<Item = (Params, usize)> {
    (1..=most).flat_map(|k| (1..=k).flat_map(move |d| (1..=k - d).map(move |m| (params(k, d, d), m))))
}

#[test]
fn it_meets_the_bound_wherever_its_groups_divide_k_and_no_scheme_is_below_it() {
    let most = if cfg!(feature = "exhaustive") { 30 } else { 12 };
    for (params, m) in cases(most) {
        let k = params.messages();
        let d = params.support_size();
        let gcd = (1..=d).rfind(|g| d % g == 0 && m % g == 0).unwrap();
        let bound = bounds::best_converse_rows(params, m);
        match GroupAndCode::new(m).rows(params) {
            Ok(rows) => assert!(k % ((d + m) / gcd) == 0 && rows * (d + m) == k * d && rows == bound),
            Err(_) => assert_ne!(k % ((d + m) / gcd), 0),
        }
        assert!(KnownMessages::new(m).rows(params).unwrap() >= bound, "{params}, M = {m}");
    }
    assert_eq!(bounds::retrieval_converse_rows(params(9, 3, 2), 3), None);
}

/// The client knows one message more than the scheme needs, where there is one.
fn ask<F: Field>(params: Params, m: usize) -> Result<()> {
    let rng = &mut rng(m as u64);
    let k = params.messages();
    let d = params.support_size();
    let mut messages = Vec::from_iter(0..k);
    privlin::shuffle(&mut messages, rng);
    let known = &messages[d..k.min(d + m + 1)];
    let demand = Demand::new(k, messages[..d].to_vec(), random_matrix::<F>(d, d, rng))?;
    let demand = demand.with_known_messages(known.to_vec())?;
    let dataset = Dataset::new(random_matrix(k, 2, rng))?;

    let query = GroupAndCode::new(m).query(&demand, rng)?;
    assert_eq!(query.rows() * (d + m), k * d);
    let found = query.recover_knowing(&demand, &dataset.answer(&query)?, &dataset.select(known)?)?;
    assert_eq!(found, demand.matrix().mul(&dataset.select(demand.support())?)?);
    Ok(())
}

#[test]
fn its_queries_have_those_rows_and_give_the_demand() {
    let most = if cfg!(feature = "exhaustive") { 30 } else { 10 };
    for (params, m) in cases(most).filter(|&(params, m)| GroupAndCode::new(m).rows(params).is_ok()) {
        ask::<Goldilocks>(params, m).unwrap();
    }
}

#[test]
fn sums_and_parity_checks_serve_over_gf2_and_a_longer_code_is_refused() {
    assert_eq!(ask::<Gf2>(params(30, 5, 5), 20), Ok(()));
    assert_eq!(ask::<Gf2>(params(10, 4, 4), 1), Ok(()));
    assert_eq!(ask::<Gf2>(params(10, 2, 2), 3), Err(Error::FieldTooSmall { order: 2, needed: 4 }));
}
