use std::iter::repeat;

use privlin_table::{Column, Columns, Numbers, Options, Result, Sink, Table, Version2};
use serde::Deserialize;
use serde::de::value::{Error, MapDeserializer, SeqDeserializer};
use serde_json::{Value, json};

use crate::cells::Grid;
use crate::{assert_refused, load_with, npy_file};

fn golden() -> Value {
    json!({
        "version": 2, "field": "Mersenne127", "messages": 3, "length": 2, "orientation": "columns",
        "scale": -3, "largest": "200000000000000000", "rounded": true,
        "names": ["a (column 1)", "b", "a (column 3)"], "text": [{"name": "id", "cells": ["r0", "r1"]}],
        "missing": [{"message": 1, "runs": "AQE="}], "least": "12e-6", "sums": ["125e-7"],
        "planes": [{"scale": 14, "largest": "10000000000000000"}],
        "renamed": [0, 2], "originals": ["a", "a"],
    })
}

#[test]
fn both_versions_have_their_documented_json() {
    let names = ["a", "b", "a"].map(String::from).to_vec();
    let grid = Grid { names, ..Grid::parse("1e20,0.0000125,0.12345678901234; 2e20,,50") };
    let table = grid.table(&Options::default()).unwrap();
    assert_eq!(serde_json::to_value(Version2(table.description())).unwrap(), golden());
    assert_eq!(
        serde_json::to_string(table.description()).unwrap(),
        r#"{"version":1,"field":"Mersenne127","modulus":"170141183460469231731687303715884105727","messages":3,"#
            .to_owned()
            + r#""length":2,"orientation":"columns","scale":-3,"largest":"200000000000000000","rounded":true,"#
            + r#""names":["a (column 1)","b","a (column 3)"],"text":[{"name":"id","cells":["r0","r1"]}],"#
            + r#""missing":[{"message":1,"runs":"AQE="}]}"#
    );
    assert_ne!(Version2(table.description()), Version2(&table.description().first_plane()));
}

#[test]
fn numbered_names_and_like_errors_take_no_room() {
    let data: Vec<u8> = (0..5000).flat_map(|_| 1.25f32.to_le_bytes()).collect();
    let table =
        load_with(npy_file(1, "'<f4'", false, "(1, 5000)", &data), &Options::default().digits(2)).unwrap();
    let json = serde_json::to_string(&Version2(table.description())).unwrap();
    assert!(json.len() < 220 && json.contains(r#""places":[[5000,1]]"#), "{json}");
    let read = serde_json::from_str::<Version2>(&json).unwrap().0;
    assert_eq!((&read.names()[4999][..], read.error(4999).to_f64()), ("5000", 0.05));
}

#[test]
fn a_description_that_contradicts_itself_is_refused() {
    let plane = |scale: i32, largest: &str| json!({"scale": scale, "largest": largest});
    for (key, value, part) in [
        ("version", json!(1), "version 1"),
        ("planes", json!([plane(-3, "1")]), "do not rise"),
        ("planes", json!([plane(i32::MAX, "1")]), "scale"),
        ("planes", json!([plane(1, &"9".repeat(30))]), "cannot hold"),
        ("planes", (1..9).map(|scale| plane(scale, "1")).collect(), "limit of 7"),
        ("least", json!("1e-9999"), "not a number"),
        ("least", json!("-1"), "negative"),
        ("sums", json!(["1", "2"]), "2 sums for 1"),
        ("sums", json!(["9".repeat(21)]), "not a number"),
        ("places", json!([[2, 1]]), "places"),
        ("places", json!([[u64::MAX, 1], [4, 1]]), "places"),
        ("places", json!([[3, i32::MIN]]), "places"),
        ("renamed", json!([0, 3]), "renamed"),
        ("renamed", json!([0]), "renamed"),
    ] {
        let mut json = golden();
        json[key] = value;
        let message = serde_json::from_value::<Version2>(json).unwrap_err().to_string();
        assert!(message.contains(part), "{key}: {message}");
    }
}

#[test]
fn too_many_names_and_labels_are_refused_with_the_limit() {
    let mut json = golden();
    (json["messages"], json["names"]) = (json!(9_999_997), Value::Null);
    let message = serde_json::from_value::<Version2>(json).unwrap_err().to_string();
    assert!(message.contains("limit of 10000000 names and labels"), "{message}");

    // The list never ends, so the limit must apply while it is read.
    let endless = MapDeserializer::<_, Error>::new([("sums", SeqDeserializer::new(repeat("")))].into_iter());
    let message = Version2::deserialize(endless).unwrap_err().to_string();
    assert!(message.contains("limit of 10000000"), "{message}");
}

#[test]
fn a_table_that_no_client_would_take_says_so() {
    struct Wide(usize);
    impl Columns for Wide {
        fn columns(&self) -> Vec<Column> {
            [Column::numbers("a")].into_iter().chain(vec![Column::text(""); 100]).collect()
        }

        fn read(&mut self, sink: &mut Sink<'_>) -> Result<()> {
            sink.numbers(0, Numbers::column(&vec![0u8; self.0]))?;
            let rows = if sink.is_last_pass() { self.0 } else { 0 };
            (1..=100).try_for_each(|column| (0..rows).try_for_each(|_| sink.label(column, "")))
        }
    }
    let check = |rows| Table::from_columns(&mut Wide(rows), &Options::default())?.description().check_size();
    check(10).unwrap();
    assert_refused(check(100_000), &["limit of 10000000 names and labels", "fewer text columns"]);
}
