//! The header and the map: which files are accepted, and where their tables lie.

use crate::DexError;
use crate::bytes::{records, u16_at, u32_at};

pub(crate) const HEADER_SIZE: usize = 0x70;
pub(crate) const CHECKSUM: usize = 0x08;
pub(crate) const SIGNATURE: usize = 0x0c;
const FILE_SIZE: usize = 0x20;
const HEADER_SIZE_FIELD: usize = 0x24;
const ENDIAN_TAG: usize = 0x28;
const MAP_OFFSET: usize = 0x34;
const LITTLE_ENDIAN: u32 = 0x1234_5678;
/// The map has one entry for each kind of item present, and the format has fewer kinds than this.
const MAX_MAP_ENTRIES: u32 = 32;

/// A table that the header locates by a count followed by an offset.
#[derive(Clone, Copy)]
pub(crate) struct Table {
    pub name: &'static str,
    header_field: usize,
    pub entry_size: usize,
}

pub(crate) const STRINGS: Table = Table { name: "string id", header_field: 0x38, entry_size: 4 };
pub(crate) const TYPES: Table = Table { name: "type id", header_field: 0x40, entry_size: 4 };
pub(crate) const PROTOS: Table = Table { name: "proto id", header_field: 0x48, entry_size: 12 };
pub(crate) const FIELDS: Table = Table { name: "field id", header_field: 0x50, entry_size: 8 };
pub(crate) const METHODS: Table = Table { name: "method id", header_field: 0x58, entry_size: 8 };
pub(crate) const CLASS_DEFS: Table = Table { name: "class definition", header_field: 0x60, entry_size: 32 };
pub(crate) const TABLES: [Table; 6] = [STRINGS, TYPES, PROTOS, FIELDS, METHODS, CLASS_DEFS];

impl Table {
    #[inline(always)]
    pub fn count(self, bytes: &[u8]) -> u32 {
        u32_at(bytes, self.header_field)
    }

    /// The file offset of entry `index`.
    #[inline(always)]
    pub fn entry(self, bytes: &[u8], index: u32) -> usize {
        u32_at(bytes, self.header_field + 4) as usize + index as usize * self.entry_size
    }
}

pub(crate) const MAP_CALL_SITES: u16 = 7;
pub(crate) const MAP_METHOD_HANDLES: u16 = 8;

/// A run of items of one kind.
#[derive(Clone, Copy, Default)]
pub(crate) struct Section {
    pub kind: u16,
    pub count: u32,
    pub offset: u32,
}

fn map_entries(bytes: &[u8]) -> Option<&[[u8; 12]]> {
    let offset = u32_at(bytes, MAP_OFFSET) as usize;
    let count = u32_at(bytes, offset);
    records(bytes, offset + 4, count).filter(|_| (1..=MAX_MAP_ENTRIES).contains(&count))
}

/// The sections that the map lists.
pub(crate) fn sections(bytes: &[u8]) -> impl Iterator<Item = Section> {
    let entries = map_entries(bytes).unwrap_or(&[]).iter();
    entries.map(|entry| Section { kind: u16_at(entry, 0), count: u32_at(entry, 4), offset: u32_at(entry, 8) })
}

/// The section of this kind, which is empty if the map has none.
pub(crate) fn section(bytes: &[u8], kind: u16) -> Section {
    sections(bytes).find(|section| section.kind == kind).unwrap_or_default()
}

/// Checks the header and the bounds of the tables, and returns the bytes that belong to the file.
pub(crate) fn check(bytes: &[u8]) -> Result<&[u8], DexError> {
    match *bytes {
        [b'd', b'e', b'x', b'\n', b'0', b'3', b'5'..=b'9', 0, ..] => {}
        // Version 040 only allows more characters in names.
        [b'd', b'e', b'x', b'\n', b'0', b'4', b'0', 0, ..] => {}
        [b'd', b'e', b'x', b'\n', a, b, c, 0, ..] => return Err(DexError::UnsupportedVersion([a, b, c])),
        [b'c', b'd', b'e', b'x', ..] => return Err(DexError::UnsupportedContainer("CompactDex")),
        [b'v', b'd', b'e', b'x', ..] => return Err(DexError::UnsupportedContainer("VDEX")),
        [b'd', b'e', b'y', b'\n', ..] => return Err(DexError::UnsupportedContainer("ODEX")),
        [b'o', b'a', b't', b'\n', ..] | [0x7f, b'E', b'L', b'F', ..] => {
            return Err(DexError::UnsupportedContainer("OAT (ELF)"));
        }
        _ => return Err(DexError::NotDex),
    }
    let malformed = |problem| Err(DexError::Malformed { item: "header", offset: 0, problem });
    if bytes.len() < HEADER_SIZE {
        return Err(DexError::Truncated { expected: HEADER_SIZE, actual: bytes.len() });
    }
    if u32_at(bytes, ENDIAN_TAG) != LITTLE_ENDIAN {
        return malformed("the file is not little-endian");
    }
    let size = u32_at(bytes, FILE_SIZE) as usize;
    if u32_at(bytes, HEADER_SIZE_FIELD) as usize != HEADER_SIZE || size < HEADER_SIZE {
        return malformed("wrong header size or file size");
    }
    let bytes = bytes.get(..size).ok_or(DexError::Truncated { expected: size, actual: bytes.len() })?;
    for table in TABLES {
        let (start, end) = (table.entry(bytes, 0), table.entry(bytes, table.count(bytes)));
        if start != end && (start < HEADER_SIZE || start % 4 != 0 || end > size) {
            let problem = "the table is misaligned or outside the file";
            return Err(DexError::Malformed { item: table.name, offset: start as u32, problem });
        }
    }
    if map_entries(bytes).is_none() {
        return malformed("the map is missing or outside the file");
    }
    Ok(bytes)
}
