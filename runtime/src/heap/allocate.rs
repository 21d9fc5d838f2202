//! Allocation. Compiled code bumps the thread's buffer itself, and comes here only when that is not enough.

use super::{cards, heap};
use crate::exception::names;
use crate::mirror::class_flags;
use crate::platform::OutOfMemory;
use crate::{Class, Handle, Obj, Result, Runtime, Thread, linker, memory, well_known};
use burin_abi::addr::Addr;
use burin_abi::layout::{OBJECT_ALIGNMENT, OLD};
use burin_abi::object::{ArrayHeader, LockState, LockWord, array_data_offset};
use core::sync::atomic::{Ordering, fence};

/// The longest array, which is HotSpot's.
const MAX_LENGTH: i32 = i32::MAX - 2;

/// Orders the making of an object before any store that lets another thread see it.
#[inline(always)]
pub(crate) fn publish() {
    fence(Ordering::Release);
}

fn object_size(class: Class) -> u32 {
    class.layout().instance_size.get().next_multiple_of(OBJECT_ALIGNMENT)
}

fn array_size(class: Class, length: u32) -> Result<u32, OutOfMemory> {
    let shift = class.layout().component_shift.get();
    let size = u64::from(array_data_offset(shift)) + (u64::from(length) << shift);
    size.next_multiple_of(OBJECT_ALIGNMENT.into()).try_into().map_err(|_| OutOfMemory)
}

/// Turns zeroed memory into an object.
#[inline(always)]
fn stamp<'t>(addr: Addr, class: Class, length: Option<u32>) -> Obj<'t> {
    let object = Obj::new(addr);
    object.header().class.set(class.addr());
    if let Some(length) = length {
        memory::view::<ArrayHeader>(addr).length.set(length);
    }
    publish();
    object
}

/// An instance that never moves or dies.
pub(crate) fn immortal_object(class: Class) -> Result<Obj<'static>, OutOfMemory> {
    Ok(stamp(Runtime::current().spaces.object(object_size(class))?, class, None))
}

/// An array that never moves or dies.
pub(crate) fn immortal_array(class: Class, length: u32) -> Result<Obj<'static>, OutOfMemory> {
    Ok(stamp(Runtime::current().spaces.object(array_size(class, length)?)?, class, Some(length)))
}

impl Thread {
    /// `size` zeroed bytes from the allocation buffer.
    #[inline]
    fn bump(&self, size: u32) -> Option<Addr> {
        let layout = &self.data().layout;
        let start = layout.tlab_pos.get();
        (size <= layout.tlab_end.get().0 - start.0).then(|| {
            layout.tlab_pos.set(start.offset(size));
            start
        })
    }

    /// `size` zeroed bytes from the young generation, unless it is time to collect. If that is little, they are the
    /// start of a new buffer.
    pub(super) fn refill(&self, size: u32) -> Option<Addr> {
        let mut young = heap().young.lock();
        let len = if size > young.buffer_size() / 4 { size } else { young.buffer_size() };
        let start = young.take(len)?;
        drop(young);
        memory::fill(start, len, 0);
        if len > size {
            self.data().layout.tlab_pos.set(start.offset(size));
            self.data().layout.tlab_end.set(start.offset(len));
        }
        Some(start)
    }

    #[inline]
    fn allocate(&mut self, size: u32) -> Result<Addr> {
        self.bump(size).map_or_else(|| self.allocate_slowly(size), Ok)
    }

    /// `new`: an instance on which no constructor has run. The class is initialised first.
    pub fn new_object(&mut self, class: Class) -> Result<Handle> {
        if !class.is_instantiable() {
            return Err(self.throw(names::INSTANTIATION_ERROR, class));
        }
        linker::ensure_initialized(self, class)?;
        let object = stamp(self.allocate(object_size(class))?, class, None);
        self.adopt(self.handle(object))
    }

    /// Arranges for a new object to be finalised, if its class wants that.
    fn adopt(&mut self, object: Handle) -> Result<Handle> {
        if object.get(self).class().has_flag(class_flags::FINALIZABLE) {
            self.call(well_known::finalizer_register(), &[object.into()])?;
        }
        Ok(object)
    }

    /// An array of the array class `class`.
    pub fn new_array(&mut self, class: Class, length: i32) -> Result<Handle> {
        if length < 0 {
            return Err(self.throw(names::NEGATIVE_ARRAY_SIZE, length));
        } else if length > MAX_LENGTH {
            return Err(self.throw(names::OUT_OF_MEMORY, "Requested array size exceeds VM limit"));
        }
        let size = self.or_throw(array_size(class, length as u32))?;
        let array = stamp(self.allocate(size)?, class, Some(length as u32));
        Ok(self.handle(array))
    }

    /// A `byte[]` that holds `bytes`.
    pub fn new_byte_array(&mut self, bytes: &[u8]) -> Result<Handle> {
        let array = self.new_array(well_known::byte_array(), bytes.len().try_into().unwrap_or(i32::MAX))?;
        array.get(self).write_bytes(0, bytes);
        Ok(array)
    }

    /// An `int[]` that holds `values`.
    pub fn new_int_array(&mut self, values: &[u32]) -> Result<Handle> {
        let array = self.new_array(well_known::int_array(), values.len().try_into().unwrap_or(i32::MAX))?;
        (0..).zip(values).for_each(|(index, &value)| array.get(self).set_element(index, value));
        Ok(array)
    }

    /// An array of `component` that holds `elements`, each an instance of it.
    pub fn new_array_of(&mut self, component: Class, elements: &[Handle]) -> Result<Handle> {
        let class = linker::array_class(self, component)?;
        let array = self.new_array(class, elements.len().try_into().unwrap_or(i32::MAX))?;
        for (index, element) in (0..).zip(elements) {
            array.get(self).set_element_ref(index, Some(element.get(self)));
        }
        Ok(array)
    }

    /// `Object.clone`, without the test for `Cloneable`.
    pub fn clone_object(&mut self, original: Handle) -> Result<Handle> {
        let addr = self.allocate(original.get(self).size())?;
        self.adopt(self.handle(copy(original.get(self), addr)))
    }

    /// A copy of `original`, if one can be had without a collection.
    pub(crate) fn try_clone<'t>(&'t self, original: Obj<'t>) -> Option<Obj<'t>> {
        let size = original.size();
        Some(copy(original, self.bump(size).or_else(|| heap().young.lock().take_regardless(size))?))
    }
}

fn copy(original: Obj<'_>, to: Addr) -> Obj<'_> {
    memory::copy_object(original.addr(), to, original.size());
    let copy = Obj::new(to);
    copy.header().lock.set(LockWord::new(LockState::Unlocked));
    if to.0 >= OLD.start && copy.has_references() {
        cards::dirty_all(to.0..to.0 + copy.size());
    }
    publish();
    copy
}
