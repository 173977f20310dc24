//! The primes of a layout, and polynomials modulo each of them, on `fhe-math`'s arithmetic.

use ethnum::U256;
use fhe_math::ntt::NttOperator;
use fhe_math::zq::Modulus;
use fhe_math::zq::primes::generate_prime;
use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};

use crate::parameters::Layout;

/// The public seed of a request's masks.
pub(crate) type Seed = [u8; 32];

/// A polynomial as its n residues modulo each prime, one prime after another.
pub(crate) type Residues = Vec<u64>;

/// The moduli of a layout.
#[derive(Clone, Debug)]
pub(crate) struct Ring {
    pub degree: usize,
    /// The primes of q, and then P if there are keys.
    primes: Vec<Modulus>,
    /// How many of them q has.
    narrow: usize,
    /// q.
    pub modulus: U256,
    /// For each prime of q, the inverses of the primes before it.
    inverses: Vec<Vec<u64>>,
}

impl Ring {
    /// Each prime is the largest of its size that is 1 modulo 2n and below those before it.
    pub fn new(layout: &Layout) -> Self {
        let degree = layout.degree();
        let narrow = layout.primes();
        let mut sizes = vec![layout.settings.prime_bits; narrow];
        if layout.keys() > 0 {
            sizes.push(layout.settings.special_bits);
        }
        let mut primes = Vec::new();
        let mut last = u64::MAX;
        for bits in sizes {
            last = generate_prime(bits as usize, 2 * degree as u64, last.min(1 << bits))
                .expect("every size that a layout allows has enough primes");
            primes.push(Modulus::new(last).expect("a layout's primes have at most 60 bits"));
        }
        let mut modulus = U256::ONE;
        let mut inverses = Vec::new();
        for (index, prime) in primes[..narrow].iter().enumerate() {
            modulus *= U256::from(**prime);
            inverses.push(primes[..index].iter().map(|lower| inverse(**lower, prime)).collect());
        }
        Self { degree, primes, narrow, modulus, inverses }
    }

    /// The primes of q.
    pub fn narrow(&self) -> &[Modulus] {
        &self.primes[..self.narrow]
    }

    /// The primes of q·P, over which the Galois keys are.
    pub fn wide(&self) -> &[Modulus] {
        &self.primes
    }

    /// The number-theoretic transform for each of the [`wide`](Self::wide) primes.
    pub fn transforms(&self) -> Vec<NttOperator> {
        let transform = |prime| NttOperator::new(prime, self.degree).expect("each prime is 1 modulo 2n");
        self.primes.iter().map(transform).collect()
    }

    /// The mask of a request's ciphertext number `index`, modulo `primes`.
    ///
    /// It is read from ChaCha20 with the seed as its key and the index as its nonce. Each word of 64 bits is cut to
    /// the bits of the prime, and passed over unless it is below the prime.
    pub fn mask(&self, seed: &Seed, index: usize, primes: &[Modulus]) -> Residues {
        let mut stream = ChaCha20Rng::from_seed(*seed);
        stream.set_stream(index as u64);
        let mut mask = Vec::with_capacity(primes.len() * self.degree);
        for prime in primes {
            let end = mask.len() + self.degree;
            while mask.len() < end {
                let word = stream.next_u64() & (u64::MAX >> prime.leading_zeros());
                if word < **prime {
                    mask.push(word);
                }
            }
        }
        mask
    }

    /// The number in 0..q with these residues, by Garner's method. It leaves its digits in mixed radix in their place.
    pub fn lift(&self, residues: &mut [u64]) -> U256 {
        for (index, prime) in self.narrow().iter().enumerate() {
            for (lower, &inverse) in self.inverses[index].iter().enumerate() {
                let difference = prime.sub(residues[index], prime.reduce(residues[lower]));
                residues[index] = prime.mul(difference, inverse);
            }
        }
        let mut number = U256::from(residues[self.narrow - 1]);
        for index in (0..self.narrow - 1).rev() {
            number = number.wrapping_mul(U256::from(*self.primes[index])) + U256::from(residues[index]);
        }
        number
    }
}

/// The bits of a prime, and of each of its residues in a request.
pub(crate) fn bits(prime: &Modulus) -> u32 {
    prime.ilog2() + 1
}

/// 1/`value` modulo `prime`, which must not divide it.
pub(crate) fn inverse(value: u64, prime: &Modulus) -> u64 {
    prime.pow(prime.reduce(value), **prime - 2)
}

/// Reduces numbers of 256 bits, and signed ones, modulo a prime.
pub(crate) struct Reducer<'a> {
    prime: &'a Modulus,
    /// 2¹²⁸ modulo the prime.
    wrap: u64,
}

impl<'a> Reducer<'a> {
    pub fn new(prime: &'a Modulus) -> Self {
        Self { prime, wrap: prime.add(prime.reduce_u128(u128::MAX), 1) }
    }

    pub fn signed(&self, value: i128) -> u64 {
        let sign = (value >> 127) as u64;
        self.prime.sub(self.prime.reduce_u128(value as u128), self.wrap & sign)
    }

    pub fn wide(&self, value: U256) -> u64 {
        let (high, low) = value.into_words();
        self.prime.add(self.prime.mul(self.prime.reduce_u128(high), self.wrap), self.prime.reduce_u128(low))
    }
}

/// Where the coefficient of x^`power` belongs modulo x^`degree` + 1, and whether its sign changes.
#[inline(always)]
pub(crate) fn wrap(power: usize, degree: usize) -> (usize, bool) {
    (power & (degree - 1), power & degree != 0)
}
