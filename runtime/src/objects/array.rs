//! The elements of arrays.
//!
//! Any Java thread may write to an array at any time, so its contents are not lent as `&[u8]`. They are copied in and
//! out, or seen as atomics.

use super::memory::{self, Primitive};
use super::{JValue, Kind, Obj, barrier, class_flags};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::object::{ArrayHeader, array_data_offset};
use core::sync::atomic::{AtomicU8, Ordering};

impl<'t> Obj<'t> {
    /// An array's length.
    #[inline(always)]
    pub fn length(self) -> u32 {
        debug_assert!(self.class().is_array(), "a {} has no length", self.class());
        // SAFETY: it only reads a number from the heap, and whatever relies on that number checks the class too.
        unsafe { memory::view::<ArrayHeader>(self.addr()) }.length.get()
    }

    /// Where element `index` of an array of `1 << shift`-byte elements is, from the array's start.
    #[inline(always)]
    pub(crate) fn element_offset(shift: u32, index: u32) -> u32 {
        array_data_offset(shift) + (index << shift)
    }

    #[inline(always)]
    fn holds_references(self) -> bool {
        self.class().has_flag(class_flags::REFERENCE_ARRAY)
    }

    /// The offset of an element, which this must have, and which must be `1 << shift` bytes wide.
    #[inline(always)]
    #[track_caller]
    fn checked_offset(self, shift: u32, index: u32) -> u32 {
        let class = self.class();
        assert!(class.is_array() && class.layout().component_shift.get() == shift, "the object has no such elements");
        assert!(index < self.length(), "index {index} is out of bounds");
        Self::element_offset(shift, index)
    }

    /// An element of a primitive array.
    #[inline]
    pub fn element<T: Primitive>(self, index: u32) -> T {
        // SAFETY: the element is there, and has that size.
        unsafe { memory::load(self.addr().offset(self.checked_offset(size_of::<T>().ilog2(), index))) }
    }

    /// Sets an element of a primitive array.
    #[inline]
    pub fn set_element<T: Primitive>(self, index: u32, value: T) {
        assert!(!self.holds_references(), "a number is not a reference");
        // SAFETY: the element is there, has that size, and is no reference.
        unsafe { memory::store(self.addr().offset(self.checked_offset(size_of::<T>().ilog2(), index)), value) }
    }

    /// An element of an array whose elements are of `kind`, or have its size.
    #[inline(always)]
    pub fn element_value(self, kind: Kind, index: u32) -> JValue<'t> {
        assert!((kind == Kind::Reference) == self.holds_references(), "a number is not a reference");
        // SAFETY: the element is there, has that size, and is a reference exactly if `kind` is.
        unsafe { self.load_at(self.checked_offset(kind.shift(), index), kind, Ordering::Relaxed) }
    }

    /// Sets such an element, without the check that `ArrayStoreException` stands for.
    #[inline(always)]
    pub fn set_element_value(self, kind: Kind, index: u32, value: JValue<'_>) {
        assert!((kind == Kind::Reference) == self.holds_references(), "a number is not a reference");
        // SAFETY: the element is there, has that size, and is a reference exactly if `kind` is.
        unsafe { self.store_at(self.checked_offset(kind.shift(), index), kind, value, Ordering::Relaxed) }
    }

    /// An element of a reference array.
    #[inline]
    pub fn element_ref(self, index: u32) -> Option<Self> {
        self.element_value(Kind::Reference, index).object()
    }

    /// Sets an element of a reference array, without a store check.
    #[inline]
    pub fn set_element_ref(self, index: u32, value: Option<Obj<'_>>) {
        self.set_element_value(Kind::Reference, index, value.into());
    }

    /// Copies `count` elements to an array whose elements have the same kind. The two may be one array.
    #[inline]
    pub(crate) fn copy_elements(self, from: u32, target: Obj<'_>, to: u32, count: u32) {
        let Some(last) = count.checked_sub(1) else { return };
        assert!(self.holds_references() == target.holds_references(), "a number is not a reference");
        let shift = self.class().layout().component_shift.get();
        let start = |array: Obj<'_>, index: u32| {
            array.addr().offset(array.checked_offset(shift, index.saturating_add(last)) - (last << shift))
        };
        let (from, to, len) = (start(self, from), start(target, to), count << shift);
        // SAFETY: both arrays have the last of the elements, and so all of them, and their kinds agree.
        unsafe {
            barrier::before_array_copy(target, to, len);
            memory::copy_elements(from, to, len);
        }
    }

    /// Where the elements of a primitive array start, and how many bytes they take.
    #[inline]
    pub(crate) fn contents(self) -> (Addr, u32) {
        let class = self.class();
        assert!(class.is_array() && !self.holds_references(), "the object is no array of primitives");
        let shift = class.layout().component_shift.get();
        (self.addr().offset(array_data_offset(shift)), self.length() << shift)
    }

    /// How many bytes the elements of a primitive array take.
    pub fn byte_length(self) -> usize {
        self.contents().1 as usize
    }

    /// Those bytes, where they lie.
    #[inline]
    pub fn byte_cells(self) -> &'t [AtomicU8] {
        let (start, len) = self.contents();
        // SAFETY: they are the array's, and hold no reference.
        unsafe { memory::slice(start, len) }
    }

    /// Copies the contents of a primitive array, from byte `at`, until `out` is full.
    #[track_caller]
    pub fn read_bytes(self, at: usize, out: &mut [u8]) {
        let source = &self.byte_cells()[at..][..out.len()];
        // SAFETY: both have that length.
        unsafe { out.as_mut_ptr().copy_from(source.as_ptr().cast(), out.len()) }
    }

    /// A copy of all the contents of a primitive array.
    pub fn to_bytes(self) -> Vec<u8> {
        let mut bytes = alloc::vec![0; self.byte_length()];
        self.read_bytes(0, &mut bytes);
        bytes
    }

    /// Overwrites the contents of a primitive array from byte `at`.
    #[track_caller]
    pub fn write_bytes(self, at: u32, data: &[u8]) {
        let (start, len) = self.contents();
        assert!(at as usize + data.len() <= len as usize, "the data fits the array");
        // SAFETY: the bytes are the array's, and hold no reference.
        unsafe { memory::write(start.offset(at), data) }
    }

    /// Lends the contents of a primitive array.
    ///
    /// # Safety
    /// No thread writes to the array while the result is in use.
    pub unsafe fn as_bytes(self) -> &'t [u8] {
        let (start, len) = self.contents();
        // SAFETY: the caller's promise.
        unsafe { memory::bytes(start, len) }
    }
}
