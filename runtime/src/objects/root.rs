//! A way for metadata, which the collector never reads, to hold a movable object.

use super::{HeapAccess, Immortal, LinearAlloc, Obj, immortal, mirror, well_known};
use burin_abi::object::{ArrayHeader, LockState, LockWord};
use burin_platform::OutOfMemory;

mirror! {
    /// An immortal array of one element. The card table tells the collector when it needs to look.
    Root => pub ArrayHeader in Objects
}

/// What tells a root from an array of the program's. No Java code locks a root, so its lock word is free for this. An
/// array that happens to have the same identity hash is only kept alive.
const BRAND: LockWord = LockWord::new(LockState::Hashed(LockWord::PAYLOAD_MASK));

impl Root {
    /// Whether an immortal `Object[]` is a root.
    pub fn is_one(array: Obj<'_>) -> bool {
        array.header().lock.get() == BRAND
    }

    /// A root that holds `value`, for metadata of `owner`.
    pub fn allocate(owner: LinearAlloc, value: Option<Obj<'_>>) -> Result<Self, OutOfMemory> {
        let class = well_known::object_array();
        let root = Self::new(immortal::array(owner, class, 1)?.addr());
        // SAFETY: this touches only the header.
        unsafe { Immortal(root.addr()).peek() }.header().lock.set(BRAND);
        root.set(value);
        Ok(root)
    }

    /// What it holds.
    pub fn get(self, access: &impl HeapAccess) -> Option<Obj<'_>> {
        Immortal(self.addr()).get(access).element_ref(0)
    }

    /// Replaces what it holds.
    pub fn set(self, value: Option<Obj<'_>>) {
        // SAFETY: the old element only goes to the write barrier. Unless the thread is runnable, `value` is null.
        unsafe { Immortal(self.addr()).peek() }.set_element_ref(0, value);
    }
}
