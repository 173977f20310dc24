//! The header of a .npy file: a Python dictionary of the type, the order and the shape.

use std::io::Read;

use super::MAGIC;
use crate::model::error::{Cause, Error, Result};
use crate::read::columns::Element::{self, *};

/// The codes and the names that `numpy.dtype` takes for each type. C's `long` is taken to have 64 bits; where it
/// had 32, the length of the data shows it.
const TYPES: [(Element, &str); 12] = [
    (Bool, "b1 ? bool bool_ bool8"),
    (I8, "i1 b int8 byte"),
    (I16, "i2 h int16 short"),
    (I32, "i4 i int32 intc"),
    (I64, "i8 l q p n int64 int int_ int0 intp long longlong"),
    (U8, "u1 B uint8 ubyte"),
    (U16, "u2 H uint16 ushort"),
    (U32, "u4 I uint32 uintc"),
    (U64, "u8 L Q P N uint64 uint uint0 uintp ulong ulonglong"),
    (F16, "f2 e float16 half"),
    (F32, "f4 f float32 single"),
    (F64, "f8 d float64 float float_ double"),
];

/// The types that are not read: how their codes start, and what the error calls them.
const OTHERS: [(&str, &str); 5] = [
    ("f12 f16 g longdouble longfloat float96 float128", "long double, whose layout depends on the machine"),
    ("c8 c16 c24 c32 F D G complex csingle cdouble clongdouble", "complex"),
    ("M m datetime timedelta", "a date or a time"),
    ("S U T a c str bytes unicode", "text"),
    ("O object", "pickled objects"),
];

#[derive(Clone, Copy)]
pub(super) struct Header {
    /// Where the data start.
    pub offset: u64,
    /// Rows and columns.
    pub shape: [usize; 2],
    /// Whether the data run column by column.
    pub fortran: bool,
    pub element: Element,
    pub big_endian: bool,
}

fn damaged(reason: &str) -> Error {
    Cause::NpyHeader { reason: reason.to_owned() }.into()
}

impl Header {
    pub fn read(reader: impl Read) -> Result<Self> {
        let mut start = Vec::new();
        reader.take(1 << 17).read_to_end(&mut start)?;
        let (offset, length) = match start[MAGIC.len().min(start.len())..] {
            [1, 0, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0]) as usize),
            [2 | 3, 0, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
            [major, minor, _, _, _, _, ..] => {
                return Err(damaged(&format!("version {major}.{minor} is unknown")));
            }
            _ => return Err(damaged("it is cut short")),
        };
        let text =
            start[offset..].get(..length).ok_or_else(|| damaged("it is cut short, or far too long"))?;
        let text: String = String::from_utf8_lossy(text).replace('"', "'").split_whitespace().collect();
        if text.contains("'descr':[") {
            return Err(Cause::NpyType { name: "structured".to_owned() }.into());
        }
        let (descr, fortran, shape) =
            entries(&text).ok_or_else(|| damaged("its type, order or shape is not valid"))?;
        let (element, big_endian) = element(descr)?;
        let bytes = shape.iter().try_fold(element.size() as u64, |bytes, &n| bytes.checked_mul(n.max(1)));
        bytes
            .filter(|&bytes| isize::try_from(bytes).is_ok())
            .ok_or_else(|| damaged("its shape is too large"))?;
        let [rows @ (1..), columns @ (1..)] = shape[..] else { return Err(Cause::NpyShape { shape }.into()) };
        let offset = (offset + length) as u64;
        let shape = [rows as usize, columns as usize];
        Ok(Self { offset, shape, fortran, element, big_endian })
    }

    /// The length of the data.
    pub fn bytes(&self) -> u64 {
        (self.shape[0] * self.shape[1] * self.element.size()) as u64
    }
}

/// The values of `descr`, `fortran_order` and `shape`, in a dictionary without spaces.
fn entries(text: &str) -> Option<(&str, bool, Vec<u64>)> {
    let mut descr = None;
    let mut fortran = None;
    let mut shape = None;
    let mut rest = text.strip_prefix('{')?.strip_suffix('}')?;
    while !rest.is_empty() {
        let key;
        (key, rest) = string(rest)?;
        rest = rest.strip_prefix(':')?;
        let value;
        match key {
            "descr" => {
                (value, rest) = string(rest)?;
                descr = Some(value);
            }
            "fortran_order" => {
                (value, rest) = rest.split_at(rest.find(',').unwrap_or(rest.len()));
                fortran = Some(["False", "True"].iter().position(|&word| word == value)? == 1);
            }
            "shape" => {
                (value, rest) = rest.strip_prefix(['(', '['])?.split_once([')', ']'])?;
                // Python 2 wrote `2L`.
                let lengths =
                    value.split_terminator(',').map(|length| length.trim_end_matches('L').parse().ok());
                shape = Some(lengths.collect::<Option<_>>()?);
            }
            _ => return None,
        }
        rest = if rest.is_empty() { rest } else { rest.strip_prefix(',')? };
    }
    Some((descr?, fortran?, shape?))
}

/// The string at the start of `text`, and the rest.
fn string(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix('u').unwrap_or(text).strip_prefix('\'')?.split_once('\'')
}

/// The type, and whether it is big-endian. Without `<` or `>`, NumPy takes the order of the machine that reads.
fn element(descr: &str) -> Result<(Element, bool)> {
    let big_endian = descr.starts_with('>') || (cfg!(target_endian = "big") && !descr.starts_with('<'));
    let code = descr.strip_prefix(['<', '>', '=', '|']).unwrap_or(descr);
    if let Some(&(element, _)) = TYPES.iter().find(|(_, codes)| codes.split(' ').any(|known| known == code)) {
        return Ok((element, big_endian));
    }
    let starts = |known| code.strip_prefix(known).is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
    let kind =
        OTHERS.iter().find(|(codes, _)| codes.split(' ').any(starts)).map_or("unknown", |(_, kind)| kind);
    let shown: String = descr.chars().take(40).flat_map(char::escape_debug).collect();
    Err(Cause::NpyType { name: format!("{kind} ({shown})") }.into())
}
