//! Bad input is a typed error that carries the numbers.

use privlin::{Answer, Block, CoverSets, Error, Grs, RandomCode};
use privlin_tests::fields::{F17, Goldilocks};

use super::*;

fn ones(rows: usize, cols: usize) -> Matrix<F17> {
    Matrix::from_fn(rows, cols, |_, _| 1.into())
}

#[track_caller]
fn assert_wrong_shape<T>(result: Result<T>, numbers: (usize, usize)) {
    let error = result.err();
    assert!(
        matches!(error, Some(Error::WrongShape { expected, found, .. }) if (expected, found) == numbers),
        "{error:?}"
    );
}

#[test]
fn parameters_out_of_order_are_refused() {
    assert_eq!(Params::new(9, 3, 4), Err(Error::DimensionExceedsSupport { dimension: 4, support_size: 3 }));
    assert_eq!(Params::new(2, 3, 1), Err(Error::SupportExceedsMessages { support_size: 3, messages: 2 }));
    let too_tall = Some(Error::DimensionExceedsSupport { dimension: 3, support_size: 2 });
    assert_eq!(Grs::<F17>::sample(3, 2, &mut rng(1)).err(), too_tall);
    assert_eq!(RandomCode::from_matrix_assuming_random(ones(3, 2)).err(), too_tall);
    assert_eq!(Demand::new(9, vec![0, 1], ones(3, 2)).err(), too_tall);
}

#[test]
fn zeros_are_refused() {
    let errors = [
        Params::new(0, 1, 1).err(),
        Params::new(1, 0, 1).err(),
        Params::new(1, 1, 0).err(),
        Demand::new(3, vec![], ones(1, 0)).err(),
        Dataset::new(ones(0, 3)).err(),
        Dataset::new(ones(3, 0)).err(),
        Grs::<F17>::sample(0, 3, &mut rng(1)).err(),
        Block::new(&[], &ones(1, 0)).err(),
        Query::<F17>::new(3, vec![]).err(),
        CoverSets::new(3, vec![vec![]]).err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Some(Error::Zero { .. }))), "{errors:?}");
}

#[test]
fn repeated_and_out_of_range_indices_are_named() -> Result<()> {
    let (repeated, outside) =
        (Some(Error::RepeatedIndex { index: 4 }), Some(Error::IndexOutOfRange { index: 9, len: 9 }));
    assert_eq!(Demand::new(9, vec![4, 1, 4], ones(1, 3)).err(), repeated);
    assert_eq!(Block::new(&[4, 1, 4], &ones(1, 3)).err(), repeated);
    assert_eq!(CoverSets::new(9, vec![vec![4, 1, 4]]).err(), repeated);
    assert_eq!(ones(1, 5).echelon(&[0, 4, 1, 4, 2]).err(), repeated);
    assert_eq!(Demand::new(9, vec![4, 9, 1], ones(1, 3)).err(), outside);
    assert_eq!(Query::new(9, vec![Block::new(&[9, 1], &ones(1, 2))?]).err(), outside);
    assert_eq!(CoverSets::new(9, vec![vec![9, 1]]).err(), outside);
    assert_eq!(ones(1, 9).select_columns(&[9]).err(), outside);
    Ok(())
}

#[test]
fn a_ragged_matrix_names_its_row() {
    let ragged = Matrix::<F17>::from_rows([vec![1, 2], vec![3, 4], vec![5]]);
    assert_eq!(ragged, Err(Error::RaggedMatrix { row: 2, expected: 2, found: 1 }));
}

#[test]
fn wrong_shapes_carry_both_numbers() -> Result<()> {
    assert_wrong_shape(Demand::new(9, vec![0, 1], ones(1, 3)), (2, 3));
    assert_wrong_shape(Block::new(&[0, 1], &ones(1, 3)), (2, 3));
    assert_wrong_shape(ones(1, 2).mul(&ones(3, 1)), (2, 3));
    let demand = Demand::new(6, vec![0, 1], ones(1, 2))?;
    let query = Cover.query(&demand, &mut rng(1))?;
    assert_wrong_shape(Dataset::new(ones(7, 2))?.answer(&query), (7, 6));
    assert_wrong_shape(query.recover(&demand, &Answer::new(ones(2, 2))?), (3, 2));
    assert_wrong_shape(
        query.recover(&Demand::new(7, vec![0, 1], ones(1, 2))?, &Answer::new(ones(3, 2))?),
        (7, 6),
    );
    Ok(())
}

#[test]
fn a_field_too_small_says_what_size_would_do() -> Result<()> {
    let rng = &mut rng(1);
    let error = Jplt.query(&random_demand::<F17, Grs<_>>(params(24, 8, 2), rng)?, rng).unwrap_err();
    assert_eq!(error.to_string(), "this code needs a field of at least 23 elements, and this one has 17");
    // With two parts, or with padding, the size named is that of the longest code.
    for params in (19..=60).flat_map(all_params).filter(|params| params.support_size() <= 18) {
        let longest = Euclid::layout(params).parts().map(|part| part.size() as u64).max().unwrap();
        let error = Euclid.query(&random_demand::<F17, Grs<_>>(params, rng)?, rng).err();
        assert_eq!(
            error,
            (longest > 18).then_some(Error::FieldTooSmall { order: 17, needed: longest - 1 }),
            "at {params}"
        );
    }
    Ok(())
}

#[test]
fn sizes_beyond_memory_are_errors() -> Result<()> {
    let (rng, most) = (&mut rng(1), usize::MAX);
    let demand = Demand::new(most / 2, vec![0], Grs::<Goldilocks>::sample(1, 1, rng)?)?;
    let mut errors: Vec<_> = schemes().iter().map(|scheme| scheme.query(&demand, rng).err()).collect();
    errors.push(Grs::<Goldilocks>::sample(1, most / 2, rng).err());
    errors.push(RandomCode::<F17>::sample(most, most, rng).err());
    errors.push(demand.coefficients().lengthen(most, rng).err());
    errors.push(Dataset::<F17>::zeros(most, most).err());
    assert!(errors.iter().all(|error| matches!(error, Some(Error::TooLarge { .. }))), "{errors:?}");
    Ok(())
}
