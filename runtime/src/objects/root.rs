//! A way for metadata, which the collector never reads, to hold a movable object.

use super::{HeapAccess, Immortal, LinearAlloc, Obj, immortal, mirror, well_known};
use burin_abi::object::ArrayHeader;
use burin_platform::OutOfMemory;

mirror! {
    /// An immortal array of one element. The card table tells the collector when it needs to look.
    Root => pub ArrayHeader in Objects
}

impl Root {
    /// A root that holds `value`, for metadata of `owner`.
    pub fn allocate(owner: LinearAlloc, value: Option<Obj<'_>>) -> Result<Self, OutOfMemory> {
        let class = well_known::object_array();
        let root = Self::new(owner.charge(immortal::array_size(class, 1)?, || immortal::array(class, 1))?.addr());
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
