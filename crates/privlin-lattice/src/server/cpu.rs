//! Arithmetic on vectors of doubles, with the instructions chosen at run time.
//!
//! Both choices give the same answer, as the rounding bound holds with fused multiply-adds and without.

use std::array::from_fn;

#[cfg(target_arch = "x86_64")]
use pulp::{cast, x86::V3};

/// The polynomials that are worked on at once.
pub(crate) const LANES: usize = 4;

pub(super) type Reals = [f64; LANES];
pub(super) type Integers = [i64; LANES];

/// The instructions that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Processor {
    /// Whatever the compiler makes of arrays, on any processor.
    Portable,
    /// AVX2 with FMA. A `V3` is the proof that they are there.
    #[cfg(target_arch = "x86_64")]
    Avx2(V3),
}

impl Processor {
    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(cpu) = V3::try_new() {
            return Self::Avx2(cpu);
        }
        Self::Portable
    }
}

/// Compiles `$work` once for each [`Processor`], with `$cpu` as its [`Cpu`]. Only code that is inlined into it gets
/// the processor's instructions.
macro_rules! dispatch {
    ($processor:expr, |$cpu:pat_param| $work:expr) => {
        match $processor {
            $crate::server::Processor::Portable => {
                let $cpu = $crate::server::cpu::Portable;
                $work
            }
            #[cfg(target_arch = "x86_64")]
            $crate::server::Processor::Avx2(proof) => proof.vectorize(
                #[inline(always)]
                || {
                    let $cpu = proof;
                    $work
                },
            ),
        }
    };
}
pub(super) use dispatch;

/// Arithmetic in each lane.
pub(super) trait Cpu: Copy {
    fn add(self, a: Reals, b: Reals) -> Reals;
    fn sub(self, a: Reals, b: Reals) -> Reals;
    fn mul(self, a: Reals, b: Reals) -> Reals;
    /// `sum` + a·b.
    fn add_product(self, sum: Reals, a: Reals, b: Reals) -> Reals;
    /// `sum` − a·b.
    fn sub_product(self, sum: Reals, a: Reals, b: Reals) -> Reals;
    /// Lane j of row i becomes lane i of row j.
    fn transpose(self, rows: [Integers; LANES]) -> [Integers; LANES];
    /// A hint that `value` will soon be read.
    fn prefetch<T>(self, value: &T);
}

#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Cpu for Portable {
    #[inline(always)]
    fn add(self, a: Reals, b: Reals) -> Reals {
        from_fn(|lane| a[lane] + b[lane])
    }

    #[inline(always)]
    fn sub(self, a: Reals, b: Reals) -> Reals {
        from_fn(|lane| a[lane] - b[lane])
    }

    #[inline(always)]
    fn mul(self, a: Reals, b: Reals) -> Reals {
        from_fn(|lane| a[lane] * b[lane])
    }

    #[inline(always)]
    fn add_product(self, sum: Reals, a: Reals, b: Reals) -> Reals {
        self.add(sum, self.mul(a, b))
    }

    #[inline(always)]
    fn sub_product(self, sum: Reals, a: Reals, b: Reals) -> Reals {
        self.sub(sum, self.mul(a, b))
    }

    #[inline(always)]
    fn transpose(self, rows: [Integers; LANES]) -> [Integers; LANES] {
        from_fn(|row| from_fn(|lane| rows[lane][row]))
    }

    /// Safe Rust has no portable way to give this hint.
    #[inline(always)]
    fn prefetch<T>(self, _: &T) {}
}

#[cfg(target_arch = "x86_64")]
impl Cpu for V3 {
    #[inline(always)]
    fn add(self, a: Reals, b: Reals) -> Reals {
        cast(self.add_f64x4(cast(a), cast(b)))
    }

    #[inline(always)]
    fn sub(self, a: Reals, b: Reals) -> Reals {
        cast(self.sub_f64x4(cast(a), cast(b)))
    }

    #[inline(always)]
    fn mul(self, a: Reals, b: Reals) -> Reals {
        cast(self.mul_f64x4(cast(a), cast(b)))
    }

    #[inline(always)]
    fn add_product(self, sum: Reals, a: Reals, b: Reals) -> Reals {
        cast(self.mul_add_f64x4(cast(a), cast(b), cast(sum)))
    }

    #[inline(always)]
    fn sub_product(self, sum: Reals, a: Reals, b: Reals) -> Reals {
        cast(self.negate_mul_add_f64x4(cast(a), cast(b), cast(sum)))
    }

    #[inline(always)]
    fn transpose(self, rows: [Integers; LANES]) -> [Integers; LANES] {
        let [a, b, c, d] = cast(rows);
        let even_ab = self.avx._mm256_unpacklo_pd(a, b);
        let odd_ab = self.avx._mm256_unpackhi_pd(a, b);
        let even_cd = self.avx._mm256_unpacklo_pd(c, d);
        let odd_cd = self.avx._mm256_unpackhi_pd(c, d);
        cast([
            self.avx._mm256_permute2f128_pd::<0x20>(even_ab, even_cd),
            self.avx._mm256_permute2f128_pd::<0x20>(odd_ab, odd_cd),
            self.avx._mm256_permute2f128_pd::<0x31>(even_ab, even_cd),
            self.avx._mm256_permute2f128_pd::<0x31>(odd_ab, odd_cd),
        ])
    }

    #[inline(always)]
    fn prefetch<T>(self, value: &T) {
        self.sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(std::ptr::from_ref(value).cast());
    }
}

/// One complex number, which multiplies all lanes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Complex {
    pub re: f64,
    pub im: f64,
}

/// A complex number in each lane. It fills one line of the cache.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(super) struct Point {
    pub re: Reals,
    pub im: Reals,
}

impl Point {
    #[inline(always)]
    pub fn plus(self, cpu: impl Cpu, other: Self) -> Self {
        Self { re: cpu.add(self.re, other.re), im: cpu.add(self.im, other.im) }
    }

    #[inline(always)]
    pub fn minus(self, cpu: impl Cpu, other: Self) -> Self {
        Self { re: cpu.sub(self.re, other.re), im: cpu.sub(self.im, other.im) }
    }

    /// `self` + i·`other`.
    #[inline(always)]
    pub fn plus_i(self, cpu: impl Cpu, other: Self) -> Self {
        Self { re: cpu.sub(self.re, other.im), im: cpu.add(self.im, other.re) }
    }

    /// `self` − i·`other`.
    #[inline(always)]
    pub fn minus_i(self, cpu: impl Cpu, other: Self) -> Self {
        Self { re: cpu.add(self.re, other.im), im: cpu.sub(self.im, other.re) }
    }

    #[inline(always)]
    pub fn times(self, cpu: impl Cpu, factor: Complex) -> Self {
        let re = [factor.re; LANES];
        let im = [factor.im; LANES];
        Self {
            re: cpu.sub_product(cpu.mul(self.re, re), self.im, im),
            im: cpu.add_product(cpu.mul(self.im, re), self.re, im),
        }
    }

    /// Divides by a number of modulus 1.
    #[inline(always)]
    pub fn over(self, cpu: impl Cpu, root: Complex) -> Self {
        self.times(cpu, Complex { re: root.re, im: -root.im })
    }

    /// `self` + `point`·`factor`.
    #[inline(always)]
    pub fn plus_product(self, cpu: impl Cpu, point: Self, factor: Complex) -> Self {
        let re = [factor.re; LANES];
        let im = [factor.im; LANES];
        Self {
            re: cpu.sub_product(cpu.add_product(self.re, point.re, re), point.im, im),
            im: cpu.add_product(cpu.add_product(self.im, point.im, re), point.re, im),
        }
    }
}
