//! The instruction sets for integers. They are apart from [`Backend`], as AVX-512 helps here even without IFMA.

use core::fmt;

use super::exact::Pass;
use super::total::Total;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use super::vectors::{self, Avx2, Avx512};
use super::{Centred, Run};
use crate::memory::Scratch;
use crate::{Backend, Result};

/// An instruction set that this processor has. All give the same results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instructions(Set);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Set {
    Portable,
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx2(Avx2),
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    Avx512(Avx512),
}

impl Instructions {
    const PORTABLE: Self = Self(Set::Portable);

    /// Those that can run here, slowest first: portable code, AVX2 and AVX-512.
    pub fn available() -> impl Iterator<Item = Self> {
        let all = core::iter::once(Set::Portable);
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        let all = all.chain(Avx2::detect().map(Set::Avx2)).chain(Avx512::detect().map(Set::Avx512));
        all.map(Self)
    }

    /// The fastest that can run here, unless the environment variable `PRIVLIN_INTEGERS` names another that can:
    /// `portable` or `AVX2`, in either case. That is for measuring them through a finished program.
    pub fn best() -> Self {
        #[cfg(feature = "std")]
        if let Some(name) = std::env::var_os("PRIVLIN_INTEGERS")
            && let Some(named) = Self::available().find(|set| name.eq_ignore_ascii_case(set.name()))
        {
            return named;
        }
        Self::available().last().unwrap_or(Self::PORTABLE)
    }

    /// The fastest whose vectors are no wider than those of `backend`.
    pub fn of(backend: Backend) -> Self {
        let slower = [Backend::Portable, Backend::Avx2].iter().position(|&slower| slower == backend);
        Self::available().take(slower.map_or(usize::MAX, |at| at + 1)).last().unwrap_or(Self::PORTABLE)
    }

    fn name(self) -> &'static str {
        match self.0 {
            Set::Portable => "portable",
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Set::Avx2(_) => "AVX2",
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Set::Avx512(_) => "AVX-512",
        }
    }

    pub(super) fn has_vectors(self) -> bool {
        self != Self::PORTABLE
    }

    /// Adds a pass to `out` on as many of its first columns as vectors can take, and says how many.
    #[allow(unused_variables, reason = "a target may have no vectors")]
    pub(super) fn add<S: Total>(
        self,
        pass: &Pass<'_>,
        scratch: &mut Scratch,
        out: &mut [S],
    ) -> Result<usize> {
        match self.0 {
            Set::Portable => Ok(0),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Set::Avx2(lanes) => vectors::add(lanes, pass, scratch, out),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Set::Avx512(lanes) => vectors::add(lanes, pass, scratch, out),
        }
    }

    /// [`Centred::widen`], compiled for these instructions.
    pub(super) fn widen(self, centred: &Centred, run: Run<'_>, words: &mut [u32]) {
        match self.0 {
            Set::Portable => centred.widen_plainly(run, words),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Set::Avx2(lanes) => lanes.widen(centred, run, words),
            #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
            Set::Avx512(lanes) => lanes.narrower().widen(centred, run, words),
        }
    }
}

impl fmt::Display for Instructions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
