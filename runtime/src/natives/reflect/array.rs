//! `java.lang.reflect.Array`.

use crate::base::{Result, Thrown, names};
use crate::execute::exception::{throw, throw_with_cause};
use crate::execute::{boxing, new};
use crate::linker;
use crate::natives::binding::natives;
use crate::objects::{Class, JValue, Kind};
use crate::threads::{Handle, Thread, Value};
use alloc::vec::Vec;

natives! {
    "java/lang/reflect/Array" {
        Pure "newArray" => new_array,
        Pure "multiNewArray" => new_multi_array,
        Pure "getLength" => |t: &mut Thread, a: Handle| component(t, a).map(|_| a.get(t).length() as i32),
        Pure "get" => get,
        Pure "set" => set,
        Pure "getBoolean" => |t: &mut Thread, a: Handle, i: i32| read(t, a, i, Kind::Boolean).map(|bits| bits != 0),
        Pure "getByte" => |t: &mut Thread, a: Handle, i: i32| read(t, a, i, Kind::Byte).map(|bits| bits as i8),
        Pure "getChar" => |t: &mut Thread, a: Handle, i: i32| read(t, a, i, Kind::Char).map(|bits| bits as u16),
        Pure "getShort" => |t: &mut Thread, a: Handle, i: i32| read(t, a, i, Kind::Short).map(|bits| bits as i16),
        Pure "getInt" => |t: &mut Thread, a: Handle, i: i32| read(t, a, i, Kind::Int).map(|bits| bits as i32),
        Pure "getLong" => |t: &mut Thread, a: Handle, i: i32| read(t, a, i, Kind::Long).map(|bits| bits as i64),
        Pure "getFloat" => |t: &mut Thread, a: Handle, i: i32| {
            read(t, a, i, Kind::Float).map(|bits| f32::from_bits(bits as u32))
        },
        Pure "getDouble" => |t: &mut Thread, a: Handle, i: i32| read(t, a, i, Kind::Double).map(f64::from_bits),
        Pure "setBoolean" => |t: &mut Thread, a: Handle, i: i32, v: bool| write(t, a, i, Kind::Boolean, v),
        Pure "setByte" => |t: &mut Thread, a: Handle, i: i32, v: i8| write(t, a, i, Kind::Byte, i32::from(v)),
        Pure "setChar" => |t: &mut Thread, a: Handle, i: i32, v: u16| write(t, a, i, Kind::Char, i32::from(v)),
        Pure "setShort" => |t: &mut Thread, a: Handle, i: i32, v: i16| write(t, a, i, Kind::Short, i32::from(v)),
        Pure "setInt" => |t: &mut Thread, a: Handle, i: i32, v: i32| write(t, a, i, Kind::Int, v),
        Pure "setLong" => |t: &mut Thread, a: Handle, i: i32, v: i64| write(t, a, i, Kind::Long, v),
        Pure "setFloat" => |t: &mut Thread, a: Handle, i: i32, v: f32| write(t, a, i, Kind::Float, v),
        Pure "setDouble" => |t: &mut Thread, a: Handle, i: i32, v: f64| write(t, a, i, Kind::Double, v),
    }
}

fn new_array<'s>(thread: &mut Thread<'s>, component: Class, length: i32) -> Result<Handle<'s>> {
    if length < 0 {
        return Err(throw(thread, names::NEGATIVE_ARRAY_SIZE, length));
    }
    let class = linker::array_class(thread, component)?;
    new::array(thread, class, length)
}

fn new_multi_array<'s>(thread: &mut Thread<'s>, element: Class, dimensions: Handle) -> Result<Handle<'s>> {
    let dimensions = dimensions.get(thread);
    if !(1..=255).contains(&dimensions.length()) {
        return Err(throw_with_cause(thread, names::ILLEGAL_ARGUMENT, None, None));
    }
    let lengths: Vec<i32> = (0..dimensions.length()).map(|index| dimensions.element(index)).collect();
    if let Some(negative) = lengths.iter().find(|&&length| length < 0) {
        return Err(throw(thread, names::NEGATIVE_ARRAY_SIZE, negative));
    }
    let class = lengths.iter().try_fold(element, |class, _| linker::array_class(thread, class))?;
    fill(thread, class, &lengths)
}

/// An array of `class` whose first levels have these lengths.
fn fill<'s>(thread: &mut Thread<'s>, class: Class, lengths: &[i32]) -> Result<Handle<'s>> {
    thread.check_stack()?;
    let array = new::array(thread, class, lengths[0])?;
    if let Some(component) = class.component_type().filter(|_| lengths.len() > 1) {
        for index in 0..lengths[0] as u32 {
            thread.handle_scope(|thread| {
                let row = fill(thread, component, &lengths[1..])?;
                array.get(thread).set_element_ref(index, Some(row.get(thread)));
                Ok(())
            })?;
        }
    }
    Ok(array)
}

fn component(thread: &mut Thread, array: Handle) -> Result<Class> {
    let component = array.get(thread).class().component_type();
    component.ok_or_else(|| throw(thread, names::ILLEGAL_ARGUMENT, "Argument is not an array"))
}

/// The kind of the elements, which must be primitive.
fn primitive_kind(thread: &mut Thread, array: Handle) -> Result<Kind> {
    match component(thread, array)?.kind() {
        Kind::Reference => Err(throw(thread, names::ILLEGAL_ARGUMENT, "Argument is not an array of primitive type")),
        kind => Ok(kind),
    }
}

fn checked_index(thread: &mut Thread, array: Handle, index: i32) -> Result<u32> {
    match index as u32 {
        index if index < array.get(thread).length() => Ok(index),
        _ => Err(throw_with_cause(thread, names::ARRAY_INDEX, None, None)),
    }
}

fn mismatch(thread: &mut Thread) -> Thrown {
    throw(thread, names::ILLEGAL_ARGUMENT, "argument type mismatch")
}

fn get<'s>(thread: &mut Thread<'s>, array: Handle, index: i32) -> Result<Option<Handle<'s>>> {
    let kind = component(thread, array)?.kind();
    let index = checked_index(thread, array, index)?;
    boxing::boxed(thread, kind, Value::new(thread, array.get(thread).element_value(kind, index)))
}

fn read(thread: &mut Thread, array: Handle, index: i32, wanted: Kind) -> Result<u64> {
    let kind = primitive_kind(thread, array)?;
    let index = checked_index(thread, array, index)?;
    let bits = array.get(thread).element_value(kind, index).bits();
    boxing::widen(kind, wanted, bits).ok_or_else(|| mismatch(thread))
}

fn write<'v>(thread: &mut Thread, array: Handle, index: i32, given: Kind, value: impl Into<Value<'v>>) -> Result<()> {
    let kind = primitive_kind(thread, array)?;
    let index = checked_index(thread, array, index)?;
    let bits = boxing::widen(given, kind, value.into().to_bits(thread)).ok_or_else(|| mismatch(thread))?;
    thread.check_sandbox_write(array.get(thread).addr())?;
    array.get(thread).set_element_value(kind, index, JValue::primitive(kind, bits));
    Ok(())
}

fn set(thread: &mut Thread, array: Handle, index: i32, value: Option<Handle>) -> Result<()> {
    let component = component(thread, array)?;
    if component.is_primitive() {
        return match value.map(|value| boxing::unbox(value.get(thread))) {
            Some(Some((kind, bits))) => write(thread, array, index, kind, Value::primitive(kind, bits)),
            Some(None) => checked_index(thread, array, index).and_then(|_| Err(mismatch(thread))),
            None => Err(throw_with_cause(thread, names::ILLEGAL_ARGUMENT, None, None)),
        };
    }
    checked_index(thread, array, index)?;
    if value.is_some_and(|value| !value.get(thread).is_instance_of(component)) {
        return Err(throw(thread, names::ILLEGAL_ARGUMENT, "array element type mismatch"));
    }
    thread.check_sandbox_write(array.get(thread).addr())?;
    array.get(thread).set_element_ref(index as u32, value.map(|value| value.get(thread)));
    Ok(())
}
