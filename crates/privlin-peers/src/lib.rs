//! The clock that the benchmarks share.

use std::hint::black_box;

use rustix::time::{ClockId, clock_gettime};

/// The seconds of processor time that this process spends on `work`. Unlike the time on the wall, it does not
/// count the turns that other programs take.
pub fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = clock_gettime(ClockId::ProcessCPUTime);
    black_box(work());
    let spent = clock_gettime(ClockId::ProcessCPUTime) - start;
    spent.tv_sec as f64 + spent.tv_nsec as f64 / 1e9
}
