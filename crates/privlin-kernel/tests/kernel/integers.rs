//! Sums of narrow rows on every instruction set, against big integers.

use num_bigint::{BigInt, BigUint};
use privlin_kernel::integers::{Instructions, Run, Sums, Table};
use privlin_kernel::{Backend, Error, Kernel, Modulus, Rows};
use rand::{Rng, SeedableRng, rngs::StdRng};

const GOLDILOCKS: u128 = (1 << 64) - (1 << 32) + 1;
const MERSENNE: u128 = (1 << 127) - 1;
/// Two vectors of the narrowest entries, and a few columns that fill none.
const COLS: usize = 69;

/// The ends of each stored type; of the largest entries that go through doubles, and the next; and of split rows.
const BOUNDS: [(i128, i128); 13] = [
    (-1 << 7, (1 << 7) - 1),
    (0, (1 << 8) - 1),
    (-1 << 15, (1 << 15) - 1),
    (0, (1 << 16) - 1),
    (-1 << 31, (1 << 31) - 1),
    (0, (1 << 32) - 1),
    (-1 << 60, (1 << 60) - 1),
    (-1 << 61, (1 << 61) - 1),
    (-1 << 63, (1 << 63) - 1),
    (0, (1 << 64) - 1),
    (-1 << 64, 1 << 64),
    (-10i128.pow(27), 10i128.pow(27)),
    (-1 << 100, (1 << 100) - 1),
];

fn modulus(p: u128) -> Modulus {
    Modulus::new(&[p as u64, (p >> 64) as u64]).unwrap()
}

struct Case {
    rows: Vec<Vec<i128>>,
    table: Table,
}

impl Case {
    fn new(p: u128, rows: Vec<Vec<i128>>) -> Self {
        let bounds = &mut rows.iter().map(|row| *row.iter().min().unwrap()..=*row.iter().max().unwrap());
        let mut table = Table::zeros(&modulus(p), bounds, rows[0].len()).unwrap();
        rows.iter().enumerate().for_each(|(index, row)| table.write(index, 0, Run::I128(row)).unwrap());
        Self { rows, table }
    }

    /// Rows that start with their least and greatest value, and go on at random.
    fn within(p: u128, bounds: impl Iterator<Item = (i128, i128)>, cols: usize, rng: &mut StdRng) -> Self {
        let row = |(least, greatest)| {
            let mut row = vec![0, least, greatest, greatest - 1];
            row.resize_with(cols, || rng.gen_range(least..=greatest));
            row
        };
        Self::new(p, bounds.map(row).collect())
    }

    fn product(&self, weights: &[i128], col: usize) -> BigInt {
        weights.iter().zip(&self.rows).map(|(&weight, row)| BigInt::from(weight) * row[col]).sum()
    }

    /// Sums all rows from column 1 on, and says whether they were taken. If they were, they must be right.
    fn sums(&self, weights: &[i128]) -> bool {
        let (terms, cols, sums) =
            (Vec::from_iter(0..self.rows.len()), 1..self.rows[0].len(), &mut Sums::default());
        let row = |weights| cols.clone().map(|col| self.product(weights, col)).collect();
        let expected: Vec<Vec<BigInt>> = weights.chunks(terms.len()).map(row).collect();
        Instructions::available().all(|set| {
            let taken = self.table.sum(set, weights, &terms, cols.clone(), sums).unwrap();
            for (index, expected) in expected.iter().enumerate().filter(|_| taken) {
                let found = (0..cols.len()).map(|col| BigInt::from(sums.row(index).get(col)));
                let shape = (terms.len(), self.rows[0][1], weights[0]);
                assert!(
                    found.eq(expected.iter().cloned()),
                    "{set}, row {index}: terms, least, weight = {shape:?}"
                );
            }
            taken
        })
    }
}

#[test]
fn every_width_at_its_extremes_takes_weights_of_every_size() {
    let rng = &mut StdRng::seed_from_u64(1);
    for bound in BOUNDS {
        for terms in [1, 8, 19] {
            let case = Case::within(MERSENNE, std::iter::repeat_n(bound, terms), COLS, rng);
            for bits in [1, 12, 13, 14, 15, 16, 20, 21, 28, 29, 30, 31, 32, 33, 47, 63, 64, 100] {
                let largest = (1 << bits) - 1;
                let mut weights = [vec![largest; terms], vec![-largest; terms]].concat();
                weights.resize_with(3 * terms, || rng.gen_range(-largest..=largest));
                let has_room = bits + bound.1.ilog2() < 118;
                assert!(case.sums(&weights) || !has_room);
            }
        }
    }
}

#[test]
fn sums_that_just_fit_a_lane_or_a_total_are_right_and_so_are_those_that_just_do_not() {
    let rng = &mut StdRng::seed_from_u64(2);
    for (bound, lane_bits) in BOUNDS.into_iter().zip([7, 7, 15, 15, 31, 31, 30, 31, 31, 31]) {
        for terms in [8, 256, 1024] {
            let case = Case::within(MERSENNE, std::iter::repeat_n(bound, terms), 34, rng);
            let entry_bits = bound.1.ilog2() + 1;
            let mut limits =
                vec![if lane_bits < 16 { 31 } else { 63 } - lane_bits, 63u32.saturating_sub(entry_bits)];
            limits.extend((lane_bits == 30).then_some(53 - 30));
            // The weights add up to a limit, or to one less.
            for total in limits.into_iter().flat_map(|bits| [1i128 << bits, (1 << bits) - 1]) {
                let weights = (0..terms as i128).map(|j| (total + j) / terms as i128);
                assert!(case.sums(&Vec::from_iter(weights.clone().chain(weights.map(|weight| -weight)))));
            }
        }
    }
}

#[test]
fn a_sum_that_may_pass_half_the_modulus_is_declined() {
    for (p, bits) in [(GOLDILOCKS, 7), (GOLDILOCKS, 31), (MERSENNE, 15), (MERSENNE, 63), (MERSENNE, 100)] {
        let (case, most) = (Case::new(p, vec![vec![-1 << bits; COLS]; 2]), ((p / 2) >> bits) as i128);
        assert!(case.sums(&[most - 1, 1]) && case.sums(&[1 - most, -1]));
        assert!(!case.sums(&[most, 1]) && !case.sums(&[0, 0, -most, -1]));
    }
    assert!(!Case::new(MERSENNE, vec![vec![-1 << 100; 2]]).sums(&[i128::MIN]));
}

#[test]
fn rows_of_all_widths_mix_in_one_sum_over_several_passes_and_tiles() {
    let rng = &mut StdRng::seed_from_u64(3);
    let mixed = BOUNDS.into_iter().chain([(0, 0)]).cycle();
    let cases = [
        (Case::within(MERSENNE, mixed.take(30), 1200, rng), 9),
        (Case::within(MERSENNE, BOUNDS[..3].iter().copied().cycle().take(3100), 40, rng), 1),
    ];
    for (case, outputs) in cases {
        assert!(
            case.sums(&Vec::from_iter(
                (0..outputs * case.rows.len()).map(|_| rng.gen_range(-999_999..999_999))
            ))
        );
    }
}

#[test]
fn a_row_of_24_digits_takes_8_bytes_while_few_entries_use_the_last() {
    let rng = &mut StdRng::seed_from_u64(4);
    let mut row = |_| {
        let entry =
            |col| rng.gen_range(-10i128.pow(18)..10i128.pow(18)) * 1_000_000 - i128::from(col % 20 == 3);
        Vec::from_iter((0..200).map(entry))
    };
    let mut case = Case::new(MERSENNE, (0..3).map(&mut row).collect());
    // Some are overwritten, then too many get remainders, and then one is far beyond its bounds.
    let writes =
        [(0, vec![], 8), (20, vec![7, 0, -7, 0], 8), (90, vec![-999_999; 30], 12), (5, vec![1 << 110], 20)];
    for (offset, values, bytes) in writes {
        case.table.write(1, offset, Run::I128(&values)).unwrap();
        case.rows[1][offset..][..values.len()].copy_from_slice(&values);
        assert_eq!((case.table.entry_bytes(0), case.table.entry_bytes(1)), (8, bytes));
        assert!((0..200).all(|col| case.table.get(1, col) == case.rows[1][col]));
        assert!(case.sums(&[3, -5, 7, 1, 1000, 0]));
    }
}

#[test]
fn weights_of_full_size_are_right_when_summed_exactly_and_when_widened() {
    let rng = &mut StdRng::seed_from_u64(5);
    // 100 terms are summed exactly, unless a row takes 16 bytes, the modulus 128 bits, or the outputs are many.
    for (p, widths) in [((1 << 31) - 1, 4), (GOLDILOCKS, 8), (MERSENNE, 12), (MERSENNE, 13), (u128::MAX, 12)]
    {
        for (terms, outputs) in [(5, 1), (100, 2), (100, 33)] {
            let case = Case::within(p, BOUNDS[..widths].iter().copied().cycle().take(terms), COLS, rng);
            let (modulus, half) = (modulus(p), (p / 2) as i128);
            let mut weights = vec![half; terms];
            weights.resize_with(outputs * terms, || rng.gen_range(-half..=half));
            let mut matrix = Rows::zeros(&modulus, outputs, terms).unwrap();
            for (index, row) in weights.chunks(terms).enumerate() {
                matrix
                    .write(index, 0..terms, |words| case.table.centred().write_words(Run::I128(row), words))
                    .unwrap();
            }
            let (terms, addends) = (Vec::from_iter(0..terms), Vec::from_iter(0..outputs));
            let entry = |(row, col): (usize, usize)| {
                let sum = case.product(&weights[row * terms.len()..], col + 1) + case.rows[row][col + 1];
                BigUint::try_from((sum % p + p) % p).unwrap()
            };
            let expected = Vec::from_iter(
                (0..outputs).flat_map(|row| (0..COLS - 1).map(move |col| (row, col))).map(entry),
            );
            for set in Instructions::available() {
                let kernel = Kernel::new(&modulus, Backend::best()).unwrap();
                let prepared = case.table.prepare(&kernel, set, &matrix, COLS).unwrap();
                let mut out = Rows::zeros(&modulus, outputs + 1, COLS - 1).unwrap();
                case.table.combine_from(1, &[(&prepared, &terms, &addends)], &mut out, 1).unwrap();
                let found = (1..=outputs)
                    .flat_map(|row| out.row(row).chunks(modulus.words()))
                    .map(BigUint::from_slice);
                assert!(found.eq(expected.iter().cloned()), "{set}: p = {p}, {outputs} by {}", terms.len());
            }
        }
    }
}

#[test]
fn a_back_end_caps_the_instructions() {
    assert_eq!(Instructions::of(Backend::Portable).to_string(), "portable");
    if Backend::available().any(|backend| backend == Backend::Avx2) {
        assert_eq!(Instructions::of(Backend::Avx2).to_string(), "AVX2");
    }
}

#[test]
fn rows_and_columns_that_are_not_there_are_refused() {
    let (mut table, sums) = (Case::new(MERSENNE, vec![vec![1, 2]]).table, &mut Sums::default());
    let beyond = |what, needed, len| Err(Error::OutOfRange { what, needed, len });
    let mut sum = |weights: &[i128], terms: &[usize], cols| {
        table.sum(Instructions::best(), weights, terms, cols, sums).map(drop)
    };
    assert_eq!(sum(&[1], &[1], 0..2), beyond("rows", 2, 1));
    assert_eq!(sum(&[1], &[0], 0..3), beyond("columns", 3, 2));
    assert_eq!(sum(&[1, 2, 3], &[0, 0], 0..2), Err(Error::Length { what: "weights", expected: 2, found: 3 }));
    assert_eq!(table.write(0, 1, Run::U8(&[1, 2])), beyond("columns", 3, 2));
    assert!(matches!(
        Table::zeros(&modulus(7), &mut [0..=1].into_iter(), usize::MAX),
        Err(Error::OutOfMemory { .. })
    ));
}
