//! The IFMA back end at its bounds. Like every product in these tests, each runs on the model, and on the
//! intrinsics where the processor has them.

use num_bigint::{BigInt, BigUint};
use privlin_kernel::integers::{Instructions, Run, Table};
use privlin_kernel::{Backend, Kernel, Modulus, Rows};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::oracle::Fill::{self, Constant, Random};
use crate::oracle::{below_power, check, store};

/// The weight that becomes `prepared` when a method multiplies it by 2^`bits`.
fn unscaled(p: &BigUint, prepared: BigUint, bits: usize) -> Fill {
    let half: BigUint = (p + 1u8) / 2u8;
    Constant(prepared * half.modpow(&bits.into(), p))
}

#[test]
fn the_model_is_always_there_to_be_tested_and_is_never_the_best() {
    assert!(Backend::available().any(|backend| backend == Backend::IfmaModel));
    assert_ne!(Backend::best(), Backend::IfmaModel);
}

#[test]
fn full_panels_of_the_largest_elements_are_exact() {
    // The bits of the modulus, rows that lead to each method, and the method's depth.
    let panels = [
        (32, 2, 4088),
        (64, 2, 63),
        (128, 1, 408),
        (128, 2, 408),
        (128, 64, 4088),
        (256, 1, 224),
        (256, 2, 224),
        (256, 24, 4088),
    ];
    for (bits, rows, depth) in panels {
        let p = below_power(bits, 1);
        let largest = Constant(&p - 1u8);
        for terms in [depth, depth + 1] {
            check(&p, (rows, terms, 1), &largest, &largest);
        }
    }
}

/// (2^26 − 1)² is just below 2^52, and (2^26)² has no low half. So the first case fills a row's low sum and leaves
/// the common one empty, and the second does the opposite. A deeper panel would overflow in both.
#[test]
fn the_low_sums_of_one_word_overflow_in_neither_direction() {
    let (p, root) = (below_power(32, 5), below_power(26, 1));
    for (weight, data) in [(root.clone(), BigUint::ZERO), (1u8.into(), root)] {
        for terms in [4088, 4104] {
            check(&p, (2, terms, 1), &unscaled(&p, weight.clone(), 52), &Constant(data.clone()));
        }
    }
}

/// The estimate is furthest off when the data's halves, and the 12 bits that it drops of each half of a weight,
/// are nearly all ones, and the products' low halves are too. Here it is off by 3.999 units a term, so a panel of
/// one more group would be wrong.
#[test]
fn the_estimate_for_one_limb_is_corrected_at_its_worst() {
    let p = below_power(64, 1);
    let weight = unscaled(&p, 0x0000_1fff_0000_1fffu64.into(), 52);
    let data = Constant(0xffff_f000_ffff_f000u64.into());
    for terms in [63, 70] {
        check(&p, (2, terms, 1), &weight, &data);
    }
}

/// Both halves of (2^52 − 2^26)·(2^52 − 2^26 + 1) are nearly 2^52.
#[test]
fn columns_of_the_largest_halves_do_not_overflow() {
    for (bits, digits, depth) in [(128, 3, 408), (256, 5, 224)] {
        let p = below_power(bits, 1);
        let number = |digit: u64| (0..digits).map(|k| BigUint::from(digit) << (52 * k)).sum::<BigUint>() & &p;
        let digit = (1 << 52) - (1 << 26);
        let (weight, data) = (unscaled(&p, number(digit), 52 * (digits + 1)), Constant(number(digit + 1)));
        for (rows, terms) in [(1, depth), (1, 2 * depth), (2, depth)] {
            check(&p, (rows, terms, 1), &weight, &data);
        }
    }
}

/// The moduli end at a digit's edge, or share a factor with a channel, of which 2^49 − 1 is the first.
#[test]
fn moduli_at_the_edges_of_digits_and_channels_are_exact() {
    let edges =
        [52, 104, 208].into_iter().flat_map(|bits| [below_power(bits, 1), below_power(bits, 0) + 1u8]);
    for p in edges.chain([below_power(98, 1), below_power(245, 1)]) {
        for rows in [1, 3, 100] {
            check(&p, (rows, 70, 17), &Random, &Random);
        }
    }
}

/// A table of narrow integers is widened for the back end a tile at a time. It has too few terms here to be summed
/// exactly instead, and the heights reach every method.
#[test]
fn rows_of_narrow_integers_take_weights_of_full_size() {
    const TERMS: usize = 70;
    const COLS: usize = 27;
    let rng = &mut StdRng::seed_from_u64(9);
    let bounds = (0..TERMS).map(|row| [-128..=127, 0..=65535, -(1 << 29)..=1 << 29][row % 3].clone());
    let data: Vec<[i128; COLS]> =
        bounds.clone().map(|bound| [(); COLS].map(|()| rng.gen_range(bound.clone()))).collect();
    for (bits, rows) in [(31, 3), (64, 3), (127, 1), (127, 3), (127, 100), (255, 1), (255, 3), (255, 30)] {
        let p = below_power(bits, 1);
        let modulus = Modulus::new(&p.to_u64_digits()).unwrap();
        let mut table = Table::zeros(&modulus, &mut bounds.clone(), COLS).unwrap();
        data.iter().enumerate().for_each(|(row, entries)| table.write(row, 0, Run::I128(entries)).unwrap());
        assert_eq!([0, 1, 2].map(|row| table.entry_bytes(row)), [1, 2, 4]);

        let (weights, signed_p) = (Random.matrix(&p, rows, TERMS, rng), BigInt::from(p));
        let sum = |weights: &[BigUint], col: usize| {
            let sum: BigInt =
                weights.iter().zip(&data).map(|(w, row)| BigInt::from(w.clone()) * row[col]).sum();
            BigUint::try_from((sum % &signed_p + &signed_p) % &signed_p).unwrap()
        };
        let expected: Vec<Vec<_>> =
            weights.iter().map(|row| (0..COLS).map(|col| sum(row, col)).collect()).collect();
        let (weights, terms) = (store(&modulus, TERMS, &weights), Vec::from_iter(0..TERMS));
        for backend in Backend::available() {
            let kernel = Kernel::new(&modulus, backend).unwrap();
            let prepared = table.prepare(&kernel, Instructions::of(backend), &weights, COLS).unwrap();
            let mut out = Rows::zeros(&modulus, rows, COLS).unwrap();
            table.combine_from(0, &[(&prepared, &terms, &[])], &mut out, 0).unwrap();
            assert_eq!(kernel.backend(), backend);
            assert!(out == store(&modulus, COLS, &expected), "{backend}: {bits} bits, {rows} rows");
        }
    }
}
