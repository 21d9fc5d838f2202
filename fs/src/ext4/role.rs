//! What a metadata block is, which decides where its checksum goes.
//!
//! A block is checked once, at its first use after it was read. It is *sealed*, which brings its checksum up to date,
//! once for each commit and not at each change.

use super::checksum::{crc, crc_around};
use super::superblock::{self, Layout};
use super::{directory, extents, groups};
use crate::bytes::Fields;

/// Where a block of extended attributes has its checksum.
const ATTRIBUTES_CHECKSUM: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Superblock,
    Descriptors,
    /// One of a group's bitmaps. Its checksum is in the group's descriptor.
    Bitmap(u32, groups::Unit),
    /// Part of a table of inodes, each of which has a checksum of its own.
    Inodes,
    /// A node of the extent tree of the inode that has this seed.
    Extents(u32),
    /// A block of the directory that has this seed.
    Directory(u32),
    /// Extended attributes, which Linux may have given a file.
    Attributes,
    /// The target of a symbolic link.
    Target,
}

impl Role {
    /// The place of the block's one checksum and the value that belongs there, if it has such a place.
    fn checksum(self, layout: &Layout, number: u64, bytes: &[u8]) -> Option<(usize, u32)> {
        match self {
            Self::Extents(seed) => extents::checksum_place(bytes).map(|at| (at, crc(seed, &[&bytes[..at]]))),
            Self::Directory(seed) => directory::checksum(seed, bytes),
            _ => {
                let seed = crc(layout.seed?, &[&number.to_le_bytes()]);
                Some((ATTRIBUTES_CHECKSUM, crc_around(seed, bytes, ATTRIBUTES_CHECKSUM, 4)))
            }
        }
    }

    /// Whether the checksums that are within the block are right.
    pub fn is_sound(self, layout: &Layout, number: u64, bytes: &[u8]) -> bool {
        match self {
            _ if layout.seed.is_none() => true,
            Self::Superblock => superblock::is_sound(&bytes[layout.superblock_range()]),
            Self::Descriptors => groups::are_sound(layout, number, bytes),
            Self::Bitmap(..) | Self::Inodes | Self::Target => true,
            _ => self.checksum(layout, number, bytes).is_some_and(|(at, sum)| bytes.u32(at) == sum),
        }
    }

    /// Makes them right.
    pub fn seal(self, layout: &Layout, number: u64, bytes: &mut [u8]) {
        match self {
            _ if layout.seed.is_none() => {}
            Self::Superblock => superblock::reseal(&mut bytes[layout.superblock_range()], layout),
            Self::Descriptors => groups::seal(layout, number, bytes),
            Self::Bitmap(..) | Self::Inodes | Self::Target => {}
            _ => self.checksum(layout, number, bytes).into_iter().for_each(|(at, sum)| bytes.set_u32(at, sum)),
        }
    }

    /// What to say of a block with a wrong checksum.
    pub fn complaint(self) -> &'static str {
        match self {
            Self::Superblock => "its superblock has a wrong checksum",
            Self::Descriptors => "a group's descriptor has a wrong checksum",
            Self::Bitmap(..) => "a bitmap has a wrong checksum",
            Self::Extents(_) => "a file's extents have a wrong checksum",
            Self::Directory(_) => "a directory has a wrong checksum",
            Self::Inodes | Self::Attributes | Self::Target => "a file's attributes have a wrong checksum",
        }
    }
}
