//! The words for what goes wrong with arrays, a table's numbers and its description.

use super::{Cause, Voice};
use crate::model::wording::Setting;

pub(super) fn word(cause: &Cause, voice: Voice) -> Option<String> {
    Some(match cause {
        Cause::NpyHeader { reason } => format!("the .npy header is damaged: {reason}"),
        Cause::NpyType { name } => format!(
            "the array's type is {name}; only integers, booleans, float16, float32 and float64 are read, so \
                 convert it with astype"
        ),
        Cause::NpyShape { shape } if shape.len() == 2 => {
            format!("the array is empty: its shape is {shape:?}")
        }
        Cause::NpyShape { shape } => format!(
            "the array is {}-dimensional, of shape {shape:?}; a table has two dimensions, so reshape it",
            shape.len()
        ),
        Cause::NpyLength { expected, found } => format!(
            "the array's shape needs {expected} bytes of data and the file has {found}: it {}",
            if found < expected { "is cut short" } else { "holds more than one array, or is damaged" }
        ),
        Cause::Infinite { row, column, negative } => format!(
            "row {row}, column {column} is infinite; use {} to treat such cells as missing",
            voice.setting(Setting::new("missing").signed(if *negative { "-inf" } else { "inf" }))
        ),
        Cause::Changed => "the file changed while it was being read".to_owned(),
        Cause::Columns { reason } => format!("the columns do not make a table: {reason}"),
        Cause::Range { smallest, largest } => format!(
            "{smallest} is too small beside {largest}: a table has at most 8 planes, which hold values whose largest \
             differ by a factor of 10^120; rescale one, make a column text with {}, or name a value that marks \
             missing cells with {}",
            voice.option("text"),
            voice.option("missing")
        ),
        Cause::DescriptionSize { what, limit } => format!(
            "the table's description is over the limit of {limit} {what}; serve the table with fewer text \
             columns, or in parts"
        ),
        Cause::Description { reason } => format!("the table's description is not valid: {reason}"),
        Cause::Library(error) => error.to_string(),
        _ => return None,
    })
}
