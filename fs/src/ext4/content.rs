//! Reading and writing the content of files. No lock is held while it travels.
//!
//! Content does not pass through the journal. So that a power cut can never leave a file with blocks that hold
//! something else, writing it back has three steps:
//!
//! 1. Free blocks are found and [held](super::operation::State::held), which changes nothing on the disk.
//! 2. The content is written to them.
//! 3. They are marked as used, and added to the file. A commit flushes the disk before it takes effect, so this cannot
//!    overtake the content.

use alloc::vec::Vec;
use core::ops::Range;
use core::sync::atomic::Ordering;

use burin_platform::storage::{FileError, FileResult};

use super::Ext4;
use super::extents::{Entry, Found, LONGEST};
use super::operation::{Operation, Step};
use crate::device::write_scattered;
use crate::{Board, Need, PAGE, Update};

/// Where a run of a file's blocks is going.
struct Piece {
    extent: Entry,
    /// Whether the blocks are held, and not yet the file's.
    is_held: bool,
}

impl<B: Board> Operation<'_, B> {
    /// A place for the first part, at least, of some logical blocks. `goal` is for when the file suggests none.
    fn place(&mut self, number: u32, logical: Range<u64>, goal: Option<u64>) -> Step<Piece> {
        let (inode, wanted) = (self.inode(number)?, logical.end - logical.start);
        Ok(match self.find(&inode, logical.start)? {
            Found::Extent(extent) => {
                Piece { extent: Entry { length: extent.length.min(wanted), ..extent }, is_held: false }
            }
            Found::Hole { length, goal: own } => {
                let so_far = inode.size().div_ceil(self.layout.block_size as u64);
                let blocks = self.find_blocks(goal.or(own), wanted.min(length).min(LONGEST), so_far)?;
                self.hold(blocks.clone());
                let (physical, length) = (blocks.start, blocks.end - blocks.start);
                Piece { extent: Entry { logical: logical.start, physical, length, is_unwritten: true }, is_held: true }
            }
        })
    }

    /// Adds a piece that has been written to its file, if there is one, and makes the file at least `size` long.
    fn attach(&mut self, update: &Update<'_>, piece: Option<&Piece>, size: u64) -> Step<()> {
        let mut inode = self.inode(update.id as u32)?;
        self.is_trivial = piece.is_none() && size <= inode.size();
        if let Some(Piece { extent, is_held }) = piece {
            if *is_held {
                self.mark_blocks(extent.blocks(), true)?;
                inode.add_blocks(self.layout, extent.length as i64);
            }
            self.add_extent(&mut inode, Entry { is_unwritten: false, ..*extent })?;
        }
        inode.set_size(size.max(inode.size()));
        update.modified.into_iter().for_each(|time| inode.touch(time));
        self.store(&inode)?;
        if let Some(piece) = piece.filter(|piece| piece.is_held) {
            self.state.held.remove(piece.extent.physical);
        }
        Ok(())
    }
}

impl<B: Board> Ext4<B> {
    /// The file's size, and what it has at a logical block.
    fn look_up(&self, id: u64, logical: u64) -> FileResult<(u64, Found)> {
        self.inspect(|operation| {
            let inode = operation.inode(id as u32)?;
            Ok((inode.size(), operation.find(&inode, logical)?))
        })
    }

    pub(super) fn read_content(&self, id: u64, position: u64, buffers: &mut [&mut [u8]]) -> FileResult<usize> {
        let block_size = self.layout.block_size;
        let mut blocks = Vec::from_iter(buffers.iter_mut().flat_map(|buffer| buffer.chunks_mut(block_size)));
        let (first, mut done, mut wanted) = (position / block_size as u64, 0, blocks.len() * block_size);
        while done * block_size < wanted {
            let (size, found) = self.look_up(id, first + done as u64)?;
            wanted = wanted.min(size.saturating_sub(position) as usize);
            let (Found::Extent(Entry { length, .. }) | Found::Hole { length, .. }) = found;
            let count = (length as usize).min(wanted.div_ceil(block_size).saturating_sub(done));
            let run = &mut blocks[done..done + count];
            match found {
                Found::Extent(Entry { physical, is_unwritten: false, .. }) if count > 0 => {
                    self.device.read(self.layout.position(physical), run)?;
                }
                _ => run.iter_mut().for_each(|block| block.fill(0)),
            }
            done += count;
        }
        Ok(wanted)
    }

    pub(super) fn has_blocks(&self, id: u64, range: Range<u64>) -> FileResult<bool> {
        let mut logical = range.start / self.layout.block_size as u64;
        while self.layout.position(logical) < range.end {
            let (_, Found::Extent(extent)) = self.look_up(id, logical)? else { return Ok(false) };
            logical += extent.length;
        }
        Ok(true)
    }

    pub(super) fn write_content(&self, updates: &mut [Update<'_>]) {
        let mut writes = Vec::new();
        let mut plans = Vec::from_iter(updates.iter().map(|_| Vec::new()));
        for (update, pieces) in updates.iter_mut().zip(&mut plans) {
            let before = writes.len();
            update.outcome = self.plan(update, pieces, &mut writes).inspect_err(|_| writes.truncate(before));
        }
        let written = write_scattered(&*self.device, writes);
        self.needs_flush.store(true, Ordering::Release);
        for (update, pieces) in updates.iter_mut().zip(&mut plans) {
            update.outcome = update.outcome.and(written).and_then(|()| self.finish_update(update, pieces));
            for piece in pieces.iter().filter(|piece| piece.is_held) {
                self.state.lock().held.remove(piece.extent.physical);
            }
        }
    }

    /// Finds a place for each block of an update.
    fn plan<'a>(
        &self,
        update: &Update<'a>,
        pieces: &mut Vec<Piece>,
        writes: &mut Vec<(u64, &'a [u8])>,
    ) -> FileResult<()> {
        let block_size = self.layout.block_size;
        let old_size = self.inspect(|operation| Ok(operation.inode(update.id as u32)?.size()))?;
        let has_tail = update.pages.binary_search_by_key(&(old_size / PAGE as u64), |page| page.0).is_ok();
        if update.size > old_size && !has_tail {
            self.clear_tail(update.id, old_size)?;
        }
        for run in update.pages.chunk_by(|first, second| first.0 + 1 == second.0) {
            let mut blocks = run.iter().flat_map(|page| page.1.chunks(block_size));
            let [start, end] = [0, run.len() as u64].map(|pages| (run[0].0 + pages) * PAGE as u64);
            let mut logical = start / block_size as u64..end.min(update.size).div_ceil(block_size as u64);
            while !logical.is_empty() {
                let goal = pieces.last().map(|piece| piece.extent.blocks().end);
                let piece = self.change(|operation| operation.place(update.id as u32, logical.clone(), goal))?;
                writes.extend(piece.extent.blocks().map(|block| self.layout.position(block)).zip(&mut blocks));
                logical.start += piece.extent.length;
                pieces.push(piece);
            }
        }
        Ok(())
    }

    /// Adds the new pieces to their file. Whatever is not added stays held.
    fn finish_update(&self, update: &Update<'_>, pieces: &mut [Piece]) -> FileResult<()> {
        let mut size = None;
        for piece in pieces.iter_mut().filter(|piece| piece.extent.is_unwritten) {
            // A commit may come at any time, and no block may lie past the end of its file then.
            let end = *size.insert(update.size.min(self.layout.position(piece.extent.logical + piece.extent.length)));
            self.change(|operation| operation.attach(update, Some(piece), end))?;
            piece.is_held = false;
        }
        if size == Some(update.size) { Ok(()) } else { self.change(|it| it.attach(update, None, update.size)) }
    }

    /// Clears what follows `size` in its block, before a file grows over it. A write that a power cut interrupted may
    /// have left something there.
    fn clear_tail(&self, id: u64, size: u64) -> FileResult<()> {
        let block_size = self.layout.block_size;
        let kept = (size % block_size as u64) as usize;
        if kept > 0
            && let (_, Found::Extent(extent)) = self.look_up(id, size / block_size as u64)?
        {
            let mut page = B::page(Need::Vital).ok_or(FileError::OutOfMemory)?;
            let (position, block) = (self.layout.position(extent.physical), &mut page[..block_size]);
            self.device.read(position, &mut [block])?;
            if block[kept..].iter().any(|&byte| byte != 0) {
                // Were the file cut just now, a power cut could still bring those bytes back as its content.
                self.commit(false)?;
                block[kept..].fill(0);
                self.device.write(position, &[block])?;
                self.needs_flush.store(true, Ordering::Release);
            }
        }
        Ok(())
    }

    pub(super) fn truncate(&self, id: u64, size: u64) -> FileResult<()> {
        let mut is_done = false;
        while !is_done {
            is_done = self.change(|operation| {
                let mut inode = operation.inode(id as u32)?;
                // It may have been longer only in the page cache.
                inode.set_size(size.min(inode.size()));
                inode.touch(operation.now());
                operation.trim(&mut inode)
            })?;
        }
        // Linux takes the rest of a file's last block to be zeros.
        self.clear_tail(id, size)
    }
}
