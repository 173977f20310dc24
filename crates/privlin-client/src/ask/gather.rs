//! Waiting for several servers at once, so that no one of them can hold the client.
//!
//! Nothing here knows the weights or looks into a reply. So when the client hangs up depends on the servers alone.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use crate::protocol::{Error, Result, Watcher};

/// The work for one server. It runs on a thread that is left behind if the server is too late, and should end once
/// its watcher says to stop.
pub(super) type Task<T> = Box<dyn FnOnce(Watcher<'static>) -> Result<T> + Send>;

/// How long to wait.
pub(super) struct Waiting {
    /// Once so many tasks have succeeded, or that has become impossible, the others get a deadline.
    pub needed: usize,
    /// The deadline is as long again as it took until then, and this.
    pub patience: Duration,
}

enum Event<T> {
    Progress { task: usize, received: u64 },
    Done { task: usize, result: thread::Result<Result<T>> },
}

/// Tells the tasks to stop when it is dropped.
struct StopOnDrop(Arc<AtomicBool>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Waiting {
    /// Runs the tasks at the same time, and returns what came of each. `progress` gets the bytes that all have
    /// received so far, and says whether to go on.
    pub fn gather<T: Send + 'static>(
        &self,
        tasks: Vec<Option<Task<T>>>,
        progress: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Vec<Option<Result<T>>>> {
        let started = Instant::now();
        let stop = StopOnDrop(Arc::default());
        let (sender, events) = mpsc::channel();
        let mut results: Vec<Option<Result<T>>> = tasks.iter().map(|_| None).collect();
        let mut received = vec![0; tasks.len()];
        let mut running = Vec::new();
        for (task, work) in tasks.into_iter().enumerate() {
            let Some(work) = work else { continue };
            start(task, work, sender.clone(), Arc::clone(&stop.0))?;
            running.push(task);
        }

        let mut succeeded = 0;
        // When the deadline was set, and how long the remaining tasks had from then.
        let mut deadline: Option<(Instant, Duration)> = None;
        while !running.is_empty() {
            let is_decided = succeeded >= self.needed || succeeded + running.len() < self.needed;
            if is_decided && deadline.is_none() {
                deadline = Some((Instant::now(), self.patience.saturating_add(started.elapsed())));
            }
            let left = deadline.map_or(Duration::MAX, |(set, limit)| limit.saturating_sub(set.elapsed()));
            match events.recv_timeout(left) {
                Ok(Event::Done { task, result }) => {
                    let result = result.unwrap_or_else(|panic| panic::resume_unwind(panic));
                    succeeded += usize::from(result.is_ok());
                    running.retain(|&other| other != task);
                    results[task] = Some(result);
                }
                Ok(Event::Progress { task, received: bytes }) if !left.is_zero() => {
                    received[task] = bytes;
                    if !progress(received.iter().sum()) {
                        return Err(Error::Cancelled);
                    }
                }
                Ok(Event::Progress { .. }) | Err(_) => break,
            }
        }
        let limit = deadline.map_or(self.patience, |(_, limit)| limit);
        for task in running {
            results[task] = Some(Err(Error::Late { limit }));
        }
        Ok(results)
    }
}

/// Runs task number `task` on a thread of its own. Sending an event fails only once nobody waits for it.
fn start<T: Send + 'static>(
    task: usize,
    work: Task<T>,
    events: mpsc::Sender<Event<T>>,
    stop: Arc<AtomicBool>,
) -> Result<()> {
    let done = events.clone();
    let progress = Box::new(move |received| drop(events.send(Event::Progress { task, received })));
    let run = move || {
        let result = panic::catch_unwind(AssertUnwindSafe(|| work(Watcher { progress, stop })));
        drop(done.send(Event::Done { task, result }));
    };
    thread::Builder::new().spawn(run).map(drop).map_err(|cause| Error::Thread { cause })
}
