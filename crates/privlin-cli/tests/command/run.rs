use std::process::Stdio;

use serde_json::{Value, json};

use super::*;

const TABLE: &str =
    "shop,tea,coffee,milk,sugar,\"salt, fine\",rice\nNorth,1.5,2.25,7,1,3,0\nSouth,-0.5,4,8,2,NA,9\n";
const WEIGHTS: &str = "column,cost,gap\nmilk,0.1,1\nrice,0,0\ntea,2,-1\n";
const RESULT: &str = "shop,cost,gap\nNorth,3.7,5.5\nSouth,-0.2,8.5\n";

fn shop() -> Folder {
    Folder::with(&[("t.csv", TABLE), ("w.csv", WEIGHTS)])
}

#[test]
fn the_demo_checks_its_result_and_shows_the_saving() {
    let (stdout, _) = Folder::with(&[]).succeeds("demo");
    // 250 columns of 14 bits, against about 22 rows of 28.
    assert!(stdout.contains("All 2000 scores match") && stdout.contains("saving of 8"), "{stdout}");
}

#[test]
fn results_go_to_standard_output_and_the_summary_to_standard_error() {
    let folder = shop();
    let (stdout, summary) = folder.succeeds("run t.csv --weights w.csv");
    assert_eq!(stdout, RESULT);
    for fact in [
        "K = 6",
        "D = 2",
        "L = 2",
        "all columns are downloaded",
        "the whole table is 6 rows (",
        "converse",
        "exact",
        "comma-separated",
    ] {
        assert!(summary.contains(fact), "{fact} is not in {summary}");
    }
    assert_eq!(folder.names(), ["t.csv", "w.csv"], "run keeps no state");
}

#[test]
fn the_shown_query_has_the_same_rows_on_every_block() {
    let folder = shop();
    folder.succeeds("run t.csv --sum tea,milk --show-query q.json");
    let query: Value = serde_json::from_str(&folder.read("q.json")).unwrap();
    assert_eq!(query["modulus"], "18446744069414584321");
    let blocks = query["blocks"].as_array().unwrap();
    assert!(blocks.len() == 3 && blocks.iter().all(|block| block["rows"] == json!([["1", "1"]])), "{query}");
    assert!(blocks.contains(&json!({"messages": [0, 2], "rows": [["1", "1"]]})));
}

#[test]
fn sums_and_means_need_no_file_and_are_empty_where_a_cell_is_missing() {
    let folder = shop();
    assert_eq!(folder.succeeds("run t.csv --mean Tea,coffee").0, "shop,mean\nNorth,1.875\nSouth,1.75\n");
    let output = folder.command("run t.csv --sum").arg("tea,\"salt, fine\"").output().unwrap();
    assert_eq!(output.stdout, b"shop,sum\nNorth,4.5\nSouth,\n");
    let (by_rows, _) = folder.succeeds("run t.csv --messages rows --sum North,South");
    assert!(by_rows.starts_with("column,sum\ntea,1\ncoffee,6.25\n"), "{by_rows}");
}

#[test]
fn dropped_digits_are_reported_with_a_bound() {
    let folder = Folder::with(&[("t.csv", "a,b\n1e40,1.5\n")]);
    let (stdout, summary) = folder.succeeds("run t.csv --sum a,b");
    assert_eq!(stdout, format!("sum\n1{}\n", "0".repeat(40)));
    let bound =
        summary.split_once("at most ").and_then(|(_, rest)| rest.split(' ').next()?.parse::<f64>().ok());
    assert!(bound.is_some_and(|bound| (1.5..=1e24).contains(&bound)), "{summary}");
}

#[test]
fn an_output_file_is_replaced_whole_or_left_alone() {
    let folder = Folder::with(&[("t.csv", TABLE), ("w.csv", WEIGHTS), ("z.csv", "old")]);
    folder.fails_with("run t.csv --sum tea,cofee --out z.csv", "coffee");
    assert_eq!(folder.read("z.csv"), "old");
    assert_eq!(folder.succeeds("run t.csv --weights w.csv --out z.csv").0, "");
    assert_eq!(folder.read("z.csv"), RESULT);
    folder.succeeds("run t.csv --weights w.csv --out z.npy");
    assert!(fs::read(folder.0.path().join("z.npy")).unwrap().ends_with(&8.5f64.to_le_bytes()));
    assert_eq!(folder.names(), ["t.csv", "w.csv", "z.csv", "z.npy"]);
}

#[test]
fn bad_arguments_are_refused_with_their_cause() {
    let folder = shop();
    for (args, cause) in [
        ("run t.csv", "--weights"),
        ("run absent.csv --sum a", "absent.csv"),
        ("run t.csv --sum ,", "at least one name"),
        ("run t.csv --sum tea --mean tea", "cannot be used with"),
        ("run t.csv --sum tea --weights-skip 1", "cannot be used with"),
        ("run t.csv --sum tea --header --no-header", "cannot be used with"),
        ("run t.csv --sum tea --out ./t.csv", "already reads or writes"),
        ("run t.csv --weights w.csv --show-query w.csv", "already reads or writes"),
        ("run t.csv --sum tea --out z --show-query z", "already reads or writes"),
        ("run t.csv --sum tea --out absent/z.csv", "cannot write absent/z.csv"),
        ("run t.csv --sum tea --out .", "is a folder"),
    ] {
        folder.fails_with(args, cause);
    }
    assert_eq!([folder.read("t.csv"), folder.read("w.csv")], [TABLE, WEIGHTS]);
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let folder = shop();
    for args in ["run t.csv --sum tea", "compare -k 100 -d 1..100 -l 1", "demo"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(args);
        let status = command.stdin(Stdio::null()).stdout(writer.try_clone().unwrap()).stderr(writer).status();
        assert_eq!(status.unwrap().code(), Some(0), "{args}");
    }
}
