//! The last pass over a table: its cells go into the planes' datasets.

use privlin::Dataset;

use super::precision::Precision;
use crate::columns::{Pass, Strip};
use crate::decimal::Decimal;
use crate::error::{Cause, Result};
use crate::missing::RunsBuilder;
use crate::scale::{FieldKind, TableField};
use crate::table::Data;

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

pub(super) struct Filler<'a> {
    precision: &'a Precision,
    length: usize,
    pub layers: Vec<Layer>,
    pub counts: Vec<Count>,
    words: Vec<i64>,
}

impl<'a> Filler<'a> {
    pub fn new(precision: &'a Precision, length: usize) -> Result<Self> {
        let messages = precision.messages();
        let layer = |plane: usize| {
            let bounds: Vec<u128> = (0..messages).map(|message| precision.bound(plane, message)).collect();
            let data = match precision.scale.field {
                FieldKind::Goldilocks => Data::Goldilocks(Dataset::zeros(messages, length)?),
                FieldKind::Mersenne127 => Data::Mersenne127(Dataset::zeros(messages, length)?),
            };
            let unit = precision.planes[plane].unit;
            Ok(Layer { data, sums: vec![0; messages], unit, bounds, strip: Vec::new() })
        };
        let layers = (0..precision.planes.len()).map(layer).collect::<Result<_>>()?;
        let counts = (0..messages).map(|_| Count::default()).collect();
        Ok(Self { precision, length, layers, counts, words: Vec::new() })
    }

    /// Integers that the first plane takes as they are.
    fn copy(&mut self, message: usize, offset: usize, integers: &[i64]) -> Result<()> {
        let layer = &mut self.layers[0];
        let largest = integers.iter().fold(0, |largest, n| n.unsigned_abs().max(largest));
        if u128::from(largest) > layer.bounds[message] {
            return Err(Cause::Changed.into());
        }
        layer.sums[message] += integers.iter().map(|&n| i128::from(n)).sum::<i128>();
        Ok(match &mut layer.data {
            Data::Goldilocks(dataset) => dataset.write_integers(message, offset, integers),
            Data::Mersenne127(dataset) => dataset.write_integers(message, offset, integers),
        }?)
    }

    /// Spreads a cell over the planes, rounded to the finer unit of its lines.
    fn spread(&mut self, message: usize, position: usize, index: usize, number: Decimal) -> Result<()> {
        let precision = self.precision;
        let last =
            precision.crossing().get(position).map_or(i32::MAX, |&unit| unit).min(precision.unit(message));
        let (mut rest, mut kept) = (number, false);
        for layer in &mut self.layers {
            let (units, left) = rest.split(layer.unit.max(last), layer.unit).ok_or(Cause::Changed)?;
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
        let (unit, bound) = (self.layers[0].unit, self.layers[0].bounds[message]);
        // A cell whose last digit is no finer than this is not rounded.
        let whole = self.precision.rounding(message).map_or(unit, |own| own.max(unit));
        if let (Strip::Integers(integers), 0, 0) = (strip, unit, whole) {
            return self.copy(message, offset, integers);
        }
        for layer in &mut self.layers {
            layer.strip.clear();
            layer.strip.resize(strip.len(), 0);
        }
        for index in 0..strip.len() {
            let Some(number) = strip.get(index) else {
                self.counts[message].missing.get_or_insert_default().push(offset + index);
                continue;
            };
            match number.quick_units(unit) {
                Some(units) if units <= bound && number.exponent >= whole => {
                    let sign = -i128::from(number.negative);
                    self.layers[0].strip[index] = (units as i128 ^ sign) - sign;
                }
                _ => self.spread(message, offset + index, index, number)?,
            }
        }
        for layer in self.layers.iter_mut().filter(|layer| layer.bounds[message] > 0) {
            layer.sums[message] += layer.strip.iter().sum::<i128>();
            match &mut layer.data {
                Data::Goldilocks(dataset) => write(dataset, message, offset, &layer.strip, &mut self.words)?,
                Data::Mersenne127(dataset) => write(dataset, message, offset, &layer.strip, &mut self.words)?,
            }
        }
        Ok(())
    }
}

/// Writes through machine words where the values fit in them, which is the fast way.
fn write<F: TableField>(
    dataset: &mut Dataset<F>,
    message: usize,
    offset: usize,
    values: &[i128],
    words: &mut Vec<i64>,
) -> privlin::Result<()> {
    words.clear();
    words.extend(values.iter().map_while(|&value| i64::try_from(value).ok()));
    if words.len() == values.len() {
        dataset.write_integers(message, offset, words)
    } else {
        dataset.write(message, offset, &values.iter().map(|&value| F::from(value)).collect::<Vec<_>>())
    }
}
