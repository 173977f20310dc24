//! The operators, conversions and serialization that arkworks asks of a field, for [`Binary`].

use core::fmt;
use core::iter::{Product, Sum};
use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use ark_ff::{One, Zero};
use ark_serialize::{
    CanonicalDeserialize, CanonicalDeserializeWithFlags, CanonicalSerialize, CanonicalSerializeWithFlags,
    Compress, EmptyFlags, Flags, Read, SerializationError, Valid, Validate, Write,
};
use ark_std::rand::Rng;
use ark_std::rand::distributions::{Distribution, Standard};
use zeroize::DefaultIsZeroes;

use super::binary::Binary;

/// An operator and its assigning form, for a right operand by value and by either kind of reference.
macro_rules! operator {
    ($op:ident::$method:ident, $assign:ident::$assign_method:ident, $function:ident) => {
        operator!($op::$method, $assign::$assign_method, $function, Binary<P>);
        operator!($op::$method, $assign::$assign_method, $function, &Binary<P>);
        operator!($op::$method, $assign::$assign_method, $function, &mut Binary<P>);
    };
    ($op:ident::$method:ident, $assign:ident::$assign_method:ident, $function:ident, $right:ty) => {
        impl<const P: u16> $op<$right> for Binary<P> {
            type Output = Self;

            #[inline]
            fn $method(self, right: $right) -> Self {
                self.$function(Self(right.0))
            }
        }

        impl<const P: u16> $assign<$right> for Binary<P> {
            #[inline]
            fn $assign_method(&mut self, right: $right) {
                *self = self.$function(Self(right.0));
            }
        }
    };
}

operator!(Add::add, AddAssign::add_assign, plus);
operator!(Sub::sub, SubAssign::sub_assign, plus);
operator!(Mul::mul, MulAssign::mul_assign, times);
operator!(Div::div, DivAssign::div_assign, over);

/// A sum or a product, of elements and of references to them.
macro_rules! fold {
    ($fold:ident::$method:ident, $start:literal, $function:ident) => {
        impl<const P: u16> $fold for Binary<P> {
            fn $method<I: Iterator<Item = Self>>(elements: I) -> Self {
                elements.fold(Self($start), Self::$function)
            }
        }

        impl<'a, const P: u16> $fold<&'a Self> for Binary<P> {
            fn $method<I: Iterator<Item = &'a Self>>(elements: I) -> Self {
                elements.copied().$method()
            }
        }
    };
}

fold!(Sum::sum, 0, plus);
fold!(Product::product, 1, times);

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl<const P: u16> From<$integer> for Binary<P> {
            fn from(integer: $integer) -> Self {
                Self(u8::from(integer & 1 == 1))
            }
        }
    )*};
}

from_integers!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128);

impl<const P: u16> From<bool> for Binary<P> {
    fn from(bit: bool) -> Self {
        Self(bit.into())
    }
}

impl<const P: u16> Neg for Binary<P> {
    type Output = Self;

    fn neg(self) -> Self {
        self
    }
}

impl<const P: u16> Zero for Binary<P> {
    fn zero() -> Self {
        Self(0)
    }

    fn is_zero(&self) -> bool {
        self.0 == 0
    }
}

impl<const P: u16> One for Binary<P> {
    fn one() -> Self {
        Self(1)
    }
}

impl<const P: u16> DefaultIsZeroes for Binary<P> {}

impl<const P: u16> fmt::Display for Binary<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<const P: u16> Distribution<Binary<P>> for Standard {
    fn sample<R: Rng + ?Sized>(&self, rng: &mut R) -> Binary<P> {
        Binary(rng.next_u32() as u8 & Binary::<P>::UNITS)
    }
}

/// The bytes of an element in arkworks' serialization: one for its bits, and one for the flags if there are any.
fn serialized_len<F: Flags>() -> Result<usize, SerializationError> {
    match F::BIT_SIZE {
        0 => Ok(1),
        1..=8 => Ok(2),
        _ => Err(SerializationError::NotEnoughSpace),
    }
}

impl<const P: u16> CanonicalSerializeWithFlags for Binary<P> {
    fn serialize_with_flags<W: Write, F: Flags>(
        &self,
        mut writer: W,
        flags: F,
    ) -> Result<(), SerializationError> {
        Ok(writer.write_all(&[self.0, flags.u8_bitmask()][..serialized_len::<F>()?])?)
    }

    fn serialized_size_with_flags<F: Flags>(&self) -> usize {
        1 + F::BIT_SIZE.div_ceil(8)
    }
}

impl<const P: u16> CanonicalSerialize for Binary<P> {
    fn serialize_with_mode<W: Write>(&self, writer: W, _: Compress) -> Result<(), SerializationError> {
        self.serialize_with_flags(writer, EmptyFlags)
    }

    fn serialized_size(&self, _: Compress) -> usize {
        self.serialized_size_with_flags::<EmptyFlags>()
    }
}

impl<const P: u16> CanonicalDeserializeWithFlags for Binary<P> {
    fn deserialize_with_flags<R: Read, F: Flags>(mut reader: R) -> Result<(Self, F), SerializationError> {
        let mut bytes = [0; 2];
        reader.read_exact(&mut bytes[..serialized_len::<F>()?])?;
        let element = Self::from_bits(bytes[0]).ok_or(SerializationError::InvalidData)?;
        let flags = F::from_u8(bytes[1]).filter(|flags| flags.u8_bitmask() == bytes[1]);
        Ok((element, flags.ok_or(SerializationError::UnexpectedFlags)?))
    }
}

impl<const P: u16> Valid for Binary<P> {
    fn check(&self) -> Result<(), SerializationError> {
        Ok(())
    }
}

impl<const P: u16> CanonicalDeserialize for Binary<P> {
    fn deserialize_with_mode<R: Read>(
        reader: R,
        _: Compress,
        _: Validate,
    ) -> Result<Self, SerializationError> {
        Self::deserialize_with_flags::<R, EmptyFlags>(reader).map(|(element, _)| element)
    }
}
