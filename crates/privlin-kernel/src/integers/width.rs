//! How many bytes some integers need, and their bytes at that width.

use bytemuck::{cast_slice, cast_slice_mut};

use super::run::{Integer, Run, wide, with_slice};

/// What is known of some integers: all lie in −2^`bits`..2^`bits`, and none is below 0 unless `negative`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Extent {
    pub(super) bits: u8,
    negative: bool,
}

impl Extent {
    pub(super) fn of(run: Run<'_>) -> Self {
        with_slice!(run, values => Self::of_slice(values))
    }

    /// Bitwise, as every instruction set has vectors for that, and few have a minimum for each type.
    fn of_slice<T: Integer>(values: &[T]) -> Self {
        let (mut any, mut sizes) = (T::zeroed(), T::zeroed());
        for &value in values {
            any = any | value;
            sizes = sizes | if T::SIGNED { value ^ value >> (8 * size_of::<T>() as u32 - 1) } else { value };
        }
        Self { bits: (i128::BITS - wide(sizes).leading_zeros()) as u8, negative: wide(any) < 0 }
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self { bits: self.bits.max(other.bits), negative: self.negative | other.negative }
    }

    /// No magnitude is greater.
    pub(super) fn largest(self) -> u128 {
        (1 << self.bits) - u128::from(!self.negative)
    }
}

/// The type in which a row is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Width {
    pub(super) bytes: u8,
    pub(super) signed: bool,
}

impl Width {
    /// The narrowest that holds `extent`: signed, unless only the unsigned type has room.
    pub(super) fn holding(extent: Extent) -> Self {
        let bytes = (extent.bits + u8::from(extent.negative)).div_ceil(8).next_power_of_two();
        Self { bytes, signed: extent.bits < 8 * bytes }
    }

    pub(super) fn holds(self, extent: Extent) -> bool {
        if self.signed {
            extent.bits < 8 * self.bytes
        } else {
            !extent.negative && extent.bits <= 8 * self.bytes
        }
    }

    /// `bytes` must be aligned for the type.
    pub(super) fn read(self, bytes: &[u8]) -> Run<'_> {
        match (self.bytes, self.signed) {
            (1, true) => Run::I8(cast_slice(bytes)),
            (1, false) => Run::U8(bytes),
            (2, true) => Run::I16(cast_slice(bytes)),
            (2, false) => Run::U16(cast_slice(bytes)),
            (4, true) => Run::I32(cast_slice(bytes)),
            (4, false) => Run::U32(cast_slice(bytes)),
            (8, true) => Run::I64(cast_slice(bytes)),
            (8, false) => Run::U64(cast_slice(bytes)),
            _ => Run::I128(cast_slice(bytes)),
        }
    }

    /// Stores integers that this width holds. `bytes` must be aligned for the type.
    pub(super) fn write(self, run: Run<'_>, bytes: &mut [u8]) {
        with_slice!(run, values => match self.bytes {
            1 => convert::<_, i8>(values, bytes),
            2 => convert::<_, i16>(values, bytes),
            4 => convert::<_, i32>(values, bytes),
            8 => convert::<_, i64>(values, bytes),
            _ => convert::<_, i128>(values, bytes),
        });
    }
}

fn convert<T: Integer, U: Integer>(values: &[T], bytes: &mut [u8]) {
    cast_slice_mut(bytes).iter_mut().zip(values).for_each(|(to, &value)| *to = U::wrap(value.into()));
}
