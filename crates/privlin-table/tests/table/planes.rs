use num_bigint::{BigInt, BigUint};
use privlin_table::{Description, Messages, Options, Table, Version2};
use rand::Rng;
use rand::rngs::StdRng;

use crate::cells::{Grid, exact, held, integers, power, widths};
use crate::{assert_refused, load_with, npy_file, rng};

/// Columns and rows of very different sizes and lengths, with missing cells, zeros and runs of nines.
pub fn wild_grid(rng: &mut StdRng) -> Grid {
    let (rows, columns) = (rng.gen_range(1..7), rng.gen_range(1..6));
    let spreads = [1, 4, 25, 45].map(|spread| spread * i32::from(rng.gen_bool(0.7)) + 1);
    let [down, across] = [0, 1].map(|_| spreads[rng.gen_range(0..4)]);
    let sizes: Vec<_> = (0..columns).map(|_| (rng.gen_range(0..across) - 20, rng.gen_range(1..22))).collect();
    Grid::new((0..rows).map(|_| {
        let shift = rng.gen_range(0..down);
        let cell = |&(size, length): &(i32, usize)| {
            let lowest = if rng.gen_bool(0.2) { 9 } else { 0 };
            let digits: String = (0..length).map(|_| char::from(b'0' + rng.gen_range(lowest..10))).collect();
            match rng.gen_range(0..12) {
                0 => String::new(),
                1 => "0".to_owned(),
                kind => format!("{}0.{digits}e{}", ["", "-"][kind % 2], size + shift),
            }
        };
        sizes.iter().map(cell).collect()
    }))
}

fn transposed<T: Clone>(rows: &[Vec<T>]) -> Vec<Vec<T>> {
    (0..rows[0].len()).map(|j| rows.iter().map(|row| row[j].clone()).collect()).collect()
}

/// The cells of each message.
fn truth(grid: &Grid, orientation: Messages) -> Vec<Vec<Option<BigInt>>> {
    let cell = |cell: &String| (!cell.is_empty()).then(|| exact(cell));
    let rows: Vec<Vec<_>> = grid.rows.iter().map(|(_, row)| row.iter().map(cell).collect()).collect();
    if orientation == Messages::Rows { rows } else { transposed(&rows) }
}

fn largest(line: &[Option<BigInt>]) -> BigUint {
    line.iter().flatten().map(|value| value.magnitude().clone()).max().unwrap_or_default()
}

/// The unit of the last of `digits` digits of a line's largest value.
fn unit(line: &[Option<BigInt>], digits: u32) -> BigInt {
    BigInt::from(10).pow((largest(line).to_string().len() as u32).saturating_sub(digits))
}

fn rounded(value: &BigInt, unit: &BigInt) -> BigInt {
    BigInt::from_biguint(value.sign(), (value.magnitude() + unit.magnitude() / 2u8) / unit.magnitude()) * unit
}

fn assert_stored_whole(description: &Description) {
    let second = serde_json::to_vec(&Version2(description)).unwrap();
    assert_eq!(Version2(&serde_json::from_slice::<Version2>(&second).unwrap().0), Version2(description));
    let first: Description = serde_json::from_slice(&serde_json::to_vec(description).unwrap()).unwrap();
    assert_eq!(Version2(first), Version2(description.first_plane()));
}

#[test]
fn every_column_and_message_keeps_its_digits_within_the_published_error() {
    let mut planes = [0; 9];
    for seed in 0..600 {
        let grid = wild_grid(&mut rng(seed));
        let orientation = [Messages::Columns, Messages::Rows][seed as usize % 2];
        let digits = (seed % 3 == 0).then_some(1 + seed as u32 % 17);
        let table = grid.table(&Options::default().messages(orientation).digits(digits)).unwrap();
        let (description, truth) = (table.description(), truth(&grid, orientation));
        let units =
            |lines: &[Vec<_>]| lines.iter().map(|line| unit(line, digits.unwrap_or(15))).collect::<Vec<_>>();
        let (own, crossing) = (units(&truth), units(&transposed(&truth)));
        for (message, values) in held(&table).iter().enumerate() {
            let bound = exact(description.error(message));
            for (position, found) in values.iter().enumerate() {
                let value = truth[message][position].clone().unwrap_or_default();
                let unit = if orientation == Messages::Rows {
                    (&own[message]).min(&crossing[position])
                } else {
                    &own[message]
                };
                let error = BigInt::from((found - &value).magnitude().clone());
                assert!(error <= bound && &(error * 2) <= unit, "seed {seed}");
                assert!(digits.is_none() || *found == rounded(&value, unit), "seed {seed}");
            }
            let own_largest = largest(&truth[message]);
            assert!(own_largest == BigUint::ZERO || exact(description.least_largest()) <= own_largest.into());
        }
        assert_stored_whole(description);
        planes[table.planes().len()] += 1;
    }
    assert!(planes[1..5].iter().all(|&count| count > 5), "{planes:?}");
}

#[test]
#[allow(deprecated)]
fn the_deprecated_accessors_give_the_first_plane() {
    let table = crate::load("large,small\n1e30,1e-10\n");
    assert_eq!(table.planes().len(), 2);
    let first = integers(&table.planes()[0]);
    assert_eq!(integers(table.data()), first);
    let expected = table.description().first_plane();
    let (description, data) = table.into_parts();
    assert_eq!((Version2(description), integers(&data)), (Version2(expected), first));
}

#[test]
fn the_first_plane_is_the_table_on_one_scale_and_bounds_the_others() {
    for seed in 0..200 {
        let grid = wild_grid(&mut rng(seed));
        let (table, truth) = (grid.table(&Options::default()).unwrap(), truth(&grid, Messages::Columns));
        let (description, all) = (table.description(), truth.concat());
        let fits = all.iter().flatten().all(|value| rounded(value, &unit(&all, 24)) == *value);
        let scale = power(-description.scale());
        assert!(description.is_rounded() != fits && (fits || scale == unit(&all, 18)), "seed {seed}");
        for (value, found) in all.into_iter().zip(integers(&table.planes()[0]).concat()) {
            assert_eq!(rounded(&value.unwrap_or_default(), &scale), &scale * found, "seed {seed}");
        }
        assert!(
            description.planes().iter().all(|plane| plane.largest() <= description.planes()[0].largest())
        );
    }
}

#[test]
fn the_mean_of_a_message_with_missing_cells_is_within_its_error_and_has_15_digits() {
    let mut means = 0;
    for seed in 0..300 {
        let grid = wild_grid(&mut rng(seed));
        let table = grid.table(&Options::default()).unwrap();
        for (message, cells) in truth(&grid, Messages::Columns).iter().enumerate() {
            let (count, mean) = (cells.iter().flatten().count(), table.description().mean(message));
            assert_eq!(mean.is_some(), 0 < count && count < cells.len());
            let Some(mean) = mean else { continue };
            let bound = exact(table.description().mean_error(message));
            let error = exact(mean) * count - cells.iter().flatten().sum::<BigInt>();
            assert!(
                error.magnitude() <= (&bound * count).magnitude() && bound <= unit(cells, 15),
                "seed {seed}"
            );
            means += 1;
        }
    }
    assert!(means > 100, "{means}");
    let table = Grid::parse("1,1; 2,1; ,0; 0.75,").table(&Options::default()).unwrap();
    let printed = |message| {
        [table.description().mean(message).unwrap(), table.description().mean_error(message)]
            .map(|n| n.to_string())
    };
    assert_eq!([printed(0), printed(1)], [["1.25", "0"], ["0.666666666666666667", "0.000000000000000001"]]);
}

#[test]
fn a_huge_column_or_a_fill_value_costs_the_others_no_digit() {
    for text in [
        "1700000000000000001,0.0123456,0.25; 1700086400000000000,-0.0045678,0.125",
        "1.5e-12,2e-12,1e15; 2.5e-12,3e-12,2e15",
        "2900000000000,0.012345678901234567; 3000000000000,0.0001234567890123456",
        "1e36,0.5; 12.25,0.125",
        "1e300,1e-300; 2e300,-3e-300",
    ] {
        let grid = Grid::parse(text);
        let table = grid.table(&Options::default()).unwrap();
        let truth: Vec<_> = truth(&grid, Messages::Columns).concat().into_iter().flatten().collect();
        assert_eq!(held(&table).concat(), truth, "{text}");
        assert_eq!(table.description().error(0).to_string(), "0");
    }
}

#[test]
fn values_lost_beside_their_own_largest_are_noted() {
    let table = Grid::parse("1e36; 0.5; 2").table(&Options::default()).unwrap();
    assert!(
        table.notes()[0].contains("\"c0\"") && table.notes()[0].contains("--missing"),
        "{:?}",
        table.notes()
    );
    assert!(
        Grid::parse("1e36; 0.5; 2").table(&Options::default().missing(["1e36"])).unwrap().notes().is_empty()
    );
}

#[test]
fn a_range_of_120_digits_fits_and_too_many_sizes_are_refused_by_name() {
    let sizes = |step: usize, digits: usize| {
        Grid::new([(0..=digits).step_by(step).map(|size| format!("1.23456789012345e-{size}")).collect()])
    };
    assert_eq!(sizes(1, 120).table(&Options::default()).unwrap().planes().len(), 8);
    assert_refused(sizes(20, 200).table(&Options::default()), &["\"c10\"", "\"c0\"", "10^120", "--text"]);
}

fn doubles(columns: usize, values: impl Iterator<Item = f64>, options: &Options) -> Table {
    let data: Vec<u8> = values.flat_map(f64::to_le_bytes).collect();
    let shape = format!("({}, {columns})", data.len() / 8 / columns);
    load_with(npy_file(1, "'<f8'", false, &shape, &data), options).unwrap()
}

#[test]
fn messages_are_as_narrow_as_their_values_and_digits_narrows_them() {
    let table =
        Grid::parse("255,-128,128,-129,70000,5e9; 0,127,-1,1,1,1").table(&Options::default()).unwrap();
    assert_eq!(widths(&table), [[1, 1, 2, 2, 4, 8]]);
    let values = || (1..=40).map(|i| f64::from(i).sin() * 0.9);
    assert_eq!(widths(&doubles(2, values(), &Options::default().digits(4))), [[2, 2]]);
    assert_refused(Grid::parse("1").table(&Options::default().digits(0)), &["1 to 18"]);
}

#[test]
fn in_a_large_table_only_the_columns_that_need_a_later_plane_fill_it() {
    // The first plane ends at 10^-15, where the thirds have their 15 digits and lack one.
    let row = [1000.0 / 3.0, 1.0 / 3.0, 1.0 / 3.0, 1e-9 / 3.0];
    let table = doubles(4, row.into_iter().cycle().take(4 * 530_000), &Options::default());
    let errors = [1, 3].map(|message| table.description().error(message).to_f64());
    assert!(errors[0] == 5e-16 && errors[1] <= 5e-25, "{errors:?}");
    assert_eq!(widths(&table)[1], [1, 1, 1, 4]);
}
