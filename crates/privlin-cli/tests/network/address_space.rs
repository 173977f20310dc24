//! A server under `ulimit -v`, and one that the system gives no more threads.

use std::process::{Command, Stdio};

use crate::fixture::{BIG, Fixture, Ran, assert_refused, long_query, post};

/// Serves `big.npy` within so many MiB of addresses.
fn limited(fixture: &Fixture, mebibytes: u64) -> Command {
    let script = format!(r#"ulimit -v {} && exec "$0" serve "$1" --listen 0"#, mebibytes << 10);
    let mut command = Command::new("/bin/sh");
    command.args(["-c", &script, env!("CARGO_BIN_EXE_privlin")]).arg(fixture.path("big.npy"));
    command.env_clear().stdout(Stdio::piped());
    command
}

/// Each stalled download holds a thread, and the variables ask for what a machine of 256 cores would get.
#[test]
fn a_crowd_fits_in_little_address_space_on_any_number_of_cores() {
    let fixture = Fixture::with_big_table();
    let mut command = limited(&fixture, 400);
    let server = fixture.start(command.env("RAYON_NUM_THREADS", "256").env("MALLOC_ARENA_MAX", "2048"));
    let _stalled: Vec<_> = (0..30).map(|_| server.start_download()).collect();
    let ran = fixture.run(&format!("query {} --sum 1,2", server.url())).succeeded();
    assert!(ran.out.starts_with("sum\n2\n"));
}

/// With stacks of 1 GiB there is room for the threads that compute, log and move bytes, and none for an answer's.
#[test]
fn an_answer_that_gets_no_thread_is_refused_and_the_server_goes_on() {
    let fixture = Fixture::with_big_table();
    let mut command = limited(&fixture, 3800);
    let server = fixture.start(command.env("RAYON_NUM_THREADS", "1").env("RUST_MIN_STACK", "1073741824"));
    for _ in 0..3 {
        let query = post(long_query(server.table(BIG)).bytes());
        assert_refused(server.send(&query), 503, "on threads or memory");
    }
}

#[test]
fn a_server_that_gets_no_thread_at_all_says_so() {
    let fixture = Fixture::new();
    let mut command = fixture.command("serve table.csv --listen 0");
    command.env("RUST_MIN_STACK", (1_u64 << 60).to_string());
    Ran::of(command.spawn().unwrap()).failed_with("cannot start the threads");
}
