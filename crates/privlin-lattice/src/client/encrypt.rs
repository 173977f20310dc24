//! Encrypts the weights, and the Galois keys, under a secret that is drawn for this query alone.
//!
//! Results would be just as exact with no errors, or with a secret that anyone can compute. Only the tests beside
//! this file would notice.

use ethnum::U256;
use fhe_math::ntt::NttOperator;
use fhe_math::zq::Modulus;
use zeroize::Zeroizing;

use super::{Query, Secret};
use crate::Parameters;
use crate::error::{Error, Result, check_size};
use crate::parameters::{ERROR_BITS, Layout};
use crate::ring::{self, Reducer, Ring, Seed};
use crate::wire::RequestWriter;

/// Fills bytes at random. Outside the tests it is always [`from_system`].
pub(super) type Entropy<'a> = &'a mut dyn FnMut(&mut [u8]) -> Result<()>;

/// Every secret bit comes straight from the operating system's generator. So this process has no generator's state
/// that a fork could repeat, or that would have to be wiped.
pub(super) fn from_system(bytes: &mut [u8]) -> Result<()> {
    getrandom::fill(bytes).map_err(|error| Error::Randomness(error.to_string()))
}

impl Parameters {
    /// Encrypts L rows of K weights, one row after another, under a fresh secret.
    ///
    /// It takes the same steps whatever the weights are, zeros included. A compiler may still branch on their signs, so
    /// a caller whom the server can time should send the request at a moment that it fixed beforehand.
    ///
    /// # Errors
    /// [`Error::Size`] unless there are L·K weights; [`Error::Randomness`]; [`Error::Total`] if a row is beyond the
    /// declared bound. A server can see that no request came, so the caller must scale its rows to fit.
    pub fn encrypt(&self, weights: &[i128]) -> Result<(Query, Secret)> {
        let mut seed = Seed::default();
        from_system(&mut seed)?;
        self.encrypt_with(weights, &seed, &mut from_system)
    }

    /// `seed` is public, and gives only the masks. `entropy` gives the secret and the errors.
    pub(super) fn encrypt_with(
        &self,
        weights: &[i128],
        seed: &Seed,
        entropy: Entropy<'_>,
    ) -> Result<(Query, Secret)> {
        self.check_weights(weights)?;
        let layout = &self.layout;
        let ring = Ring::new(layout);
        let transforms = ring.transforms();
        let secret = draw_small(layout.degree(), entropy)?;
        let mut encryptor = Encryptor {
            ring: &ring,
            transforms: &transforms,
            spectrum: spectrum(&secret, &ring, &transforms),
            seed,
            entropy,
            count: 0,
            request: RequestWriter::new(&self.shape, layout, seed, self.cost().request_bytes() as usize),
        };

        let step = self.step(&ring);
        let steps: Vec<u64> = ring.narrow().iter().map(|prime| Reducer::new(prime).wide(step)).collect();
        for chunk in 0..layout.chunks() {
            encryptor.encrypt(&chunk_polynomial(layout, weights, chunk), &steps)?;
        }

        // A key's part i encrypts the substituted secret times P modulo the prime i of q, and 0 modulo the others.
        for key in 0..layout.keys() {
            let substituted = substitute(&secret, layout.exponent(key));
            let special = *ring.wide()[layout.primes()];
            for (part, prime) in ring.narrow().iter().enumerate() {
                let mut factors = vec![0; ring.wide().len()];
                factors[part] = prime.reduce(special);
                encryptor.encrypt(&substituted, &factors)?;
            }
        }

        let Encryptor { request, spectrum, .. } = encryptor;
        let (bytes, frame) = request.finish();
        Ok((Query { bytes, frame }, Secret { parameters: self.clone(), frame, ring, transforms, spectrum }))
    }

    /// Δ: the phase of a result r is about Δ·r.
    pub(super) fn step(&self, ring: &Ring) -> U256 {
        ring.modulus / (U256::from(self.largest_result()) * 2 + 1)
    }

    fn check_weights(&self, weights: &[i128]) -> Result<()> {
        check_size("weights", weights.len(), self.rows().saturating_mul(self.shape.messages()))?;
        for (row, weights) in weights.chunks(self.shape.messages()).enumerate() {
            let total =
                weights.iter().fold(0u128, |total, weight| total.saturating_add(weight.unsigned_abs()));
            if total > self.total {
                return Err(Error::Total { row, total: self.total });
            }
        }
        Ok(())
    }
}

/// The coefficients of a polynomial that must stay private.
type Private = Zeroizing<Vec<i128>>;

struct Encryptor<'a, 'b> {
    ring: &'a Ring,
    transforms: &'a [NttOperator],
    /// The secret's transform modulo each prime.
    spectrum: Zeroizing<Vec<u64>>,
    seed: &'a Seed,
    entropy: Entropy<'b>,
    /// The ciphertexts so far. Each has a mask of its own.
    count: usize,
    request: RequestWriter,
}

impl Encryptor<'_, '_> {
    /// Appends the body factor·`plaintext` + error − mask·secret, modulo as many primes as there are `factors`.
    fn encrypt(&mut self, plaintext: &[i128], factors: &[u64]) -> Result<()> {
        let degree = self.ring.degree;
        let primes = &self.ring.wide()[..factors.len()];
        // The mask turns into mask·secret in place, which is as private as the secret.
        let mut residues = Zeroizing::new(self.ring.mask(self.seed, self.count, primes));
        self.count += 1;
        let error = draw_small(degree, self.entropy)?;

        for (index, residues) in residues.chunks_mut(degree).enumerate() {
            let prime = &primes[index];
            let reducer = Reducer::new(prime);
            times_secret(
                residues,
                &self.spectrum[index * degree..][..degree],
                prime,
                &self.transforms[index],
            );
            for (at, residue) in residues.iter_mut().enumerate() {
                let scaled = prime.mul(reducer.signed(plaintext[at]), factors[index]);
                *residue = prime.sub(prime.add(scaled, reducer.signed(error[at])), *residue);
            }
            self.request.write(residues, prime);
        }
        Ok(())
    }
}

/// Multiplies a polynomial modulo one prime by the secret, whose transform is `spectrum`.
pub(super) fn times_secret(residues: &mut [u64], spectrum: &[u64], prime: &Modulus, transform: &NttOperator) {
    transform.forward(residues);
    prime.mul_vec(residues, spectrum);
    transform.backward(residues);
}

/// A polynomial of centred binomial coefficients, within ±22 and of variance 11.
fn draw_small(degree: usize, entropy: Entropy<'_>) -> Result<Private> {
    let mut bytes = Zeroizing::new(vec![0; 6 * degree]);
    entropy(&mut bytes)?;
    let ones =
        |low, middle, high| (u32::from_le_bytes([low, middle, high, 0]) % (1 << ERROR_BITS)).count_ones();
    let mut small = Zeroizing::new(vec![0; degree]);
    for (coefficient, &[a, b, c, d, e, f]) in small.iter_mut().zip(bytes.as_chunks().0) {
        *coefficient = i128::from(ones(a, b, c)) - i128::from(ones(d, e, f));
    }
    Ok(small)
}

fn spectrum(secret: &[i128], ring: &Ring, transforms: &[NttOperator]) -> Zeroizing<Vec<u64>> {
    let mut spectrum = Zeroizing::new(vec![0; ring.wide().len() * ring.degree]);
    for (index, residues) in spectrum.chunks_mut(ring.degree).enumerate() {
        let reducer = Reducer::new(&ring.wide()[index]);
        for (residue, &coefficient) in residues.iter_mut().zip(secret) {
            *residue = reducer.signed(coefficient);
        }
        transforms[index].forward(residues);
    }
    spectrum
}

/// Row l's weight of the chunk's message i goes to x^(l·a − i).
fn chunk_polynomial(layout: &Layout, weights: &[i128], chunk: usize) -> Private {
    let degree = layout.degree();
    let width = layout.width();
    let mut polynomial = Zeroizing::new(vec![0; degree]);
    for (row, weights) in weights.chunks(layout.messages).enumerate() {
        for (message, &weight) in weights[chunk * width..].iter().take(width).enumerate() {
            let (at, is_negated) = ring::wrap(2 * degree + row * width - message, degree);
            polynomial[at] = if is_negated { -weight } else { weight };
        }
    }
    polynomial
}

/// The secret with x^`exponent` in the place of x.
fn substitute(secret: &[i128], exponent: usize) -> Private {
    let mut substituted = Zeroizing::new(vec![0; secret.len()]);
    for (power, &coefficient) in secret.iter().enumerate() {
        let (at, is_negated) = ring::wrap(power * exponent, secret.len());
        substituted[at] = if is_negated { -coefficient } else { coefficient };
    }
    substituted
}
