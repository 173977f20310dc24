//! How a server reads its table.

use std::ops::Range;

use privlin_kernel::integers::Visitor;

use crate::digits::Digits;
use crate::error::{Error, Result, check_count, check_size};
use crate::{Integer, Run, Shape};

/// A table of integers, or a range of its positions. The server reads it a tile at a time, and keeps no copy.
pub trait Table: Sync {
    /// The number of planes.
    fn planes(&self) -> usize;

    /// K, the number of messages.
    fn messages(&self) -> usize;

    /// The number of positions that are held here.
    fn length(&self) -> usize;

    /// A message's values in one plane, at `positions` within `0..self.length()`: where they lie, in any integer
    /// type, or else put together in `buffer`.
    fn read<'a>(
        &'a self,
        plane: usize,
        message: usize,
        positions: Range<usize>,
        buffer: &'a mut Vec<i128>,
    ) -> Run<'a>;
}

/// A table that is one slice for each plane, with the messages one after another.
#[derive(Clone, Debug)]
pub struct Slices<'a, T> {
    planes: Vec<&'a [T]>,
    messages: usize,
    length: usize,
}

impl<'a, T: Integer> Slices<'a, T> {
    /// Borrows `planes`, each of `messages` messages.
    ///
    /// # Errors
    /// [`Error::Count`] without messages; [`Error::Size`] unless all messages can have one length.
    pub fn new(messages: usize, planes: &[&'a [T]]) -> Result<Self> {
        check_count("messages", messages, u64::MAX)?;
        let length = planes.first().map_or(0, |plane| plane.len() / messages);
        for plane in planes {
            check_size("values in a plane", plane.len(), messages * length)?;
        }
        Ok(Self { planes: planes.to_vec(), messages, length })
    }
}

impl<T: Integer> Table for Slices<'_, T> {
    fn planes(&self) -> usize {
        self.planes.len()
    }

    fn messages(&self) -> usize {
        self.messages
    }

    fn length(&self) -> usize {
        self.length
    }

    fn read<'a>(
        &'a self,
        plane: usize,
        message: usize,
        positions: Range<usize>,
        _: &'a mut Vec<i128>,
    ) -> Run<'a> {
        T::run(&self.planes[plane][message * self.length..][positions])
    }
}

/// Checks that `table` can be the positions from `first` on of a table of this shape.
pub(crate) fn check_range(table: &dyn Table, first: usize, shape: &Shape) -> Result<()> {
    check_size("planes", table.planes(), shape.largest().len())?;
    check_size("messages", table.messages(), shape.messages())?;
    check_size("positions", first.saturating_add(table.length()).max(shape.length()), shape.length())
}

/// One digit of every value of a plane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer {
    pub plane: usize,
    /// The plane's bound.
    pub largest: u128,
    pub digits: Digits,
    /// Which digit this is.
    pub index: usize,
}

impl Layer {
    /// The layers of all planes, in the order of an answer.
    pub fn all(shape: &Shape, digit_bits: u32) -> Vec<Self> {
        let mut layers = Vec::new();
        for (plane, &largest) in shape.largest().iter().enumerate() {
            let digits = Digits::new(largest, digit_bits);
            layers.extend((0..digits.count).map(|index| Self { plane, largest, digits, index }));
        }
        layers
    }

    /// Writes this layer's digits of `values`, and checks the values against the plane's bound. Beyond it, results
    /// would wrap around unseen.
    #[inline(always)]
    pub fn extract(&self, values: Run<'_>, digits: &mut [i64]) -> Result<()> {
        check_size("values from the table", values.len(), digits.len())?;
        let is_within = if self.digits.count == 1 && !matches!(values, Run::U64(_) | Run::I128(_)) {
            values.visit(Widen { largest: self.largest as i64, digits })
        } else {
            self.cut(values, digits)
        };
        if is_within { Ok(()) } else { Err(Error::Value { plane: self.plane, largest: self.largest }) }
    }

    fn cut(&self, values: Run<'_>, digits: &mut [i64]) -> bool {
        let digit_of = self.digits.digit(self.index);
        for (at, digit) in digits.iter_mut().enumerate() {
            let value = values.get(at);
            if value.unsigned_abs() > self.largest {
                return false;
            }
            *digit = digit_of(value);
        }
        true
    }
}

/// Copies values that fit in an `i64`, and tells whether all are within ±`largest`.
struct Widen<'a> {
    largest: i64,
    digits: &'a mut [i64],
}

impl Visitor for Widen<'_> {
    type Output = bool;

    #[inline(always)]
    fn visit<T: Integer>(self, values: &[T]) -> bool {
        let mut signs = 0;
        for (digit, &value) in self.digits.iter_mut().zip(values) {
            *digit = value.into() as i64;
            signs |= self.largest.wrapping_add(*digit) | self.largest.wrapping_sub(*digit);
        }
        signs >= 0
    }
}
