//! Access to the managed address space.
//!
//! Objects, metadata and code all lie in one reservation of 4 GiB, and an [`Addr`] is an offset into it. The
//! reservation holds no Rust pointer, so a wrong address cannot reach the kernel's or Rust's own memory. It can still
//! do two kinds of harm, and that is why loading or storing through a bare address is `unsafe`:
//!
//! 1. A store can break what the rest of the runtime relies on, for example by putting a number where the collector
//!    expects a reference.
//! 2. Rust assumes that the bytes behind a `&[u8]` do not change, so writing to bytes that have been lent is undefined
//!    behaviour.
//!
//! Two regions have rules that make access safe, and the functions for them check the address. Metadata is only ever
//! reached through atomics, so any view of it is sound. [Constants](constant) are written once, before anything knows
//! their address, so they can be lent for good. An object is reached through an [`Obj`](super::Obj).
//!
//! # The contract
//! Unless it says more, each `unsafe` function here asks that the range is mapped, that the address is aligned for its
//! type, and that a store hits nothing which is lent as `&[u8]` and leaves every reference valid.

use crate::base::ON_BOARD;
use burin_abi::addr::Addr;
use burin_abi::layout::Space;
use burin_abi::ordering::after_store;
use burin_abi::word::{Bits, Span, Word};
use core::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64, AtomicUsize, Ordering};

static BASE: AtomicUsize = AtomicUsize::new(0);

/// Says where a host reserved the space. On a board it starts at address zero.
///
/// # Safety
/// The 4 GiB at `base` are reserved for the runtime until the process ends, and `base` is the same in every call.
pub unsafe fn set_base(base: usize) {
    BASE.store(base, Ordering::Relaxed);
}

/// The machine's address for `addr`.
#[inline(always)]
pub fn pointer(addr: Addr) -> *mut u8 {
    let base = if ON_BOARD { 0 } else { BASE.load(Ordering::Relaxed) };
    core::ptr::with_exposed_provenance_mut(base + addr.0 as usize)
}

/// A type that can lie in the space.
///
/// # Safety
/// It is made of atomics only, so any bytes are a value of it and they may change under a shared reference.
pub(crate) unsafe trait Layout: Sync + 'static {}

macro_rules! layouts {
    ($($layout:ty),*) => {$(
        // SAFETY: each is an atomic or a `repr(C)` struct of `Word`s.
        unsafe impl $crate::objects::memory::Layout for $layout {}
    )*};
}
pub(crate) use layouts;

layouts!(AtomicU8, AtomicU16, AtomicU32, AtomicU64, Word<u32>, Word<Addr>);
layouts!(burin_abi::object::ObjectHeader, burin_abi::object::ArrayHeader, burin_abi::class::ClassLayout);
layouts!(burin_abi::member::MethodLayout, burin_abi::member::FieldLayout, burin_abi::member::ProxyTarget);
layouts!(burin_abi::profiling::ProfilingLayout, burin_abi::profiling::CacheEntryLayout);

/// The `T` at `addr`.
///
/// # Safety
/// See [the contract](self#the-contract), which also binds every store through the result.
#[inline(always)]
pub(crate) unsafe fn view<T: Layout>(addr: Addr) -> &'static T {
    debug_assert!(!addr.is_null() && addr.0.is_multiple_of(align_of::<T>() as u32), "{addr:?} is null or unaligned");
    // SAFETY: the address is in the reservation, and `Layout` allows for whatever is there.
    unsafe { &*pointer(addr).cast() }
}

/// The `len` values at `addr`.
///
/// # Safety
/// As for [`view`], unless `len` is zero.
#[inline(always)]
pub(crate) unsafe fn slice<T: Layout>(addr: Addr, len: u32) -> &'static [T] {
    if len == 0 {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { core::slice::from_raw_parts(view::<T>(addr), len as usize) }
}

/// Whether `size` bytes at `addr` are all in `space`.
#[inline(always)]
fn lies_in(space: Space, addr: Addr, size: u64) -> bool {
    u64::from(addr.0.wrapping_sub(space.start().0)) + size <= space.range().len() as u64
}

/// The `len` values of metadata at `addr`.
#[inline(always)]
pub(crate) fn metadata_slice<T: Layout>(addr: Addr, len: u32) -> &'static [T] {
    let is_metadata = lies_in(Space::Metadata, addr, u64::from(len) * size_of::<T>() as u64);
    assert!(len == 0 || is_metadata && addr.0.is_multiple_of(align_of::<T>() as u32), "the address is of no metadata");
    // SAFETY: the metadata space holds no object, and none of it is lent as bytes.
    unsafe { slice(addr, len) }
}

/// The metadata at `addr`.
#[inline(always)]
pub(crate) fn metadata<T: Layout>(addr: Addr) -> &'static T {
    &metadata_slice(addr, 1)[0]
}

/// The words of metadata that `span` covers.
#[inline(always)]
pub(crate) fn words<T: Bits>(span: &Span) -> impl DoubleEndedIterator<Item = T> + ExactSizeIterator + Clone + use<T> {
    metadata_slice::<Word<u32>>(span.start.get(), span.len.get()).iter().map(|word| T::from_bits(word.get()))
}

/// Bytes of the constants space, such as a DEX file, a descriptor or a resource.
#[inline(always)]
pub fn constant(addr: Addr, len: u32) -> &'static [u8] {
    assert!(len == 0 || lies_in(Space::Constants, addr, len.into()), "the address is of no constant");
    // SAFETY: a constant is written before its address is known, and never again.
    unsafe { bytes(addr, len) }
}

/// Lends the `len` bytes at `addr`.
///
/// # Safety
/// They are mapped, and nothing writes to them while the result is in use.
#[inline(always)]
pub unsafe fn bytes<'a>(addr: Addr, len: u32) -> &'a [u8] {
    // SAFETY: the caller's promise, and an `AtomicU8` is laid out as a `u8`.
    unsafe { core::slice::from_raw_parts(slice::<AtomicU8>(addr, len).as_ptr().cast(), len as usize) }
}

/// Copies `data` into the space.
///
/// # Safety
/// See [the contract](self#the-contract).
#[inline]
pub unsafe fn write(addr: Addr, data: &[u8]) {
    // SAFETY: the caller's promise.
    unsafe { core::ptr::copy(data.as_ptr(), pointer(addr), data.len()) }
}

/// Sets `len` bytes to `byte`.
///
/// # Safety
/// See [the contract](self#the-contract).
#[inline]
pub(crate) unsafe fn fill(addr: Addr, len: u32, byte: u8) {
    // SAFETY: the caller's promise.
    unsafe { pointer(addr).write_bytes(byte, len as usize) }
}

/// Copies `len` bytes, a multiple of eight, between aligned ranges that do not overlap.
///
/// # Safety
/// See [the contract](self#the-contract).
#[inline]
pub(crate) unsafe fn copy_object(from: Addr, to: Addr, len: u32) {
    debug_assert!(len.is_multiple_of(8) && from.0.abs_diff(to.0) >= len);
    // SAFETY: the caller's promise.
    let (from, to) = unsafe { (slice::<AtomicU64>(from, len / 8), slice::<AtomicU64>(to, len / 8)) };
    for (from, to) in from.iter().zip(to) {
        to.store(from.load(Ordering::Relaxed), Ordering::Relaxed);
    }
}

/// Copies `len` bytes between ranges that may overlap. Another thread never sees half of an aligned element.
///
/// # Safety
/// See [the contract](self#the-contract).
#[inline]
pub(super) unsafe fn copy_elements(from: Addr, to: Addr, len: u32) {
    unsafe fn by<T: Primitive>(from: Addr, to: Addr, len: u32) {
        let size = size_of::<T>() as u32;
        // SAFETY: the caller's promise.
        let one = |n: u32| unsafe { store(to.offset(n * size), load::<T>(from.offset(n * size))) };
        if to < from { (0..len / size).for_each(one) } else { (0..len / size).rev().for_each(one) }
    }
    // SAFETY: the caller's promise. Each unit divides both addresses and the length, and a byte cannot be torn.
    unsafe {
        match (from.0 | to.0 | len).trailing_zeros() {
            0 => core::ptr::copy(pointer(from), pointer(to), len as usize),
            1 => by::<u16>(from, to, len),
            2 => by::<u32>(from, to, len),
            _ => by::<u64>(from, to, len),
        }
    }
}

/// A value that a field or an array element holds. Java lets threads race on those, so access is always atomic.
pub trait Primitive: Copy + 'static {
    /// Reads the value at `addr`.
    ///
    /// # Safety
    /// See [the contract](self#the-contract).
    unsafe fn read(addr: Addr, ordering: Ordering) -> Self;

    /// Writes the value to `addr`.
    ///
    /// # Safety
    /// See [the contract](self#the-contract).
    unsafe fn write(self, addr: Addr, ordering: Ordering);
}

macro_rules! primitives {
    ($($ty:ty: $atomic:ty, $from_bits:expr, $to_bits:expr;)*) => {$(
        impl Primitive for $ty {
            #[inline(always)]
            unsafe fn read(addr: Addr, ordering: Ordering) -> Self {
                // SAFETY: the caller's promise.
                $from_bits(unsafe { view::<$atomic>(addr) }.load(ordering))
            }
            #[inline(always)]
            unsafe fn write(self, addr: Addr, ordering: Ordering) {
                // SAFETY: the caller's promise.
                unsafe { view::<$atomic>(addr) }.store($to_bits(self), ordering);
                after_store(ordering);
            }
        }
    )*};
}

primitives! {
    bool: AtomicU8, |bits: u8| bits != 0, u8::from;
    u8: AtomicU8, u8::from, u8::from;
    i8: AtomicU8, u8::cast_signed, i8::cast_unsigned;
    u16: AtomicU16, u16::from, u16::from;
    i16: AtomicU16, u16::cast_signed, i16::cast_unsigned;
    u32: AtomicU32, u32::from, u32::from;
    i32: AtomicU32, u32::cast_signed, i32::cast_unsigned;
    u64: AtomicU64, u64::from, u64::from;
    i64: AtomicU64, u64::cast_signed, i64::cast_unsigned;
    f32: AtomicU32, f32::from_bits, f32::to_bits;
    f64: AtomicU64, f64::from_bits, f64::to_bits;
    Addr: AtomicU32, Addr, Addr::to_bits;
}

/// A plain read.
///
/// # Safety
/// See [the contract](self#the-contract).
#[inline(always)]
pub unsafe fn load<T: Primitive>(addr: Addr) -> T {
    // SAFETY: the caller's promise.
    unsafe { T::read(addr, Ordering::Relaxed) }
}

/// A plain write.
///
/// # Safety
/// See [the contract](self#the-contract).
#[inline(always)]
pub unsafe fn store<T: Primitive>(addr: Addr, value: T) {
    // SAFETY: the caller's promise.
    unsafe { value.write(addr, Ordering::Relaxed) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_lies_in_a_space_only_if_both_ends_do() {
        let core::ops::Range { start, end } = Space::Constants.range();
        let fits = |at, size| lies_in(Space::Constants, Addr(at), size);
        assert!(fits(start, (end - start).into()) && fits(end - 1, 1));
        assert!(!fits(start - 1, 1) && !fits(end - 1, 2) && !fits(start, u32::MAX.into()));
    }

    #[test]
    #[should_panic = "the address is of no constant"]
    fn what_can_change_is_not_lent_as_a_constant() {
        constant(Space::Objects.start(), 8);
    }

    #[test]
    #[should_panic = "the address is of no metadata"]
    fn a_constant_cannot_be_written_as_metadata() {
        metadata::<AtomicU32>(Space::Constants.start());
    }
}
