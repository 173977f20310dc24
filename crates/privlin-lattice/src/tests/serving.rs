//! Shards, threads, and stopping early.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Case, answer, append_to, assert_refused};
use crate::{END, Error, Run, Slices, Table};

/// A range of a table's positions, which counts the values that are read.
struct Shard<'a> {
    whole: Slices<'a, i128>,
    positions: Range<usize>,
    read: AtomicUsize,
}

impl<'a> Shard<'a> {
    fn new(case: &'a Case, positions: Range<usize>) -> Self {
        Self { whole: case.table(), positions, read: AtomicUsize::new(0) }
    }
}

impl Table for Shard<'_> {
    fn planes(&self) -> usize {
        self.whole.planes()
    }

    fn messages(&self) -> usize {
        self.whole.messages()
    }

    fn length(&self) -> usize {
        self.positions.len()
    }

    fn read<'a>(
        &'a self,
        plane: usize,
        message: usize,
        positions: Range<usize>,
        buffer: &'a mut Vec<i128>,
    ) -> Run<'a> {
        assert!(positions.end <= self.length());
        self.read.fetch_add(positions.len(), Relaxed);
        let first = self.positions.start;
        self.whole.read(plane, message, first + positions.start..first + positions.end, buffer)
    }
}

fn on_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work);
}

#[test]
fn shards_of_any_length_join_to_an_answer_within_the_stated_size() {
    let ends = [0, 1, 1, 2050, 4098, 4100];
    let case = Case::example(4100, 4);
    let (query, secret) = case.encrypt(0);
    let request = case.request(&query);
    let server = request.prepare(&|| false).unwrap();
    let mut joined = request.answer_header();
    for ends in ends.windows(2) {
        let before = joined.len();
        server
            .pieces(&Shard::new(&case, ends[0]..ends[1]), ends[0], append_to(&mut joined), &|| false)
            .unwrap();
        assert_eq!((joined.len() - before) as u64, request.pieces_bytes(ends[1] - ends[0]));
    }
    joined.extend(END);
    assert!(
        query.copy_answer(&mut &joined[..], &mut Vec::new()).unwrap()
            <= case.parameters.cost().answer_bytes()
    );
    assert!(secret.decrypt(&mut &joined[..]).unwrap() == case.expected());
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let case = Case::example(17_000, 1);
    let request = case.request(&case.encrypt(0).0);
    let expected = request.answer_plainly(&case.table()).unwrap();
    for threads in [1, 2, 5] {
        on_threads(threads, &|| assert!(answer(&request, &case.table()).unwrap() == expected));
    }
}

#[test]
fn the_work_stops_when_the_sink_fails_or_the_caller_cancels() {
    let case = Case::example(30_000, 1);
    let request = case.request(&case.encrypt(0).0);
    // Each of three layers reads every value of its plane.
    let all = 3 * 13 * 30_000;
    on_threads(1, &|| {
        let table = Shard::new(&case, 0..30_000);
        let failing = |_: &[u8]| Err(Error::from(std::io::Error::other("the client has gone")));
        assert_refused(request.answer(&table, failing, &|| false), "the client has gone");
        assert!((1..all / 3).contains(&table.read.load(Relaxed)));
    });
    on_threads(2, &|| {
        let table = Shard::new(&case, 0..30_000);
        let mut bytes = Vec::new();
        assert_refused(
            request.answer(&table, append_to(&mut bytes), &|| table.read.load(Relaxed) > 0),
            "cancelled",
        );
        // One tile in each lane, on each thread.
        assert!(table.read.load(Relaxed) <= 2 * 4 * 2048 && bytes.is_empty());
    });
    assert_refused(request.prepare(&|| true), "cancelled");
}

#[test]
fn a_table_of_another_shape_is_refused() {
    let case = Case::example(10, 1);
    let request = case.request(&case.encrypt(0).0);
    let plane = [0i8; 130];
    assert_refused(Slices::new(13, &[&plane[1..]]), "129 values in a plane");
    assert_refused(Slices::new(0, &[&plane[..]]), "messages");
    assert_refused(answer(&request, &Slices::new(13, &[&plane]).unwrap()), "1 planes, where 2");
    assert_refused(answer(&request, &Slices::new(10, &[&plane, &plane]).unwrap()), "10 messages, where 13");
    assert_refused(answer(&request, &Shard::new(&case, 0..9)), "9 positions, where 10");
    let server = request.prepare(&|| false).unwrap();
    assert_refused(
        server.pieces(&case.table(), 1, append_to(&mut Vec::new()), &|| false),
        "11 positions, where 10",
    );
}
