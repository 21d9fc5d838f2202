//! Reads the description that libcore leaves in a `VarHandle`.

use crate::objects::{Class, Obj, well_known};
use burin_abi::var_handle::{Place, Variable};

/// The variable of `handle`, unless only the JDK's code knows how to reach it.
#[inline]
pub(crate) fn of(handle: Obj<'_>) -> Option<Variable> {
    let offset = handle.get(well_known::var_handle_offset());
    let place = match handle.get::<u32>(well_known::var_handle_place()) {
        1 => Place::Field(offset),
        2 => Place::Static(offset),
        3 => Place::Element,
        4 => Place::Bytes { is_big_endian: false },
        5 => Place::Bytes { is_big_endian: true },
        _ => return None,
    };
    let holder = Class::at(handle.get(well_known::var_handle_holder()))?;
    let value_class = Class::at(handle.get(well_known::var_handle_value_type()))?;
    Some(new(place, holder, value_class, handle.get(well_known::var_handle_is_writable())))
}

#[inline]
pub(crate) fn new(place: Place, holder: Class, value_class: Class, is_writable: bool) -> Variable {
    let letter = value_class.kind() as u8;
    Variable { place, holder: holder.addr(), value_class: value_class.addr(), letter, is_writable }
}
