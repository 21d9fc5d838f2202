//! The intern table: one canonical string for each sequence of characters.
//!
//! Literals are immortal and go in a table that the image carries. Strings that a program interns itself stay in the
//! heap and are held weakly, until a literal turns out to be one of them. The literals of a loader that can be unloaded
//! are made in the heap too, so that they can die with it.

use super::{DexCache, HeapAccess, LinearAlloc, Obj, barrier, spaces, string, table, well_known};
use crate::base::sync::Mutex;
use crate::base::{PerRuntime, try_push};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::layout::YOUNG;
use burin_dex::Mutf8;
use burin_platform::OutOfMemory;
use hashbrown::HashTable;

#[derive(Default)]
struct Movable {
    /// Each string with its hash.
    strings: HashTable<(Addr, u32)>,
    /// Those of them that are young, so that a young collection need not read the whole table.
    young: Vec<(Addr, u32)>,
    /// The `DexCache` slots that hold one of them, and so are roots.
    slots: Vec<Addr>,
    /// How many of those, at the front, are known to hold no young string.
    tenured: usize,
}

#[derive(Default)]
pub(crate) struct InternTable(Mutex<Movable>);

static TABLE: PerRuntime<InternTable> = PerRuntime::new();

pub(super) fn start() {
    TABLE.start_with(InternTable::default());
}

pub(crate) fn intern_table() -> &'static InternTable {
    TABLE.get()
}

/// Hashbrown takes its tags from the top bits.
fn widen(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}

impl Movable {
    fn find<'t>(
        &self,
        access: &'t impl HeapAccess,
        hash: u32,
        units: &(impl Iterator<Item = u16> + Clone),
    ) -> Option<Obj<'t>> {
        // SAFETY: both tables hold strings. Those of one are immortal, and the collector sweeps the other.
        let string = |addr: Addr| unsafe { Obj::from_addr(access, addr) };
        let is_wanted = |addr: Addr| string(addr).is_some_and(|found| string::units(found).eq(units.clone()));
        if let Some(immortal) = well_known::roots().interned.find(hash, is_wanted) {
            return string(immortal);
        }
        let (movable, _) = self.strings.find(widen(hash), |entry| is_wanted(entry.0))?;
        string(*movable).inspect(|&found| barrier::keep_alive(found))
    }
}

impl InternTable {
    /// The canonical string with the characters of `string`, which is that one if there is no other yet.
    pub fn intern<'t>(&self, access: &'t impl HeapAccess, string: Obj<'t>) -> Result<Obj<'t>, OutOfMemory> {
        let (mut movable, units) = (self.0.lock(), string::units(string));
        let (hash, rehash) = (table::hash(units.clone()), |entry: &(Addr, u32)| widen(entry.1));
        if let Some(found) = movable.find(access, hash, &units) {
            return Ok(found);
        }
        movable.strings.try_reserve(1, rehash).map_err(|_| OutOfMemory)?;
        movable.young.try_reserve(1)?;
        movable.strings.insert_unique(widen(hash), (string.addr(), hash), rehash);
        movable.young.extend(YOUNG.contains(&string.addr().0).then_some((string.addr(), hash)));
        Ok(string)
    }

    /// Fills a `DexCache` slot with the canonical string for `text`, and returns it.
    pub fn resolve(&self, access: &impl HeapAccess, slot: Addr, text: Mutf8<'_>) -> Result<Addr, OutOfMemory> {
        let (mut movable, hash) = (self.0.lock(), table::hash(text.utf16()));
        let string = match movable.find(access, hash, &text.utf16()) {
            Some(found) => found,
            None => {
                let string = string::immortal(access, LinearAlloc::RUNTIME, text.utf16())?;
                well_known::roots().interned.insert(LinearAlloc::RUNTIME, hash, string.addr())?;
                string
            }
        };
        if !string.is_immortal() {
            try_push(&mut movable.slots, slot)?;
        }
        DexCache::fill(slot, string.addr());
        Ok(string.addr())
    }

    /// Shows the collector each slot that holds a movable string.
    pub fn for_each_root(&self, visit: impl FnMut(Addr)) {
        self.0.lock().slots.iter().copied().for_each(visit);
    }

    /// The same, leaving out slots that hold an old one.
    pub fn for_each_young_root(&self, visit: impl FnMut(Addr)) {
        let Movable { slots, tenured, .. } = &mut *self.0.lock();
        for index in *tenured..slots.len() {
            if !YOUNG.contains(&DexCache::read(slots[index]).0) {
                slots.swap(*tenured, index);
                *tenured += 1;
            }
        }
        slots[*tenured..].iter().copied().for_each(visit);
    }

    /// Forgets the slots of loaders whose chunks have just been freed.
    pub fn forget_freed_slots(&self) {
        let Movable { slots, tenured, .. } = &mut *self.0.lock();
        slots.retain(|&slot| spaces().holds(slot));
        *tenured = 0;
    }

    /// Forgets the strings that died, and follows the rest.
    pub fn sweep(&self, survivor: impl Fn(Addr) -> Option<Addr>) {
        let follow = |entry: &mut (Addr, u32)| survivor(entry.0).map(|moved| entry.0 = moved).is_some();
        let Movable { strings, young, .. } = &mut *self.0.lock();
        strings.retain(follow);
        young.retain_mut(|entry| follow(entry) && YOUNG.contains(&entry.0.0));
    }

    /// As [`sweep`](Self::sweep), when only young strings have moved or died.
    pub fn sweep_young(&self, survivor: impl Fn(Addr) -> Option<Addr>) {
        let Movable { strings, young, .. } = &mut *self.0.lock();
        young.retain_mut(|(string, hash)| {
            let mut entry = strings.find_entry(widen(*hash), |entry| entry.0 == *string).expect("it is in both");
            let Some(moved) = survivor(*string) else {
                entry.remove();
                return false;
            };
            (entry.get_mut().0, *string) = (moved, moved);
            YOUNG.contains(&moved.0)
        });
    }

    /// Moves every entry to the image's table, once all objects have been made immortal.
    pub fn save(&self) -> Result<(), OutOfMemory> {
        let mut strings: Vec<_> = core::mem::take(&mut *self.0.lock()).strings.into_iter().collect();
        strings.sort_unstable();
        strings
            .into_iter()
            .try_for_each(|(string, hash)| well_known::roots().interned.insert(LinearAlloc::RUNTIME, hash, string))
    }
}
