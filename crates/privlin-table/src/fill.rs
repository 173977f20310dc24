//! The second pass over a table: its cells, in the file's order, go into a dataset.

use std::collections::BTreeMap;
use std::iter::StepBy;
use std::slice::Iter;

use privlin::Dataset;

use crate::decimal::{Decimal, Rounded, Span};
use crate::description::{Description, Detail, TextColumn};
use crate::error::{Cause, Result};
use crate::missing::RunsBuilder;
use crate::options::Messages;
use crate::scale::{FieldKind, Scale, TableField};
pub(crate) use crate::table::Data;

/// The cells gathered before they are written, unless a few lines take more.
const TILE: usize = 1 << 15;

pub(crate) struct Filler {
    data: Data,
    scale: Scale,
    messages: usize,
    length: usize,
    /// Whether the file gives one cell of each message in turn, or one whole message after another.
    interleaved: bool,
    tile: Vec<i128>,
    tile_size: usize,
    /// The number of cells before the tile.
    written: usize,
    missing: Vec<Option<Box<RunsBuilder>>>,
}

impl Filler {
    pub fn new(span: Span, messages: usize, length: usize, interleaved: bool) -> Result<Self> {
        let scale = Scale::choose(span, messages).ok_or_else(|| Cause::Description {
            reason: format!("no field has room for {messages} messages"),
        })?;
        let data = match scale.field {
            FieldKind::Goldilocks => Data::Goldilocks(Dataset::zeros(messages, length)?),
            FieldKind::Mersenne127 => Data::Mersenne127(Dataset::zeros(messages, length)?),
        };
        // Several lines at once fill whole cache lines of each message, but must stay a small part of the table.
        let tile_size =
            if interleaved { messages * (TILE / messages).max((length / 32).clamp(1, 16)) } else { TILE };
        let (tile, missing) = (Vec::with_capacity(tile_size), Vec::new());
        Ok(Self { data, scale, messages, length, interleaved, tile, tile_size, written: 0, missing })
    }

    /// Takes the next cell, or `None` for a missing one.
    #[inline(always)]
    pub fn push(&mut self, cell: Option<Decimal>) -> Result<()> {
        let units =
            match cell.and_then(|number| Some((number.quick_units(self.scale.unit)?, number.negative))) {
                Some((units, negative)) if units <= self.scale.largest => {
                    let sign = -i128::from(negative);
                    (units as i128 ^ sign) - sign
                }
                _ => self.unusual_units(cell)?,
            };
        self.tile.push(units);
        if self.tile.len() == self.tile_size { self.flush() } else { Ok(()) }
    }

    fn unusual_units(&mut self, cell: Option<Decimal>) -> Result<i128> {
        let Some(number) = cell else { return self.record_missing().map(|()| 0) };
        let Scale { unit, largest, rounded, .. } = self.scale;
        let foreseen = |value: &Rounded| value.units.unsigned_abs() <= largest && (value.exact || rounded);
        Ok(number.in_units(unit).filter(foreseen).ok_or(Cause::Changed)?.units)
    }

    fn record_missing(&mut self) -> Result<()> {
        let cell = self.written + self.tile.len();
        let (message, position) = match self.interleaved {
            true => (cell % self.messages, cell / self.messages),
            false => (cell / self.length, cell % self.length),
        };
        self.missing.resize_with(self.messages, || None);
        self.missing.get_mut(message).ok_or(Cause::Changed)?.get_or_insert_default().push(position);
        Ok(())
    }

    fn flush(&mut self) -> Result<()> {
        let (messages, length) = (self.messages, self.length);
        if self.written + self.tile.len() > messages * length {
            return Err(Cause::Changed.into());
        }
        let mut words = Vec::new();
        let mut write = |message, offset, values: StepBy<Iter<'_, i128>>| match &mut self.data {
            Data::Goldilocks(dataset) => write(dataset, message, offset, values, &mut words),
            Data::Mersenne127(dataset) => write(dataset, message, offset, values, &mut words),
        };
        if self.interleaved {
            for message in 0..messages.min(self.tile.len()) {
                write(message, self.written / messages, self.tile[message..].iter().step_by(messages))?;
            }
            self.written += self.tile.len();
        } else {
            let mut rest = &self.tile[..];
            while !rest.is_empty() {
                let offset = self.written % length;
                let (piece, after) = rest.split_at(rest.len().min(length - offset));
                write(self.written / length, offset, piece.iter().step_by(1))?;
                self.written += piece.len();
                rest = after;
            }
        }
        self.tile.clear();
        Ok(())
    }

    pub fn finish(
        mut self,
        orientation: Messages,
        names: Vec<String>,
        text: Vec<TextColumn>,
    ) -> Result<(Description, Data)> {
        self.flush()?;
        if self.written != self.messages * self.length {
            return Err(Cause::Changed.into());
        }
        let missing = self.missing.into_iter().enumerate();
        let missing: BTreeMap<_, _> =
            missing.filter_map(|(message, runs)| Some((message, runs?.finish()))).collect();
        Ok((
            Description {
                scale: self.scale,
                orientation,
                length: self.length,
                detail: Detail::implied(self.scale, names.len()),
                names,
                text,
                missing,
            },
            self.data,
        ))
    }
}

/// Writes through machine words where the values fit in them, which is the fast way.
fn write<'a, F: TableField>(
    dataset: &mut Dataset<F>,
    message: usize,
    offset: usize,
    values: impl ExactSizeIterator<Item = &'a i128> + Clone,
    words: &mut Vec<i64>,
) -> privlin::Result<()> {
    words.clear();
    words.extend(values.clone().map_while(|&value| i64::try_from(value).ok()));
    if words.len() == values.len() {
        dataset.write_integers(message, offset, words)
    } else {
        dataset.write(message, offset, &values.map(|&value| F::from(value)).collect::<Vec<_>>())
    }
}
