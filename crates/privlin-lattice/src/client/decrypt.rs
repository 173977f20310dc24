//! Decrypts one answer.

use std::fmt;
use std::io::Read;
use std::ops::Range;

use ethnum::U256;
use fhe_math::ntt::NttOperator;
use zeroize::Zeroizing;

use super::encrypt::times_secret;
use crate::Parameters;
use crate::error::{Error, Result};
use crate::ring::{Reducer, Ring};
use crate::table::Layer;
use crate::wire::{BitReader, Frame};

/// The secret of one query. It cannot be copied, read or stored, and is wiped when it is dropped.
///
/// A crafted answer decrypts to the secret itself. So decrypting uses it up, and nothing else is ever encrypted
/// under it.
pub struct Secret {
    pub(super) parameters: Parameters,
    pub(super) frame: Frame,
    pub(super) ring: Ring,
    pub(super) transforms: Vec<NttOperator>,
    /// The secret's transform modulo each prime.
    pub(super) spectrum: Zeroizing<Vec<u64>>,
}

impl Secret {
    /// For each plane, the L rows of N results, one row after another.
    ///
    /// The time that this takes may depend on the secret. So `answer` must be the copy that
    /// [`Query::copy_answer`](crate::Query::copy_answer) made, with the connection closed. Any answer of the right
    /// form decrypts, and no result is beyond the declared total times its plane's bound.
    ///
    /// # Errors
    /// Those of [`Query::copy_answer`](crate::Query::copy_answer), and [`Error::OutOfMemory`]. None depends on the
    /// secret or the weights.
    pub fn decrypt(self, answer: &mut dyn Read) -> Result<Vec<Vec<i128>>> {
        let Parameters { shape, layout, total, .. } = &self.parameters;
        let mut planes = Vec::new();
        for _ in 0..layout.planes {
            let mut results = Vec::new();
            let bytes = self.parameters.cost().result_bytes();
            results
                .try_reserve_exact(layout.rows * layout.length)
                .map_err(|_| Error::OutOfMemory { bytes })?;
            results.resize(layout.rows * layout.length, 0);
            planes.push(results);
        }

        let layers = Layer::all(shape, layout.settings.digit_bits);
        self.frame.read(answer, &mut |piece| {
            let size = layout.layer_bytes(piece.positions.len());
            for (layer, bytes) in layers.iter().zip(piece.layers().chunks(size)) {
                let shift = layer.digits.shift(layer.index);
                self.add_layer(bytes, piece.positions.clone(), shift, &mut planes[layer.plane]);
            }
            Ok(())
        })?;

        // Only garbage is changed by this.
        for (results, largest) in planes.iter_mut().zip(shape.largest()) {
            let bound = (total * largest) as i128;
            for result in results {
                *result = (*result).clamp(-bound, bound);
            }
        }
        Ok(planes)
    }

    /// Adds 2^`shift` times the results on one layer of a piece. Sums wrap around, which leaves true results exact.
    fn add_layer(&self, bytes: &[u8], positions: Range<usize>, shift: u32, results: &mut [i128]) {
        let Parameters { layout, .. } = &self.parameters;
        let mut reader = BitReader::new(bytes);
        let product = self.mask_times_secret(&mut reader);

        // With Δ·R + Δ/2 added, the phase of a result r lies between Δ·(r + R) and Δ·(r + R + 1), which is below q.
        let step = self.parameters.step(&self.ring);
        let largest = self.parameters.largest_result();
        let offset = step * U256::from(largest) + step / 2;

        let mut residues = Zeroizing::new(vec![0; layout.primes()]);
        for position in positions.clone() {
            for row in 0..layout.rows {
                let slot = layout.slot(position - positions.start, row);
                for (index, residue) in residues.iter_mut().enumerate() {
                    *residue = product[index * layout.degree() + slot];
                }
                let body = restore(reader.read_wide(layout.body_bits()), layout.settings.body_dropped);
                let phase = (body + self.ring.lift(&mut residues) + offset) % self.ring.modulus;
                let digit = (phase / step).as_u128().wrapping_sub(largest) as i128;
                let result = &mut results[row * layout.length + position];
                *result = result.wrapping_add(digit << shift);
            }
        }
    }

    /// Reads a mask, and gives its product with the secret modulo each prime of q.
    pub(super) fn mask_times_secret(&self, reader: &mut BitReader<'_>) -> Zeroizing<Vec<u64>> {
        let layout = &self.parameters.layout;
        let degree = layout.degree();
        let read = |_| restore(reader.read_wide(layout.mask_bits()), layout.settings.mask_dropped);
        let mask: Vec<U256> = (0..degree).map(read).collect();

        let mut product = Zeroizing::new(vec![0; layout.primes() * degree]);
        for (index, residues) in product.chunks_mut(degree).enumerate() {
            let prime = &self.ring.narrow()[index];
            let reducer = Reducer::new(prime);
            for (residue, &coefficient) in residues.iter_mut().zip(&mask) {
                *residue = reducer.wide(coefficient);
            }
            times_secret(
                residues,
                &self.spectrum[index * degree..][..degree],
                prime,
                &self.transforms[index],
            );
        }
        product
    }
}

/// A coefficient whose low bits were dropped, with the middle of their range in their place.
fn restore(kept: U256, dropped: u32) -> U256 {
    (((kept << 1u32) + 1) << dropped) >> 1u32
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Secret").finish_non_exhaustive()
    }
}
