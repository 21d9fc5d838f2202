//! Objects that never move, and how any zeroed memory becomes an object.
//!
//! They are called immortal, since no collection frees one by itself. Those of a loader go when it is unloaded.

use super::image_space::is_object_start;
use super::{Class, HeapAccess, LinearAlloc, Obj, barrier, memory};
use burin_abi::addr::Addr;
use burin_abi::layout::{OBJECT_ALIGNMENT, Space};
use burin_abi::object::{ArrayHeader, ObjectHeader, array_data_offset};
use burin_platform::OutOfMemory;

/// An object that stays where it is, so that this may be kept anywhere and used without a thread.
///
/// Its fields may refer to objects that do move. Reading those needs an [`Obj`], which [`get`](Self::get) gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Immortal(pub(super) Addr);

impl Immortal {
    /// The immortal object that starts at `addr`, if any does. On a board, `addr` must be a reference or lie in a part
    /// of the space that is mapped.
    pub fn at(addr: Addr) -> Option<Self> {
        let is_object =
            Space::Objects.contains(addr) && addr.0.is_multiple_of(OBJECT_ALIGNMENT) && is_object_start(addr);
        is_object.then_some(Self(addr))
    }

    /// Where it is.
    pub fn addr(self) -> Addr {
        self.0
    }

    /// A direct pointer to it.
    #[inline(always)]
    pub fn get(self, _: &impl HeapAccess) -> Obj<'_> {
        // SAFETY: whatever is read through the pointer is tied to the borrow.
        unsafe { self.peek() }
    }

    /// A direct pointer that needs no thread.
    ///
    /// # Safety
    /// No reference that is read through it is followed, unless that is to an immortal object too.
    #[inline(always)]
    pub(crate) unsafe fn peek(self) -> Obj<'static> {
        // SAFETY: the object stays where it is.
        unsafe { Obj::unbound(self.0) }.expect("an object is not null")
    }

    /// Its class.
    pub fn class(self) -> Class {
        // SAFETY: this reads only the header.
        unsafe { self.peek() }.class()
    }

    /// The class that it stands for, if it is a `java.lang.Class`.
    pub fn as_class(self) -> Option<Class> {
        // SAFETY: this reads only the header.
        unsafe { self.peek() }.as_class()
    }

    /// How many bytes it takes up.
    pub fn size(self) -> u32 {
        // SAFETY: this reads only the header and the length.
        unsafe { self.peek() }.size()
    }
}

impl From<Class> for Immortal {
    #[inline(always)]
    fn from(class: Class) -> Self {
        Self(class.addr())
    }
}

/// How many bytes an instance of `class` takes up.
#[inline]
pub(crate) fn object_size(class: Class) -> u32 {
    class.layout().instance_size.get().next_multiple_of(OBJECT_ALIGNMENT)
}

/// How many bytes an array takes up.
#[inline]
pub(crate) fn array_size(class: Class, length: u32) -> Result<u32, OutOfMemory> {
    let shift = class.layout().component_shift.get();
    let size = u64::from(array_data_offset(shift)) + (u64::from(length) << shift);
    size.next_multiple_of(OBJECT_ALIGNMENT.into()).try_into().map_err(|_| OutOfMemory)
}

/// Turns zeroed memory into an instance of `class` or, with a `length`, into an array.
///
/// # Safety
/// The memory at `addr` has just been allocated, with the size that such an object needs.
#[inline(always)]
pub(crate) unsafe fn stamp(addr: Addr, class: Class, length: Option<u32>) {
    debug_assert_eq!(class.is_array(), length.is_some(), "{class} is made with a length only if it is an array");
    // SAFETY: the caller's promise.
    unsafe {
        memory::view::<ObjectHeader>(addr).class.set(class.addr());
        if let Some(length) = length {
            memory::view::<ArrayHeader>(addr).length.set(length);
        }
    }
    barrier::publish();
}

/// A new immortal instance.
pub(super) fn instance(owner: LinearAlloc, class: Class) -> Result<Immortal, OutOfMemory> {
    let addr = owner.object(object_size(class))?;
    // SAFETY: it was allocated with that size.
    unsafe { stamp(addr, class, None) };
    Ok(Immortal(addr))
}

/// A new immortal array.
pub(super) fn array(owner: LinearAlloc, class: Class, length: u32) -> Result<Immortal, OutOfMemory> {
    let addr = owner.object(array_size(class, length)?)?;
    // SAFETY: it was allocated with that size.
    unsafe { stamp(addr, class, Some(length)) };
    Ok(Immortal(addr))
}
