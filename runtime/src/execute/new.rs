//! Making objects as Java does. The heap only gives the memory. This initialises the class first, registers a
//! finaliser, and throws what the instruction would.

use super::call;
use super::exception::throw;
use crate::base::{Result, names};
use crate::heap::{self, budget};
use crate::linker;
use crate::objects::{Class, class_flags, intern_table, string, well_known};
use crate::threads::{Full, Handle, Thread};

/// The longest array, which is HotSpot's.
const MAX_LENGTH: i32 = i32::MAX - 2;

/// `new`: an instance on which no constructor has run. The class is initialised first.
pub fn object<'s>(thread: &mut Thread<'s>, class: Class) -> Result<Handle<'s>> {
    if !class.is_instantiable() {
        return Err(throw(thread, names::INSTANTIATION_ERROR, class));
    }
    linker::ensure_initialized(thread, class)?;
    let object = heap::instance(thread, class)?;
    register_finalizer(thread, class, object).map(|()| object)
}

/// Arranges for a new instance of `class` to be finalised, if the class wants that.
#[inline]
fn register_finalizer(thread: &mut Thread, class: Class, object: Handle) -> Result<()> {
    if class.has_flag(class_flags::FINALIZABLE) {
        call::exactly(thread, well_known::finalizer_register(), &[object.into()])?;
    }
    Ok(())
}

/// `Object.clone`, without the test for `Cloneable`.
pub fn clone_of<'s>(thread: &mut Thread<'s>, original: Handle) -> Result<Handle<'s>> {
    let copy = heap::copy(thread, original)?;
    register_finalizer(thread, copy.get(thread).class(), copy).map(|()| copy)
}

/// An array of the array class `class`.
pub fn array<'s>(thread: &mut Thread<'s>, class: Class, length: i32) -> Result<Handle<'s>> {
    if length < 0 {
        return Err(throw(thread, names::NEGATIVE_ARRAY_SIZE, length));
    } else if length > MAX_LENGTH {
        return Err(throw(thread, names::OUT_OF_MEMORY, "Requested array size exceeds VM limit"));
    }
    heap::array(thread, class, length as u32)
}

/// A `byte[]` that holds `bytes`.
pub fn byte_array<'s>(thread: &mut Thread<'s>, bytes: &[u8]) -> Result<Handle<'s>> {
    let array = array(thread, well_known::byte_array(), bytes.len().try_into().unwrap_or(i32::MAX))?;
    array.get(thread).write_bytes(0, bytes);
    Ok(array)
}

/// An `int[]` that holds `values`.
pub fn int_array<'s>(thread: &mut Thread<'s>, values: &[u32]) -> Result<Handle<'s>> {
    heap::int_array(thread, values)
}

/// An array of `component` that holds `elements`, each an instance of it.
pub fn array_of<'s>(thread: &mut Thread<'s>, component: Class, elements: &[Handle]) -> Result<Handle<'s>> {
    let class = linker::array_class(thread, component)?;
    let array = array(thread, class, elements.len().try_into().unwrap_or(i32::MAX))?;
    for (index, element) in (0..).zip(elements) {
        array.get(thread).set_element_ref(index, Some(element.get(thread)));
    }
    Ok(array)
}

/// A new string of these characters.
pub fn string_utf16<'s>(thread: &mut Thread<'s>, units: impl Iterator<Item = u16> + Clone) -> Result<Handle<'s>> {
    let (coder, length) = string::measure(units.clone());
    let value = self::array(thread, well_known::byte_array(), length)?;
    let string = object(thread, well_known::string())?;
    string::assemble(string.get(thread), value.get(thread), coder, units);
    Ok(string)
}

/// A new string.
pub fn string<'s>(thread: &mut Thread<'s>, text: &str) -> Result<Handle<'s>> {
    string_utf16(thread, text.encode_utf16())
}

/// A new `String[]`.
pub fn string_array<'s>(thread: &mut Thread<'s>, texts: &[impl AsRef<str>]) -> Result<Handle<'s>> {
    let array = self::array(thread, well_known::string_array(), texts.len() as i32)?;
    for (index, text) in (0..).zip(texts) {
        thread.handle_scope(|thread| {
            let string = self::string(thread, text.as_ref())?;
            array.get(thread).set_element_ref(index, Some(string.get(thread)));
            Ok(())
        })?;
    }
    Ok(array)
}

/// `String.intern`.
pub(crate) fn interned<'s>(thread: &mut Thread<'s>, string: Handle) -> Result<Handle<'s>> {
    budget::demand(thread, Full::Native, |thread| {
        intern_table().intern(thread, string.get(thread)).map(|found| thread.handle(found))
    })
}
