//! Making a new file system.
//!
//! It has blocks of 4 KiB, checksums and a journal, and only features that Linux has known since 2012. Most groups are
//! marked as never written, so that making a large disk is quick and its image stays sparse.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use alloc::vec;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use burin_platform::storage::{Facts, FileResult, New};

use super::directory::{self, Entry};
use super::groups::{self, Group, Unit};
use super::inode::{self, Inode, ROOT};
use super::journal::{self, Header};
use super::role::Role;
use super::superblock::{self as field, Layout, PLACE};
use super::{Ext4, extents, hash};
use crate::bytes::Fields;
use crate::{BlockDevice, Board, FileSystem};

/// The label of a file system that burin has made.
pub const LABEL: &str = "burin-data";
/// The sizes that a new one can have, in bytes.
pub const SIZES: RangeInclusive<u64> = 16 << 20..=8 << 40;

const BLOCK: usize = 4096;
const BLOCKS_PER_GROUP: u64 = 8 * BLOCK as u64;
const INODE_SIZE: usize = 256;
const DESCRIPTOR_SIZE: usize = 64;
const JOURNAL_INODE: u32 = 8;
const RESERVED_INODES: usize = 10;

/// Makes an empty file system on a disk that holds only zeros. `random` makes it unlike any other.
pub fn format<B: Board>(device: Box<dyn BlockDevice>, random: [u8; 32]) -> Result<(), String> {
    assert!(SIZES.contains(&device.size()), "the caller checks the size");
    let superblock = new_superblock(device.size(), random, B::now().seconds as u32);
    let layout = Layout::parse(&superblock, device.size())?;
    write_tables::<B>(&*device, &layout, superblock).map_err(|error| error.to_string())?;
    let volume = Ext4::<B>::mount(device)?;
    // This is where `e2fsck` puts files that have lost their names.
    let made = volume.create(b"lost+found", New::Directory(0o700));
    made.and_then(|()| volume.unmount()).map_err(|error| error.to_string())
}

fn new_superblock(size: u64, random: [u8; 32], now: u32) -> Vec<u8> {
    /// A last group with fewer blocks than this might have no room for its own tables.
    const SMALLEST_GROUP: u64 = 2048;
    let blocks = size / BLOCK as u64;
    let blocks = if blocks % BLOCKS_PER_GROUP < SMALLEST_GROUP { blocks - blocks % BLOCKS_PER_GROUP } else { blocks };
    let groups = blocks.div_ceil(BLOCKS_PER_GROUP);
    // There is an inode for every second block of a small disk, and for every fourth of a large one.
    let inodes = blocks / if size < 512 << 20 { 2 } else { 4 };
    let inodes_per_group = inodes.div_ceil(groups).next_multiple_of((BLOCK / INODE_SIZE) as u64) as u32;

    let mut superblock = vec![0; PLACE.len()];
    let for_writers = field::SPARSE_SUPER | field::LARGE_FILE | field::HUGE_FILE | field::DIR_NLINK;
    for (at, value) in [
        (field::INODES, inodes_per_group * groups as u32),
        (field::BLOCKS, blocks as u32),
        (field::LOG_BLOCK_SIZE, 2),
        (field::LOG_CLUSTER_SIZE, 2),
        (field::BLOCKS_PER_GROUP, BLOCKS_PER_GROUP as u32),
        (field::CLUSTERS_PER_GROUP, BLOCKS_PER_GROUP as u32),
        (field::INODES_PER_GROUP, inodes_per_group),
        (field::WRITTEN, now),
        (field::CHECKED, now),
        (field::MADE, now),
        (field::REVISION, 1),
        (field::FIRST_INODE, RESERVED_INODES as u32 + 1),
        (field::COMPATIBLE, field::HAS_JOURNAL | field::EXT_ATTR | field::DIR_INDEX),
        (field::INCOMPATIBLE, field::FILETYPE | field::EXTENTS | field::WIDE),
        (field::READ_ONLY_COMPATIBLE, for_writers | field::EXTRA_ISIZE | field::METADATA_CSUM),
        (field::JOURNAL_INODE, JOURNAL_INODE),
        (field::FLAGS, field::UNSIGNED_HASH),
    ] {
        superblock.set_u32(at, value);
    }
    for (at, value) in [
        (field::MOST_MOUNTS, u16::MAX),
        (field::MAGIC, field::EXT_MAGIC),
        (field::STATE, field::IS_VALID),
        // Linux is to remount it read-only.
        (field::ON_ERRORS, 2),
        (field::INODE_SIZE, INODE_SIZE as u16),
        (field::DESCRIPTOR_SIZE, DESCRIPTOR_SIZE as u16),
        (field::LEAST_EXTRA_SIZE, inode::EXTRA_SIZE),
        (field::WANTED_EXTRA_SIZE, inode::EXTRA_SIZE),
    ] {
        superblock.set_u16(at, value);
    }
    superblock.put(field::UUID, &random[..16]);
    superblock.put(field::HASH_SEED, &random[16..]);
    superblock.put(field::LABEL, LABEL.as_bytes());
    superblock[field::HASH_VERSION] = hash::HALF_MD4;
    superblock[field::CHECKSUM_TYPE] = 1;
    superblock
}

fn write_tables<B: Board>(device: &dyn BlockDevice, layout: &Layout, mut superblock: Vec<u8>) -> FileResult<()> {
    let write = |block: u64, bytes: &[u8]| device.write(layout.position(block), &[bytes]);
    let journal_blocks = (layout.blocks / 32).clamp(journal::SMALLEST.into(), 8192);
    let mut descriptors = vec![0; layout.descriptor_blocks() as usize * BLOCK];
    let mut free_blocks = 0;
    for (number, descriptor) in (0..layout.groups).zip(descriptors.chunks_mut(DESCRIPTOR_SIZE)) {
        let blocks = layout.blocks_of(number);
        let (length, inodes) = ((blocks.end - blocks.start) as usize, layout.inodes_per_group as usize);
        let block_bitmap = blocks.start + layout.header_blocks(number);
        let (inode_bitmap, inode_table) = (block_bitmap + 1, block_bitmap + 2);
        let data = inode_table + layout.inode_table_blocks();
        let (mut used_blocks, mut used_inodes) = ((data - blocks.start) as usize, 0);
        if number == 0 {
            (used_blocks, used_inodes) = (used_blocks + 1 + journal_blocks as usize, RESERVED_INODES);
            write(inode_table, &first_files::<B>(device, layout, data, journal_blocks, &superblock)?)?;
        }
        let (free, free_inodes) = ((length - used_blocks) as u16, (inodes - used_inodes) as u16);
        let mut group = Group {
            number,
            block_bitmap,
            inode_bitmap,
            inode_table,
            free_blocks: free,
            free_inodes,
            directories: (number == 0).into(),
            flags: 0,
            unused_inodes: free_inodes,
        };
        for (unit, used, count) in [(Unit::Block, used_blocks, length), (Unit::Inode, used_inodes, inodes)] {
            // `e2fsck` wants the last group to have its bitmap of blocks.
            if number != 0 && (unit, number + 1) != (Unit::Block, layout.groups) {
                group.flags |= unit.unwritten();
                continue;
            }
            let mut bitmap = vec![0xff; BLOCK];
            groups::set_bits(&mut bitmap, used..count, false);
            groups::bitmap_checksum(layout, unit, &bitmap).for_each(|(at, half)| descriptor.set_u16(at, half));
            write(group.bitmap(unit), &bitmap)?;
        }
        descriptor.set_u32(groups::BLOCK_BITMAP, block_bitmap as u32);
        descriptor.set_u32(groups::INODE_BITMAP, inode_bitmap as u32);
        descriptor.set_u32(groups::INODE_TABLE, inode_table as u32);
        group.store(descriptor);
        free_blocks += u32::from(free);
    }
    groups::seal(layout, 1, &mut descriptors);
    superblock.set_u32(field::FREE_BLOCKS, free_blocks);
    superblock.set_u32(field::FREE_INODES, layout.inodes() - RESERVED_INODES as u32);
    for number in (0..layout.groups).rev().filter(|&number| layout.header_blocks(number) > 0) {
        let start = layout.blocks_of(number).start;
        superblock.set_u16(field::GROUP, number as u16);
        field::seal(&mut superblock);
        write(start + 1, &descriptors)?;
        device.write(layout.position(start).max(PLACE.start as u64), &[&superblock])?;
    }
    device.flush()
}

/// Writes the root directory at the block `start`, and the journal after it. Returns the first block of inodes.
fn first_files<B: Board>(
    device: &dyn BlockDevice,
    layout: &Layout,
    start: u64,
    journal_blocks: u64,
    superblock: &[u8],
) -> FileResult<Vec<u8>> {
    let mut table = vec![0; BLOCK];
    let mut file = |number: u32, mode: u32, links: u16, physical: u64, length: u64| {
        let mut inode = Inode::new(layout, number, mode, B::now());
        extents::write_node(
            inode.body_mut(),
            0,
            &[extents::Entry { logical: 0, physical, length, is_unwritten: false }],
        );
        inode.set_size(layout.position(length));
        inode.add_blocks(layout, length as i64);
        inode.set_links(links);
        inode.write(layout, &mut table[(number as usize - 1) * INODE_SIZE..][..INODE_SIZE]);
        inode
    };
    let root = file(ROOT, Facts::DIRECTORY | 0o755, 2, start, 1);
    file(JOURNAL_INODE, Facts::FILE | 0o600, 1, start + 1, journal_blocks);
    let mut block = vec![0; BLOCK];
    directory::write_block(layout, &mut block, &[Entry::new(b".", &root), Entry::new(b"..", &root)]);
    Role::Directory(root.seed).seal(layout, start, &mut block);
    let mut header = Header::new(BLOCK, journal_blocks as u32, &superblock[field::UUID..field::LABEL]);
    device.write(layout.position(start), &[&block, header.sealed()]).map(|()| table)
}
