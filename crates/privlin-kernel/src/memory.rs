//! Allocation that reports failure. Everything whose size follows the data comes from here.

use alloc::vec::Vec;

use bytemuck::Zeroable;

use crate::{Error, Result};

fn refused<T>(len: usize) -> Error {
    Error::OutOfMemory { bytes: len.saturating_mul(size_of::<T>()) }
}

/// `len` zeros. Large runs come untouched from the system, so whichever thread first writes a page pays for it.
pub(crate) fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(len).map_err(|()| refused::<T>(len))
}

/// Makes room for exactly `more` further items.
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve_exact(more).map_err(|_| refused::<T>(items.len().saturating_add(more)))
}

/// Replaces the contents of `items`, keeping its allocation where that is enough.
pub(crate) fn refill<T>(items: &mut Vec<T>, with: impl ExactSizeIterator<Item = T>) -> Result<()> {
    items.clear();
    reserve(items, with.len())?;
    items.extend(with);
    Ok(())
}

/// Working memory that outlives one panel, so that a run of small products allocates once.
#[derive(Default)]
pub(crate) struct Scratch(Vec<u64>);

impl Scratch {
    const LINE: usize = 64;

    /// `len` words of arbitrary content that start on a cache line.
    pub(crate) fn take(&mut self, len: usize) -> Result<&mut [u64]> {
        let padded = len + Self::LINE / size_of::<u64>();
        if self.0.len() < padded {
            self.0 = zeroed(padded)?;
        }
        let skip = self.0.as_ptr().addr().wrapping_neg() % Self::LINE / size_of::<u64>();
        Ok(&mut self.0[skip..skip + len])
    }
}

/// Asks for huge pages under `words`: they make first writes several times cheaper, and relieve the TLB.
#[cfg(all(feature = "std", target_os = "linux", not(miri)))]
#[allow(unsafe_code)]
pub(crate) fn prefer_huge_pages(words: &mut [u32]) {
    const HUGE_PAGE: usize = 2 << 20;
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(words);
    let skip = bytes.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let len = bytes.len().saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies inside `words`, and this advice changes neither its contents nor its
        // validity. A refusal only leaves the pages small.
        unsafe { libc::madvise(bytes[skip..].as_mut_ptr().cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(feature = "std", target_os = "linux", not(miri))))]
pub(crate) fn prefer_huge_pages(_: &mut [u32]) {}
