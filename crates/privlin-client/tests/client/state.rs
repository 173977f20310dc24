//! Ways in which a server, or a user's own housekeeping, could make a known choice look new.

use std::fs;

use privlin_client::{Error, Promise, QueryOptions, State, Warning};
use privlin_table::Weights;
use tempfile::TempDir;

use crate::{ask, copy_over, names, serve, weights};

fn folder() -> TempDir {
    TempDir::new().unwrap()
}

fn choice() -> Weights {
    Weights::sum(names([3, 17, 40, 58]))
}

#[test]
fn a_corrected_query_after_a_reordering_shows_no_second_order_of_the_weights() {
    let (state, reordered) = (folder(), names((0..60).map(|i| i * 7 % 60)));
    let mistyped = ask(&serve("a", &names(0..60)), &weights("name,w\nc3,2\nc17,3\nc40,5\nc5x,7\n"), &state);
    assert!(mistyped.results.is_err() && mistyped.blocks.len() == 15);
    let corrected = ask(&serve("a", &reordered), &weights("name,w\nc3,2\nc17,3\nc40,5\nc58,7\n"), &state);
    assert!(corrected.blocks.is_empty() && corrected.report.promise() == Promise::Whole);
    assert!(matches!(corrected.warnings(), [Warning::NamesChanged { .. }]));
    assert!(corrected.results.unwrap().starts_with("w\n49\n"));
}

#[test]
fn a_name_that_the_server_takes_away_or_brings_does_not_lead_to_new_sets() {
    let state = folder();
    ask(&serve("a", &names(0..60)), &choice(), &state);
    let without =
        ask(&serve("a", &names((0..60).filter(|&i| i != 40))), &Weights::sum(names([3, 17, 58])), &state);
    let with = ask(&serve("a", &names(0..61)), &Weights::sum(names([3, 17, 40, 58, 60])), &state);
    assert!(without.blocks.is_empty() && with.blocks.is_empty() && with.results.is_ok());
}

#[test]
fn a_mirror_that_has_seen_the_sets_gets_no_others_by_doubling_its_columns() {
    let state = folder();
    let first = ask(&serve("a", &names(0..60)), &choice(), &state);
    assert_eq!(ask(&serve("mirror", &names(0..60)), &choice(), &state).sets(), first.sets());
    let doubled = ask(&serve("mirror", &names(0..121)), &choice(), &state);
    assert!(doubled.blocks.is_empty() && doubled.results.is_ok());
}

#[test]
fn a_stored_column_named_like_the_header_cell_does_not_hide_the_sets() {
    let (state, mut columns) = (folder(), names(0..63));
    columns.push("name".into());
    let first = ask(&serve("a", &columns), &choice(), &state);
    let again = ask(&serve("a", &names(0..63)), &weights("name,w\nc3,1\nc17,1\nc40,1\nc58,1\n"), &state);
    assert!(again.results.is_ok() && again.sets().len() == 15 && again.sets().is_subset(&first.sets()));
}

#[test]
fn names_that_differ_only_in_case_are_two_choices_where_they_are_two_columns() {
    let (state, mut columns) = (folder(), names(0..59));
    columns.push("C3".into());
    let client = serve("a", &columns);
    ask(&client, &choice(), &state);
    let other = ask(&client, &Weights::sum(["C3", "c17", "c40", "c58"]), &state);
    assert!(other.results.is_ok() && other.warnings().iter().any(Warning::is_risk));
}

#[test]
fn a_folder_copied_over_another_keeps_the_sets_of_both_for_their_own_hosts() {
    let (here, there, reversed) = (folder(), folder(), names((0..60).rev()));
    let asked = [("a", &names(0..60), &here), ("b", &reversed, &there)].map(|(host, columns, state)| {
        let client = serve(host, columns);
        let sets = ask(&client, &choice(), state).sets();
        (client, sets)
    });
    copy_over(&there, &here);
    for (client, sets) in &asked {
        let again = ask(client, &choice(), &here);
        assert_eq!(again.sets(), *sets);
        assert!(again.report.privacy().starts_with("none is promised"), "the two hosts may compare notes");
    }
}

#[test]
fn a_query_reads_no_list_of_names_but_that_of_its_own_sets() {
    let state = folder();
    for version in 0..5 {
        ask(&serve("a", &names(0..200 + version)), &Weights::sum(names([3, 20 + 9 * version])), &state);
    }
    let files = fs::read_dir(state.path().join("sets")).unwrap().map(|file| file.unwrap().path());
    let lists: Vec<_> = files.filter(|path| path.extension().is_some_and(|end| end == "names")).collect();
    assert_eq!(lists.len(), 5);
    lists.iter().for_each(|list| fs::write(list, "unreadable").unwrap());
    let asked = ask(&serve("a", &names(0..210)), &Weights::sum(names([3, 150])), &state);
    assert!(asked.results.is_ok() && matches!(asked.warnings(), [Warning::Overlap { shared: 1, .. }]));
}

#[test]
fn the_promise_names_the_columns_that_old_sets_leave_out() {
    let state = folder();
    let first = ask(&serve("a", &names(0..60)), &choice(), &state).report.privacy();
    assert!(first.contains("assuming a random choice") && first.contains("D/K = 4/60"), "{first}");
    let later = ask(&serve("a", &names(0..70)), &choice(), &state).report.privacy();
    assert!(
        later.contains("4/60") && later.contains("rule out 10 added") && !later.contains("4/70"),
        "{later}"
    );
}

#[test]
fn a_missing_name_does_not_decide_whether_a_strict_client_sends() {
    let state = folder();
    ask(&serve("a", &names(0..60)), &choice(), &state);
    let options = QueryOptions::default().state(State::at(&state)).strict(true);
    for gone in [17, 18] {
        let client = serve("a", &names((0..60).filter(|&i| i != gone)));
        assert!(matches!(client.query(&choice(), &options), Err(Error::Strict { .. })), "without c{gone}");
    }
}

#[test]
fn nothing_is_stored_until_a_query_is_committed_and_then_the_first_sets_win() {
    let (parent, client) = (folder(), serve("a", &names(0..60)));
    let state = parent.path().join("new");
    let mut late = client.prepare(&choice(), &QueryOptions::default().state(State::at(&state))).unwrap();
    assert!(!state.exists());
    let mut shown = [Vec::new(), Vec::new()];
    let mut early = client.prepare(&choice(), &QueryOptions::default().state(State::at(&state))).unwrap();
    for (prepared, shown) in [&mut early, &mut late].into_iter().zip(&mut shown) {
        prepared.commit().unwrap();
        prepared.write_query(shown).unwrap();
    }
    assert_eq!(shown[0], shown[1]);
}

#[test]
fn other_names_that_the_same_file_also_has_do_not_lead_to_new_sets() {
    let (state, file) = (folder(), weights("name,alias,w\nc3,xd,2\nc17,xr,3\nc40,xo,5\n"));
    assert!(!ask(&serve("a", &names(0..60)), &file, &state).blocks.is_empty());
    let aliases = [names(100..157), ["xd", "xr", "xo"].map(String::from).to_vec()].concat();
    let again = ask(&serve("a", &aliases), &file, &state);
    assert!(again.results.is_ok() && again.blocks.is_empty());
}

#[test]
fn sets_that_are_new_to_a_host_warn_of_an_overlap_from_a_merged_folder() {
    let (here, there, other) = (folder(), folder(), Weights::sum(names([3, 17, 25, 49])));
    ask(&serve("a", &names(0..60)), &choice(), &here);
    ask(&serve("mirror", &names(0..60)), &other, &there);
    copy_over(&there, &here);
    assert!(matches!(
        ask(&serve("a", &names(0..60)), &other, &here).warnings(),
        [Warning::Overlap { shared: 2, .. }]
    ));
}

#[test]
fn a_pattern_that_the_sets_showed_is_not_forgotten_when_the_columns_move() {
    let (state, run) = (folder(), Weights::sum(names(10..14)));
    assert_eq!(ask(&serve("a", &names(0..60)), &run, &state).warnings(), [Warning::Neighbours]);
    let again = ask(&serve("a", &names((0..60).map(|i| i * 7 % 60))), &run, &state);
    assert!(again.report.privacy().starts_with("none is promised"));
}
