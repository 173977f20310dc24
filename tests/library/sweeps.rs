//! Every scheme recovers its demand, at every small size and in every kind of field.

use privlin::{Error, Grs, RandomCode};
use privlin_tests::fields::{Bn254, F17, F25, Goldilocks, Mersenne31};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;

/// The rows of the paper's schemes, written out from the paper. The planned schemes have no formula.
fn formula(scheme: &str, params: Params) -> Option<usize> {
    let (k, d, l) = (params.messages(), params.support_size(), params.dimension());
    let r = k % d;
    let s = (1..=d + r).rev().find(|s| (d + r) % s == 0 && r % s == 0)?;
    match scheme {
        "gpc-pia" => Some(l * (k / d) + r.min(l * r / s)),
        "jplt" => Some(k - d + l),
        "iplc" => Some(k / d + r / s),
        "ipir" => Some(k),
        _ => None,
    }
}

#[test]
#[cfg(feature = "exhaustive")]
fn up_to_24_messages_every_scheme_recovers_and_has_the_rank_of_its_formula() {
    let mut rng = rng(1);
    for params in (1..=24).flat_map(all_params) {
        let demand = random_demand::<Goldilocks, Grs<_>>(params, &mut rng).unwrap();
        let messages = random_matrix(params.messages(), 2, &mut rng);
        for scheme in schemes() {
            let refuses = match scheme.name() {
                "iplc" => params.dimension() > 1,
                "ipir" => params.dimension() < params.support_size(),
                _ => false,
            };
            if refuses {
                assert!(matches!(scheme.query(&demand, &mut rng), Err(Error::Unsupported { .. })));
                continue;
            }
            let query = scheme.query(&demand, &mut rng).unwrap();
            assert_recovers(&query, &demand, &messages);
            let rows = scheme.rows(params).unwrap();
            assert_eq!(query.rows(), rows, "{} at {params}", scheme.name());
            // One V on overlapping sets can give dependent rows, as at K = 15, D = 11, L = 2.
            let least = if scheme.name() == "cover" { privlin::bounds::converse_rows(params) } else { rows };
            assert!((least..=rows).contains(&query.matrix().rank()), "{} at {params}", scheme.name());
            assert!(formula(scheme.name(), params).is_none_or(|formula| formula == rows));
        }
    }
}

fn recovers_in<F: Field, C: MdsCode<F>>(most_messages: usize, always_mds: bool) {
    let shapes = (1..=most_messages).prop_flat_map(|k| (Just(k), 1..=k)).prop_flat_map(|(k, d)| {
        // Half the cases have a small L, where the outer codes are used.
        (Just(k), Just(d), prop_oneof![1..=d.min(3), 1..=d], 1..4usize, any::<u64>())
    });
    let config =
        Config { cases: 300, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&shapes, |(k, d, l, n, seed)| {
        let (params, rng) = (params(k, d, l), &mut rng(seed));
        let demand = random_demand::<F, C>(params, rng)?;
        let messages = random_matrix(k, n, rng);
        for scheme in schemes().into_iter().filter(|scheme| scheme.rows(params).is_ok()) {
            let query = scheme.query(&demand, rng)?;
            assert_recovers(&query, &demand, &messages);
            prop_assert!(query.rows() <= scheme.rows(params)?);
            if let Some(rows) = formula(scheme.name(), params).filter(|_| always_mds) {
                prop_assert_eq!(query.matrix().rank(), rows);
            }
        }
        Ok(())
    });
    outcome.unwrap();
}

macro_rules! recovery_in {
    ($($name:ident: $field:ty, $most_messages:expr;)*) => {$(
        #[test]
        fn $name() {
            recovers_in::<$field, Grs<$field>>($most_messages, true);
            recovers_in::<$field, RandomCode<$field>>($most_messages, false);
        }
    )*};
}

recovery_in! {
    every_scheme_recovers_over_gf17: F17, 18;
    every_scheme_recovers_over_goldilocks: Goldilocks, 60;
}

#[cfg(feature = "exhaustive")]
recovery_in! {
    every_scheme_recovers_over_gf25: F25, 26;
    every_scheme_recovers_over_mersenne31: Mersenne31, 60;
    every_scheme_recovers_over_bn254: Bn254, 30;
}
