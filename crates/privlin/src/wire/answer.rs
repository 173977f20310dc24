//! An answer in version 1: a header that names its query, the entries, and a checksum of both.

use ark_std::vec::Vec;
use core::hash::Hasher;

use twox_hash::XxHash64;

use super::header::Kind;
use super::reader::{Bytes, Reader};
use super::stream::{Stream, with_stream};
use super::{CHECKSUM, Fault, Request, checksum, final_checksum};
use crate::code::Coefficients;
use crate::error::{Error, Result, check_shape};
use crate::field::Field;
use crate::matrix::Matrix;
use crate::protocol::{Answer, Combination, Dataset, Demand, Gatherer, Values};

/// The most entries that are read from a source at once.
const ENTRIES_PER_READ: usize = 1 << 12;

impl<F: Field> Request<F> {
    /// The exact number of bytes of the answer, or `u64::MAX` if it has more.
    pub fn answer_len(&self) -> u64 {
        let row = (self.table.length as u64).saturating_mul(F::byte_len() as u64);
        let framing = self.answer_header().len() + CHECKSUM;
        row.saturating_mul(self.query.rows() as u64).saturating_add(framing as u64)
    }

    /// The bytes of an answer that is already computed.
    pub fn encode_answer(&self, answer: &Answer<F>) -> Result<Vec<u8>> {
        check_shape("the number of rows of the answer", self.query.rows(), answer.rows())?;
        check_shape("the length N of the answer's rows", self.table.length, answer.cols())?;
        let mut out = self.answer_header();
        answer.write_entries(&mut out);
        out.extend(checksum(&out).to_le_bytes());
        Ok(out)
    }

    /// Computes the answer and hands its bytes to `sink` as they are ready: the header before any work, then the
    /// pieces of [`Dataset::stream_answer`], then the checksum. The first error of `sink` ends the work.
    pub fn stream_answer<E: From<Error>>(
        &self,
        dataset: &Dataset<F>,
        sink: impl FnMut(&[u8]) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        check_shape("the number of messages of the dataset", self.table.messages, dataset.messages())?;
        check_shape("the length N of the dataset's messages", self.table.length, dataset.length())?;
        let mut bytes = Vec::new();
        let entries = |sink: &mut dyn FnMut(&[u8]) -> core::result::Result<(), E>| {
            dataset.stream_answer(&self.query, |piece| {
                bytes.clear();
                piece.write_entries(&mut bytes);
                sink(&bytes)
            })
        };
        self.frame_answer(entries, sink)
    }

    /// As [`stream_answer`](Self::stream_answer), for an answer that is computed elsewhere. `entries` is handed a
    /// sink, and must give it all the answer's entries, row by row, as [`Answer::write_entries`] writes them.
    #[doc(hidden)]
    pub fn frame_answer<E>(
        &self,
        entries: impl FnOnce(&mut dyn FnMut(&[u8]) -> core::result::Result<(), E>) -> core::result::Result<(), E>,
        mut sink: impl FnMut(&[u8]) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        let mut hasher = XxHash64::with_seed(0);
        let mut hashed = |bytes: &[u8]| {
            hasher.write(bytes);
            sink(bytes)
        };
        hashed(&self.answer_header())?;
        entries(&mut hashed)?;
        sink(&hasher.finish().to_le_bytes())
    }

    /// Decodes the answer to this request, and refuses the answer to any other.
    pub fn decode_answer(&self, bytes: &[u8]) -> Result<Answer<F>> {
        let mut reader = self.read_answer_header(bytes)?;
        let rows = self.query.rows();
        let cols = self.table.length;
        let parse = |entries: &[u8]| Answer::from_entries(rows, cols, entries);
        let answer = reader.elements::<F, _>("the answer's rows", rows, cols, parse)?;
        reader.finish()?;
        Ok(answer)
    }

    /// Z = V·X_W from the answer to this request, as [`decode_answer`](Self::decode_answer) and
    /// [`Query::recover`](crate::Query::recover) give it, but memory grows only with Z, and not with the answer.
    /// Every row is checked, whether or not it is needed.
    ///
    /// `source` is as for [`packed::Request::recover`](super::packed::Request::recover).
    pub fn recover<C: Coefficients<F>, E: From<Error>>(
        &self,
        demand: &Demand<F, C>,
        source: impl FnMut(&mut [u8]) -> core::result::Result<usize, E>,
    ) -> core::result::Result<Matrix<F>, E> {
        check_shape("the number of messages of the query", demand.params().messages(), self.table.messages)?;
        let combination = Combination::find(self.query.blocks(), demand.support(), &demand.matrix())?;
        with_stream(source, |stream| self.gather(stream, &combination))
    }

    fn gather(&self, stream: &mut Stream<'_>, combination: &Combination<F>) -> Result<Matrix<F>> {
        let header_len = self.answer_header().len();
        let length = self.table.length;
        self.read_answer_header(stream.peek(header_len))?;
        stream.bytes("the header", header_len)?;
        let mut gatherer = Gatherer::new(combination, length)?;
        gatherer.start(0..length)?;
        for row in 0..self.query.rows() {
            let wanted = gatherer.wants(row);
            for offset in (0..length).step_by(ENTRIES_PER_READ) {
                let bytes =
                    stream.elements::<F>("the answer's rows", ENTRIES_PER_READ.min(length - offset))?;
                if wanted {
                    gatherer.take(offset, Values::Elements(bytes))?;
                }
            }
        }
        stream.checksum()?;
        stream.finish()?;
        Ok(gatherer.finish())
    }

    fn answer_header(&self) -> Vec<u8> {
        let mut out = Kind::ANSWER.write::<F>(self.table);
        out.extend(final_checksum(&self.bytes).to_le_bytes());
        out.extend((self.query.rows() as u64).to_le_bytes());
        out
    }

    /// Checks that the header is that of the answer to this request, and returns a reader of what follows.
    fn read_answer_header<'a>(&self, bytes: &'a [u8]) -> Result<Reader<'a>> {
        let mut reader = Kind::ANSWER.read::<F>(bytes, self.table)?;
        let expected = final_checksum(&self.bytes);
        let found = reader.word("the header")?;
        if found != expected {
            return Err(Fault::OtherQuery { expected, found }.into());
        }
        let stated = usize::try_from(reader.word("the header")?).unwrap_or(usize::MAX);
        check_shape("the number of rows of the answer", self.query.rows(), stated)?;
        Ok(reader)
    }
}
