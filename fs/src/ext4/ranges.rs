//! A set of block numbers, kept as ranges.

use alloc::collections::BTreeMap;
use core::ops::Range;

/// Maps the start of each range to its end. No two ranges overlap.
#[derive(Default)]
pub struct Ranges(BTreeMap<u64, u64>);

impl Ranges {
    /// Adds a range, unless part of it is there already. Returns whether it did.
    pub fn insert(&mut self, range: Range<u64>) -> bool {
        let is_new = self.first_within(range.clone()).is_none();
        if is_new && !range.is_empty() {
            self.0.insert(range.start, range.end);
        }
        is_new
    }

    /// Removes the range that was inserted with this start.
    pub fn remove(&mut self, start: u64) {
        self.0.remove(&start);
    }

    /// The first part of `range` that is in the set.
    pub fn first_within(&self, range: Range<u64>) -> Option<Range<u64>> {
        let before = self.0.range(..=range.start).next_back().filter(|(_, end)| **end > range.start);
        let (&start, &end) = before.or_else(|| self.0.range(range.start..).next())?;
        Some(start.max(range.start)..end.min(range.end)).filter(|part| !part.is_empty())
    }
}
