//! Names and weights apart from each other.

use privlin::Matrix;
use privlin::fields::Goldilocks;
use privlin_table::Weights;

use crate::{assert_refused, load, read_weights};

#[test]
fn names_are_located_as_they_resolve_and_doubtful_ones_are_not() {
    let names = ["tea", "Milk", "MILK", "sugar"].map(String::from);
    let weights = Weights::sum(["Sugar ", "MILK", "milk", "salt", "tea", "TEA"]);
    assert_eq!(weights.locate(&names), [Some(3), Some(2), None, None, Some(0), None]);
    assert_eq!(read_weights("tea,w\nsugar,1\n").unwrap().locate(&names), [None]);
}

#[test]
fn the_matrix_has_the_files_order_and_needs_no_known_name() {
    let table = load("a,b,c\n1,2,3\n");
    let weights = read_weights("name,u,v\nsalt,0.5,1\nb,0,0\na,-2,3\n").unwrap();
    assert_eq!(weights.chosen().collect::<Vec<_>>(), ["salt", "a"]);
    let expected = Matrix::<Goldilocks>::from_rows([[5, -20], [1, 3]]).unwrap();
    assert_eq!(weights.matrix(table.description()).unwrap(), expected);
    assert_refused(Weights::sum(["a", "b", "c", "d"]).matrix::<Goldilocks>(table.description()), &["4", "3"]);
}
