//! The bytes of requests and answers. docs/format.md specifies them.

mod answer;
mod bits;
mod request;

pub use self::answer::END;
pub(crate) use self::answer::{ANSWER_FRAME, Frame, PIECE_FRAME};
pub(crate) use self::bits::{BitReader, BitWriter};
pub use self::request::Request;
pub(crate) use self::request::{Ciphertext, RequestWriter, request_frame};

const VERSION: u32 = 1;
const CHECKSUM: usize = 8;

fn checksum(seed: u64, bytes: &[u8]) -> u64 {
    twox_hash::XxHash64::oneshot(seed, bytes)
}
