//! A limited resource that stalled clients cannot keep from the others.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::peer::Peer;

/// A client that has stalled for this long loses its share to one that needs it.
pub(super) const GRACE: Duration = Duration::from_secs(1);
/// A little more than [`GRACE`], so that nobody is refused for the sake of a client that had already stalled.
const PATIENCE: Duration = Duration::from_millis(1200);
const POLL: Duration = Duration::from_millis(10);

type Holders = Vec<(Arc<Peer>, u64)>;

#[derive(Clone)]
pub(super) struct Pool {
    capacity: u64,
    holders: Arc<Mutex<Holders>>,
}

/// What one connection holds of a pool, until it is dropped.
pub(super) struct Share {
    pool: Pool,
    peer: Arc<Peer>,
}

impl Pool {
    pub fn new(capacity: u64) -> Self {
        Self { capacity, holders: Arc::default() }
    }

    /// A share of nothing yet.
    pub fn share(&self, peer: &Arc<Peer>) -> Share {
        Share { pool: self.clone(), peer: Arc::clone(peer) }
    }

    /// Takes back the share of the client that has stalled longest, if any has, and has its connection closed.
    pub fn evict(&self) -> bool {
        let mut holders = self.holders();
        let stalls = holders.iter().map(|(peer, _)| peer.stalled_for()).enumerate();
        let longest = stalls.filter(|&(_, stall)| stall >= GRACE).max_by_key(|&(_, stall)| stall);
        longest.inspect(|&(at, _)| holders.swap_remove(at).0.progress().evicted = true).is_some()
    }

    fn holders(&self) -> MutexGuard<'_, Holders> {
        self.holders.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Share {
    /// Adds to the share, or gives up after a short wait for room.
    pub async fn grow(&self, units: u64) -> bool {
        if self.try_grow(units) {
            return true;
        }
        let (_turn, start) = (self.peer.servers_turn(), Instant::now());
        while !self.try_grow(units) {
            if !self.pool.evict() {
                if start.elapsed() >= PATIENCE {
                    return false;
                }
                tokio::time::sleep(POLL).await;
            }
        }
        true
    }

    /// Adds to the share if there is room now.
    pub fn try_grow(&self, units: u64) -> bool {
        let mut holders = self.pool.holders();
        if units > self.pool.capacity - holders.iter().map(|(_, held)| held).sum::<u64>() {
            return false;
        }
        match holders.iter_mut().find(|(peer, _)| Arc::ptr_eq(peer, &self.peer)) {
            Some((_, held)) => *held += units,
            None => holders.push((Arc::clone(&self.peer), units)),
        }
        true
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.pool.holders().retain(|(peer, _)| !Arc::ptr_eq(peer, &self.peer));
    }
}
