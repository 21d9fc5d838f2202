//! Threads and their stacks.

use crate::{CpuMeter, OutOfMemory};
use alloc::boxed::Box;
use core::ops::Range;
use core::sync::atomic::AtomicU32;

/// What a new thread runs.
pub type Entry = Box<dyn FnOnce() + Send>;

/// A scheduler of preemptible threads. [`wait`](Self::wait) and [`wake`](Self::wake) are a futex: the one primitive
/// that the runtime builds all of its locks on.
pub trait Threads: Sync {
    /// Starts a thread on a new stack, below which lie at least 1 MiB of unmapped addresses.
    fn spawn(&self, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory>;

    /// As [`spawn`](Self::spawn), for one of the few threads that must start even when the program has filled RAM,
    /// because they free it or end the program.
    fn spawn_vital(&self, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory> {
        self.spawn(stack_bytes, entry)
    }

    /// As [`spawn`](Self::spawn), but `entry` runs only once the [clock](crate::Clock::nanos) reaches `deadline`.
    fn spawn_at(&self, deadline: u64, stack_bytes: usize, entry: Entry) -> Result<(), OutOfMemory>;

    /// Sleeps if `word` holds `expected`, until a [`wake`](Self::wake) on it or until the clock reaches `deadline`.
    /// It may also return for no reason.
    fn wait(&self, word: &AtomicU32, expected: u32, deadline: Option<u64>);

    /// Wakes up to `count` threads that sleep on `word`, the longest sleeper first.
    fn wake(&self, word: &AtomicU32, count: u32);

    /// Lets another thread run.
    fn yield_now(&self);

    /// From now on, the calling thread's priority is whatever `priority` holds: from 1 to 10, where 5 is normal.
    fn follow_priority(&self, priority: &'static AtomicU32);

    /// How many cores run threads.
    fn cpu_count(&self) -> u32;

    /// From now on, `meter` runs while the calling thread has a core, and any earlier one stands still. A platform
    /// whose [`busy_nanos`](Self::busy_nanos) is `None` leaves it alone.
    fn use_meter(&self, _meter: Option<&'static CpuMeter>) {}

    /// How long the cores have run any thread, all together, if the platform measures that.
    fn busy_nanos(&self) -> Option<u64> {
        None
    }
}

/// What belongs to the calling thread alone: its stack, and one word of thread-local storage.
pub trait Stacks: Sync {
    /// The addresses of the calling thread's stack.
    fn stack(&self) -> Range<usize>;

    /// Backs that stack with RAM down to the address `lowest`.
    ///
    /// A stack also grows when it is touched, but then there is nobody to tell that memory has run out.
    fn grow_stack(&self, lowest: usize) -> Result<(), OutOfMemory>;

    /// Keeps one word with the calling thread, where native code and a fault report can find it.
    fn set_thread_word(&self, word: usize);

    /// That word, or zero.
    fn thread_word(&self) -> usize;
}
