//! The paper's worked examples and its converse.

#[path = "../../examples/paper_examples/printed.rs"]
mod printed;

use privlin::{Block, Coins, Grs, Part, Point, Ratio, bounds};
use privlin_tests::fields::F17;

use self::printed::{EXAMPLES, Weighted};
use super::*;

fn from_paper((messages, rows): Weighted) -> (Vec<usize>, Matrix<F17>) {
    let matrix = Matrix::from_rows(rows.iter().map(|row| row.iter().copied())).unwrap();
    (messages.iter().map(|message| message - 1).collect(), matrix)
}

fn block(printed: Weighted) -> Block<F17> {
    let (messages, rows) = from_paper(printed);
    Block::new(&messages, &rows).unwrap()
}

#[test]
fn the_printed_queries_recover_their_demands() -> Result<()> {
    for (example, rows) in EXAMPLES.iter().zip([6, 8, 9]) {
        let (support, v) = from_paper(example.demand);
        let query = Query::new(24, example.blocks.iter().copied().map(block).collect())?;
        assert_eq!(query.rows(), rows);
        assert_recovers(&query, &Demand::new(24, support, v)?, &random_matrix(24, 5, &mut rng(1)));
    }
    Ok(())
}

#[test]
fn gpc_pia_downloads_6_8_and_9_rows_for_the_papers_demands() -> Result<()> {
    let rng = &mut rng(2);
    for (example, rows) in EXAMPLES.iter().zip([6, 8, 9]) {
        let (support, v) = from_paper(example.demand);
        let demand = Demand::new(24, support, Grs::recognize_assuming_random(&v, rng)?)?;
        assert_eq!(demand.matrix(), v);
        let query = GpcPia.query(&demand, rng)?;
        assert_eq!((query.rows(), query.matrix().rank()), (rows, rows));
        assert_recovers(&query, &demand, &random_matrix(24, 5, rng));
    }
    Ok(())
}

struct Script(std::vec::IntoIter<u64>);

impl Coins for Script {
    fn below(&mut self, n: u64) -> u64 {
        self.0.next().filter(|&outcome| outcome < n).unwrap()
    }
}

/// Example 2, the aligned construction, is tested beside its code, since the paper's outer matrix is not ours.
#[test]
fn the_choices_of_example_3_give_its_printed_block() -> Result<()> {
    let (mut messages, v) = from_paper(EXAMPLES[2].demand);
    let points = (0..7).map(|j| Point::Finite(v[(1, j)] / v[(0, j)])).collect();
    let code = Grs::from_points_assuming_random(2, points, v.row(0).to_vec())?;
    assert_eq!(code.matrix(), v);

    // The paper adds messages 5, 9 and 11, at the points 6, 10 and 5, with multipliers 3, 4 and 5.
    messages.extend([4, 8, 10]);
    // Points are drawn by a shuffle of the free ones, ∞ 0 1 5 6 7 10 11 13 14 16; multipliers by their place from 1.
    let coins = &mut Script(vec![4, 5, 1, 2, 3, 4].into_iter());
    assert_eq!(Part::lengthened(10).blocks(&code, &messages, coins)?, [block(EXAMPLES[2].blocks[2])]);
    Ok(())
}

#[test]
fn the_integer_program_of_the_converse_agrees_with_theorem_1() {
    for params in (1..=40).flat_map(all_params) {
        let (k, d, l) = (params.messages(), params.support_size(), params.dimension());
        // The first round takes D messages; least[n] is the cheapest of all ways to take n more in rounds of 1 to D.
        let mut least = vec![0];
        for n in 1..=k - d {
            least.push((1..=d.min(n)).map(|round| least[n - round] + round.min(l)).min().unwrap());
        }
        assert_eq!(bounds::converse_rows(params), l + least[k - d], "at {params}");
        assert_eq!(bounds::capacity_upper_bound(params), Ratio::new(l, l + least[k - d]));
    }
}

#[test]
fn corollary_1_holds_exactly_where_the_two_theorems_meet() {
    for params in (1..=60).flat_map(all_params) {
        let (lower, upper) = (bounds::capacity_lower_bound(params), bounds::capacity_upper_bound(params));
        assert!(bounds::jplt_rate(params) <= lower && lower <= upper, "at {params}");
        assert_eq!(bounds::capacity(params), (lower == upper).then_some(upper), "at {params}");
    }
    assert_eq!(bounds::capacity(params(24, 8, 2)), Some(Ratio::new(8, 24)));
}
