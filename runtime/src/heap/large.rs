//! The large-object space: the part of the old generation where each object has pages of its own, and never moves.
//!
//! It grows downwards from the top of the heap. Freeing an object gives its pages back to the machine, so the holes
//! that this leaves cost only addresses.

use super::cards::OldCards;
use crate::base::platform;
use crate::objects::{card_table, memory};
use alloc::vec::Vec;
use burin_abi::addr::{Addr, PAGE_SIZE};
use burin_abi::layout::OLD;
use burin_abi::word::Word;
use core::ops::Range;

/// What comes before a large object.
#[repr(C)]
pub(super) struct Header {
    /// The number of the last marking that reached the object, or in which it was made.
    pub marked: Word<u32>,
    /// The size of its pages.
    pub len: Word<u32>,
}

memory::layouts!(Header);

const HEADER_SIZE: u32 = size_of::<Header>() as u32;
/// How many objects one step of a sweep looks at.
const SWEEP_STEP: usize = 8;

#[inline]
pub(super) fn header(object: Addr) -> &'static Header {
    debug_assert_eq!(object.0 % PAGE_SIZE, HEADER_SIZE, "{object:?} is no large object");
    // SAFETY: every large object comes after its header.
    unsafe { memory::view(Addr(object.0 - HEADER_SIZE)) }
}

/// The size of the pages for an object of `size` bytes.
pub(super) fn pages_for(size: u32) -> Option<u32> {
    size.checked_add(HEADER_SIZE)?.checked_next_multiple_of(PAGE_SIZE)
}

fn object_in(pages: &Range<u32>) -> Addr {
    Addr(pages.start + HEADER_SIZE)
}

#[derive(Default)]
pub(super) struct Large {
    /// The pages of each object, highest first.
    runs: Vec<Range<u32>>,
    /// The run above which the last object found a hole. The next search starts there.
    rover: usize,
    occupied: u32,
    /// The address below which a sweep has still to run.
    unswept: Option<u32>,
}

impl Large {
    /// The address below every object.
    pub fn floor(&self) -> u32 {
        self.runs.last().map_or(OLD.end, |run| run.start)
    }

    pub fn occupied(&self) -> u32 {
        self.occupied
    }

    /// The objects that start at or after `from`, lowest first.
    pub fn from(&self, from: u32) -> impl Iterator<Item = Addr> {
        self.runs[..self.runs.partition_point(|run| object_in(run).0 >= from)].iter().rev().map(object_in)
    }

    /// The object in whose pages `addr` lies.
    pub fn containing(&self, addr: u32) -> Option<Addr> {
        let run = self.runs.get(self.runs.partition_point(|run| run.start > addr))?;
        run.contains(&addr).then(|| object_in(run))
    }

    /// Whether an object starts at `addr`, and no sweep after the marking `epoch` is about to free it.
    pub fn holds(&self, addr: Addr, epoch: u32) -> bool {
        self.containing(addr.0) == Some(addr) && (self.unswept.is_none() || header(addr).marked.get() == epoch)
    }

    /// Commits `len` bytes of pages above `floor`, for an object that counts as reached by the marking `epoch`.
    pub fn allocate(&mut self, len: u32, epoch: u32, floor: u32, cards: &mut OldCards) -> Option<Addr> {
        let hole_above = |index: usize| {
            let end = index.checked_sub(1).map_or(OLD.end, |above| self.runs[above].start);
            (end - self.runs.get(index).map_or(floor, |run| run.end) >= len).then(|| (index, end - len..end))
        };
        let (index, run) = (self.rover..=self.runs.len()).chain(0..self.rover).find_map(hole_above)?;
        self.runs.try_reserve(1).ok()?;
        cards.cover_down_to(run.start).ok()?;
        platform().memory.commit(Addr(run.start), len).ok()?;
        let object = object_in(&run);
        header(object).marked.set(epoch);
        header(object).len.set(len);
        self.runs.insert(index, run);
        self.rover = index;
        self.occupied += len;
        Some(object)
    }

    pub fn start_sweep(&mut self) {
        self.unswept = Some(OLD.end);
    }

    /// Of the next few objects, frees those that the marking `epoch` did not reach. Returns false if there were none.
    pub fn sweep_next(&mut self, epoch: u32) -> bool {
        let Some(below) = self.unswept else { return false };
        let first = self.runs.partition_point(|run| run.start >= below);
        let step = first..self.runs.len().min(first + SWEEP_STEP);
        self.unswept = self.runs[step.clone()].last().map(|run| run.start);
        for run in self.runs.extract_if(step, |run| header(object_in(run)).marked.get() != epoch) {
            self.occupied -= run.end - run.start;
            platform().memory.decommit(Addr(run.start), run.end - run.start);
            card_table::clean(run);
            self.rover = self.rover.min(first);
        }
        self.unswept.is_some()
    }
}
