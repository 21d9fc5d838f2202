//! Access to the managed address space.
//!
//! The space is a sandbox of plain numbers: every [`Addr`] falls inside one 4 GiB reservation that holds no Rust
//! pointer. A wrong address can spoil the Java program or fault, but it cannot reach Rust's own memory. That is why
//! the functions here are safe, and why the rest of the runtime needs so little `unsafe`.

use burin_abi::addr::Addr;
use burin_abi::word::{Bits, Span, Word};
use core::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64, AtomicUsize, Ordering};

/// Whether this is the build that runs on a board, where the space starts at address zero.
pub const ON_BOARD: bool = cfg!(target_os = "none");

static BASE: AtomicUsize = AtomicUsize::new(0);

/// Says where a host reserved the space.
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
        unsafe impl $crate::memory::Layout for $layout {}
    )*};
}
pub(crate) use layouts;

layouts!(AtomicU8, AtomicU16, AtomicU32, AtomicU64, Word<u32>, Word<Addr>);
layouts!(burin_abi::object::ObjectHeader, burin_abi::object::ArrayHeader, burin_abi::class::ClassLayout);
layouts!(burin_abi::member::MethodLayout, burin_abi::member::FieldLayout);

/// The `T` at `addr`, which is aligned and not null.
#[inline(always)]
pub(crate) fn view<T: Layout>(addr: Addr) -> &'static T {
    debug_assert!(!addr.is_null() && addr.0.is_multiple_of(align_of::<T>() as u32));
    // SAFETY: the address is in the reservation, and `Layout` allows for whatever is there.
    unsafe { &*pointer(addr).cast() }
}

/// The `len` values at `addr`.
#[inline(always)]
pub(crate) fn slice<T: Layout>(addr: Addr, len: u32) -> &'static [T] {
    if len == 0 {
        return &[];
    }
    // SAFETY: as in `view`.
    unsafe { core::slice::from_raw_parts(view::<T>(addr), len as usize) }
}

/// The words that `span` covers.
#[inline(always)]
pub(crate) fn words<T: Bits>(span: &Span) -> impl DoubleEndedIterator<Item = T> + ExactSizeIterator + Clone + use<T> {
    slice::<Word<u32>>(span.start.get(), span.len.get()).iter().map(|word| T::from_bits(word.get()))
}

/// Bytes that nothing writes while the result is in use: a DEX file, a descriptor, a stack map.
#[inline(always)]
pub fn bytes(addr: Addr, len: u32) -> &'static [u8] {
    let atomics = slice::<AtomicU8>(addr, len);
    // SAFETY: an `AtomicU8` is laid out as a `u8`, and these do not change.
    unsafe { core::slice::from_raw_parts(atomics.as_ptr().cast(), atomics.len()) }
}

/// Copies `data` into the space.
#[inline]
pub fn write(addr: Addr, data: &[u8]) {
    // SAFETY: the destination is in the reservation; `copy` allows the source to overlap it.
    unsafe { core::ptr::copy(data.as_ptr(), pointer(addr), data.len()) }
}

/// Sets `len` bytes to `byte`.
#[inline]
pub(crate) fn fill(addr: Addr, len: u32, byte: u8) {
    // SAFETY: the range is in the reservation.
    unsafe { pointer(addr).write_bytes(byte, len as usize) }
}

/// Copies `len` bytes, a multiple of eight, between aligned ranges that do not overlap.
#[inline]
pub(crate) fn copy_object(from: Addr, to: Addr, len: u32) {
    for (from, to) in slice::<AtomicU64>(from, len / 8).iter().zip(slice::<AtomicU64>(to, len / 8)) {
        to.store(from.load(Ordering::Relaxed), Ordering::Relaxed);
    }
}

/// Copies `len` bytes between ranges that may overlap. Another thread never sees half of an aligned element.
#[inline]
pub(crate) fn copy_elements(from: Addr, to: Addr, len: u32) {
    fn by<T: Primitive>(from: Addr, to: Addr, len: u32) {
        let size = size_of::<T>() as u32;
        let one = |n: u32| store(to.offset(n * size), load::<T>(from.offset(n * size)));
        if to < from { (0..len / size).for_each(one) } else { (0..len / size).rev().for_each(one) }
    }
    match (from.0 | to.0 | len).trailing_zeros() {
        // SAFETY: both ranges are in the reservation, and single bytes cannot be torn.
        0 => unsafe { core::ptr::copy(pointer(from), pointer(to), len as usize) },
        1 => by::<u16>(from, to, len),
        2 => by::<u32>(from, to, len),
        _ => by::<u64>(from, to, len),
    }
}

/// A value that a field or an array element holds. Java lets threads race on those, so access is always atomic.
pub trait Primitive: Copy + 'static {
    /// Reads the value at `addr`.
    fn load(addr: Addr, ordering: Ordering) -> Self;
    /// Writes the value to `addr`.
    fn store(self, addr: Addr, ordering: Ordering);
}

macro_rules! primitives {
    ($($ty:ty: $atomic:ty, $from_bits:expr, $to_bits:expr;)*) => {$(
        impl Primitive for $ty {
            #[inline(always)]
            fn load(addr: Addr, ordering: Ordering) -> Self {
                $from_bits(view::<$atomic>(addr).load(ordering))
            }
            #[inline(always)]
            fn store(self, addr: Addr, ordering: Ordering) {
                view::<$atomic>(addr).store($to_bits(self), ordering);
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
#[inline(always)]
pub fn load<T: Primitive>(addr: Addr) -> T {
    T::load(addr, Ordering::Relaxed)
}

/// A plain write.
#[inline(always)]
pub fn store<T: Primitive>(addr: Addr, value: T) {
    value.store(addr, Ordering::Relaxed);
}
