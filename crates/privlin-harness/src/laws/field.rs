//! The laws of a field.

use std::panic::{AssertUnwindSafe, catch_unwind};

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use privlin::ark_ff::PrimeField;
use privlin::rand::rngs::StdRng;
use privlin::{Coins, Field, Ratio};

use super::distribution::Distribution;
use super::{Outcome, Report, require, text};
use crate::evidence::{Evidence, FALSE_ALARM_RATE};
use crate::walk::rng;

const ADVICE: &str = "define the field with an odd prime modulus, `#[derive(MontConfig)]` and \
                      `Fp64<MontBackend<_, 1>>` (or a wider `Fp`)";

/// What [`test_field!`](crate::test_field) tests. Each law begins with the self-check, as arithmetic can hang in a
/// type that fails it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldLaw {
    /// [`Field::self_check`] passes.
    SelfCheck,
    /// Every operation agrees with big integers, on every pair of elements in a field of up to 48.
    Arithmetic,
    /// `sample` can give zero, and `sample_nonzero` cannot.
    SamplesZero,
    /// Both are uniform: exactly in a field of up to 65,536 elements, and statistically in a larger one.
    SamplesUniformly,
    /// Bytes are the little-endian coordinates and read back, and all other bytes are refused.
    Bytes,
}

impl FieldLaw {
    /// Every law.
    pub const ALL: &[Self] =
        &[Self::SelfCheck, Self::Arithmetic, Self::SamplesZero, Self::SamplesUniformly, Self::Bytes];

    /// Checks the law for `F`. A panic in the field's own code is a failure.
    pub fn check<F: Field>(self) -> Report {
        let check = || {
            F::self_check().map_err(text)?;
            let outcome = match self {
                Self::SelfCheck => Ok(format!("a field of {} elements", F::order())),
                Self::Arithmetic => arithmetic::<F>(),
                Self::SamplesZero => samples_zero::<F>(),
                Self::SamplesUniformly => samples_uniformly::<F>(),
                Self::Bytes => bytes::<F>(),
            };
            outcome.map_err(|failure| format!("{failure}; {ADVICE}"))
        };
        let outcome = catch_unwind(AssertUnwindSafe(check));
        Report::new(&self, outcome.unwrap_or_else(|_| Err(format!("its arithmetic panics; {ADVICE}"))))
    }
}

fn modulus<F: Field>() -> BigUint {
    F::BasePrimeField::MODULUS.into()
}

fn coordinates<F: Field>(x: F) -> Vec<BigUint> {
    x.to_base_prime_field_elements().map(Into::into).collect()
}

fn element<F: Field>(coordinate: &dyn Fn(u64) -> BigUint) -> F {
    let coordinates = (0..F::extension_degree()).map(|at| coordinate(at).into());
    F::from_base_prime_field_elems(coordinates).expect("an element has as many coordinates as the degree")
}

/// All elements of a tiny field; else some at the edges of the range and of its words, and random ones.
fn elements<F: Field>() -> Vec<F> {
    if F::nth(48).is_none() {
        return (0..).map_while(F::nth).collect();
    }
    let (p, one, rng) = (modulus::<F>(), BigUint::from(1u8), &mut rng(0));
    let mut edges =
        vec![BigUint::ZERO, one.clone(), 2u8.into(), &p >> 1, (&p >> 1) + 1u8, &p - 2u8, &p - 1u8];
    edges.extend([32, 64, p.bits() - 1].into_iter().flat_map(|bits| [&one << bits, (&one << bits) - 1u8]));
    let random = if F::extension_degree() > 2 { 5 } else { 35 };
    edges.iter().map(|edge| element(&|_| edge % &p)).chain((0..random).map(|_| F::sample(rng))).collect()
}

/// Arithmetic on coordinates, in big integers. An extension is known by the products of its basis.
struct Model {
    p: BigUint,
    products: Vec<Vec<Vec<BigUint>>>,
}

impl Model {
    fn add(&self, a: &[BigUint], b: &[BigUint]) -> Vec<BigUint> {
        a.iter().zip(b).map(|(a, b)| (a + b) % &self.p).collect()
    }

    fn negate(&self, a: &[BigUint]) -> Vec<BigUint> {
        a.iter().map(|a| (&self.p - a) % &self.p).collect()
    }

    fn multiply(&self, a: &[BigUint], b: &[BigUint]) -> Vec<BigUint> {
        let mut sum = vec![BigUint::ZERO; a.len()];
        for (a, products) in a.iter().zip(&self.products) {
            for (b, product) in b.iter().zip(products) {
                let factor = a * b;
                sum.iter_mut().zip(product).for_each(|(sum, entry)| *sum += &factor * entry);
            }
        }
        sum.into_iter().map(|sum| sum % &self.p).collect()
    }
}

fn arithmetic<F: Field>() -> Outcome {
    let basis: Vec<F> =
        (0..F::extension_degree()).map(|one| element(&|at| u8::from(at == one).into())).collect();
    let products = basis.iter().map(|&a| basis.iter().map(|&b| coordinates(a * b)).collect()).collect();
    let (model, elements) = (Model { p: modulus::<F>(), products }, elements::<F>());
    let agrees = |what: &str, a: F, b: F, found: F, wanted: &[BigUint]| {
        // Comparing elements too catches a right value in a form that is not reduced.
        let is_right = coordinates(found) == wanted && found == element(&|at| wanted[at as usize].clone());
        require!(is_right, "for a = {a} and b = {b}, {what} gives {found}, and big integers give {wanted:?}");
        Ok(())
    };
    for (&a, &c) in elements.iter().zip(elements.iter().rev()) {
        let x = coordinates(a);
        agrees("a · 1", a, F::ONE, a * F::ONE, &x)?;
        agrees("−a", a, a, -a, &model.negate(&x))?;
        agrees("a.double()", a, a, a.double(), &model.add(&x, &x))?;
        agrees("a.square()", a, a, a.square(), &model.multiply(&x, &x))?;
        match a.inverse() {
            Some(b) => agrees("a times its inverse b", a, b, F::ONE, &model.multiply(&x, &coordinates(b)))?,
            None => require!(a.is_zero(), "{a} has no inverse"),
        }
        for &b in &elements {
            let y = coordinates(b);
            agrees("a + b", a, b, a + b, &model.add(&x, &y))?;
            agrees("a − b", a, b, a - b, &model.add(&x, &model.negate(&y)))?;
            agrees("a · b", a, b, a * b, &model.multiply(&x, &y))?;
            require!(
                a * b == b * a && a * b * c == a * (b * c),
                "the product of {a}, {b} and {c} depends on its order"
            );
        }
    }
    for number in [0, 1, -1, 255, -65_537, i64::MAX, i64::MIN] {
        let mut wanted = vec![BigUint::ZERO; basis.len()];
        wanted[0] = number.unsigned_abs() % &model.p;
        let wanted = if number < 0 { model.negate(&wanted) } else { wanted };
        require!(coordinates(F::from(number)) == wanted, "the integer {number} becomes {}", F::from(number));
    }
    Ok(format!("checked on {} pairs of elements", elements.len().pow(2)))
}

/// Coins that give 0 so many times, and are random from then on.
struct ZerosFirst(usize, StdRng);

impl Coins for ZerosFirst {
    fn below(&mut self, n: u64) -> u64 {
        self.0 = self.0.saturating_sub(1);
        if self.0 > 0 { 0 } else { self.1.below(n) }
    }
}

fn samples_zero<F: Field>() -> Outcome {
    let lowest = F::sample(&mut ZerosFirst(1 << 12, rng(0)));
    require!(lowest.is_zero(), "the lowest outcome of `sample` is {lowest}, not zero");
    require!(!F::sample_nonzero(&mut ZerosFirst(1 << 12, rng(0))).is_zero(), "`sample_nonzero` gives zero");
    Ok("checked at the lowest outcome of the coins".into())
}

type Sampler<F> = fn(&mut dyn Coins) -> F;

fn samples_uniformly<F: Field>() -> Outcome {
    let samplers: [(_, Sampler<F>, _); 2] =
        [("sample", F::sample, F::order()), ("sample_nonzero", F::sample_nonzero, F::order() - 1u8)];
    let mut method = "over every outcome".to_string();
    for (name, sample, values) in samplers {
        if let Some(found) = Distribution::of(&|coins| Ok(sample(coins))).map_err(text)? {
            let wanted = Ratio::new(1u8.into(), values);
            for (value, chance) in found.0 {
                require!(chance == wanted, "`{name}` gives {value} with probability {chance}, not {wanted}");
            }
        } else {
            let rng = &mut rng(0);
            coordinates_are_even(name, &modulus::<F>(), &values, &mut || coordinates(sample(rng)))?;
            method = format!("in {SAMPLES} samples (false-alarm rate {FALSE_ALARM_RATE:e})");
        }
    }
    Ok(format!("checked {method}"))
}

const SAMPLES: usize = 4000;

/// Tests how often each coordinate is odd, and how often it lies above each eighth of its range.
fn coordinates_are_even(
    name: &str,
    p: &BigUint,
    values: &BigUint,
    sample: &mut dyn FnMut() -> Vec<BigUint>,
) -> Outcome<()> {
    let degree = sample().len();
    let cuts: Vec<BigUint> = (1..8u8).map(|eighths| (p - 1u8) * eighths / 8u8).collect();
    // Zero is in none of these events, so each has the same number of elements with and without it.
    let chance = |numbers: BigUint| ((numbers * p.pow(degree as u32 - 1)) << 64u8) / values;
    let chances = cuts.iter().map(|cut| p - 1u8 - cut).chain([p >> 1]).map(chance);
    let test = |chance: BigUint| Evidence::new(chance.to_f64().unwrap_or(0.0) / 2f64.powi(64), 16 * degree);
    let mut evidence = vec![chances.map(test).collect::<Vec<_>>(); degree];
    for _ in 0..SAMPLES {
        for (at, (number, evidence)) in sample().iter().zip(&mut evidence).enumerate() {
            for (hit, evidence) in cuts.iter().map(|cut| number > cut).chain([number.bit(0)]).zip(evidence) {
                evidence.record(hit);
                let Evidence { hits, guesses, expected, .. } = evidence;
                let (hits, guesses, expected) = (*hits, *guesses, *expected);
                require!(
                    !evidence.is_alarming(),
                    "coordinate {at} of `{name}` fell {hits} times in {guesses} into a set of probability {expected:.3}"
                );
            }
        }
    }
    Ok(())
}

fn bytes<F: Field>() -> Outcome {
    let (p, elements) = (modulus::<F>(), elements::<F>());
    let width = F::byte_len() / F::extension_degree() as usize;
    for &x in &elements {
        let mut bytes = Vec::new();
        x.write_bytes(&mut bytes);
        let numbers: Vec<_> = bytes.chunks(width).map(BigUint::from_bytes_le).collect();
        require!(bytes.len() == F::byte_len() && numbers == coordinates(x), "{x} is written as {bytes:?}");
        require!(F::from_bytes(&bytes) == Ok(x), "{x} does not read back from {bytes:?}");

        let mut others = vec![bytes[1..].to_vec(), [&bytes[..], &[0]].concat()];
        for (at, number) in numbers.iter().enumerate() {
            let unreduced = [p.to_bytes_le(), (number + &p).to_bytes_le(), vec![u8::MAX; width]];
            for mut number in unreduced.into_iter().filter(|number| number.len() <= width) {
                number.resize(width, 0);
                others.push([&bytes[..at * width], &number, &bytes[(at + 1) * width..]].concat());
            }
        }
        for other in others {
            require!(
                F::from_bytes(&other).is_err(),
                "the bytes {other:?} are not canonical, and are accepted"
            );
        }
    }
    Ok(format!("checked on {} elements", elements.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reducing_a_random_word_is_caught_as_uneven_and_an_exact_draw_is_not() {
        let (p, rng) = (3u64 << 30 | 1, &mut rng(1));
        let mut check = |range| {
            coordinates_are_even("", &p.into(), &p.into(), &mut || vec![(rng.below(range) % p).into()])
        };
        assert_eq!((check(p).is_ok(), check(1 << 32).is_ok()), (true, false));
    }
}
