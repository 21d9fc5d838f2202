//! A hash table that lies in the metadata space, so that an image carries it ready for use.
//!
//! It holds addresses and their hashes; what makes two entries equal is the caller's business. Entries are never
//! removed. A lookup takes no lock, and may miss an entry that is being added: whoever adds holds a lock and looks
//! again first.

use super::LinearAlloc;
use super::memory::{self, layouts};
use burin_abi::addr::Addr;
use burin_abi::word::Word;
use burin_platform::OutOfMemory;
use core::ops::Range;

/// The hash of a name, or of a string's characters.
pub(crate) fn hash(units: impl IntoIterator<Item = impl Into<u32>>) -> u32 {
    let fnv = units.into_iter().fold(0x811c_9dc5, |hash: u32, unit| (hash ^ unit.into()).wrapping_mul(0x0100_0193));
    fnv ^ fnv >> 15
}

#[repr(C)]
struct Entry {
    hash: Word<u32>,
    value: Word<Addr>,
}

/// All zero is an empty table.
#[repr(C)]
pub(crate) struct Table {
    /// An entry whose hash is the capacity, a power of two, then that many more.
    storage: Word<Addr>,
    len: Word<u32>,
}

layouts!(Entry);

impl Table {
    fn entries(&self) -> &'static [Entry] {
        match self.storage.acquire() {
            Addr::NULL => &[],
            storage => {
                let capacity = memory::metadata::<Entry>(storage).hash.get();
                memory::metadata_slice(storage.offset(size_of::<Entry>() as u32), capacity)
            }
        }
    }

    /// The addresses that a lookup may read.
    pub fn range(&self) -> Range<u32> {
        let start = self.storage.get().0;
        start..start + (size_of::<Entry>() + size_of_val(self.entries())) as u32
    }

    /// The entries where a value with this hash may be, in the order to try them.
    fn probe(entries: &[Entry], hash: u32) -> impl Iterator<Item = &Entry> {
        (0..entries.len()).map(move |step| &entries[(hash as usize + step) & (entries.len() - 1)])
    }

    fn place(entries: &[Entry], hash: u32, value: Addr) {
        let entry = Self::probe(entries, hash).find(|entry| entry.value.get().is_null()).expect("a table has room");
        entry.hash.set(hash);
        entry.value.publish(value);
    }

    pub fn find(&self, hash: u32, mut is_wanted: impl FnMut(Addr) -> bool) -> Option<Addr> {
        Self::probe(self.entries(), hash)
            .map(|entry| (entry.value.acquire(), entry.hash.get()))
            .take_while(|(value, _)| !value.is_null())
            .find_map(|(value, found)| (found == hash && is_wanted(value)).then_some(value))
    }

    /// Adds a value that is not there yet.
    pub fn insert(&self, owner: LinearAlloc, hash: u32, value: Addr) -> Result<(), OutOfMemory> {
        self.reserve(owner, 1)?;
        debug_assert!(!value.is_null() && self.find(hash, |found| found == value).is_none(), "{value:?} is not new");
        Self::place(self.entries(), hash, value);
        self.len.set(self.len.get() + 1);
        Ok(())
    }

    /// Makes room for `more` values. Outgrown storage is left for lookups that are still reading it.
    pub fn reserve(&self, owner: LinearAlloc, more: u32) -> Result<(), OutOfMemory> {
        let (old, needed) = (self.entries(), (self.len.get() + more) / 3 * 4 + 4);
        if needed as usize > old.len() {
            let capacity = needed.next_power_of_two().max(16);
            let storage = owner.metadata::<Entry>(capacity + 1)?;
            memory::metadata::<Entry>(storage).hash.set(capacity);
            let new = memory::metadata_slice(storage.offset(size_of::<Entry>() as u32), capacity);
            for entry in old.iter().filter(|entry| !entry.value.get().is_null()) {
                Self::place(new, entry.hash.get(), entry.value.get());
            }
            self.storage.publish(storage);
        }
        Ok(())
    }

    pub fn values(&self) -> impl Iterator<Item = Addr> + use<> {
        self.entries().iter().map(|entry| entry.value.acquire()).filter(|value| !value.is_null())
    }
}
