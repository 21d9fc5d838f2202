//! The clocks. These leaves take no memory, so any call of one is safe.

use crate::base::platform;
use burin_abi::leaf;

const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// Nanoseconds since 1970. A machine with no real-time clock was switched on then.
pub(crate) fn wall_clock() -> u64 {
    platform().clock.wall_clock_nanos().unwrap_or_else(|| platform().clock.nanos())
}

leaf! {
    pub(super) unsafe fn nano_time() -> u64 {
        platform().clock.nanos()
    }
}

leaf! {
    pub(super) unsafe fn current_time_millis() -> u64 {
        wall_clock() / 1_000_000
    }
}

leaf! {
    /// How far the wall clock is past `seconds`, or -1 if the caller should pick a nearer base.
    pub(super) unsafe fn nanos_since(seconds: i64) -> i64 {
        let now = wall_clock();
        let whole = ((now / NANOS_PER_SECOND) as i64).saturating_sub(seconds);
        let fraction = (now % NANOS_PER_SECOND) as i64;
        if whole.unsigned_abs() >> 32 == 0 { whole * NANOS_PER_SECOND as i64 + fraction } else { -1 }
    }
}
