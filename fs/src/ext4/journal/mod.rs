//! The journal, in the format that Linux calls JBD2.
//!
//! One operation changes several blocks, and a disk writes only one sector atomically. So changed blocks first go to a
//! *log*, and a last block there, the *commit record*, says that all of a transaction has arrived:
//!
//! ```text
//! descriptor │ block │ block │ … │ revocations │ ─ flush ─ │ commit record │ ─ flush ─
//! ```
//!
//! The descriptor says where each block belongs. After a power cut, [recovery](recovery) copies the blocks of every
//! transaction that has its commit record to those places, and ignores the rest. When the log is half full, a
//! *checkpoint* does the same from RAM, and the log starts again.
//!
//! A block that is in the log may be freed, and then be given to a file. Recovery would overwrite the file's content
//! with the old copy. So the transaction that frees it has a *revocation*, which cancels all copies so far.

mod format;
pub mod recovery;

use alloc::collections::BTreeMap;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use burin_platform::storage::{FileError, FileResult};

use super::extents::Entry;
use super::superblock::{self, Layout};
use crate::device::write_scattered;
use crate::{BlockDevice, Board, PAGE};
pub use format::{Header, SMALLEST};

/// What has changed between two commits.
pub struct Transaction<B: Board> {
    pub blocks: Vec<(u64, Arc<B::Page>)>,
    pub freed: Vec<Range<u64>>,
}

/// The file that holds the log.
pub struct Log {
    pub extents: Vec<Entry>,
    pub header: Header,
}

impl Log {
    /// Where one of its blocks is on the disk, in bytes.
    fn position(&self, layout: &Layout, block: u32) -> u64 {
        let extent = &self.extents[self.extents.partition_point(|extent| extent.logical <= block.into()) - 1];
        layout.position(extent.physical + u64::from(block) - extent.logical)
    }

    fn write_header(&mut self, device: &dyn BlockDevice, layout: &Layout) -> FileResult<()> {
        device.write(self.position(layout, 0), &[self.header.sealed()])
    }
}

pub struct Journal<B: Board> {
    log: Log,
    /// The block of the log at which the next transaction goes.
    head: u32,
    /// That transaction's number.
    sequence: u32,
    /// The newest copy of each block that is in the log.
    logged: BTreeMap<u64, Arc<B::Page>>,
    /// Whether the superblock on the disk says that the log is in use.
    is_announced: bool,
}

impl<B: Board> Journal<B> {
    /// Takes over a log that is empty.
    pub fn new(mut log: Log, layout: &Layout, is_announced: bool) -> Self {
        log.header.choose_features(layout);
        let (head, sequence) = (log.header.blocks().start, log.header.sequence());
        Self { log, head, sequence, logged: BTreeMap::new(), is_announced }
    }

    /// How many dirty blocks make a commit due. Half of the log is always free, and one more operation must fit too.
    pub fn most_dirty(&self) -> usize {
        (self.log.header.blocks().len() / 8).min(Self::most_pinned())
    }

    /// How many blocks may be kept in RAM for the journal's sake.
    fn most_pinned() -> usize {
        (B::ram() / PAGE / 256).clamp(32, 2048)
    }

    pub fn commit(&mut self, device: &dyn BlockDevice, layout: &Layout, changes: &Transaction<B>) -> FileResult<()> {
        let revoked =
            changes.freed.iter().flat_map(|range| self.logged.range(range.clone()).map(|(&number, _)| number));
        let revoked = Vec::from_iter(revoked);
        revoked.iter().for_each(|number| drop(self.logged.remove(number)));
        self.logged.extend(changes.blocks.iter().cloned());

        let copies = Vec::from_iter(changes.blocks.iter().map(|(number, page)| (*number, &page[..layout.block_size])));
        let blocks = self.log.header.encode(self.sequence, &copies, &revoked);
        let record = self.log.header.commit_record(self.sequence, B::now());
        let (room, end) = (self.log.header.blocks(), self.head + blocks.len() as u32);
        if end >= room.end {
            return Err(FileError::NoSpace);
        }
        if !self.is_announced {
            self.announce(device, layout, true)?;
        }
        if self.head == room.start {
            self.log.header.set_start(room.start, self.sequence);
            self.log.write_header(device, layout)?;
        }
        let positions = (self.head..).map(|block| self.log.position(layout, block));
        write_scattered(device, positions.zip(blocks.iter().map(|block| &**block)).collect())?;
        device.flush()?;
        device.write(self.log.position(layout, end), &[&record])?;
        device.flush()?;
        (self.head, self.sequence) = (end + 1, self.sequence.wrapping_add(1));
        if self.head > room.start + room.len() as u32 / 2 || self.logged.len() > Self::most_pinned() {
            self.checkpoint(device, layout)?;
        }
        Ok(())
    }

    /// Writes each block of the log to its own place, and empties the log.
    fn checkpoint(&mut self, device: &dyn BlockDevice, layout: &Layout) -> FileResult<()> {
        let writes = self.logged.iter().map(|(&number, page)| (layout.position(number), &page[..layout.block_size]));
        write_scattered(device, writes.collect())?;
        device.flush()?;
        self.log.header.set_start(0, self.sequence);
        self.log.write_header(device, layout)?;
        // The old transactions must be beyond recovery's reach before any of them is overwritten.
        device.flush()?;
        self.logged.clear();
        self.head = self.log.header.blocks().start;
        Ok(())
    }

    /// Sets the superblock's flag that says whether the log is in use.
    fn announce(&mut self, device: &dyn BlockDevice, layout: &Layout, is_in_use: bool) -> FileResult<()> {
        let (position, mut bytes) = (superblock::PLACE.start as u64, vec![0; superblock::PLACE.len()]);
        device.read(position, &mut [&mut bytes])?;
        superblock::set_needs_recovery(&mut bytes, is_in_use);
        superblock::reseal(&mut bytes, layout);
        device.write(position, &[&bytes])?;
        self.is_announced = is_in_use;
        device.flush()
    }

    /// Leaves the disk as one that needs no recovery.
    pub fn close(&mut self, device: &dyn BlockDevice, layout: &Layout) -> FileResult<()> {
        if self.head != self.log.header.blocks().start {
            self.checkpoint(device, layout)?;
        }
        if self.is_announced { self.announce(device, layout, false) } else { Ok(()) }
    }
}
