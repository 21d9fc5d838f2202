//! Objects and arrays.

use super::{ArtField, Class, Kind, class_flags};
use crate::heap::barrier;
use crate::memory::{self, Primitive};
use burin_abi::addr::Addr;
use burin_abi::class::VTABLE_OFFSET;
use burin_abi::layout::{OBJECT_ALIGNMENT, Space};
use burin_abi::object::{ArrayHeader, ObjectHeader, array_data_offset};
use core::marker::PhantomData;
use core::num::NonZeroU32;
use core::sync::atomic::Ordering;

/// A direct pointer to an object. It is good until the thread that it borrows, `'t`, reaches a suspend point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Obj<'t>(NonZeroU32, PhantomData<&'t ()>);

impl<'t> Obj<'t> {
    /// The object at `addr`, unless that is null. The caller picks a lifetime within which it cannot move.
    #[inline(always)]
    pub(crate) fn at(addr: Addr) -> Option<Self> {
        NonZeroU32::new(addr.0).map(|addr| Self(addr, PhantomData))
    }

    /// As [`at`](Self::at), for an address that is not null.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn new(addr: Addr) -> Self {
        Self::at(addr).expect("the reference is not null")
    }

    /// Where the object is for now.
    #[inline(always)]
    pub fn addr(self) -> Addr {
        Addr(self.0.get())
    }

    /// The address of `object`, or null.
    #[inline(always)]
    pub fn addr_of(object: Option<Self>) -> Addr {
        object.map_or(Addr::NULL, Self::addr)
    }

    #[inline(always)]
    pub(crate) fn header(self) -> &'t ObjectHeader {
        memory::view(self.addr())
    }

    /// Its class.
    #[inline(always)]
    pub fn class(self) -> Class {
        Class::new(self.header().class.get())
    }

    /// Whether it is an instance of `class`.
    #[inline]
    pub fn is_instance_of(self, class: Class) -> bool {
        class.is_assignable_from(self.class())
    }

    /// The class that it stands for, if it is a `java.lang.Class`.
    pub fn as_class(self) -> Option<Class> {
        self.class().has_flag(class_flags::CLASS).then(|| Class::new(self.addr()))
    }

    /// Whether it never moves or dies.
    #[inline]
    pub fn is_immortal(self) -> bool {
        Space::Objects.contains(self.addr())
    }

    /// How many bytes it takes up.
    #[inline]
    pub fn size(self) -> u32 {
        let class = self.class();
        let size = if class.is_array() {
            let shift = class.layout().component_shift.get();
            array_data_offset(shift) + (self.length() << shift)
        } else if let Some(class) = self.as_class() {
            class.layout().class_size.get()
        } else {
            class.layout().instance_size.get()
        };
        size.next_multiple_of(OBJECT_ALIGNMENT)
    }

    /// A primitive field. For a static one, the object is the declaring class.
    #[inline]
    pub fn get<T: Primitive>(self, field: ArtField) -> T {
        T::load(self.addr().offset(field.offset()), field.ordering())
    }

    /// Sets a primitive field.
    #[inline]
    pub fn set<T: Primitive>(self, field: ArtField, value: T) {
        value.store(self.addr().offset(field.offset()), field.ordering());
    }

    /// A reference field.
    #[inline]
    pub fn get_ref(self, field: ArtField) -> Option<Self> {
        Self::at(self.get(field))
    }

    /// The reference field called `name`, if the object has one. It searches, so it is for tools.
    pub(crate) fn named_ref(self, name: &str) -> Option<Self> {
        let field =
            self.class().ancestry().filter(|class| class.loader().is_boot()).find_map(|class| class.field(name))?;
        self.get_ref(Some(field).filter(|field| !field.is_static() && field.kind() == Kind::Reference)?)
    }

    /// Sets a reference field.
    #[inline]
    pub fn set_ref(self, field: ArtField, value: Option<Obj<'_>>) {
        self.store(field.offset(), Kind::Reference, Obj::addr_of(value).0.into(), field.ordering());
    }

    /// Stores a value of any kind `offset` bytes into the object, with the write barriers if it needs them.
    #[inline(always)]
    pub(crate) fn store(self, offset: u32, kind: Kind, bits: u64, ordering: Ordering) {
        if kind == Kind::Reference {
            barrier::before_store(self.addr().offset(offset));
        }
        kind.store(self.addr().offset(offset), bits, ordering);
    }

    /// An array's length.
    #[inline(always)]
    pub fn length(self) -> u32 {
        memory::view::<ArrayHeader>(self.addr()).length.get()
    }

    /// Where element `index` of an array of `1 << shift`-byte elements is, from the array's start.
    #[inline(always)]
    pub(crate) fn element_offset(shift: u32, index: u32) -> u32 {
        array_data_offset(shift) + (index << shift)
    }

    #[inline]
    #[track_caller]
    fn checked_offset<T>(self, index: u32) -> u32 {
        assert!(index < self.length(), "index {index} is out of bounds");
        Self::element_offset(size_of::<T>().ilog2(), index)
    }

    /// An element of a primitive array.
    #[inline]
    pub fn element<T: Primitive>(self, index: u32) -> T {
        memory::load(self.addr().offset(self.checked_offset::<T>(index)))
    }

    /// Sets an element of a primitive array.
    #[inline]
    pub fn set_element<T: Primitive>(self, index: u32, value: T) {
        memory::store(self.addr().offset(self.checked_offset::<T>(index)), value);
    }

    /// An element of a reference array.
    #[inline]
    pub fn element_ref(self, index: u32) -> Option<Self> {
        Self::at(self.element(index))
    }

    /// Sets an element of a reference array, without a store check.
    #[inline]
    pub fn set_element_ref(self, index: u32, value: Option<Obj<'_>>) {
        let bits = Obj::addr_of(value).0.into();
        self.store(self.checked_offset::<Addr>(index), Kind::Reference, bits, Ordering::Relaxed);
    }

    /// The contents of a primitive array.
    pub fn bytes(self) -> &'t [u8] {
        let shift = self.class().layout().component_shift.get();
        memory::bytes(self.addr().offset(array_data_offset(shift)), self.length() << shift)
    }

    /// Overwrites the contents of a primitive array from byte `at`.
    #[track_caller]
    pub fn write_bytes(self, at: u32, data: &[u8]) {
        assert!(at as usize + data.len() <= self.bytes().len(), "the data fits the array");
        let shift = self.class().layout().component_shift.get();
        memory::write(self.addr().offset(array_data_offset(shift) + at), data);
    }

    /// Whether there is any place for a reference in the object.
    #[inline]
    pub(crate) fn has_references(self) -> bool {
        let class = self.class();
        class.has_flag(class_flags::REFERENCE_ARRAY) || class.layout().reference_offsets.len.get() != 0
    }

    /// Calls `visit` with the address of every strong reference in the object. A referent is not one.
    #[inline(always)]
    pub(crate) fn for_each_slot(self, mut visit: impl FnMut(Addr)) {
        let class = self.class();
        for offset in memory::words(&class.layout().reference_offsets) {
            visit(self.addr().offset(offset));
        }
        if class.has_flag(class_flags::REFERENCE_ARRAY | class_flags::CLASS) {
            let (first, count) = match self.as_class().map(Class::layout) {
                Some(class) => (VTABLE_OFFSET + 4 * class.vtable_len.get(), class.static_references.get()),
                None => (Self::element_offset(2, 0), self.length()),
            };
            for index in 0..count {
                visit(self.addr().offset(first + 4 * index));
            }
        }
    }
}
