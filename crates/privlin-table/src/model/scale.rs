//! The field and the decimal scale of a table. Both depend on the table alone.

use std::fmt;

use privlin::ark_ff::PrimeField;
use privlin::fields::{Goldilocks, Mersenne127};

use crate::model::decimal::{POWERS, Span};

/// A table is kept exactly, in one plane, if its values span no more digits than this. That allows for 15 significant
/// digits in values that differ by a factor of 10^9.
pub(crate) const EXACT_DIGITS: i32 = 24;
/// The first plane of any other table keeps this many digits of its largest value.
const ROUNDED_DIGITS: i32 = 18;
/// A table's field always leaves room for this many digits of each output's largest weight.
pub(crate) const WEIGHT_DIGITS: i32 = 9;
/// The most rows of integer weights that one output may take.
pub(crate) const MOST_ROWS: usize = 4;

/// One of the two fields that tables are served over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FieldKind {
    /// The integers modulo 2^64 − 2^32 + 1.
    Goldilocks,
    /// The integers modulo 2^127 − 1.
    Mersenne127,
}

impl FieldKind {
    /// Both fields, the smaller first.
    pub(crate) const ALL: [Self; 2] = [Self::Goldilocks, Self::Mersenne127];

    /// The number of elements.
    pub fn modulus(self) -> u128 {
        match self {
            Self::Goldilocks => (1 << 64) - (1 << 32) + 1,
            Self::Mersenne127 => (1 << 127) - 1,
        }
    }

    /// The bytes of one element.
    pub fn element_bytes(self) -> usize {
        match self {
            Self::Goldilocks => 8,
            Self::Mersenne127 => 16,
        }
    }

    /// The greatest sum of absolute weights with which values up to `largest` cannot wrap around.
    pub(crate) fn room(self, largest: u128) -> u128 {
        self.modulus() / 2 / largest.max(1)
    }

    /// Whether all `messages` can have weights of [`WEIGHT_DIGITS`] digits at once.
    pub(crate) fn holds(self, messages: usize, largest: u128) -> bool {
        self.room(largest) >= messages as u128 * POWERS[WEIGHT_DIGITS as usize]
    }

    /// The smallest field that [`holds`](Self::holds) a table.
    pub(crate) fn holding(messages: usize, largest: u128) -> Option<Self> {
        Self::ALL.into_iter().find(|field| field.holds(messages, largest))
    }
}

impl fmt::Display for FieldKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Goldilocks => "Goldilocks",
            Self::Mersenne127 => "Mersenne127",
        })
    }
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for super::Goldilocks {}
    impl Sealed for super::Mersenne127 {}
}

/// The Rust type of the elements of a [`FieldKind`].
pub trait TableField: privlin::Field + PrimeField + sealed::Sealed {
    /// Which field this is.
    const KIND: FieldKind;
}

impl TableField for Goldilocks {
    const KIND: FieldKind = FieldKind::Goldilocks;
}

impl TableField for Mersenne127 {
    const KIND: FieldKind = FieldKind::Mersenne127;
}

/// The integer of least magnitude that `element` stands for.
#[doc(hidden)]
pub fn signed<F: TableField>(element: F) -> i128 {
    let limbs = element.into_bigint();
    let value = limbs.as_ref().iter().rev().fold(0, |value, &limb| value << 64 | u128::from(limb));
    let modulus = F::KIND.modulus();
    if value > modulus / 2 { -((modulus - value) as i128) } else { value as i128 }
}

/// How a table's decimals become integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Scale {
    pub field: FieldKind,
    /// An integer counts units of 10^`unit`.
    pub unit: i32,
    /// The largest magnitude, in units.
    pub largest: u128,
    /// Whether the first plane lacks a digit of any value.
    pub rounded: bool,
}

impl Scale {
    /// The scale that keeps all of `span` if one does, and else one that rounds it. `None` if there are too many
    /// messages for either field.
    pub fn choose(span: Span, messages: usize) -> Option<Self> {
        let whole = Some(span.unit(EXACT_DIGITS)).filter(|&unit| span.is_exact_in(unit));
        whole.into_iter().chain([span.unit(ROUNDED_DIGITS)]).find_map(|unit| {
            let largest = span.largest().in_units(unit)?.units.unsigned_abs();
            let field = FieldKind::holding(messages, largest)?;
            Some(Self { field, unit, largest, rounded: !span.is_exact_in(unit) })
        })
    }
}
