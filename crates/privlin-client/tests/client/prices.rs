//! The client takes the cheapest of its layouts and the whole table, from public figures alone.

use privlin_client::{Client, Promise, QueryOptions, Report};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng, seq::index};

use crate::{load, names, weights};

const COLUMNS: usize = 64;

fn table(rng: &mut StdRng, cell: impl Fn(&mut StdRng, usize) -> i64) -> Client {
    let mut row = |_| Vec::from_iter((0..COLUMNS).map(|column| cell(rng, column).to_string())).join(",");
    let rows = Vec::from_iter((0..300).map(&mut row)).join("\n");
    Client::new(load(format!("{}\n{rows}\n", names(0..COLUMNS).join(",")))).unwrap()
}

fn ask(client: &Client, choice: &[usize], outputs: usize, largest: i64) -> Report {
    let rng = &mut StdRng::seed_from_u64(2);
    let header: String = (0..outputs).map(|i| format!(",o{i}")).collect();
    let mut row = |j: &usize| {
        format!(
            "c{j}{}\n",
            (0..outputs).map(|_| format!(",{}", rng.gen_range(1..=largest))).collect::<String>()
        )
    };
    let file = format!("name{header}\n{}", choice.iter().map(&mut row).collect::<String>());
    client.query(&weights(&file), &QueryOptions::default()).unwrap().report().clone()
}

#[test]
fn no_query_moves_more_than_the_whole_table_would() {
    let rng = &mut StdRng::seed_from_u64(1);
    let pixels = table(rng, |rng, _| rng.gen_range(0..=16));
    let sparse = table(rng, |rng, _| if rng.gen_bool(0.002) { 900 } else { 0 });
    let uneven = table(rng, |rng, column| rng.gen_range(0..2 << (column % 8 * 4)));
    for client in [&pixels, &sparse, &uneven] {
        let whole = ask(client, &[0], 1, 1);
        assert_eq!((whole.promise(), whole.answer_bytes()), (Promise::Whole, whole.whole_bytes()));
        for (size, outputs, largest) in
            [(2, 1, 1), (3, 1, 9999), (7, 2, 9999), (7, 1, 99), (20, 4, 9999), (31, 2, 9)]
        {
            let report = ask(client, &index::sample(rng, COLUMNS, size).into_vec(), outputs, largest);
            let moved = |report: &Report| report.query_bytes() + report.answer_bytes();
            assert!(moved(&report) <= moved(&whole), "D = {size}, L = {outputs}: {report:?}");
        }
    }
    let mean = ask(&pixels, &index::sample(rng, COLUMNS, 16).into_vec(), 1, 1);
    assert!(5 * mean.answer_bytes() < mean.whole_bytes(), "{mean:?}");
}

#[test]
fn the_layout_is_the_same_for_narrow_columns_and_for_wide_ones() {
    let uneven = table(&mut StdRng::seed_from_u64(1), |rng, column| rng.gen_range(0..2 << (column % 8 * 4)));
    for size in 2..=8 {
        let [narrow, wide] = [0, 7]
            .map(|first| ask(&uneven, &Vec::from_iter((first..COLUMNS).step_by(8).take(size)), 1, 9999));
        assert_eq!((narrow.rows(), narrow.query_bytes()), (wide.rows(), wide.query_bytes()));
    }
}

#[test]
fn long_weights_are_told_what_short_ones_would_save() {
    let client = table(&mut StdRng::seed_from_u64(1), |rng, _| rng.gen_range(0..1 << 30));
    let [short, long] = [999_999, 1 << 60].map(|largest| ask(&client, &Vec::from_iter(0..16), 2, largest));
    let saved = long.answer_bytes() - short.answer_bytes();
    assert_eq!(short.saving_by_short_weights(), 0);
    assert!(long.saving_by_short_weights().abs_diff(saved) < saved / 5, "{long:?} against {saved}");
}
