//! *Orphans*: inodes whose blocks have yet to be freed.
//!
//! A file that is deleted while it is open lives on with no name. And freeing a large file takes more than one
//! transaction. In both cases the inode goes on a list that starts in the superblock, so that the next mount can finish
//! the work after a power cut.

use super::inode::{HAS_EXTENTS, Inode};
use super::operation::{Operation, Step, ensure};
use super::role::Role;
use super::superblock::FIRST_ORPHAN;
use crate::Board;
use crate::bytes::Fields;
use burin_platform::storage::Facts;

const ATTRIBUTES_MAGIC: u32 = 0xea02_0000;
const DAMAGE: &str = "its list of deleted files makes no sense";

impl<B: Board> Operation<'_, B> {
    /// The head of the list, or zero.
    pub fn first_orphan(&mut self) -> Step<u32> {
        let first = self.superblock()?.u32(FIRST_ORPHAN);
        ensure(first == 0 || first >= self.layout.first_inode, DAMAGE).map(|()| first)
    }

    /// If `number` is on the list, the orphan before it, which is none for the first.
    fn orphan_before(&mut self, number: u32) -> Step<Option<Option<Inode>>> {
        let (mut before, mut next) = (None, self.first_orphan()?);
        for _ in 0..self.layout.inodes() {
            if next == 0 || next == number {
                return Ok((next == number).then_some(before));
            }
            next = before.insert(self.inode(next)?).next_orphan();
        }
        ensure(false, DAMAGE).map(|()| None)
    }

    /// Puts an inode on the list, unless it is there. The caller stores it.
    pub fn add_orphan(&mut self, inode: &mut Inode) -> Step<()> {
        if self.orphan_before(inode.number)?.is_none() {
            inode.set_next_orphan(self.first_orphan()?);
            self.edit_superblock()?.set_u32(FIRST_ORPHAN, inode.number);
        }
        Ok(())
    }

    fn remove_orphan(&mut self, inode: &mut Inode) -> Step<()> {
        match self.orphan_before(inode.number)? {
            Some(Some(mut before)) => {
                before.set_next_orphan(inode.next_orphan());
                self.store(&before)?;
            }
            Some(None) => self.edit_superblock()?.set_u32(FIRST_ORPHAN, inode.next_orphan()),
            None => {}
        }
        inode.set_next_orphan(0);
        Ok(())
    }

    /// Frees some of the blocks that lie past a file's end, and stores the inode. Returns whether all are gone.
    pub fn trim(&mut self, inode: &mut Inode) -> Step<bool> {
        let is_done = self.cut_extents(inode, inode.size().div_ceil(self.layout.block_size as u64))?;
        match (is_done, inode.links()) {
            (false, _) => self.add_orphan(inode)?,
            (true, 1..) => self.remove_orphan(inode)?,
            (true, 0) => {}
        }
        self.store(inode).map(|()| is_done)
    }

    /// Frees some of a file that has no name and is not open. Returns whether it is all gone.
    pub fn reap(&mut self, number: u32) -> Step<bool> {
        let mut inode = self.inode(number)?;
        // A short link and a device have no blocks.
        if inode.has(HAS_EXTENTS) || inode.is(Facts::FILE) || inode.is(Facts::DIRECTORY) {
            inode.set_size(0);
            if !self.trim(&mut inode)? {
                return Ok(false);
            }
        }
        if inode.attributes() != 0 {
            self.release_attributes(inode.attributes())?;
        }
        self.remove_orphan(&mut inode)?;
        self.erase(number)?;
        self.free_inode(number, inode.is(Facts::DIRECTORY)).map(|()| true)
    }

    /// Files with the same extended attributes share a block, which counts them.
    fn release_attributes(&mut self, block: u64) -> Step<()> {
        self.check_blocks(block..block + 1)?;
        let header = self.edit(block, Role::Attributes, 0..8)?;
        ensure(header.u32(0) == ATTRIBUTES_MAGIC, "a file's attributes make no sense")?;
        let others = header.u32(4).saturating_sub(1);
        header.set_u32(4, others);
        if others == 0 { self.mark_blocks(block..block + 1, false) } else { Ok(()) }
    }
}
