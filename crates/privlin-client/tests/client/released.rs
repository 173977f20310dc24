//! What version 1 wrote still works. The files in `released/` came from that version's `serve` and `query`: for
//! the sums of c1, c7, c12 and of c3, c5, c99 into `state`, and of c0, c4 into `other-state`.

#![allow(deprecated, reason = "released programs call `Plan::results`")]

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use privlin::fields::Goldilocks;
use privlin::wire::Request;
use privlin_client::transport::Listing;
use privlin_client::{Client, Service};
use privlin_table::Weights;
use tempfile::TempDir;

use crate::{Hosted, ask, copy_over, load, names};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

fn read(name: &str) -> Vec<u8> {
    fs::read(path(name)).unwrap()
}

fn service() -> Service {
    load(read("table.csv"))
}

/// The sets of `size` names in a stored file.
fn stored(file: &str, size: usize) -> BTreeSet<BTreeSet<String>> {
    let text = String::from_utf8(read(file)).unwrap();
    let sets: Vec<Vec<usize>> = serde_json::from_str(text.trim_end().rsplit(' ').next().unwrap()).unwrap();
    sets.into_iter().filter(|set| set.len() == size).map(|set| names(set).into_iter().collect()).collect()
}

#[test]
fn the_same_table_gives_the_same_description_and_the_same_answer() {
    let (service, mut answer) = (service(), Vec::new());
    assert_eq!(service.published(1).unwrap(), read("description.json"));
    let job = service.admit(1, read("query.bin"), usize::MAX).unwrap();
    job.run(&mut |bytes| Ok(std::io::Write::write_all(&mut answer, bytes)?)).unwrap();
    assert_eq!(answer, read("answer.bin"));
}

#[test]
fn the_stored_query_and_answer_give_their_result() {
    let listing = Listing::decode("stored", 1, &read("description.json"), u64::MAX).unwrap();
    let request = Request::<Goldilocks>::decode(read("query.bin"), listing.table()).unwrap();
    let plan = Weights::sum(names([1, 7, 12])).resolve(listing.description()).unwrap();
    let answer = request.decode_answer(&read("answer.bin")).unwrap();
    let results = plan.results(&request.query().recover(&plan.demand().unwrap(), &answer).unwrap()).unwrap();
    let sums = results.outputs()[0].values().map(|sum| sum.unwrap().to_f64());
    assert!(sums.eq((0..6).map(|row| 21.5 + 300.0 * f64::from(row))));
}

#[test]
fn stored_sets_are_used_again_also_after_another_old_folder_is_copied_over_them() {
    let (state, client) =
        (TempDir::new().unwrap(), Client::new(Hosted("localhost".into(), service())).unwrap());
    let check = |choice: &[usize], file: &str| {
        let asked = ask(&client, &Weights::sum(names(choice.iter().copied())), &state);
        assert_eq!(asked.sets(), stored(file, choice.len()), "{choice:?}");
        assert_eq!(asked.results.is_ok(), !choice.contains(&99));
    };
    for folder in ["state", "other-state", "state"] {
        copy_over(path(folder), &state);
        check(&[1, 7, 12], "state/sets/1-1.sets");
        check(&[3, 5, 99], "state/sets/1-2.sets");
    }
    check(&[0, 4], "other-state/sets/1-1.sets");
    assert_eq!(
        fs::read_dir(state.path().join("sets")).unwrap().count(),
        5,
        "a lock, a list and three drawings"
    );
}
