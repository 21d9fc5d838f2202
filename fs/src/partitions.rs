//! Finds the file system for `/data` on a disk, which may be a Pi's card with other partitions on it.

use alloc::boxed::Box;
use core::ops::Range;

use burin_platform::storage::FileResult;

use crate::bytes::Fields;
use crate::device::{BlockDevice, Partition, SECTOR};
use crate::ext4;

/// Where the four entries of a master boot record start.
pub const TABLE: usize = 446;
/// The last two bytes of such a record.
pub const SIGNATURE: [u8; 2] = [0x55, 0xaa];
/// The type of a partition that holds one of Linux's file systems.
pub const LINUX: u8 = 0x83;
const ENTRY: usize = 16;

/// The part of `disk` that is burin's, if any is.
///
/// A disk with no partition table is taken whole. Of partitions, only one with burin's [label](ext4::LABEL) is taken,
/// so that an operating system on the same card is left alone. Failing that, one of Linux's type whose superblock is
/// unreadable is taken, so that mounting it says what is wrong.
pub fn find_data(disk: &dyn BlockDevice) -> FileResult<Option<Range<u64>>> {
    let mut record = [0; SECTOR];
    if disk.size() >= SECTOR as u64 {
        disk.read(0, &mut [&mut record])?;
    }
    let entries = record[TABLE..].chunks_exact(ENTRY).filter(|entry| entry[4] != 0);
    if !record.ends_with(&SIGNATURE) || entries.clone().next().is_none() {
        return Ok(Some(0..disk.size()));
    }
    let mut damaged = None;
    for entry in entries.filter(|entry| entry[4] == LINUX) {
        let [start, length] = [8, 12].map(|at| u64::from(entry.u32(at)) * SECTOR as u64);
        match ext4::label_at(disk, start)? {
            Some(label) if label == ext4::LABEL => return Ok(Some(start..start + length)),
            Some(_) => {}
            None => damaged = damaged.or(Some(start..start + length)),
        }
    }
    Ok(damaged)
}

/// That part, as a disk of its own.
pub fn open_data(disk: Box<dyn BlockDevice>) -> FileResult<Option<Box<dyn BlockDevice>>> {
    Ok(find_data(&*disk)?.map(|range| Box::new(Partition::new(disk, range)) as _))
}
