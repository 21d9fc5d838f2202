//! An inode: the record of one file, with its size, its times and the root of its extent tree.

use core::ops::Range;

use burin_platform::storage::{Facts, FileError, Time};

use super::checksum::crc;
use super::extents;
use super::operation::{Operation, Step, ensure};
use super::role::Role;
use super::superblock::Layout;
use crate::Board;
use crate::bytes::{Fields, join};

pub const ROOT: u32 = 2;

// The offsets of its fields.
const MODE: usize = 0;
const USER: usize = 2;
const SIZE: usize = 4;
const DELETED: usize = 20;
const GROUP: usize = 24;
const LINKS: usize = 26;
const SECTORS: usize = 28;
const FLAGS: usize = 32;
const BODY: Range<usize> = 40..100;
const GENERATION: usize = 100;
const ATTRIBUTES: usize = 104;
const SIZE_HIGH: usize = 108;
const SECTORS_HIGH: usize = 116;
const ATTRIBUTES_HIGH: usize = 118;
const USER_HIGH: usize = 120;
const GROUP_HIGH: usize = 122;
const CHECKSUM: usize = 124;
/// The size of ext2's inode. A larger one says here how much more of it is in use.
const OLD_SIZE: usize = 128;
const CHECKSUM_HIGH: usize = 130;
/// The size of all the fields that there are.
pub const KNOWN_SIZE: usize = 160;
pub const EXTRA_SIZE: u16 = (KNOWN_SIZE - OLD_SIZE) as u16;

// Its flags.
const IMMUTABLE: u32 = 0x10;
const APPEND_ONLY: u32 = 0x20;
pub const INDEXED: u32 = 0x1000;
pub const HAS_EXTENTS: u32 = 0x8_0000;

/// How many blocks of a table are read at once.
const READ_AHEAD: u64 = 16;

/// One of an inode's times: where its seconds are, and where its nanoseconds and two more bits of its seconds.
#[derive(Clone, Copy)]
pub struct Stamp(usize, usize);

impl Stamp {
    pub const ACCESSED: Self = Self(8, 140);
    /// When anything about the file last changed.
    pub const CHANGED: Self = Self(12, 132);
    pub const MODIFIED: Self = Self(16, 136);
    pub const CREATED: Self = Self(144, 148);
}

/// A copy of an inode. Changes count once it is [stored](Operation::store).
#[derive(Clone)]
pub struct Inode {
    pub number: u32,
    /// What the checksums of the inode and of its metadata blocks start from.
    pub seed: u32,
    raw: [u8; KNOWN_SIZE],
}

impl Inode {
    /// An empty file of the type in `mode`, with one name.
    pub fn new(layout: &Layout, number: u32, mode: u32, now: Time) -> Self {
        let mut raw = [0; KNOWN_SIZE];
        raw.set_u16(MODE, mode as u16);
        raw.set_u16(LINKS, 1);
        // It only has to differ from that of the last file that had this number.
        raw.set_u32(GENERATION, now.nanos ^ now.seconds as u32);
        raw.set_u16(OLD_SIZE, if layout.inode_size > OLD_SIZE { EXTRA_SIZE } else { 0 });
        raw.set_u32(FLAGS, HAS_EXTENTS);
        extents::write_node(&mut raw[BODY], 0, &[]);
        let mut inode = Self::from_raw(layout, number, raw);
        [Stamp::ACCESSED, Stamp::CREATED].into_iter().for_each(|stamp| inode.set_time(stamp, now));
        inode.touch(now);
        inode
    }

    fn from_raw(layout: &Layout, number: u32, raw: [u8; KNOWN_SIZE]) -> Self {
        let seed = layout.seed.map_or(0, |seed| crc(seed, &[&number.to_le_bytes(), &raw[GENERATION..][..4]]));
        Self { number, seed, raw }
    }

    /// How many bytes of it are fields.
    fn extent(&self) -> usize {
        OLD_SIZE + usize::from(self.raw.u16(OLD_SIZE))
    }

    /// The halves of the checksum that `stored` should have, each with its place.
    fn checksum(&self, stored: &[u8]) -> impl Iterator<Item = (usize, u16)> + use<> {
        let has_high = self.extent() > CHECKSUM_HIGH;
        let sum = crc(self.seed, &[&stored[..CHECKSUM], &[0; 2]]);
        let sum = match has_high {
            true => crc(sum, &[&stored[CHECKSUM + 2..CHECKSUM_HIGH], &[0; 2], &stored[CHECKSUM_HIGH + 2..]]),
            false => crc(sum, &[&stored[CHECKSUM + 2..]]),
        };
        [(CHECKSUM, sum as u16), (CHECKSUM_HIGH, (sum >> 16) as u16)].into_iter().take(1 + usize::from(has_high))
    }

    /// Writes it to its place in a table.
    pub fn write(&self, layout: &Layout, stored: &mut [u8]) {
        stored.put(0, &self.raw[..KNOWN_SIZE.min(layout.inode_size)]);
        if layout.seed.is_some() {
            self.checksum(stored).for_each(|(at, half)| stored.set_u16(at, half));
        }
    }

    pub fn mode(&self) -> u32 {
        self.raw.u16(MODE).into()
    }

    pub fn set_mode(&mut self, mode: u32) {
        self.raw.set_u16(MODE, mode as u16);
    }

    /// Whether it is of one of the types in [`Facts`].
    pub fn is(&self, kind: u32) -> bool {
        self.mode() & Facts::TYPE == kind
    }

    pub fn size(&self) -> u64 {
        join(self.raw.u32(SIZE_HIGH), self.raw.u32(SIZE))
    }

    pub fn set_size(&mut self, size: u64) {
        self.raw.set_u32(SIZE, size as u32);
        self.raw.set_u32(SIZE_HIGH, (size >> 32) as u32);
    }

    pub fn links(&self) -> u16 {
        self.raw.u16(LINKS)
    }

    pub fn set_links(&mut self, links: u16) {
        self.raw.set_u16(LINKS, links);
    }

    pub fn has(&self, flag: u32) -> bool {
        self.raw.u32(FLAGS) & flag != 0
    }

    pub fn set(&mut self, flag: u32, holds: bool) {
        let others = self.raw.u32(FLAGS) & !flag;
        self.raw.set_u32(FLAGS, if holds { others | flag } else { others });
    }

    /// Fails if `chattr` has protected the file.
    pub fn check_changeable(&self) -> Step<()> {
        if self.has(IMMUTABLE | APPEND_ONLY) { Err(FileError::NotPermitted.into()) } else { Ok(()) }
    }

    /// The root of its extent tree, or the target of a short symbolic link.
    pub fn body(&self) -> &[u8] {
        &self.raw[BODY]
    }

    pub fn body_mut(&mut self) -> &mut [u8] {
        &mut self.raw[BODY]
    }

    /// Adds to its count of blocks, which includes those of its extent tree.
    pub fn add_blocks(&mut self, layout: &Layout, blocks: i64) {
        let sectors = join(self.raw.u16(SECTORS_HIGH).into(), self.raw.u32(SECTORS));
        let sectors = sectors.saturating_add_signed(blocks * (layout.block_size / 512) as i64);
        self.raw.set_u32(SECTORS, sectors as u32);
        self.raw.set_u16(SECTORS_HIGH, (sectors >> 32) as u16);
    }

    /// The block that has its extended attributes, or zero.
    pub fn attributes(&self) -> u64 {
        join(self.raw.u16(ATTRIBUTES_HIGH).into(), self.raw.u32(ATTRIBUTES))
    }

    /// The next on the list of orphans, or zero. The field is otherwise the time at which the file was deleted.
    pub fn next_orphan(&self) -> u32 {
        self.raw.u32(DELETED)
    }

    pub fn set_next_orphan(&mut self, number: u32) {
        self.raw.set_u32(DELETED, number);
    }

    fn time(&self, Stamp(seconds, extra): Stamp) -> Time {
        let extra = if extra < self.extent() { self.raw.u32(extra) } else { 0 };
        let seconds = i64::from(self.raw.u32(seconds) as i32) + (i64::from(extra & 3) << 32);
        Time { seconds, nanos: (extra >> 2).min(999_999_999) }
    }

    /// Sets a time, or the nearest that the inode can hold: from 1901 to 2446, or to 2038 if it is small.
    pub fn set_time(&mut self, Stamp(at, extra): Stamp, time: Time) {
        let has_extra = extra < self.extent();
        let latest = i64::from(i32::MAX) + if has_extra { 3 << 32 } else { 0 };
        let seconds = time.seconds.clamp(i32::MIN.into(), latest);
        if at < self.extent() {
            self.raw.set_u32(at, seconds as u32);
        }
        if has_extra {
            let era = (seconds - i64::from(seconds as i32)) >> 32;
            self.raw.set_u32(extra, (time.nanos << 2) | era as u32);
        }
    }

    /// Records that its content has changed.
    pub fn touch(&mut self, now: Time) {
        self.set_time(Stamp::MODIFIED, now);
        self.set_time(Stamp::CHANGED, now);
    }

    pub fn facts(&self) -> Facts {
        let wide = |low, high| (u32::from(self.raw.u16(high)) << 16) | u32::from(self.raw.u16(low));
        Facts {
            id: self.number.into(),
            mode: self.mode(),
            links: self.links().into(),
            owner: [wide(USER, USER_HIGH), wide(GROUP, GROUP_HIGH)],
            size: self.size(),
            created: self.time(if Stamp::CREATED.1 < self.extent() { Stamp::CREATED } else { Stamp::MODIFIED }),
            modified: self.time(Stamp::MODIFIED),
            accessed: self.time(Stamp::ACCESSED),
        }
    }
}

impl<B: Board> Operation<'_, B> {
    /// The blocks of its table from an inode's own on, and its place in the first of them.
    fn locate(&mut self, number: u32) -> Step<(Range<u64>, Range<usize>)> {
        let layout = self.layout;
        ensure((1..=layout.inodes()).contains(&number), "there is a reference to an inode that cannot exist")?;
        let table = self.group((number - 1) / layout.inodes_per_group)?.inode_table;
        let position = ((number - 1) % layout.inodes_per_group) as usize * layout.inode_size;
        let (block, at) = (table + (position / layout.block_size) as u64, position % layout.block_size);
        Ok((block..(block + READ_AHEAD).min(table + layout.inode_table_blocks()), at..at + layout.inode_size))
    }

    /// An inode that is in use.
    pub fn inode(&mut self, number: u32) -> Step<Inode> {
        let (layout, (blocks, range)) = (self.layout, self.locate(number)?);
        let stored = &self.read_first(blocks, Role::Inodes)?[range];
        let mut raw = [0; KNOWN_SIZE];
        raw.put(0, &stored[..KNOWN_SIZE.min(stored.len())]);
        let inode = Inode::from_raw(layout, number, raw);
        let is_sound = layout.seed.is_none() || inode.checksum(stored).all(|(at, half)| stored.u16(at) == half);
        ensure(is_sound, "an inode has a wrong checksum")?;
        ensure(inode.mode() != 0, "there is a reference to a deleted inode")?;
        let fits = inode.extent() <= layout.inode_size && inode.size() <= layout.position(u32::MAX.into());
        ensure(fits, "an inode has an impossible size").map(|()| inode)
    }

    pub fn store(&mut self, inode: &Inode) -> Step<()> {
        let (layout, (blocks, range)) = (self.layout, self.locate(inode.number)?);
        self.edit(blocks.start, Role::Inodes, range).map(|stored| inode.write(layout, stored))
    }

    /// Fills an inode's place with zeros, which is how one that is free looks.
    pub fn erase(&mut self, number: u32) -> Step<()> {
        let (blocks, range) = self.locate(number)?;
        self.edit(blocks.start, Role::Inodes, range).map(|stored| stored.fill(0))
    }
}
