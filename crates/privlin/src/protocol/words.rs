//! Field elements as the kernel's words.
//!
//! In an extension of degree e, a row of elements is e rows of base-field coordinates, and a weight is the e×e
//! matrix of multiplication by it. So the kernel only ever sees a prime field.

use ark_std::vec::Vec;
use core::marker::PhantomData;
use core::ops::Range;

use ark_ff::{PrimeField, Zero};
use privlin_kernel::integers::{Centred, Run};
use privlin_kernel::{Error as KernelError, Kernel, Modulus, Product, Rows};

use crate::error::{Error, Result, check_index};
use crate::field::{Field, basis_element};
use crate::matrix::Matrix;

/// A matrix over `F`, in 4 bytes a coordinate for a prime of up to 32 bits, and else 8 for each 64 bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Words<F> {
    /// One row of the kernel for each coordinate of each row; see [`coordinate_rows`].
    pub(super) coordinates: Rows,
    field: PhantomData<F>,
}

/// The number of coordinates of an element: 1 in a prime field.
pub(super) fn degree<F: Field>() -> usize {
    F::extension_degree() as usize
}

/// The characteristic, as the kernel's modulus.
pub(super) fn modulus<F: Field>() -> Result<Modulus> {
    match F::characteristic() {
        [2, rest @ ..] if rest.iter().all(|&limb| limb == 0) => Ok(Modulus::two()),
        limbs => Modulus::new(limbs).map_err(kernel_error),
    }
}

/// The kernel's rows that hold the coordinates of one row over `F`.
pub(super) fn coordinate_rows<F: Field>(row: usize) -> Range<usize> {
    row * degree::<F>()..(row + 1) * degree::<F>()
}

/// Converts an error of the kernel, to this crate's own variant where there is one.
pub(super) fn kernel_error(error: KernelError) -> Error {
    match error {
        KernelError::OutOfMemory { bytes } => Error::TooLarge { what: "bytes", count: bytes as u128 },
        KernelError::NotReduced { .. } => Error::NonCanonicalElement,
        other => Error::Kernel(other),
    }
}

impl<F: Field> Words<F> {
    pub(super) fn zeros(rows: usize, cols: usize) -> Result<Self> {
        let too_large = Error::TooLarge { what: "entries", count: rows as u128 * cols as u128 };
        let modulus = modulus::<F>()?;
        let coordinates =
            Rows::zeros(&modulus, rows.saturating_mul(degree::<F>()), cols).or(Err(too_large))?;
        Ok(Self { coordinates, field: PhantomData })
    }

    pub(super) fn rows(&self) -> usize {
        self.coordinates.rows() / degree::<F>()
    }

    pub(super) fn cols(&self) -> usize {
        self.coordinates.cols()
    }

    /// Overwrites `len` entries of a row. `encode(at, coordinate, words)` must fill `words` with that coordinate of the
    /// entry at `offset + at`.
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
        for (coordinate, kernel_row) in coordinate_rows::<F>(row).enumerate() {
            let fill = |words: &mut [u32]| {
                for (at, words) in words.chunks_exact_mut(coordinate_words::<F>()).enumerate() {
                    encode(at, coordinate, words);
                }
            };
            self.coordinates.write(kernel_row, offset..offset + len, fill).map_err(kernel_error)?;
        }
        Ok(())
    }

    pub(super) fn write(&mut self, row: usize, offset: usize, entries: &[F]) -> Result<()> {
        self.write_with(row, offset, entries.len(), |at, coordinate, words| {
            encode(entries[at], coordinate, words)
        })
    }

    /// Overwrites entries of a row with integers, without making field elements of them. The caller checks the range.
    pub(super) fn write_run(&mut self, row: usize, offset: usize, run: Run<'_>) -> Result<()> {
        let centred = Centred::new(self.coordinates.modulus());
        for (coordinate, kernel_row) in coordinate_rows::<F>(row).enumerate() {
            let fill = |words: &mut [u32]| match coordinate {
                0 => centred.write_words(run, words),
                _ => words.fill(0),
            };
            self.coordinates.write(kernel_row, offset..offset + run.len(), fill).map_err(kernel_error)?;
        }
        Ok(())
    }

    /// Overwrites entries of a row with their bytes, and refuses a coordinate that is not below the modulus.
    pub(super) fn write_bytes(&mut self, row: usize, offset: usize, bytes: &[u8]) -> Result<()> {
        let word_bytes = bytes.as_chunks().0;
        self.write_with(row, offset, bytes.len() / F::byte_len(), |at, coordinate, words| {
            let start = (at * degree::<F>() + coordinate) * coordinate_words::<F>();
            for (word, &bytes) in words.iter_mut().zip(&word_bytes[start..][..coordinate_words::<F>()]) {
                *word = u32::from_le_bytes(bytes);
            }
        })
    }

    /// The words of each coordinate of an entry.
    fn entry(&self, row: usize, col: usize) -> impl Iterator<Item = &[u32]> {
        coordinate_rows::<F>(row).map(move |kernel_row| {
            &self.coordinates.row(kernel_row)[col * coordinate_words::<F>()..][..coordinate_words::<F>()]
        })
    }

    /// Appends the bytes of all entries, row by row.
    pub(super) fn append_bytes(&self, out: &mut Vec<u8>) {
        out.reserve(self.rows() * self.cols() * F::byte_len());
        for row in 0..self.rows() {
            self.append_row(row, 0..self.cols(), out);
        }
    }

    /// Appends the bytes of some entries of a row.
    pub(super) fn append_row(&self, row: usize, cols: Range<usize>, out: &mut Vec<u8>) {
        let mut append = |words: &[u32]| out.extend(words.iter().flat_map(|word| word.to_le_bytes()));
        if degree::<F>() == 1 {
            append(self.span(row, cols));
        } else {
            for col in cols {
                for words in self.entry(row, col) {
                    append(words);
                }
            }
        }
    }

    /// The words of the columns `cols` in one row of the kernel.
    fn span(&self, kernel_row: usize, cols: Range<usize>) -> &[u32] {
        &self.coordinates.row(kernel_row)
            [cols.start * coordinate_words::<F>()..cols.end * coordinate_words::<F>()]
    }

    /// Replaces `out` by some entries of a row as centred integers. Returns `false` if an entry lies outside the prime
    /// field, or is too large for `i128`.
    pub(super) fn read_integers(&self, row: usize, cols: Range<usize>, out: &mut Vec<i128>) -> bool {
        let span = |kernel_row| self.span(kernel_row, cols.clone());
        coordinate_rows::<F>(row).skip(1).flat_map(span).all(|&word| word == 0)
            && Centred::new(self.coordinates.modulus()).read_words(span(row * degree::<F>()), out)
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

    /// `weights` times the listed rows, which must exist. Every recovery computes its results with this.
    pub(super) fn combine(&self, kernel: &Kernel, weights: &Matrix<F>, rows: &[usize]) -> Result<Self> {
        let matrix = kernel_weights(kernel.modulus(), weights, 0..weights.rows())?;
        let matrix = kernel.prepare(&matrix, self.cols()).map_err(kernel_error)?;
        let terms: Vec<usize> = rows.iter().copied().flat_map(coordinate_rows::<F>).collect();
        let mut out = Self::zeros(weights.rows(), self.cols())?;
        let product = Product::new(&matrix, &terms);
        self.coordinates.combine(&[product], &mut out.coordinates, 0).map_err(kernel_error)?;
        Ok(out)
    }
}

/// Some rows of `matrix` as a matrix over the prime field, in which each weight has become an e×e square.
pub(super) fn kernel_weights<F: Field>(
    modulus: &Modulus,
    matrix: &Matrix<F>,
    rows: Range<usize>,
) -> Result<Rows> {
    let e = degree::<F>();
    let mut coordinates = Rows::zeros(modulus, rows.len() * e, matrix.cols() * e).map_err(kernel_error)?;
    for (i, row) in rows.enumerate() {
        for (coordinate, kernel_row) in coordinate_rows::<F>(i).enumerate() {
            let fill = |words: &mut [u32]| {
                for (at, words) in words.chunks_exact_mut(coordinate_words::<F>()).enumerate() {
                    encode(times_basis(matrix.row(row)[at / e], at % e), coordinate, words);
                }
            };
            coordinates.write(kernel_row, 0..matrix.cols() * e, fill).map_err(kernel_error)?;
        }
    }
    Ok(coordinates)
}

/// The conversion between the prime field and *centred* integers: those of least magnitude that stand for its elements.
pub(crate) fn centred<F: Field>() -> Result<Centred> {
    Ok(Centred::new(&modulus::<F>()?))
}

/// The same as `F::from(value)`, but it avoids a division of 128 bits where the value fits in 64.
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

/// The number of 32-bit words in a coordinate.
fn coordinate_words<F: Field>() -> usize {
    F::byte_len() / degree::<F>() / size_of::<u32>()
}

/// Fills `words` with one coordinate of `element`.
fn encode<F: Field>(element: F, coordinate: usize, words: &mut [u32]) {
    let coordinate = element.to_base_prime_field_elements().nth(coordinate);
    let number = coordinate.expect("an element has as many coordinates as the degree").into_bigint();
    split_limbs(number.as_ref(), words);
}

/// Fills `words` with the halves of `limbs`, least significant first.
#[inline]
fn split_limbs(limbs: &[u64], words: &mut [u32]) {
    for (i, word) in words.iter_mut().enumerate() {
        *word = (limbs[i / 2] >> (32 * (i % 2))) as u32;
    }
}
