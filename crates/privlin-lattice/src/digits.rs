//! Integers as digits of either sign. Planes are cut into layers in this way, and the server's factors into limbs.

/// The least B with `largest` ≤ 2^(B − 1).
pub(crate) fn signed_bits(largest: u128) -> u32 {
    largest.next_power_of_two().ilog2() + 1
}

/// A way to write integers as Σ digitᵢ·2^(i·`bits`).
///
/// Each digit but the last lies in −2^(bits − 1) .. 2^(bits − 1), and the last takes what is left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Digits {
    pub count: usize,
    pub bits: u32,
    /// No digit has a greater magnitude.
    pub largest: u64,
}

impl Digits {
    /// The fewest digits of `bits` bits, at most 63, for magnitudes up to `largest`, at most 2¹²⁶.
    pub fn new(largest: u128, bits: u32) -> Self {
        let count = signed_bits(largest).div_ceil(bits) as usize;
        Self { count, bits, largest: largest.min(1 << (bits - 1)) as u64 }
    }

    /// The digit at `index` counts units of 2 to this power.
    pub fn shift(self, index: usize) -> u32 {
        index as u32 * self.bits
    }

    /// Half the base in each place but the last. With this added, those digits are plain fields of bits.
    pub fn offset(self) -> i128 {
        (1..self.count).map(|index| 1 << (self.shift(index) - 1)).sum()
    }

    /// The function that gives an integer's digit at `index`.
    pub fn digit(self, index: usize) -> impl Fn(i128) -> i64 {
        let offset = self.offset();
        let shift = self.shift(index);
        let is_last = index + 1 == self.count;
        let half = 1 << (self.bits - 1);
        move |value| {
            let above = (value + offset) >> shift;
            (if is_last { above } else { (above & (2 * half - 1)) - half }) as i64
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_are_within_their_bound_and_add_up() {
        for largest in [0, 1, 2, 127, 128, 129, 1 << 60, (1 << 96) + 1, 1 << 126] {
            for bits in 4..=61 {
                let digits = Digits::new(largest as u128, bits);
                for value in [-largest, -largest / 3, 0, largest / 7, largest - largest.min(1), largest] {
                    let mut sum = 0i128;
                    for index in 0..digits.count {
                        let digit = digits.digit(index)(value);
                        assert!(digit.unsigned_abs() <= digits.largest);
                        sum = sum.wrapping_add(i128::from(digit) << digits.shift(index));
                    }
                    assert_eq!(sum, value);
                }
            }
        }
    }
}
