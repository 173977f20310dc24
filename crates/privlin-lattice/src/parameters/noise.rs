//! The noise bound: which settings give exact results, and how many bits an answer can leave out.
//!
//! With R the largest result and Δ = ⌊q/(2R + 1)⌋, the phase that the client computes for a result r is Δ·r + noise.
//! Rounding gives r if |noise| ≤ Δ/2 − 1.
//!
//! **What is random.** Each coefficient of the secret s and of every error is a sum of 44 independent terms ±½, so
//! it is subgaussian with σ² = 11. Every mask that the server ever holds is computed from the public seed and the
//! table alone, and so is independent of them. The noise is therefore a *fixed* linear form in independent
//! subgaussian variables, plus roundings of bodies, which are bounded. If the form's coefficients have the Euclidean
//! norm ν, it exceeds τ·σ·ν with a probability below 2·exp(−τ²/2). Each coefficient is taken at its worst.
//!
//! 1. **Products.** A coefficient of Σ tile·error has one term for each value of a block: K·b of them, each an
//!    error's coefficient times at most V. The norm is at most V·√(K·b). Folding doubles a phase p times, but the
//!    server has divided the ciphertexts by 2^p modulo q, so this noise comes through unchanged.
//! 2. **A key switch** adds (Σ dᵢ·eᵢ − r₀ − r₁·s)/P. The dᵢ are the mask's centred residues modulo the k primes qᵢ,
//!    and the eᵢ the key's errors. r₀ and r₁ are the centred remainders modulo P of the new body and mask. That is a
//!    norm of at most √(k·n)·qᵢ/(2P) in the key's errors, one of √n/2 in s, and at most ½ besides.
//! 3. **Folding.** A substitution only moves coefficients and changes signs. Each later level doubles what a level
//!    has added at a result's place, and cancels the rest. So a result collects G = Σ repeats(level)·2^(p − level)
//!    switches' noise. These share keys and s, so their norms add up.
//! 4. **Dropping** d bits, which come back as the middle of their range, moves a coefficient by at most 2^d/2. For a
//!    body that is all. For a mask it is a further norm of √n·2^d/2 in s.
//!
//! The chunks' errors, the keys' errors and s are independent of each other, so the squares of their norms add:
//!
//! ```text
//! ν² = V²·K·b + G²·k·n·(qᵢ/2P)² + n·(G + 2^mask_dropped)²/4
//! |noise| ≤ τ·σ·ν + (G + 2^body_dropped)/2
//! ```
//!
//! With τ² = 2·ln(2¹³⁰·M), this holds for all M results on all layers, but for a probability below 2⁻¹²⁹. The spare
//! factor of two, and the slack in [`PRIME_SHARE`], cover the rounding of the doubles here.

use std::f64::consts::LN_2;

use super::Layout;

/// A coefficient of the secret or of an error is the difference of two counts of ones, among so many random bits each.
pub(crate) const ERROR_BITS: u32 = 22;
/// q and P are at least this share of their powers of two. A test holds that for all settings.
pub(crate) const PRIME_SHARE: f64 = 0.9;

/// The figures of the bound that do not depend on the moduli.
pub(super) struct Noise {
    /// τ·σ.
    spread: f64,
    /// V²·K·b.
    products: f64,
    /// G.
    switches: f64,
    /// 2R + 1.
    results: f64,
}

impl Noise {
    pub fn new(layout: &Layout, total: u128) -> Self {
        let count = layout.layers as f64 * layout.rows as f64 * layout.length as f64;
        let variance = f64::from(ERROR_BITS) / 2.0;
        let folds = layout.settings.folds;
        let switches: usize = (1..=folds).map(|level| layout.repeats(level) << (folds - level)).sum();
        Self {
            spread: (2.0 * (130.0 * LN_2 + count.ln()) * variance).sqrt(),
            products: (layout.largest as f64).powi(2) * layout.messages as f64 * layout.height() as f64,
            switches: switches as f64,
            results: 2.0 * layout.largest_result(total) as f64 + 1.0,
        }
    }

    /// No modulus of fewer bits keeps the bound.
    pub fn least_modulus_bits(&self, degree: usize) -> u32 {
        let norm = (self.products + degree as f64 * (self.switches + 1.0).powi(2) / 4.0).sqrt();
        (2.0 * self.spread * norm * self.results / PRIME_SHARE).log2().ceil() as u32
    }

    /// The layout with as many bits dropped as the bound allows, if it can be kept at all.
    pub fn fit(&self, mut layout: Layout) -> Option<Layout> {
        let degree = layout.degree() as f64;
        let step = PRIME_SHARE * 2f64.powi(layout.modulus_bits() as i32) / self.results - 1.0;
        let room = step / 2.0 - 1.0 - self.switches / 2.0;

        let gap = layout.settings.prime_bits - layout.settings.special_bits;
        let digit = 2f64.powi(gap as i32) / (2.0 * PRIME_SHARE);
        let errors = self.products + (self.switches * digit).powi(2) * layout.primes() as f64 * degree;
        let least_norm = (errors + degree * (self.switches + 1.0).powi(2) / 4.0).sqrt();

        // The bodies get up to half of what is left, and the masks the rest.
        let body_dropped = floor_log2(room - self.spread * least_norm)?;
        let norm = (room - 2f64.powi(body_dropped as i32) / 2.0) / self.spread;
        let mask_dropped = floor_log2(2.0 * ((norm * norm - errors) / degree).sqrt() - self.switches)?;
        layout.settings.body_dropped = body_dropped;
        layout.settings.mask_dropped = mask_dropped;
        Some(layout)
    }
}

#[cfg(test)]
pub(super) fn fit(layout: Layout, total: u128) -> Option<Layout> {
    Noise::new(&layout, total).fit(layout)
}

/// The greatest d ≥ 0 with 2^d ≤ `value`, read from the exponent of the double.
fn floor_log2(value: f64) -> Option<u32> {
    (value >= 1.0).then(|| (value.to_bits() >> 52) as u32 - 1023)
}
