//! A server that leaves a name out does not learn from the query whether it was wanted.

use std::collections::BTreeSet;

use privlin::Matrix;
use privlin_http::Error;

use crate::{serve, state, sum, weights};

#[test]
fn an_unknown_name_gets_a_query_that_shows_nothing_of_the_order_of_the_file_and_then_its_error() {
    let (served, lacking) = (serve(0..30), serve((0..31).filter(|&i| i != 7)));
    let row = |asked: &crate::Asked| asked.query.blocks()[0].echelon().matrix();
    // The names that are found keep the table's order, 1 before 5, and the other falls anywhere.
    let expected: BTreeSet<_> = [[1, 3, 5], [1, 5, 3], [3, 1, 5]]
        .map(|row| Matrix::from_rows([row]).unwrap().into_echelon().matrix())
        .into();
    for file in ["name,w\nc3,1\nc7,3\nc20,5\n", "name,w\nc7,3\nc20,5\nc3,1\n"] {
        let real = served.ask(&weights(file), &state().1);
        let mut seen = BTreeSet::new();
        // One of the three stays away from 100 draws less than once in 10^17 runs.
        for _ in 0..100 {
            let stand_in = lacking.ask(&weights(file), &state().1);
            assert!(matches!(&stand_in.row, Err(Error::Table(error)) if error.to_string().contains("c7")));
            assert_eq!(stand_in.sets.len(), real.sets.len());
            seen.insert(row(&stand_in));
        }
        assert!(seen == expected && seen.contains(&row(&real)), "{seen:?}");
    }
}

#[test]
fn a_failing_query_repeats_itself_as_a_real_one_does() {
    let (served, (_folder, state)) = (serve(0..60), state());
    let files = ["name,w\nc3,1\nc7,2\nc98,3\nc99,4\n", "name,w\nc99,4\nc7,2\nc98,3\nc3,1\n"];
    let [first, second] = files.map(|file| served.ask(&weights(file), &state).query);
    assert_eq!(first, second);
}

#[test]
fn a_mistyped_name_does_not_spend_the_other_names() {
    let (served, others) = (serve(0..200), (0..9).map(|i| format!("c{i}")).collect::<BTreeSet<_>>());
    let (_folder, state) = state();
    let mistyped = served.ask(&sum(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 999]), &state);
    // By chance the nine are together in fewer than one of 10^12 draws.
    assert!(!mistyped.sets.iter().any(|set| set.is_superset(&others)));
    let corrected = served.ask(&sum(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 99]), &state);
    assert_eq!((corrected.row.unwrap(), corrected.warnings), ("135".into(), vec![]));
}

#[test]
fn more_names_than_the_table_has_is_an_error_that_names_one() {
    let error =
        serve(0..2).remote.prepare::<privlin::fields::Goldilocks>(&sum(&[0, 1, 2]), &state().1).map(drop);
    assert!(error.unwrap_err().to_string().contains("c2"));
}
