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
    /// `None` while it is the server's turn.
    waiting_since: Option<Instant>,
}

impl Peer {
    pub fn new() -> Self {
        Self(Mutex::new(Progress {
            event: Event::default(),
            evicted: false,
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
    pub stream: &'a mut TcpStream,
    pub peer: &'a Peer,
}

impl AsyncRead for Counted<'_> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        buf: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let before = buf.filled().len();
        ready!(Pin::new(&mut *self.stream).poll_read(cx, buf))?;
        self.peer.count(buf.filled().len() - before, 0);
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Counted<'_> {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context<'_>, buf: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(buf)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context<'_>,
        bufs: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let sent = ready!(Pin::new(&mut *self.stream).poll_write_vectored(cx, bufs))?;
        self.peer.count(0, sent);
        Poll::Ready(Ok(sent))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.stream).poll_flush(cx)
    }

    /// The connection's task closes the socket itself, after any last word.
    fn poll_shutdown(self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }
}
