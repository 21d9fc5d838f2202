//! A way for metadata, which the collector never reads, to hold a movable object.

use super::{Obj, mirror};
use crate::platform::OutOfMemory;
use crate::{Thread, heap, well_known};
use burin_abi::object::ArrayHeader;

mirror! {
    /// An immortal array of one element. The card table tells the collector when it needs to look.
    Root => pub ArrayHeader
}

impl Root {
    /// A root that holds `value`. It is never freed.
    pub fn create(value: Option<Obj<'_>>) -> Result<Self, OutOfMemory> {
        let root = Self::new(heap::immortal_array(well_known::object_array(), 1)?.addr());
        root.set(value);
        Ok(root)
    }

    /// What it holds.
    pub fn get(self, _: &Thread) -> Option<Obj<'_>> {
        Obj::new(self.addr()).element_ref(0)
    }

    /// Replaces what it holds.
    pub fn set(self, value: Option<Obj<'_>>) {
        Obj::new(self.addr()).set_element_ref(0, value);
    }
}
