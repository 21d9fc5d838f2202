//! The heap of movable objects.
//!
//! It is two halves. Threads carve allocation buffers out of one; a collection copies what is reachable to the other,
//! and they swap. Both are committed together, so a collection cannot run out of memory, at the price of using at
//! most half of RAM for live objects.

mod allocate;
pub(crate) mod cards;
mod collect;
mod references;
mod verify;

pub(crate) use allocate::{immortal_array, immortal_object, publish};

use crate::Runtime;
use crate::platform::OutOfMemory;
use crate::sync::Mutex;
use burin_abi::addr::Addr;
use burin_abi::layout::HEAP;
use burin_abi::word::Word;
use core::ops::Range;

/// Halves grow in steps of this, which a single page-table entry maps and one page of cards covers.
const STEP: u32 = 2 << 20;
/// The most that one half can hold.
const HALF: u32 = (HEAP.end - HEAP.start) / 2 / STEP * STEP;
/// How much may be allocated between two collections, at least.
const MIN_FREE: u32 = 16 << 20;

/// Which half is in use, and how much of it.
#[derive(Default)]
struct State {
    in_upper_half: bool,
    used: u32,
    committed: u32,
    /// When `used` passes this, it is time to collect.
    threshold: u32,
    /// What `used` may never pass.
    limit: u32,
    collections: u32,
}

/// The movable objects.
#[derive(Default)]
pub struct Heap {
    state: Mutex<State>,
    /// References that were cleared and are not enqueued yet, chained by their `discovered` field.
    pending_references: Word<Addr>,
    /// Counts the collections that added to that chain.
    pending_epoch: Word<u32>,
}

/// How big the heap is, for `java.lang.Runtime`.
pub struct Usage {
    /// Bytes handed out.
    pub used: u32,
    /// Bytes that may be handed out before the next collection.
    pub capacity: u32,
    /// The most that can ever be.
    pub limit: u32,
}

impl State {
    fn half(upper: bool) -> u32 {
        HEAP.start + u32::from(upper) * HALF
    }

    /// The part of the current half that has been handed out.
    fn objects(&self) -> Range<u32> {
        let start = Self::half(self.in_upper_half);
        start..start + self.used
    }

    /// Hands out `len` bytes, unless that would pass `bound`.
    fn take(&mut self, len: u32, bound: u32) -> Result<Addr, OutOfMemory> {
        let used = self.used.checked_add(len).filter(|&used| used <= bound).ok_or(OutOfMemory)?;
        if used > self.committed {
            self.commit(used.next_multiple_of(STEP))?;
        }
        let start = Addr(self.objects().end);
        self.used = used;
        Ok(start)
    }

    /// Grows both halves, and their cards, to `size`.
    fn commit(&mut self, size: u32) -> Result<(), OutOfMemory> {
        let platform = Runtime::current().platform;
        let [lower, upper] = [false, true].map(|upper| Self::half(upper) + self.committed..Self::half(upper) + size);
        let ranges = [cards::of(&lower), cards::of(&upper), lower, upper];
        for (done, range) in ranges.iter().enumerate() {
            platform.commit(Addr(range.start), range.end - range.start).inspect_err(|_| {
                ranges[..done].iter().for_each(|range| platform.decommit(Addr(range.start), range.end - range.start));
            })?;
        }
        self.committed = size;
        Ok(())
    }

    /// Decides when to collect next, given that all of `used` is live.
    fn plan(&mut self) {
        let free = if Runtime::current().options.gc_stress {
            // Every few allocations at first, then slowly less often, so that long programs still finish.
            64 + self.collections + self.used / 16
        } else {
            self.used.saturating_mul(2).max(MIN_FREE)
        };
        self.threshold = self.used.saturating_add(free).min(self.limit);
    }
}

impl Heap {
    /// Sizes the heap. Call it once, before any image is loaded.
    pub fn open(&self) -> Result<(), OutOfMemory> {
        let runtime = Runtime::current();
        cards::open()?;
        // An eighth of RAM is left for stacks, classes and the kernel.
        let room = runtime.platform.free_memory() / 8 * 7 / 2 / u64::from(STEP) * u64::from(STEP);
        let mut state = self.state.lock();
        state.limit = runtime.options.heap.unwrap_or(u64::MAX).min(room).min(HALF.into()) as u32;
        state.plan();
        Ok(())
    }

    /// How big the heap is now.
    pub fn usage(&self) -> Usage {
        let state = self.state.lock();
        Usage { used: state.used, capacity: state.threshold.max(state.used), limit: state.limit }
    }

    /// Whether an object with `len` bytes of content can surely be allocated without a collection.
    pub(crate) fn has_room(&self, len: u32) -> bool {
        let state = self.state.lock();
        state.used + len + allocate::TLAB_SIZE <= state.threshold.min(state.committed)
    }

    /// The address that every later allocation buffer lies at or above, until the next collection.
    pub(crate) fn top(&self) -> Addr {
        Addr(self.state.lock().objects().end)
    }
}
