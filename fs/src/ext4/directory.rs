//! A directory's entries.
//!
//! Each block of a directory is a chain of *records*: an inode's number, the record's own length, and a name. A record
//! may be longer than its name needs, and that slack is where new ones go. A directory of more than one block also has
//! an [index](super::index), which says which block a name is in.

use alloc::vec::Vec;
use core::ops::Range;

use burin_platform::storage::{Facts, FileError};

use super::checksum::crc;
use super::extents::Found;
use super::index;
use super::inode::{INDEXED, Inode};
use super::operation::{Operation, Step, Stop, ensure};
use super::role::Role;
use super::superblock::Layout;
use crate::Board;
use crate::bytes::Fields;

// The offsets of a record's fields.
const LENGTH: usize = 4;
const NAME_LENGTH: usize = 6;
const TYPE: usize = 7;
const NAME: usize = 8;
/// A block's checksum is in a last record, which looks unused. This is how that starts.
const TAIL: [u8; NAME] = [0, 0, 0, 0, 12, 0, 0, 0xde];
const TAIL_LENGTH: usize = 12;
/// How many blocks are read at once.
const READ_AHEAD: u64 = 32;
pub const DAMAGE: &str = "a directory makes no sense";

/// A name and what it leads to.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub name: &'a [u8],
    /// Zero if the record is unused.
    pub inode: u32,
    kind: u8,
}

impl<'a> Entry<'a> {
    pub fn new(name: &'a [u8], inode: &Inode) -> Self {
        /// The code of each type of file, by the top four bits of its mode.
        const CODES: [u8; 16] = [0, 5, 3, 0, 2, 0, 4, 0, 1, 0, 7, 0, 6, 0, 0, 0];
        Self { name, inode: inode.number, kind: CODES[((inode.mode() & Facts::TYPE) >> 12) as usize] }
    }

    /// The least that its record can take.
    pub fn size(&self) -> usize {
        (NAME + self.name.len()).next_multiple_of(4)
    }

    pub fn is_dots(&self) -> bool {
        matches!(self.name, b"." | b"..")
    }

    /// Makes all of `record` this entry's.
    pub fn write(&self, record: &mut [u8]) {
        record.set_u32(0, self.inode);
        record.set_u16(LENGTH, record.len() as u16);
        record.put(NAME_LENGTH, &[self.name.len() as u8, self.kind]);
        record.put(NAME, self.name);
    }
}

/// Each record of a block, with its place.
pub fn records(block: &[u8]) -> impl Iterator<Item = Step<(Range<usize>, Entry<'_>)>> {
    let mut at = 0;
    core::iter::from_fn(move || {
        let rest = block.get(at..).filter(|rest| !rest.is_empty())?;
        let record = rest.get(..NAME).and_then(|header| rest.get(..header.u16(LENGTH).into()));
        let record = record.filter(|record| record.len() >= TAIL_LENGTH && record.len().is_multiple_of(4));
        let Some((record, name)) = record.and_then(|it| Some((it, it[NAME..].get(..it[NAME_LENGTH].into())?))) else {
            at = block.len();
            return Some(Err(Stop::Damaged(DAMAGE)));
        };
        at += record.len();
        Some(Ok((at - record.len()..at, Entry { name, inode: record.u32(0), kind: record[TYPE] })))
    })
}

/// The entries of a block.
pub fn entries(block: &[u8]) -> Step<Vec<Entry<'_>>> {
    let entries = records(block).map(|record| record.map(|(_, entry)| entry));
    entries.filter(|entry| !matches!(entry, Ok(Entry { inode: 0, .. }))).collect()
}

/// How much of a block is for entries.
fn room(layout: &Layout) -> usize {
    layout.block_size - layout.seed.map_or(0, |_| TAIL_LENGTH)
}

/// Makes `block` hold just `entries`, which have fitted a block before.
pub fn write_block(layout: &Layout, block: &mut [u8], entries: &[Entry<'_>]) {
    block.fill(0);
    let (mut rest, tail) = block.split_at_mut(room(layout));
    rest.set_u16(LENGTH, rest.len() as u16);
    for (index, entry) in entries.iter().enumerate() {
        let length = if index + 1 == entries.len() { rest.len() } else { entry.size() };
        entry.write(rest.split_off_mut(..length).expect("the entries fit"));
    }
    if !tail.is_empty() {
        tail.put(0, &TAIL);
    }
}

/// The place of a block's checksum, and the value that belongs there.
pub fn checksum(seed: u32, block: &[u8]) -> Option<(usize, u32)> {
    if let Some(table) = index::table_place(block) {
        return index::checksum(seed, block, table);
    }
    let (entries, tail) = block.split_at(block.len() - TAIL_LENGTH);
    tail.starts_with(&TAIL).then(|| (entries.len() + NAME, crc(seed, &[entries])))
}

/// Where an entry is.
pub struct Slot {
    pub inode: u32,
    block: u64,
    record: Range<usize>,
    /// Where the record before it starts.
    previous: Option<usize>,
}

impl<B: Board> Operation<'_, B> {
    /// A block of a directory, and its number on the disk.
    pub fn directory_block(&mut self, directory: &Inode, logical: u32) -> Step<(u64, &[u8])> {
        ensure(self.layout.position(logical.into()) < directory.size(), DAMAGE)?;
        let Found::Extent(extent) = self.find(directory, logical.into())? else { return Err(Stop::Damaged(DAMAGE)) };
        let run = extent.physical..extent.physical + extent.length.min(READ_AHEAD);
        Ok((extent.physical, self.read_first(run, Role::Directory(directory.seed))?))
    }

    /// All of a block of a directory, to be changed.
    pub fn edit_directory_block(&mut self, directory: &Inode, logical: u32) -> Step<&mut [u8]> {
        let (block, _) = self.directory_block(directory, logical)?;
        self.edit(block, Role::Directory(directory.seed), 0..self.layout.block_size)
    }

    pub fn logical_blocks(&self, directory: &Inode) -> Step<Range<u32>> {
        let count = directory.size() / self.layout.block_size as u64;
        ensure((1..self.layout.blocks).contains(&count), DAMAGE).map(|()| 0..count as u32)
    }

    /// Calls `visit` with each name but the dots, for as long as it returns true. Returns whether it always did.
    pub fn visit_names(&mut self, directory: &Inode, mut visit: impl FnMut(&[u8]) -> Step<bool>) -> Step<bool> {
        for logical in self.logical_blocks(directory)? {
            for record in records(self.directory_block(directory, logical)?.1) {
                let (_, entry) = record?;
                if entry.inode != 0 && !entry.is_dots() {
                    ensure(!entry.name.is_empty() && !entry.name.iter().any(|byte| b"/\0".contains(byte)), DAMAGE)?;
                    if !visit(entry.name)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }

    /// Looks for a name in one block.
    pub fn search_block(&mut self, directory: &Inode, logical: u32, name: &[u8]) -> Step<Option<Slot>> {
        let (block, bytes) = self.directory_block(directory, logical)?;
        let mut previous = None;
        for record in records(bytes) {
            let (record, entry) = record?;
            // Names in one directory often start alike, so the last byte is the quickest test.
            if entry.name.last() == name.last() && entry.inode != 0 && entry.name == name {
                return Ok(Some(Slot { inode: entry.inode, block, record, previous }));
            }
            previous = Some(record.start);
        }
        Ok(None)
    }

    pub fn search(&mut self, directory: &Inode, name: &[u8]) -> Step<Option<Slot>> {
        if !directory.is(Facts::DIRECTORY) {
            return Err(FileError::NotADirectory.into());
        } else if name.len() > u8::MAX.into() {
            return Err(FileError::NameTooLong.into());
        } else if directory.has(INDEXED) {
            return self.search_index(directory, name);
        }
        let mut blocks = self.logical_blocks(directory)?;
        blocks.find_map(|logical| self.search_block(directory, logical, name).transpose()).transpose()
    }

    /// Puts an entry in one block, and returns whether there was room.
    pub fn add_to_block(&mut self, directory: &Inode, logical: u32, new: Entry<'_>) -> Step<bool> {
        let room = room(self.layout);
        let (block, bytes) = self.directory_block(directory, logical)?;
        let gap = records(&bytes[..room])
            .map(|record| record.map(|(record, entry)| (record, if entry.inode == 0 { 0 } else { entry.size() })))
            .find(|gap| gap.as_ref().map_or(true, |(record, used)| record.len() >= used + new.size()));
        let Some((record, used)) = gap.transpose()? else { return Ok(false) };
        let (old, rest) = self.edit(block, Role::Directory(directory.seed), record)?.split_at_mut(used);
        if used > 0 {
            old.set_u16(LENGTH, used as u16);
        }
        new.write(rest);
        Ok(true)
    }

    /// Adds an entry whose name the directory does not have. The caller stores `directory`.
    pub fn add_entry(&mut self, directory: &mut Inode, new: Entry<'_>) -> Step<()> {
        directory.touch(self.now());
        if !directory.has(INDEXED) {
            let blocks = self.logical_blocks(directory)?;
            for logical in blocks.clone() {
                if self.add_to_block(directory, logical, new)? {
                    return Ok(());
                }
            }
            if blocks.len() > 1 || !self.layout.has_index {
                return self.append_entries(directory, &[new]).map(drop);
            }
            self.make_index(directory)?;
        }
        self.add_to_index(directory, new)
    }

    /// Gives the directory a further block, and returns its logical number.
    pub fn append_entries(&mut self, directory: &mut Inode, entries: &[Entry<'_>]) -> Step<u32> {
        let layout = self.layout;
        let (logical, block) = self.append_block(directory, Role::Directory(directory.seed))?;
        write_block(layout, block, entries);
        Ok(logical)
    }

    /// Gives an entry's record to the one before it. The caller stores `directory`.
    pub fn remove_entry(&mut self, directory: &mut Inode, slot: &Slot) -> Step<()> {
        directory.touch(self.now());
        let start = slot.previous.unwrap_or(slot.record.start);
        let joined = self.edit(slot.block, Role::Directory(directory.seed), start..slot.record.end)?;
        joined[slot.record.start - start..].fill(0);
        joined.set_u16(LENGTH, joined.len() as u16);
        Ok(())
    }

    /// Has an entry lead to another inode.
    pub fn redirect_entry(&mut self, directory: &Inode, slot: &Slot, target: &Inode) -> Step<()> {
        let header = slot.record.start..slot.record.start + NAME;
        let header = self.edit(slot.block, Role::Directory(directory.seed), header)?;
        header.set_u32(0, target.number);
        header[TYPE] = Entry::new(&[], target).kind;
        Ok(())
    }
}
