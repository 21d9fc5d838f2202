//! What happens when RAM is full: the one way in which any part of the runtime gets some back.
//!
//! The heap, stacks, metadata, code and `malloc` share the machine's RAM, and garbage in one can starve another. A dead
//! array holds pages that a new thread needs for its stack. A dead direct buffer holds memory outside the heap until a
//! collection has found it and its *cleaner*, a piece of Java code on a thread of the library's, has run.
//!
//! So a request that the platform has refused is repeated after each of these steps, and only then fails:
//!
//! 1. The JIT finishes the method in hand, and so releases its reservation. Soon it drops its cache too.
//! 2. A full collection runs, and then the cleaners.
//! 3. So does another, which clears soft references and compacts all that it can.

use super::full::Effort;
use super::heap;
use super::pause::Permit;
use crate::base::{Reservation, Result, is_offline, native_memory, platform};
use crate::threads::{self, Full, Thread};
use burin_platform::OutOfMemory;
use core::ptr::{self, NonNull};
use core::sync::atomic::{AtomicU32, Ordering};

const MILLISECOND: u64 = 1_000_000;
/// The cleaners are taken to have finished once a nap of this length frees nothing. Naps start at 1 ms, and double.
const LONGEST_NAP: u64 = 64 * MILLISECOND;
/// The most naps after one collection, since other threads may go on freeing memory for ever.
const MAX_NAPS: usize = 1000;

/// Who is waiting for RAM, and who could give way.
#[derive(Default)]
pub(super) struct Budget {
    /// How many threads have been refused, and have not given up yet.
    needy: AtomicU32,
    /// How many jobs are running [on spare RAM](with_spare_memory).
    optional: AtomicU32,
    /// How many times a thread has been refused.
    shortages: AtomicU32,
}

/// A number that changes whenever RAM has been short. Whoever keeps a large cache should then drop it.
pub(crate) fn shortages() -> u32 {
    heap().budget.shortages.load(Ordering::Relaxed)
}

/// Runs `job`, which the program could do without, if `bytes` can be reserved and nobody else is short of them.
/// The job must not wait for any other thread of the program, since that may be waiting for the job.
pub(crate) fn with_spare_memory<T>(bytes: usize, job: impl FnOnce() -> T) -> Option<T> {
    let Budget { needy, optional, .. } = &heap().budget;
    optional.fetch_add(1, Ordering::SeqCst);
    let room = (needy.load(Ordering::SeqCst) == 0).then(|| Reservation::new(bytes).ok()).flatten();
    let result = room.map(|_room| job());
    optional.fetch_sub(1, Ordering::SeqCst);
    platform().threads.wake(optional, u32::MAX);
    result
}

/// Runs `body` once every optional job has ended, and lets none start meanwhile.
fn with_priority<'s, T>(thread: &mut Thread<'s>, body: impl FnOnce(&mut Thread<'s>) -> T) -> T {
    let Budget { needy, optional, shortages } = &heap().budget;
    shortages.fetch_add(1, Ordering::Relaxed);
    needy.fetch_add(1, Ordering::SeqCst);
    while let jobs @ 1.. = optional.load(Ordering::SeqCst) {
        thread.blocked(|| platform().threads.wait(optional, jobs, None));
    }
    let result = body(thread);
    needy.fetch_sub(1, Ordering::SeqCst);
    result
}

/// Repeats `attempt` for as long as cleaners seem to be freeing memory.
fn await_cleaners<'s, T>(
    thread: &mut Thread<'s>,
    attempt: &mut impl FnMut(&mut Thread<'s>) -> Result<T, OutOfMemory>,
) -> Result<T, OutOfMemory> {
    let (mut nap, mut most_free) = (MILLISECOND, 0);
    for _ in 0..MAX_NAPS {
        if let Ok(result) = attempt(thread) {
            return Ok(result);
        }
        let free = platform().memory.free_memory();
        nap = if free > most_free { MILLISECOND } else { 2 * nap };
        most_free = most_free.max(free);
        if nap > LONGEST_NAP {
            break;
        }
        thread.blocked(|| threads::nap(nap));
    }
    Err(OutOfMemory)
}

/// Calls `attempt`, which takes RAM outside the heap, until it succeeds or nothing more can be freed.
#[inline]
pub(crate) fn insist<'s, T>(
    thread: &mut Thread<'s>,
    mut attempt: impl FnMut(&mut Thread<'s>) -> Result<T, OutOfMemory>,
) -> Result<T, OutOfMemory> {
    let mut result = attempt(thread).ok();
    if result.is_none() {
        reclaim(thread, &mut |thread| attempt(thread).map(|value| result = Some(value)))?;
    }
    result.ok_or(OutOfMemory)
}

#[cold]
fn reclaim<'s>(
    thread: &mut Thread<'s>,
    mut attempt: &mut dyn FnMut(&mut Thread<'s>) -> Result<(), OutOfMemory>,
) -> Result<(), OutOfMemory> {
    // The builder runs out of nothing but addresses.
    if is_offline() {
        return Err(OutOfMemory);
    }
    with_priority(thread, |thread| {
        Effort::WHEN_SHORT.into_iter().fold(attempt(thread), |outcome, effort| {
            outcome.or_else(|_| {
                Permit::wait(thread).pause(thread, |pause| pause.collect_fully(effort));
                await_cleaners(thread, &mut attempt)
            })
        })
    })
}

/// As [`insist`], but a failure throws the `OutOfMemoryError` that says what was `full`.
#[inline]
pub(crate) fn demand<'s, T>(
    thread: &mut Thread<'s>,
    full: Full,
    attempt: impl FnMut(&mut Thread<'s>) -> Result<T, OutOfMemory>,
) -> Result<T> {
    insist(thread, attempt).map_err(|_| thread.throw_full(full))
}

/// Sets `bytes` aside for Rust code, or throws.
pub(crate) fn reserve(thread: &mut Thread, bytes: usize) -> Result<Reservation> {
    demand(thread, Full::Native, |_| Reservation::new(bytes))
}

/// C's `realloc`, which returns null only once nothing more can be freed.
///
/// # Safety
/// `block` is null, or came from [`native_memory`] and is live.
pub(crate) unsafe fn reallocate(thread: &mut Thread, block: *mut u8, len: usize) -> *mut u8 {
    // SAFETY: the caller's promise, and a failure leaves the block as it was.
    let attempt = |_: &mut Thread| NonNull::new(unsafe { native_memory::realloc(block, len) }).ok_or(OutOfMemory);
    // A thread that holds a critical array must not let anything move.
    let is_pinned = thread.data().own.jni.pins.get() != 0;
    let moved = if is_pinned { attempt(thread) } else { insist(thread, attempt) };
    moved.map_or(ptr::null_mut(), NonNull::as_ptr)
}

/// For the heap, which has had its collections and still lacks `bytes` of RAM: waits for those, then calls `retry`.
pub(super) fn retry_with_room<'s, T>(
    thread: &mut Thread<'s>,
    bytes: usize,
    retry: impl FnOnce(&mut Thread<'s>) -> T,
) -> T {
    with_priority(thread, |thread| {
        // Less than was asked for may still do.
        _ = await_cleaners(thread, &mut |_| Reservation::new(bytes));
        retry(thread)
    })
}
