//! The part of the old generation that holds small objects, in [`Block`]s.
//!
//! It grows upwards by chunks of 2 MB, which one page-table entry maps, and gives a chunk back with its last block.
//! While a sweep is under way, cells come only from blocks that it has passed and from new ones.

use super::block::{BLOCK_SIZE, Block, PAYLOAD};
use super::cards::OldCards;
use super::heap;
use super::size_class::{self, SIZES};
use crate::base::platform;
use crate::objects::card_table;
use alloc::vec;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::layout::OLD;
use core::ops::Range;

pub(super) const BLOCKS_PER_CHUNK: u32 = u32::BITS;
pub(super) const CHUNK_SIZE: u32 = BLOCKS_PER_CHUNK * BLOCK_SIZE;

/// The blocks of one size class.
#[derive(Clone, Default)]
struct Class {
    /// The cells of the block being filled that have not been tried.
    untried: Range<u32>,
    /// The first of the other blocks that have free cells.
    waiting: Addr,
    blocks: u32,
    /// How many cells are in use.
    cells: u32,
}

#[derive(Default)]
pub(super) struct Blocks {
    classes: Vec<Class>,
    /// For each chunk up to the last committed one, which of its blocks are in use. It is committed if any is.
    chunks: Vec<u32>,
    /// The bytes of all cells in use.
    occupied: u32,
    /// The number of the latest sweep, and the address from which it has still to run.
    sweeps: u32,
    unswept: Option<u32>,
    /// Whether a new cell is marked, as it must be while the marker runs.
    pub marks_new_cells: bool,
}

impl Blocks {
    pub fn new() -> Self {
        let chunks = Vec::with_capacity(((OLD.end - OLD.start) / CHUNK_SIZE) as usize);
        Self { classes: vec![Class::default(); size_class::COUNT], chunks, ..Self::default() }
    }

    /// The address above every block.
    pub fn end(&self) -> u32 {
        OLD.start + self.chunks.len() as u32 * CHUNK_SIZE
    }

    pub fn occupied(&self) -> u32 {
        self.occupied
    }

    pub fn committed(&self) -> u32 {
        self.chunks.iter().filter(|&&used| used != 0).count() as u32 * CHUNK_SIZE
    }

    /// How many blocks are in use.
    pub fn count(&self) -> u32 {
        self.classes.iter().map(|class| class.blocks).sum()
    }

    /// How many of them belong to `class`.
    pub fn count_of(&self, class: usize) -> u32 {
        self.classes[class].blocks
    }

    /// How many blocks each class would need if its objects were packed.
    pub fn needed(&self) -> [u32; size_class::COUNT] {
        core::array::from_fn(|class| self.classes[class].cells.div_ceil(PAYLOAD / SIZES[class]))
    }

    /// How many blocks packing would free.
    pub fn surplus(&self) -> u32 {
        self.count() - self.needed().iter().sum::<u32>()
    }

    /// The blocks in use, from the one that `from` lies in.
    pub fn from(&self, from: u32) -> impl Iterator<Item = Block> {
        let numbers = from.saturating_sub(OLD.start) / BLOCK_SIZE..self.chunks.len() as u32 * BLOCKS_PER_CHUNK;
        numbers.filter(|&number| self.has(number)).map(|number| Block::of(Addr(OLD.start + number * BLOCK_SIZE)))
    }

    fn has(&self, number: u32) -> bool {
        self.chunks[(number / BLOCKS_PER_CHUNK) as usize] >> (number % BLOCKS_PER_CHUNK) & 1 != 0
    }

    /// Whether an object starts at `addr`, which is below the [end](Self::end), and no sweep is about to free it.
    #[inline]
    pub fn holds(&self, addr: Addr) -> bool {
        let block = Block::of(addr);
        self.has((addr.0 - OLD.start) / BLOCK_SIZE)
            && if self.is_swept(block) { block.is_used(addr) } else { block.is_marked(addr) }
    }

    /// A free cell of `class`, if one of its blocks has any.
    #[inline(always)]
    pub fn take_cell(&mut self, class: usize) -> Option<Addr> {
        let (size, class) = (SIZES[class], &mut self.classes[class]);
        loop {
            while !class.untried.is_empty() {
                let cell = Addr(class.untried.start);
                class.untried.start += size;
                if !Block::of(cell).is_used(cell) {
                    Block::of(cell).claim(cell, self.marks_new_cells);
                    class.cells += 1;
                    self.occupied += size;
                    return Some(cell);
                }
            }
            let block = Block::of(Some(class.waiting).filter(|first| !first.is_null())?);
            (class.untried, class.waiting) = (block.cells(), block.header().next.get());
        }
    }

    /// Gives `class` the lowest free block, unless that needs memory that cannot be had or lies above `ceiling`.
    pub fn grow(&mut self, class: usize, ceiling: u32, cards: &mut OldCards) -> Option<()> {
        let first = self.chunks.iter().position(|&used| used != u32::MAX).unwrap_or(self.chunks.len());
        let is_ready = self.chunks.get(first).is_some_and(|&used| used != 0) || self.commit(first, ceiling, cards);
        let chunk =
            if is_ready { first } else { self.chunks.iter().position(|&used| used != 0 && used != u32::MAX)? };
        let index = self.chunks[chunk].trailing_ones();
        self.chunks[chunk] |= 1 << index;
        self.classes[class].blocks += 1;
        self.offer(Block::format(Addr(OLD.start + chunk as u32 * CHUNK_SIZE + index * BLOCK_SIZE), class), 1);
        Some(())
    }

    fn commit(&mut self, chunk: usize, ceiling: u32, cards: &mut OldCards) -> bool {
        let start = OLD.start + chunk as u32 * CHUNK_SIZE;
        let is_committed = ceiling - start >= CHUNK_SIZE
            && cards.cover_up_to(start + CHUNK_SIZE).is_ok()
            && platform().memory.commit(Addr(start), CHUNK_SIZE).is_ok();
        if is_committed && chunk == self.chunks.len() {
            self.chunks.push(0);
            heap().marks.blocks_end.set(self.end());
        }
        is_committed
    }

    /// Counts `block` as swept, and lets its free cells be used if there are at least `least`.
    pub fn offer(&mut self, block: Block, least: u32) {
        block.header().swept.set(self.sweeps);
        if block.capacity() - block.header().used.get() >= least {
            let waiting = &mut self.classes[block.class()].waiting;
            block.header().next.set(core::mem::replace(waiting, Addr(block.range().start)));
        }
    }

    fn release(&mut self, block: Block) {
        debug_assert_eq!(block.header().used.get(), 0, "only an empty block is released");
        let number = (block.range().start - OLD.start) / BLOCK_SIZE;
        let chunk = number / BLOCKS_PER_CHUNK;
        self.classes[block.class()].blocks -= 1;
        card_table::clean(block.range());
        self.chunks[chunk as usize] &= !(1 << (number % BLOCKS_PER_CHUNK));
        if self.chunks[chunk as usize] == 0 {
            platform().memory.decommit(Addr(OLD.start + chunk * CHUNK_SIZE), CHUNK_SIZE);
            while self.chunks.pop_if(|used| *used == 0).is_some() {}
            heap().marks.blocks_end.set(self.end());
        }
    }

    #[inline]
    pub fn is_swept(&self, block: Block) -> bool {
        block.header().swept.get() == self.sweeps
    }

    /// Counts every block as not swept. From here on, a cell in one is as good as free unless it is marked.
    pub fn start_sweep(&mut self) {
        (self.sweeps, self.unswept) = (self.sweeps.wrapping_add(1), Some(OLD.start));
        self.classes.iter_mut().for_each(|class| (class.untried, class.waiting) = (0..0, Addr::NULL));
    }

    /// Sweeps the next block, or returns false if there is none. Finding the few free cells of a nearly full block
    /// would slow promotion, so they are used only if `is_thrifty`.
    pub fn sweep_next(&mut self, is_thrifty: bool) -> bool {
        let next = self.unswept.and_then(|from| self.from(from).find(|&block| !self.is_swept(block)));
        self.unswept = next.map(|block| block.range().end);
        let Some(block) = next else { return false };
        let freed = block.sweep();
        self.classes[block.class()].cells -= freed;
        self.occupied -= freed * block.header().cell_size.get();
        match block.header().used.get() {
            0 => self.release(block),
            _ => self.offer(block, if is_thrifty { 1 } else { block.capacity().div_ceil(16) }),
        }
        true
    }
}
