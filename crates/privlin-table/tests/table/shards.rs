use privlin_table::{Messages, Options, Part, Style, Survey, Version2};
use rand::Rng;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::cells::{Grid, integers};
use crate::planes::wild_grid;
use crate::{assert_refused, rng};

fn sent<T: Serialize + DeserializeOwned>(value: T) -> T {
    serde_json::from_slice(&serde_json::to_vec(&value).unwrap()).unwrap()
}

fn survey(grid: &Grid) -> Survey {
    Survey::of(&mut grid.clone(), &Options::default()).unwrap()
}

#[test]
fn shards_of_any_cut_join_into_the_table_of_one_process() {
    for seed in 0..200 {
        let rng = &mut rng(seed);
        let (grid, options) = (wild_grid(rng), Options::default().digits((seed % 4 == 0).then_some(5)));
        let mut cuts = [0, grid.rows.len(), 0, 0, 0];
        cuts[2..].fill_with(|| rng.gen_range(0..=grid.rows.len()));
        cuts.sort();
        let piece = |cut: &[usize]| Grid { rows: grid.rows[cut[0]..cut[1]].to_vec(), ..grid.clone() };
        let mut pieces: Vec<Grid> = cuts.windows(2).map(piece).collect();

        let surveys = pieces.iter_mut().rev().map(|piece| sent(Survey::of(piece, &options).unwrap()));
        let merged = sent(surveys.fold(Survey::default(), |a, b| a.merge(b).unwrap()));
        let shards = pieces.iter_mut().map(|piece| merged.shard(piece, &options).unwrap().into_parts());
        let (tables, parts): (Vec<_>, Vec<Part>) = shards.unzip();
        let (joined, notes) = merged.join(parts.into_iter().map(sent), &options, Style::Flags).unwrap();

        let whole = grid.table(&options).unwrap();
        assert_eq!(
            (Version2(&joined), &notes[..]),
            (Version2(whole.description()), whole.notes()),
            "seed {seed}"
        );
        for (plane, data) in whole.planes().iter().enumerate() {
            let mut side_by_side = vec![Vec::new(); joined.messages()];
            for table in tables.iter().flatten() {
                assert_eq!(
                    (table.description().field(), table.description().planes()),
                    (joined.field(), joined.planes())
                );
                side_by_side
                    .iter_mut()
                    .zip(integers(&table.planes()[plane]))
                    .for_each(|(all, more)| all.extend(more));
            }
            assert_eq!(side_by_side, integers(data), "seed {seed}");
        }
    }
}

#[test]
fn shards_that_are_not_of_the_surveyed_table_are_refused() {
    let (grid, options) = (Grid::parse("1,2; 3,4"), Options::default());
    let whole = survey(&grid);
    assert_refused(whole.clone().merge(survey(&Grid::parse("1,2,3"))), &["none", "\"c2\""]);
    for other in ["1,5", "1,2.5"] {
        assert_refused(whole.shard(&mut Grid::parse(other), &options), &["changed"]);
    }
    let (_, part) = whole.shard(&mut Grid::parse("1,2"), &options).unwrap().into_parts();
    assert_refused(whole.join([part.clone()], &options, Style::Plain), &["1 rows", "survey 2"]);
    assert_refused(survey(&Grid::parse("1")).join([part], &options, Style::Plain), &["not of the surveyed"]);
    assert_refused(Survey::default().join([], &options, Style::Plain), &["no rows"]);
    assert_refused(Survey::of(&mut grid.clone(), &options.messages(Messages::Rows)), &["transpose"]);
}
