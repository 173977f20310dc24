//! The extensions of GF(2) whose elements fit in a byte. Products are looked up in tables of logarithms.

use ark_ff::{AdditiveGroup, Field, LegendreSymbol, SqrtPrecomputation};
use ark_serialize::Flags;

use super::Gf2;
use super::two::{bit, from_bit};

/// A polynomial over GF(2), modulo `POLYNOMIAL`. Bit i of either is the coefficient of xⁱ.
///
/// It prints as the number with those bits. `From` an integer gives that multiple of one, as in every arkworks field,
/// which is 0 or 1; [`from_bits`](Self::from_bits) reaches the other elements.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binary<const POLYNOMIAL: u16>(pub(super) u8);

/// The powers of a generator, and their logarithms.
struct Tables {
    /// Long enough for the sum of two logarithms.
    powers: [u8; 512],
    logarithms: [u8; 256],
}

impl Tables {
    /// The tables of x + 1, which must generate the field. That is checked when they are compiled.
    const fn new(polynomial: u16) -> Self {
        let order = 1 << polynomial.ilog2();
        let mut tables = Self { powers: [0; 512], logarithms: [0; 256] };
        let mut power: u16 = 1;
        let mut exponent = 0;
        while exponent < tables.powers.len() {
            assert!((power == 1) == (exponent % (order - 1) == 0), "x + 1 must generate the field");
            tables.powers[exponent] = power as u8;
            tables.logarithms[power as usize] = (exponent % (order - 1)) as u8;
            power ^= power << 1;
            if power as usize >= order {
                power ^= polynomial;
            }
            exponent += 1;
        }
        tables
    }
}

impl<const POLYNOMIAL: u16> Binary<POLYNOMIAL> {
    const DEGREE: u32 = POLYNOMIAL.ilog2();
    /// The number of nonzero elements, which is also the mask of an element's bits.
    pub(super) const UNITS: u8 = ((1u16 << Self::DEGREE) - 1) as u8;
    const TABLES: &'static Tables = &Tables::new(POLYNOMIAL);

    /// The element with these coefficients, or `None` if the field has too few elements for them.
    pub const fn from_bits(bits: u8) -> Option<Self> {
        if bits <= Self::UNITS { Some(Self(bits)) } else { None }
    }

    /// The coefficients: bit i is that of xⁱ.
    pub const fn bits(self) -> u8 {
        self.0
    }

    #[inline]
    fn logarithm(self) -> usize {
        Self::TABLES.logarithms[usize::from(self.0)].into()
    }

    #[inline]
    pub(super) fn plus(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }

    #[inline]
    pub(super) fn times(self, other: Self) -> Self {
        if self.0 == 0 || other.0 == 0 {
            return Self(0);
        }
        Self(Self::TABLES.powers[self.logarithm() + other.logarithm()])
    }

    /// Panics on a divisor of zero, as division does in every arkworks field.
    pub(super) fn over(self, divisor: Self) -> Self {
        self.times(divisor.inverse().expect("division by zero"))
    }
}

impl<const POLYNOMIAL: u16> AdditiveGroup for Binary<POLYNOMIAL> {
    type Scalar = Self;

    const ZERO: Self = Self(0);
}

impl<const POLYNOMIAL: u16> Field for Binary<POLYNOMIAL> {
    type BasePrimeField = Gf2;

    const SQRT_PRECOMP: Option<SqrtPrecomputation<Self>> = None;
    const ONE: Self = Self(1);
    const NEG_ONE: Self = Self(1);

    fn extension_degree() -> u64 {
        Self::DEGREE.into()
    }

    fn to_base_prime_field_elements(&self) -> impl Iterator<Item = Gf2> {
        (0..Self::DEGREE).map(|place| from_bit((self.0 >> place & 1).into()))
    }

    fn from_base_prime_field_elems(coordinates: impl IntoIterator<Item = Gf2>) -> Option<Self> {
        let mut coordinates = coordinates.into_iter();
        let mut bits = 0;
        for place in 0..Self::DEGREE {
            bits |= (bit(&coordinates.next()?) as u8) << place;
        }
        coordinates.next().is_none().then_some(Self(bits))
    }

    fn from_base_prime_field(element: Gf2) -> Self {
        Self(bit(&element) as u8)
    }

    fn from_random_bytes_with_flags<F: Flags>(bytes: &[u8]) -> Option<(Self, F)> {
        let byte = |at: usize| bytes.get(at).copied().unwrap_or(0);
        Some((Self(byte(0) & Self::UNITS), F::from_u8(byte(1))?))
    }

    /// Every element is a square.
    fn legendre(&self) -> LegendreSymbol {
        if self.0 == 0 { LegendreSymbol::Zero } else { LegendreSymbol::QuadraticResidue }
    }

    fn sqrt(&self) -> Option<Self> {
        Some(self.frobenius_map(Self::DEGREE as usize - 1))
    }

    fn square(&self) -> Self {
        self.times(*self)
    }

    fn square_in_place(&mut self) -> &mut Self {
        *self = self.square();
        self
    }

    fn inverse(&self) -> Option<Self> {
        (self.0 != 0).then(|| Self(Self::TABLES.powers[usize::from(Self::UNITS) - self.logarithm()]))
    }

    fn inverse_in_place(&mut self) -> Option<&mut Self> {
        *self = self.inverse()?;
        Some(self)
    }

    fn frobenius_map_in_place(&mut self, power: usize) {
        for _ in 0..power % Self::DEGREE as usize {
            self.square_in_place();
        }
    }

    fn mul_by_base_prime_field(&self, element: &Gf2) -> Self {
        self.times(Self::from_base_prime_field(*element))
    }
}
