//! Chunks: the memory at the top of a space, which can be given back.
//!
//! What lasts for good grows upwards from the images. The chunks of loaders that can be unloaded grow downwards from
//! the end of the same space, and the *floor* is where they end. So one comparison tells the two kinds apart.
//!
//! ```text
//! │ boot image │ app image │ added for good ─▶        ◀─ floor │ chunks, and holes │
//! ```

use super::granules::Granules;
use super::image_space::{STEP, Spaces, start_byte};
use super::{card_table, memory};
use crate::base::platform;
use burin_abi::addr::Addr;
use burin_abi::layout::{OBJECT_ALIGNMENT, Space};
use burin_platform::OutOfMemory;
use core::ops::Range;
use core::sync::atomic::Ordering;

/// Chunks are multiples of this, which is what one byte of start bits describes.
pub(super) const GRANULE: u32 = 8 * OBJECT_ALIGNMENT;

/// Granules are numbered from the end of the space downwards.
fn addresses(space: Space, run: Range<u32>) -> Range<u32> {
    space.range().end - run.end * GRANULE..space.range().end - run.start * GRANULE
}

fn run_of(space: Space, chunk: &Range<u32>) -> Range<u32> {
    (space.range().end - chunk.end) / GRANULE..(space.range().end - chunk.start) / GRANULE
}

fn space_of(addr: u32) -> Space {
    Space::ALL.into_iter().find(|space| space.contains(Addr(addr))).expect("a chunk is in a space")
}

/// Where the start bits of `objects` are, and how many bytes they take.
fn start_bytes(objects: &Range<u32>) -> (Addr, u32) {
    (start_byte(objects.start), objects.len() as u32 / GRANULE)
}

impl Spaces {
    /// Whatever lies in `space` at or above this address is in a chunk.
    #[inline(always)]
    pub(crate) fn floor(&self, space: Space) -> u32 {
        self.floors[space as usize].load(Ordering::Relaxed)
    }

    /// The part of `space` where chunks are.
    pub(crate) fn chunk_range(&self, space: Space) -> Range<u32> {
        self.floor(space)..space.range().end
    }

    /// How many bytes the chunks of `space` have.
    pub(crate) fn chunk_bytes(&self, space: Space) -> u32 {
        self.arena(space).granules.used() * GRANULE
    }

    /// Whether `addr`, which was once handed out, lasts for good or is in a chunk that is in use.
    pub(super) fn holds(&self, addr: Addr) -> bool {
        let space = space_of(addr.0);
        let arena = self.arena(space);
        addr.0 < arena.committed || arena.granules.is_used((space.range().end - 1 - addr.0) / GRANULE)
    }

    /// A chunk of at least `len` zero bytes.
    pub(crate) fn allocate_chunk(&self, space: Space, len: u32) -> Result<Range<u32>, OutOfMemory> {
        let mut arena = self.arena(space);
        let room = (space.range().end - arena.committed).saturating_sub(STEP) / GRANULE;
        let count = Some(len.div_ceil(GRANULE).max(1)).filter(|&count| count <= room).ok_or(OutOfMemory)?;
        let run = Some(arena.granules.find(count)?).filter(|run| run.end <= room).ok_or(OutOfMemory)?;
        let chunk = addresses(space, run.clone());
        self.lower_floor(space, chunk.start / STEP * STEP)?;
        let fresh = addresses(space, arena.granules.idle_slabs(&run));
        if !fresh.is_empty() {
            platform().memory.commit(Addr(fresh.start), fresh.len() as u32)?;
        }
        arena.granules.take(run);
        // SAFETY: these bytes are committed, and nobody has been given them yet.
        unsafe { memory::fill(Addr(chunk.start), chunk.len() as u32, 0) };
        Ok(chunk)
    }

    fn lower_floor(&self, space: Space, floor: u32) -> Result<(), OutOfMemory> {
        let gained = floor..self.floor(space);
        if space == Space::Objects && !gained.is_empty() {
            let (start, len) = start_bytes(&gained);
            platform().memory.commit(start, len)?;
            // SAFETY: the pages have just been committed.
            unsafe { memory::fill(start, len, 0) };
            card_table::clean(gained);
        }
        self.floors[space as usize].fetch_min(floor, Ordering::Release);
        Ok(())
    }

    /// Gives back what [`allocate_chunk`](Self::allocate_chunk) returned.
    ///
    /// # Safety
    /// Nothing uses the chunk any more, nor will, and the world is stopped.
    pub(crate) unsafe fn free_chunk(&self, chunk: Range<u32>) {
        let space = space_of(chunk.start);
        let (granules, run): (&mut Granules, _) = (&mut self.arena(space).granules, run_of(space, &chunk));
        granules.free(run.clone());
        let idle = addresses(space, granules.idle_slabs(&run));
        if !idle.is_empty() {
            platform().memory.decommit(Addr(idle.start), idle.len() as u32);
        }
        let lost = self.floor(space)..addresses(space, 0..granules.end()).start / STEP * STEP;
        self.floors[space as usize].store(lost.end, Ordering::Relaxed);
        if space == Space::Objects {
            let (start, len) = start_bytes(&chunk);
            // SAFETY: these start bits describe only the chunk.
            unsafe { memory::fill(start, len, 0) };
            if let (start, len @ 1..) = start_bytes(&lost) {
                platform().memory.decommit(start, len);
            }
        }
    }
}
