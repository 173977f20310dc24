//! Parquet files, as `files/make.py` has pyarrow and pandas write them.

use privlin_table::{Messages, Options};
use rand::Rng;

use crate::{assert_refused, gzip, labels, load, load_with, messages, read_weights, rng};

const CODECS: [&[u8]; 2] =
    [include_bytes!("files/codecs-1.parquet"), include_bytes!("files/codecs-2.parquet")];
const TYPES: &[u8] = include_bytes!("files/types.parquet");
const INDEX: &[u8] = include_bytes!("files/index.parquet");

#[test]
fn every_codec_reads_in_both_versions_of_pages() {
    let column = |name| format!("{name}:{}", " 1.5 _ -2".repeat(20));
    let expected = ["none", "snappy", "gzip", "zstd", "lz4", "brotli"].map(column).join("; ");
    for file in CODECS {
        assert_eq!(messages(&load(file)), expected);
    }
    assert_eq!(messages(&load(gzip(CODECS[0]))), expected);
}

#[test]
fn each_type_is_a_number_or_a_label_or_left_out() {
    let table = load(TYPES);
    assert_eq!(labels(&table), "day: 2024-02-29 ; when: 1969-12-31 23:59:59 2024-01-02 00:00:00; kind: x y");
    assert_eq!(
        messages(&table),
        "flag: 1 _; large: 4000000000 1; price: -1.25 _; wide: -1234567890123456789.5 0; single: 0.1 _; half: 0.1 2"
    );
    assert!(table.notes()[0].contains("left out: \"list\""));
}

#[test]
fn the_index_of_pandas_labels_the_rows() {
    assert_eq!(
        (labels(&load(INDEX)), messages(&load(INDEX))),
        ("shop: 7 3 9".into(), "a: 1.5 3 5; b: 2 4 6".into())
    );
    let rows = load_with(INDEX, &Options::default().messages(Messages::Rows)).unwrap();
    assert_eq!(messages(&rows), "7: 1.5 2; 3: 3 4; 9: 5 6");
    assert!(read_weights(INDEX).unwrap().chosen().eq(["7", "3", "9"]));
    assert_refused(load_with(INDEX, &Options::default().skip(1)), &["--skip does not apply"]);
}

#[test]
fn small_files_of_huge_pages_or_many_rows_are_refused_by_a_limit() {
    assert_refused(
        load_with(include_bytes!("files/page.parquet"), &Options::default()),
        &["limit of", "page"],
    );
    assert_refused(
        load_with(include_bytes!("files/rows.parquet"), &Options::default()),
        &["limit of", "cells"],
    );
}

#[test]
fn damage_anywhere_gives_an_error_or_a_table_and_no_panic() {
    let (rng, mut refused) = (&mut rng(0), 0);
    for file in [TYPES, CODECS[0], CODECS[1]].repeat(100) {
        let mut file = file.to_vec();
        let at = rng.gen_range(0..file.len());
        file[at] = rng.r#gen();
        refused += usize::from(load_with(file, &Options::default()).is_err());
    }
    assert!(refused > 50, "{refused}");
    assert_refused(load_with(&TYPES[..200], &Options::default()), &["Parquet", "cut short"]);
}
