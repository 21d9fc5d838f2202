//! A stopwatch that the scheduler runs while something has a core.

use core::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Adds up time slices. One core at a time starts and stops it, and any thread may read it without a lock.
///
/// ```
/// let meter = burin_platform::CpuMeter::new();
/// meter.start(100);
/// meter.stop(130);
/// assert_eq!(meter.nanos(|| 500), 30);
/// meter.start(1000);
/// assert_eq!(meter.nanos(|| 1005), 35);
/// ```
#[derive(Default)]
pub struct CpuMeter(
    /// The lowest bit says that it runs. Above that is the total, less the time of the start while it runs.
    AtomicU64,
);

const RUNS: u64 = 1;

impl CpuMeter {
    /// A meter that stands at zero.
    pub const fn new() -> Self {
        Self(AtomicU64::new(0))
    }

    /// Sets a meter that is not running back to zero.
    pub fn reset(&self) {
        self.0.store(0, Relaxed);
    }

    /// A time slice begins at `now`.
    #[inline]
    pub fn start(&self, now: u64) {
        self.0.store(self.0.load(Relaxed).wrapping_sub(now << 1) | RUNS, Relaxed);
    }

    /// It ends.
    #[inline]
    pub fn stop(&self, now: u64) {
        self.0.store(self.0.load(Relaxed).wrapping_add(now << 1) & !RUNS, Relaxed);
    }

    /// The total so far, with the slice that is under way. `now` reads the clock.
    pub fn nanos(&self, now: impl FnOnce() -> u64) -> u64 {
        let word = self.0.load(Relaxed);
        (if word & RUNS == 0 { word } else { word.wrapping_add(now() << 1) }) >> 1
    }
}
