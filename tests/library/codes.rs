//! Matrices and codes.

use privlin::{Error, Grs, Point, RandomCode, shuffle};
use privlin_tests::fields::{Bn254, F5, F17, F25, Goldilocks};

use super::*;

fn shapes(most: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..=most).flat_map(|length| (1..=length).map(move |dimension| (dimension, length)))
}

#[test]
fn elimination_gives_the_reduced_echelon_form() -> Result<()> {
    let echelon =
        Matrix::<F17>::from_rows([[0, 0, 0, 3, 6], [0, 2, 4, 1, 0], [0, 4, 8, 5, 6]])?.into_echelon();
    assert_eq!(echelon.matrix(), Matrix::from_rows([[0, 1, 2, 0, -1], [0, 0, 0, 1, 2]])?);
    assert_eq!((echelon.pivots(), echelon.free_columns().collect()), (&[1, 3][..], vec![0, 2, 4]));
    Ok(())
}

fn shortcuts_agree_with_elimination<F: Field, C: MdsCode<F>>(most: usize) -> Result<()> {
    let rng = &mut rng(1);
    for (dimension, length) in shapes(most) {
        let (code, extra) = (C::sample(dimension, length, rng)?, most - length);
        let (extended, lengthened) = (code.extend(extra, rng)?, code.lengthen(extra, rng)?);
        let twice = code.lengthen(extra / 2, rng)?.lengthen(extra / 2, rng)?;
        for code in [code, extended, lengthened, twice] {
            let mut order: Vec<usize> = (0..code.length()).collect();
            shuffle(&mut order, rng);
            assert_eq!(code.echelon(&order)?, code.matrix().select_columns(&order)?.into_echelon());
        }
    }
    Ok(())
}

#[test]
fn the_codes_own_echelon_forms_agree_with_elimination() -> Result<()> {
    shortcuts_agree_with_elimination::<F17, Grs<_>>(18)?;
    shortcuts_agree_with_elimination::<F17, RandomCode<_>>(18)
}

#[test]
#[cfg(feature = "exhaustive")]
fn the_codes_own_echelon_forms_agree_with_elimination_in_other_fields() -> Result<()> {
    shortcuts_agree_with_elimination::<F5, RandomCode<_>>(6)?;
    shortcuts_agree_with_elimination::<Bn254, Grs<_>>(7)
}

#[test]
fn parity_checks_span_the_whole_dual() -> Result<()> {
    let rng = &mut rng(2);
    for (dimension, length) in shapes(18) {
        let (code, any) =
            (Grs::<F17>::sample(dimension, length, rng)?, random_matrix(dimension, length, rng));
        for (generator, checks) in [(code.matrix(), code.parity_check()), (any.clone(), any.parity_check()?)]
        {
            assert_eq!(generator.mul(&checks.transpose())?.rank(), 0);
            assert_eq!(generator.rank() + checks.rank(), length);
        }
    }
    Ok(())
}

#[test]
#[cfg(feature = "exhaustive")]
fn a_grs_code_is_recognised_from_any_generator_up_to_length_q_plus_1() -> Result<()> {
    let rng = &mut rng(3);
    for (dimension, length) in shapes(26) {
        let basis = Grs::<F25>::sample(dimension, dimension, rng)?.matrix();
        let generator = basis.mul(&Grs::sample(dimension, length, rng)?.matrix())?;
        let code = Grs::recognize_assuming_random(&generator, rng)?;
        assert_eq!(code.matrix(), generator);
        assert_eq!(
            code.extend(26 - length, rng)?.matrix().select_columns(&Vec::from_iter(0..length))?,
            generator
        );
        let rebuilt =
            Grs::from_points_assuming_random(dimension, code.points().to_vec(), code.multipliers())?;
        assert_eq!(rebuilt.matrix().into_echelon(), generator.into_echelon());
    }
    Ok(())
}

#[test]
fn recognition_draws_the_points_that_the_code_does_not_fix() -> Result<()> {
    let rng = &mut rng(4);
    for dimension in [1, 5, 6] {
        let generator = Grs::<Goldilocks>::sample(dimension, 6, rng)?.matrix();
        let [one, other] = [(); 2].map(|()| Grs::recognize_assuming_random(&generator, rng).unwrap());
        assert!(one.points().iter().all(|point| !other.points().contains(point)));
    }
    Ok(())
}

#[test]
fn other_codes_are_not_taken_for_grs() -> Result<()> {
    let rng = &mut rng(5);
    let random = random_matrix::<Goldilocks>(3, 7, rng);
    assert!(random.is_mds(100)?);
    assert_eq!(Grs::recognize_assuming_random(&random, rng).err(), Some(Error::NotGrs { rows: 3, cols: 7 }));
    // Every [n, 2] or [n, n − 2] MDS code is GRS, so on these shapes the two tests must agree.
    for (rows, cols) in [(1, 3), (2, 2), (2, 3), (2, 4), (2, 5), (3, 5)].repeat(300) {
        let matrix = random_matrix::<F5>(rows, cols, rng);
        assert_eq!(Grs::recognize_assuming_random(&matrix, rng).is_ok(), matrix.is_mds(100)?, "{matrix}");
    }
    Ok(())
}

#[test]
fn the_mds_test_agrees_with_the_definition_and_keeps_its_budget() -> Result<()> {
    let rng = &mut rng(6);
    let mut verdicts = [0; 2];
    for _ in 0..400 {
        let matrix = random_matrix::<F17>(3, 6, rng);
        let choices = (0..64u32).filter(|mask| mask.count_ones() == 3);
        let mut columns = choices.map(|mask| (0..6).filter(|j| mask >> j & 1 == 1).collect::<Vec<_>>());
        let mds = columns.all(|columns| matrix.select_columns(&columns).unwrap().rank() == 3);
        assert_eq!(matrix.is_mds(19)?, mds);
        verdicts[usize::from(mds)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 50));
    assert_eq!(
        Grs::<F17>::sample(3, 6, rng)?.matrix().is_mds(18),
        Err(Error::BudgetExhausted { budget: 18 })
    );
    let huge = Grs::<Goldilocks>::sample(50, 100, rng)?.matrix();
    assert_eq!(huge.is_mds(100_000), Err(Error::BudgetExhausted { budget: 100_000 }));
    Ok(())
}

#[test]
fn points_and_multipliers_are_checked() {
    let code = |points: [u64; 3], multipliers: &[u64]| {
        let points = points.map(|x| Point::Finite(F17::from(x))).to_vec();
        Grs::from_points_assuming_random(2, points, multipliers.iter().map(|&v| v.into()).collect())
            .map(|code| code.matrix())
    };
    assert_eq!(code([0, 1, 5], &[1, 2, 4]), Matrix::from_rows([[1, 2, 4], [0, 2, 3]]));
    assert_eq!(code([0, 1, 17], &[1, 2, 4]), Err(Error::RepeatedPoint { index: 2 }));
    assert_eq!(code([0, 1, 5], &[1, 0, 4]), Err(Error::ZeroMultiplier { index: 1 }));
    assert!(matches!(code([0, 1, 5], &[1, 2]), Err(Error::WrongShape { expected: 3, found: 2, .. })));
}
