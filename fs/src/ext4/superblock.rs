//! The superblock: the 1,024 bytes that say how large everything is, and which features the disk uses.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

use super::checksum::{self, crc};
use crate::bytes::{Fields, join};

/// Where it is on the disk.
pub const PLACE: Range<usize> = 1024..2048;

// The offsets of its fields.
pub const INODES: usize = 0;
pub const BLOCKS: usize = 4;
pub const FREE_BLOCKS: usize = 12;
pub const FREE_INODES: usize = 16;
pub const FIRST_BLOCK: usize = 20;
pub const LOG_BLOCK_SIZE: usize = 24;
pub const LOG_CLUSTER_SIZE: usize = 28;
pub const BLOCKS_PER_GROUP: usize = 32;
pub const CLUSTERS_PER_GROUP: usize = 36;
pub const INODES_PER_GROUP: usize = 40;
pub const WRITTEN: usize = 48;
pub const MOST_MOUNTS: usize = 54;
pub const MAGIC: usize = 56;
pub const STATE: usize = 58;
pub const ON_ERRORS: usize = 60;
pub const CHECKED: usize = 64;
pub const REVISION: usize = 76;
pub const FIRST_INODE: usize = 84;
pub const INODE_SIZE: usize = 88;
pub const GROUP: usize = 90;
pub const COMPATIBLE: usize = 92;
pub const INCOMPATIBLE: usize = 96;
pub const READ_ONLY_COMPATIBLE: usize = 100;
pub const UUID: usize = 104;
pub const LABEL: usize = 120;
pub const RESERVED_DESCRIPTOR_BLOCKS: usize = 206;
pub const JOURNAL_INODE: usize = 224;
pub const FIRST_ORPHAN: usize = 232;
pub const HASH_SEED: usize = 236;
pub const HASH_VERSION: usize = 252;
pub const DESCRIPTOR_SIZE: usize = 254;
pub const MADE: usize = 264;
pub const BLOCKS_HIGH: usize = 336;
pub const FREE_BLOCKS_HIGH: usize = 344;
pub const LEAST_EXTRA_SIZE: usize = 348;
pub const WANTED_EXTRA_SIZE: usize = 350;
pub const FLAGS: usize = 352;
pub const CHECKSUM_TYPE: usize = 373;
/// The first sector's last word. It is the end of a field for the name of the function in which Linux last met an
/// error.
const BALANCE: usize = 508;
const CHECKSUM_SEED: usize = 624;
const CHECKSUM: usize = 1020;

pub const EXT_MAGIC: u16 = 0xef53;
// The bits of the state.
pub const IS_VALID: u16 = 1;
pub const HAS_ERRORS: u16 = 2;
/// The flag that says that names are hashed as unsigned bytes.
pub const UNSIGNED_HASH: u32 = 2;

// Features that a driver may ignore.
pub const HAS_JOURNAL: u32 = 0x4;
pub const EXT_ATTR: u32 = 0x8;
pub const DIR_INDEX: u32 = 0x20;
const SPARSE_SUPER2: u32 = 0x200;
// Features without which it cannot read.
pub const FILETYPE: u32 = 0x2;
pub const NEEDS_RECOVERY: u32 = 0x4;
pub const EXTENTS: u32 = 0x40;
pub const WIDE: u32 = 0x80;
const FLEX_BG: u32 = 0x200;
const CSUM_SEED: u32 = 0x2000;
// Features without which it must not write.
pub const SPARSE_SUPER: u32 = 0x1;
pub const LARGE_FILE: u32 = 0x2;
pub const HUGE_FILE: u32 = 0x8;
pub const DIR_NLINK: u32 = 0x20;
pub const EXTRA_ISIZE: u32 = 0x40;
pub const METADATA_CSUM: u32 = 0x400;

const READABLE: u32 = FILETYPE | NEEDS_RECOVERY | EXTENTS | WIDE | FLEX_BG | CSUM_SEED;
const WRITABLE: u32 = SPARSE_SUPER | LARGE_FILE | HUGE_FILE | DIR_NLINK | EXTRA_ISIZE | METADATA_CSUM;
const BIGALLOC: u32 = 0x200;

/// What `mke2fs` calls the features that burin lacks.
const UNREADABLE_NAMES: [(u32, &str); 8] = [
    (0x8, "journal_dev"),
    (0x10, "meta_bg"),
    (0x100, "mmp"),
    (0x400, "ea_inode"),
    (0x4000, "large_dir"),
    (0x8000, "inline_data"),
    (0x1_0000, "encrypt"),
    (0x2_0000, "casefold"),
];
const UNWRITABLE_NAMES: [(u32, &str); 6] = [
    (0x10, "uninit_bg"),
    (0x100, "quota"),
    (0x1000, "read-only"),
    (0x2000, "project"),
    (0x8000, "verity"),
    (0x1_0000, "orphan_present"),
];

fn unknown(features: u32, names: &[(u32, &str)]) -> String {
    let bits = (0..u32::BITS).map(|bit| 1 << bit).filter(|bit| features & bit != 0);
    let name = |bit| names.iter().find(|it| it.0 == bit).map_or_else(|| format!("{bit:#x}"), |it| it.1.into());
    format!("it uses a feature that burin does not know ({})", Vec::from_iter(bits.map(name)).join(", "))
}

fn has_checksums(superblock: &[u8]) -> bool {
    superblock.u32(READ_ONLY_COMPATIBLE) & METADATA_CSUM != 0
}

/// Brings the checksum up to date.
pub fn seal(superblock: &mut [u8]) {
    if has_checksums(superblock) {
        superblock.set_u32(CHECKSUM, crc(checksum::START, &[&superblock[..CHECKSUM]]));
    }
}

/// Whether the checksum is right.
pub fn is_sound(superblock: &[u8]) -> bool {
    !has_checksums(superblock) || crc(checksum::START, &[&superblock[..CHECKSUM]]) == superblock.u32(CHECKSUM)
}

/// What the first sector contributes to the checksum.
fn first_sector_sum(superblock: &[u8]) -> u32 {
    crc(checksum::START, &[&superblock[..BALANCE]]) ^ superblock.u32(BALANCE)
}

/// Seals a superblock that is in use, in such a way that a power cut cannot tear it.
///
/// All that changes is in its first sector, but the checksum is in its second, and neither Linux nor `e2fsck` opens a
/// disk on which the two disagree. A CRC takes in each word by an exclusive or, so one word can make up for every
/// change before it. The checksum then stays as it was, and only one sector is new.
pub fn reseal(superblock: &mut [u8], layout: &Layout) {
    if has_checksums(superblock) {
        superblock.set_u32(BALANCE, superblock.u32(BALANCE) ^ first_sector_sum(superblock) ^ layout.first_sector_sum);
        seal(superblock);
    }
}

/// Sets or clears the flag that tells Linux to look in the journal.
pub fn set_needs_recovery(superblock: &mut [u8], is_needed: bool) {
    let others = superblock.u32(INCOMPATIBLE) & !NEEDS_RECOVERY;
    superblock.set_u32(INCOMPATIBLE, if is_needed { others | NEEDS_RECOVERY } else { others });
}

/// Why the disk can be read and must not be changed, if that is so.
pub fn why_read_only(superblock: &[u8]) -> Option<String> {
    let (compatible, features) = (superblock.u32(COMPATIBLE), superblock.u32(READ_ONLY_COMPATIBLE));
    if features & !WRITABLE != 0 {
        Some(unknown(features & !WRITABLE, &UNWRITABLE_NAMES))
    } else if compatible & SPARSE_SUPER2 != 0 {
        Some(unknown(SPARSE_SUPER2, &[(SPARSE_SUPER2, "sparse_super2")]))
    } else if compatible & HAS_JOURNAL == 0 {
        Some("it has no journal, so a power cut would damage it: add one with tune2fs -j".into())
    } else if superblock.u16(STATE) & (IS_VALID | HAS_ERRORS) != IS_VALID {
        Some("it is marked as damaged: repair it with e2fsck -f".into())
    } else {
        None
    }
}

/// All that the superblock says and that never changes.
///
/// The disk is a row of *blocks*, which are divided into *groups*. Each group has a bitmap of its blocks, a table of
/// *inodes* (the records of files) and a bitmap of those. A *descriptor* for each group says where these three are.
#[derive(Clone)]
pub struct Layout {
    pub block_size: usize,
    pub blocks: u64,
    /// The block that has the superblock, with which the first group starts.
    pub first_block: u64,
    pub blocks_per_group: u32,
    pub groups: u32,
    pub inodes_per_group: u32,
    /// The first inode that is not reserved.
    pub first_inode: u32,
    pub inode_size: usize,
    pub descriptor_size: usize,
    reserved_descriptor_blocks: u64,
    pub journal_inode: Option<u32>,
    /// What every checksum starts from, if the disk has checksums.
    pub seed: Option<u32>,
    pub hash_seed: [u32; 4],
    pub hash_version: u8,
    pub has_unsigned_hash: bool,
    pub has_index: bool,
    pub is_wide: bool,
    features: u32,
    /// As it was at mounting, and as [`reseal`] keeps it.
    first_sector_sum: u32,
}

impl Layout {
    /// Reads a superblock, and checks all that later arithmetic relies on.
    pub fn parse(superblock: &[u8], disk_size: u64) -> Result<Self, String> {
        let (required, features) = (superblock.u32(INCOMPATIBLE), superblock.u32(READ_ONLY_COMPATIBLE));
        if superblock.u16(MAGIC) != EXT_MAGIC {
            return Err("it holds no ext4 file system".into());
        } else if required & !READABLE != 0 {
            return Err(unknown(required & !READABLE, &UNREADABLE_NAMES));
        } else if features & BIGALLOC != 0 {
            return Err(unknown(BIGALLOC, &[(BIGALLOC, "bigalloc")]));
        } else if required & (EXTENTS | FILETYPE) != EXTENTS | FILETYPE {
            return Err("it is ext2 or ext3, and not ext4".into());
        } else if superblock.u32(LOG_BLOCK_SIZE) > 2 {
            return Err("its blocks are larger than 4 KiB".into());
        }
        let is_wide = required & WIDE != 0;
        let blocks = join(if is_wide { superblock.u32(BLOCKS_HIGH) } else { 0 }, superblock.u32(BLOCKS));
        let (first_block, blocks_per_group) = (superblock.u32(FIRST_BLOCK).into(), superblock.u32(BLOCKS_PER_GROUP));
        let groups = blocks.saturating_sub(first_block).div_ceil(blocks_per_group.max(1).into());
        let seed = match required & CSUM_SEED {
            0 => crc(checksum::START, &[&superblock[UUID..LABEL]]),
            _ => superblock.u32(CHECKSUM_SEED),
        };
        let layout = Self {
            block_size: 1024 << superblock.u32(LOG_BLOCK_SIZE),
            blocks,
            first_block,
            blocks_per_group,
            groups: groups.try_into().unwrap_or(0),
            inodes_per_group: superblock.u32(INODES_PER_GROUP),
            first_inode: superblock.u32(FIRST_INODE),
            inode_size: superblock.u16(INODE_SIZE).into(),
            descriptor_size: if is_wide { superblock.u16(DESCRIPTOR_SIZE).into() } else { 32 },
            reserved_descriptor_blocks: superblock.u16(RESERVED_DESCRIPTOR_BLOCKS).into(),
            journal_inode: (superblock.u32(COMPATIBLE) & HAS_JOURNAL != 0).then(|| superblock.u32(JOURNAL_INODE)),
            seed: has_checksums(superblock).then_some(seed),
            hash_seed: [0, 4, 8, 12].map(|at| superblock.u32(HASH_SEED + at)),
            first_sector_sum: first_sector_sum(superblock),
            hash_version: superblock[HASH_VERSION],
            has_unsigned_hash: superblock.u32(FLAGS) & UNSIGNED_HASH != 0,
            has_index: superblock.u32(COMPATIBLE) & DIR_INDEX != 0,
            is_wide,
            features,
        };
        if !layout.is_possible(superblock.u32(INODES)) {
            Err("its superblock is damaged".into())
        } else if blocks > disk_size / layout.block_size as u64 {
            Err("it is cut short: its file system is larger than the disk".into())
        } else {
            Ok(layout)
        }
    }

    fn is_possible(&self, inodes: u32) -> bool {
        let bits = 8 * self.block_size as u32;
        let fits_bitmap = |count: u32, least: u32| (least..=bits).contains(&count) && count.is_multiple_of(8);
        let fits_block =
            |size: usize, least: usize| (least..=self.block_size).contains(&size) && size.is_power_of_two();
        fits_bitmap(self.blocks_per_group, 256)
            && fits_bitmap(self.inodes_per_group, 8)
            && fits_block(self.inode_size, 128)
            && fits_block(self.descriptor_size, if self.is_wide { 64 } else { 32 })
            && self.first_block == (PLACE.start / self.block_size) as u64
            && self.groups.checked_mul(self.inodes_per_group) == Some(inodes)
            && (11..=inodes).contains(&self.first_inode)
            && self.first_block + self.header_blocks(0) < self.blocks
    }

    pub fn inodes(&self) -> u32 {
        self.groups * self.inodes_per_group
    }

    /// Where a block is, in bytes.
    pub fn position(&self, block: u64) -> u64 {
        block * self.block_size as u64
    }

    /// The superblock's place within [`first_block`](Self::first_block).
    pub fn superblock_range(&self) -> Range<usize> {
        PLACE.start % self.block_size..PLACE.start % self.block_size + PLACE.len()
    }

    pub fn blocks_of(&self, group: u32) -> Range<u64> {
        let start = self.first_block + u64::from(group) * u64::from(self.blocks_per_group);
        start..self.blocks.min(start + u64::from(self.blocks_per_group))
    }

    pub fn group_of(&self, block: u64) -> u32 {
        ((block - self.first_block) / u64::from(self.blocks_per_group)) as u32
    }

    pub fn descriptor_blocks(&self) -> u64 {
        (u64::from(self.groups) * self.descriptor_size as u64).div_ceil(self.block_size as u64)
    }

    pub fn inode_table_blocks(&self) -> u64 {
        (self.inodes_per_group as usize * self.inode_size).div_ceil(self.block_size) as u64
    }

    /// How many blocks at the start of a group are the superblock and the descriptors, or a spare copy of them.
    pub fn header_blocks(&self, group: u32) -> u64 {
        let has_copy = group == 0 || [3u32, 5, 7].iter().any(|base| base.pow(group.ilog(*base)) == group);
        match has_copy || self.features & SPARSE_SUPER == 0 {
            true => 1 + self.descriptor_blocks() + self.reserved_descriptor_blocks,
            false => 0,
        }
    }

    /// Whether the disk has a feature that only writers need to know.
    pub fn has(&self, feature: u32) -> bool {
        self.features & feature != 0
    }

    pub fn largest_file(&self) -> u64 {
        match (self.has(LARGE_FILE), self.has(HUGE_FILE)) {
            (false, _) => i32::MAX as u64,
            // The count of a file's sectors then has 32 bits.
            (true, false) => 1 << 40,
            (true, true) => self.position(u32::MAX.into()),
        }
    }
}
