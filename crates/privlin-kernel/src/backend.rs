//! The list of back ends. A new one is a module that offers [`Methods`], and its lines here.

use core::fmt;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use crate::avx2;
use crate::ifma::{self, Processor};
use crate::panel::Methods;
use crate::{Modulus, Result};

/// An instruction set to compute with. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Plain Rust, for any processor.
    Portable,
    /// The 256-bit vectors of x86-64, with FMA. It leaves rows of under 24 elements, and moduli of more than 768
    /// bits, to the portable code.
    Avx2,
    /// The 52-bit multiplier of AVX-512 IFMA. It leaves rows of under 24 elements to the portable code, and moduli
    /// of 129 to 192 bits, or of more than 256, to AVX2.
    Ifma,
    /// The loops of [`Ifma`](Self::Ifma) on plain arrays, so that any processor can test them. It is slow.
    IfmaModel,
}

impl Backend {
    /// The back ends that can run here, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::IfmaModel, Self::Portable, Self::Avx2, Self::Ifma]
            .into_iter()
            .filter(|backend| backend.is_available())
    }

    /// The fastest back end that can run here.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::Portable)
    }

    pub(crate) fn is_available(self) -> bool {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if self == Self::Avx2 {
            return avx2::Detected::new().is_some();
        }
        match self {
            Self::Ifma => Processor::detect().is_some(),
            other => other != Self::Avx2,
        }
    }

    /// Its vector methods for `modulus`, of which there may be none.
    pub(crate) fn methods(self, modulus: &Modulus) -> Result<Methods> {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if let (Self::Avx2, Some(detected)) = (self, avx2::Detected::new()) {
            return avx2::methods(detected, modulus);
        }
        Ok(match (self, Processor::detect()) {
            (Self::Ifma, Some(processor)) => ifma::methods(processor, modulus),
            (Self::IfmaModel, _) => ifma::methods(Processor::Model, modulus),
            _ => Methods::new(),
        })
    }

    /// The back end that does what this one cannot.
    pub(crate) fn fallback(self) -> Self {
        match self {
            Self::Ifma | Self::IfmaModel if Self::Avx2.is_available() => Self::Avx2,
            _ => Self::Portable,
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Portable => "portable",
            Self::Avx2 => "AVX2",
            Self::Ifma => "AVX-512 IFMA",
            Self::IfmaModel => "IFMA model",
        })
    }
}
