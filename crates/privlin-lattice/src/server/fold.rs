//! From one layer of a shard to pieces of the answer: the products of the blocks, folded level by level.
//!
//! A *node* of some level is a run of 2^level blocks, and a node of the last level is a piece. Batch i of a level has
//! its nodes from i·[`LANES`] on, and is made from the batches 2i and 2i + 1 of the level below. The tree is walked
//! depth first, so a thread holds one batch for each level.

use super::batch::{self, Batch, Polynomials};
use super::cpu::{Integers, LANES};
use super::modular::Factor;
use super::tile::Tiles;
use super::{Cancel, Server, check_cancel};
use crate::Table;
use crate::error::Result;
use crate::ring;
use crate::table::Layer;

pub(super) struct Folder<'a> {
    pub server: &'a Server<'a>,
    pub table: &'a dyn Table,
    pub layer: &'a Layer,
    pub cancel: Cancel<'a>,
}

impl Folder<'_> {
    /// This layer's bytes in each piece of a batch of the last level.
    pub fn pieces(&self, index: usize) -> Result<Vec<Vec<u8>>> {
        let request = self.server.request;
        let layout = request.layout();
        let batch = self.fold(layout.settings.folds, index)?;
        let log_stride = layout.stride(layout.settings.folds).ilog2();
        let primes = self.primes();
        let lifter = || {
            let mut residues = vec![0; primes.len()];
            let primes = &primes;
            move |polynomials: &[Polynomials], at: usize, lane: usize| {
                for (index, residue) in residues.iter_mut().enumerate() {
                    let centred = polynomials[index][at][lane];
                    *residue = (centred + ((centred >> 63) & primes[index])) as u64;
                }
                request.ring.lift(&mut residues)
            }
        };
        let mut lift_mask = lifter();
        let mut lift_body = lifter();

        let starts = (index * LANES * layout.span()..self.table.length()).step_by(layout.span());
        let mut pieces = Vec::new();
        for (lane, start) in starts.take(LANES).enumerate() {
            pieces.push(request.frame.layer(
                layout.span().min(self.table.length() - start),
                &mut |power| lift_mask(&batch.mask, power, lane),
                &mut |power| lift_body(&batch.body, power >> log_stride, lane),
            ));
        }
        Ok(pieces)
    }

    /// The primes of q.
    fn primes(&self) -> Vec<i64> {
        self.server.request.ring.narrow().iter().map(|prime| **prime as i64).collect()
    }

    /// A batch that starts within the shard. Its lanes beyond the shard are zero.
    ///
    /// For neighbours E and O and the level's stride h, the node is (E + x^h·O) + substituted(E − x^h·O). The
    /// substitution keeps the even multiples of h and negates the odd ones, which leaves 2E and 2x^h·O there.
    fn fold(&self, level: u32, index: usize) -> Result<Batch> {
        if level == 0 {
            return self.products(index);
        }
        let layout = self.server.request.layout();
        let processor = self.server.fft.processor;
        let middle = (2 * index + 1) * LANES * (layout.height() << (level - 1));
        let (low, high) = if middle < self.table.length() {
            let (low, high) =
                rayon::join(|| self.fold(level - 1, 2 * index), || self.fold(level - 1, 2 * index + 1));
            (low?, high?)
        } else {
            let low = self.fold(level - 1, 2 * index)?;
            let high = low.zeros_like();
            (low, high)
        };
        let primes = self.primes();
        let [mut sum, mut moved] = Batch::butterfly(processor, low, high, layout.stride(level), &primes);
        for _ in 0..layout.repeats(level) {
            moved = self.switch(&moved, level)?;
        }
        sum.add(processor, &moved, &primes);
        Ok(sum)
    }

    /// Σ tile × ciphertext over the chunks, for a batch of blocks.
    fn products(&self, index: usize) -> Result<Batch> {
        let Server { request, fft, chunks, .. } = self.server;
        let layout = request.layout();
        let mut tiles = Tiles::new(layout, self.table, self.layer, index * LANES * layout.height());
        let mut fill = |chunk, coefficients: &mut [Integers]| {
            check_cancel(self.cancel)?;
            tiles.fill(fft.processor, chunk, coefficients)
        };
        self.server.with_scratch(|scratch| chunks.apply(fft, scratch, layout.stride(0), &mut fill))
    }

    /// Applies the substitution of a level's key, and brings the ciphertexts back under the secret: the substituted
    /// mask's residues times the key's parts, over P, plus the substituted body.
    fn switch(&self, old: &Batch, level: u32) -> Result<Batch> {
        check_cancel(self.cancel)?;
        let Server { request, fft, keys, .. } = self.server;
        let layout = request.layout();
        let key = layout.key_of(level);
        let exponent = layout.exponent(key);
        let mut fill = |part: usize, coefficients: &mut [Integers]| {
            batch::substitute(fft.processor, &old.mask[part], exponent, coefficients);
            Ok(())
        };
        let mut new = self
            .server
            .with_scratch(|scratch| keys[key].apply(fft, scratch, layout.stride(level), &mut fill))?;
        self.divide_by_special(&mut new.mask);
        self.divide_by_special(&mut new.body);

        let mut substituted = vec![[0; LANES]; old.body[0].len()];
        for (index, q) in self.primes().into_iter().enumerate() {
            batch::substitute(fft.processor, &old.body[index], exponent, &mut substituted);
            batch::add(fft.processor, &mut new.body[index], &substituted, q);
        }
        Ok(new)
    }

    /// From residues modulo q·P to those of the rounded quotient by P, modulo q.
    fn divide_by_special(&self, polynomials: &mut Vec<Polynomials>) {
        let ring = &self.server.request.ring;
        let special = *ring.wide()[ring.narrow().len()];
        let remainders = polynomials.pop().expect("a key has residues modulo P");
        for (residues, prime) in polynomials.iter_mut().zip(ring.narrow()) {
            let inverse = Factor::new(ring::inverse(special, prime), prime);
            for (residue, &remainder) in residues.as_flattened_mut().iter_mut().zip(remainders.as_flattened())
            {
                *residue = inverse.times(residue.wrapping_sub(remainder));
            }
        }
    }
}
