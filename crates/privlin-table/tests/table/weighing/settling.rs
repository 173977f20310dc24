//! What a server can do to a query by the names that it publishes.

use privlin::Matrix;
use privlin::fields::Goldilocks;
use privlin_table::{IfMissing, Table, WeightLayout, Weights};
use rand::Rng;

use super::read_with;
use crate::{load, read_weights, rng};

/// A table of these names. Its figures are the same whatever they are.
fn table(names: &[&str]) -> Table {
    let cells = |cell: &str| vec![cell; names.len()].join(",");
    load(format!("{}\n{}\n", names.join(","), cells("100000001")))
}

/// The matrices for one server and for several.
fn shown(weights: &Weights, table: &Table) -> [Matrix<Goldilocks>; 2] {
    let (table, weights) = (table.description(), weights.settled(table.description()));
    [weights.matrix(table).unwrap(), weights.all_outputs(table).unwrap()]
}

#[test]
fn leaving_out_or_repeating_names_does_not_change_the_matrix() {
    let standardised = WeightLayout::default().center("mean".to_owned()).scale("sd".to_owned());
    let all = [
        Weights::mean(["a", "b"]).if_missing(IfMissing::Mean),
        read_weights("name,u,v,w\na,1,2,3\nb,4,5,6\n").unwrap(),
        read_weights(",total,contrast\na,1,2\n").unwrap(),
        read_weights("term,w\n(Intercept),7\na,1\nb,2.5e-12\n").unwrap(),
        read_weights("company,ticker,w\nAlpha,a,0.6\nBeta,b,0.4\n").unwrap(),
        read_weights(",a,b,c\nPC1,1,2,3\nPC2,4,5,6\n").unwrap(),
        read_weights(",a,b\n0,1,2\n").unwrap(),
        read_weights("a,b\n0.5,-0.5\n").unwrap(),
        read_with("name,mean,sd,y\na,1,3,1\nb,2,7,1\n", &standardised).unwrap(),
    ];
    let honest = table(&["a", "b", "c", "x", "y1"]);
    for names in [
        ["q", "b", "c", "x", "y1"],
        ["a", "q", "r", "x", "y1"],
        ["p", "q", "r", "x", "y1"],
        ["a", "a", "b", "c", "x"],
        ["A", "b", "c", "name", "Alpha"],
    ] {
        for weights in &all {
            assert!(shown(weights, &table(&names)) == shown(weights, &honest), "{names:?}: {weights:?}");
        }
    }
}

#[test]
fn only_ignoring_unknown_names_shrinks_the_query_and_never_to_nothing() {
    let weights = Weights::sum(["a", "b"]).ignore_unknown(true);
    let width = |names: &[&str]| shown(&weights, &table(names))[0].cols();
    assert_eq!([width(&["a", "b", "c"]), width(&["a", "x", "c"]), width(&["x", "y", "c"])], [2, 1, 2]);
}

#[test]
fn settled_weights_stay_as_they_are_on_another_table() {
    let weights = read_weights("term,w\nconst,7\na,1\n").unwrap().settled(table(&["a"]).description());
    let other = table(&["const", "a"]);
    assert_eq!(weights.settled(other.description()).resolve(other.description()).unwrap().support(), [1]);
}

#[test]
fn stored_names_are_searched_whatever_the_header_holds() {
    let (weights, names) = (read_weights("tea,w\nsugar,1\n").unwrap(), ["tea", "Sugar"].map(String::from));
    assert_eq!((weights.locate(&names), weights.find(&names)), (vec![None], vec![Some(1)]));
}

#[test]
fn several_servers_get_as_many_rows_for_any_number_of_names() {
    let names: Vec<String> = (0..60).map(|i| format!("c{i}")).collect();
    let (table, rng) = (table(&names[..40].iter().map(String::as_str).collect::<Vec<_>>()), &mut rng(5));
    let rows = |weights: Weights| weights.all_outputs::<Goldilocks>(table.description()).unwrap().rows();
    for d in [0, 1, 2, 7, 40, 60] {
        let short: Vec<f64> = (0..3 * d).map(|_| f64::from(rng.gen_range(-9999..9999)) / 1e4).collect();
        assert_eq!(rows(Weights::new(&names[..d], ["u", "v", "w"], &short).unwrap()), 3, "{d}");
        assert_eq!(rows(Weights::sum(&names[..d])), 1, "{d}");
    }
    for d in [1, 2, 7, 40, 60] {
        let long: Vec<f64> = (0..3 * d).map(|_| rng.gen_range(-1.0..1.0)).collect();
        assert_eq!(rows(Weights::new(&names[..d], ["u", "v", "w"], &long).unwrap()), 6, "{d}");
    }
}
