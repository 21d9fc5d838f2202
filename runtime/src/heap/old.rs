//! The old generation: [`Blocks`] and [`Large`] objects under one limit, and the plan for when to collect them.

use super::block::{BLOCK_SIZE, Block};
use super::blocks::Blocks;
use super::cards::OldCards;
use super::large::{self, Large};
use super::{heap, size_class};
use burin_abi::addr::Addr;

/// How far the generation may grow between two collections, at least, unless the limit is near.
const MIN_GROWTH: u32 = 24 << 20;

#[derive(Default)]
pub(super) struct Old {
    pub blocks: Blocks,
    pub large: Large,
    cards: OldCards,
    limit: u32,
    /// When this much is occupied, a concurrent cycle should start.
    trigger: u32,
    /// When this much is, it should have ended.
    goal: u32,
    /// How much was occupied when the latest marking started, less what has been swept away since.
    inherited: u32,
}

impl Old {
    pub fn new(limit: u32) -> Self {
        let mut old = Self { blocks: Blocks::new(), limit, ..Self::default() };
        old.plan();
        old
    }

    /// The bytes of all cells and pages in use.
    pub fn occupied(&self) -> u32 {
        self.blocks.occupied() + self.large.occupied()
    }

    pub fn committed(&self) -> u32 {
        self.blocks.committed() + self.large.occupied()
    }

    /// Whether `len` more bytes stay within the limit. The first block of each size class is not counted, or in a
    /// small heap one object of each size would take it all.
    pub fn has_room(&self, len: u32) -> bool {
        let blocks: u32 = (0..size_class::COUNT).map(|class| self.blocks.count_of(class).saturating_sub(1)).sum();
        len <= self.limit.saturating_sub(blocks * BLOCK_SIZE + self.large.occupied())
    }

    /// Room for an object of `size` bytes that is being promoted.
    #[inline(always)]
    pub fn allocate(&mut self, size: u32) -> Option<Addr> {
        let Some(class) = size_class::of(size) else { return self.allocate_large(size) };
        self.blocks.take_cell(class).or_else(|| self.grow_within_limit(class))
    }

    #[cold]
    fn grow_within_limit(&mut self, class: usize) -> Option<Addr> {
        if self.blocks.count_of(class) == 0 || self.has_room(BLOCK_SIZE) { self.grow(class) } else { None }
    }

    /// The first cell of a new block of `class`, whatever the limit.
    #[cold]
    pub fn grow(&mut self, class: usize) -> Option<Addr> {
        self.blocks.grow(class, self.large.floor(), &mut self.cards)?;
        self.blocks.take_cell(class)
    }

    /// Pages of its own, not zeroed, for an object of `size` bytes.
    #[cold]
    pub fn allocate_large(&mut self, size: u32) -> Option<Addr> {
        let len = large::pages_for(size).filter(|&len| self.has_room(len))?;
        self.large.allocate(len, heap().marks.epoch.get(), self.blocks.end(), &mut self.cards)
    }

    /// Whether an object starts at the old address `addr`, and no sweep is about to free it.
    pub fn holds(&self, addr: Addr) -> bool {
        if addr.0 < self.blocks.end() {
            self.blocks.holds(addr)
        } else {
            self.large.holds(addr, heap().marks.epoch.get())
        }
    }

    /// Every object that it [`holds`](Self::holds).
    pub fn objects(&self) -> impl Iterator<Item = Addr> {
        self.blocks.from(0).flat_map(Block::objects).chain(self.large.from(0)).filter(|&object| self.holds(object))
    }

    /// The first marked object at or after `from`.
    pub fn next_marked(&self, from: u32) -> Option<Addr> {
        let small = self.blocks.from(from).find_map(|block| block.next_marked(from));
        small.or_else(|| self.large.from(from).find(|&object| heap().marks.is_set(object)))
    }

    /// From here on, objects count as dead until they are marked, except for those still to come.
    pub fn start_marking(&mut self) {
        let epoch = &heap().marks.epoch;
        epoch.set(epoch.get().wrapping_add(1));
        self.blocks.marks_new_cells = true;
        self.inherited = self.occupied();
    }

    /// Forgets a marking that has not finished.
    pub fn abandon_marking(&mut self) {
        self.blocks.from(0).for_each(Block::clear_marks);
    }

    /// Ends marking.
    pub fn start_sweep(&mut self) {
        self.blocks.marks_new_cells = false;
        self.blocks.start_sweep();
        self.large.start_sweep();
    }

    /// Sweeps a little, or plans the next collection and returns false if nothing is left.
    pub fn sweep_next(&mut self, is_thrifty: bool) -> bool {
        let before = self.occupied();
        let did_some = self.large.sweep_next(heap().marks.epoch.get()) || self.blocks.sweep_next(is_thrifty);
        self.inherited -= before - self.occupied();
        if !did_some {
            self.plan();
        }
        did_some
    }

    /// Allows growth in proportion to what was alive, which keeps the cost of marking in proportion to promotion.
    fn plan(&mut self) {
        let (live, usable) = (self.inherited, self.limit - self.limit / 8);
        let growth = live.saturating_add(live / 2).max(MIN_GROWTH).min(usable.saturating_sub(live));
        let growth = growth.max(self.limit / 64);
        (self.trigger, self.goal) = (live + growth / 3 * 2, live + growth);
    }

    /// Whether a concurrent cycle should start before `len` more bytes are occupied.
    pub fn is_due(&self, len: u32) -> bool {
        self.occupied().saturating_add(len) > self.trigger
    }

    /// How much the generation may grow during a cycle that starts now.
    pub fn runway(&self) -> u32 {
        self.goal.saturating_sub(self.occupied()).max((self.goal - self.trigger) / 2)
    }

    /// Whether blocks have far more free cells than promotion will fill before the next cycle ends.
    pub fn is_fragmented(&self) -> bool {
        self.blocks.surplus() * BLOCK_SIZE > self.goal
    }
}
