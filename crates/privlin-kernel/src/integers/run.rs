//! Slices of integers of any type, so that code over all the types is compiled once.

use alloc::vec::Vec;
use core::ops::{BitOr, BitXor, Shr};

use bytemuck::Pod;

use crate::{Result, memory};

mod sealed {
    pub trait Sealed {}
}

/// A primitive integer type that `i128` holds.
pub trait Integer:
    Pod
    + Ord
    + Into<i128>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shr<u32, Output = Self>
    + Send
    + Sync
    + sealed::Sealed
{
    /// Whether it has negative values.
    const SIGNED: bool;

    /// The low bits of `value`.
    fn wrap(value: i128) -> Self;

    /// The slice, with its type as a value.
    fn run(values: &[Self]) -> Run<'_>;
}

/// Something to do with a slice of integers of any type.
pub trait Visitor {
    /// What it gives.
    type Output;

    /// Does it.
    fn visit<T: Integer>(self, values: &[T]) -> Self::Output;
}

macro_rules! integers {
    ($($variant:ident $type:ident),*) => {
        /// Consecutive integers of one type.
        #[derive(Clone, Copy, Debug)]
        pub enum Run<'a> {
            $(#[doc = concat!("Of `", stringify!($type), "`.")] $variant(&'a [$type])),*
        }

        impl Run<'_> {
            /// Hands the slice to `visitor`.
            #[inline(always)]
            pub fn visit<V: Visitor>(self, visitor: V) -> V::Output {
                match self {
                    $(Self::$variant(values) => visitor.visit(values)),*
                }
            }
        }

        $(
            impl sealed::Sealed for $type {}

            impl Integer for $type {
                const SIGNED: bool = $type::MIN != 0;

                #[inline(always)]
                fn wrap(value: i128) -> Self {
                    value as Self
                }

                #[inline(always)]
                fn run(values: &[Self]) -> Run<'_> {
                    Run::$variant(values)
                }
            }
        )*
    };
}
integers!(I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32, I64 i64, U64 u64, I128 i128);

/// Evaluates `$body` with `$values` as the slice of a run, whatever its type: a closure that is generic.
macro_rules! with_slice {
    ($run:expr, $values:ident => $body:expr) => {
        with_slice!($run, $values, $body, I8 U8 I16 U16 I32 U32 I64 U64 I128)
    };
    ($run:expr, $values:ident, $body:expr, $($variant:ident)*) => {
        match $run {
            $($crate::integers::Run::$variant($values) => $body),*
        }
    };
}
pub(super) use with_slice;

impl Run<'_> {
    /// How many integers there are.
    pub fn len(self) -> usize {
        with_slice!(self, values => values.len())
    }

    /// Whether there are none.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// One integer.
    ///
    /// # Panics
    /// Like indexing, if there is no such place.
    #[inline]
    pub fn get(self, at: usize) -> i128 {
        with_slice!(self, values => wide(values[at]))
    }

    /// Replaces the contents of `out`.
    pub(super) fn copy_to(self, out: &mut Vec<i128>) -> Result<()> {
        with_slice!(self, values => memory::refill(out, values.iter().copied().map(wide)))
    }
}

#[inline(always)]
pub(super) fn wide<T: Integer>(value: T) -> i128 {
    value.into()
}
