//! Stand-ins for tests. Each is deterministic, and does only what its test tells it to.

use crate::{OutOfMemory, Protection, RustAllocator, Stream};
use alloc::collections::{BTreeSet, VecDeque};
use alloc::vec::Vec;
use burin_abi::addr::{Addr, PAGE_SIZE};
use core::alloc::GlobalAlloc;
use core::ops::Range;
use core::sync::atomic::{AtomicU64, Ordering};
use spin::mutex::SpinMutex;

/// A clock that starts at zero and moves only when it is told to. It is not a real-time clock.
#[derive(Default)]
pub struct Clock(AtomicU64);

impl Clock {
    /// Lets `nanos` nanoseconds pass.
    pub fn advance(&self, nanos: u64) {
        self.0.fetch_add(nanos, Ordering::Relaxed);
    }
}

impl crate::Clock for Clock {
    fn nanos(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }

    fn wall_clock_nanos(&self) -> Option<u64> {
        None
    }
}

/// A console whose input is fixed in advance, and whose output is kept.
#[derive(Default)]
pub struct Console {
    input: SpinMutex<VecDeque<u8>>,
    out: SpinMutex<Vec<u8>>,
    err: SpinMutex<Vec<u8>>,
}

impl Console {
    /// A console whose input ends after these bytes.
    pub fn with_input(input: &[u8]) -> Self {
        Self { input: SpinMutex::new(input.to_vec().into()), ..Self::default() }
    }

    /// All that has been written to `stream`.
    pub fn output(&self, stream: Stream) -> Vec<u8> {
        self.written(stream).lock().clone()
    }

    fn written(&self, stream: Stream) -> &SpinMutex<Vec<u8>> {
        match stream {
            Stream::Out => &self.out,
            Stream::Err => &self.err,
        }
    }
}

impl crate::Console for Console {
    fn write(&self, stream: Stream, bytes: &[u8]) {
        self.written(stream).lock().extend_from_slice(bytes);
    }

    fn read(&self, buffer: &mut [u8]) -> usize {
        let mut input = self.input.lock();
        let count = buffer.len().min(input.len());
        buffer.iter_mut().zip(input.drain(..count)).for_each(|(slot, byte)| *slot = byte);
        count
    }

    fn readable(&self) -> usize {
        self.input.lock().len()
    }
}

/// Memory that runs out after a chosen number of pages. It keeps the accounts only: no address becomes usable.
///
/// It panics where the kernel would, when a page is mapped twice or a range is not made of whole pages.
pub struct Memory {
    budget: usize,
    pages: SpinMutex<Pages>,
}

/// The numbers of the pages that are mapped.
#[derive(Default)]
struct Pages {
    committed: BTreeSet<u32>,
    image: BTreeSet<u32>,
}

impl Memory {
    /// Memory of which `budget` pages can be committed at a time.
    pub fn with_pages(budget: usize) -> Self {
        Self { budget, pages: SpinMutex::default() }
    }
}

impl Pages {
    fn assert_unmapped(&self, numbers: Range<u32>) {
        let mut mapped = self.committed.range(numbers.clone()).chain(self.image.range(numbers));
        assert_eq!(mapped.next(), None, "a page is already mapped");
    }
}

fn page_numbers(at: Addr, len: u32) -> Range<u32> {
    assert!(at.0.is_multiple_of(PAGE_SIZE) && len.is_multiple_of(PAGE_SIZE), "the range is not made of whole pages");
    at.0 / PAGE_SIZE..at.0 / PAGE_SIZE + len / PAGE_SIZE
}

impl crate::Memory for Memory {
    /// As on a board, an image is in RAM already, and so costs nothing.
    fn map_image(&self, at: Addr, bytes: &'static [u8], _: Protection) -> Result<(), OutOfMemory> {
        let numbers = page_numbers(at, (bytes.len() as u32).next_multiple_of(PAGE_SIZE));
        let mut pages = self.pages.lock();
        pages.assert_unmapped(numbers.clone());
        pages.image.extend(numbers);
        Ok(())
    }

    fn commit(&self, at: Addr, len: u32) -> Result<(), OutOfMemory> {
        let numbers = page_numbers(at, len);
        let mut pages = self.pages.lock();
        if pages.committed.len() + numbers.len() > self.budget {
            return Err(OutOfMemory);
        }
        pages.assert_unmapped(numbers.clone());
        pages.committed.extend(numbers);
        Ok(())
    }

    fn decommit(&self, at: Addr, len: u32) {
        let numbers = page_numbers(at, len);
        self.pages.lock().committed.retain(|page| !numbers.contains(page));
    }

    fn free_memory(&self) -> u64 {
        (self.budget - self.pages.lock().committed.len()) as u64 * u64::from(PAGE_SIZE)
    }

    fn native_allocator(&self) -> &dyn GlobalAlloc {
        &RustAllocator
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Clock as _, Console as _, Memory as _};

    const BASE: Addr = Addr(0x1000_0000);

    #[test]
    fn the_clock_moves_only_when_it_is_told_to() {
        let clock = Clock::default();
        assert_eq!(clock.nanos(), 0);
        clock.advance(5);
        clock.advance(7);
        assert_eq!([clock.nanos(), clock.nanos()], [12, 12]);
    }

    #[test]
    fn the_consoles_input_ends_and_its_streams_stay_apart() {
        let console = Console::with_input(b"abc");
        let mut buffer = [0; 2];
        assert_eq!((console.read(&mut buffer), &buffer, console.readable()), (2, b"ab", 1));
        assert_eq!((console.read(&mut buffer), buffer[0]), (1, b'c'));
        assert_eq!(console.read(&mut buffer), 0);

        console.write(Stream::Out, b"one");
        console.write(Stream::Err, b"two");
        console.write(Stream::Out, b"three");
        assert_eq!(console.output(Stream::Out), b"onethree");
        assert_eq!(console.output(Stream::Err), b"two");
    }

    #[test]
    fn a_failed_commit_takes_nothing_and_a_decommit_frees_only_what_was_committed() {
        let memory = Memory::with_pages(3);
        assert_eq!(memory.commit(BASE, 4 * PAGE_SIZE), Err(OutOfMemory));
        assert_eq!(memory.commit(BASE, 3 * PAGE_SIZE), Ok(()));
        assert_eq!(memory.free_memory(), 0);
        memory.decommit(BASE.offset(2 * PAGE_SIZE), 8 * PAGE_SIZE);
        assert_eq!(memory.free_memory(), u64::from(PAGE_SIZE));
    }

    #[test]
    #[should_panic(expected = "already mapped")]
    fn a_commit_over_an_image_is_caught() {
        let memory = Memory::with_pages(1);
        memory.map_image(BASE, b"image", Protection::Read).unwrap();
        _ = memory.commit(BASE, PAGE_SIZE);
    }

    #[test]
    #[should_panic(expected = "whole pages")]
    fn a_commit_of_part_of_a_page_is_caught() {
        _ = Memory::with_pages(1).commit(BASE, 1);
    }
}
