//! The edges of what is valid.

use ark_ff::Field as _;
use privlin::{Grs, RandomCode};
use privlin_tests::fields::{Bn254, F17, F25, Goldilocks, Mersenne127};

use super::*;

fn every_scheme_recovers<F: Field, C: MdsCode<F>>(params: Params, messages: &Matrix<F>) -> Result<()> {
    let rng = &mut rng(1);
    let demand = random_demand::<F, C>(params, rng)?;
    for scheme in schemes().into_iter().filter(|scheme| scheme.rows(params).is_ok()) {
        assert_recovers(&scheme.query(&demand, rng)?, &demand, messages);
    }
    Ok(())
}

#[test]
fn codes_of_length_q_plus_1_work() -> Result<()> {
    let messages = random_matrix::<F17>(18, 1, &mut rng(2));
    all_params(18).try_for_each(|params| every_scheme_recovers::<_, Grs<_>>(params, &messages))
}

#[test]
#[cfg(feature = "exhaustive")]
fn more_than_65535_messages_work() -> Result<()> {
    let messages = random_matrix::<Goldilocks>(70_001, 1, &mut rng(3));
    every_scheme_recovers::<_, Grs<_>>(params(70_001, 9, 2), &messages)?;
    every_scheme_recovers::<_, RandomCode<_>>(params(70_001, 9, 2), &messages)?;
    every_scheme_recovers::<_, Grs<_>>(params(70_001, 1, 1), &messages)
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_support_of_nearly_all_of_many_messages_works() -> Result<()> {
    let messages = random_matrix::<Goldilocks>(70_002, 1, &mut rng(4));
    let rng = &mut rng(5);
    let demand = random_demand::<_, Grs<_>>(params(70_002, 70_000, 1), rng)?;
    for scheme in [&GpcPia as &dyn PrivacyScheme<_, _>, &Euclid, &Jplt] {
        assert_recovers(&scheme.query(&demand, rng)?, &demand, &messages);
    }
    Ok(())
}

#[test]
fn entries_of_p_minus_1_work() -> Result<()> {
    fn sums_to_d<F: Field>() -> Result<()> {
        let minus_ones = |rows, cols| Matrix::from_fn(rows, cols, |_, _| -F::ONE);
        let demand = Demand::new(700, (0..300).collect(), minus_ones(1, 300))?;
        let query = Cover.query(&demand, &mut rng(6))?;
        let z = query.recover(&demand, &Dataset::new(minus_ones(700, 3))?.answer(&query)?)?;
        assert_eq!(z.row(0), [F::from(300u64); 3]);
        Ok(())
    }
    #[cfg(feature = "exhaustive")]
    sums_to_d::<Mersenne127>().and(sums_to_d::<Bn254>())?;
    sums_to_d::<F17>().and(sums_to_d::<Goldilocks>())
}

#[test]
fn cover_takes_weights_of_low_rank_and_zeros() -> Result<()> {
    let rng = &mut rng(7);
    for v in [[[0, 0, 0], [0, 0, 0]], [[1, 2, 3], [2, 4, 6]], [[0, 1, 0], [0, 0, 0]]] {
        for k in 3..12 {
            let demand = Demand::new(k, random_support(params(k, 3, 2), rng), Matrix::<F17>::from_rows(v)?)?;
            assert_recovers(&Cover.query(&demand, rng)?, &demand, &random_matrix(k, 2, rng));
        }
    }
    Ok(())
}

#[test]
fn nth_lists_an_extension_field_by_its_digits() {
    let elements: std::collections::BTreeSet<F25> = (0..30).map_while(F25::nth).collect();
    assert_eq!((elements.len(), F25::order()), (25, 25u32.into()));
    assert_eq!(F25::nth(13), Some(F25::new(3.into(), 2.into())));
    assert_eq!(Bn254::nth(u64::MAX), Some(Bn254::from(2).pow([64]) - Bn254::ONE));
}
