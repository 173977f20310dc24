//! A query as JSON, for people who want to see what a server sees.

use std::io::{self, Write};

use privlin::{Field, Matrix};

/// A block of a query.
pub(super) struct ShownBlock<'a, F> {
    pub messages: &'a [usize],
    /// `None` if each message is a row.
    pub matrix: Option<Matrix<F>>,
}

/// Writes one block, and one row, at a time. Field elements are strings, since a double cannot hold them.
pub(super) fn write_blocks<'a, F: Field>(
    out: &mut dyn Write,
    blocks: impl Iterator<Item = ShownBlock<'a, F>>,
) -> io::Result<()> {
    let comma = |at: usize| if at == 0 { "" } else { "," };
    write!(out, r#"{{"modulus":"{}","blocks":["#, F::order())?;
    for (at, ShownBlock { messages, matrix }) in blocks.enumerate() {
        write!(out, r#"{}{{"messages":{},"rows":["#, comma(at), serde_json::to_string(messages)?)?;
        for i in 0..matrix.as_ref().map_or(messages.len(), Matrix::rows) {
            let row: Vec<String> = match &matrix {
                Some(matrix) => matrix.row(i).iter().map(F::to_string).collect(),
                None => (0..messages.len()).map(|j| u8::from(i == j).to_string()).collect(),
            };
            write!(out, "{}{}", comma(i), serde_json::to_string(&row)?)?;
        }
        write!(out, "]}}")?;
    }
    write!(out, "]}}")
}
