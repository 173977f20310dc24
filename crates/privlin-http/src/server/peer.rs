//! How long a client has kept the server waiting.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

use super::Event;

/// Fewer bytes than this are no progress, so that a trickle counts as a stall.
const STEP: u64 = 4096;

/// One connection, as its task, its worker and the pools all see it.
pub(super) struct Peer(Mutex<Progress>);

pub(super) struct Progress {
    pub event: Event,
    pub evicted: bool,
    /// Whether closing its side of the connection counts as leaving. Otherwise a client may do so after its request.
    pub must_stay: bool,
    /// Whether the exchange is over, so that nobody will read an answer.
    pub gone: bool,
    /// `None` while it is the server's turn.
    waiting_since: Option<Instant>,
}

impl Peer {
    pub fn new() -> Self {
        Self(Mutex::new(Progress {
            event: Event::default(),
            evicted: false,
            must_stay: false,
            gone: false,
            waiting_since: Some(Instant::now()),
        }))
    }

    pub fn progress(&self) -> MutexGuard<'_, Progress> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn stalled_for(&self) -> Duration {
        self.progress().waiting_since.map_or(Duration::ZERO, |since| since.elapsed())
    }

    /// Stops the client's clock, which starts anew when the result is dropped.
    pub fn servers_turn(&self) -> Turn<'_> {
        self.progress().waiting_since = None;
        Turn(self)
    }

    fn count(&self, received: usize, sent: usize) {
        let Progress { event, waiting_since, .. } = &mut *self.progress();
        let steps = (event.received + event.sent) / STEP;
        event.received += received as u64;
        event.sent += sent as u64;
        if (event.received + event.sent) / STEP > steps {
            *waiting_since = waiting_since.map(|_| Instant::now());
        }
    }
}

pub(super) struct Turn<'a>(&'a Peer);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.0.progress().waiting_since = Some(Instant::now());
    }
}

/// A socket that reports its traffic.
pub(super) struct Counted<'a> {
    /// Shared, so that the connection's task can also watch for its end.
    pub stream: &'a TcpStream,
    pub peer: &'a Peer,
}

/// Tries `transfer` whenever the socket is `ready`, until it no longer would block.
fn when_ready(
    mut ready: impl FnMut() -> Poll<io::Result<()>>,
    mut transfer: impl FnMut() -> io::Result<usize>,
) -> Poll<io::Result<usize>> {
    loop {
        ready!(ready())?;
        match transfer() {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => {}
            done => return Poll::Ready(done),
        }
    }
}

impl AsyncRead for Counted<'_> {
    fn poll_read(self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &mut ReadBuf<'_>) -> Poll<io::Result<()>> {
        let read = when_ready(|| self.stream.poll_read_ready(cx), || self.stream.try_read_buf(buf));
        self.peer.count(ready!(read)?, 0);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Counted<'_> {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(buf)])
    }

    fn poll_write_vectored(
        self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let sent =
            ready!(when_ready(|| self.stream.poll_write_ready(cx), || self.stream.try_write_vectored(bufs)))?;
        self.peer.count(0, sent);
        Poll::Ready(Ok(sent))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    /// A socket has no buffer of its own.
    fn poll_flush(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    /// The connection's task closes the socket itself, after any last word.
    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
