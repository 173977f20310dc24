//! From a file's encoding to UTF-8.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Notes;
use super::records::Lines;
use crate::model::error::{Cause, Error, Result};
use crate::model::limits::ROW_BYTES;
use crate::model::options::Options;
use crate::read::formats::Format;
use crate::read::source::Source;

const BUFFER: usize = 1 << 16;

/// A source whose encoding is known, and which has been checked to be valid text in it.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    source: &'a Source,
    encoding: &'static Encoding,
    /// The length of the byte-order mark, which is skipped.
    bom: usize,
}

impl<'a> Text<'a> {
    /// Opens a file that can only be text, such as a list.
    pub fn open(source: &'a Source, options: &Options, notes: &mut Notes) -> Result<Self> {
        match Format::of(source, options, notes)? {
            Format::Text => Self::new(source, options, notes),
            _ => Err(Cause::Unsupported { format: "a table, and not a list in plain text" }.into()),
        }
    }

    /// Finds the encoding, and checks the whole file against it.
    pub(super) fn new(source: &'a Source, options: &Options, notes: &mut Notes) -> Result<Self> {
        let mut start = source.start()?;
        start.truncate(256);
        let declared = Encoding::for_bom(&start).or(options.encoding.map(|encoding| (encoding.0, 0)));
        let (encoding, bom) = declared.unwrap_or_else(|| (utf16_order(&start).unwrap_or(UTF_8), 0));
        let mut text = Self { source, encoding, bom };
        if !text.is_clean()? {
            if declared.is_none() && encoding == UTF_8 && text.looks_western()? {
                text.encoding = WINDOWS_1252;
            }
            text.find_fault()?;
        }
        if declared.is_none() && text.encoding != UTF_8 {
            notes.guess(format_args!("the encoding is {}", text.encoding.name()), "encoding");
        }
        Ok(text)
    }

    pub fn lines(self) -> Result<Lines<'a>> {
        Ok(Lines::new(if self.encoding == UTF_8 {
            Box::new(self.bytes()?)
        } else {
            Box::new(self.decoded()?)
        }))
    }

    fn bytes(self) -> Result<BufReader<Box<dyn Read + 'a>>> {
        let mut reader = BufReader::with_capacity(BUFFER, self.source.reader());
        reader.read_exact(&mut [0; 3][..self.bom])?;
        Ok(reader)
    }

    fn decoded(self) -> Result<BufReader<Decoded<'a>>> {
        let decoder = self.encoding.new_decoder_without_bom_handling();
        Ok(BufReader::with_capacity(BUFFER, Decoded { bytes: self.bytes()?, decoder, state: State::Reading }))
    }

    /// Whether all of the file decodes, and holds no NUL and no line that is plainly too long.
    fn is_clean(self) -> Result<bool> {
        let mut decoded = self.decoded()?;
        let mut unbroken = 0;
        loop {
            let count = match decoded.fill_buf().map_err(Error::from) {
                Ok([]) => return Ok(true),
                Ok(chunk) if memchr::memchr(0, chunk).is_some() => return Ok(false),
                Ok(chunk) => {
                    unbroken = if memchr::memchr2(b'\n', b'\r', chunk).is_some() {
                        0
                    } else {
                        unbroken + chunk.len()
                    };
                    chunk.len()
                }
                Err(error) if matches!(error.cause(), Cause::Encoding { .. }) => return Ok(false),
                Err(error) => return Err(error),
            };
            if unbroken as u64 > ROW_BYTES.most {
                return Ok(false);
            }
            decoded.consume(count);
        }
    }

    /// Repeats the checks of `is_clean` line by line. That is slower, but the error can name the line.
    fn find_fault(self) -> Result<()> {
        let mut lines = Lines::new(Box::new(self.decoded()?));
        let mut line = Vec::new();
        loop {
            line.clear();
            match lines.append(&mut line) {
                Ok(false) => return Ok(()),
                _ if line.contains(&0) => return Err(Cause::Binary { line: lines.count.max(1) }.into()),
                Ok(true) => {}
                Err(error) => match *error.cause() {
                    Cause::Encoding { encoding, .. } => {
                        return Err(Cause::Encoding { encoding, line: lines.count + 1 }.into());
                    }
                    _ => return Err(error),
                },
            }
        }
    }

    /// Whether a file that is not UTF-8 is plausibly Windows-1252.
    ///
    /// Any bytes decode as that, so two signs of something else are looked for: bytes that are valid UTF-8, as in a
    /// damaged UTF-8 file, and long runs without ASCII, as in the words of other scripts.
    fn looks_western(self) -> Result<bool> {
        let mut lines = Lines::new(Box::new(self.bytes()?));
        let mut line = Vec::new();
        while lines.append(&mut line)? {
            let foreign = |run: &[u8]| run.len() > 3 || str::from_utf8(run).is_ok_and(|run| !run.is_empty());
            if !line.is_ascii() && line.split(u8::is_ascii).any(foreign) {
                return Ok(false);
            }
            line.clear();
        }
        Ok(true)
    }
}

/// In UTF-16 without a byte-order mark, every other byte of ASCII text is zero.
fn utf16_order(start: &[u8]) -> Option<&'static Encoding> {
    let mostly = |zero: usize| {
        let ascii = start.chunks_exact(2).filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0);
        ascii.count() > start.len() / 4
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly(zero)).map(|(_, encoding)| encoding)
}

enum State {
    Reading,
    Malformed,
    Ended,
}

/// A reader that decodes to UTF-8. It delivers the text before a malformed byte, and then an error.
struct Decoded<'a> {
    bytes: BufReader<Box<dyn Read + 'a>>,
    decoder: Decoder,
    state: State,
}

impl Read for Decoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.state {
                State::Reading => {}
                State::Ended => return Ok(0),
                State::Malformed => {
                    let cause = Cause::Encoding { encoding: self.decoder.encoding().name(), line: 1 };
                    return Err(io::Error::other(Error::from(cause)));
                }
            }
            let input = self.bytes.fill_buf()?;
            let last = input.is_empty();
            let (result, read, written) =
                self.decoder.decode_to_utf8_without_replacement(input, buffer, last);
            self.bytes.consume(read);
            match result {
                DecoderResult::Malformed(..) => self.state = State::Malformed,
                DecoderResult::InputEmpty if last => self.state = State::Ended,
                _ => {}
            }
            if written > 0 {
                return Ok(written);
            }
        }
    }
}
