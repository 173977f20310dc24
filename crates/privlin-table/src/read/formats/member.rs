//! A file within a zip archive, as a stream that can be started again.

use std::io::{self, Read};

use flate2::CrcReader;
use flate2::read::DeflateDecoder;

use crate::read::source::Unpacking;

/// What the archive's directory says about one file in it.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "zip"), allow(dead_code, reason = "only an archive has members"))]
pub(crate) struct Member {
    /// Where its bytes start in the archive.
    pub start: u64,
    /// Its size in the archive.
    pub packed: u64,
    /// Its size when unpacked.
    pub size: u64,
    pub checksum: u32,
    pub deflated: bool,
}

impl Member {
    /// The content, given the archive's bytes from `start` on.
    pub fn reader<'a>(self, stored: impl Read + 'a) -> Box<dyn Read + 'a> {
        let packed = stored.take(self.packed);
        let content: Box<dyn Read + 'a> =
            if self.deflated { Box::new(DeflateDecoder::new(packed)) } else { Box::new(packed) };
        let reader = Checked { content: CrcReader::new(content), member: self, count: 0 };
        Box::new(Unpacking { reader, format: super::ZIP })
    }
}

/// A reader that fails unless the content has the directory's size and checksum. The limits were checked against that
/// size.
struct Checked<'a> {
    content: CrcReader<Box<dyn Read + 'a>>,
    member: Member,
    count: u64,
}

impl Read for Checked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.content.read(buffer)?;
        self.count += count as u64;
        let Member { size, checksum, .. } = self.member;
        let ended = count == 0 && !buffer.is_empty();
        if self.count > size || (ended && (self.count, self.content.crc().sum()) != (size, checksum)) {
            return Err(io::Error::other(
                "a file in it has another size or checksum than its directory gives",
            ));
        }
        Ok(count)
    }
}
