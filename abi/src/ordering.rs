//! Keeps volatile accesses sequentially consistent on an emulator.
//!
//! Java's volatile accesses, and Rust's `SeqCst` ones, compile to `stlr` and `ldar`. An Arm core never lets an `ldar`
//! pass an earlier `stlr`. QEMU's translator does on an x86 host, because it fences before the store and after the load
//! but not between them. Two threads that each set a flag and then read the other's can then both miss it, and every
//! lock that parks its waiters is built on that pattern.
//!
//! So on an emulator each such store is followed by a *store fence*, a `dmb ish`. Rust and nterp ask [`needs_fence`].
//! Compiled code cannot afford to ask: it is made with the fences, and on real cores they are overwritten with `nop`s.
//! An atomic read-modify-write needs no fence, since the emulator uses one of the host's, which is a fence itself.

use core::sync::atomic::{AtomicBool, Ordering, fence};

/// Whether store fences are needed. It is public for nterp, which reads it as a byte. Fences are the safe choice, so
/// they are on until the kernel knows better.
pub static NEEDS_FENCE: AtomicBool = AtomicBool::new(true);

/// The instruction that is a store fence.
pub const FENCE: u32 = 0xd503_3bbf;
/// The instruction that replaces it.
pub const NO_FENCE: u32 = 0xd503_201f;

/// Whether a sequentially consistent store must be followed by a fence.
#[inline(always)]
pub fn needs_fence() -> bool {
    NEEDS_FENCE.load(Ordering::Relaxed)
}

/// Call after an atomic store that had this `ordering`.
#[inline(always)]
pub fn after_store(ordering: Ordering) {
    if ordering == Ordering::SeqCst && needs_fence() {
        fence(Ordering::SeqCst);
    }
}
