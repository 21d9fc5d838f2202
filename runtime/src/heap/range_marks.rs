//! Marks for the objects that only a full collection marks: the young ones, and those of the image.

use super::block::{self, BYTES_PER_WORD};
use super::young::Young;
use crate::objects::memory;
use burin_abi::addr::Addr;
use core::ops::Range;
use core::sync::atomic::{AtomicU64, Ordering};

/// A bit for each place in a range of addresses. By default the range is empty.
#[derive(Default)]
pub(super) struct RangeMarks {
    pub objects: Range<u32>,
    bitmap: &'static [AtomicU64],
}

impl RangeMarks {
    /// How many words of bitmap `objects` need.
    pub fn words_for(objects: &Range<u32>) -> u32 {
        (objects.end - objects.start).div_ceil(BYTES_PER_WORD)
    }

    /// Clears `bitmap`, which has that many words.
    pub fn new(objects: Range<u32>, bitmap: &'static [AtomicU64]) -> Self {
        bitmap.iter().for_each(|word| word.store(0, Ordering::Relaxed));
        Self { objects, bitmap }
    }

    /// The bitmap of the young objects borrows the empty semispace.
    pub fn of_young(young: &Young) -> Self {
        let words = Self::words_for(&young.objects());
        // SAFETY: the other semispace is committed, and holds nothing until the next scavenge.
        Self::new(young.objects(), unsafe { memory::slice(Addr(young.other_half()), words) })
    }

    /// Whether `object` is in the range, and is not marked.
    #[inline]
    pub fn lacks(&self, object: Addr) -> bool {
        self.objects.contains(&object.0) && !self.is_set(object)
    }

    fn word(&self, addr: u32) -> &AtomicU64 {
        &self.bitmap[((addr - self.objects.start) / BYTES_PER_WORD) as usize]
    }

    fn is_set(&self, object: Addr) -> bool {
        self.word(object.0).load(Ordering::Relaxed) & block::bit(object) != 0
    }

    /// Marks `object` if it is in the range. Returns whether it is, and was not marked before.
    #[inline]
    pub fn set(&self, object: Addr) -> bool {
        let is_new = self.lacks(object);
        if is_new {
            let word = self.word(object.0);
            word.store(word.load(Ordering::Relaxed) | block::bit(object), Ordering::Relaxed);
        }
        is_new
    }

    pub fn next(&self, from: u32) -> Option<Addr> {
        let starts = from.max(self.objects.start) / BYTES_PER_WORD * BYTES_PER_WORD..self.objects.end;
        let words = starts.step_by(BYTES_PER_WORD as usize);
        words
            .flat_map(|start| block::addresses(Addr(start), self.word(start).load(Ordering::Relaxed)))
            .find(|at| at.0 >= from)
    }
}
