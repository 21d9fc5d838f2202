//! The structural check for files that are not trusted. After it, every index and offset that an accessor returns is
//! in range, and the tables are sorted as binary search needs. Instructions are left to the verifier.
//!
//! Items are reached by following references, with the decoders that the accessors use, so the two cannot disagree.

mod classes;
mod names;
mod tables;
mod values;

pub(crate) use names::utf16_len;

use alloc::collections::BTreeSet;

use crate::bytes::{Cursor, records, u32_at};
use crate::header::{self, HEADER_SIZE, TABLES};
use crate::{DexError, DexFile, StringIdx, TypeIdx};

type Checked<T = ()> = Result<T, DexError>;

impl DexFile<'_> {
    /// Checks the checksum and the whole structure, in time about linear in the file's size.
    pub fn validate(&self) -> Result<(), DexError> {
        let mut validator = Validator { dex: *self, seen: BTreeSet::new(), unclaimed: self.bytes.len() };
        let checksum = adler2::adler32_slice(&self.bytes[header::SIGNATURE..]);
        Item::new("header", 0).require(checksum == self.checksum(), "the checksum is wrong; the file is damaged")?;
        validator.map()?;
        validator.tables()?;
        validator.call_sites()?;
        validator.classes()
    }
}

/// The item being checked, for error messages.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Item {
    offset: usize,
    kind: &'static str,
}

impl Item {
    fn new(kind: &'static str, offset: usize) -> Self {
        Self { kind, offset }
    }

    fn error(self, problem: &'static str) -> DexError {
        DexError::Malformed { item: self.kind, offset: self.offset as u32, problem }
    }

    fn require(self, condition: bool, problem: &'static str) -> Checked {
        if condition { Ok(()) } else { Err(self.error(problem)) }
    }
}

struct Validator<'a> {
    dex: DexFile<'a>,
    /// Shared items that have been checked.
    seen: BTreeSet<Item>,
    /// The file's size less that of the items met so far. It runs out only if items overlap, and so stops a file from
    /// having the same bytes checked over and over.
    unclaimed: usize,
}

impl<'a> Validator<'a> {
    /// The item at `offset`, unless the offset is zero or the item has been checked.
    fn first_visit(&mut self, kind: &'static str, offset: u32) -> Checked<Option<Item>> {
        let item = Item::new(kind, offset as usize);
        if offset == 0 || !self.seen.insert(item) {
            return Ok(None);
        }
        item.require((HEADER_SIZE..self.dex.bytes.len()).contains(&item.offset), "it is outside the file's data")?;
        Ok(Some(item))
    }

    /// Accounts for an item that ends at file offset `end`.
    fn claim(&mut self, item: Item, end: usize) -> Checked {
        item.require(end <= self.dex.bytes.len(), "it runs past the end of the file")?;
        self.unclaimed = self.unclaimed.checked_sub(end - item.offset).ok_or(item.error("it overlaps other items"))?;
        Ok(())
    }

    /// Accounts for an item that was decoded up to `end`.
    fn claim_decoded(&mut self, item: Item, end: Cursor<'_>) -> Checked {
        item.require(!end.failed(), "it is badly encoded or runs past the end of the file")?;
        self.claim(item, self.dex.bytes.len() - end.rest().len())
    }

    /// The entries of an aligned list that starts with its length.
    fn list<const N: usize>(&mut self, item: Item) -> Checked<&'a [[u8; N]]> {
        let count = u32_at(self.dex.bytes, item.offset);
        item.require(item.offset.is_multiple_of(4), "it is misaligned")?;
        self.claim(item, item.offset + 4 + N * count as usize)?;
        Ok(records(self.dex.bytes, item.offset + 4, count).unwrap_or(&[]))
    }

    fn string(&self, item: Item, idx: StringIdx) -> Checked<&'a [u8]> {
        item.require(idx.0 < self.dex.string_count(), "a string index is out of range")?;
        Ok(self.dex.string(idx).as_bytes())
    }

    fn descriptor(&self, item: Item, idx: TypeIdx) -> Checked<&'a [u8]> {
        item.require(idx.0 < self.dex.type_count(), "a type index is out of range")?;
        Ok(self.dex.type_descriptor(idx))
    }

    fn class_type(&self, item: Item, idx: TypeIdx) -> Checked {
        item.require(self.descriptor(item, idx)?.starts_with(b"L"), "a primitive or array type stands for a class")
    }

    fn map(&self) -> Checked {
        let bytes = self.dex.bytes;
        let mut kinds = BTreeSet::new();
        let mut previous = 0;
        for section in header::sections(bytes) {
            let item = Item::new("map section", section.offset as usize);
            item.require(kinds.insert(section.kind), "its kind is listed twice")?;
            if section.count == 0 {
                continue;
            }
            item.require((previous..bytes.len()).contains(&item.offset), "it is out of order or outside the file")?;
            previous = item.offset;
            let entry_size = match section.kind {
                kind @ 1..=6 => {
                    let table = TABLES[usize::from(kind) - 1];
                    let agrees = table.count(bytes) == section.count && table.entry(bytes, 0) == item.offset;
                    item.require(agrees, "it disagrees with the header")?;
                    table.entry_size
                }
                header::MAP_CALL_SITES => 4,
                header::MAP_METHOD_HANDLES => 8,
                0 | 0x1000..=0x1003 | 0x2000..=0x2006 | 0xf000 => 1,
                _ => return Err(item.error("its kind is unknown")),
            };
            let end = item.offset + entry_size * section.count as usize;
            item.require(end <= bytes.len(), "it runs past the end of the file")?;
        }
        Ok(())
    }
}
