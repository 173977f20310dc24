//! The plain server: the construction step by step, on one thread, with `fhe-math`'s transforms modulo each prime.
//!
//! It is the oracle for the fast server's bytes, and the baseline for its speed.

use std::ops::Range;

use ethnum::U256;
use fhe_math::ntt::NttOperator;
use fhe_math::zq::Modulus;

use crate::error::{Result, check_size};
use crate::parameters::Layout;
use crate::ring::{self, Residues, Ring};
use crate::table::{Layer, check_range};
use crate::wire::Ciphertext;
use crate::{END, Request, Table};

/// So many products of residues fit in 128 bits, besides a residue.
const LAZY_TERMS: usize = 255;

impl Request {
    /// The bytes of [`answer`](Self::answer), by the plain method and on this thread. For tests and benchmarks.
    #[doc(hidden)]
    pub fn answer_plainly(&self, table: &dyn Table) -> Result<Vec<u8>> {
        check_range(table, 0, &self.shape)?;
        check_size("positions", table.length(), self.shape.length())?;
        let layout = self.layout();
        let server = Plain::new(self, table);
        let mut bytes = self.answer_header();
        for first in (0..layout.length).step_by(layout.span()) {
            let positions = first..layout.length.min(first + layout.span());
            let mut layers = Vec::new();
            for layer in Layer::all(&self.shape, layout.settings.digit_bits) {
                let Ciphertext { mask, body } = server.fold(&layer, first, layout.settings.folds)?;
                let mask = &mut |power| server.coefficient(&mask, power);
                let body = &mut |power| server.coefficient(&body, power);
                layers.push(self.frame.layer(positions.len(), mask, body));
            }
            self.frame.write_piece(positions, &Vec::from_iter(layers.iter().map(Vec::as_slice)), &mut bytes);
        }
        bytes.extend(END);
        Ok(bytes)
    }
}

struct Plain<'a> {
    layout: &'a Layout,
    ring: &'a Ring,
    table: &'a dyn Table,
    transforms: Vec<NttOperator>,
    /// The chunks' ciphertexts, divided by 2^p and transformed.
    chunks: Vec<Ciphertext>,
    /// The parts of each key, transformed.
    keys: Vec<Vec<Ciphertext>>,
}

impl<'a> Plain<'a> {
    fn new(request: &'a Request, table: &'a dyn Table) -> Self {
        let layout = request.layout();
        let ring = &request.ring;
        let transforms = ring.transforms();
        let transform = |mut ciphertext: Ciphertext, divisor: u64| {
            for polynomial in [&mut ciphertext.mask, &mut ciphertext.body] {
                for (index, residues) in polynomial.chunks_mut(ring.degree).enumerate() {
                    let prime = &ring.wide()[index];
                    prime.scalar_mul_vec(residues, ring::inverse(divisor, prime));
                    transforms[index].forward(residues);
                }
            }
            ciphertext
        };
        let chunk = |chunk| transform(request.chunk(chunk), 1 << layout.settings.folds);
        let key = |key| (0..layout.primes()).map(|part| transform(request.key_part(key, part), 1)).collect();
        let chunks = (0..layout.chunks()).map(chunk).collect();
        let keys = (0..layout.keys()).map(key).collect();
        Self { layout, ring, table, transforms, chunks, keys }
    }

    /// The results of the 2^`level` blocks from position `first` on, at the multiples of the level's stride h.
    ///
    /// The level's substitution keeps the even multiples of h and negates the odd ones. So for two halves E and O,
    /// (E + x^h·O) + substituted(E − x^h·O) has 2E at the even multiples and 2x^h·O at the odd ones.
    fn fold(&self, layer: &Layer, first: usize, level: u32) -> Result<Ciphertext> {
        let layout = self.layout;
        if first >= layout.length {
            let zero = vec![0; layout.primes() * layout.degree()];
            return Ok(Ciphertext { mask: zero.clone(), body: zero });
        } else if level == 0 {
            return self.product(layer, first..layout.length.min(first + layout.height()));
        }
        let even = self.fold(layer, first, level - 1)?;
        let odd = self.fold(layer, first + (layout.height() << (level - 1)), level - 1)?;
        let odd = self.permute(&odd, &|power| power + layout.stride(level));
        let mut moved = self.combine(&even, &odd, Modulus::sub_vec);
        let key = layout.key_of(level);
        let exponent = layout.exponent(key);
        for _ in 0..layout.repeats(level) {
            moved = self.switch(self.permute(&moved, &|power| power * exponent), &self.keys[key]);
        }
        Ok(self.combine(&self.combine(&even, &odd, Modulus::add_vec), &moved, Modulus::add_vec))
    }

    /// Σ tile × ciphertext over the chunks of one block.
    fn product(&self, layer: &Layer, positions: Range<usize>) -> Result<Ciphertext> {
        let layout = self.layout;
        let mut sum = Sum::new(self, layout.primes());
        let mut tile = vec![0; layout.degree()];
        let mut values = vec![0; positions.len()];
        let mut buffer = Vec::new();
        for (chunk, ciphertext) in self.chunks.iter().enumerate() {
            tile.fill(0);
            for (offset, message) in
                (chunk * layout.width()..layout.messages).take(layout.width()).enumerate()
            {
                layer.extract(
                    self.table.read(layer.plane, message, positions.clone(), &mut buffer),
                    &mut values,
                )?;
                for (place, &value) in
                    tile[offset..].iter_mut().step_by(layout.rows * layout.width()).zip(&values)
                {
                    *place = value;
                }
            }
            sum.add(&tile, ciphertext);
        }
        Ok(sum.finish())
    }

    /// Brings a substituted ciphertext back under the secret: Σ residues of the mask × key, over P, plus the body.
    fn switch(&self, old: Ciphertext, key: &[Ciphertext]) -> Ciphertext {
        let degree = self.ring.degree;
        let mut sum = Sum::new(self, self.ring.wide().len());
        for (index, residues) in old.mask.chunks(degree).enumerate() {
            sum.add(&centred(residues, &self.ring.narrow()[index]), &key[index]);
        }
        let mut new = sum.finish();
        let special = &self.ring.wide()[self.layout.primes()];
        for polynomial in [&mut new.mask, &mut new.body] {
            let remainders = centred(&polynomial.split_off(self.layout.primes() * degree), special);
            for (residues, prime) in polynomial.chunks_mut(degree).zip(self.ring.narrow()) {
                prime.sub_vec(residues, &prime.reduce_vec_i64(&remainders));
                prime.scalar_mul_vec(residues, ring::inverse(**special, prime));
            }
        }
        self.combine(&new, &Ciphertext { mask: vec![0; old.mask.len()], body: old.body }, Modulus::add_vec)
    }

    /// Moves the coefficient of each power of x to `target` of that power.
    fn permute(&self, old: &Ciphertext, target: &impl Fn(usize) -> usize) -> Ciphertext {
        let degree = self.ring.degree;
        let permute = |old: &Residues| {
            let mut new = vec![0; old.len()];
            for ((new, old), prime) in new.chunks_mut(degree).zip(old.chunks(degree)).zip(self.ring.narrow())
            {
                for (power, &residue) in old.iter().enumerate() {
                    let (at, is_negated) = ring::wrap(target(power), degree);
                    new[at] = if is_negated { prime.neg(residue) } else { residue };
                }
            }
            new
        };
        Ciphertext { mask: permute(&old.mask), body: permute(&old.body) }
    }

    fn combine(
        &self,
        left: &Ciphertext,
        right: &Ciphertext,
        operation: fn(&Modulus, &mut [u64], &[u64]),
    ) -> Ciphertext {
        let degree = self.ring.degree;
        let combine = |left: &Residues, right: &Residues| {
            let mut new = left.clone();
            for ((new, right), prime) in
                new.chunks_mut(degree).zip(right.chunks(degree)).zip(self.ring.narrow())
            {
                operation(prime, new, right);
            }
            new
        };
        Ciphertext { mask: combine(&left.mask, &right.mask), body: combine(&left.body, &right.body) }
    }

    fn coefficient(&self, polynomial: &[u64], power: usize) -> U256 {
        self.ring.lift(&mut Vec::from_iter(polynomial[power..].iter().step_by(self.ring.degree).copied()))
    }
}

/// A sum of polynomials times transformed ciphertexts, which is reduced only now and then.
struct Sum<'a> {
    primes: &'a [Modulus],
    transforms: &'a [NttOperator],
    /// For each prime and point, the mask's sum and the body's.
    totals: Vec<[u128; 2]>,
    terms: usize,
    spectrum: Vec<u64>,
}

impl<'a> Sum<'a> {
    fn new(server: &'a Plain<'_>, primes: usize) -> Self {
        Self {
            primes: &server.ring.wide()[..primes],
            transforms: &server.transforms,
            totals: vec![[0; 2]; primes * server.ring.degree],
            terms: 0,
            spectrum: vec![0; server.ring.degree],
        }
    }

    fn add(&mut self, polynomial: &[i64], ciphertext: &Ciphertext) {
        let degree = polynomial.len();
        self.terms += 1;
        for (index, totals) in self.totals.chunks_mut(degree).enumerate() {
            let prime = &self.primes[index];
            let modulus = **prime as i64;
            for (residue, &value) in self.spectrum.iter_mut().zip(polynomial) {
                let small = (value + ((value >> 63) & modulus)) as u64;
                *residue = if small < **prime { small } else { value.rem_euclid(modulus) as u64 };
            }
            self.transforms[index].forward(&mut self.spectrum);
            let factors = ciphertext.mask[index * degree..].iter().zip(&ciphertext.body[index * degree..]);
            for ((total, &point), (&mask, &body)) in totals.iter_mut().zip(&self.spectrum).zip(factors) {
                total[0] += u128::from(point) * u128::from(mask);
                total[1] += u128::from(point) * u128::from(body);
            }
            if self.terms.is_multiple_of(LAZY_TERMS) {
                for total in totals.as_flattened_mut() {
                    *total = prime.reduce_u128(*total).into();
                }
            }
        }
    }

    fn finish(self) -> Ciphertext {
        let degree = self.spectrum.len();
        let [mask, body] = [0, 1].map(|part| {
            let mut polynomial = Vec::with_capacity(self.totals.len());
            for (index, totals) in self.totals.chunks(degree).enumerate() {
                polynomial.extend(totals.iter().map(|total| self.primes[index].reduce_u128(total[part])));
                self.transforms[index].backward(&mut polynomial[index * degree..]);
            }
            polynomial
        });
        Ciphertext { mask, body }
    }
}

fn centred(residues: &[u64], prime: &Modulus) -> Vec<i64> {
    let modulus = **prime as i64;
    let centre = |&residue: &u64| residue as i64 - if residue as i64 > modulus / 2 { modulus } else { 0 };
    residues.iter().map(centre).collect()
}
