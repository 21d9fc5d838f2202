//! Memory with nothing mapped on either side: stacks, and allocations too large for a slab.
//!
//! Addresses are handed out in 2 MiB slots, and each region owns an empty slot below it. The record of them is a fixed
//! bitmap, so that it does not need the heap.

use core::ops::Range;

use burin_platform::OutOfMemory;

use super::frames::Bits;
use super::layout::{BLOCK, PAGE, REGIONS};
use super::{Claim, space};

pub type RegionSlots = Slots<{ (REGIONS.end - REGIONS.start) / BLOCK / 64 }>;

/// Which of `64 * WORDS` slots are taken.
pub struct Slots<const WORDS: usize> {
    taken: Bits<WORDS>,
    /// Where the last search ended.
    cursor: usize,
}

impl<const WORDS: usize> Slots<WORDS> {
    pub const fn new() -> Self {
        Self { taken: Bits::NONE, cursor: 0 }
    }

    /// Takes `count` slots in a row, and returns the first.
    pub fn take(&mut self, count: usize) -> Option<usize> {
        let first = self.find(self.cursor, count).or_else(|| self.find(0, count))?;
        (first..first + count).for_each(|slot| self.taken.insert(slot));
        self.cursor = first + count;
        Some(first)
    }

    pub fn free(&mut self, first: usize, count: usize) {
        debug_assert!((first..first + count).all(|slot| self.taken.contains(slot)), "a slot is freed twice");
        (first..first + count).for_each(|slot| self.taken.remove(slot));
    }

    fn find(&self, from: usize, count: usize) -> Option<usize> {
        let mut first = from;
        for slot in from..64 * WORDS {
            if self.taken.contains(slot) {
                first = slot + 1;
            } else if slot + 1 - first == count {
                return Some(first);
            }
        }
        None
    }
}

/// Addresses that start on a 2 MiB boundary. Whatever is committed there is freed on drop.
pub struct Region(Range<usize>);

impl Region {
    /// Takes addresses for at least `bytes`, and commits nothing.
    pub(super) fn reserve(bytes: usize) -> Result<Self, OutOfMemory> {
        let guard = space().slots.take(bytes.div_ceil(BLOCK) + 1).ok_or(OutOfMemory)?;
        let start = REGIONS.start + (guard + 1) * BLOCK;
        Ok(Self(start..start + bytes.next_multiple_of(PAGE)))
    }

    /// Commits at least `bytes` for the kernel's own use.
    pub fn new(bytes: usize) -> Result<Self, OutOfMemory> {
        Self::new_for(Claim::Kernel, bytes)
    }

    pub(super) fn new_for(claim: Claim, bytes: usize) -> Result<Self, OutOfMemory> {
        let region = Self::reserve(bytes)?;
        let committed = space().commit_for(claim, region.range());
        committed.map(|()| region)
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
        let mut space = space();
        space.unmap(self.range());
        let guard = (self.0.start - REGIONS.start) / BLOCK - 1;
        space.slots.free(guard, self.0.len().div_ceil(BLOCK) + 1);
    }
}
