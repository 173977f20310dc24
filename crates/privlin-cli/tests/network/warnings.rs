//! Warnings come before the query, and a terminal gets nothing that could command it.

use crate::fixture::{Fixture, sums};
use crate::front::Front;

#[test]
fn a_pattern_warns_a_script_stops_a_strict_client_and_is_hidden_by_the_whole_table() {
    let fixture = Fixture::new();
    let server = fixture.serve("table.csv");
    let front = Front::before(&server, |_| {});
    let query = |flags: &str| fixture.run(&format!("query {} --sum c4,c5,c6,c7 {flags}", front.url()));

    let dry = query("--dry-run").succeeded();
    for words in [
        "warning: the chosen names are neighbours",
        "second server",
        "--whole",
        "none is promised",
        "bytes of",
    ] {
        assert!(dry.err.contains(words), "{words} is not in {}", dry.err);
    }
    query("--dry-run --strict").failed_with("neighbours");
    assert!(dry.out.is_empty() && !fixture.path("state").exists());
    query("--strict").failed_with("neighbours");
    assert!(front.queries().is_empty() && fixture.kept_sets().is_empty());

    let whole = query("--strict --whole").succeeded();
    assert!(
        whole.out == sums(&[4, 5, 6, 7])
            && whole.err.contains("shows nothing")
            && fixture.kept_sets().is_empty()
    );
    let script = query("").succeeded();
    assert!(script.out == whole.out && script.err.contains("neighbours") && fixture.kept_sets().len() == 1);
}

#[cfg(target_os = "linux")]
mod terminal {
    use std::fs::File;
    use std::io::{Read, Write};

    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

    use super::*;

    /// Runs the command on a terminal at which `typed` has been typed. Returns its success, and the screen.
    fn on_terminal(fixture: &Fixture, words: &str, typed: &str) -> (bool, String) {
        let mut near =
            File::from(openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap());
        grantpt(&near).and_then(|()| unlockpt(&near)).unwrap();
        let name = ptsname(&near, Vec::new()).unwrap().into_string().unwrap();
        let far = || File::options().read(true).write(true).open(&name).unwrap();
        let mut child = fixture.command(words).stdin(far()).stdout(far()).stderr(far()).spawn().unwrap();
        near.write_all(typed.as_bytes()).unwrap();
        let mut screen = Vec::new();
        // It ends in an error, once the far end is closed.
        let _ = near.read_to_end(&mut screen);
        (child.wait().unwrap().success(), String::from_utf8_lossy(&screen).into_owned())
    }

    #[test]
    fn a_terminal_is_asked_before_anything_is_sent_or_stored() {
        let fixture = Fixture::new();
        let server = fixture.serve("table.csv");
        let front = Front::before(&server, |_| {});
        let query = |words: &str, typed| {
            on_terminal(&fixture, &format!("query {} --sum {words}", front.url()), typed)
        };
        for typed in ["\n", "n\n", "\x04"] {
            let (sent, screen) = query("c4,c5,c6,c7", typed);
            assert!(!sent && screen.contains("[y/N]") && screen.contains("no query was sent"), "{screen}");
        }
        assert!(front.queries().is_empty() && fixture.kept_sets().is_empty());
        assert!(query("c4,c5,c6,c7", "y\n").0);
        for words in ["c4,c5,c6,c7 --yes", "c1,c18"] {
            let (sent, screen) = query(words, "");
            assert!(sent && !screen.contains("[y/N]"), "{screen}");
        }
    }

    #[test]
    fn a_servers_labels_reach_a_terminal_escaped_and_a_pipe_as_they_are() {
        let fixture = Fixture::new();
        fixture.write("t.csv", "who\x1b[1m,a,b\nx\x1b]0;title\x07,1,2\n");
        let server = fixture.serve("t.csv");
        for out in ["", "--out /dev/stdout"] {
            let (_, screen) = on_terminal(&fixture, &format!("query {} --sum a,b {out}", server.url()), "");
            assert!(
                screen.contains("title") && !screen.contains("\x1b]") && !screen.contains("\x1b[1m"),
                "{screen:?}"
            );
        }
        assert!(
            fixture.run(&format!("query {} --sum a,b", server.url())).succeeded().out.contains("x\x1b]0;")
        );
    }
}
