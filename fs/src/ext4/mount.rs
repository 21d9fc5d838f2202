//! From a disk to a mounted volume: check it, recover its journal, and finish with its orphans.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;
use core::sync::atomic::AtomicBool;

use burin_platform::storage::{Facts, FileError, FileResult};
use burin_sync::Mutex;
use spin::Once;

use super::Ext4;
use super::extents::Found;
use super::inode::ROOT;
use super::journal::recovery::{Recovered, Recovery};
use super::journal::{Header, Journal, Log};
use super::operation::{Counts, Step, Stop, ensure};
use super::ranges::Ranges;
use super::role::Role;
use super::superblock::{self, EXT_MAGIC, INCOMPATIBLE, Layout, MAGIC, NEEDS_RECOVERY, PLACE};
use crate::bytes::Fields;
use crate::{BlockDevice, Board, PAGE};

/// The superblock of a file system that starts at `start`, or zeros if the disk ends before that.
fn read_superblock(disk: &dyn BlockDevice, start: u64) -> FileResult<Vec<u8>> {
    let mut bytes = vec![0; PAGE];
    if start + PAGE as u64 <= disk.size() {
        disk.read(start, &mut [&mut bytes])?;
    }
    Ok(bytes[PLACE].into())
}

/// The label of the file system that starts at `start`, if one of the ext family does.
pub fn label_at(disk: &dyn BlockDevice, start: u64) -> FileResult<Option<String>> {
    let bytes = read_superblock(disk, start)?;
    let label = bytes[superblock::LABEL..][..16].iter().take_while(|&&byte| byte != 0).map(|&byte| char::from(byte));
    Ok((bytes.u16(MAGIC) == EXT_MAGIC).then(|| label.collect()))
}

fn explain(stop: impl Into<Stop>) -> String {
    match stop.into() {
        Stop::Damaged(damage) => format!("{damage}: repair it with e2fsck -f"),
        Stop::Failed(error) => error.to_string(),
        Stop::Miss(_) => unreachable!("every miss has been served"),
    }
}

impl<B: Board> Ext4<B> {
    /// Mounts a disk, or says why it cannot be. One that can be read and must not be changed is mounted
    /// [read-only](Self::why_read_only). Nothing is written to such a disk, nor to one that is refused.
    pub fn mount(device: Box<dyn BlockDevice>) -> Result<Self, String> {
        let (mut volume, mut superblock) = Self::prepare(device)?;
        let mut log = volume.layout.journal_inode.map(|number| volume.open_log(number)).transpose().map_err(explain)?;
        let scan = |log| Recovery::scan(&*volume.device, &volume.layout, log).transpose();
        let recovery = log.as_ref().and_then(scan).transpose().map_err(explain)?;
        let is_announced = recovery.is_some() || superblock.u32(INCOMPATIBLE) & NEEDS_RECOVERY != 0;
        let is_writable = !volume.device.is_read_only() && superblock::why_read_only(&superblock).is_none();
        if let Some((recovery, log)) = recovery.zip(log.as_mut()) {
            if is_writable {
                recovery.apply(&*volume.device, &volume.layout, log).map_err(explain)?;
            } else {
                volume.device = Box::new(Recovered(volume.device, recovery));
            }
            (volume, superblock) = Self::prepare(volume.device)?;
        }
        volume.survey(log.as_ref()).map_err(explain)?;

        let has_error = log.as_ref().is_some_and(|log| log.header.has_error());
        let why_read_only = superblock::why_read_only(&superblock)
            .or_else(|| has_error.then(|| "its journal records an error: repair it with e2fsck -f".into()))
            .or_else(|| volume.device.is_read_only().then(|| "the device is write-protected".into()));
        match (why_read_only, log) {
            (None, Some(log)) => {
                let journal = Journal::new(log, &volume.layout, is_announced);
                volume.most_dirty = journal.most_dirty();
                volume.journal = Mutex::new(Some(journal));
                volume.finish_orphans().or_else(|error| volume.why_read_only().map(drop).ok_or(explain(error)))?;
            }
            (why, _) => {
                volume.read_only.call_once(|| why.unwrap_or_default());
                volume.ended.call_once(|| FileError::ReadOnly);
            }
        }
        Ok(volume)
    }

    /// A volume with nothing cached, and its superblock. That may be torn, until the journal has been recovered.
    fn prepare(device: Box<dyn BlockDevice>) -> Result<(Self, Vec<u8>), String> {
        let superblock = read_superblock(&*device, 0).map_err(explain)?;
        let volume = Self {
            layout: Layout::parse(&superblock, device.size())?,
            device,
            system: Ranges::default(),
            state: Mutex::default(),
            journal: Mutex::default(),
            most_dirty: 0,
            needs_flush: AtomicBool::new(false),
            read_only: Once::new(),
            ended: Once::new(),
        };
        Ok((volume, superblock))
    }

    fn open_log(&self, number: u32) -> Step<Log> {
        const DAMAGE: &str = "its journal is damaged";
        ensure(number != 0, "its journal is on another device")?;
        let layout = &self.layout;
        // A checkpoint may have been writing the first descriptors when the power failed. Each of them is whole, since
        // none straddles two sectors, and so is each inode. So their checksums can be trusted before recovery.
        let extents = self.attempt(&mut |operation| {
            let table = operation.group(0)?.inode_table;
            ensure(number <= layout.inodes_per_group && table < layout.blocks, DAMAGE)?;
            let (inode, mut extents, mut blocks) = (operation.inode(number)?, Vec::new(), 0);
            ensure(inode.size() > 0 && inode.size() < layout.position(layout.blocks), DAMAGE)?;
            while layout.position(blocks) < inode.size() {
                let Found::Extent(extent) = operation.find(&inode, blocks)? else { return Err(Stop::Damaged(DAMAGE)) };
                blocks += extent.length;
                extents.push(extent);
            }
            Ok(extents)
        })?;
        let mut block = vec![0; layout.block_size];
        self.device.read(layout.position(extents[0].physical), &mut [&mut block])?;
        let header = Header::parse(&block, extents.iter().map(|extent| extent.length).sum()).map_err(Stop::Damaged)?;
        Ok(Log { extents, header })
    }

    /// Checks every descriptor, counts what is free, and notes which blocks are the file system's own.
    fn survey(&mut self, log: Option<&Log>) -> Step<()> {
        let (layout, mut system, mut counts) = (&self.layout, Ranges::default(), Counts::default());
        self.attempt(&mut |operation| operation.read(layout.first_block, Role::Superblock).map(drop))?;
        let mut add = |start: u64, length: u64| {
            let is_inside = (layout.first_block..layout.blocks).contains(&start) && length <= layout.blocks - start;
            ensure(is_inside && system.insert(start..start + length), "its tables overlap, or lie outside it")
        };
        for number in 0..layout.groups {
            let (group, blocks) = (self.attempt(&mut |operation| operation.group(number))?, layout.blocks_of(number));
            add(blocks.start, layout.header_blocks(number))?;
            add(group.block_bitmap, 1)?;
            add(group.inode_bitmap, 1)?;
            add(group.inode_table, layout.inode_table_blocks())?;
            let fits = u32::from(group.free_inodes.max(group.unused_inodes)) <= layout.inodes_per_group;
            ensure(fits && u64::from(group.free_blocks) <= blocks.end - blocks.start, "a group's counts are wrong")?;
            // The superblock's own totals are not to be trusted, since Linux does not keep them up to date.
            counts.free_blocks += u64::from(group.free_blocks);
            counts.free_inodes += u32::from(group.free_inodes);
        }
        log.iter().flat_map(|log| &log.extents).try_for_each(|extent| add(extent.physical, extent.length))?;
        self.system = system;
        self.state.lock().counts = counts;
        self.attempt(&mut |operation| ensure(operation.inode(ROOT)?.is(Facts::DIRECTORY), "it has no root directory"))
    }

    fn finish_orphans(&self) -> FileResult<()> {
        while let number @ 1.. = self.inspect(|operation| operation.first_orphan())? {
            self.change(|operation| match operation.inode(number)? {
                inode if inode.links() == 0 => operation.reap(number),
                mut inode => operation.trim(&mut inode),
            })?;
        }
        Ok(())
    }
}
