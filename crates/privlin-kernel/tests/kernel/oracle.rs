//! One product, by every back end and by `num-bigint`.

use num_bigint::BigUint;
use privlin_kernel::{Backend, Kernel, Modulus, Product, Rows};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

/// 2^`bits` − `less`.
pub fn below_power(bits: usize, less: u64) -> BigUint {
    (BigUint::from(1u8) << bits) - less
}

/// How the entries of a matrix are chosen.
#[derive(Clone, Debug)]
pub enum Fill {
    /// Uniform, with 0 and p − 1 mixed in.
    Random,
    /// All the same.
    Constant(BigUint),
}

impl Fill {
    pub fn matrix(&self, p: &BigUint, rows: usize, cols: usize, rng: &mut StdRng) -> Vec<Vec<BigUint>> {
        let mut entry = || match (self, rng.gen_range(0..16)) {
            (Self::Constant(value), _) => value % p,
            (_, 0) => BigUint::ZERO,
            (_, 1) => p - 1u8,
            _ => BigUint::new((0..p.bits() / 32 + 2).map(|_| rng.r#gen()).collect()) % p,
        };
        (0..rows).map(|_| (0..cols).map(|_| entry()).collect()).collect()
    }
}

pub fn store(modulus: &Modulus, cols: usize, matrix: &[Vec<BigUint>]) -> Rows {
    let words = |x: &BigUint| {
        x.iter_u32_digits().chain(std::iter::repeat(0)).take(modulus.words()).collect::<Vec<_>>()
    };
    let mut rows = Rows::zeros(modulus, matrix.len(), cols).unwrap();
    for (i, row) in matrix.iter().enumerate() {
        let row: Vec<u32> = row.iter().flat_map(words).collect();
        rows.write(i, 0..cols, |out| out.copy_from_slice(&row)).unwrap();
    }
    rows
}

/// Asserts that every back end gets a product of this shape right, with addends and without.
pub fn check(p: &BigUint, (rows, terms, cols): (usize, usize, usize), weights: &Fill, data: &Fill) {
    let case = format!("p = {p}, {rows}×{terms}×{cols}, weights {weights:?}, data {data:?}");
    let rng = &mut StdRng::seed_from_u64((rows * 1_000_003 + terms * 1009 + cols) as u64);
    let modulus = Modulus::new(&p.to_u64_digits()).unwrap();
    // Terms repeat, so the oracle can add up the weights of each row of data before it multiplies.
    let height = 11;
    let (weights, data) = (weights.matrix(p, rows, terms, rng), data.matrix(p, height, cols, rng));
    let picked: Vec<usize> = (0..terms).map(|_| rng.gen_range(0..height)).collect();
    let addends: Vec<usize> = (0..rows).map(|_| rng.gen_range(0..height)).collect();

    let (mut plain, mut added) = (Vec::new(), Vec::new());
    for (weights, &addend) in weights.iter().zip(&addends) {
        let mut merged = vec![BigUint::ZERO; height];
        weights.iter().zip(&picked).for_each(|(weight, &term)| merged[term] += weight);
        let sum = |col: usize| {
            merged.iter().zip(&data).map(|(weight, row)| weight * &row[col]).sum::<BigUint>() % p
        };
        let sums: Vec<BigUint> = (0..cols).map(sum).collect();
        added.push(sums.iter().zip(&data[addend]).map(|(sum, x)| (sum + x) % p).collect());
        plain.push(sums);
    }
    let expected = store(&modulus, cols, &[plain, added].concat());

    let (weights, data) = (store(&modulus, terms, &weights), store(&modulus, cols, &data));
    let stale = store(&modulus, cols, &vec![vec![p - 2u8; cols]; 2 * rows]);
    for backend in Backend::available() {
        let kernel = Kernel::new(&modulus, backend).unwrap();
        assert_eq!(kernel.backend(), backend, "it failed its self-check: {case}");
        // The length that weights are prepared for picks the method, and must not change the result.
        for hint in [cols, 1 << 20] {
            let weights = kernel.prepare(&weights, hint).unwrap();
            let product = Product::new(&weights, &picked);
            let mut out = stale.clone();
            data.combine(&[product, product.plus(&addends)], &mut out, 0).unwrap();
            assert!(out == expected, "{backend}, prepared for {hint} columns: {case}");
        }
    }
}
