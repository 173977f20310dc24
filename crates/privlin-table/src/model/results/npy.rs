//! The header of a .npy file of doubles.

/// How every .npy file starts.
pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// The data start at a multiple of this many bytes.
const ALIGNMENT: usize = 64;

/// The header, in the format's version 1.0, of doubles that follow row by row in this machine's byte order.
pub(super) fn header(rows: usize, columns: usize) -> Vec<u8> {
    let order = if cfg!(target_endian = "big") { '>' } else { '<' };
    let dictionary =
        format!("{{'descr': '{order}f8', 'fortran_order': False, 'shape': ({rows}, {columns}, ), }}");
    // Two bytes of version and two of length follow the magic. Spaces and a line feed end the dictionary.
    let start = MAGIC.len() + 4;
    let length = (start + dictionary.len() + 1).next_multiple_of(ALIGNMENT) - start;
    let padded = format!("{dictionary:width$}\n", width = length - 1);
    [MAGIC, &[1, 0], &(length as u16).to_le_bytes(), padded.as_bytes()].concat()
}
