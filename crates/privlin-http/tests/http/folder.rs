//! The state folder: private, shared by clients, and never silently forgotten.

use std::sync::Barrier;
use std::{fs, thread};

use privlin::fields::Goldilocks;
use privlin_http::{Error, State};

use crate::{file_of, serve, state, sum};

#[test]
fn clients_that_start_together_agree_on_the_sets() {
    let (served, (folder, _), start) = (serve(0..60), state(), Barrier::new(8));
    let ask = || {
        let state = State::open(&folder).unwrap();
        start.wait();
        served.ask(&sum(&[3, 7, 20]), &state).sets
    };
    let sets = thread::scope(|scope| [(); 8].map(|()| scope.spawn(ask)).map(|client| client.join().unwrap()));
    assert!(sets.iter().all(|other| *other == sets[0]));
}

#[test]
fn sets_are_on_disk_before_the_query_is_sent() {
    let (served, (folder, state), weights) = (serve(0..60), state(), sum(&[3, 7, 20]));
    let unsent = served.remote.prepare(&weights, &state).unwrap();
    assert_eq!(&served.ask(&weights, &State::open(&folder).unwrap()).query, unsent.request().query());
}

#[test]
fn no_damage_to_a_file_leads_to_other_sets() {
    let (served, (folder, state), weights) = (serve(0..6), state(), sum(&[1, 4]));
    let first = served.ask(&weights, &state).query;
    for ending in [".names", ".sets"] {
        let path = file_of(folder.path(), ending);
        let name = path.file_name().unwrap().to_str().unwrap();
        let bytes = fs::read(&path).unwrap();
        let flipped = |at: usize| [&bytes[..at], &[bytes[at] ^ 1], &bytes[at + 1..]].concat();
        for damaged in (0..bytes.len() - 1).flat_map(|at| [bytes[..at].to_vec(), flipped(at)]) {
            fs::write(&path, damaged).unwrap();
            let error = served.remote.prepare::<Goldilocks>(&weights, &state).map(drop).unwrap_err();
            assert!(error.to_string().contains(name), "{error}");
        }
        fs::write(&path, bytes).unwrap();
    }
    assert_eq!(served.ask(&weights, &state).query, first);
    fs::remove_file(file_of(folder.path(), ".names")).unwrap();
    assert!(matches!(State::open(&folder), Err(Error::StateDamaged { .. })));
}

#[test]
fn a_later_version_is_named_as_such() {
    let (folder, _) = state();
    fs::write(folder.path().join("sets/1.names"), "privlin-state 2 anything\n").unwrap();
    assert!(matches!(State::open(&folder), Err(Error::StateVersion { found: 2, known: 1, .. })));
}

#[test]
#[cfg(unix)]
fn only_the_owner_can_read_the_state() {
    use std::os::unix::fs::PermissionsExt;
    let parent = tempfile::TempDir::new().unwrap();
    let folder = parent.path().join("new");
    serve(0..6).ask(&sum(&[1, 4]), &State::open(&folder).unwrap());
    let files = ["lock", ".names", ".sets"].map(|ending| file_of(&folder, ending));
    for path in files.into_iter().chain([folder.join("sets"), folder.clone()]) {
        assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o077, 0, "{path:?}");
    }
}
