//! Whether elements of a prime field are ratios of small integers, by Euclid's algorithm.

/// The bits of the largest quotient in Euclid's algorithm on p and x, given by their limbs. If x = a/b, one quotient is
/// about p/|ab|. Of a wide p only the top two limbs are used, which finds any b below 2^30.
pub(super) fn largest_quotient_bits(p: &[u64], x: &[u64]) -> u64 {
    let used = p.iter().rposition(|&limb| limb > 0).map_or(0, |top| top + 1);
    let top =
        |limbs: &[u64]| limbs[..used].iter().rev().take(2).fold(0, |top, &limb| top << 64 | u128::from(limb));
    let (mut a, mut b) = (top(p), top(x));
    let mut largest = if b == 0 { a } else { 1 };
    while b > 0 {
        let quotient = a / b;
        (largest, a, b) = (largest.max(quotient), b, a - quotient * b);
    }
    u64::from(largest.max(1).ilog2())
}

/// The bits of the smallest t found for which t, t·x and t·y are all small modulo p. For random x and y that is two
/// thirds of the bits of p. It shows weights of half those bits, which no single ratio does.
pub(crate) fn joint_height(p: u64, x: u64, y: u64) -> u64 {
    // Each remainder is ±t·x.
    let ((mut above, mut remainder), (mut before, mut t), mut least) = ((p, x), (0, 1), p);
    while remainder > 0 && t < least {
        if remainder >> (p.ilog2() * 2 / 3) == 0 {
            let product = (u128::from(t) * u128::from(y) % u128::from(p)) as u64;
            least = least.min(t.max(remainder).max(product.min(p - product)));
        }
        let quotient = above / remainder;
        (above, remainder, before, t) = (remainder, above - quotient * remainder, t, before + quotient * t);
    }
    u64::from(least.ilog2())
}

#[cfg(test)]
mod tests {
    use privlin::ark_ff::PrimeField;
    use privlin::fields::{Goldilocks, Mersenne127};

    use super::*;

    #[test]
    fn ratios_of_small_integers_are_seen() {
        let ratio = (Mersenne127::from(-355) / Mersenne127::from(113)).into_bigint();
        assert_eq!(largest_quotient_bits(&Mersenne127::MODULUS.0, &ratio.0), 127 - 16); // 355·113 is 2^15.3

        let over = |a: i64| (Goldilocks::from(a) / Goldilocks::from(2_000_000_011)).into_bigint().0[0];
        let p = Goldilocks::MODULUS.0[0];
        assert_eq!(joint_height(p, over(1_234_567_891), over(-987_654_321)), 30);
        assert!(joint_height(p, over(1_234_567_891), 0x1234_5678_9abc_def1) > 40);
    }
}
