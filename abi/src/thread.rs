//! The part of a thread that x19 points at.

use crate::addr::Addr;
use crate::entry_points::EntryPoint;
use crate::site_cache::SiteCache;
use crate::word::Word;
use core::sync::atomic::{AtomicU64, AtomicUsize};

/// How many references a thread's pre-write barrier notes before it hands them to the collector.
pub const OVERWRITTEN_CAPACITY: usize = 128;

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
    /// What its recent instructions resolved to.
    pub site_cache: SiteCache,
}
