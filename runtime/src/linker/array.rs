//! Array and primitive classes, which no DEX file defines, and the stand-in for an element class that cannot be linked.

use super::define::{allocate, package_of, set_java_fields, set_vtable_entry};
use super::find::{MAX_DIMENSIONS, element_of};
use crate::base::{Result, Thrown, names};
use crate::execute::exception::throw_with_cause;
use crate::heap::budget;
use crate::objects::{Class, DexCache, Kind, Loader, class_flags, well_known};
use crate::threads::{Full, Thread};
use burin_abi::addr::Addr;
use burin_abi::class::{ClassStatus, VTABLE_OFFSET};
use burin_dex::access::{ACC_ABSTRACT, ACC_FINAL, ACC_PUBLIC};
use burin_platform::OutOfMemory;

fn finish(class: Class, descriptor: &[u8], visibility: u32) -> Result<Class, OutOfMemory> {
    let layout = class.layout();
    layout.descriptor.start.set(class.loader().linear_alloc().constant(descriptor)?);
    layout.descriptor.len.set(descriptor.len() as u32);
    layout.access_flags.set(visibility | ACC_FINAL | ACC_ABSTRACT);
    layout.status.set(ClassStatus::Initialized as u32);
    Ok(class)
}

pub(super) fn primitive_class(kind: Kind) -> Result<Class, OutOfMemory> {
    let class = allocate(VTABLE_OFFSET, Loader::boot(), None)?;
    class.layout().flags.set(class_flags::PRIMITIVE);
    finish(class, &[kind as u8], ACC_PUBLIC)
}

/// A subclass of `Object` that adds nothing to it.
fn bare_class(loader: Loader) -> Result<Class, OutOfMemory> {
    let object = well_known::object();
    let vtable_len = object.layout().vtable_len.get();
    let class = allocate(VTABLE_OFFSET + 4 * vtable_len, loader, Some(object))?;
    class.layout().vtable_len.set(vtable_len);
    (0..).zip(object.vtable()).for_each(|(index, method)| set_vtable_entry(class, index, method));
    Ok(class)
}

fn create(component: Class) -> Result<Class, OutOfMemory> {
    let class = bare_class(component.loader())?;
    let layout = class.layout();
    layout.component_type.set(component.addr());
    layout.component_shift.set(component.kind().shift());
    layout.flags.set(if component.is_primitive() { 0 } else { class_flags::REFERENCE_ARRAY });
    layout.package.set(component.layout().package.get());
    super::vtable::set_interfaces(class, &[well_known::cloneable(), well_known::serializable()])?;
    finish(class, &[b"[", component.descriptor()].concat(), component.access_flags() & ACC_PUBLIC)
}

/// The class of arrays of `component`.
pub fn array_class(thread: &mut Thread, component: Class) -> Result<Class> {
    let known = &component.layout().array_class;
    if known.acquire().is_null() {
        if component.kind() == Kind::Void || component.descriptor().starts_with(&[b'['; MAX_DIMENSIONS]) {
            return Err(throw_with_cause(thread, names::ILLEGAL_ARGUMENT, None, None));
        }
        let class = budget::demand(thread, Full::Metadata, |_| create(component))?;
        set_java_fields(thread, class);
        known.replace(Addr::NULL, class.addr());
    }
    Ok(Class::new(known.acquire()))
}

/// ART's answer once the search for the array class `descriptor` has thrown. If the element class is there but cannot
/// be linked, the array has a class all the same, and only a use of the element class fails.
#[cold]
pub(super) fn array_of_erroneous(
    thread: &mut Thread,
    cache: DexCache,
    descriptor: &[u8],
    thrown: Thrown,
) -> Result<Class> {
    let (dimensions, element) = element_of(descriptor);
    let applies = dimensions > 0 && !cache.dex().is_from_burin() && thread.exception_is(&thrown, names::LINKAGE_ERROR);
    let Some((home, definition)) = applies.then(|| cache.loader().find_definition(element)).flatten() else {
        return Err(thrown);
    };
    thread.handle_scope(|thread| {
        thread.catch(thrown);
    });
    // The loader's table has the array class, so that there is only one, and not the stand-in, which no search may
    // find.
    let array = match home.loader().lookup(&descriptor[dimensions - 1..]) {
        Some(array) => array,
        None => {
            let attempt = |_: &mut Thread| stand_in(home.loader(), element, definition.access_flags);
            let element = budget::demand(thread, Full::Metadata, attempt)?;
            set_java_fields(thread, element);
            let array = array_class(thread, element)?;
            home.loader().record(thread, array)?
        }
    };
    (1..dimensions).try_fold(array, |class, _| array_class(thread, class))
}

/// An erroneous class with a name and nothing else. It never has an instance.
fn stand_in(loader: Loader, descriptor: &[u8], access_flags: u32) -> Result<Class, OutOfMemory> {
    let class = finish(bare_class(loader)?, descriptor, access_flags & ACC_PUBLIC)?;
    class.layout().package.set(package_of(class)?);
    class.layout().status.set(ClassStatus::Erroneous as u32);
    Ok(class)
}
