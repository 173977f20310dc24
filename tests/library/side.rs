//! Side information: the rows, the recovery and the refusals.

use privlin::schemes::{KnownCombination, KnownMessages};
use privlin::{Block, Error, Grs, Layout, Part, Scheme, bounds};
use privlin_tests::fields::Goldilocks as F;

use super::*;

/// Every K up to 24, with every D, L and M that fit.
fn all_cases() -> impl Iterator<Item = (Params, usize)> {
    (1..=24)
        .flat_map(all_params)
        .flat_map(|params| (0..=params.messages() - params.support_size()).map(move |known| (params, known)))
}

/// The table of docs/constructions.md, with `joining` the numbers of known messages that may join a Euclid part.
fn rows_by_the_table(params: Params, m: usize, joining: &[usize]) -> usize {
    let (k, d, l) = (params.messages(), params.support_size(), params.dimension());
    let (b, r) = (k / (d + m), k % (d + m));
    let outer_rows = |size, width| {
        let layout = Layout::plain_then(super::params(size, width, 1), [Part::euclid(size, 0)]);
        layout.unwrap().rows()
    };
    let sizes = k - (b - 1) * (d + m)..=k - (b - 1) * d;
    let smallest_outer = sizes.flat_map(|size| joining.iter().map(move |e| outer_rows(size, d + e))).min();
    (l * b + r).min(l * if (b + 1) * d <= k { b + 1 } else { b - 1 + smallest_outer.unwrap() })
}

#[test]
fn up_to_24_messages_the_rows_are_at_most_the_tables_and_euclids_and_equal_euclids_without_knowledge()
-> Result<()> {
    for (params, m) in all_cases() {
        let (rows, unaided) = (KnownMessages::new(m).rows(params)?, Euclid.rows(params)?);
        let most = rows_by_the_table(params, m, &(0..=m).collect::<Vec<_>>()).min(unaided);
        assert!((bounds::converse_rows_knowing(params, m)..=most).contains(&rows), "at {params}, M = {m}");
        assert!(if m == 0 { rows == unaided } else { rows <= KnownMessages::new(m - 1).rows(params)? });
        if params.dimension() == 1 {
            let combined = KnownCombination::new(m).rows(params)?;
            let most = rows_by_the_table(params, m, &[0, m]).min(unaided);
            assert!((rows..=most).contains(&combined), "at {params}, M = {m}");
        }
    }
    Ok(())
}

#[test]
fn one_combination_meets_the_rows_of_remark_1_where_the_remainder_is_small_or_a_part_more_fits() -> Result<()>
{
    for (params, m) in all_cases().filter(|&(params, m)| params.dimension() == 1 && m > 0) {
        let (k, d) = (params.messages(), params.support_size());
        if k % (d + m) <= 1 || (k / (d + m) + 1) * d <= k {
            assert_eq!(KnownCombination::new(m).rows(params)?, k.div_ceil(d + m), "at {params}, M = {m}");
        }
    }
    assert_eq!(KnownMessages::new(1).rows(params(11, 6, 1))?, 3); // where Remark 1 says 2
    Ok(())
}

#[test]
#[cfg(feature = "exhaustive")]
fn both_schemes_recover_within_their_rows_and_have_certificates() -> Result<()> {
    let rng = &mut rng(1);
    let large = [(params(1000, 251, 4), 83), (params(1000, 30, 1), 170), (params(1000, 400, 1), 37)];
    for (params, m) in all_cases().filter(|(params, _)| params.dimension() <= 3).step_by(3).chain(large) {
        let (k, d) = (params.messages(), params.support_size());
        let mut support = privlin::rand::seq::index::sample(rng, k, d + m).into_vec();
        let (known, x) = (support.split_off(d), random_matrix::<F>(k, 2, rng));
        let demand = Demand::new(k, support, Grs::sample(params.dimension(), d, rng)?)?;
        let (dataset, direct) =
            (Dataset::new(x.clone())?, demand.matrix().mul(&x.select_rows(demand.support())?)?);
        let mut check = |scheme: &dyn PrivacyScheme<F, Grs<F>>, layout: Layout, demand, known: Matrix<F>| {
            layout.certificate::<F>()?;
            let query = scheme.query(&demand, rng)?;
            assert_eq!(query.rows(), layout.rows(), "{} at {params}, M = {m}", scheme.name());
            assert_eq!(query.recover_knowing(&demand, &dataset.answer(&query)?, &known)?, direct);
            Ok::<(), Error>(())
        };
        let (scheme, rows) = (KnownMessages::new(m), x.select_rows(&known)?);
        check(
            &scheme,
            scheme.layout(params)?,
            demand.clone().with_known_messages(known.clone())?,
            rows.clone(),
        )?;
        if params.dimension() == 1 {
            let (scheme, c) = (KnownCombination::new(m), Matrix::from_fn(1, m, |_, j| F::from(j as u64 + 2)));
            let demand = demand.with_known_combination_assuming_random(known, c.row(0).to_vec())?;
            check(&scheme, scheme.layout(params)?, demand, c.mul(&rows)?)?;
        }
    }
    Ok(())
}

#[test]
fn recovery_subtracts_known_messages_along_a_chain_of_blocks_or_says_that_it_cannot() -> Result<()> {
    let ones = |count| Matrix::from_fn(1, count, |_, _| F::from(1));
    let query = Query::new(5, vec![Block::new(&[0, 1, 2], &ones(3))?, Block::new(&[2, 3], &ones(2))?])?;
    let x = random_matrix::<F>(5, 3, &mut rng(2));
    let answer = Dataset::new(x.clone())?.answer(&query)?;
    let recover = |known: &[usize], given: &[usize]| {
        let demand = Demand::new(5, vec![0], ones(1))?.with_known_messages(known.to_vec())?;
        query.recover_knowing(&demand, &answer, &x.select_rows(given)?)
    };
    assert_eq!(recover(&[3, 4, 1], &[3, 4, 1]), x.select_rows(&[0]));
    assert_eq!(recover(&[1, 4], &[1, 4]), Err(Error::NotSpanned { row: 0 }));
    assert!(matches!(recover(&[1, 3], &[1]), Err(Error::WrongShape { expected: 2, found: 1, .. })));
    Ok(())
}

#[test]
fn side_information_that_does_not_fit_is_refused() -> Result<()> {
    let rng = &mut rng(3);
    let demand = Demand::new(9, vec![1, 4], Grs::<F>::sample(1, 2, rng)?)?;
    let knowing = |known: &[usize]| demand.clone().with_known_messages(known.to_vec());
    let combining = |c: [u64; 2]| {
        demand.clone().with_known_combination_assuming_random(vec![2, 3], c.map(F::from).into())
    };
    assert_eq!(knowing(&[2, 4]).err(), Some(Error::KnownInSupport { index: 4 }));
    assert_eq!(knowing(&[2, 2]).err(), Some(Error::RepeatedIndex { index: 2 }));
    assert_eq!(knowing(&[9]).err(), Some(Error::IndexOutOfRange { index: 9, len: 9 }));
    assert_eq!(combining([5, 0]).err(), Some(Error::ZeroCoefficient { index: 1 }));

    let too_few = |found| Err(Error::TooFewKnown { needed: 2, found });
    assert_eq!(KnownMessages::new(2).query(&knowing(&[0])?, rng), too_few(1));
    assert_eq!(KnownMessages::new(2).query(&combining([5, 6])?, rng), too_few(0));
    let error = KnownCombination::new(3).query(&combining([5, 6])?, rng);
    assert!(matches!(error, Err(Error::WrongShape { expected: 3, found: 2, .. })));
    for known in [8, usize::MAX] {
        assert!(
            KnownMessages::new(known).rows(demand.params()).unwrap_err().to_string().contains("D + M ≤ K")
        );
    }
    assert!(KnownCombination::new(1).rows(params(9, 2, 2)).unwrap_err().to_string().contains("L = 1"));
    Ok(())
}

#[test]
fn planning_with_side_information_takes_any_size_without_overflow() -> Result<()> {
    let most = usize::MAX;
    for (d, m) in [(1, 1), (1, most - 1), (most / 2 + 9, 1000), (most / 5 * 2, most / 50), (most - 1, 1)] {
        for params in [1, d].map(|l| params(most, d, l)) {
            assert!(KnownMessages::new(m).rows(params)? <= Euclid.rows(params)?, "at {params}");
        }
    }
    Ok(())
}
