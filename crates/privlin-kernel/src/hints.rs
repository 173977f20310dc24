//! Hints to the processor and the compiler, which change no result.

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn touch<T>(address: *const T) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    // SAFETY: every x86-64 processor has this instruction. It is a hint, which reads nothing and cannot fault.
    unsafe {
        core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
    let _ = address;
}

/// `unroll!(i < COUNT, { … })` repeats a block for each `i` below a constant of at most 12. The compiler finds
/// some such loops too long to unroll, and then keeps their arrays in memory instead of registers.
macro_rules! unroll {
    ($index:ident < $count:expr, $body:block) => {
        $crate::hints::unroll!($index < $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11)
    };
    ($index:ident < $count:expr, $body:block, $($value:literal)*) => {{
        const { assert!(matches!($count, 0..=12)) };
        $(if const { $value < $count } {
            // As a literal, it would be reported as out of bounds in the copies that are left out.
            let $index: usize = core::convert::identity($value);
            $body
        })*
    }};
}
pub(crate) use unroll;
