//! The transform that turns products modulo xⁿ + 1 into products of points, in doubles.
//!
//! A real polynomial modulo xⁿ + 1 is known from its remainder modulo x^m − i, for m = n/2. That has the m complex
//! coefficients cⱼ + i·c(j+m). The transform splits x^2d − w² into x^d − w and x^d + w, level by level, until the
//! factors are linear. The factors form a tree in which node k has the children 2k and 2k + 1, and the spectrum stays
//! in the order of the leaves. Most passes do two levels at once.

use super::cpu::{Complex, Cpu, Point, Processor, dispatch};
use super::roots;

pub(super) struct Fft {
    pub processor: Processor,
    /// For each node x^4d − v⁴, the powers v, v² and v³.
    roots: Vec<[Complex; 3]>,
}

impl Fft {
    pub fn new(processor: Processor, degree: usize) -> Self {
        let powers = roots::powers(degree);
        // Node k is x^d − ζ^exponents[k], and ζⁿ = −1.
        let mut exponents = vec![0, degree / 2];
        for node in 2..degree / 4 {
            exponents.push(exponents[node / 2] / 2 + node % 2 * degree);
        }
        let roots =
            exponents.iter().map(|exponent| [1, 2, 3].map(|times| powers[exponent / 4 * times])).collect();
        Self { processor, roots }
    }

    /// m, the points of a spectrum.
    pub fn points(&self) -> usize {
        2 * self.roots.len()
    }

    /// Fills `spectrum` with the transform of the polynomials whose coefficients are `limb` of `values`.
    #[inline(always)]
    pub fn forward<T: Copy>(
        &self,
        cpu: impl Cpu,
        values: &[T],
        limb: impl Fn(T) -> [f64; 4],
        spectrum: &mut [Point],
    ) {
        // The first level reads the values, so that they need no pass of their own.
        let (low, high) = spectrum.split_at_mut(spectrum.len() / 2);
        let count = low.len();
        let [low_re, high_re, low_im, high_im] =
            [0, 1, 2, 3].map(|quarter| &values[quarter * count..][..count]);
        let root = self.roots[1][1];
        for (at, (low, high)) in low.iter_mut().zip(high).enumerate() {
            let a = Point { re: limb(low_re[at]), im: limb(low_im[at]) };
            let b = Point { re: limb(high_re[at]), im: limb(high_im[at]) }.times(cpu, root);
            *low = a.plus(cpu, b);
            *high = a.minus(cpu, b);
        }
        self.finish_forward(spectrum);
    }

    /// The levels after the first. Each part is finished while it is in the nearest cache.
    fn finish_forward(&self, spectrum: &mut [Point]) {
        dispatch!(self.processor, |cpu| {
            let mut nodes = 2;
            if spectrum.len().ilog2().is_multiple_of(2) {
                for (node, points) in (2..).zip(spectrum.chunks_exact_mut(spectrum.len() / 2)) {
                    split_in_two(cpu, points, self.roots[node][1]);
                }
                nodes = 4;
            }
            for (node, points) in (nodes..).zip(spectrum.chunks_exact_mut(spectrum.len() / nodes)) {
                split_in_four(cpu, points, self.roots[node]);
                for (mut first, part) in (4 * node..).zip(points.chunks_exact_mut(points.len() / 4)) {
                    let mut size = part.len();
                    while size > 4 {
                        for (points, &roots) in part.chunks_exact_mut(size).zip(&self.roots[first..]) {
                            split_in_four(cpu, points, roots);
                        }
                        first *= 4;
                        size /= 4;
                    }
                    for (points, &roots) in part.as_chunks_mut::<4>().0.iter_mut().zip(&self.roots[first..]) {
                        split_in_four(cpu, points, roots);
                    }
                }
            }
        });
    }

    /// Undoes the transform for the coefficients at the multiples of `stride`, a power of two up to m.
    ///
    /// With c = m/`stride`, point j < c then holds m times the coefficients j·`stride` and (j + c)·`stride`.
    pub fn inverse(&self, spectrum: &mut [Point], stride: usize) {
        dispatch!(self.processor, |cpu| {
            // The sum of two leaves is twice the constant term of their parent. So a level that drops the odd powers
            // is only sums.
            let mut count = spectrum.len();
            for _ in 0..stride.ilog2() {
                count /= 2;
                for at in 0..count {
                    spectrum[at] = spectrum[2 * at].plus(cpu, spectrum[2 * at + 1]);
                }
            }
            let points = &mut spectrum[..count];
            let mut size = 4;
            while size <= count {
                for (points, &roots) in points.chunks_exact_mut(size).zip(&self.roots[count / size..]) {
                    join_four(cpu, points, roots);
                }
                size *= 4;
            }
            if count.ilog2() % 2 == 1 {
                join_two(cpu, points, self.roots[1][1]);
            }
        });
    }
}

/// From a remainder modulo x^2d − w² to those modulo x^d − w and x^d + w.
#[inline(always)]
fn split_in_two(cpu: impl Cpu, points: &mut [Point], w: Complex) {
    let (low, high) = points.split_at_mut(points.len() / 2);
    for (a, b) in low.iter_mut().zip(high) {
        let turned = b.times(cpu, w);
        *b = a.minus(cpu, turned);
        *a = a.plus(cpu, turned);
    }
}

/// Undoes [`split_in_two`], but for a factor of 2.
#[inline(always)]
fn join_two(cpu: impl Cpu, points: &mut [Point], w: Complex) {
    let (low, high) = points.split_at_mut(points.len() / 2);
    for (a, b) in low.iter_mut().zip(high) {
        let difference = a.minus(cpu, *b);
        *a = a.plus(cpu, *b);
        *b = difference.over(cpu, w);
    }
}

/// From a remainder modulo x^4d − v⁴ to those modulo x^d − v, x^d + v, x^d − iv and x^d + iv.
#[inline(always)]
fn split_in_four(cpu: impl Cpu, points: &mut [Point], [v, v2, v3]: [Complex; 3]) {
    for [a, b, c, d] in quarters(points) {
        let turned_b = b.times(cpu, v);
        let turned_c = c.times(cpu, v2);
        let turned_d = d.times(cpu, v3);
        let even_sum = a.plus(cpu, turned_c);
        let even_difference = a.minus(cpu, turned_c);
        let odd_sum = turned_b.plus(cpu, turned_d);
        let odd_difference = turned_b.minus(cpu, turned_d);
        *a = even_sum.plus(cpu, odd_sum);
        *b = even_sum.minus(cpu, odd_sum);
        *c = even_difference.plus_i(cpu, odd_difference);
        *d = even_difference.minus_i(cpu, odd_difference);
    }
}

/// Undoes [`split_in_four`], but for a factor of 4.
#[inline(always)]
fn join_four(cpu: impl Cpu, points: &mut [Point], [v, v2, v3]: [Complex; 3]) {
    for [a, b, c, d] in quarters(points) {
        let even_sum = a.plus(cpu, *b);
        let odd_sum = a.minus(cpu, *b);
        let even_difference = c.plus(cpu, *d);
        let i_odd_difference = c.minus(cpu, *d);
        *a = even_sum.plus(cpu, even_difference);
        *b = odd_sum.minus_i(cpu, i_odd_difference).over(cpu, v);
        *c = even_sum.minus(cpu, even_difference).over(cpu, v2);
        *d = odd_sum.plus_i(cpu, i_odd_difference).over(cpu, v3);
    }
}

/// The points at the same place in each quarter.
#[inline(always)]
fn quarters(points: &mut [Point]) -> impl Iterator<Item = [&mut Point; 4]> {
    let count = points.len() / 4;
    let (first, rest) = points.split_at_mut(count);
    let (second, rest) = rest.split_at_mut(count);
    let (third, fourth) = rest.split_at_mut(count);
    first.iter_mut().zip(second).zip(third).zip(fourth).map(|(((a, b), c), d)| [a, b, c, d])
}
