//! The limits on one attempt at a request, counted in bytes on the socket.
//!
//! A server can send without end and deliver nothing: TLS records, interim responses, chunk trailers, empty gzip
//! members. No layer above the socket sees all of those, so the socket reports to a [`Meter`], which ends the attempt
//! if the bytes are too many or too slow, or if the caller says stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{io, thread};

use crate::{Error, Result};

/// How often a wait looks whether it should stop.
pub(super) const TICK: Duration = Duration::from_millis(50);
/// Fewer bytes than this within twice the timeout count as silence.
const STEP: u64 = 4096;
/// The bytes allowed for handshakes, headers and padding.
const ALLOWANCE: u64 = 256 << 10;
/// The bytes allowed for each byte of content. A chunk of one byte in a TLS record of its own takes up to 35.
const MOST_PER_BYTE: u64 = 40;

/// The caller's word that a request is no longer wanted.
#[derive(Clone, Debug, Default)]
pub(super) struct Stop(Option<Arc<AtomicBool>>);

impl Stop {
    pub fn on(flag: Arc<AtomicBool>) -> Self {
        Self(Some(flag))
    }

    fn is_set(&self) -> bool {
        self.0.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub fn sleep(&self, time: Duration) -> Result<()> {
        let start = Instant::now();
        while !self.is_set() {
            match time.checked_sub(start.elapsed()) {
                Some(left) => thread::sleep(left.min(TICK)),
                None => return Ok(()),
            }
        }
        Err(Error::Cancelled)
    }
}

/// Why a meter ended an attempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Breach {
    Stopped,
    TooSlow,
    /// So many bytes were `received`, which is too many for the limit or for the `content` that they held.
    TooMuch {
        received: u64,
        content: u64,
    },
}

#[derive(Debug)]
pub(super) struct Meter {
    /// How long the server may stay silent.
    pub timeout: Duration,
    most_received: u64,
    stop: Stop,
    counts: Mutex<Counts>,
}

#[derive(Debug, Default)]
struct Counts {
    sent: u64,
    received: u64,
    content: u64,
    /// The time spent on the socket since the last whole [`STEP`]. The client's own work is not the server's delay.
    waited: Duration,
    /// The first breach. It stands, since the layers above may swallow an error or put it in their own words.
    breach: Option<Breach>,
}

impl Meter {
    /// `limit` is the most content that the user takes. The socket may carry an eighth more, for its framing.
    pub fn new(timeout: Duration, limit: u64, stop: Stop) -> Self {
        let most_received = limit.saturating_add(limit / 8);
        Self { timeout, most_received, stop, counts: Mutex::default() }
    }

    pub fn breach(&self) -> Option<Breach> {
        self.counts().breach
    }

    /// Whether the socket may be used again. The error only ends the attempt: [`Self::breach`] has the cause.
    pub fn check(&self) -> io::Result<()> {
        let mut counts = self.counts();
        let Counts { received, content, .. } = *counts;
        let allowed = content.saturating_mul(MOST_PER_BYTE).min(self.most_received).saturating_add(ALLOWANCE);
        if self.stop.is_set() {
            counts.breach.get_or_insert(Breach::Stopped);
        } else if received > allowed {
            counts.breach.get_or_insert(Breach::TooMuch { received, content });
        }
        counts.breach.map_or(Ok(()), |_| Err(io::Error::other("the request was given up")))
    }

    /// Counts the bytes of one read or write, and the time that it took.
    pub fn count(&self, sent: usize, received: usize, took: Duration) {
        let mut counts = self.counts();
        let before = (counts.sent + counts.received) / STEP;
        counts.sent += sent as u64;
        counts.received += received as u64;
        counts.waited += took;
        let steps = (counts.sent + counts.received) / STEP - before;
        // The step under way has twice the timeout, and so has each one that these bytes completed.
        if counts.waited > self.timeout.saturating_mul(2 * (steps as u32 + 1)) {
            counts.breach.get_or_insert(Breach::TooSlow);
        } else if steps > 0 {
            counts.waited = Duration::ZERO;
        }
    }

    /// Notes that the server has been silent for the timeout.
    pub fn time_out(&self) {
        self.counts().breach.get_or_insert(Breach::TooSlow);
    }

    /// Starts the pace anew for the body, so that the time which the server took to begin does not count twice.
    pub fn start_body(&self) {
        self.counts().waited = Duration::ZERO;
    }

    /// Counts bytes of the response's body, as they are once inflated.
    pub fn count_content(&self, bytes: usize) {
        self.counts().content += bytes as u64;
    }

    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    #[test]
    fn the_pace_holds_in_both_directions() {
        for (sent, received, seconds, is_too_slow) in
            [(0, 2048, 1, false), (0, 1000, 1, true), (16384, 0, 8, false), (16384, 0, 11, true)]
        {
            let meter = Meter::new(SECOND, u64::MAX, Stop::default());
            for _ in 0..20 {
                meter.count(sent, received, seconds * SECOND);
            }
            assert_eq!(meter.check().is_err(), is_too_slow, "{sent} and {received} bytes in {seconds} s");
        }
    }
}
