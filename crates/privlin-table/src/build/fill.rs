//! The last pass over a table: its cells go into the planes' datasets.

use privlin::{Dataset, Integer};

use super::part::Part;
use super::precision::Precision;
use super::table::Data;
use crate::model::decimal::{Decimal, Packed};
use crate::model::error::{Cause, Result};
use crate::model::missing::RunsBuilder;
use crate::model::scale::FieldKind;
use crate::read::columns::{Columns, Pass, Roles, Strip, StripInteger, read_through};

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
    /// The positions of the missing cells. Most messages have none, and take no memory for them.
    pub missing: Option<Box<RunsBuilder>>,
    /// How many values other than zero were rounded to zero.
    pub rounded_to_zero: usize,
}

/// One plane, as it is filled.
pub(super) struct OpenPlane {
    pub data: Data,
    /// The sum of each message.
    pub sums: Vec<i128>,
    /// An integer counts units of 10 to this power.
    unit: i32,
    /// The largest magnitude that the survey allows each message here. A larger one means that the file has changed.
    bounds: Vec<u128>,
    /// This plane's integers for the strip at hand.
    strip: Vec<i128>,
}

impl OpenPlane {
    /// Writes integers that need no scaling or rounding.
    fn copy<T: StripInteger>(&mut self, message: usize, offset: usize, integers: &[T]) -> Result<()> {
        if T::largest(integers).magnitude > self.bounds[message] {
            return Err(Cause::Changed.into());
        }
        self.sums[message] += T::sum(integers);
        write(&mut self.data, message, offset, integers)
    }
}

/// The [`Pass`] that writes the cells into the planes.
pub(super) struct Filler<'a> {
    precision: &'a Precision<'a>,
    length: usize,
    pub planes: Vec<OpenPlane>,
    pub counts: Vec<Count>,
    /// Scratch space: the indices, in the strip at hand, of the cells that are missing, rounded, long or spread over
    /// several planes.
    unusual: Vec<usize>,
}

impl<'a> Filler<'a> {
    pub fn new(precision: &'a Precision<'a>, length: usize) -> Result<Self> {
        let messages = precision.messages();
        let open_plane = |plane: usize| {
            let bounds: Vec<u128> = (0..messages).map(|message| precision.bound(plane, message)).collect();
            // A signed message is stored in the narrowest type that holds -bound..bound, since a largest magnitude of
            // 128 is most likely that of -128. If +128 does turn up, the dataset widens the message.
            let ranges = bounds.iter().enumerate().map(|(message, &bound)| match bound as i128 {
                bound @ 1.. if precision.is_signed(plane, message) => -bound..=bound - 1,
                bound => 0..=bound,
            });
            let data = match precision.scale.field {
                FieldKind::Goldilocks => Data::Goldilocks(Dataset::narrow(ranges, length)?),
                FieldKind::Mersenne127 => Data::Mersenne127(Dataset::narrow(ranges, length)?),
            };
            let unit = precision.planes[plane].unit;
            Ok(OpenPlane { data, sums: vec![0; messages], unit, bounds, strip: Vec::new() })
        };
        let planes = (0..precision.planes.len()).map(open_plane).collect::<Result<_>>()?;
        let counts = (0..messages).map(|_| Count::default()).collect();
        Ok(Self { precision, length, planes, counts, unusual: Vec::new() })
    }

    /// Rounds a cell and spreads it over the planes, at `index` of their strips. It is rounded to its message's unit
    /// or its crossing column's, whichever is finer, with halves away from zero.
    fn spread(&mut self, message: usize, position: usize, index: usize, number: Decimal) -> Result<()> {
        let precision = self.precision;
        let finest_unit =
            precision.crossing().get(position).map_or(i32::MAX, |&unit| unit).min(precision.unit(message));
        let mut rest = number;
        let mut kept = false;
        for plane in &mut self.planes {
            let (units, left) = rest
                .split_halves(plane.unit.max(finest_unit), plane.unit, number.negative)
                .ok_or(Cause::Changed)?;
            if units.unsigned_abs() > plane.bounds[message] {
                return Err(Cause::Changed.into());
            }
            plane.strip[index] = units;
            rest = left;
            kept |= units != 0;
            if rest.is_zero() || plane.unit <= finest_unit {
                break;
            }
        }
        if !rest.is_zero() {
            // Digits may be left over only where the survey said that the message is rounded.
            precision.rounding(message).ok_or(Cause::Changed)?;
            self.counts[message].rounded_to_zero += usize::from(!kept);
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
        let home = self.planes.iter().position(|plane| plane.bounds[message] > 0).unwrap_or(0);
        let unit = self.planes[home].unit;
        let bound = self.planes[home].bounds[message];
        let exact_from = self.precision.rounding(message).map_or(unit, |own| own.max(unit));
        match (strip, unit, exact_from) {
            (Strip::Shorts(integers), 0, 0) => return self.planes[home].copy(message, offset, integers),
            (Strip::Integers(integers), 0, 0) => return self.planes[home].copy(message, offset, integers),
            _ => {}
        }
        for plane in &mut self.planes {
            plane.strip.clear();
            plane.strip.resize(strip.len(), 0);
        }
        let mut unusual = std::mem::take(&mut self.unusual);
        let slots = &mut self.planes[home].strip;
        let fast_path = FastPath { unit, bound, exact_from };
        match strip {
            Strip::Shorts(integers) => {
                fast_path.scale(integers.iter().map(|&n| i64::from(n).into()), slots, &mut unusual)
            }
            Strip::Integers(integers) => {
                fast_path.scale(integers.iter().map(|&n| n.into()), slots, &mut unusual)
            }
            Strip::Decimals(cells, _) => fast_path.scale(cells.iter().copied(), slots, &mut unusual),
        }
        for index in unusual.drain(..) {
            match strip.get(index) {
                Some(number) => self.spread(message, offset + index, index, number)?,
                None => self.counts[message].missing.get_or_insert_default().push(offset + index),
            }
        }
        self.unusual = unusual;
        for plane in self.planes.iter_mut().filter(|plane| plane.bounds[message] > 0) {
            plane.sums[message] += plane.strip.iter().sum::<i128>();
            write(&mut plane.data, message, offset, &plane.strip)?;
        }
        Ok(())
    }
}

/// The common case of a cell: it goes into one plane, with no rounding.
#[derive(Clone, Copy)]
struct FastPath {
    /// The plane's unit.
    unit: i32,
    /// The largest magnitude that the message may have in the plane.
    bound: u128,
    /// A cell whose exponent is at least this needs no rounding.
    exact_from: i32,
}

impl FastPath {
    /// Puts each such cell into its slot, in the plane's units. The indices of the others go to `unusual`.
    #[inline(always)]
    fn scale(self, cells: impl Iterator<Item = Packed>, slots: &mut [i128], unusual: &mut Vec<usize>) {
        for (index, (slot, cell)) in slots.iter_mut().zip(cells).enumerate() {
            match cell.quick_units(self.unit) {
                Some(units) if units <= self.bound && cell.exponent() >= self.exact_from => {
                    // The sign is applied without a branch, since signs come in no order.
                    let sign = -i128::from(cell.is_negative());
                    *slot = (units as i128 ^ sign) - sign;
                }
                _ => unusual.push(index),
            }
        }
    }
}

fn write<T: Integer>(data: &mut Data, message: usize, offset: usize, values: &[T]) -> Result<()> {
    Ok(match data {
        Data::Goldilocks(dataset) => dataset.write_run(message, offset, values),
        Data::Mersenne127(dataset) => dataset.write_run(message, offset, values),
    }?)
}
