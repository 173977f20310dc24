//! Certificates, and schemes composed from parts.

use privlin::{Candidate, Certificate, CoverSets, Error, Grs, Layout, Part, RandomCode};
use privlin_tests::fields::{F3, F17, Goldilocks, Mersenne31};

use super::*;

/// Every (k, d) up to `most`, as a layout of one part.
fn certify_parts(most: usize, part: fn(usize) -> Part) {
    for (k, d) in (1..=most).flat_map(|k| (1..=k).map(move |d| (k, d))) {
        let certificate =
            Layout::plain_then(params(k, d, 1), [part(k)]).unwrap().certificate::<Mersenne31>().unwrap();
        // Count again, position by position, without the certificate's own arithmetic.
        let mut weights = vec![0; k];
        for candidate in certificate.candidates() {
            let positions: Vec<usize> = candidate.positions().iter().cloned().flatten().collect();
            assert_eq!(positions.len(), d);
            positions.into_iter().for_each(|position| weights[position] += candidate.weight());
        }
        assert_eq!(weights, vec![d; k]);
    }
}

#[test]
#[cfg(feature = "exhaustive")]
fn covered_parts_are_certified_up_to_200() {
    certify_parts(200, Part::covered);
}

#[test]
#[cfg(feature = "exhaustive")]
fn euclid_parts_are_certified_up_to_200() {
    certify_parts(200, |k| Part::euclid(k, 0));
}

#[test]
#[cfg(feature = "exhaustive")]
fn aligned_parts_are_certified_up_to_60() {
    certify_parts(60, Part::aligned);
}

#[test]
#[ignore = "a long sweep"]
#[cfg(feature = "exhaustive")]
fn aligned_parts_are_certified_up_to_200() {
    certify_parts(200, Part::aligned);
}

#[test]
#[cfg(feature = "exhaustive")]
fn planned_layouts_are_certified() {
    let mut padded = 0;
    for params in (1..=30).flat_map(all_params).chain((4..=500).map(|d| params(1000, d, 4))) {
        for plan in [Euclid::layout, Cover::layout, GpcPia::layout, Jplt::layout] {
            let certificate = plan(params).certificate::<Mersenne31>().unwrap();
            let candidates = certificate.candidates();
            assert_eq!(candidates.iter().map(Candidate::weight).sum::<usize>(), params.messages());
            padded += candidates.iter().filter(|one| one.padding() > 0 && one.positions().len() > 1).count();
        }
    }
    assert!(padded > 0, "no plan had a padded outer code");
}

#[test]
fn a_certificate_refuses_wrong_weights_and_wrong_sizes() {
    let certify = |sets: &[(usize, &[usize])]| {
        let candidate = |&(weight, set): &(usize, &[usize])| {
            Candidate::new(weight, set.iter().map(|&p| p..p + 1).collect(), 0)
        };
        Certificate::new(params(5, 3, 1), sets.iter().map(candidate).collect()).err()
    };
    assert_eq!(certify(&[(1, &[1, 3, 4]), (1, &[0, 3, 4]), (1, &[2, 3, 4]), (2, &[0, 1, 2])]), None);
    let uneven = certify(&[(2, &[1, 3, 4]), (1, &[0, 3, 4]), (1, &[2, 3, 4]), (1, &[0, 1, 2])]);
    assert_eq!(uneven, Some(Error::UnevenWeight { position: 0 }));
    assert_eq!(certify(&[(3, &[0, 1, 2])]), Some(Error::UnevenWeight { position: 3 }));
    assert!(matches!(
        certify(&[(5, &[0, 1, 2, 3, 4])]),
        Some(Error::WrongShape { expected: 3, found: 5, .. })
    ));
    assert_eq!(certify(&[(3, &[0, 0, 1])]), Some(Error::RepeatedIndex { index: 0 }));
    assert_eq!(certify(&[(3, &[0, 1, 5])]), Some(Error::IndexOutOfRange { index: 5, len: 5 }));
}

#[test]
fn the_worked_case_of_the_docs_has_five_candidates_on_three_rows() -> Result<()> {
    let layout = Euclid::layout(params(8, 5, 1));
    let certificate = layout.certificate::<F17>()?;
    let listed =
        |one: &Candidate| (one.weight(), one.positions().iter().cloned().flatten().collect::<Vec<_>>());
    let found: Vec<_> = certificate.candidates().iter().map(listed).collect();
    let expected = [
        (1, [1, 2, 5, 6, 7]),
        (1, [0, 2, 5, 6, 7]),
        (1, [0, 1, 5, 6, 7]),
        (2, [3, 4, 5, 6, 7]),
        (3, [0, 1, 2, 3, 4]),
    ];
    assert_eq!((layout.rows(), found), (3, expected.map(|(weight, set)| (weight, set.to_vec())).to_vec()));
    Ok(())
}

#[test]
fn a_layout_of_every_kind_of_part_recovers_wherever_the_support_falls() -> Result<()> {
    let parts = [
        Part::lengthened(7),
        Part::aligned(9),
        Part::euclid(11, 0),
        Part::euclid(12, 2),
        Part::covered(8),
        Part::whole(7),
    ];
    let layout = Layout::plain_then(params(60, 6, 2), parts)?;
    assert_eq!(layout.rows(), 3 + 2 * 2 + 2 * 6 + 4 * 2 + 2 * 4 + 7 + 2);
    let rng = &mut rng(4);
    for _ in 0..100 {
        let demand = random_demand::<Goldilocks, Grs<_>>(layout.params(), rng)?;
        assert_recovers(&layout.query(&demand, rng)?, &demand, &random_matrix(60, 2, rng));
    }
    Ok(())
}

#[test]
fn parts_that_do_not_fit_are_refused() -> Result<()> {
    let refusal = |parts: &[Part]| Layout::plain_then(params(10, 4, 1), parts.iter().copied()).err();
    let misfit = |in_parts| Some(Error::PartsDoNotFit { in_parts, support_size: 4, messages: 10 });
    assert_eq!(
        [refusal(&[]), refusal(&[Part::whole(5)]), refusal(&[Part::whole(14)])],
        [0, 5, 14].map(misfit)
    );
    assert_eq!(refusal(&[Part::whole(usize::MAX), Part::whole(11)]), misfit(usize::MAX));
    assert_eq!(refusal(&[Part::whole(2)]), Some(Error::PartTooSmall { size: 2, needed: 4 }));
    assert_eq!(refusal(&[Part::euclid(6, 3)]), Some(Error::PartTooSmall { size: 6, needed: 7 }));
    assert!(matches!(refusal(&[Part::plain(6)]), Some(Error::WrongShape { expected: 4, found: 6, .. })));

    let rng = &mut rng(5);
    let demand = random_demand::<F17, Grs<_>>(params(10, 4, 1), rng)?;
    assert_eq!(
        GpcPia::layout(demand.params()).draw_sets(&demand, rng),
        Err(Error::PartNeedsCode { size: 6 })
    );
    assert!(matches!(GpcPia::layout(params(10, 4, 2)).query(&demand, rng), Err(Error::WrongShape { .. })));
    Ok(())
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_field_too_small_for_the_outer_code_is_refused_whatever_the_demand() -> Result<()> {
    // A plain part, and one whose outer code needs five points of a line that has four.
    let rng = &mut rng(6);
    for _ in 0..30 {
        let demand = random_demand::<F3, RandomCode<_>>(params(18, 8, 1), rng)?;
        let error = Euclid.query(&demand, rng).unwrap_err();
        assert!(matches!(error, Error::FieldTooSmallForOuterCode { order: 3, .. }), "{error}");
    }
    Ok(())
}

#[test]
fn cover_asks_again_over_the_same_sets_with_any_weights() -> Result<()> {
    let rng = &mut rng(7);
    for first in [params(23, 5, 1), params(23, 5, 5), params(8, 5, 1), params(5, 5, 5)] {
        let (k, mut support) = (first.messages(), random_support(first, rng));
        let demand = Demand::new(k, support.clone(), random_matrix::<F17>(first.dimension(), 5, rng))?;
        let sets = CoverSets::of(&Cover.query(&demand, rng)?);
        assert_eq!(CoverSets::new(k, sets.sets().to_vec())?, sets);
        for l in 1..=5 {
            privlin::shuffle(&mut support, rng);
            let demand = Demand::new(k, support.clone(), random_matrix::<F17>(l, 5, rng))?;
            let query = sets.query(&demand)?;
            assert_eq!(CoverSets::of(&query), sets);
            assert_recovers(&query, &demand, &random_matrix(k, 2, rng));
        }
    }
    let sets = CoverSets::new(4, vec![vec![1, 0], vec![2, 3]])?;
    let other = Demand::new(4, vec![1, 2], Matrix::<F17>::from_rows([[1, 1]])?)?;
    assert_eq!(sets.query(&other), Err(Error::SupportNotCovered { sets: 2 }));
    Ok(())
}

#[test]
fn a_query_with_decoys_cannot_be_asked_again() -> Result<()> {
    let rng = &mut rng(8);
    for params in [params(24, 8, 2), params(24, 9, 2), params(11, 4, 2)] {
        let demand = random_demand::<Goldilocks, Grs<_>>(params, rng)?;
        assert_eq!(CoverSets::of(&GpcPia.query(&demand, rng)?).query(&demand), Err(Error::HadDecoys));
        let first = Cover.query(&demand, rng)?;
        assert_eq!(CoverSets::of(&first).query(&demand), Ok(first));
    }
    Ok(())
}
