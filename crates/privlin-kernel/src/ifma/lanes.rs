//! Eight lanes of 64 bits: the operations that the loops use, and their model on plain arrays.

use core::array::from_fn;

use bytemuck::Pod;

use crate::modulus::limb;

/// Words in a vector, and in a cache line.
pub(super) const LINE: usize = 16;
/// The bits of a lane that a multiplication reads.
pub(super) const BITS: usize = 52;
pub(super) const MASK: u64 = (1 << BITS) - 1;

/// Operations lane by lane. Sums wrap, and shifts are by fewer than 64 bits.
///
/// Code that is generic over this trait must be `inline(always)`, and so must a closure that touches a vector.
/// Otherwise it is compiled without AVX-512, and each operation becomes a call.
pub(super) trait Lanes: Pod {
    /// Whether the lanes are a register, so that arrays of them gain from unrolled loops.
    const REGISTER: bool;

    /// Two words to a lane, the low one first.
    fn load(words: &[u32; LINE]) -> Self;
    fn store(self, words: &mut [u32; LINE]);
    fn splat(x: u64) -> Self;
    /// Adds the low 52 bits of the product of the low 52 bits of `a` and of `b`.
    fn add_low(self, a: Self, b: Self) -> Self;
    /// Adds the high 52 bits of the same product.
    fn add_high(self, a: Self, b: Self) -> Self;
    fn add(self, other: Self) -> Self;
    fn sub(self, other: Self) -> Self;
    fn and(self, other: Self) -> Self;
    fn shl(self, bits: usize) -> Self;
    fn shr(self, bits: usize) -> Self;
    /// A shift to the right that keeps the sign.
    fn sar(self, bits: usize) -> Self;
    /// Subtracts `other`, and adds `p` where that borrows.
    fn sub_mod(self, other: Self, p: Self) -> Self;
    /// Picks among its own lanes, 0 to 7, and those of `other`, 8 to 15.
    fn pick(self, other: Self, lanes: [u64; 8]) -> Self;
    /// The same lanes, which the compiler must compute here, and not in an order of its own.
    fn pinned(self) -> Self;
}

/// `repeat!(i < COUNT, { … })` is a loop over vectors of the type `V` that is in scope. It is unrolled for registers
/// only, and its body is a closure, because both save much of the time that the crate takes to compile.
macro_rules! repeat {
    ($index:ident < $count:expr, $body:block) => {{
        let mut body = core::convert::identity(
            #[inline(always)]
            |$index: usize| $body,
        );
        if const { V::REGISTER } {
            crate::hints::unroll!(index < $count, { body(index) })
        } else {
            super::lanes::rolled($count, &mut body)
        }
    }};
}
pub(super) use repeat;

#[inline(never)]
pub(super) fn rolled(count: usize, body: &mut dyn FnMut(usize)) {
    (0..count).for_each(body);
}

/// The low and the high word of each lane.
#[inline(always)]
pub(super) fn halves<V: Lanes>(x: V) -> [V; 2] {
    [x.and(V::splat(u32::MAX.into())), x.shr(32)]
}

/// The lanes as plain numbers, which define what each operation means.
pub(super) type Model = [u64; 8];

fn product(a: u64, b: u64) -> u128 {
    u128::from(a & MASK) * u128::from(b & MASK)
}

// The longer operations are calls, which compile much faster than a copy in every loop.
impl Lanes for Model {
    const REGISTER: bool = false;

    #[inline]
    fn load(words: &[u32; LINE]) -> Self {
        from_fn(|i| limb([words[2 * i], words[2 * i + 1]]))
    }

    #[inline]
    fn store(self, words: &mut [u32; LINE]) {
        *words = from_fn(|i| (self[i / 2] >> (32 * (i % 2))) as u32);
    }

    #[inline]
    fn splat(x: u64) -> Self {
        [x; 8]
    }

    #[inline(never)]
    fn add_low(self, a: Self, b: Self) -> Self {
        from_fn(|i| self[i].wrapping_add(product(a[i], b[i]) as u64 & MASK))
    }

    #[inline(never)]
    fn add_high(self, a: Self, b: Self) -> Self {
        from_fn(|i| self[i].wrapping_add((product(a[i], b[i]) >> BITS) as u64))
    }

    #[inline]
    fn add(self, other: Self) -> Self {
        from_fn(|i| self[i].wrapping_add(other[i]))
    }

    #[inline]
    fn sub(self, other: Self) -> Self {
        from_fn(|i| self[i].wrapping_sub(other[i]))
    }

    #[inline]
    fn and(self, other: Self) -> Self {
        from_fn(|i| self[i] & other[i])
    }

    #[inline]
    fn shl(self, bits: usize) -> Self {
        from_fn(|i| self[i] << bits)
    }

    #[inline]
    fn shr(self, bits: usize) -> Self {
        from_fn(|i| self[i] >> bits)
    }

    #[inline(never)]
    fn sar(self, bits: usize) -> Self {
        from_fn(|i| (self[i] as i64 >> bits) as u64)
    }

    #[inline(never)]
    fn sub_mod(self, other: Self, p: Self) -> Self {
        from_fn(|i| self[i].wrapping_sub(other[i]).wrapping_add(if self[i] < other[i] { p[i] } else { 0 }))
    }

    #[inline(never)]
    fn pick(self, other: Self, lanes: [u64; 8]) -> Self {
        from_fn(|i| if lanes[i] < 8 { self[lanes[i] as usize] } else { other[lanes[i] as usize - 8] })
    }

    fn pinned(self) -> Self {
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_model_multiplies_the_low_52_bits_and_adds_to_all_64() {
        // (2^52 − 1)² = (2^52 − 2)·2^52 + 1, and 2^51·6 = 3·2^52.
        let a: Model = [MASK, u64::MAX, 1 << 51, 1 << 52, 7, 0, MASK, MASK];
        let b: Model = [MASK, u64::MAX, 6, 9, 1 << 63 | 5, MASK, 1, MASK];
        let sum: Model = [0, 0, 10, 10, 1 << 60, 4, 1, u64::MAX];
        assert_eq!(sum.add_low(a, b), [1, 1, 10, 10, (1 << 60) + 35, 4, 1 << 52, 0]);
        assert_eq!(sum.add_high(a, b), [MASK - 1, MASK - 1, 13, 10, 1 << 60, 4, 1, MASK - 2]);
    }
}
