//! NumPy's .npy arrays.

use std::io::{self, Read};
use std::sync::{LazyLock, OnceLock};

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use crate::cell::{Cell, Spelling};
use crate::decimal::{Decimal, Span};
use crate::description::Description;
use crate::error::{Cause, Error, Result};
use crate::fill::{Data, Filler};
use crate::names::numbered;
use crate::number::{RANGE, plain};
use crate::options::{DecimalMark, Messages, Options};
use crate::source::{Progress, Source};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

pub(crate) fn load(
    source: &Source,
    options: &Options,
    progress: &mut Progress<'_>,
) -> Result<(Description, Data)> {
    let given = [
        ("header", options.header == Some(true)),
        ("skip", options.skip.is_some_and(|lines| lines > 0)),
        ("text", !options.text.is_empty()),
        ("names", options.names.is_some()),
    ];
    if let Some((flag, _)) = given.into_iter().find(|(_, given)| *given) {
        return Err(
            Cause::Inapplicable { flag, reason: "a .npy array holds numbers and nothing else" }.into()
        );
    }
    let array = Array::open(source, options)?;
    // Nothing is allocated for the shape until this pass has found the data to be there.
    let mut span = Span::default();
    array.chunks(progress, |first, chunk| {
        let inert = array.inert(span);
        for (index, &bits) in (first..).zip(chunk).filter(|&(_, &bits)| !inert(bits)) {
            array.cell(index, bits)?.inspect(|&number| span.add(number));
        }
        Ok(())
    })?;

    progress.start_second_pass();
    let by_columns = options.messages == Messages::Columns;
    let (messages, length) =
        if by_columns { (array.columns, array.rows) } else { (array.rows, array.columns) };
    let mut filler = Filler::new(span, messages, length, by_columns != array.fortran)?;
    array.chunks(progress, |first, chunk| {
        (first..).zip(chunk).try_for_each(|(index, &bits)| filler.push(array.cell(index, bits)?))
    })?;
    filler.finish(options.messages, numbered(messages), Vec::new())
}

#[derive(Clone, Copy)]
enum Kind {
    Bool,
    Signed,
    Unsigned,
    Float,
}

struct Array<'a> {
    source: &'a Source,
    /// Where the data start.
    offset: u64,
    rows: usize,
    columns: usize,
    fortran: bool,
    kind: Kind,
    size: usize,
    big_endian: bool,
    spelling: Spelling,
}

impl<'a> Array<'a> {
    fn open(source: &'a Source, options: &Options) -> Result<Self> {
        let (header, offset) = read_header(source)?;
        let DType::Plain(element) = header.dtype() else { return Err(unsupported("structured")) };
        let kind = match (element.type_char(), element.size_field()) {
            (TypeChar::Bool, 1) => Kind::Bool,
            (TypeChar::Int, 1 | 2 | 4 | 8) => Kind::Signed,
            (TypeChar::Uint, 1 | 2 | 4 | 8) => Kind::Unsigned,
            (TypeChar::Float, 2 | 4 | 8) => Kind::Float,
            (other, _) => return Err(unsupported(&format!("{} ({element})", type_name(other)))),
        };
        let shape: Vec<usize> = header.shape().iter().filter_map(|&n| n.try_into().ok()).collect();
        let (&[rows @ (1..), columns @ (1..)], 2) = (&shape[..], header.shape().len()) else {
            return Err(Cause::NpyShape { shape: header.shape().to_vec() }.into());
        };
        Ok(Self {
            source,
            offset,
            rows,
            columns,
            fortran: header.order() == Order::Fortran,
            kind,
            size: element.size_field() as usize,
            big_endian: element.endianness() == Endianness::Big,
            spelling: Spelling::new(DecimalMark::Point, &options.missing),
        })
    }

    /// Visits the elements' bits in the file's order, a chunk at a time, with the index of its first.
    fn chunks(
        &self,
        progress: &mut Progress<'_>,
        mut visit: impl FnMut(usize, &[u64]) -> Result<()>,
    ) -> Result<()> {
        let mut reader = self.source.reader();
        io::copy(&mut reader.by_ref().take(self.offset), &mut io::sink())?;
        let expected = self.rows as u64 * self.columns as u64 * self.size as u64;
        let (mut bytes, mut found) = (Vec::with_capacity(1 << 16), 0);
        while reader.by_ref().take((expected - found).min(1 << 16)).read_to_end(&mut bytes)? > 0 {
            let elements = match self.size {
                1 => elements::<1>(&bytes, self.big_endian),
                2 => elements::<2>(&bytes, self.big_endian),
                4 => elements::<4>(&bytes, self.big_endian),
                _ => elements::<8>(&bytes, self.big_endian),
            };
            visit(found as usize / self.size, &elements)?;
            found += bytes.len() as u64;
            bytes.clear();
            progress.update();
        }
        found += io::copy(&mut reader, &mut io::sink())?;
        if found == expected { Ok(()) } else { Err(Cause::NpyLength { expected, found }.into()) }
    }

    /// Tells the floats that cannot widen `span`, and so need no printing: those below its largest number, and
    /// so large that all the digits of their type end before its last.
    fn inert(&self, span: Span) -> impl Fn(u64) -> bool {
        let last_digit = span.unit(2 * RANGE);
        let range = |digits: i32| {
            Decimal::new(1, last_digit + digits - 1).to_f64().next_up()..span.largest().to_f64()
        };
        let (singles, doubles) = (range(9), range(17));
        move |bits| match (self.kind, self.size) {
            (Kind::Float, 4) => singles.contains(&f32::from_bits(bits as u32).abs().into()),
            (Kind::Float, 8) => doubles.contains(&f64::from_bits(bits).abs()),
            _ => false,
        }
    }

    /// A float reads as it prints: the shortest decimal that gives it back, or `NaN`, `inf` or `-inf`.
    #[inline(always)]
    fn cell(&self, index: usize, bits: u64) -> Result<Option<Decimal>> {
        let (mut buffer, unused) = (zmij::Buffer::new(), 64 - 8 * self.size);
        let integer = |value| Ok(self.spelling.unless_missing(Decimal::new(value, 0)).number());
        let printed = match (self.kind, self.size) {
            (Kind::Bool, _) => return integer((bits != 0).into()),
            (Kind::Unsigned, _) => return integer(bits.into()),
            (Kind::Signed, _) => return integer(((bits << unused) as i64 >> unused).into()),
            (Kind::Float, 2) => print_half(bits as u16),
            (Kind::Float, 4) => buffer.format(f32::from_bits(bits as u32)),
            (Kind::Float, _) => buffer.format(f64::from_bits(bits)),
        };
        if let Some(number) = plain(printed.as_bytes(), b'.') {
            return Ok(self.spelling.unless_missing(number).number());
        }
        match self.spelling.read(printed.as_bytes()) {
            Cell::Word => Err(self.infinite(index, printed.starts_with('-'))),
            _ => Ok(None),
        }
    }

    fn infinite(&self, index: usize, negative: bool) -> Error {
        let (row, column) = match self.fortran {
            true => (index % self.rows, index / self.rows),
            false => (index / self.columns, index % self.columns),
        };
        Cause::Infinite { row: row + 1, column: column + 1, negative }.into()
    }
}

fn elements<const SIZE: usize>(bytes: &[u8], big_endian: bool) -> Vec<u64> {
    let element = |bytes: &[u8; SIZE]| {
        let mut word = [0; 8];
        word[..SIZE].copy_from_slice(bytes);
        if big_endian { u64::from_be_bytes(word) >> (64 - 8 * SIZE) } else { u64::from_le_bytes(word) }
    };
    bytes.as_chunks().0.iter().map(element).collect()
}

fn unsupported(name: &str) -> Error {
    Cause::NpyType { name: name.to_owned() }.into()
}

fn type_name(kind: TypeChar) -> &'static str {
    match kind {
        TypeChar::Float => "long double, whose layout depends on the machine",
        TypeChar::Complex => "complex",
        TypeChar::TimeDelta | TypeChar::DateTime => "a date or a time",
        TypeChar::ByteStr | TypeChar::UnicodeStr => "text",
        TypeChar::Object => "pickled objects",
        _ => "raw bytes",
    }
}

/// The header, and the offset of the data.
fn read_header(source: &Source) -> Result<(NpyHeader, u64)> {
    let damaged = |reason: &str| Error::from(Cause::NpyHeader { reason: reason.to_owned() });
    let mut start = Vec::new();
    source.reader().take(1 << 17).read_to_end(&mut start)?;
    let (offset, length) = match start[MAGIC.len().min(start.len())..] {
        [1, 0, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0]) as usize),
        [2 | 3, 0, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        [major, minor, _, _, _, _, ..] => {
            return Err(damaged(&format!("version {major}.{minor} is unknown")));
        }
        _ => return Err(damaged("it is cut short")),
    };
    let text = start[offset..].get(..length).ok_or_else(|| damaged("it is cut short, or far too long"))?;
    let text = tamed(String::from_utf8_lossy(text).trim_end())?;
    let bytes = [MAGIC, &[2, 0], &(text.len() as u32).to_le_bytes(), text.as_bytes()].concat();
    let header =
        NpyHeader::from_reader(&bytes[..]).map_err(|_| damaged("its type, order or shape is not valid"))?;
    Ok((header, (offset + length) as u64))
}

/// npyz takes exponential time on nested brackets, overflows on huge shapes and refuses Python 2's `2L`. So it
/// only gets the flat dictionary of a plain array, whose numbers have a product that fits.
fn tamed(text: &str) -> Result<String> {
    if text.contains("[(") {
        return Err(unsupported("structured"));
    }
    let damaged = |reason: &str| Error::from(Cause::NpyHeader { reason: reason.to_owned() });
    let odd = |c: char| !c.is_ascii_alphanumeric() && !" \t\n'\"{}()[]:,_<>|=".contains(c);
    if text.len() > 1000 || text.contains(odd) || text.matches(['{', '(', '[']).count() > 3 {
        return Err(damaged("it is not a flat dictionary"));
    }
    let (mut tamed, mut product) = (String::new(), 8u64);
    for piece in text.split_inclusive(|c: char| !c.is_ascii_alphanumeric()) {
        let word = piece.trim_end_matches(|c: char| !c.is_ascii_alphanumeric());
        if word.starts_with(|c: char| c.is_ascii_digit()) {
            let number = word.trim_end_matches('L');
            let grown = number.parse().ok().and_then(|n: u64| product.checked_mul(n.max(1)));
            product = grown.ok_or_else(|| damaged("its shape is too large"))?;
            tamed.extend([number, &piece[word.len()..]]);
        } else {
            tamed.push_str(piece);
        }
    }
    Ok(tamed)
}

/// The shortest decimal that rounds to a 16-bit float.
fn print_half(bits: u16) -> &'static str {
    static PRINTED: LazyLock<Vec<OnceLock<Box<str>>>> = LazyLock::new(|| vec![OnceLock::new(); 1 << 16]);
    PRINTED[usize::from(bits)].get_or_init(|| {
        let (sign, bits) = (if bits >> 15 == 1 { "-" } else { "" }, bits & 0x7fff);
        let value = |bits: u16| match (i32::from(bits >> 10), f64::from(bits & 0x3ff)) {
            (0, fraction) => fraction * 2f64.powi(-24),
            (exponent, fraction) => (1024.0 + fraction) * 2f64.powi(exponent - 25),
        };
        match bits {
            0 => return "0".into(),
            0x7c00 => return format!("{sign}inf").into(),
            0x7c01.. => return "NaN".into(),
            _ => {}
        }
        let [low, high] = [bits - 1, bits + 1].map(|neighbour| (value(neighbour) + value(bits)) / 2.0);
        let rounds_back = |x: f64| (low < x && x < high) || (bits % 2 == 0 && (x == low || x == high));
        // Above a power of two the gap is wider, so the decimal after the nearest may serve where that does not.
        let shortest = (0..5)
            .filter_map(|places| plain(format!("{:.places$e}", value(bits)).as_bytes(), b'.'))
            .flat_map(|nearest| [nearest, Decimal { magnitude: nearest.magnitude + 1, ..nearest }])
            .find(|decimal| rounds_back(decimal.to_f64()));
        format!("{sign}{}", shortest.expect("five digits tell 16-bit floats apart")).into()
    })
}
