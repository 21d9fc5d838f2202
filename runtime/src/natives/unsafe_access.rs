//! `jdk.internal.misc.Unsafe`. The compiler turns the accessors into instructions, so these serve the interpreter.

use super::binding::{Outcome, Parameter, natives};
use super::location::Location;
use crate::exception::names;
use crate::heap::barrier;
use crate::mirror::{Kind, string};
use crate::{Class, Handle, Obj, Result, Thread, linker, native_memory};
use core::ptr::with_exposed_provenance_mut;
use core::sync::atomic::{Ordering, fence};

type Reference = Option<Handle>;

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
        Pure "getReference" => get::<Reference, PLAIN>,
        Pure "putReference" => put::<Reference, PLAIN>,
        Pure "getReferenceVolatile" => get::<Reference, VOLATILE>,
        Pure "putReferenceVolatile" => put::<Reference, VOLATILE>,
        Pure "compareAndSetInt" => compare_and_set::<i32>,
        Pure "compareAndExchangeInt" => compare_and_exchange::<i32>,
        Pure "compareAndSetLong" => compare_and_set::<i64>,
        Pure "compareAndExchangeLong" => compare_and_exchange::<i64>,
        Pure "compareAndSetReference" => compare_and_set::<Reference>,
        Pure "compareAndExchangeReference" => compare_and_exchange::<Reference>,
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
        Pure "throwException" => throw,
        // There is no load average to report.
        Live "getLoadAverage0" => |_: &mut Thread, _: Handle, _: Handle, _: i32| -1i32,
    }
}

const PLAIN: bool = false;
const VOLATILE: bool = true;

fn ordering(is_volatile: bool) -> Ordering {
    if is_volatile { Ordering::SeqCst } else { Ordering::Relaxed }
}

fn value_of<T: Parameter>(thread: &Thread, bits: u64) -> T {
    T::from_bits(thread, bits).expect("the type has a value for any bits")
}

fn write_barrier(thread: &Thread, kind: Kind, base: Reference, at: i64) {
    if let Some(base) = base.filter(|_| kind == Kind::Reference) {
        barrier::before_store(base.get(thread).addr().offset(at as u32));
    }
}

fn get<T: Parameter, const IS_VOLATILE: bool>(thread: &mut Thread, _: Handle, base: Reference, at: i64) -> Result<T> {
    Ok(value_of(thread, Location::source(thread, base, at)?.load(T::KIND, ordering(IS_VOLATILE))))
}

fn put<T: Outcome, const IS_VOLATILE: bool>(
    thread: &mut Thread,
    _: Handle,
    base: Reference,
    at: i64,
    value: T,
) -> Result<()> {
    let bits = value.into_bits(thread)?;
    write_barrier(thread, T::KIND, base, at);
    Location::target(thread, base, at)?.store(T::KIND, bits, ordering(IS_VOLATILE));
    Ok(())
}

/// Returns the bits that were expected, and those that were found.
fn exchange<T: Outcome>(thread: &mut Thread, base: Reference, at: i64, expected: T, new: T) -> Result<(u64, u64)> {
    let (expected, new) = (expected.into_bits(thread)?, new.into_bits(thread)?);
    write_barrier(thread, T::KIND, base, at);
    let found = Location::target(thread, base, at)?.compare_exchange(T::KIND, expected, new);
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

fn compare_and_exchange<T: Parameter + Outcome>(
    thread: &mut Thread,
    _: Handle,
    base: Reference,
    at: i64,
    old: T,
    new: T,
) -> Result<T> {
    exchange(thread, base, at, old, new).map(|(_, found)| value_of(thread, found))
}

fn set_memory(thread: &mut Thread, _: Handle, base: Reference, at: i64, len: i64, byte: i8) -> Result<()> {
    Location::target(thread, base, at).map(|target| target.fill(len as usize, byte as u8))
}

fn copy_memory(
    thread: &mut Thread,
    _: Handle,
    source: Reference,
    from: i64,
    target: Reference,
    to: i64,
    len: i64,
) -> Result<()> {
    Location::target(thread, target, to)?.copy_from(Location::source(thread, source, from)?, len as usize);
    Ok(())
}

#[allow(clippy::too_many_arguments, reason = "they are the Java method's")]
fn copy_swap_memory(
    thread: &mut Thread,
    this: Handle,
    source: Reference,
    from: i64,
    target: Reference,
    to: i64,
    len: i64,
    element_size: i64,
) -> Result<()> {
    copy_memory(thread, this, source, from, target, to, len)?;
    let swap = |bytes: &mut [u8]| bytes.chunks_exact_mut(element_size as usize).for_each(<[u8]>::reverse);
    Location::target(thread, target, to).map(|target| target.with_bytes(len as usize, swap))
}

fn reallocate(_: &mut Thread, _: Handle, address: i64, len: i64) -> i64 {
    // SAFETY: Java vouches that the block is live.
    unsafe { native_memory::realloc(with_exposed_provenance_mut(address as usize), len as usize) }.expose_provenance()
        as i64
}

fn free(_: &mut Thread, _: Handle, address: i64) {
    // SAFETY: as in `reallocate`.
    unsafe { native_memory::free(with_exposed_provenance_mut(address as usize)) }
}

/// Where a field is in an instance or, if it is static, in its class.
fn field_offset(thread: &mut Thread, _: Handle, class: Class, name: Handle) -> Result<i64> {
    let wanted = string::to_name(name.get(thread));
    let field = class.fields().find(|field| Some(field.name()) == wanted.as_deref());
    field.map(|field| field.offset().into()).ok_or_else(|| thread.throw_with_cause(names::INTERNAL_ERROR, None, None))
}

fn element_shift(thread: &mut Thread, array: Class) -> Result<u32> {
    let shift = array.component_type().map(|element| element.kind().shift());
    shift.ok_or_else(|| thread.throw(names::ILLEGAL_ARGUMENT, format_args!("{array} is not an array class")))
}

fn array_base_offset(thread: &mut Thread, _: Handle, array: Class) -> Result<i32> {
    element_shift(thread, array).map(|shift| Obj::element_offset(shift, 0) as i32)
}

fn array_index_scale(thread: &mut Thread, _: Handle, array: Class) -> Result<i32> {
    element_shift(thread, array).map(|shift| 1 << shift)
}

fn allocate_instance(thread: &mut Thread, _: Handle, class: Class) -> Result<Handle> {
    if !class.is_instantiable() || class.is_array() || class.is_primitive() {
        return Err(thread.throw(names::INSTANTIATION, class.name()));
    }
    thread.new_object(class)
}

fn initialize(thread: &mut Thread, _: Handle, class: Class) -> Result<()> {
    linker::ensure_initialized(thread, class)
}

fn throw(thread: &mut Thread, _: Handle, exception: Handle) -> Result<()> {
    Err(thread.throw_object(exception.get(thread)))
}
