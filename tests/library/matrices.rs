//! Sums, stacks and solutions of matrices, and answers to rows as they were written.

use privlin::{Answer, Block, Error};
use privlin_tests::fields::F17;

use super::*;

fn matrix<const COLS: usize>(rows: &[[i64; COLS]]) -> Matrix<F17> {
    Matrix::from_rows(rows.iter().copied()).unwrap()
}

#[test]
fn sums_and_stacks_have_the_expected_entries_and_refuse_other_shapes() -> Result<()> {
    let square = matrix(&[[1, 2], [3, 4]]);
    let row = matrix(&[[5, 6]]);
    assert_eq!(square.add(&Matrix::identity(2)?)?, matrix(&[[2, 2], [3, 5]]));
    assert_eq!(square.sub(&square.transpose())?, matrix(&[[0, -1], [1, 0]]));
    assert_eq!(square.above(&row)?, matrix(&[[1, 2], [3, 4], [5, 6]]));
    assert_eq!(square.beside(&row.transpose())?, matrix(&[[1, 2, 5], [3, 4, 6]]));
    for refused in
        [square.add(&row), square.sub(&row.transpose()), square.above(&row.transpose()), square.beside(&row)]
    {
        assert!(matches!(refused, Err(Error::WrongShape { .. })));
    }
    Ok(())
}

#[test]
fn a_system_of_any_rank_is_solved_if_it_has_a_solution() -> Result<()> {
    let rng = &mut rng(1);
    for (rows, rank, cols) in [(3, 3, 3), (5, 2, 4), (2, 2, 6), (4, 0, 3), (6, 3, 3)] {
        let system = random_matrix::<F17>(rows, rank, rng).mul(&random_matrix(rank, cols, rng))?;
        let right = system.mul(&random_matrix(cols, 2, rng))?;
        assert_eq!(system.mul(&system.solve(&right)?.unwrap())?, right);
    }
    assert_eq!(matrix(&[[1, 2], [2, 4]]).solve(&matrix(&[[1], [3]]))?, None);
    Ok(())
}

#[test]
fn written_rows_are_answered_across_blocks_and_others_are_refused() -> Result<()> {
    let dataset = Dataset::new(matrix(&[[1], [2], [4]]))?;
    let query = Query::new(3, vec![Block::new(&[2, 0], &matrix(&[[3, 1]]))?, Block::whole(&[1])?])?;
    let answer = dataset.answer(&query)?;
    assert_eq!(query.answer_to(&matrix(&[[1, 1, 3], [0, 5, 0]]), &answer)?, matrix(&[[15], [10]]));
    assert_eq!(query.answer_to(&matrix(&[[0, 1, 0], [1, 0, 0]]), &answer), Err(Error::NotSpanned { row: 1 }));
    let short = query.answer_to(&matrix(&[[0, 1, 0]]), &Answer::zeros(1, 1)?);
    assert!(matches!(short, Err(Error::WrongShape { .. })));

    let zero = matrix(&[[0, 0, 0]]);
    let query = Query::from_rows(&zero)?;
    assert_eq!((query.rows(), query.answer_to(&zero, &dataset.answer(&query)?)?), (0, matrix(&[[0]])));
    Ok(())
}
