//! Arrays, and direct buffers.

use super::in_java;
use crate::base::{Result, names};
use crate::execute::exception::throw;
use crate::execute::{new, throws};
use crate::jni::env::Env;
use crate::jni::pointers::Buffer;
use crate::jni::references::Ref;
use crate::linker;
use crate::objects::{Class, Kind, Obj, class_flags, well_known};
use crate::threads::{Thread, Value};
use core::ops::Range;

/// The modes of a release that do not both write back and free.
const COMMIT: i32 = 1;
const ABORT: i32 = 2;

fn of_objects<'t>(thread: &'t Thread, array: Ref) -> Obj<'t> {
    array.expect(thread, "an array of objects", |class| class.has_flag(class_flags::REFERENCE_ARRAY))
}

fn of_primitives<'t>(thread: &'t Thread, array: Ref) -> Obj<'t> {
    array.expect(thread, "an array of primitives", |class| class.component_type().is_some_and(Class::is_primitive))
}

pub(super) extern "C" fn length(env: Env, array: Ref) -> u32 {
    env.enter(|thread| Ok(array.expect(thread, "an array", Class::is_array).length()))
}

pub(super) extern "C" fn new<const KIND: u8>(env: Env, length: i32) -> Ref {
    env.enter(|thread| {
        let class = linker::array_class(thread, well_known::primitive(Kind::of(KIND)).expect("it is a primitive"))?;
        new::array(thread, class, length).map(|array| Ref::of_handle(thread, array))
    })
}

pub(super) extern "C" fn new_of_objects(env: Env, length: i32, component: Ref, first: Ref) -> Ref {
    env.enter(|thread| {
        let component = component.class(thread);
        let class = linker::array_class(thread, component)?;
        let array = new::array(thread, class, length)?;
        if first != Ref::NULL {
            check_store(thread, component, first)?;
            (0..length as u32).for_each(|index| array.get(thread).set_element_ref(index, first.get(thread)));
        }
        Ok(Ref::of_handle(thread, array))
    })
}

fn check_store(thread: &mut Thread, component: Class, value: Ref) -> Result<()> {
    let wrong = value.get(thread).map(Obj::class).filter(|&class| !component.is_assignable_from(class));
    wrong.map_or(Ok(()), |class| Err(throws::array_store(thread, class)))
}

fn check_index(thread: &mut Thread, array: Ref, index: i32) -> Result<u32> {
    let length = of_objects(thread, array).length();
    if (index as u32) < length { Ok(index as u32) } else { Err(throws::array_bounds(thread, index, length)) }
}

pub(super) extern "C" fn get_object(env: Env, array: Ref, index: i32) -> Ref {
    env.enter(|thread| {
        let index = check_index(thread, array, index)?;
        Ok(Ref::local(thread, of_objects(thread, array).element_ref(index)))
    })
}

pub(super) extern "C" fn set_object(env: Env, array: Ref, index: i32, value: Ref) {
    env.enter(|thread| {
        let index = check_index(thread, array, index)?;
        let component = of_objects(thread, array).class().component_type().expect("it is an array");
        check_store(thread, component, value)
            .map(|()| of_objects(thread, array).set_element_ref(index, value.get(thread)))
    })
}

/// Always a copy, so that the array is free to move.
pub(super) extern "C" fn elements(env: Env, array: Ref, is_copy: Buffer<bool>) -> Buffer {
    is_copy.write(&[true]);
    env.enter(|thread| {
        let len = of_primitives(thread, array).byte_length();
        Buffer::allocate(thread, len).inspect(|copy| copy.fill_from(of_primitives(thread, array), 0..len))
    })
}

pub(super) extern "C" fn release(env: Env, array: Ref, copy: Buffer, mode: i32) {
    if mode != ABORT {
        env.enter(|thread| {
            let array = of_primitives(thread, array);
            array.write_bytes(0, copy.read(array.byte_length()));
            Ok(())
        })
    }
    if mode != COMMIT {
        copy.free();
    }
}

/// The array itself. The thread stays runnable until it lets go, so nothing moves, and a collection has to wait.
pub(super) extern "C" fn critical(env: Env, array: Ref, is_copy: Buffer<bool>) -> Buffer {
    is_copy.write(&[false]);
    env.enter(|thread| {
        thread.data().own.jni.pins.update(|pins| pins + 1);
        Ok(Buffer::within(of_primitives(thread, array)))
    })
}

/// As on HotSpot, this lets go in every mode.
pub(super) extern "C" fn release_critical(env: Env, _array: Ref, _elements: Buffer, _mode: i32) {
    env.enter(|thread| {
        thread.data().own.jni.pins.update(|pins| pins.saturating_sub(1));
        Ok(())
    })
}

/// Where `length` elements from `start` are, in bytes.
fn region(thread: &mut Thread, array: Ref, start: i32, length: i32) -> Result<Range<usize>> {
    let array = of_primitives(thread, array);
    let (all, shift) = (array.length(), array.class().layout().component_shift.get());
    match i64::from(start) + i64::from(length) {
        _ if length < 0 => Err(throw(thread, names::ARRAY_INDEX, format_args!("Length {length} is negative"))),
        end if start >= 0 && end <= all.into() => Ok((start as usize) << shift..(end as usize) << shift),
        end => {
            let message = format_args!("Array region {start}..{end} out of bounds for length {all}");
            Err(throw(thread, names::ARRAY_INDEX, message))
        }
    }
}

pub(super) extern "C" fn get_region(env: Env, array: Ref, start: i32, length: i32, out: Buffer) {
    env.enter(|thread| region(thread, array, start, length).map(|it| out.fill_from(of_primitives(thread, array), it)))
}

pub(super) extern "C" fn set_region(env: Env, array: Ref, start: i32, length: i32, values: Buffer) {
    env.enter(|thread| {
        let region = region(thread, array, start, length)?;
        of_primitives(thread, array).write_bytes(region.start as u32, values.read(region.len()));
        Ok(())
    })
}

pub(super) extern "C" fn new_direct(env: Env, address: i64, capacity: i64) -> Ref {
    env.enter(|thread| {
        let buffer = in_java(thread, "wrap", &[Value::Long(address), Value::Long(capacity)])?;
        Ok(Ref::of_value(thread, buffer))
    })
}

fn ask_of_buffer(env: Env, question: &str, buffer: Ref) -> u64 {
    env.enter(|thread| Ok(in_java(thread, question, &[buffer.optional(thread).into()])?.to_bits(thread)))
}

pub(super) extern "C" fn direct_address(env: Env, buffer: Ref) -> u64 {
    ask_of_buffer(env, "addressOf", buffer)
}

pub(super) extern "C" fn direct_capacity(env: Env, buffer: Ref) -> u64 {
    ask_of_buffer(env, "capacityOf", buffer)
}
