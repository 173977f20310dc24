//! The rooms of each crate, and the rule that no import runs upward.
//!
//! A room is a top-level module of a crate. Every file but `lib.rs` lies in one, and may name only its own room and
//! those that [`CRATES`] lists for it.

mod check;
mod paths;

use std::fs;
use std::path::Path;

use check::{Rooms, SourceFile, violations};

/// Each crate that has rooms: for each room, the others that it may import.
const CRATES: &[(&str, Rooms)] = &[
    (
        "privlin-table",
        &[("model", &[]), ("read", &["model"]), ("build", &["model", "read"]), ("weigh", &["model", "read"])],
    ),
    ("privlin-client", &[("protocol", &[]), ("service", &["protocol"]), ("ask", &["protocol", "service"])]),
];

/// The Rust files in `folder`, which is `prefix` within a crate's `src`.
fn files_in(folder: &Path, prefix: &str) -> Vec<SourceFile> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let entry = entry.unwrap();
        let path = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.path().is_dir() {
            files.extend(files_in(&entry.path(), &format!("{path}/")));
        } else if path.ends_with(".rs") {
            files.push(SourceFile { path, text: fs::read_to_string(entry.path()).unwrap() });
        }
    }
    files
}

fn files_of(name: &str) -> Vec<SourceFile> {
    files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../crates").join(name).join("src"), "")
}

#[test]
fn no_import_runs_upward() {
    for (name, rooms) in CRATES {
        let found = violations(rooms, &files_of(name));
        assert!(found.is_empty(), "in {name}:\n{}", found.join("\n"));
    }
}

#[test]
fn an_import_planted_in_a_real_crate_is_caught() {
    for (name, rooms) in CRATES {
        let (lowest, _) = rooms[0];
        let (highest, _) = rooms[rooms.len() - 1];
        let mut files = files_of(name);
        files.push(SourceFile {
            path: format!("{lowest}/planted.rs"),
            text: format!("use crate::{highest}::X;"),
        });
        let found = violations(rooms, &files);
        assert!(found.iter().any(|line| line.contains("planted.rs")), "in {name}: {found:?}");
    }
}

/// The violations of a small crate with the rooms `low`, `left` and `right`, and one more file.
fn planted(path: &str, text: &str) -> Vec<String> {
    let root = "mod left; mod low; mod right;
        pub use left::{deep::Tall as Renamed, Upper}; pub use self::low::Lower; pub use crate::right::Other;
        pub use left::globbed::*; pub mod old { pub use crate::left::Upper; } pub struct AtRoot;";
    let files = [("lib.rs", root), ("low/mod.rs", ""), ("left/mod.rs", ""), ("right.rs", ""), (path, text)];
    let files = files.map(|(path, text)| SourceFile { path: path.to_owned(), text: text.to_owned() });
    violations(&[("low", &[]), ("left", &["low"]), ("right", &["low"])], &files)
}

#[test]
fn every_spelling_of_an_upward_import_is_caught() {
    for (path, text) in [
        ("low/a.rs", "use crate::left::Upper;"),
        ("low/a.rs", "pub(crate) use crate::left;"),
        ("low/a.rs", "use crate::{low::Lower, left::{self, Upper}};"),
        ("low/a.rs", "use {std::fmt, crate::left::Upper};"),
        ("low/a.rs", "use super::super::left::Upper;"),
        ("low/a.rs", "use super::{b, super::left::Upper};"),
        ("low/a/mod.rs", "use self::super::super::left::Upper;"),
        ("low/mod.rs", "use super::left::Upper;"),
        ("low/a.rs", "mod tests { use super::super::super::left::Upper; }"),
        ("low/a.rs", "fn f(x: crate::left::Upper) {}"),
        ("low/a.rs", "fn f() { println!(\"{}\", crate::left::g::<u8>()); }"),
        ("low/a.rs", "fn f() { crate::low::g::<crate::left::Upper>(); }"),
        ("low/a.rs", "macro_rules! m { () => { $crate::left::g() } }"),
        ("low/a.rs", "use crate::Upper;"),
        ("low/a.rs", "use crate::{Lower, Renamed};"),
        ("low/a.rs", "use crate::FromTheGlob;"),
        ("low/a.rs", "use crate::old::Upper;"),
        ("low/a.rs", "use crate::AtRoot;"),
        ("low/a.rs", "use crate::*;"),
        ("low/a.rs", "use crate as root;"),
        ("low/a.rs", "extern crate self as root;"),
        ("low/mod.rs", "use super::*;"),
        ("low/a.rs", "#[path = \"../left/mod.rs\"] mod b;"),
        ("left/a.rs", "use crate::right::Other;"),
        ("left/a.rs", "fn f() -> crate::Other {}"),
    ] {
        let found = planted(path, text);
        assert!(!found.is_empty() && found.iter().all(|line| line.starts_with(path)), "{text}: {found:?}");
    }
}

#[test]
fn imports_within_a_room_or_downward_pass() {
    for (path, text) in [
        ("left/a.rs", "use crate::{low::Lower, left::Upper, Lower as Again, Renamed};"),
        ("left/a.rs", "use super::super::low::*; pub(crate) fn f() {} pub(super) fn g(&self) { self.h() }"),
        ("low/a.rs", "use super::left::Upper; use super::*; use other::{self as o, left};"),
        ("low/a.rs", "mod tests { use super::super::left; } fn f(self) -> u8 { self as u8 }"),
        ("low/a.rs", "/// [`crate::left::Upper`]\nconst A: &str = \"crate::left\"; // crate::left"),
    ] {
        assert_eq!(planted(path, text), [""; 0], "{text}");
    }
}

#[test]
fn a_file_outside_the_rooms_and_a_room_without_files_are_caught() {
    assert_eq!(planted("stray.rs", ""), ["stray.rs lies in no room"]);
    assert_eq!(planted("attic/mod.rs", ""), ["attic/mod.rs lies in no room"]);
    assert_eq!(violations(&[("low", &[])], &[]), ["the room low has no file"]);
}
