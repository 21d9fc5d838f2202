//! Taking and freeing blocks and inodes.

use core::ops::Range;

use burin_platform::storage::FileError;

use super::groups::{Unit, find_bit};
use super::operation::{Operation, Step, ensure};
use super::role::Role;
use crate::Board;

/// The most room that is left after a file that is growing, in bytes.
const LONGEST_GAP: u64 = 8 << 20;

impl<B: Board> Operation<'_, B> {
    /// How many blocks may still be claimed for content, or taken for a directory.
    ///
    /// A few are kept back for the extent trees of content that has been accepted already. No claim covers those, since
    /// how many are needed is known only once the content has its places.
    pub fn spare_blocks(&self) -> u64 {
        let kept = (self.layout.blocks / 50).clamp(16, 4096);
        self.state.counts.free_blocks.saturating_sub(self.state.counts.claimed + kept)
    }

    /// Finds up to `wanted` free blocks in a row, for a file that has `so_far` blocks and would go on at `goal`.
    ///
    /// New files go one after another, from a cursor that moves round the disk, so that many small ones are written in
    /// one request. A file that is growing moves the cursor on by its own size. That leaves it room, so that two logs
    /// which grow together do not take turns block by block.
    pub fn find_blocks(&mut self, goal: Option<u64>, wanted: u64, so_far: u64) -> Step<Range<u64>> {
        let (layout, cursor) = (self.layout, self.state.counts.cursor);
        let is_inside = |block: &u64| (layout.first_block..layout.blocks).contains(block);
        let mut found = match goal.filter(is_inside) {
            Some(goal) => self.find_within(goal..goal + 1, wanted)?,
            None => None,
        };
        let is_in_place = found.is_some();
        let start = Some(cursor).filter(is_inside).unwrap_or(layout.first_block);
        let first = layout.group_of(start);
        let others = (1..=layout.groups).map(|step| layout.blocks_of((first + step) % layout.groups));
        let mut searches = core::iter::once(start..layout.blocks_of(first).end).chain(others);
        while found.is_none() {
            found = self.find_within(searches.next().ok_or(FileError::NoSpace)?, wanted)?;
        }
        let found = found.ok_or(FileError::NoSpace)?;
        if !is_in_place || (found.start..found.end).contains(&cursor) {
            self.state.counts.cursor = found.end + so_far.min(LONGEST_GAP / layout.block_size as u64);
        }
        self.check_blocks(found.clone()).map(|()| found)
    }

    /// The first run of free blocks that starts in `starts`, which lie in one group.
    fn find_within(&mut self, starts: Range<u64>, wanted: u64) -> Step<Option<Range<u64>>> {
        let mut group = self.group(self.layout.group_of(starts.start))?;
        let blocks = self.layout.blocks_of(group.number);
        let bit = |block: u64| (block - blocks.start) as usize;
        let mut from = starts.start;
        while from < starts.end && group.free_blocks > 0 {
            let bitmap = self.bitmap(&mut group, Unit::Block)?;
            let start = blocks.start + find_bit(bitmap, bit(from)..bit(starts.end), false) as u64;
            let end = blocks.start + find_bit(bitmap, bit(start)..bit(blocks.end.min(start + wanted)), true) as u64;
            match self.state.held.first_within(start..end) {
                _ if start == starts.end => break,
                Some(held) if held.start == start => from = held.end,
                held => return Ok(Some(start..held.map_or(end, |held| held.start))),
            }
        }
        Ok(None)
    }

    /// Takes one block for metadata.
    pub fn take_block(&mut self, goal: Option<u64>, so_far: u64) -> Step<u64> {
        let found = self.find_blocks(goal, 1, so_far)?;
        self.mark_blocks(found.clone(), true).map(|()| found.start)
    }

    /// Marks blocks as used or as free. Those that are freed cannot be taken until that has been committed.
    pub fn mark_blocks(&mut self, range: Range<u64>, is_used: bool) -> Step<()> {
        self.check_blocks(range.clone())?;
        let mut at = range.start;
        while at < range.end {
            let mut group = self.group(self.layout.group_of(at))?;
            let blocks = self.layout.blocks_of(group.number);
            let end = range.end.min(blocks.end);
            self.mark(&mut group, Unit::Block, (at - blocks.start) as usize..(end - blocks.start) as usize, is_used)?;
            at = end;
        }
        if is_used {
            self.state.counts.free_blocks -= range.end - range.start;
            return Ok(());
        }
        self.state.counts.free_blocks += range.end - range.start;
        self.hold_until_commit(range)
    }

    /// Takes an inode, in the group of the inode `near` if that has one.
    pub fn take_inode(&mut self, near: u32, is_directory: bool) -> Step<u32> {
        let layout = self.layout;
        let count = layout.inodes_per_group as usize;
        for step in 0..layout.groups {
            let mut group = self.group(((near - 1) / layout.inodes_per_group + step) % layout.groups)?;
            if group.free_inodes == 0 {
                continue;
            }
            // Linux takes a group that has inodes to have a bitmap of blocks.
            if group.flags & Unit::Block.unwritten() != 0 {
                self.bitmap(&mut group, Unit::Block)?;
            }
            let index = find_bit(self.bitmap(&mut group, Unit::Inode)?, 0..count, false);
            let number = group.number * layout.inodes_per_group + (index % count) as u32 + 1;
            ensure(index < count && number >= layout.first_inode, "a bitmap disagrees with the files")?;
            if index + usize::from(group.unused_inodes) >= count {
                group.unused_inodes = (count - index - 1) as u16;
                if (index * layout.inode_size).is_multiple_of(layout.block_size) {
                    let block = group.inode_table + (index * layout.inode_size / layout.block_size) as u64;
                    self.create(block, Role::Inodes)?;
                }
            }
            group.directories = group.directories.saturating_add(is_directory.into());
            self.mark(&mut group, Unit::Inode, index..index + 1, true)?;
            self.state.counts.free_inodes -= 1;
            return Ok(number);
        }
        Err(FileError::NoSpace.into())
    }

    pub fn free_inode(&mut self, number: u32, is_directory: bool) -> Step<()> {
        let mut group = self.group((number - 1) / self.layout.inodes_per_group)?;
        let index = ((number - 1) % self.layout.inodes_per_group) as usize;
        group.directories = group.directories.saturating_sub(is_directory.into());
        self.mark(&mut group, Unit::Inode, index..index + 1, false)?;
        self.state.counts.free_inodes = self.state.counts.free_inodes.saturating_add(1);
        Ok(())
    }
}
