//! From numbers of any type and layout to short runs of integers or of decimals.

use super::float::{shortest_double, shortest_half, shortest_single};
use super::numbers::{Cells, Element, Numbers};
use crate::decimal::Decimal;
use crate::number::plain;

/// Neighbouring cells of one row or one column.
#[derive(Clone, Copy)]
pub(crate) enum Strip<'a> {
    /// None is missing.
    Integers(&'a [i64]),
    Decimals(&'a [Option<Decimal>]),
}

impl Strip<'_> {
    pub fn len(self) -> usize {
        match self {
            Self::Integers(integers) => integers.len(),
            Self::Decimals(decimals) => decimals.len(),
        }
    }

    #[inline(always)]
    pub fn get(self, index: usize) -> Option<Decimal> {
        match self {
            Self::Integers(integers) => Some(Decimal::new(integers[index].into(), 0)),
            Self::Decimals(decimals) => decimals[index],
        }
    }
}

/// Where a strip lies in some [`Numbers`].
#[derive(Clone, Copy)]
pub(super) struct Path {
    /// The row and the column of its first cell.
    pub from: [usize; 2],
    /// Which of these two rises.
    pub axis: usize,
    pub count: usize,
}

/// A cell that is infinite and was not declared missing.
pub(super) struct Infinity {
    pub index: usize,
    pub negative: bool,
}

/// Reads strips into buffers of its own.
#[derive(Default)]
pub(super) struct Decoder {
    missing: Vec<Decimal>,
    /// Whether plus and minus infinity are missing cells.
    missing_infinities: [bool; 2],
    integers: Vec<i64>,
    decimals: Vec<Option<Decimal>>,
}

impl Decoder {
    /// `missing` has the words of `--missing`.
    pub fn new(missing: &[String]) -> Self {
        let given = |name: &str| missing.iter().any(|word| word.trim().eq_ignore_ascii_case(name));
        Self {
            missing: missing.iter().filter_map(|word| plain(word.as_bytes(), b'.')).collect(),
            missing_infinities: [given("inf"), given("-inf")],
            ..Self::default()
        }
    }

    pub fn strip(&mut self, numbers: &Numbers<'_>, path: Path) -> Result<Strip<'_>, Infinity> {
        let [row, column] = path.from;
        let first =
            numbers.start as isize + row as isize * numbers.strides[0] + column as isize * numbers.strides[1];
        let (stride, count) = (numbers.strides[path.axis], path.count);
        self.decimals.clear();
        match numbers.cells {
            Cells::Decimals(cells) => {
                self.decimals.extend((0..count as isize).map(|i| cells[(first + i * stride) as usize]));
            }
            Cells::Bytes(bytes, element) => {
                let run = Run { bytes, first, stride, count, swapped: numbers.swapped };
                if self.read_integers(run, element) {
                    if numbers.places == 0 && numbers.validity.is_none() && self.missing.is_empty() {
                        return Ok(Strip::Integers(&self.integers));
                    }
                    self.decimals.extend(self.integers.iter().map(|&n| Some(Decimal::new(n.into(), 0))));
                } else {
                    self.read_decimals(run, element, |index| is_valid(numbers, path, index))?;
                }
            }
        }
        if numbers.places != 0 || numbers.validity.is_some() || !self.missing.is_empty() {
            for (index, cell) in self.decimals.iter_mut().enumerate() {
                *cell = cell
                    .map(|number| Decimal { exponent: number.exponent - numbers.places, ..number })
                    .filter(|number| is_valid(numbers, path, index) && !self.missing.contains(number));
            }
        }
        Ok(Strip::Decimals(&self.decimals))
    }

    /// False if the type has values that are no `i64`.
    fn read_integers(&mut self, run: Run<'_>, element: Element) -> bool {
        let out = &mut self.integers;
        out.clear();
        match element {
            Element::Bool => run.map(out, |[byte]| i64::from(byte != 0)),
            Element::I8 => run.map(out, |bytes| i8::from_ne_bytes(bytes).into()),
            Element::I16 => run.map(out, |bytes| i16::from_ne_bytes(bytes).into()),
            Element::I32 => run.map(out, |bytes| i32::from_ne_bytes(bytes).into()),
            Element::U8 => run.map(out, |[byte]| byte.into()),
            Element::U16 => run.map(out, |bytes| u16::from_ne_bytes(bytes).into()),
            Element::U32 => run.map(out, |bytes| u32::from_ne_bytes(bytes).into()),
            Element::I64 | Element::U64 => run.map(out, i64::from_ne_bytes),
            Element::I128 | Element::F16 | Element::F32 | Element::F64 => return false,
        }
        element != Element::U64 || out.iter().all(|&n| n >= 0)
    }

    fn read_decimals(
        &mut self,
        run: Run<'_>,
        element: Element,
        is_valid: impl Fn(usize) -> bool,
    ) -> Result<(), Infinity> {
        let out = &mut self.decimals;
        let (size, infinity) = match element {
            Element::F16 => {
                run.map(out, |bytes| shortest_half(u16::from_ne_bytes(bytes)));
                (2, 0x7c00)
            }
            Element::F32 => {
                run.map(out, |bytes| shortest_single(f32::from_ne_bytes(bytes)));
                (4, f32::INFINITY.to_bits().into())
            }
            Element::F64 => {
                run.map(out, |bytes| shortest_double(f64::from_ne_bytes(bytes)));
                (8, f64::INFINITY.to_bits())
            }
            Element::I128 => {
                run.map(out, |bytes| Some(Decimal::new(i128::from_ne_bytes(bytes), 0)));
                return Ok(());
            }
            _ => {
                run.map(out, |bytes| Some(Decimal::new(u64::from_ne_bytes(bytes).into(), 0)));
                return Ok(());
            }
        };
        for index in (0..run.count).filter(|&index| out[index].is_none()) {
            let (bits, sign) = (run.bits(index, size), 1 << (8 * size - 1));
            let negative = bits & sign != 0;
            if bits & !sign == infinity && !self.missing_infinities[usize::from(negative)] && is_valid(index)
            {
                return Err(Infinity { index, negative });
            }
        }
        Ok(())
    }
}

fn is_valid(numbers: &Numbers<'_>, path: Path, index: usize) -> bool {
    numbers.validity.is_none_or(|(bits, offset)| {
        let steps = [numbers.shape[1], 1];
        let bit = offset + path.from[0] * steps[0] + path.from[1] + index * steps[path.axis];
        bits[bit / 8] >> (bit % 8) & 1 == 1
    })
}

/// Evenly spaced numbers in some bytes.
#[derive(Clone, Copy)]
struct Run<'a> {
    bytes: &'a [u8],
    first: isize,
    stride: isize,
    count: usize,
    swapped: bool,
}

impl Run<'_> {
    #[inline(always)]
    fn map<const SIZE: usize, T>(self, out: &mut Vec<T>, convert: impl Fn([u8; SIZE]) -> T) {
        if self.stride == SIZE as isize && !self.swapped {
            let cells = self.bytes[self.first as usize..][..self.count * SIZE].as_chunks().0;
            return out.extend(cells.iter().map(|&cell| convert(cell)));
        }
        out.extend((0..self.count).map(|index| convert(self.cell(index))));
    }

    #[inline(always)]
    fn cell<const SIZE: usize>(self, index: usize) -> [u8; SIZE] {
        let at = (self.first + index as isize * self.stride) as usize;
        let mut cell = [0; SIZE];
        cell.copy_from_slice(&self.bytes[at..at + SIZE]);
        if self.swapped {
            cell.reverse();
        }
        cell
    }

    fn bits(self, index: usize, size: usize) -> u64 {
        match size {
            2 => u16::from_ne_bytes(self.cell(index)).into(),
            4 => u32::from_ne_bytes(self.cell(index)).into(),
            _ => u64::from_ne_bytes(self.cell(index)),
        }
    }
}
