//! An answer: a header that names its query, the entries, and a checksum of both.

use alloc::vec::Vec;
use core::hash::Hasher;

use twox_hash::XxHash64;

use super::header::Kind;
use super::{Fault, Request, checksum};
use crate::error::{Error, Result, check_shape};
use crate::field::Field;
use crate::protocol::{Answer, Dataset};

const CHECKSUM: usize = 8;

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
        mut sink: impl FnMut(&[u8]) -> core::result::Result<(), E>,
    ) -> core::result::Result<(), E> {
        check_shape("the number of messages of the dataset", self.table.messages, dataset.messages())?;
        check_shape("the length N of the dataset's messages", self.table.length, dataset.length())?;
        let (mut bytes, mut hasher) = (self.answer_header(), XxHash64::with_seed(0));
        hasher.write(&bytes);
        sink(&bytes)?;
        dataset.stream_answer(&self.query, |piece| {
            bytes.clear();
            piece.write_entries(&mut bytes);
            hasher.write(&bytes);
            sink(&bytes)
        })?;
        sink(&hasher.finish().to_le_bytes())
    }

    /// Decodes the answer to this request, and refuses the answer to any other.
    pub fn decode_answer(&self, bytes: &[u8]) -> Result<Answer<F>> {
        let mut reader = Kind::ANSWER.read::<F>(bytes, self.table)?;
        let (expected, found) = (self.checksum(), reader.word("the header")?);
        if found != expected {
            return Err(Fault::OtherQuery { expected, found }.into());
        }
        let (rows, cols) = (self.query.rows(), self.table.length);
        let stated = usize::try_from(reader.word("the header")?).unwrap_or(usize::MAX);
        check_shape("the number of rows of the answer", rows, stated)?;
        let parse = |entries: &[u8]| Answer::from_entries(rows, cols, entries);
        let answer = reader.elements::<F, _>("the answer's rows", (rows, cols), parse)?;
        reader.finish()?;
        Ok(answer)
    }

    fn answer_header(&self) -> Vec<u8> {
        let mut out = Kind::ANSWER.write::<F>(self.table);
        out.extend([self.checksum(), self.query.rows() as u64].into_iter().flat_map(u64::to_le_bytes));
        out
    }

    fn checksum(&self) -> u64 {
        u64::from_le_bytes(*self.bytes.last_chunk::<CHECKSUM>().expect("a query ends in its checksum"))
    }
}
