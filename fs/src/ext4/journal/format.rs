//! The blocks of the log. Their numbers are big-endian.

use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use burin_platform::storage::Time;

use crate::bytes::{Fields, join};
use crate::ext4::checksum::{self, crc, crc_around};
use crate::ext4::superblock::Layout;

/// The fewest blocks that a log can have.
pub const SMALLEST: u32 = 1024;

/// Every block that is not a copy starts with this, its kind and its transaction's number.
pub const MAGIC: u32 = 0xc03b_3998;
const START_SIZE: usize = 12;
// The kinds.
pub const DESCRIPTOR: u32 = 1;
pub const COMMIT: u32 = 2;
const HEADER: u32 = 4;
pub const REVOCATIONS: u32 = 5;

// The offsets of the header's fields.
const BLOCK_SIZE: usize = 12;
const LENGTH: usize = 16;
const FIRST: usize = 20;
const SEQUENCE: usize = 24;
const START: usize = 28;
const ERROR: usize = 32;
const COMPATIBLE: usize = 36;
const FEATURES: usize = 40;
const UUID: Range<usize> = 48..64;
const USERS: usize = 64;
const CHECKSUM_TYPE: usize = 80;
const CHECKSUM: usize = 252;
const HEADER_SIZE: usize = 1024;

// The features.
const HAS_REVOCATIONS: u32 = 1;
const WIDE: u32 = 2;
const CHECKSUMS_V2: u32 = 8;
const CHECKSUMS_V3: u32 = 16;
const CRC32C: u8 = 4;

// The flags of a tag, which is a descriptor's entry for one copy.
const ESCAPED: u32 = 1;
const NO_UUID: u32 = 2;
const LAST: u32 = 8;

// The offsets of a commit record's fields.
const COMMIT_CHECKSUM: usize = 16;
const COMMIT_TIME: usize = 48;

/// What a descriptor says of one copy.
#[derive(Clone, Copy)]
pub struct Tag {
    /// Where the copy belongs.
    pub home: u64,
    /// Whether the block starts with [`MAGIC`], which the copy has zeros in place of.
    pub is_escaped: bool,
    checksum: u32,
}

/// The first block of the log.
pub struct Header(Vec<u8>);

impl Header {
    /// That of a new log.
    pub fn new(block_size: usize, blocks: u32, uuid: &[u8]) -> Self {
        let mut bytes = vec![0; HEADER_SIZE];
        let fields = [(0, MAGIC), (4, HEADER), (BLOCK_SIZE, block_size as u32), (LENGTH, blocks)];
        let ones = [FIRST, SEQUENCE, USERS].map(|at| (at, 1));
        fields.into_iter().chain(ones).for_each(|(at, value)| bytes.set_big_u32(at, value));
        bytes.put(UUID.start, uuid);
        Self(bytes)
    }

    /// Checks the first block of a log that has `blocks` in all.
    pub fn parse(block: &[u8], blocks: u64) -> Result<Self, &'static str> {
        let header = Self(block[..HEADER_SIZE].into());
        let Range { start, end } = header.blocks();
        let is_sound = !header.has_checksums() || block.big_u32(CHECKSUM) == header.checksum();
        let is_possible = (block.big_u32(0), block.big_u32(4), header.block_size()) == (MAGIC, HEADER, block.len())
            && (1..SMALLEST / 8).contains(&start)
            && (SMALLEST.into()..=blocks).contains(&end.into())
            && header.start().is_none_or(|first| (start..end).contains(&first));
        if !is_sound || !is_possible {
            Err("its journal is damaged")
        } else if header.has(!(HAS_REVOCATIONS | WIDE | CHECKSUMS_V2 | CHECKSUMS_V3)) && header.start().is_some() {
            Err("its journal uses a feature that burin does not know: let e2fsck recover it")
        } else {
            Ok(header)
        }
    }

    fn checksum(&self) -> u32 {
        crc_around(checksum::START, &self.0, CHECKSUM, 4)
    }

    /// Its bytes, with the checksum up to date. All that ever changes is in the first sector.
    pub fn sealed(&mut self) -> &[u8] {
        let sum = if self.has_checksums() { self.checksum() } else { 0 };
        self.0.set_big_u32(CHECKSUM, sum);
        &self.0
    }

    fn block_size(&self) -> usize {
        self.0.big_u32(BLOCK_SIZE) as usize
    }

    /// The blocks that transactions go in.
    pub fn blocks(&self) -> Range<u32> {
        self.0.big_u32(FIRST)..self.0.big_u32(LENGTH)
    }

    /// Where the oldest transaction is, unless the log is empty.
    pub fn start(&self) -> Option<u32> {
        Some(self.0.big_u32(START)).filter(|&start| start != 0)
    }

    /// The number of the oldest transaction, or of the next.
    pub fn sequence(&self) -> u32 {
        self.0.big_u32(SEQUENCE)
    }

    pub fn set_start(&mut self, start: u32, sequence: u32) {
        self.0.set_big_u32(START, start);
        self.0.set_big_u32(SEQUENCE, sequence);
    }

    /// Whether Linux gave the log up because of an error.
    pub fn has_error(&self) -> bool {
        self.0.big_u32(ERROR) != 0
    }

    /// Picks the format of the transactions to come, as Linux does at each mount.
    pub fn choose_features(&mut self, layout: &Layout) {
        let wide = if layout.is_wide { WIDE } else { 0 };
        self.0.set_big_u32(COMPATIBLE, 0);
        self.0.set_big_u32(FEATURES, HAS_REVOCATIONS | wide | layout.seed.map_or(0, |_| CHECKSUMS_V3));
        self.0[CHECKSUM_TYPE] = layout.seed.map_or(0, |_| CRC32C);
    }

    fn has(&self, features: u32) -> bool {
        self.0.big_u32(FEATURES) & features != 0
    }

    fn has_checksums(&self) -> bool {
        self.has(CHECKSUMS_V2 | CHECKSUMS_V3)
    }

    fn seed(&self) -> u32 {
        crc(checksum::START, &[&self.0[UUID]])
    }

    /// How much of a descriptor, or of a block of revocations, comes before its checksum.
    fn room(&self) -> usize {
        self.block_size() - if self.has_checksums() { 4 } else { 0 }
    }

    fn tag_size(&self) -> usize {
        match self.has(CHECKSUMS_V3) {
            true => 16,
            false => 8 + 4 * usize::from(self.has(WIDE)) + 2 * usize::from(self.has(CHECKSUMS_V2)),
        }
    }

    fn revocation_size(&self) -> usize {
        if self.has(WIDE) { 8 } else { 4 }
    }

    /// The place of the checksum of a block that is not a copy, and the value that belongs there.
    fn block_checksum(&self, block: &[u8]) -> Option<(usize, u32)> {
        let at = if block.big_u32(4) == COMMIT { COMMIT_CHECKSUM } else { self.room() };
        self.has_checksums().then(|| (at, crc_around(self.seed(), block, at, 4)))
    }

    fn copy_checksum(&self, sequence: u32, copy: &[u8]) -> u32 {
        match self.has_checksums().then(|| crc(self.seed(), &[&sequence.to_be_bytes(), copy])) {
            Some(sum) if self.has(CHECKSUMS_V3) => sum,
            sum => sum.unwrap_or(0) & 0xffff,
        }
    }

    pub fn is_sound(&self, block: &[u8]) -> bool {
        self.block_checksum(block).is_none_or(|(at, sum)| block.big_u32(at) == sum)
    }

    pub fn is_copy_sound(&self, sequence: u32, tag: Tag, copy: &[u8]) -> bool {
        !self.has_checksums() || self.copy_checksum(sequence, copy) == tag.checksum
    }

    /// Makes a block that is not a copy.
    fn block(&self, kind: u32, sequence: u32, fill: impl FnOnce(&mut [u8])) -> Vec<u8> {
        let mut block = vec![0; self.block_size()];
        block.put(0, [MAGIC, kind, sequence].map(u32::to_be_bytes).as_flattened());
        fill(&mut block);
        self.block_checksum(&block).into_iter().for_each(|(at, sum)| block.set_big_u32(at, sum));
        block
    }

    pub fn commit_record(&self, sequence: u32, now: Time) -> Vec<u8> {
        self.block(COMMIT, sequence, |block| {
            block.put(COMMIT_TIME, &now.seconds.to_be_bytes());
            block.set_big_u32(COMMIT_TIME + 8, now.nanos);
        })
    }

    /// All the blocks of a transaction but its commit record.
    pub fn encode<'a>(&self, sequence: u32, copies: &[(u64, &'a [u8])], revoked: &[u64]) -> Vec<Cow<'a, [u8]>> {
        let mut blocks = Vec::new();
        for group in copies.chunks((self.room() - START_SIZE - UUID.len()) / self.tag_size()) {
            let escape = |copy: &'a [u8]| match copy.big_u32(0) {
                MAGIC => Cow::Owned([&[0; 4], &copy[4..]].concat()),
                _ => Cow::Borrowed(copy),
            };
            let escaped = Vec::from_iter(group.iter().map(|copy| escape(copy.1)));
            blocks.push(Cow::Owned(self.block(DESCRIPTOR, sequence, |block| {
                let mut at = START_SIZE;
                for (index, (&(home, _), copy)) in group.iter().zip(&escaped).enumerate() {
                    let is_escaped = matches!(copy, Cow::Owned(_));
                    let flags = [(is_escaped, ESCAPED), (index > 0, NO_UUID), (index + 1 == group.len(), LAST)];
                    let flags = flags.iter().filter(|flag| flag.0).map(|flag| flag.1).sum();
                    let words = [home as u32, flags, (home >> 32) as u32, self.copy_checksum(sequence, copy)];
                    block.put(at, &words.map(u32::to_be_bytes).as_flattened()[..self.tag_size()]);
                    at += self.tag_size();
                    if index == 0 {
                        block.put(at, &self.0[UUID]);
                        at += UUID.len();
                    }
                }
            })));
            blocks.extend(escaped);
        }
        let (first, size) = (START_SIZE + 4, self.revocation_size());
        for group in revoked.chunks((self.room() - first) / size) {
            blocks.push(Cow::Owned(self.block(REVOCATIONS, sequence, |block| {
                block.set_big_u32(START_SIZE, (first + size * group.len()) as u32);
                for (place, number) in block[first..].chunks_exact_mut(size).zip(group) {
                    place.copy_from_slice(&number.to_be_bytes()[8 - size..]);
                }
            })));
        }
        blocks
    }

    /// The tags of a descriptor.
    pub fn tags(&self, descriptor: &[u8]) -> Vec<Tag> {
        let (mut tags, mut at) = (Vec::new(), START_SIZE);
        while let Some(tag) = descriptor[..self.room()].get(at..at + self.tag_size()) {
            // The older tag has its checksum in the upper half of the word of flags.
            let flags = tag.big_u32(4);
            let checksum = if self.has(CHECKSUMS_V3) { tag.big_u32(12) } else { flags >> 16 };
            let home = join(if self.has(WIDE) { tag.big_u32(8) } else { 0 }, tag.big_u32(0));
            tags.push(Tag { home, is_escaped: flags & ESCAPED != 0, checksum });
            if flags & LAST != 0 {
                break;
            }
            at += tag.len() + if flags & NO_UUID == 0 { UUID.len() } else { 0 };
        }
        tags
    }

    /// The numbers in a block of revocations, unless it makes no sense.
    pub fn revocations(&self, block: &[u8]) -> Option<Vec<u64>> {
        let records = block[..self.room()].get(START_SIZE + 4..block.big_u32(START_SIZE) as usize)?;
        let number = |bytes: &[u8]| bytes.iter().fold(0, |number, &byte| (number << 8) | u64::from(byte));
        Some(records.chunks_exact(self.revocation_size()).map(number).collect())
    }
}
