//! An array that grows without moving, so that reading it takes no lock.
//!
//! It grows by one small chunk at a time, because that may have to come out of the kernel's reserve. The chunks are
//! listed in segments, each twice as long as the last.

use alloc::boxed::Box;
use spin::Once;

/// How many elements a chunk has.
const CHUNK: usize = 64;
const SEGMENTS: usize = (u32::BITS - CHUNK.ilog2() + 1) as usize;

type Lazy<T> = Once<Box<[T]>>;

/// Elements start as their default and are never dropped: their owner reuses them.
#[derive(Default)]
pub(crate) struct Segments<T>([Lazy<Lazy<T>>; SEGMENTS]);

/// The segment for an index, the chunk in that, and the element in that.
fn locate(index: u32) -> (usize, usize, usize) {
    let chunk = index as usize / CHUNK + 1;
    let segment = chunk.ilog2() as usize;
    (segment, chunk - (1 << segment), index as usize % CHUNK)
}

fn defaults<T: Default>(count: usize) -> Box<[T]> {
    (0..count).map(|_| T::default()).collect()
}

impl<T: Default> Segments<T> {
    /// The element at `index`, which is made if need be. One thread at a time may call this.
    pub fn make(&self, index: u32) -> &T {
        let (segment, chunk, element) = locate(index);
        &self.0[segment].call_once(|| defaults(1 << segment))[chunk].call_once(|| defaults(CHUNK))[element]
    }

    /// The element at `index`, if it has been made.
    #[inline]
    pub fn get(&self, index: u32) -> Option<&T> {
        let (segment, chunk, element) = locate(index);
        Some(&self.0[segment].get()?[chunk].get()?[element])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

    #[test]
    fn an_element_costs_one_chunk_and_keeps_its_place() {
        let array = Segments::<AtomicU32>::default();
        (0..5000).for_each(|index| array.make(index).store(index, Relaxed));
        assert!((0..5000).all(|index| array.get(index).unwrap().load(Relaxed) == index));
        assert!(array.get(5000 + CHUNK as u32).is_none());
        assert!(array.get(u32::MAX).is_none());
    }
}
