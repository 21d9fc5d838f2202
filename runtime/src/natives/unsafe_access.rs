//! `jdk.internal.misc.Unsafe`. The compiler turns the accessors into instructions, so these serve the interpreter.

use super::binding::{Outcome, Parameter, natives};
use super::location::Location;
use crate::base::{Result, names, native_memory};
use crate::execute::exception::{throw, throw_with_cause};
use crate::execute::new;
use crate::heap::budget;
use crate::linker;
use crate::objects::{Class, JValue, Kind, Obj, barrier, string};
use crate::threads::{Handle, Thread};
use core::ptr::with_exposed_provenance_mut;
use core::sync::atomic::{Ordering, fence};

type Reference<'s> = Option<Handle<'s>>;

natives! {
    "jdk/internal/misc/Unsafe" {
        Pure "getBoolean" => get::<bool, PLAIN>,
        Pure "putBoolean" => put::<bool, PLAIN>,
        Pure "getBooleanVolatile" => get::<bool, VOLATILE>,
        Pure "putBooleanVolatile" => put::<bool, VOLATILE>,
        Pure "getByte" => get::<i8, PLAIN>,
        Pure "putByte" => put::<i8, PLAIN>,
        Pure "getByteVolatile" => get::<i8, VOLATILE>,
        Pure "putByteVolatile" => put::<i8, VOLATILE>,
        Pure "getChar" => get::<u16, PLAIN>,
        Pure "putChar" => put::<u16, PLAIN>,
        Pure "getCharVolatile" => get::<u16, VOLATILE>,
        Pure "putCharVolatile" => put::<u16, VOLATILE>,
        Pure "getShort" => get::<i16, PLAIN>,
        Pure "putShort" => put::<i16, PLAIN>,
        Pure "getShortVolatile" => get::<i16, VOLATILE>,
        Pure "putShortVolatile" => put::<i16, VOLATILE>,
        Pure "getInt" => get::<i32, PLAIN>,
        Pure "putInt" => put::<i32, PLAIN>,
        Pure "getIntVolatile" => get::<i32, VOLATILE>,
        Pure "putIntVolatile" => put::<i32, VOLATILE>,
        Pure "getLong" => get::<i64, PLAIN>,
        Pure "putLong" => put::<i64, PLAIN>,
        Pure "getLongVolatile" => get::<i64, VOLATILE>,
        Pure "putLongVolatile" => put::<i64, VOLATILE>,
        Pure "getFloat" => get::<f32, PLAIN>,
        Pure "putFloat" => put::<f32, PLAIN>,
        Pure "getFloatVolatile" => get::<f32, VOLATILE>,
        Pure "putFloatVolatile" => put::<f32, VOLATILE>,
        Pure "getDouble" => get::<f64, PLAIN>,
        Pure "putDouble" => put::<f64, PLAIN>,
        Pure "getDoubleVolatile" => get::<f64, VOLATILE>,
        Pure "putDoubleVolatile" => put::<f64, VOLATILE>,
        Pure "getReference" => get::<Reference<'s>, PLAIN>,
        Pure "putReference" => put::<Reference<'s>, PLAIN>,
        Pure "getReferenceVolatile" => get::<Reference<'s>, VOLATILE>,
        Pure "putReferenceVolatile" => put::<Reference<'s>, VOLATILE>,
        Pure "compareAndSetInt" => compare_and_set::<i32>,
        Pure "compareAndExchangeInt" => compare_and_exchange::<i32>,
        Pure "compareAndSetLong" => compare_and_set::<i64>,
        Pure "compareAndExchangeLong" => compare_and_exchange::<i64>,
        Pure "compareAndSetReference" => compare_and_set::<Reference<'s>>,
        Pure "compareAndExchangeReference" => compare_and_exchange::<Reference<'s>>,
        Pure "loadFence" => |_: &mut Thread, _: Handle| fence(Ordering::Acquire),
        Pure "storeFence" => |_: &mut Thread, _: Handle| fence(Ordering::Release),
        Pure "fullFence" => |_: &mut Thread, _: Handle| fence(Ordering::SeqCst),
        Pure "setMemory0" => set_memory,
        Pure "copyMemory0" => copy_memory,
        Pure "copySwapMemory0" => copy_swap_memory,
        Live "reallocateMemory0" => reallocate,
        Live "freeMemory0" => free,
        Pure "objectFieldOffset1" => field_offset,
        Pure "arrayBaseOffset0" => array_base_offset,
        Pure "arrayIndexScale0" => array_index_scale,
        Pure "allocateInstance" => allocate_instance,
        Offline "shouldBeInitialized0" => |_: &mut Thread, _: Handle, class: Class| !class.is_initialized(),
        Pure "ensureClassInitialized0" => initialize,
        Pure "throwException" => throw_exception,
        // There is no load average to report.
        Live "getLoadAverage0" => |_: &mut Thread, _: Handle, _: Handle, _: i32| -1i32,
    }
}

const PLAIN: bool = false;
const VOLATILE: bool = true;

fn ordering(is_volatile: bool) -> Ordering {
    if is_volatile { Ordering::SeqCst } else { Ordering::Relaxed }
}

/// The place that the Java method was given, to be read.
fn source<'t>(thread: &'t Thread, base: Reference, at: i64) -> Result<Location<'t>> {
    // SAFETY: whoever calls `Unsafe` vouches for the place.
    unsafe { Location::source(thread, base, at) }
}

/// The same, to be written with a value of `kind`. For a reference, this runs the write barrier.
fn target<'t>(thread: &'t Thread, kind: Kind, base: Reference, at: i64) -> Result<Location<'t>> {
    // SAFETY: whoever calls `Unsafe` vouches for the place, and for what kind of value lies there.
    unsafe {
        if let Some(base) = base.filter(|_| kind == Kind::Reference) {
            barrier::before_store(base.get(thread), at as u32);
        }
        Location::target(thread, base, at)
    }
}

/// What has just been read from such a place.
fn value_of<'s, T: Parameter<'s>>(thread: &Thread<'s>, bits: u64) -> T {
    // SAFETY: whoever calls `Unsafe` vouches that a value of this kind lay there.
    T::from_value(thread, unsafe { JValue::from_bits(thread, T::KIND, bits) })
        .expect("the type has a value for any bits")
}

fn get<'s, T: Parameter<'s>, const IS_VOLATILE: bool>(
    thread: &mut Thread<'s>,
    _: Handle,
    base: Reference,
    at: i64,
) -> Result<T> {
    Ok(value_of(thread, source(thread, base, at)?.load(T::KIND, ordering(IS_VOLATILE))))
}

fn put<T: Outcome, const IS_VOLATILE: bool>(
    thread: &mut Thread,
    _: Handle,
    base: Reference,
    at: i64,
    value: T,
) -> Result<()> {
    let bits = value.into_bits(thread)?;

    target(thread, T::KIND, base, at)?.store(T::KIND, bits, ordering(IS_VOLATILE));
    Ok(())
}

/// Returns the bits that were expected, and those that were found.
fn exchange<T: Outcome>(thread: &mut Thread, base: Reference, at: i64, expected: T, new: T) -> Result<(u64, u64)> {
    let (expected, new) = (expected.into_bits(thread)?, new.into_bits(thread)?);

    let found = target(thread, T::KIND, base, at)?.compare_exchange(T::KIND, expected, new);
    Ok((expected, found))
}

fn compare_and_set<T: Outcome>(
    thread: &mut Thread,
    _: Handle,
    base: Reference,
    at: i64,
    old: T,
    new: T,
) -> Result<bool> {
    exchange(thread, base, at, old, new).map(|(expected, found)| expected == found)
}

fn compare_and_exchange<'s, T: Parameter<'s> + Outcome>(
    thread: &mut Thread<'s>,
    _: Handle,
    base: Reference,
    at: i64,
    old: T,
    new: T,
) -> Result<T> {
    exchange(thread, base, at, old, new).map(|(_, found)| value_of(thread, found))
}

fn set_memory(thread: &mut Thread, _: Handle, base: Reference, at: i64, len: i64, byte: i8) -> Result<()> {
    target(thread, Kind::Byte, base, at).map(|place| place.fill(len as usize, byte as u8))
}

fn copy_memory(
    thread: &mut Thread,
    _: Handle,
    from_base: Reference,
    from: i64,
    to_base: Reference,
    to: i64,
    len: i64,
) -> Result<()> {
    target(thread, Kind::Byte, to_base, to)?.copy_from(source(thread, from_base, from)?, len as usize);
    Ok(())
}

#[allow(clippy::too_many_arguments, reason = "they are the Java method's")]
fn copy_swap_memory(
    thread: &mut Thread,
    this: Handle,
    from_base: Reference,
    from: i64,
    to_base: Reference,
    to: i64,
    len: i64,
    element_size: i64,
) -> Result<()> {
    copy_memory(thread, this, from_base, from, to_base, to, len)?;
    let copy = target(thread, Kind::Byte, to_base, to)?;
    // SAFETY: a program that uses the bytes while they are being copied has a data race of its own making.
    unsafe { copy.bytes_mut(len as usize) }.chunks_exact_mut(element_size as usize).for_each(<[u8]>::reverse);
    Ok(())
}

/// Returns zero if there is no room.
fn reallocate(thread: &mut Thread, _: Handle, address: i64, len: i64) -> i64 {
    // SAFETY: Java vouches that the block is live.
    let block = unsafe { budget::reallocate(thread, with_exposed_provenance_mut(address as usize), len as usize) };
    block.expose_provenance() as i64
}

fn free(_: &mut Thread, _: Handle, address: i64) {
    // SAFETY: as in `reallocate`.
    unsafe { native_memory::free(with_exposed_provenance_mut(address as usize)) }
}

/// Where a field is in an instance or, if it is static, in its class.
fn field_offset(thread: &mut Thread, _: Handle, class: Class, name: Handle) -> Result<i64> {
    let wanted = string::to_name(name.get(thread));
    let field = class.fields().find(|field| Some(field.name()) == wanted.as_deref());
    field.map(|field| field.offset().into()).ok_or_else(|| throw_with_cause(thread, names::INTERNAL_ERROR, None, None))
}

fn element_shift(thread: &mut Thread, array: Class) -> Result<u32> {
    let shift = array.component_type().map(|element| element.kind().shift());
    shift.ok_or_else(|| throw(thread, names::ILLEGAL_ARGUMENT, format_args!("{array} is not an array class")))
}

fn array_base_offset(thread: &mut Thread, _: Handle, array: Class) -> Result<i32> {
    element_shift(thread, array).map(|shift| Obj::element_offset(shift, 0) as i32)
}

fn array_index_scale(thread: &mut Thread, _: Handle, array: Class) -> Result<i32> {
    element_shift(thread, array).map(|shift| 1 << shift)
}

fn allocate_instance<'s>(thread: &mut Thread<'s>, _: Handle, class: Class) -> Result<Handle<'s>> {
    if !class.is_instantiable() || class.is_array() || class.is_primitive() {
        return Err(throw(thread, names::INSTANTIATION, class.name()));
    }
    new::object(thread, class)
}

fn initialize(thread: &mut Thread, _: Handle, class: Class) -> Result<()> {
    linker::ensure_initialized(thread, class)
}

fn throw_exception(thread: &mut Thread, _: Handle, exception: Handle) -> Result<()> {
    Err(thread.throw_object(exception.get(thread)))
}
