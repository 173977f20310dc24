//! Products are exact.

use num_bigint::BigUint;
use privlin_kernel::{Backend, Kernel, Modulus, Product, Rows};

use crate::oracle::Fill::{Constant, Random};
use crate::oracle::{below_power, check};

/// Moduli of each kind, prime or not, with top limbs that are full, nearly empty and in between.
fn moduli() -> Vec<BigUint> {
    let small = [3u64, 17, 2_013_265_921, (1 << 32) + 1, 0xffff_ffff_0000_0001].map(BigUint::from);
    let large = [(31, 1), (32, 1), (61, 1), (64, 1), (127, 1), (128, 159), (254, 245), (256, 1)];
    let sparse = [64, 128].map(|bits| below_power(bits, 0) + 1u8);
    small.into_iter().chain(large.map(|(bits, less)| below_power(bits, less))).chain(sparse).collect()
}

#[test]
fn every_size_of_modulus_gives_exact_products() {
    for bits in (2..=132).chain([191, 192, 193, 255, 320, 381, 384, 521, 753, 768, 769, 1100]) {
        for p in [below_power(bits, 1), below_power(bits - 1, 0) + 1u8] {
            check(&p, (1, 5, 13), &Random, &Random);
            check(&p, (25, 70, 2), &Random, &Random);
        }
    }
}

#[test]
fn every_number_of_rows_fills_its_tiles_and_bands() {
    for p in moduli() {
        for rows in (0..=14).chain([40, 41, 42, 127, 128, 129, 257]) {
            check(&p, (rows, 41, 2), &Random, &Random);
        }
    }
}

#[test]
fn every_length_of_row_fills_its_units_and_blocks() {
    for p in moduli() {
        for cols in [0, 1, 23, 24, 31, 32, 33, 63, 64, 65] {
            check(&p, (2, 19, cols), &Random, &Random);
        }
        check(&p, (8, 70, 1025), &Random, &Random);
        check(&p, (24, 70, 65), &Random, &Random);
    }
    for p in [below_power(31, 1), below_power(64, 59)] {
        check(&p, (1, 19, 16_385), &Random, &Random);
    }
}

#[test]
fn every_number_of_terms_fills_its_groups_and_panels() {
    for p in moduli() {
        for terms in (0..=18).chain([31, 32, 63, 64, 65, 223, 224, 225, 256, 257, 1023, 1024, 4097]) {
            check(&p, (1, terms, 3), &Random, &Random);
        }
        for terms in [1, 200, 201, 224, 225, 449] {
            check(&p, (70, terms, 1), &Random, &Random);
        }
    }
}

/// A back end scales each weight by a power of two before it centres it or cuts it into digits. So the
/// weights that fill an accumulator fastest are ±1/2 and runs of half-digits, divided by that power.
#[test]
fn sums_of_the_largest_products_do_not_overflow() {
    for p in moduli() {
        let half = (&p + 1u8) / 2u8;
        let unscaled = |x: BigUint, bits: usize| x * half.modpow(&bits.into(), &p) % &p;
        let mut weights = vec![&p - 1u8, unscaled(half.clone(), 32), unscaled(&half - 1u8, 32)];
        for bits in 22..=28 {
            let digits = (1..=p.bits() as usize / bits).map(|i| below_power(i * bits - 1, 0));
            weights.push(unscaled(digits.sum(), 2 * bits));
        }
        for weight in weights.into_iter().map(Constant) {
            for data in [BigUint::ZERO, &p - 1u8].map(Constant) {
                check(&p, (1, 4096, 1), &weight, &data);
            }
        }
        for data in [BigUint::ZERO, &p - 1u8].map(Constant) {
            check(&p, (70, 224, 1), &Constant(&p - 1u8), &data);
        }
    }
}

/// For a modulus of one limb and many rows, the sums are doubles: of products of quadratics in 22-bit digits.
#[test]
fn sums_of_the_largest_digits_are_never_rounded() {
    let p = below_power(64, 1);
    let number = |[low, middle, high]: [i128; 3]| {
        Constant((((high << 44) + (middle << 22) + low).rem_euclid(u64::MAX.into()) as u64).into())
    };
    let (digit, top) = ((1 << 21) - 1, (1 << 19) - 1);
    for weight in
        [[digit, digit, top], [digit, -digit, top], [-digit, digit, top], [1, digit, 1], [2, digit, top]]
    {
        for data in [[1, 0, 0], [1, 2 * digit + 1, 1], [0, 1, 0], [1, 1, 1]] {
            check(&p, (40, 600, 1), &number(weight), &number(data));
        }
    }
}

#[test]
fn products_large_enough_for_threads_are_exact() {
    for p in [below_power(31, 1), below_power(64, 59), below_power(127, 1)] {
        check(&p, (130, 150, 131), &Random, &Random);
        check(&p, (3, 2000, 700), &Random, &Random);
    }
}

#[test]
fn products_overwrite_their_own_rows_and_no_others() {
    let modulus = Modulus::new(&[17]).unwrap();
    let rows = |cols: usize, words: &[u32]| {
        let mut rows = Rows::zeros(&modulus, words.len() / cols, cols).unwrap();
        for (at, &word) in words.iter().enumerate() {
            rows.write(at / cols, at % cols..at % cols + 1, |out| out[0] = word).unwrap();
        }
        rows
    };
    let weights = Kernel::new(&modulus, Backend::best()).unwrap().prepare(&rows(1, &[4]), 2).unwrap();
    let (product, mut out) = (Product::new(&weights, &[0]), rows(2, &[16; 8]));
    rows(2, &[5, 9]).combine(&[product, product.plus(&[0])], &mut out, 1).unwrap();
    assert_eq!([0, 1, 2, 3].map(|row| out.row(row)), [[16, 16], [3, 2], [8, 11], [16, 16]]);
}

#[test]
fn an_element_takes_one_word_up_to_32_bits_and_two_for_each_limb_above() {
    let words = |limbs: &[u64]| Modulus::new(limbs).unwrap().words();
    assert_eq!([words(&[3]), words(&[u32::MAX.into()]), words(&[17, 0, 0])], [1; 3]);
    assert_eq!([words(&[(1 << 32) + 1]), words(&[u64::MAX])], [2; 2]);
    assert_eq!(words(&[u64::MAX, u64::MAX >> 1]), 4);
}
