//! An array that grows without moving, so that reading it takes no lock.

use alloc::boxed::Box;
use spin::Once;

/// The length of the first segment. Each further one is twice as long as the last.
const FIRST: u32 = 32;
const SEGMENTS: usize = (u32::BITS - FIRST.ilog2()) as usize;

/// Elements start as their default and are never dropped: their owner reuses them.
#[derive(Default)]
pub(crate) struct Segments<T>([Once<Box<[T]>>; SEGMENTS]);

fn locate(index: u32) -> (usize, usize) {
    let segment = (index + FIRST).ilog2() - FIRST.ilog2();
    (segment as usize, (index + FIRST - (FIRST << segment)) as usize)
}

impl<T: Default> Segments<T> {
    /// The element at `index`, which is made if need be. One thread at a time may call this.
    pub fn make(&self, index: u32) -> &T {
        let (segment, offset) = locate(index);
        &self.0[segment].call_once(|| (0..FIRST << segment).map(|_| T::default()).collect())[offset]
    }

    /// The element at `index`, if it has been made.
    #[inline]
    pub fn get(&self, index: u32) -> Option<&T> {
        let (segment, offset) = locate(index);
        Some(&self.0[segment].get()?[offset])
    }
}
