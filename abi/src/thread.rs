//! The part of a thread that x19 points at.

use crate::addr::Addr;
use crate::entry_points::EntryPoint;
use crate::leaves::{Function, Leaf};
use crate::site_cache::SiteCache;
use crate::word::Word;
use core::sync::atomic::{AtomicU64, AtomicUsize};

/// How many references a thread's pre-write barrier notes before it hands them to the collector.
pub const OVERWRITTEN_CAPACITY: usize = 128;

/// How many fat locks a thread knows the address of. It is a power of two.
pub const KNOWN_FAT_LOCKS: usize = 32;

/// Where the fat lock is that a lock word names. That never changes, whichever object has the fat lock.
#[derive(Default)]
#[repr(C)]
pub struct KnownFatLock {
    /// The lock word, or zero.
    pub word: AtomicU64,
    /// The address of its [`FatLockLayout`].
    pub address: AtomicUsize,
}

/// What the stubs know of a fat lock.
#[repr(C)]
pub struct FatLockLayout {
    /// Zero if it is free, one if it is held, and two if somebody may also be asleep on it.
    pub state: Word<u32>,
    /// The holder's id, or zero.
    pub owner: Word<u32>,
    /// How many times the holder has entered beyond the first.
    pub count: Word<u32>,
}

/// What assembly and compiled code know of a thread.
#[repr(C)]
pub struct ThreadLayout {
    /// Points at itself, or is null while another thread wants this one to stop. It comes first, so that x21, which
    /// follows it with `ldr x21, [x21]`, is reloaded by `ldr x21, [x19]` on each return from the
    /// runtime. Were it only reset, a loop that calls the runtime between any two checks would never stop.
    pub suspend_trigger: AtomicUsize,
    /// The stack pointer of the stub frame through which compiled code last entered the runtime, or zero.
    pub top_quick_frame: AtomicUsize,
    /// How many compiled methods the thread has entered, in code built to count them.
    pub compiled_calls: AtomicU64,
    /// The next free byte of the allocation buffer. The buffer is already zero.
    pub tlab_pos: Word<Addr>,
    /// The end of the allocation buffer.
    pub tlab_end: Word<Addr>,
    /// The exception being thrown, or null.
    pub exception: Word<Addr>,
    /// The thread's `java.lang.Thread`.
    pub peer: Word<Addr>,
    /// What a thin lock holds while this thread owns it. Never zero.
    pub thin_lock_id: Word<u32>,
    /// What w20 is reloaded from after the thread may have been suspended.
    pub is_marking: Word<u32>,
    /// The address of each [`EntryPoint`].
    pub entry_points: [usize; EntryPoint::ALL.len()],
    /// The references that compiled code has overwritten while the collector marks.
    pub overwritten: [Word<Addr>; OVERWRITTEN_CAPACITY],
    /// How many there are.
    pub overwritten_len: Word<u32>,
    /// How many methods the thread has entered in nterp.
    pub nterp_calls: AtomicU64,
    /// The address of each [`Leaf`].
    pub leaves: [Function; Leaf::ALL.len()],
    /// The fat locks that it has taken lately, each at its index modulo the length.
    pub fat_locks: [KnownFatLock; KNOWN_FAT_LOCKS],
    /// What its recent instructions resolved to.
    pub site_cache: SiteCache,
}
