//! The cache of metadata blocks. File content never comes here: the page cache has that.
//!
//! A block's page is shared with the journal from the moment that a commit starts until the block has been written to
//! its own place. So a block can be dropped exactly when it is clean and nothing shares its page, and changing a page
//! that is shared makes a copy first.

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::ops::Range;

use burin_platform::storage::{FileError, FileResult};

use super::role::Role;
use crate::{Board, Need};

/// The cache takes at most this part of RAM.
const RAM_SHARE: usize = 32;

pub struct Block<B: Board> {
    /// The block is at the start of it.
    pub page: Arc<B::Page>,
    /// What it is. It has none until its checksum has been checked.
    pub role: Option<Role>,
    is_dirty: bool,
    /// Whether it has been used since the last sweep.
    is_used: bool,
}

#[derive(Default)]
pub struct Blocks<B: Board> {
    cached: BTreeMap<u64, Block<B>>,
    /// The blocks that have changed since the last commit began. Some may have been freed since.
    dirty: Vec<u64>,
    /// How many times blocks have left the cache. If this changes during a read, what was read may be out of date.
    pub removals: u64,
    /// The size at which the next sweep is due.
    sweep_at: usize,
}

impl<B: Board> Blocks<B> {
    pub fn get(&mut self, number: u64) -> Option<&mut Block<B>> {
        let block = self.cached.get_mut(&number)?;
        block.is_used = true;
        Some(block)
    }

    /// A page for a block.
    pub fn page() -> FileResult<B::Page> {
        B::page(Need::Vital).ok_or(FileError::OutOfMemory)
    }

    /// Adds a block that has been read, unless it is here already.
    pub fn offer(&mut self, number: u64, page: B::Page) {
        let fresh = || Block { page: Arc::new(page), role: None, is_dirty: false, is_used: true };
        self.cached.entry(number).or_insert_with(fresh);
    }

    /// The content of a block that is here, which is dirty from now on.
    pub fn change(&mut self, number: u64) -> FileResult<&mut [u8]> {
        let block = self.cached.get_mut(&number).expect("the caller has just read it");
        if Arc::get_mut(&mut block.page).is_none() {
            let mut copy = Self::page()?;
            copy.copy_from_slice(&block.page[..]);
            block.page = Arc::new(copy);
        }
        if !core::mem::replace(&mut block.is_dirty, true) {
            self.dirty.push(number);
        }
        Ok(&mut Arc::get_mut(&mut block.page).expect("nothing shares the copy")[..])
    }

    /// Drops the blocks in `range`, whatever their state.
    pub fn forget(&mut self, range: Range<u64>) {
        while let Some((&number, _)) = self.cached.range(range.clone()).next() {
            self.cached.remove(&number);
            self.removals += 1;
        }
    }

    /// At least the number of dirty blocks.
    pub fn dirty_count(&self) -> usize {
        self.dirty.len()
    }

    /// The dirty blocks, in rising order.
    pub fn dirty(&mut self) -> Vec<(u64, Role)> {
        self.dirty.sort_unstable();
        self.dirty.dedup();
        let role = |number| self.cached.get(number).filter(|block| block.is_dirty)?.role;
        self.dirty.iter().filter_map(|number| Some((*number, role(number)?))).collect()
    }

    /// Shares the pages of the dirty blocks, which then count as clean.
    pub fn take_dirty(&mut self) -> Vec<(u64, Arc<B::Page>)> {
        let dirty = core::mem::take(&mut self.dirty).into_iter();
        let take = |number| {
            let block = self.cached.get_mut(&number)?;
            core::mem::take(&mut block.is_dirty).then(|| (number, block.page.clone()))
        };
        dirty.filter_map(take).collect()
    }

    /// Sweeps if the cache has outgrown its share of RAM, or has grown while the machine has none to spare.
    pub fn keep_small(&mut self) {
        const STEP: usize = 128;
        if self.cached.len() >= self.sweep_at {
            if self.cached.len() > B::ram() / crate::PAGE / RAM_SHARE || B::page(Need::Spare).is_none() {
                self.sweep();
            }
            self.sweep_at = self.cached.len() + STEP.max(self.cached.len() / 8);
        }
    }

    /// Drops the blocks that can be read again and have not been used since the last sweep. Returns how many.
    pub fn sweep(&mut self) -> usize {
        let before = self.cached.len();
        self.cached.retain(|_, block| {
            core::mem::take(&mut block.is_used) || block.is_dirty || Arc::strong_count(&block.page) > 1
        });
        self.removals += 1;
        self.sweep_at = self.sweep_at.min(2 * self.cached.len());
        before - self.cached.len()
    }
}
