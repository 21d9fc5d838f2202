//! Array and primitive classes, which no DEX file defines.

use super::define::{allocate, set_java_fields, set_vtable_entry};
use super::find::MAX_DIMENSIONS;
use crate::exception::names;
use crate::mirror::{Kind, class_flags};
use crate::platform::OutOfMemory;
use crate::{Class, Loader, Result, Runtime, Thread, well_known};
use burin_abi::addr::Addr;
use burin_abi::class::{ClassStatus, VTABLE_OFFSET};
use burin_dex::access::{ACC_ABSTRACT, ACC_FINAL, ACC_PUBLIC};

fn finish(class: Class, descriptor: &[u8], visibility: u32) -> Result<Class, OutOfMemory> {
    let layout = class.layout();
    layout.descriptor.start.set(Runtime::current().spaces.constant(descriptor, 1)?);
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

fn create(component: Class) -> Result<Class, OutOfMemory> {
    let object = well_known::object();
    let vtable_len = object.layout().vtable_len.get();
    let class = allocate(VTABLE_OFFSET + 4 * vtable_len, component.loader(), Some(object))?;
    let layout = class.layout();
    layout.component_type.set(component.addr());
    layout.component_shift.set(component.kind().shift());
    layout.flags.set(if component.is_primitive() { 0 } else { class_flags::REFERENCE_ARRAY });
    layout.package.set(component.layout().package.get());
    layout.vtable_len.set(vtable_len);
    (0..).zip(object.vtable()).for_each(|(index, method)| set_vtable_entry(class, index, method));
    super::vtable::set_interfaces(class, &[well_known::cloneable(), well_known::serializable()])?;
    finish(class, &[b"[", component.descriptor()].concat(), component.access_flags() & ACC_PUBLIC)
}

/// The class of arrays of `component`.
pub fn array_class(thread: &mut Thread, component: Class) -> Result<Class> {
    let known = &component.layout().array_class;
    if known.acquire().is_null() {
        if component.kind() == Kind::Void || component.descriptor().starts_with(&[b'['; MAX_DIMENSIONS]) {
            return Err(thread.throw_with_cause(names::ILLEGAL_ARGUMENT, None, None));
        }
        let class = thread.or_throw(create(component))?;
        set_java_fields(thread, class);
        known.replace(Addr::NULL, class.addr());
    }
    Ok(Class::new(known.acquire()))
}
