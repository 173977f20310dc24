//! The last pass over a table: its cells go into the planes' datasets.

use privlin::{Dataset, Integer};

use super::part::Part;
use super::precision::Precision;
use super::table::Data;
use crate::model::decimal::{Decimal, Packed};
use crate::model::error::{Cause, Result};
use crate::model::missing::RunsBuilder;
use crate::model::scale::FieldKind;
use crate::read::columns::{Columns, Pass, Roles, Strip, Word, read_through};

/// Takes the last pass over `columns`, whose messages have `length` cells. Returns what these rows add to the
/// description, and the planes.
pub(super) fn fill(
    columns: &mut dyn Columns,
    roles: &Roles,
    precision: &Precision<'_>,
    length: usize,
) -> Result<(Part, Vec<Data>)> {
    let mut filler = Filler::new(precision, length)?;
    let (rows, labels) = read_through(columns, roles, &mut filler)?;
    let surveyed_rows = if roles.by_rows { precision.messages() } else { length };
    if rows != surveyed_rows {
        return Err(Cause::Changed.into());
    }
    Ok(Part::new(filler, length, labels))
}

/// What is counted of a message while it is filled.
#[derive(Default)]
pub(super) struct Count {
    pub missing: Option<Box<RunsBuilder>>,
    /// The values other than zero that were rounded to zero.
    pub vanished: usize,
}

/// One plane, as it is filled.
pub(super) struct Layer {
    pub data: Data,
    /// The sum of each message.
    pub sums: Vec<i128>,
    unit: i32,
    bounds: Vec<u128>,
    strip: Vec<i128>,
}

impl Layer {
    /// Takes integers as they are.
    fn copy<T: Word>(&mut self, message: usize, offset: usize, integers: &[T]) -> Result<()> {
        if T::largest(integers).magnitude > self.bounds[message] {
            return Err(Cause::Changed.into());
        }
        self.sums[message] += T::sum(integers);
        write(&mut self.data, message, offset, integers)
    }
}

pub(super) struct Filler<'a> {
    precision: &'a Precision<'a>,
    length: usize,
    pub layers: Vec<Layer>,
    pub counts: Vec<Count>,
    /// The cells of a strip that are missing, rounded, long or spread over several planes.
    unusual: Vec<usize>,
}

impl<'a> Filler<'a> {
    pub fn new(precision: &'a Precision<'a>, length: usize) -> Result<Self> {
        let messages = precision.messages();
        let layer = |plane: usize| {
            let bounds: Vec<u128> = (0..messages).map(|message| precision.bound(plane, message)).collect();
            // A largest magnitude of 128 is most likely that of -128. If not, the message widens.
            let ranges = bounds.iter().enumerate().map(|(message, &bound)| match bound as i128 {
                bound @ 1.. if precision.is_signed(plane, message) => -bound..=bound - 1,
                bound => 0..=bound,
            });
            let data = match precision.scale.field {
                FieldKind::Goldilocks => Data::Goldilocks(Dataset::narrow(ranges, length)?),
                FieldKind::Mersenne127 => Data::Mersenne127(Dataset::narrow(ranges, length)?),
            };
            let unit = precision.planes[plane].unit;
            Ok(Layer { data, sums: vec![0; messages], unit, bounds, strip: Vec::new() })
        };
        let layers = (0..precision.planes.len()).map(layer).collect::<Result<_>>()?;
        let counts = (0..messages).map(|_| Count::default()).collect();
        Ok(Self { precision, length, layers, counts, unusual: Vec::new() })
    }

    /// Spreads a cell over the planes, rounded to the finer unit of its lines, with halves away from zero.
    fn spread(&mut self, message: usize, position: usize, index: usize, number: Decimal) -> Result<()> {
        let precision = self.precision;
        let last =
            precision.crossing().get(position).map_or(i32::MAX, |&unit| unit).min(precision.unit(message));
        let (mut rest, mut kept) = (number, false);
        for layer in &mut self.layers {
            let (units, left) =
                rest.split_halves(layer.unit.max(last), layer.unit, number.negative).ok_or(Cause::Changed)?;
            if units.unsigned_abs() > layer.bounds[message] {
                return Err(Cause::Changed.into());
            }
            (layer.strip[index], rest, kept) = (units, left, kept || units != 0);
            if rest.is_zero() || layer.unit <= last {
                break;
            }
        }
        if !rest.is_zero() {
            precision.rounding(message).ok_or(Cause::Changed)?;
            self.counts[message].vanished += usize::from(!kept);
        }
        Ok(())
    }
}

impl Pass for Filler<'_> {
    fn is_last(&self) -> bool {
        true
    }

    fn strip(&mut self, message: usize, offset: usize, strip: Strip<'_>) -> Result<()> {
        if message >= self.counts.len() || offset + strip.len() > self.length {
            return Err(Cause::Changed.into());
        }
        // Most cells go whole into the first plane that their message uses.
        let home = self.layers.iter().position(|layer| layer.bounds[message] > 0).unwrap_or(0);
        let (unit, bound) = (self.layers[home].unit, self.layers[home].bounds[message]);
        let whole = self.precision.rounding(message).map_or(unit, |own| own.max(unit));
        match (strip, unit, whole) {
            (Strip::Shorts(integers), 0, 0) => return self.layers[home].copy(message, offset, integers),
            (Strip::Integers(integers), 0, 0) => return self.layers[home].copy(message, offset, integers),
            _ => {}
        }
        for layer in &mut self.layers {
            layer.strip.clear();
            layer.strip.resize(strip.len(), 0);
        }
        let mut rest = std::mem::take(&mut self.unusual);
        let slots = self.layers[home].strip.iter_mut().enumerate();
        let quick = |((index, slot), cell): ((usize, &mut i128), Packed)| match cell.quick_units(unit) {
            Some(units) if units <= bound && cell.exponent() >= whole => {
                let sign = -i128::from(cell.is_negative());
                *slot = (units as i128 ^ sign) - sign;
            }
            _ => rest.push(index),
        };
        match strip {
            Strip::Shorts(integers) => {
                slots.zip(integers.iter().map(|&n| i64::from(n).into())).for_each(quick)
            }
            Strip::Integers(integers) => slots.zip(integers.iter().map(|&n| n.into())).for_each(quick),
            Strip::Decimals(cells, _) => slots.zip(cells.iter().copied()).for_each(quick),
        }
        for index in rest.drain(..) {
            match strip.get(index) {
                Some(number) => self.spread(message, offset + index, index, number)?,
                None => self.counts[message].missing.get_or_insert_default().push(offset + index),
            }
        }
        self.unusual = rest;
        for layer in self.layers.iter_mut().filter(|layer| layer.bounds[message] > 0) {
            layer.sums[message] += layer.strip.iter().sum::<i128>();
            write(&mut layer.data, message, offset, &layer.strip)?;
        }
        Ok(())
    }
}

fn write<T: Integer>(data: &mut Data, message: usize, offset: usize, values: &[T]) -> Result<()> {
    Ok(match data {
        Data::Goldilocks(dataset) => dataset.write_run(message, offset, values),
        Data::Mersenne127(dataset) => dataset.write_run(message, offset, values),
    }?)
}
