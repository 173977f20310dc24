//! Canonical queries, and recovery from any linear query.

use privlin::{Block, Error, Grs};
use privlin_tests::fields::{F3, F17};

use super::*;

fn block<const N: usize>(messages: [usize; N], rows: &[[i64; N]]) -> Block<F17> {
    Block::new(&messages, &Matrix::from_rows(rows.iter().copied()).unwrap()).unwrap()
}

#[test]
fn neither_basis_nor_order_nor_repetition_shows_in_a_query() -> Result<()> {
    let one = vec![block([0, 2, 4], &[[1, 2, 3], [0, 1, 1]]), block([1, 3], &[[1, 5]])];
    let other = vec![
        block([3, 1], &[[10, 2]]),
        block([4, 0, 2], &[[4, 1, 3], [2, 0, 2], [0, 0, 0]]),
        block([1, 3], &[[1, 5]]),
    ];
    assert_eq!(Query::new(5, one.clone())?, Query::new(5, other)?);
    let dense = Matrix::from_rows([[1, 0, 0, 0, 1], [0, 0, 1, 0, 1], [0, 1, 0, 5, 0]])?;
    assert_eq!(Query::new(5, one)?.matrix(), dense);
    Ok(())
}

#[test]
fn equal_matrices_are_kept_once() -> Result<()> {
    let query =
        Query::new(6, vec![block([0, 1], &[[1, 2]]), block([2, 3], &[[1, 3]]), block([4, 5], &[[2, 4]])])?;
    let [first, second, third] = [0, 1, 2].map(|at| query.blocks()[at].echelon());
    assert!(std::ptr::eq(first, third) && !std::ptr::eq(first, second));
    Ok(())
}

#[test]
fn recovery_cancels_interference_along_a_chain_of_blocks() -> Result<()> {
    let chain = vec![
        block([0, 1], &[[1, 1]]),
        block([1, 2], &[[1, 1]]),
        block([2, 3], &[[1, 1]]),
        block([4], &[[1]]),
    ];
    let query = Query::new(5, chain)?;
    let messages = random_matrix(5, 3, &mut rng(1));
    assert_recovers(
        &query,
        &Demand::new(5, vec![3, 0, 4], Matrix::from_rows([[1, 1, 0], [2, 2, 7]])?)?,
        &messages,
    );

    let unreachable = Demand::new(5, vec![3, 0], Matrix::from_rows([[1, 1], [1, -1]])?)?;
    let answer = Dataset::new(messages)?.answer(&query)?;
    assert_eq!(query.recover(&unreachable, &answer), Err(Error::NotSpanned { row: 1 }));
    Ok(())
}

#[test]
#[cfg(feature = "exhaustive")]
fn recovery_succeeds_exactly_when_the_dense_matrix_spans_the_demand() -> Result<()> {
    let rng = &mut rng(2);
    let mut verdicts = [0; 2];
    for round in 0..3000 {
        let mut weighted = |d, l| (random_support(params(6, d, l), rng), random_matrix::<F3>(l, d, rng));
        let blocks = (0..1 + round % 5)
            .map(|at| weighted(2 + at % 3, 1 + at % 2))
            .map(|(on, rows)| Block::new(&on, &rows));
        let query = Query::new(6, blocks.collect::<Result<_>>()?)?;
        let (support, v) = weighted(2 + round % 3, 1 + round % 2);
        let mut with_demand = query.blocks().to_vec();
        with_demand.push(Block::new(&support, &v)?);
        let spans = Query::new(6, with_demand)?.matrix().rank() == query.matrix().rank();

        let (demand, messages) = (Demand::new(6, support, v)?, random_matrix(6, 4, rng));
        let answer = Dataset::new(messages.clone())?.answer(&query)?;
        assert_eq!(answer.matrix(), query.matrix().mul(&messages)?);
        if spans {
            assert_recovers(&query, &demand, &messages);
        } else {
            assert!(matches!(query.recover(&demand, &answer), Err(Error::NotSpanned { .. })));
        }
        verdicts[usize::from(spans)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
    Ok(())
}

#[test]
fn cover_shows_the_same_query_for_any_order_of_the_support() -> Result<()> {
    let demand = random_demand::<F17, Grs<_>>(params(23, 5, 2), &mut rng(3))?;
    let query = Cover.query(&demand, &mut rng(4))?;
    let order = [3, 0, 4, 2, 1];
    let support = order.iter().map(|&at| demand.support()[at]).collect();
    let reordered = Demand::new(23, support, demand.matrix().select_columns(&order)?)?;
    assert_eq!(privlin::CoverSets::of(&query).query(&reordered)?, query);
    Ok(())
}
