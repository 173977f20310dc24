//! From numbers of any type and layout to short runs of integers or of decimals.

use super::float::{shortest_double, shortest_half, shortest_single};
use super::numbers::{Cells, Element, Numbers};
use super::strip::Strip;
use crate::decimal::Decimal;
use crate::number::plain;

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
    shorts: Vec<i16>,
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
        let plain = numbers.places == 0 && numbers.validity.is_none() && self.missing.is_empty();
        self.decimals.clear();
        match numbers.cells {
            Cells::Decimals(cells) => {
                self.decimals.extend((0..count as isize).map(|i| cells[(first + i * stride) as usize]));
            }
            Cells::Bytes(bytes, element) => {
                let run = Run { bytes, first, stride, count, swapped: numbers.swapped };
                match read_integers(run, element, &mut self.shorts, &mut self.integers) {
                    Some(integers) if plain => return Ok(integers),
                    Some(integers) => self.decimals.extend((0..count).map(|index| integers.get(index))),
                    None => {
                        let allowed = |index, negative| {
                            self.missing_infinities[usize::from(negative)] || !is_valid(numbers, path, index)
                        };
                        read_decimals(run, element, &mut self.decimals, allowed)?;
                    }
                }
            }
        }
        if !plain {
            for (index, cell) in self.decimals.iter_mut().enumerate() {
                *cell = cell
                    .map(|number| Decimal { exponent: number.exponent - numbers.places, ..number })
                    .filter(|number| is_valid(numbers, path, index) && !self.missing.contains(number));
            }
        }
        Ok(Strip::Decimals(&self.decimals))
    }
}

/// `None` if the values may be no `i64`.
fn read_integers<'a>(
    run: Run<'_>,
    element: Element,
    shorts: &'a mut Vec<i16>,
    integers: &'a mut Vec<i64>,
) -> Option<Strip<'a>> {
    Some(match element {
        Element::Bool => Strip::Shorts(run.map(shorts, |[byte]| i16::from(byte != 0))),
        Element::I8 => Strip::Shorts(run.map(shorts, |bytes| i8::from_ne_bytes(bytes).into())),
        Element::U8 => Strip::Shorts(run.map(shorts, |[byte]| byte.into())),
        Element::I16 => Strip::Shorts(run.map(shorts, i16::from_ne_bytes)),
        Element::U16 => Strip::Integers(run.map(integers, |bytes| u16::from_ne_bytes(bytes).into())),
        Element::I32 => Strip::Integers(run.map(integers, |bytes| i32::from_ne_bytes(bytes).into())),
        Element::U32 => Strip::Integers(run.map(integers, |bytes| u32::from_ne_bytes(bytes).into())),
        Element::I64 | Element::U64 => {
            let integers = run.map(integers, i64::from_ne_bytes);
            (element == Element::I64 || integers.iter().all(|&n| n >= 0))
                .then_some(Strip::Integers(integers))?
        }
        Element::I128 | Element::F16 | Element::F32 | Element::F64 => return None,
    })
}

/// `allowed` tells, from its index and whether it is negative, if an infinity is a missing cell.
fn read_decimals(
    run: Run<'_>,
    element: Element,
    out: &mut Vec<Option<Decimal>>,
    allowed: impl Fn(usize, bool) -> bool,
) -> Result<(), Infinity> {
    let cells = match element {
        Element::F16 => run.map(out, |bytes| shortest_half(u16::from_ne_bytes(bytes))),
        Element::F32 => run.map(out, |bytes| shortest_single(f32::from_ne_bytes(bytes))),
        Element::F64 => run.map(out, |bytes| shortest_double(f64::from_ne_bytes(bytes))),
        Element::I128 => run.map(out, |bytes| Some(Decimal::new(i128::from_ne_bytes(bytes), 0))),
        _ => run.map(out, |bytes| Some(Decimal::new(u64::from_ne_bytes(bytes).into(), 0))),
    };
    for index in (0..run.count).filter(|&index| cells[index].is_none()) {
        let float = match element {
            Element::F16 => match u16::from_ne_bytes(run.cell(index)) {
                0x7c00 => f64::INFINITY,
                0xfc00 => f64::NEG_INFINITY,
                _ => f64::NAN,
            },
            Element::F32 => f32::from_ne_bytes(run.cell(index)).into(),
            _ => f64::from_ne_bytes(run.cell(index)),
        };
        if float.is_infinite() && !allowed(index, float < 0.0) {
            return Err(Infinity { index, negative: float < 0.0 });
        }
    }
    Ok(())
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
    /// Replaces the contents of `out`.
    #[inline(always)]
    fn map<const SIZE: usize, T>(self, out: &mut Vec<T>, convert: impl Fn([u8; SIZE]) -> T) -> &[T] {
        out.clear();
        if self.stride == SIZE as isize && !self.swapped {
            let cells = self.bytes[self.first as usize..][..self.count * SIZE].as_chunks().0;
            out.extend(cells.iter().map(|&cell| convert(cell)));
        } else {
            out.extend((0..self.count).map(move |index| convert(self.cell(index))));
        }
        out
    }

    #[inline(always)]
    fn cell<const SIZE: usize>(self, index: usize) -> [u8; SIZE] {
        let at = (self.first + index as isize * self.stride) as usize;
        let mut cell = [0; SIZE];
        cell.copy_from_slice(&self.bytes[at..][..SIZE]);
        if self.swapped {
            cell.reverse();
        }
        cell
    }
}
