//! The body of a response, which cannot hold the client for good however the server sends it.

use std::io::{self, ErrorKind, Read};
use std::time::{Duration, Instant};

use flate2::read::MultiGzDecoder;
use privlin_client::transport::printable;
use ureq::Body;
use ureq::http::Response;
use ureq::http::header::CONTENT_ENCODING;

/// Fewer bytes than this within twice the timeout count as silence.
const STEP: u64 = 4096;

/// The body, inflated if it is gzipped, up to `limit` bytes. The error names an encoding that cannot be read.
pub(super) fn reader(
    response: Response<Body>,
    limit: u64,
    timeout: Duration,
) -> Result<Box<dyn Read>, String> {
    let encoding = response.headers().get(CONTENT_ENCODING);
    let encoding = encoding.map(|name| printable(String::from_utf8_lossy(name.as_bytes())).to_lowercase());
    // Gzip can go on without end and yield nothing, so the pace and a limit hold for the bytes as they are sent.
    let bytes = response.into_body().into_reader().take(limit.saturating_add(limit / 8).saturating_add(STEP));
    let paced = Paced { bytes, received: 0, last_step: Instant::now(), patience: timeout.saturating_mul(2) };
    match encoding.as_deref() {
        None | Some("" | "identity") => Ok(Box::new(paced.take(limit))),
        Some("gzip" | "x-gzip") => Ok(Box::new(MultiGzDecoder::new(paced).take(limit))),
        Some(name) => Err(format!("its response has the content encoding {name}, and only gzip is read")),
    }
}

struct Paced<R> {
    bytes: R,
    received: u64,
    last_step: Instant,
    patience: Duration,
}

impl<R: Read> Read for Paced<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (count, steps) = (self.bytes.read(buffer)?, self.received / STEP);
        self.received += count as u64;
        if self.received / STEP > steps {
            self.last_step = Instant::now();
        } else if count > 0 && self.last_step.elapsed() > self.patience {
            return Err(ErrorKind::TimedOut.into());
        }
        Ok(count)
    }
}
