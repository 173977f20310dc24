use privlin_table::Description;
use serde_json::{Value, json};

use crate::load;

const TABLE: &str = "t,a,b\nx,-1.25,\ny,2,NA\nz,0.5,3\nw,1,?\n";

/// The runs of b are 0 present, 2 missing, 1 present, 1 missing.
fn golden() -> Value {
    json!({
        "version": 1, "field": "Goldilocks", "modulus": "18446744069414584321",
        "messages": 2, "length": 4, "orientation": "columns", "scale": 2, "largest": "300", "rounded": false,
        "names": ["a", "b"], "text": [{"name": "t", "cells": ["x", "y", "z", "w"]}],
        "missing": [{"message": 1, "runs": "AAIBAQ=="}],
    })
}

#[test]
fn a_description_has_its_documented_json() {
    let (description, _) = load(TABLE).into_planes();
    assert_eq!(serde_json::to_value(&description).unwrap(), golden());
    assert_eq!(serde_json::from_value::<Description>(golden()).unwrap(), description);
    assert_eq!(description.missing(1).collect::<Vec<_>>(), [0..2, 3..4]);
    assert_eq!((description.missing_cells(), description.largest().to_string()), (3, "3".to_owned()));
}

#[test]
fn long_runs_of_missing_cells_take_a_few_bytes() {
    let (description, _) =
        load(format!("a,b\n{}{}", "1,2\n".repeat(300), "1,\n".repeat(20_000))).into_planes();
    let json = serde_json::to_string(&description).unwrap();
    assert!(json.len() < 300, "{json}");
    assert_eq!(serde_json::from_str::<Description>(&json).unwrap().missing(1).next(), Some(300..20_300));
}

#[test]
fn a_description_that_contradicts_itself_is_refused() {
    let runs = |message: usize, runs: &str| json!({"message": message, "runs": runs});
    for (key, value, part) in [
        ("version", json!(2), "version 2"),
        ("field", json!("BN254"), "unknown"),
        ("modulus", json!("17"), "unknown"),
        ("messages", json!(3), "2 names for 3"),
        ("messages", json!(0), "shape"),
        ("length", json!(u64::MAX), "shape"),
        ("length", json!(5), "4 cells, not 5"),
        ("orientation", json!("up"), "columns or rows"),
        ("scale", json!(i32::MIN), "scale"),
        ("largest", json!("4611686018"), "cannot hold"),
        ("largest", json!("-1"), "cannot hold"),
        ("names", json!(["a", "a"]), "two messages"),
        ("missing", json!([runs(2, "AAE=")]), "missing cells"),
        ("missing", json!([runs(1, "AAU=")]), "missing cells"),
        ("missing", json!([runs(1, "AA==")]), "missing cells"),
        ("missing", json!([runs(1, "////////////////")]), "missing cells"),
        ("missing", json!([runs(1, "AAE="), runs(1, "AAE=")]), "missing cells"),
    ] {
        let mut json = golden();
        json[key] = value;
        let message = serde_json::from_value::<Description>(json).unwrap_err().to_string();
        assert!(message.contains(part), "{key}: {message}");
    }
}
