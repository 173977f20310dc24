//! How many outputs a request of fixed shape has room for.
//!
//! Some files can be read by columns or by rows, and the table's names choose. The two readings swap the number of
//! outputs with the number of names. If the request followed that choice, a server could publish names that turn the
//! file round, and read D off the request's size. So the file alone fixes the room wherever it can.

use super::Weights;
use super::settle::Alternative;
use super::terms::Terms;
use crate::model::error::{Cause, Error};

/// The room for outputs, for a file that has more than one reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reserved {
    /// So many, whichever reading the table's names choose.
    Outputs(usize),
    /// As many as the chosen reading has. The file suggests the reading with more outputs, so reserving those would
    /// show D whenever the other reading is the right one.
    AsRead { fewest: usize },
}

impl Reserved {
    /// The room for a file with this `usual` reading, by columns. `None` if it has no other.
    pub fn of(usual: &Terms, alternatives: &[Alternative]) -> Option<Self> {
        let by_columns =
            alternatives.iter().filter(|other| !other.by_rows).map(|other| other.terms.outputs.len());
        let by_columns = by_columns.fold(usual.outputs.len(), usize::max);
        let Some(turned) = alternatives.iter().find(|other| other.by_rows) else {
            return (!alternatives.is_empty()).then_some(Self::Outputs(by_columns));
        };
        let by_rows = turned.terms.outputs.len();
        let suggested = if turned.likely { by_rows } else { by_columns };
        let fewest = by_rows.min(by_columns);
        Some(if suggested == fewest { Self::Outputs(fewest) } else { Self::AsRead { fewest } })
    }
}

impl Weights {
    /// The outputs that a request of fixed shape has room for.
    pub(crate) fn reserved_outputs(&self) -> usize {
        match self.reserved {
            Some(Reserved::Outputs(count)) => count,
            Some(Reserved::AsRead { .. }) | None => self.terms.outputs.len(),
        }
    }

    pub(crate) fn outputs_depend_on_names(&self) -> bool {
        matches!(self.reserved, Some(Reserved::AsRead { .. }))
    }

    pub(crate) fn fewest_outputs(&self) -> usize {
        match self.reserved {
            Some(Reserved::Outputs(fewest) | Reserved::AsRead { fewest }) => fewest,
            None => self.terms.outputs.len(),
        }
    }

    /// The error for a reading of which neither the outputs nor the names fit in the room.
    pub(crate) fn other_way_round(&self) -> Error {
        let outputs = self.terms.outputs.len();
        self.blame_file(Cause::OtherWayRound { outputs, reserved: self.reserved_outputs() }.into())
    }
}
