//! A known support meets the same sets, however the server or the table has changed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use privlin::fields::Goldilocks;
use privlin::wire::checksum;
use privlin::{CoverSets, Field};
use privlin_http::Warning;

use crate::{Asked, Served, file_of, serve, serve_as, state, sum, weights};

#[test]
fn another_port_and_other_spellings_and_orders_of_the_names_get_the_same_sets() {
    let (_folder, state) = state();
    let first = serve(0..31).ask(&sum(&[3, 7, 20]), &state);
    let second = serve(0..31).ask(&weights("name,a,b\nC20,1,0\nc9,0,0\n c3 ,2,1\nc7,0,-1\n"), &state);
    assert_eq!((first.row.unwrap(), second.row.unwrap()), ("30".into(), "26,-4".into()));
    assert_eq!(second.sets, first.sets);
    assert_eq!((first.sets.len(), first.warnings, second.warnings), (10, vec![], vec![]));
}

#[test]
fn the_default_limits_admit_the_most_overlapping_sets_at_every_l() {
    let (served, (_folder, state)) = (serve_as("c", 0..22, 400), state());
    let first = served.ask(&sum(&Vec::from_iter(0..20)), &state);
    assert_eq!(first.sets.len(), 11);
    for outputs in 1..=21 {
        let header: String = (0..outputs).map(|i| format!(",o{i}")).collect();
        let row = |j| (0..outputs).map(|i| format!(",{}", 1 + u8::from(i == j))).collect::<String>();
        let rows: String = (0..20).map(|j| format!("c{j}{}\n", row(j))).collect();
        let again = served.ask(&weights(&format!("name{header}\n{rows}")), &state);
        assert_eq!((&again.sets, again.query.rows()), (&first.sets, 11 * outputs.min(20)));
        assert!(again.row.unwrap().starts_with("190"));
    }
}

#[test]
fn short_columns_are_downloaded_whole_where_the_sets_would_take_more_bytes() {
    let ask = |rows| serve_as("c", 0..22, rows).ask(&sum(&Vec::from_iter(0..20)), &state().1).query.rows();
    assert_eq!((ask(2), ask(400)), (22, 11));
}

#[test]
fn reordered_columns_keep_each_weight_with_its_name() {
    let ((_folder, state), weights) = (state(), weights("name,w\nc3,2\nc7,3\nc20,5\n"));
    // The blocks have one row, which is scaled here to start with 1 at its first name.
    let rows = |served: Served| -> BTreeSet<BTreeMap<String, Goldilocks>> {
        let (asked, names) = (served.ask(&weights, &state), served.remote.description().names());
        assert_eq!((asked.row.unwrap(), asked.warnings), ("127".into(), vec![]));
        let rows = asked.query.blocks().iter().map(|block| {
            let entries =
                block.echelon().row(0).map(|(j, entry)| (names[block.messages()[j]].clone(), entry));
            let row: BTreeMap<_, Goldilocks> = entries.collect();
            let first = *row.values().next().unwrap();
            row.into_iter().map(|(name, entry)| (name, entry / first)).collect()
        });
        rows.collect()
    };
    assert_eq!(rows(serve(0..30)), rows(serve((0..30).map(|i| i * 7 % 30))));
}

#[test]
fn added_rows_or_columns_get_the_same_sets_and_a_warning() {
    let (_folder, state) = state();
    let first = serve(0..30).ask(&sum(&[3, 7, 20]), &state);
    for (served, shape) in
        [(serve_as("c", 0..30, 41), (30, 41)), (serve([99].into_iter().chain(0..30)), (31, 40))]
    {
        let again = served.ask(&sum(&[3, 7, 20]), &state);
        assert_eq!((again.row.unwrap(), &again.sets), ("30".into(), &first.sets));
        assert!(
            matches!(again.warnings[..], [Warning::Reshaped { before: (30, 40), now, .. }] if now == shape)
        );
    }
}

#[test]
fn whichever_column_is_removed_the_query_follows_from_the_old_sets_alone() {
    let (_folder, state) = state();
    let first = serve(0..12).ask(&sum(&[3, 7, 10]), &state);
    for gone in 0..12 {
        let again = serve((0..12).filter(|&i| i != gone)).ask(&sum(&[3, 7, 10]), &state);
        let without = |set: &BTreeSet<String>| set - &BTreeSet::from([format!("c{gone}")]);
        assert_eq!(again.sets, first.sets.iter().map(without).collect());
        assert_eq!(again.query.rows(), 3 + 2);
        assert_eq!(again.row.ok(), (![3, 7, 10].contains(&gone)).then(|| "20".into()));
    }
}

#[test]
fn a_table_that_is_mostly_new_is_downloaded_whole() {
    let (_folder, state) = state();
    serve(0..12).ask(&sum(&[3, 7, 10]), &state);
    for served in [serve(0..25), serve_as("C", 0..12, 40)] {
        let Asked { query, sets, warnings, row } = served.ask(&sum(&[3, 7, 10]), &state);
        assert_eq!((sets.len(), query.rows(), row.unwrap()), (1, query.messages(), "20".into()));
        assert!(matches!(warnings[..], [Warning::Reshaped { .. }]));
    }
}

#[test]
fn another_host_gets_the_same_sets_for_the_same_table_and_a_warning_for_an_unlike_one() {
    let (folder, state) = state();
    let first = serve(0..12).ask(&sum(&[3, 7, 10]), &state);
    let path = file_of(folder.path(), ".sets");
    let moved = fs::read_to_string(&path).unwrap().replace("localhost", "elsewhere.example");
    let seal = |line: &str| {
        let json = line.splitn(4, ' ').last().unwrap();
        format!("privlin-state 1 {:016x} {json}\n", checksum(json.as_bytes()))
    };
    fs::write(&path, moved.lines().map(seal).collect::<String>()).unwrap();
    // A host that has had the sets is known from then on, so the second case needs a state of its own.
    let (copy, untouched) = crate::state();
    for file in [path, file_of(folder.path(), ".names")] {
        fs::copy(&file, copy.path().join("sets").join(file.file_name().unwrap())).unwrap();
    }

    assert_eq!(serve(0..13).ask(&sum(&[3, 7, 10]), &state).sets, first.sets);
    let unlike = serve(0..60).ask(&sum(&[3, 7, 10]), &untouched);
    assert_eq!(unlike.sets.len(), 20);
    assert!(matches!(&unlike.warnings[..], [Warning::FreshSets { host, .. }] if host == "elsewhere.example"));
}

#[test]
fn of_small_supports_only_one_that_overlaps_an_earlier_one_is_warned_of() {
    let (served, (_folder, state)) = (serve(0..30), state());
    let shared = |columns: &[usize]| match served.ask(&sum(columns), &state).warnings[..] {
        [] => 0,
        [Warning::Overlap { shared, .. }] => shared,
        ref other => panic!("{other:?}"),
    };
    let supports: [&[usize]; 6] = [&[1, 2, 3], &[4, 5, 6], &[3, 9, 10], &[1, 2], &[4, 5, 6, 7], &[1, 2, 3]];
    assert_eq!(supports.map(shared), [0, 0, 1, 2, 3, 0]);
}

#[test]
fn large_supports_that_avoid_each_other_are_warned_of() {
    // Two random tens of forty are disjoint with probability C(30, 10)/C(40, 10) = 0.035; a ten and a five, 0.22.
    let (served, (_folder, state)) = (serve(0..40), state());
    let warnings =
        |columns: std::ops::Range<usize>| served.ask(&sum(&Vec::from_iter(columns)), &state).warnings;
    assert_eq!([warnings(0..10), warnings(10..15)], [[], []]);
    assert!(matches!(warnings(20..30)[..], [Warning::Disjoint { .. }]));
}

#[test]
fn fresh_sets_are_warned_of_and_then_kept() {
    let (served, (_folder, state), weights) = (serve(0..60), state(), sum(&[3, 7, 20]));
    let first = served.ask(&weights, &state);
    let fresh = served.remote.prepare_fresh::<Goldilocks>(&weights, &state).unwrap();
    assert!(matches!(fresh.warnings(), [Warning::FreshSets { .. }]));
    assert_ne!(CoverSets::of(fresh.request().query()), CoverSets::of(&first.query));
    assert_eq!(&served.ask(&weights, &state).query, fresh.request().query());
}

#[test]
fn a_query_made_by_other_means_is_answered() {
    let served = serve(0..4);
    let query = privlin::Query::new(4, vec![privlin::Block::whole(&[2]).unwrap()]).unwrap();
    let mut last = (0, 0);
    let answer =
        served.remote.answer::<Goldilocks>(&query, |received, total| last = (received, total)).unwrap();
    assert_eq!(answer.matrix().row(0)[..2], [2.into(), 102.into()]);
    let total = 64 + 40 * Goldilocks::byte_len() as u64;
    assert_eq!(last, (total, total));
}

#[test]
fn all_warnings_has_those_of_patterns_too() {
    let (served, (_folder, state), run) = (serve(0..60), state(), sum(&[10, 11, 12, 13]));
    let prepared = served.remote.prepare::<Goldilocks>(&run, &state).unwrap();
    assert_eq!(prepared.all_warnings(), [Warning::Neighbours]);
}
