//! A server that leaves a name out does not learn from the query whether it was wanted.

use std::collections::BTreeSet;

use privlin_http::Error;

use crate::{serve, state, sum, weights};

#[test]
fn an_unknown_name_gets_a_query_with_the_usual_matrix_and_then_its_error() {
    for file in ["name,w\nc3,2\nc7,3\nc20,5\n", "name,w\nc20,5\nc7,3\nc3,2\n"] {
        let real = serve(0..30).ask(&weights(file), &state().1);
        let stand_in = serve((0..31).filter(|&i| i != 7)).ask(&weights(file), &state().1);
        assert!(matches!(&stand_in.row, Err(Error::Table(error)) if error.to_string().contains("c7")));
        assert_eq!(stand_in.sets.len(), real.sets.len());
        assert!(
            stand_in.query.blocks().iter().all(|block| block.echelon() == real.query.blocks()[0].echelon())
        );
    }
}

#[test]
fn a_failing_query_repeats_its_sets_as_a_real_one_does() {
    let (served, (_folder, state)) = (serve(0..60), state());
    assert_eq!(served.ask(&sum(&[3, 7, 99]), &state).sets, served.ask(&sum(&[99, 3, 7]), &state).sets);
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
