//! The AVX2 back end.
//!
//! Each method turns a modular product into exact products of small numbers, and reduces once for each output.
//! An estimate of their costs picks one for each shape.
//!
//! | method | modulus | suits | multiplications for each term |
//! |---|---|---|---|
//! | [`narrow`] | one word | any shape | 1 |
//! | [`limb`] | one limb | few outputs | 6, or 4 up to 55 bits |
//! | [`toom`] | one limb | many outputs | 5, on doubles |
//! | [`split`] | wider | few outputs | words × digits: 24 for 127 bits, 88 for 254 |
//! | [`residues`] | wider | many outputs | one for each channel: 10 for 127 bits, 20 for 254 |
//!
//! Intrinsics are safe inside functions that enable AVX2, and vectors are loaded from slices. What is left of
//! `unsafe` is the way in, which [`Detected`] guards, and an empty `asm!`.

#![allow(clippy::needless_range_loop, reason = "constant index ranges unroll into registers")]

mod bundles;
mod digits;
mod limb;
mod narrow;
mod prefetch;
mod residues;
mod split;
mod tiles;
mod toom;
mod vector;
mod walk;

use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

use crate::memory::Scratch;
use crate::panel::{Job, Method, Methods, Panel, Shape, Window};
use crate::sweep::sweep;
use crate::{Modulus, Result};
use prefetch::Prefetch;
use walk::{AnyPanel, walk};

/// The widest element, in words. It sizes the arrays on the stack.
const MAX_WORDS: usize = 24;

/// Proof that the processor has AVX2 and FMA.
#[derive(Clone, Copy)]
pub(crate) struct Detected(());

impl Detected {
    pub(crate) fn new() -> Option<Self> {
        #[cfg(feature = "std")]
        let found = std::is_x86_feature_detected!("avx2") && std::is_x86_feature_detected!("fma");
        #[cfg(not(feature = "std"))]
        let found = cfg!(all(target_feature = "avx2", target_feature = "fma"));
        found.then_some(Self(()))
    }
}

enum Algorithm {
    Narrow(narrow::Narrow),
    Split(Arc<digits::Radix>),
    Toom(Arc<toom::Toom>),
    Residues(Arc<residues::Basis>),
}

/// Something that needs AVX2, with the proof that it may run.
struct Guarded<T>(Detected, T);

/// The methods for `modulus`. There are none beyond [`MAX_WORDS`].
pub(crate) fn methods(detected: Detected, modulus: &Modulus) -> Result<Methods> {
    let mut algorithms = Vec::new();
    if modulus.words() == 1 {
        algorithms.push(Algorithm::Narrow(narrow::Narrow::new(modulus.limbs()[0] as u32)));
    } else if modulus.words() <= MAX_WORDS {
        algorithms.extend(digits::Radix::all(modulus).map(|radix| Algorithm::Split(Arc::new(radix))));
        algorithms.push(match modulus.words() {
            2 => Algorithm::Toom(Arc::new(toom::Toom::new(modulus))),
            _ => Algorithm::Residues(Arc::new(residues::Basis::new(modulus)?)),
        });
    }
    Ok(algorithms.into_iter().map(|algorithm| Box::new(Guarded(detected, algorithm)) as _).collect())
}

impl Method for Guarded<Algorithm> {
    fn cost(&self, shape: Shape) -> usize {
        match &self.1 {
            Algorithm::Narrow(_) => shape.rows * shape.terms,
            Algorithm::Split(radix) => split::cost(radix, shape),
            Algorithm::Toom(toom) => toom.cost(shape),
            Algorithm::Residues(basis) => basis.cost(shape),
        }
    }

    fn depth(&self) -> usize {
        match &self.1 {
            Algorithm::Narrow(_) => narrow::DEPTH,
            Algorithm::Split(radix) => split::depth(radix),
            Algorithm::Toom(_) => toom::DEPTH,
            Algorithm::Residues(_) => residues::DEPTH,
        }
    }

    #[allow(unsafe_code)]
    fn prepare(&self, window: &Window<'_>) -> Result<Box<dyn Panel>> {
        let prepared = match &self.1 {
            Algorithm::Narrow(narrow) => AnyPanel::Narrow(narrow::Panel::new(*narrow, window)?),
            Algorithm::Split(radix) if radix.modulus.words() == 2 => {
                AnyPanel::Limb(limb::Panel::new(radix, window)?)
            }
            Algorithm::Split(radix) => AnyPanel::Split(split::Panel::new(radix, window)?),
            Algorithm::Toom(toom) => AnyPanel::Toom(toom::Panel::new(toom, window)?),
            // SAFETY: `self.0` proves that the processor has AVX2 and FMA, which is all that the function asks.
            Algorithm::Residues(basis) => AnyPanel::Residues(unsafe { residues::Panel::new(basis, window) }?),
        };
        Ok(Box::new(Guarded(self.0, prepared)))
    }
}

impl Panel for Guarded<AnyPanel> {
    #[allow(unsafe_code)]
    fn apply(&self, job: Job<'_, '_>, scratch: &mut Scratch) -> Result<()> {
        let (plan, mut prefetch) = (self.1.plan(), Prefetch::default());
        // SAFETY: `self.0` proves that the processor has AVX2 and FMA, which is all that the function asks.
        sweep(plan.layout(), job, scratch, &mut |pass| unsafe { walk(&self.1, &plan, pass, &mut prefetch) })
    }
}
