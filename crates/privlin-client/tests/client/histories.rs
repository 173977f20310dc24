//! Random histories of tables, typos, mirrors and merged folders, with a server that compares what it has seen.

use std::collections::{BTreeMap, BTreeSet};

use privlin_client::Warning;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use tempfile::TempDir;

use crate::{Asked, ask, copy_over, names, serve, weights};

const COLUMNS: usize = 48;
const WEIGHTS: [usize; 6] = [2, 3, 5, 7, 11, 13];

struct Seen {
    table: Vec<String>,
    asked: Asked,
    /// The weight whose name was mistyped.
    mistyped: Option<String>,
}

impl Seen {
    /// A block's weights in the order of this query's table, without those in `left_out`.
    fn order<'a>(&self, block: &'a BTreeMap<String, String>, left_out: &[&String]) -> Vec<&'a String> {
        self.table
            .iter()
            .filter_map(|name| block.get(name))
            .filter(|weight| !left_out.contains(weight))
            .collect()
    }
}

/// Whether some way of comparing two queries for `choice` picks it out of the second one's sets.
fn gives_away(first: &Seen, second: &Seen, choice: &BTreeSet<String>) -> bool {
    let left_out: Vec<&String> = first.mistyped.iter().chain(&second.mistyped).collect();
    let first_sets = first.asked.sets();
    type Block = BTreeMap<String, String>;
    let came_before = |block: &Block| first_sets.contains(&block.keys().cloned().collect());
    let has_the_old_order = |block: &Block| {
        first.asked.blocks.iter().any(|old| first.order(old, &left_out) == first.order(block, &left_out))
    };
    let has_a_new_name = |block: &Block| block.keys().any(|name| !first.table.contains(name));
    let attacks: [&dyn Fn(&Block) -> bool; 3] = [&came_before, &has_the_old_order, &has_a_new_name];
    !first_sets.is_empty()
        && attacks.into_iter().any(|attack| {
            let suspects: Vec<_> = second.asked.blocks.iter().filter(|block| attack(block)).collect();
            suspects.len() <= 2 && suspects.iter().any(|block| block.keys().eq(choice))
        })
}

/// One machine's state, and the queries that this state has heard of.
struct Machine {
    folder: TempDir,
    knows: BTreeSet<usize>,
}

/// Plays a history, and counts the queries that were answered, and those that gave the choice away unwarned.
fn play(seed: u64, is_forgetful: bool) -> (usize, usize) {
    let rng = &mut StdRng::seed_from_u64(seed);
    let chosen: Vec<String> = names(0..COLUMNS).choose_multiple(rng, WEIGHTS.len()).cloned().collect();
    let mut tables = [names(0..COLUMNS), names(0..COLUMNS)];
    let mut machines = [(); 2].map(|()| Machine { folder: TempDir::new().unwrap(), knows: BTreeSet::new() });
    let (mut seen, mut dropped, mut next_name) = (Vec::<Seen>::new(), Vec::new(), COLUMNS);
    let (mut answered, mut leaks) = (0, 0);
    for _ in 0..10 {
        let (host, here) = (usize::from(rng.gen_bool(0.3)), usize::from(rng.gen_bool(0.3)));
        let table = &mut tables[host];
        match rng.gen_range(0..10) {
            0 | 1 => table.shuffle(rng),
            2 => {
                let count = *[1, 3, table.len().min(100) + 1].choose(rng).unwrap();
                table.extend(names(next_name..next_name + count));
                next_name += count;
            }
            3 | 4 => {
                let name =
                    if rng.gen_bool(0.6) { chosen.choose(rng) } else { table.choose(rng) }.unwrap().clone();
                table.retain(|other| *other != name);
                dropped.push(name);
            }
            5 | 6 => {
                for name in
                    dropped.iter().filter(|name| !table.contains(name)).cloned().collect::<BTreeSet<_>>()
                {
                    table.insert(rng.gen_range(0..=table.len()), name);
                }
            }
            7 => {
                let [a, b] = &mut machines;
                let (from, to) = if here == 0 { (b, a) } else { (a, b) };
                // Another choice, so that the folder has files to lose.
                ask(&serve("other", &names(900..910)), &weights("name,w\nc901,1\nc905,1\n"), &from.folder);
                copy_over(&from.folder, &to.folder);
                to.knows.extend(&from.knows);
            }
            _ => {}
        }

        let typo = rng.gen_bool(0.25).then(|| rng.gen_range(0..chosen.len()));
        let row =
            |i: usize| format!("{}{},{}\n", chosen[i], if typo == Some(i) { "x" } else { "" }, WEIGHTS[i]);
        let file = format!("name,w\n{}", (0..chosen.len()).map(row).collect::<String>());
        let (machine, elsewhere) = (&mut machines[here], TempDir::new().unwrap());
        let folder = if is_forgetful { &elsewhere } else { &machine.folder };
        let asked = ask(&serve(["one", "mirror"][host], table), &weights(&file), folder);

        let is_answerable = typo.is_none() && chosen.iter().all(|name| table.contains(name));
        let expected: usize = chosen.iter().zip(WEIGHTS).map(|(name, weight)| name.len() * weight).sum();
        match &asked.results {
            Ok(csv) => {
                assert!(is_answerable && csv.starts_with(&format!("w\n{expected}\n")), "seed {seed}: {csv}")
            }
            Err(error) => assert!(!is_answerable, "seed {seed}: {error}"),
        }
        answered += usize::from(is_answerable);

        let now = Seen { table: table.clone(), asked, mistyped: typo.map(|i| WEIGHTS[i].to_string()) };
        let (known, choice) =
            (|| machine.knows.iter().map(|&at| &seen[at]), BTreeSet::from_iter(chosen.clone()));
        let is_warned =
            now.asked.warnings().iter().any(|warning| matches!(warning, Warning::FreshSets { .. }));
        let is_repeat = known().any(|earlier| earlier.asked.sets().is_superset(&now.asked.sets()));
        let is_given_away = known().any(|earlier| {
            // The other way round, a stand-in's order of the weights can point into the sets of an earlier query.
            gives_away(earlier, &now, &choice) || (!is_answerable && gives_away(&now, earlier, &choice))
        });
        leaks += usize::from(is_given_away && !is_repeat && !is_warned);
        machine.knows.insert(seen.len());
        seen.push(now);
    }
    (answered, leaks)
}

#[test]
fn no_two_queries_for_one_choice_give_it_away_without_a_warning() {
    let mut answered = 0;
    for seed in 0..60 {
        let (count, leaks) = play(seed, false);
        assert_eq!(leaks, 0, "seed {seed}");
        answered += count;
    }
    assert!(answered > 200, "{answered}");
}

#[test]
fn the_same_server_finds_the_choice_of_a_client_that_forgets() {
    assert!((0..5).map(|seed| play(seed, true).1).sum::<usize>() >= 5);
}
