//! Lists of names, and names that the table lacks.

use privlin_table::{Cause, Error, Options, Source, Weights};

use super::{TABLE, answer, load_rows, printed};
use crate::{assert_refused, gzip, load, read_weights};

fn mean_of(file: impl Into<Vec<u8>>) -> Result<Weights, Error> {
    Weights::read_mean(Source::from_bytes("cohort", file), &Options::default())
}

#[test]
fn a_list_is_read_as_people_save_it() {
    let table = load_rows("id,age\np1,30\np2,45\n\"Korea, Rep.\",50\n");
    let utf16: Vec<u8> = "\u{feff}p1\r\nKorea, Rep.\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [
        b"p1\nKorea, Rep.".to_vec(),
        b"\xef\xbb\xbf\"p1\"\r\n\r\n \"Korea, Rep.\" \r\n".to_vec(),
        b"p1,\"Korea, Rep.\"\n".to_vec(),
        b"patient_id;;\np1;;\nKorea, Rep.;;\n".to_vec(),
        gzip(b"p1\nKorea, Rep.\n"),
        utf16,
    ] {
        assert_eq!(printed(&table, mean_of(file.clone())), "column,mean\nage,40\n", "{file:?}");
    }
    assert_refused(mean_of(" \n\n"), &["cohort", "no names"]);
    assert_refused(answer(&table, &mean_of("p1\np2\nP1\n").unwrap()), &["twice", "line 1", "line 3"]);
}

#[test]
fn a_first_line_is_a_heading_only_if_it_is_no_name_and_unlike_one() {
    let table = load("year,x\n1,10\n");
    assert_eq!(printed(&table, mean_of("year\nx\n")), "mean\n5.5\n");
    assert_eq!(mean_of("year\nx\n").unwrap().settled(table.description()).expected_name(), Some("year"));
    assert_refused(answer(&table, &mean_of("sample_1\nx\n").unwrap()), &["cohort: line 1", "sample_1"]);
}

#[test]
fn a_cohort_may_have_100_000_names() {
    let rows: String = (0..100_001).map(|i| format!("p{i},{i}\n")).collect();
    let table = load_rows(&format!("id,x\n{rows}"));
    let cohort = |prefix: &str| mean_of((1..=100_000).map(|i| format!("{prefix}{i}\n")).collect::<String>());
    let plan = cohort("P").unwrap().resolve(table.description()).unwrap();
    assert!(plan.support().iter().copied().eq(1..=100_000));

    let error = cohort("q").unwrap().resolve(table.description()).unwrap_err().to_string();
    assert!(
        error.contains("100000 names are unknown") && error.ends_with("\"q100\" and 99900 more"),
        "{error}"
    );
}

#[test]
fn all_unknown_names_are_reported_at_once() {
    let weights = read_weights("name,w\na,1\nx1,1\nbb,0\nx3,1\n").unwrap();
    let refusal = || answer(&load(TABLE), &weights).map(drop);
    assert_refused(refusal(), &["line 3", "\"x1\"", "\"bb\" (nearest \"b\")", "\"x3\"", "--ignore-unknown"]);
    assert!(matches!(refusal().unwrap_err().cause(), Cause::UnknownName { name, .. } if name == "x1"));
}

#[test]
fn ignored_names_leave_the_sum_and_the_count_of_a_mean() {
    let table = load(TABLE);
    let weights = Weights::mean(["x", "a", "b", "y"]).ignore_unknown(true);
    let settled = weights.settled(table.description());
    assert_eq!(settled.ignored(), ["x", "y"]);
    assert_eq!(settled.notes(), ["2 of 4 names are unknown, and left out: \"x\", \"y\""]);
    assert_eq!(printed(&table, Ok(weights)), "day,mean\nMon,5.5\nTue,11\n");
    assert_refused(answer(&table, &Weights::sum(["a", "day"]).ignore_unknown(true)), &["text column"]);
    assert_refused(answer(&table, &Weights::sum(["x", "y"]).ignore_unknown(true)), &["\"x\"", "\"y\""]);
}
