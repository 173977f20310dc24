//! Requests are random, so only here is every limb as large as it may be, with nothing to cancel.

use super::*;
use crate::Shape;
use crate::parameters::{Layout, Settings};
use crate::ring::Ring;
use crate::server::Processor;

/// The number up to `largest` whose limbs are all near their greatest.
fn with_full_limbs(largest: i64, limbs: Digits) -> i64 {
    let low: i64 = (1..limbs.count).map(|limb| ((1 << (limbs.bits - 1)) - 1) << limbs.shift(limb - 1)).sum();
    let top = limbs.shift(limbs.count - 1);
    ((largest - low) >> top << top) + low
}

#[test]
fn the_largest_sums_round_exactly() {
    for (log_degree, chunks, log_largest, prime_bits) in
        [(11, 1, 0, 27), (12, 32, 7, 42), (12, 100, 19, 60), (13, 3, 59, 50)]
    {
        let largest = 1i64 << log_largest;
        let shape = Shape::new(chunks, 1, &[largest as u128]).unwrap();
        let settings = Settings {
            log_degree,
            primes: 1,
            prime_bits,
            levels_per_key: 1,
            digit_bits: 60,
            ..Settings::default()
        };
        let layout = Layout::new(&shape, 1, settings).unwrap();
        let ring = Ring::new(&layout);
        let cut = Cut::for_products(&layout).unwrap();
        let q = *ring.narrow()[0] as i64;
        let degree = layout.degree();

        let residue = with_full_limbs(q / 2, cut.own);
        let ciphertext =
            |_| Ciphertext { mask: vec![residue as u64; degree], body: vec![(q - residue) as u64; degree] };
        let full = with_full_limbs(largest, cut.input);
        let values = [full, -full, largest, -largest];
        for processor in [Processor::Portable, Processor::detect()] {
            let fft = Fft::new(processor, degree);
            let multiplier = Multiplier::new(&fft, cut, ring.narrow(), 1, &ciphertext, &|| false).unwrap();
            let mut fill = |_, coefficients: &mut [Integers]| {
                coefficients.fill(values);
                Ok(())
            };
            let batch = multiplier.apply(&fft, &mut Scratch::default(), 64, &mut fill).unwrap();
            for power in 0..degree {
                // The square of 1 + x + … + x^(n − 1) has 2j + 2 − n at x^j.
                let times = (2 * power as i128 + 2 - degree as i128) * chunks as i128;
                let product = |value: i64| {
                    i128::from(value) * i128::from(residue) % i128::from(q) * times % i128::from(q)
                };
                let expected = values.map(|value| centre(product(value) as i64, q));
                assert_eq!(batch.mask[0][power], expected, "{cut:?}");
                if power % 64 == 0 {
                    assert_eq!(batch.body[0][power / 64], expected.map(|value| -value), "{cut:?}");
                }
            }
        }
    }
}
