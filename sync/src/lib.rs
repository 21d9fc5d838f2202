//! The protocols between the runtime's threads: locks, suspension, checkpoints and sleep.
//!
//! An x86 host orders memory more strictly than an ARM core does, so no test under QEMU can show that an ordering here
//! is too weak. The protocols are therefore written against [`Machine`], and the same code runs in the runtime and,
//! in this crate's tests, under the model checker loom.

#![no_std]
#![forbid(unsafe_code)]

mod compat;
mod handshake;
mod lock;
mod mutex;
mod object_lock;
mod parker;

use core::sync::atomic::{AtomicU32, Ordering};

#[allow(deprecated)]
pub use compat::Monitor;
pub use handshake::Handshake;
pub use lock::RawLock;
pub use mutex::{Guard, Mutex};
pub use object_lock::{FatLock, ObjectLock, Pool};
pub use parker::{Parker, Signal};

/// Atomic words, and sleeping on them.
pub trait Machine {
    /// A 32-bit atomic whose default is zero.
    type Word: Atomic + Default;

    /// Sleeps if `word` holds `expected`, until a [`wake`](Self::wake) or the deadline. May return for no reason.
    fn wait(word: &Self::Word, expected: u32, deadline: Option<u64>);

    /// Wakes up to `count` threads that sleep on `word`.
    fn wake(word: &Self::Word, count: u32);

    /// How many times to look at a held lock before giving up on a quick release.
    fn spins() -> u32;
}

/// The methods of [`AtomicU32`] that the protocols use.
pub trait Atomic {
    /// Reads.
    fn load(&self, order: Ordering) -> u32;
    /// Writes.
    fn store(&self, value: u32, order: Ordering);
    /// Writes, and returns the old value.
    fn swap(&self, value: u32, order: Ordering) -> u32;
    /// Sets `bits`, and returns the old value.
    fn fetch_or(&self, bits: u32, order: Ordering) -> u32;
    /// Keeps only `bits`, and returns the old value.
    fn fetch_and(&self, bits: u32, order: Ordering) -> u32;
    /// Writes `new` if the value is `old`. Otherwise returns the value, and orders nothing.
    fn replace(&self, old: u32, new: u32, order: Ordering) -> Result<u32, u32>;
}

impl Atomic for AtomicU32 {
    #[inline(always)]
    fn load(&self, order: Ordering) -> u32 {
        self.load(order)
    }

    #[inline(always)]
    fn store(&self, value: u32, order: Ordering) {
        self.store(value, order);
    }

    #[inline(always)]
    fn swap(&self, value: u32, order: Ordering) -> u32 {
        self.swap(value, order)
    }

    #[inline(always)]
    fn fetch_or(&self, bits: u32, order: Ordering) -> u32 {
        self.fetch_or(bits, order)
    }

    #[inline(always)]
    fn fetch_and(&self, bits: u32, order: Ordering) -> u32 {
        self.fetch_and(bits, order)
    }

    #[inline(always)]
    fn replace(&self, old: u32, new: u32, order: Ordering) -> Result<u32, u32> {
        self.compare_exchange(old, new, order, Ordering::Relaxed)
    }
}
