//! A set of physical addresses, for the time before there is a heap.

use core::ops::Range;

const CAPACITY: usize = 32;

/// Ranges in no order, which may overlap.
#[derive(Clone, Default)]
pub struct Ranges {
    bounds: [(usize, usize); CAPACITY],
    count: usize,
}

impl Ranges {
    /// Adds `range`, unless it is empty.
    pub fn add(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            assert!(self.count < CAPACITY, "the device tree lists too many memory ranges");
            self.bounds[self.count] = (range.start, range.end);
            self.count += 1;
        }
    }

    /// Takes `hole` out of every range.
    pub fn remove(&mut self, hole: Range<usize>) {
        if hole.is_empty() {
            return;
        }
        for range in core::mem::take(self).iter() {
            self.add(range.start..range.end.min(hole.start));
            self.add(range.start.max(hole.end)..range.end);
        }
    }

    /// The ranges, none of them empty.
    pub fn iter(&self) -> impl Iterator<Item = Range<usize>> {
        self.bounds[..self.count].iter().map(|&(start, end)| start..end)
    }
}
