//! A disk, as the file system sees it.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use burin_platform::storage::{FileError, FileResult};

/// The unit that a disk writes whole or not at all.
pub const SECTOR: usize = 512;

/// A disk. Positions and the lengths of buffers are multiples of [`SECTOR`], and buffers follow each other on the disk.
///
/// Several threads may use it at once. If the power fails, any of the sectors that were written since the last
/// [`flush`](Self::flush) may be lost, whatever their order was.
pub trait BlockDevice: Send + Sync {
    /// Its size in bytes.
    fn size(&self) -> u64;

    /// Whether it refuses to be written.
    fn is_read_only(&self) -> bool;

    /// Fills `buffers` from `position` on.
    fn read(&self, position: u64, buffers: &mut [&mut [u8]]) -> FileResult<()>;

    /// Writes `buffers` from `position` on.
    fn write(&self, position: u64, buffers: &[&[u8]]) -> FileResult<()>;

    /// Returns once every write that has returned would survive a power cut.
    fn flush(&self) -> FileResult<()>;
}

/// A part of a disk. Nothing outside that part can be reached through it.
pub struct Partition {
    disk: Box<dyn BlockDevice>,
    range: Range<u64>,
}

impl Partition {
    /// The bytes of `disk` in `range`, or as many of them as it has.
    pub fn new(disk: Box<dyn BlockDevice>, range: Range<u64>) -> Self {
        Self { range: range.start.min(disk.size())..range.end.min(disk.size()), disk }
    }

    fn place(&self, position: u64, length: usize) -> FileResult<u64> {
        let end = position.checked_add(length as u64).filter(|&end| end <= self.size());
        end.map(|_| self.range.start + position).ok_or(FileError::Io)
    }
}

impl BlockDevice for Partition {
    fn size(&self) -> u64 {
        self.range.end - self.range.start
    }

    fn is_read_only(&self) -> bool {
        self.disk.is_read_only()
    }

    fn read(&self, position: u64, buffers: &mut [&mut [u8]]) -> FileResult<()> {
        self.disk.read(self.place(position, buffers.iter().map(|it| it.len()).sum())?, buffers)
    }

    fn write(&self, position: u64, buffers: &[&[u8]]) -> FileResult<()> {
        self.disk.write(self.place(position, buffers.iter().map(|it| it.len()).sum())?, buffers)
    }

    fn flush(&self) -> FileResult<()> {
        self.disk.flush()
    }
}

/// Writes each buffer at its position. Those that turn out to be adjacent go in one request.
pub(crate) fn write_scattered(device: &dyn BlockDevice, mut writes: Vec<(u64, &[u8])>) -> FileResult<()> {
    writes.sort_unstable_by_key(|write| write.0);
    let mut runs = writes.chunk_by(|first, second| first.0 + first.1.len() as u64 == second.0);
    runs.try_for_each(|run| device.write(run[0].0, &Vec::from_iter(run.iter().map(|write| write.1))))
}
