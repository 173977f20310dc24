//! Field elements as the kernel's words.
//!
//! In an extension of degree e, a row of elements is e rows of base-field coordinates, and a weight is the e×e
//! matrix of multiplication by it. So the kernel only ever sees a prime field.

use ark_std::vec::Vec;
use core::marker::PhantomData;
use core::ops::Range;

use ark_ff::{PrimeField, Zero};
use privlin_kernel::integers::{Centred, Run};
use privlin_kernel::{Error as KernelError, Modulus, Rows};

use crate::error::{Error, Result, check_index};
use crate::field::{Field, basis_element};
use crate::matrix::Matrix;

/// A matrix over `F`, in 4 bytes a coordinate for a prime of up to 32 bits, and else 8 for each 64 bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Words<F> {
    pub(super) planes: Rows,
    field: PhantomData<F>,
}

/// The kernel's rows for each row over `F`.
pub(super) fn degree<F: Field>() -> usize {
    F::extension_degree() as usize
}

/// The kernel's rows for one row over `F`.
pub(super) fn planes_of<F: Field>(row: usize) -> Range<usize> {
    row * degree::<F>()..(row + 1) * degree::<F>()
}

/// The kernel's refusals, under the names that this crate has for them where it has one.
pub(super) fn lift(error: KernelError) -> Error {
    match error {
        KernelError::OutOfMemory { bytes } => Error::TooLarge { what: "bytes", count: bytes as u128 },
        KernelError::NotReduced { .. } => Error::NonCanonicalElement,
        other => Error::Kernel(other),
    }
}

impl<F: Field> Words<F> {
    pub(super) fn zeros(rows: usize, cols: usize) -> Result<Self> {
        let too_large = Error::TooLarge { what: "entries", count: rows as u128 * cols as u128 };
        let modulus = Modulus::new(F::characteristic()).map_err(lift)?;
        let planes = Rows::zeros(&modulus, rows.saturating_mul(degree::<F>()), cols).or(Err(too_large))?;
        Ok(Self { planes, field: PhantomData })
    }

    pub(super) fn rows(&self) -> usize {
        self.planes.rows() / degree::<F>()
    }

    pub(super) fn cols(&self) -> usize {
        self.planes.cols()
    }

    /// Overwrites `len` entries of a row. `encode` gets an entry's place among them, a coordinate and its words.
    fn write_with(
        &mut self,
        row: usize,
        offset: usize,
        len: usize,
        encode: impl Fn(usize, usize, &mut [u32]),
    ) -> Result<()> {
        check_index(row, self.rows())?;
        let Some(last) = len.checked_sub(1) else { return Ok(()) };
        check_index(offset.saturating_add(last), self.cols())?;
        planes_of::<F>(row).enumerate().try_for_each(|(coordinate, plane)| {
            let fill = |words: &mut [u32]| {
                words
                    .chunks_exact_mut(width::<F>())
                    .enumerate()
                    .for_each(|(at, words)| encode(at, coordinate, words));
            };
            self.planes.write(plane, offset..offset + len, fill).map_err(lift)
        })
    }

    pub(super) fn write(&mut self, row: usize, offset: usize, entries: &[F]) -> Result<()> {
        self.write_with(row, offset, entries.len(), |at, coordinate, words| {
            encode(entries[at], coordinate, words)
        })
    }

    /// Integers need no detour through Montgomery form. The entries must be there.
    pub(super) fn write_run(&mut self, row: usize, offset: usize, run: Run<'_>) -> Result<()> {
        let centred = Centred::new(self.planes.modulus());
        planes_of::<F>(row).enumerate().try_for_each(|(coordinate, plane)| {
            let fill = |words: &mut [u32]| match coordinate {
                0 => centred.write_words(run, words),
                _ => words.fill(0),
            };
            self.planes.write(plane, offset..offset + run.len(), fill).map_err(lift)
        })
    }

    /// Overwrites entries of a row with their bytes, and refuses a coordinate that is not below the modulus.
    pub(super) fn write_bytes(&mut self, row: usize, offset: usize, bytes: &[u8]) -> Result<()> {
        let quads = bytes.as_chunks().0;
        self.write_with(row, offset, bytes.len() / F::byte_len(), |at, coordinate, words| {
            let quads = &quads[(at * degree::<F>() + coordinate) * width::<F>()..][..width::<F>()];
            words.iter_mut().zip(quads).for_each(|(word, &quad)| *word = u32::from_le_bytes(quad));
        })
    }

    /// The words of each coordinate of an entry.
    fn entry(&self, row: usize, col: usize) -> impl Iterator<Item = &[u32]> {
        planes_of::<F>(row).map(move |plane| &self.planes.row(plane)[col * width::<F>()..][..width::<F>()])
    }

    /// Appends the bytes of all entries, row by row.
    pub(super) fn append_bytes(&self, out: &mut Vec<u8>) {
        out.reserve(self.rows() * self.cols() * F::byte_len());
        (0..self.rows()).for_each(|row| self.append_row(row, 0..self.cols(), out));
    }

    /// Appends the bytes of some entries of a row.
    pub(super) fn append_row(&self, row: usize, cols: Range<usize>, out: &mut Vec<u8>) {
        let mut append = |words: &[u32]| out.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        if degree::<F>() == 1 {
            append(self.span(row, cols));
        } else {
            cols.for_each(|col| self.entry(row, col).for_each(&mut append));
        }
    }

    fn span(&self, plane: usize, cols: Range<usize>) -> &[u32] {
        &self.planes.row(plane)[cols.start * width::<F>()..cols.end * width::<F>()]
    }

    /// Replaces `out` by some entries of a row as centred integers, and says whether all are such.
    pub(super) fn read_integers(&self, row: usize, cols: Range<usize>, out: &mut Vec<i128>) -> bool {
        let span = |plane| self.span(plane, cols.clone());
        planes_of::<F>(row).skip(1).flat_map(span).all(|&word| word == 0)
            && Centred::new(self.planes.modulus()).read_words(span(row * degree::<F>()), out)
    }

    /// One entry, as a field element.
    pub(super) fn get(&self, row: usize, col: usize) -> F {
        let coordinates = self.entry(row, col).map_while(|words| {
            let mut number = <F::BasePrimeField as PrimeField>::BigInt::default();
            for (limb, words) in number.as_mut().iter_mut().zip(words.chunks(2)) {
                *limb = words.iter().rev().fold(0, |limb, &word| limb << 32 | u64::from(word));
            }
            F::BasePrimeField::from_bigint(number)
        });
        F::from_base_prime_field_elems(coordinates).expect("the kernel's elements are below the modulus")
    }
}

/// The rows `rows` of `matrix`, as weights for the kernel.
pub(super) fn weights<F: Field>(modulus: &Modulus, matrix: &Matrix<F>, rows: Range<usize>) -> Result<Rows> {
    let e = degree::<F>();
    let mut planes = Rows::zeros(modulus, rows.len() * e, matrix.cols() * e).map_err(lift)?;
    for (i, row) in rows.enumerate() {
        for (coordinate, plane) in planes_of::<F>(i).enumerate() {
            let fill = |words: &mut [u32]| {
                for (at, words) in words.chunks_exact_mut(width::<F>()).enumerate() {
                    encode(times_basis(matrix.row(row)[at / e], at % e), coordinate, words);
                }
            };
            planes.write(plane, 0..matrix.cols() * e, fill).map_err(lift)?;
        }
    }
    Ok(planes)
}

/// The integers of least magnitude that stand for the elements of the prime field.
pub(crate) fn centred<F: Field>() -> Result<Centred> {
    Ok(Centred::new(&Modulus::new(F::characteristic()).map_err(lift)?))
}

/// `F::from(value)`, which divides in 128 bits even where 64 would do.
pub(crate) fn element_of<F: Field>(value: i128) -> F {
    i64::try_from(value).map_or_else(|_| F::from(value), F::from)
}

/// The integer of least magnitude that stands for `element`, if there is one and `i128` holds it.
pub(super) fn integer_of<F: Field>(element: F, centred: &Centred) -> Option<i128> {
    let mut coordinates = element.to_base_prime_field_elements();
    let number = coordinates.next()?.into_bigint();
    coordinates.all(|other| other.is_zero()).then(|| centred.integer(number.as_ref()))?
}

/// `weight` times the element whose only nonzero coordinate is a 1 at `place`.
fn times_basis<F: Field>(weight: F, place: usize) -> F {
    if degree::<F>() == 1 { weight } else { weight * basis_element::<F>(place) }
}

/// The words in a coordinate.
fn width<F: Field>() -> usize {
    F::byte_len() / degree::<F>() / size_of::<u32>()
}

fn encode<F: Field>(element: F, coordinate: usize, words: &mut [u32]) {
    let coordinate = element.to_base_prime_field_elements().nth(coordinate);
    split(
        coordinate.expect("an element has as many coordinates as the degree").into_bigint().as_ref(),
        words,
    );
}

#[inline]
fn split(limbs: &[u64], words: &mut [u32]) {
    words.iter_mut().enumerate().for_each(|(i, word)| *word = (limbs[i / 2] >> (32 * (i % 2))) as u32);
}
