//! The log: sizes and times, and nothing of a query.

use std::sync::mpsc::{self, SyncSender};
use std::time::Duration;
use std::{fmt, io, thread};

const BACKLOG: usize = 4096;
const FLUSH_TIME: Duration = Duration::from_secs(1);

/// One request, after its end. It prints as a line of a log.
#[derive(Clone, Debug, Default)]
pub struct Event {
    pub(super) route: Option<&'static str>,
    pub(super) status: Option<u16>,
    pub(super) received: u64,
    pub(super) sent: u64,
    pub(super) elapsed: Duration,
    pub(super) complete: bool,
}

impl Event {
    /// The path, if it was one of the server's.
    pub fn route(&self) -> Option<&'static str> {
        self.route
    }

    /// The status of the response, unless the client left before it or did not speak HTTP.
    pub fn status(&self) -> Option<u16> {
        self.status
    }

    /// The bytes read, headers included.
    pub fn received(&self) -> u64 {
        self.received
    }

    /// The bytes written, headers included.
    pub fn sent(&self) -> u64 {
        self.sent
    }

    /// The time from connection to the last byte.
    pub fn elapsed(&self) -> Duration {
        self.elapsed
    }

    /// Whether the exchange came to its proper end.
    pub fn is_complete(&self) -> bool {
        self.complete
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { route, status, received, sent, elapsed, complete } = self;
        let (route, status) = (route.unwrap_or("-"), status.map_or("-".into(), |status| status.to_string()));
        let (seconds, end) = (elapsed.as_secs_f64(), if *complete { "" } else { ", cut short" });
        write!(f, "{route} {status}: {received} bytes in, {sent} bytes out, {seconds:.3} s{end}")
    }
}

enum Entry {
    Event(Event),
    Flush(SyncSender<()>),
}

/// A log that blocks, such as a pipe that nobody reads, must not stop the server.
pub(super) struct Log(SyncSender<Entry>);

impl Log {
    pub fn start(mut write: Box<dyn FnMut(Event) + Send>) -> io::Result<Self> {
        let (sender, entries) = mpsc::sync_channel(BACKLOG);
        thread::Builder::new().name("privlin-log".into()).spawn(move || {
            entries.iter().for_each(|entry| match entry {
                Entry::Event(event) => write(event),
                Entry::Flush(done) => drop(done),
            });
        })?;
        Ok(Self(sender))
    }

    pub fn record(&self, event: Event) {
        let _ = self.0.try_send(Entry::Event(event));
    }

    pub fn flush(&self) {
        let (done, wait) = mpsc::sync_channel(0);
        drop(self.0.try_send(Entry::Flush(done)));
        let _ = wait.recv_timeout(FLUSH_TIME);
    }
}
