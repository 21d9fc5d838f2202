//! The bytes of a DEX file as they grow, section by section, with the map that lists the sections.

use alloc::vec::Vec;

use super::buffer::Buffer;
use crate::collections::FxHashMap;

/// The kinds of item in a file, with their codes in its map.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Header = 0x0000,
    StringIds = 0x0001,
    TypeIds = 0x0002,
    ProtoIds = 0x0003,
    FieldIds = 0x0004,
    MethodIds = 0x0005,
    ClassDefs = 0x0006,
    CallSiteIds = 0x0007,
    MethodHandles = 0x0008,
    Map = 0x1000,
    TypeLists = 0x1001,
    AnnotationSetLists = 0x1002,
    AnnotationSets = 0x1003,
    ClassData = 0x2000,
    Code = 0x2001,
    StringData = 0x2002,
    DebugInfo = 0x2003,
    Annotations = 0x2004,
    EncodedArrays = 0x2005,
    AnnotationDirectories = 0x2006,
}

#[derive(Default)]
pub struct Sections {
    pub bytes: Buffer,
    /// Each section so far, with its item count and offset.
    map: Vec<(Section, u32, u32)>,
    /// The offsets of the current section's shareable items.
    shared: FxHashMap<Buffer, u32>,
}

impl Sections {
    /// Leaves room for a table of `count` entries, to be filled once their contents are known.
    pub fn reserve(&mut self, section: Section, count: usize, entry_size: usize) {
        if count > 0 {
            self.map.push((section, count as u32, self.bytes.len()));
            self.bytes.0.resize(self.bytes.0.len() + count * entry_size, 0);
        }
    }

    /// A section's item count and offset; zeros if it is absent.
    pub fn find(&self, section: Section) -> (u32, u32) {
        self.map.iter().find(|entry| entry.0 == section).map_or((0, 0), |entry| (entry.1, entry.2))
    }

    pub fn fill(&mut self, section: Section, table: &Buffer) {
        let offset = self.find(section).1 as usize;
        self.bytes.0[offset..offset + table.0.len()].copy_from_slice(&table.0);
    }

    /// Appends an item and returns its offset. All the items of a section must be added in one run.
    pub fn add(&mut self, section: Section, item: &Buffer) -> u32 {
        use Section::{AnnotationDirectories, AnnotationSetLists, AnnotationSets, Code, Map, TypeLists};
        if matches!(section, Map | TypeLists | AnnotationSetLists | AnnotationSets | Code | AnnotationDirectories) {
            self.bytes.align(4);
        }
        let offset = self.bytes.len();
        match self.map.last_mut() {
            Some(current) if current.0 == section => current.1 += 1,
            _ => {
                self.map.push((section, 1, offset));
                self.shared.clear();
            }
        }
        self.bytes.bytes(&item.0);
        offset
    }

    /// Like [`Self::add`], but reuses an identical item.
    pub fn share(&mut self, section: Section, item: Buffer) -> u32 {
        if let Some(&offset) = self.shared.get(&item).filter(|_| self.map.last().is_some_and(|last| last.0 == section))
        {
            return offset;
        }
        let offset = self.add(section, &item);
        self.shared.insert(item, offset);
        offset
    }

    /// Ends the file with its map, and returns the map's offset.
    pub fn add_map(&mut self) -> u32 {
        let offset = self.add(Section::Map, &Buffer::default());
        self.bytes.u32(self.map.len() as u32);
        for &(section, count, offset) in &self.map {
            [section as u32, count, offset].into_iter().for_each(|word| self.bytes.u32(word));
        }
        offset
    }
}
