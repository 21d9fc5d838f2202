//! `java.lang.reflect.Array`.

use crate::exception::names;
use crate::mirror::Kind;
use crate::natives::binding::natives;
use crate::{Class, Handle, Obj, Result, Thread, Thrown, Value, boxing, linker};
use alloc::vec::Vec;
use core::sync::atomic::Ordering;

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

fn new_array(thread: &mut Thread, component: Class, length: i32) -> Result<Handle> {
    if length < 0 {
        return Err(thread.throw(names::NEGATIVE_ARRAY_SIZE, length));
    }
    let class = linker::array_class(thread, component)?;
    thread.new_array(class, length)
}

fn new_multi_array(thread: &mut Thread, element: Class, dimensions: Handle) -> Result<Handle> {
    let dimensions = dimensions.get(thread);
    if !(1..=255).contains(&dimensions.length()) {
        return Err(thread.throw_with_cause(names::ILLEGAL_ARGUMENT, None, None));
    }
    let lengths: Vec<i32> = (0..dimensions.length()).map(|index| dimensions.element(index)).collect();
    if let Some(negative) = lengths.iter().find(|&&length| length < 0) {
        return Err(thread.throw(names::NEGATIVE_ARRAY_SIZE, negative));
    }
    let class = lengths.iter().try_fold(element, |class, _| linker::array_class(thread, class))?;
    fill(thread, class, &lengths)
}

/// An array of `class` whose first levels have these lengths.
fn fill(thread: &mut Thread, class: Class, lengths: &[i32]) -> Result<Handle> {
    thread.check_stack()?;
    let array = thread.new_array(class, lengths[0])?;
    if let Some(component) = class.component_type().filter(|_| lengths.len() > 1) {
        for index in 0..lengths[0] as u32 {
            thread.scope(|thread| {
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
    component.ok_or_else(|| thread.throw(names::ILLEGAL_ARGUMENT, "Argument is not an array"))
}

/// The kind of the elements, which must be primitive.
fn primitive_kind(thread: &mut Thread, array: Handle) -> Result<Kind> {
    match component(thread, array)?.kind() {
        Kind::Reference => Err(thread.throw(names::ILLEGAL_ARGUMENT, "Argument is not an array of primitive type")),
        kind => Ok(kind),
    }
}

fn offset(thread: &mut Thread, array: Handle, kind: Kind, index: i32) -> Result<u32> {
    match index as u32 {
        index if index < array.get(thread).length() => Ok(Obj::element_offset(kind.shift(), index)),
        _ => Err(thread.throw_with_cause(names::ARRAY_INDEX, None, None)),
    }
}

fn mismatch(thread: &mut Thread) -> Thrown {
    thread.throw(names::ILLEGAL_ARGUMENT, "argument type mismatch")
}

fn load(thread: &mut Thread, array: Handle, kind: Kind, index: i32) -> Result<u64> {
    let offset = offset(thread, array, kind, index)?;
    Ok(kind.load(array.get(thread).addr().offset(offset), Ordering::Relaxed))
}

fn get(thread: &mut Thread, array: Handle, index: i32) -> Result<Option<Handle>> {
    let kind = component(thread, array)?.kind();
    let bits = load(thread, array, kind, index)?;
    thread.boxed(kind, Value::from_bits(thread, kind, bits))
}

fn read(thread: &mut Thread, array: Handle, index: i32, wanted: Kind) -> Result<u64> {
    let kind = primitive_kind(thread, array)?;
    let bits = load(thread, array, kind, index)?;
    boxing::widen(kind, wanted, bits).ok_or_else(|| mismatch(thread))
}

fn write(thread: &mut Thread, array: Handle, index: i32, given: Kind, value: impl Into<Value>) -> Result<()> {
    let kind = primitive_kind(thread, array)?;
    let offset = offset(thread, array, kind, index)?;
    let bits = boxing::widen(given, kind, value.into().to_bits(thread)).ok_or_else(|| mismatch(thread))?;
    thread.check_sandbox_write(array.get(thread).addr())?;
    array.get(thread).store(offset, kind, bits, Ordering::Relaxed);
    Ok(())
}

fn set(thread: &mut Thread, array: Handle, index: i32, value: Option<Handle>) -> Result<()> {
    let component = component(thread, array)?;
    if component.is_primitive() {
        return match value.map(|value| boxing::unbox(value.get(thread))) {
            Some(Some((kind, bits))) => write(thread, array, index, kind, Value::from_bits(thread, kind, bits)),
            Some(None) => offset(thread, array, component.kind(), index).and_then(|_| Err(mismatch(thread))),
            None => Err(thread.throw_with_cause(names::ILLEGAL_ARGUMENT, None, None)),
        };
    }
    offset(thread, array, Kind::Reference, index)?;
    if value.is_some_and(|value| !value.get(thread).is_instance_of(component)) {
        return Err(thread.throw(names::ILLEGAL_ARGUMENT, "array element type mismatch"));
    }
    thread.check_sandbox_write(array.get(thread).addr())?;
    array.get(thread).set_element_ref(index as u32, value.map(|value| value.get(thread)));
    Ok(())
}
