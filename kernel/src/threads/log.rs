//! A record of who has had each core. The scheduler cannot wait for the console, so the tracer collects it later.

use alloc::vec::Vec;
use core::sync::atomic::{AtomicBool, Ordering};

use burin_platform::Slice;

use crate::lock::{IrqLock, Rank};

const CAPACITY: usize = 16 << 10;

static IS_ON: AtomicBool = AtomicBool::new(false);
/// The time slices, and how many more there was no room for.
static LOG: IrqLock<(Vec<Slice>, u64)> = IrqLock::new(Rank::Record, (Vec::new(), 0));

pub fn record(slice: impl FnOnce() -> Slice) {
    if IS_ON.load(Ordering::Relaxed) {
        let (slices, lost) = &mut *LOG.lock();
        if slices.len() < CAPACITY { slices.push(slice()) } else { *lost += 1 }
    }
}

/// Empties the log, which is kept from the first call on.
pub fn take() -> (Vec<Slice>, u64) {
    IS_ON.store(true, Ordering::Relaxed);
    core::mem::take(&mut LOG.lock())
}
