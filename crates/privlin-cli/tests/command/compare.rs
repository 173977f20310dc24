use serde_json::{Value, json};

use super::*;

fn compare(args: &str) -> String {
    Folder::with(&[]).succeeds(&format!("compare {args}")).0
}

#[test]
fn json_lists_the_schemes_that_take_the_parameters() {
    let found: Value = serde_json::from_str(&compare("-k 8 -d 5 -l 1 --json")).unwrap();
    assert_eq!(
        found,
        json!({"converse": 2, "rows": {"gpc-pia": 4, "jplt": 4, "cover": 5, "euclid": 3, "iplc": 4}})
    );
    let range: Value = serde_json::from_str(&compare("-k 8 -d 2..8:2 -l 2 --json")).unwrap();
    let last =
        json!({"d": 8, "l": 2, "converse": 2, "rows": {"gpc-pia": 2, "jplt": 2, "cover": 2, "euclid": 2}});
    assert_eq!(range[3], last);
}

#[test]
fn the_table_gives_the_papers_savings_and_says_whether_the_capacity_is_known() {
    for (ratio, saving) in [("0.6", "33%"), ("0.4", "53%")] {
        let table = compare(&format!("-k 1000 -d 250 --ratio {ratio}"));
        assert!(table.lines().any(|line| line.starts_with("gpc-pia") && line.ends_with(saving)), "{table}");
        assert!(table.contains("capacity is known here: 1/4"));
    }
    assert!(compare("-k 24 -d 9 -l 2").contains("not known here: it lies between 1/4 and 1/3"));
}

#[test]
fn a_range_gives_csv_and_a_labelled_plot() {
    let folder = Folder::with(&[]);
    let (csv, _) = folder.succeeds("compare -k 1000 -d 10..1000:10 --ratio 0.4 --plot p.svg");
    let lines: Vec<_> = csv.lines().collect();
    assert_eq!((lines.len(), lines[0]), (101, "K,D,L,converse,gpc-pia,jplt,cover,euclid"));
    assert_eq!(lines[25], "1000,250,100,400,400,850,400,400");
    let svg = folder.read("p.svg");
    for label in ["K = 1000, L/D = 0.4", "rate", "gpc-pia", "jplt", "cover", "euclid", "converse", "</svg>"] {
        assert!(svg.contains(label), "{label}");
    }
    let (csv, note) = folder.succeeds("compare -k 9 -d 1..4 -l 4 --plot p.svg");
    assert!(csv.ends_with("euclid\n9,4,4,9,9,9,9,9\n") && note.contains("starts at D = 4"), "{csv}{note}");
}

#[test]
fn bad_parameters_are_refused_with_their_cause() {
    for (args, cause) in [
        ("-k 5 -d 6 -l 1", "D must not exceed K"),
        ("-k 5 -d 1..6 -l 1", "D must not exceed K"),
        ("-k 5 -d 1..3 -l 4", "L must not exceed D"),
        ("-k 5 -d 3 -l 0", "at least 1"),
        ("-k 5 -d 0 --ratio 1", "at least 1"),
        ("-k 5 -d 3", "--ratio"),
        ("-k 5 -d 3 --ratio 1.5", "at most 1"),
        ("-k 5 -d 4..2 -l 1", "backwards"),
        ("-k 5 -d 2..4:0 -l 1", "step"),
        ("-k 5 -d 2-4 -l 1", "a range such as"),
        ("-k 9000000 -d 1..9000000 -l 1", "a step of 90"),
        ("-k 5 -d 3 -l 1 --plot p.svg", "range of D"),
        ("-k 5 -d 1..3 -l 1 --plot p.png", "end in .svg"),
    ] {
        Folder::with(&[]).fails_with(&format!("compare {args}"), cause);
    }
}

#[test]
fn json_has_one_line_for_each_comparison() {
    let rows = r#""converse": 2, "rows": {"gpc-pia": 2, "jplt": 2, "cover": 2, "euclid": 2}"#;
    assert_eq!(compare("-k 3 -d 3 -l 2 --json"), format!("{{{rows}}}\n"));
    assert_eq!(compare("-k 3 -d 3..3 -l 2 --json"), format!("[\n  {{\"d\": 3, \"l\": 2, {rows}}}\n]\n"));
}

#[test]
fn known_messages_add_a_row_that_leaves_the_capacity_alone() {
    let table = compare("-k 24 -d 9 -l 2 --known 3");
    let row = table.lines().find(|line| line.starts_with("side-information")).unwrap();
    assert!(
        row.contains("  4  ") && table.contains("between 1/4 and 1/3") && table.contains("M = 3"),
        "{table}"
    );

    let folder = Folder::with(&[]);
    let (csv, _) = folder.succeeds("compare -k 6 -d 1..6:2 -l 1 --known 2 --plot p.svg");
    let last: Vec<_> = csv.lines().filter_map(|line| line.rsplit(',').next()).collect();
    assert_eq!(last, ["side-information", "2", "2", ""]);
    assert!(folder.read("p.svg").contains("side-information"));
    folder.fails_with("compare -k 6 -d 3 -l 1 --known 4", "D + M ≤ K");
}

#[test]
fn schemes_with_side_information_are_measured_against_their_own_bound() {
    let table = compare("-k 30 -d 5 -l 5 --known 20");
    for (name, excess) in
        [("converse, M = 20", "1.00×"), ("group-and-code", "1.00×"), ("side-information", "1.67×")]
    {
        assert!(table.lines().any(|line| line.starts_with(name) && line.contains(excess)), "{table}");
    }
    let found: Value = serde_json::from_str(&compare("-k 30 -d 5 -l 5 --known 20 --json")).unwrap();
    assert_eq!([&found["converse"], &found["converse_known"], &found["rows"]["group-and-code"]], [30, 6, 6]);
}

#[test]
fn servers_add_shares_and_the_capacities_that_are_published() {
    let servers = |args: &str| serde_json::from_str::<Value>(&compare(args)).unwrap()["servers"].take();
    let expected = json!({"shares": 4.0, "least_individual": 1.5, "least_joint": 1.75});
    assert_eq!(servers("-k 4 -d 2 -l 1 --servers 2 --json"), expected);
    let expected = json!({"shares": 6.0, "least_individual": null, "least_joint": null});
    assert_eq!(servers("-k 4 -d 2 -l 2 --servers 3 --json"), expected);

    let table = compare("-k 5 -d 3 -l 1 --servers 2");
    assert!(table.contains("1.7500") && table.contains("listed here for individual privacy"), "{table}");
    let csv = compare("-k 5 -d 3..3 -l 1 --servers 2");
    assert!(
        csv.contains("euclid,shares,least_individual,least_joint\n") && csv.ends_with(",4.0,,1.75\n"),
        "{csv}"
    );
    Folder::with(&[]).fails_with("compare -k 5 -d 3 -l 1 --servers 1", "too few");
}
