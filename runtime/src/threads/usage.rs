//! What each thread has used and waited for, and how many threads there have been, for `java.lang.management`.

use super::{ThreadData, status};
use crate::base::platform;
use burin_abi::addr::Addr;
use core::ops::Range;
use core::sync::atomic::{AtomicBool, AtomicU32, AtomicU64, Ordering::Relaxed};

/// A figure that one thread adds to, and any may read.
#[derive(Default)]
pub(crate) struct Tally(AtomicU64);

impl Tally {
    #[inline]
    pub fn add(&self, amount: i64) {
        self.0.store(self.0.load(Relaxed).wrapping_add_signed(amount), Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

/// One way of not running.
#[derive(Default)]
pub(crate) struct Waits {
    pub count: Tally,
    /// How long those that have ended took, while [timing](Census::times_waits) was on.
    nanos: AtomicU64,
    /// When the present one began, if it is being timed.
    since: AtomicU64,
}

impl Waits {
    pub fn nanos(&self) -> u64 {
        let ongoing = Some(self.since.load(Relaxed)).filter(|&since| since != 0);
        self.nanos.load(Relaxed) + ongoing.map_or(0, |since| platform().clock.nanos() - since)
    }

    pub fn reset_time(&self) {
        self.nanos.store(0, Relaxed);
    }

    pub(super) fn begin(&self, is_timed: bool) {
        self.count.add(1);
        if is_timed {
            self.since.store(platform().clock.nanos(), Relaxed);
        }
    }

    pub(super) fn end(&self) {
        if let since @ 1.. = self.since.load(Relaxed) {
            self.since.store(0, Relaxed);
            self.nanos.fetch_add(platform().clock.nanos() - since, Relaxed);
        }
    }
}

/// The figures of one thread.
#[derive(Default)]
pub(crate) struct Usage {
    /// The bytes of heap that it has been given, with all of its present allocation buffer.
    pub allocated: Tally,
    /// For a lock, and for anything else.
    pub blocked: Waits,
    pub waited: Waits,
    /// Whether the census has it.
    is_counted: AtomicBool,
}

impl Usage {
    pub(super) fn waits(&self, status: i32) -> &Waits {
        if status == status::BLOCKED { &self.blocked } else { &self.waited }
    }
}

/// The figures of all threads. It counts those that have a `java.lang.Thread` that is not virtual.
#[derive(Default)]
pub(crate) struct Census {
    pub live: AtomicU32,
    pub peak: AtomicU32,
    pub started: AtomicU64,
    /// The bytes of heap that threads were given which have since ended.
    pub allocated_by_ended: AtomicU64,
    /// Whether waits are timed, which costs each two readings of the clock.
    pub times_waits: AtomicBool,
}

impl Census {
    pub(super) fn enter(&self, usage: &Usage) {
        self.started.fetch_add(1, Relaxed);
        if !usage.is_counted.swap(true, Relaxed) {
            self.peak.fetch_max(self.live.fetch_add(1, Relaxed) + 1, Relaxed);
        }
    }

    pub(super) fn leave(&self, thread: &ThreadData) {
        self.live.fetch_sub(thread.usage.is_counted.load(Relaxed).into(), Relaxed);
        self.allocated_by_ended.fetch_add(thread.allocated_bytes(), Relaxed);
    }
}

impl ThreadData {
    /// How many bytes of objects the thread has made.
    pub fn allocated_bytes(&self) -> u64 {
        self.usage.allocated.get().saturating_sub(self.unused_buffer().into())
    }

    fn unused_buffer(&self) -> u32 {
        self.layout.tlab_end.get().0.saturating_sub(self.layout.tlab_pos.get().0)
    }

    /// Gives the thread another allocation buffer, or with an empty range none. It is the caller, or is suspended.
    pub fn replace_buffer(&self, buffer: Range<Addr>) {
        self.usage.allocated.add(i64::from(buffer.end.0 - buffer.start.0) - i64::from(self.unused_buffer()));
        self.layout.tlab_pos.set(buffer.start);
        self.layout.tlab_end.set(buffer.end);
    }

    /// How long it has had a core.
    pub fn cpu_nanos(&self) -> u64 {
        self.seat.cpu.nanos(|| platform().clock.nanos())
    }
}
