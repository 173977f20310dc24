//! Roots of unity whose error is known. They are computed in integers, as no platform promises how good its sine is.

use super::cpu::Complex;

/// A fixed-point number counts units of 2 to the minus this power.
const FRACTION: u32 = 62;
const ONE: i128 = 1 << FRACTION;

#[derive(Clone, Copy)]
struct Fixed {
    re: i128,
    im: i128,
}

impl Fixed {
    /// Off by less than √2 units, besides the errors of the factors.
    fn times(self, other: Self) -> Self {
        Self {
            re: (self.re * other.re - self.im * other.im) >> FRACTION,
            im: (self.re * other.im + self.im * other.re) >> FRACTION,
        }
    }

    /// The root of half the angle, for an angle θ of at most π/2: cos(θ/2) = √((1 + cos θ)/2), and
    /// sin(θ/2) = sin θ / 2cos(θ/2). Both shrink the errors that they are given, which stay below 2 and 4 units.
    fn halved(self) -> Self {
        let re = ((ONE + self.re) << (FRACTION - 1)).isqrt();
        Self { re, im: (self.im << (FRACTION - 1)) / re }
    }
}

/// The powers 0..2n of ζ = exp(iπ/n), for n = `degree` ≤ 2¹³, each within 0.9·2⁻⁵³.
///
/// A power in the first quadrant is a product of at most 12 roots from [`Fixed::halved`], so it is within
/// 12·(4.5 + 1.5) units, or 0.15·2⁻⁵³. Rounding both parts to doubles adds at most √2·2⁻⁵⁴. The other quadrants
/// follow exactly.
pub(super) fn powers(degree: usize) -> Vec<Complex> {
    // ζ^(n/4), ζ^(n/8), …, ζ.
    let mut halvings = vec![Fixed { re: 0, im: ONE }.halved()];
    while 2 << halvings.len() < degree {
        halvings.push(halvings[halvings.len() - 1].halved());
    }
    let mut quadrant = vec![Fixed { re: ONE, im: 0 }];
    for &root in halvings.iter().rev() {
        for power in 0..quadrant.len() {
            quadrant.push(quadrant[power].times(root));
        }
    }
    let double = |part: i128| part as i64 as f64 / ONE as f64;
    let mut powers: Vec<_> =
        quadrant.iter().map(|root| Complex { re: double(root.re), im: double(root.im) }).collect();
    for power in 0..3 * degree / 2 {
        powers.push(Complex { re: -powers[power].im, im: powers[power].re });
    }
    powers
}

#[cfg(test)]
mod tests {
    use ethnum::I256;

    use super::*;

    /// Against Taylor's series, with 120 bits after the point.
    #[test]
    fn each_root_is_within_its_bound() {
        const PI: i128 = 0x0324_3f6a_8885_a308_d313_198a_2e03_7073;
        for degree in [2048, 4096, 8192] {
            let powers = powers(degree);
            assert_eq!(powers.len(), 2 * degree);
            for (power, root) in powers[..degree / 2].iter().enumerate() {
                let angle = I256::from(PI) * power as i128 / degree as i128;
                let mut parts = [0i128; 2];
                let mut term = 1i128 << 120;
                for order in 0..30 {
                    parts[order % 2] += if order % 4 < 2 { term } else { -term };
                    term = ((angle * term) >> 120u32).as_i128() / (order as i128 + 1);
                }
                let error = |found: f64, exact: i128| ((found * 2f64.powi(120)) as i128 - exact) as f64;
                assert!(error(root.re, parts[0]).hypot(error(root.im, parts[1])) < 0.9 * 2f64.powi(120 - 53));
            }
        }
    }
}
