//! Memory with nothing mapped on either side: stacks, and allocations too large for the heap.
//!
//! Addresses are handed out in 2 MiB slots, always with a vacant slot between two regions. The page tables already
//! say which slots are vacant, so there is no other record, and none that would need the heap.

use core::ops::Range;
use core::sync::atomic::{AtomicUsize, Ordering};

use burin_runtime::platform::OutOfMemory;

use super::layout::{BLOCK, PAGE, REGIONS};
use super::space::Space;
use super::{SPACE, commit_above_reserve};

/// Committed pages that are freed on drop.
pub struct Region(Range<usize>);

impl Region {
    /// Commits at least `bytes`, starting on a 2 MiB boundary.
    pub fn new(bytes: usize) -> Result<Self, OutOfMemory> {
        /// Where the last search ended. It changes only under the lock.
        static CURSOR: AtomicUsize = AtomicUsize::new(REGIONS.start);
        if bytes > REGIONS.len() {
            return Err(OutOfMemory);
        }
        let mut space = SPACE.lock();
        let search = |from| find_room(&space, from, bytes);
        let start = search(CURSOR.load(Ordering::Relaxed)).or_else(|| search(REGIONS.start)).ok_or(OutOfMemory)?;
        let range = start..start + bytes.next_multiple_of(PAGE);
        commit_above_reserve(&mut space, range.clone())?;
        CURSOR.store(range.end.next_multiple_of(BLOCK), Ordering::Relaxed);
        Ok(Self(range))
    }

    pub fn range(&self) -> Range<usize> {
        self.0.clone()
    }

    /// Gives up ownership, and returns the start.
    pub fn leak(self) -> usize {
        core::mem::ManuallyDrop::new(self).0.start
    }

    /// Takes ownership back.
    ///
    /// # Safety
    /// `start` came from [`leak`](Self::leak) on a region of `bytes`, and is taken back only once.
    pub unsafe fn reclaim(start: usize, bytes: usize) -> Self {
        Self(start..start + bytes.next_multiple_of(PAGE))
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        super::decommit(self.range());
    }
}

/// The first place after `from` with room for `bytes` and a vacant slot at each end.
fn find_room(space: &Space, from: usize, bytes: usize) -> Option<usize> {
    let needed = bytes.next_multiple_of(BLOCK) + 2 * BLOCK;
    let mut start = from;
    for slot in (from..REGIONS.end).step_by(BLOCK) {
        if !space.is_vacant(slot) {
            start = slot + BLOCK;
        } else if slot + BLOCK - start == needed {
            return Some(start + BLOCK);
        }
    }
    None
}

/// Whether a fault at `address` is a thread with this stack pointer running off the bottom of its stack.
pub fn is_guard(address: usize, stack_pointer: usize) -> bool {
    REGIONS.contains(&address) && address.abs_diff(stack_pointer) < BLOCK / 2 && address % BLOCK >= BLOCK / 2
}
