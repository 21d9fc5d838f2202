//! The rules of locking, and the debug assertions that check them. Without those assertions all of this is free.
//!
//! A core takes locks only in rising order of [`Rank`], so no two cores can each hold what the other waits for. A
//! lock's holder has interrupts masked and stays on its core, so one word for each core records what it holds.

use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::Relaxed;

use burin_arch_aarch64::cpu::{self, MAX_CORES};

/// What a lock guards, in the order in which locks are taken. A core never holds two of one rank.
#[derive(Clone, Copy, Debug)]
pub enum Rank {
    /// The console's input.
    Input,
    /// A bucket of sleepers.
    Sleepers,
    /// One core's run queue.
    Queue,
    /// A record that is kept for the tracer.
    Record,
    /// The interrupt controller.
    Gic,
    /// A heap. The holder of any lock above may allocate.
    Heap,
    /// The pieces of a packed image. The holder of any lock above may touch one.
    Images,
    /// The frames and the page tables. This comes last, because a stack may have to grow under any other lock.
    Space,
}

/// For each core, a bit for each rank that it holds.
static HELD: [AtomicU32; MAX_CORES] = [const { AtomicU32::new(0) }; MAX_CORES];

/// Stands for one lock in the calling core's record. It must not outlive the masking of interrupts.
#[cfg(debug_assertions)]
pub(super) struct Held(Rank);

#[cfg(debug_assertions)]
impl Held {
    pub fn new(rank: Rank) -> Self {
        let bit = 1 << rank as u32;
        let held = HELD[cpu::index()].fetch_or(bit, Relaxed);
        assert!(held < bit, "{rank:?} is locked out of order, under the ranks {held:#b}");
        Self(rank)
    }
}

#[cfg(debug_assertions)]
impl Drop for Held {
    fn drop(&mut self) {
        HELD[cpu::index()].fetch_and(!(1 << self.0 as u32), Relaxed);
    }
}

/// Whether the caller holds no [`IrqLock`](super::IrqLock), and so may sleep. Only a debug assertion can ask this.
pub fn is_none_held() -> bool {
    let _masked = cpu::mask_interrupts();
    HELD[cpu::index()].load(Relaxed) == 0
}
