//! The list of back ends. A new one is a module with an [`Engine`], and its lines here.

use alloc::sync::Arc;
use core::fmt;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use crate::avx2;
use crate::panel::Engine;
use crate::{Error, Modulus, Result, portable};

/// An instruction set to compute with. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Plain Rust, for any processor.
    Portable,
    /// The 256-bit vectors of x86-64, with FMA. It leaves rows of under 24 elements, and moduli of more than 768
    /// bits, to the portable code.
    Avx2,
}

impl Backend {
    /// The back ends that can run here, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Portable, Self::Avx2].into_iter().filter(|backend| backend.is_available())
    }

    /// The fastest back end that can run here.
    pub fn best() -> Self {
        Self::available().last().unwrap_or(Self::Portable)
    }

    fn is_available(self) -> bool {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if self == Self::Avx2 {
            return avx2::Detected::new().is_some();
        }
        self == Self::Portable
    }

    pub(crate) fn engine(self, modulus: &Modulus) -> Result<Arc<dyn Engine>> {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if let (Self::Avx2, Some(detected)) = (self, avx2::Detected::new()) {
            return Ok(Arc::new(avx2::Avx2::new(detected, modulus)?));
        }
        match self {
            Self::Portable => Ok(Arc::new(portable::Portable::new(modulus))),
            _ => Err(Error::Unavailable(self)),
        }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Portable => "portable",
            Self::Avx2 => "AVX2",
        })
    }
}
