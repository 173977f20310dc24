//! Results as text and as doubles.

use privlin_table::{Results, Weights};
use rand::Rng;

use super::{TABLE, answer};
use crate::{assert_refused, csv, load, rng};

/// The line of results for one label, as `write` gives it.
fn line(label: &str, write: fn(&Results<'_>, &mut Vec<u8>)) -> String {
    let table = load(format!("id,x\nplain,1\nother,1\n\"{}\",1\n", label.replace('"', "\"\"")));
    let mut bytes = Vec::new();
    write(&answer(&table, &Weights::sum(["x"])).unwrap(), &mut bytes);
    String::from_utf8(bytes).unwrap().split_off("id,sum\nplain,1\nother,1\n".len())
}

#[test]
fn no_cell_starts_a_formula_wherever_a_spreadsheet_splits_a_label() {
    for (label, expected) in [
        ("=1+1", "'=1+1"),
        ("x;=1+1", "x;'=1+1"),
        ("x\t@SUM(A1); +y", "x\t'@SUM(A1);' +y"),
        ("x;\"=1+1\"", "\"x;'\"\"=1+1\"\"\""),
        ("x\n-cmd", "\"x\n'-cmd\""),
        ("x;-5;y=2", "x;-5;y=2"),
        ("-5", "-5"),
    ] {
        assert_eq!(line(label, |results, out| results.write_csv(out).unwrap()), format!("{expected},1\n"));
    }
}

#[test]
fn a_label_cannot_steer_a_terminal() {
    let label = "a\u{1b}]0;t\u{7}\u{9b}2J\u{202e}é\nb";
    let shown = line(label, |results, out| results.write_csv_to_terminal(out).unwrap());
    assert_eq!(shown, "a\\u{1b}]0;t\\u{7}\\u{9b}2J\\u{202e}é\\nb,1\n");
    assert_eq!(line(label, |results, out| results.write_csv(out).unwrap()), format!("\"{label}\",1\n"));
}

#[test]
fn doubles_are_those_that_the_standard_library_reads() {
    let rng = &mut rng(0);
    for (digits, exponent) in
        [(3, -2), (15, -22), (16, -5), (16, 7), (15, 22), (15, 23), (22, -30), (9, -320)]
    {
        let mut number =
            || format!("{}e{exponent}", rng.gen_range(-(10i128.pow(digits))..10i128.pow(digits)));
        let cells: Vec<String> = (0..300).map(|_| number()).chain(["NA".into()]).collect();
        let table = load(format!("x\n{}\n", cells.join("\n")));
        let doubles: Vec<f64> =
            answer(&table, &Weights::sum(["x"])).unwrap().outputs()[0].doubles().collect();
        assert!(doubles[300].is_nan());
        assert_eq!(
            doubles[..300],
            cells[..300].iter().map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>()
        );
    }
}

#[test]
fn outputs_go_back_only_beside_a_table_of_their_length() {
    let (table, shorter) = (load(TABLE), load("a\n1\n"));
    let outputs = answer(&table, &Weights::sum(["a"])).unwrap().into_outputs();
    assert_refused(Results::new(shorter.description(), outputs.clone()), &["1 × 2", "1 × 1"]);
    assert_eq!(csv(&Results::new(table.description(), outputs).unwrap()), "day,sum\nMon,1\nTue,2\n");
}
