//! What C passes by address.
//!
//! None of it can be checked. As on any JVM, the library vouches for what it passes, and that is the reason behind
//! every `unsafe` block below. These types come into being only as the parameters of JNI functions.

use super::references::Ref;
use crate::base::{Result, native_memory};
use crate::heap::budget;
use crate::objects::{JValue, Kind, Obj, memory};
use crate::threads::{Full, Thread};
use alloc::vec::Vec;
use burin_abi::jni::VaList;
use core::ffi::{CStr, c_char};
use core::ops::Range;
use core::{ptr, slice};

/// A string in modified UTF-8.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Text(*const c_char);

impl Text {
    pub fn optional(&self) -> Option<&[u8]> {
        // SAFETY: see above.
        (!self.0.is_null()).then(|| unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }

    /// Null reads as empty.
    pub fn bytes(&self) -> &[u8] {
        self.optional().unwrap_or_default()
    }
}

/// The address of some values.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Buffer<T = u8>(*mut T);

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self(ptr::null_mut())
    }
}

impl<T: Copy> Buffer<T> {
    pub fn read(&self, len: usize) -> &[T] {
        // SAFETY: see above.
        if len == 0 { &[] } else { unsafe { slice::from_raw_parts(self.0, len) } }
    }

    /// Does nothing if the address is null, which is how C says that it does not want to know.
    pub fn write(self, values: &[T]) {
        if !self.0.is_null() {
            // SAFETY: see above.
            unsafe { self.0.copy_from(values.as_ptr(), values.len()) };
        }
    }

    /// The same for values that are made one at a time.
    pub fn write_each(self, values: impl Iterator<Item = T>) {
        if !self.0.is_null() {
            // SAFETY: see above.
            values.enumerate().for_each(|(index, value)| unsafe { self.0.add(index).write_unaligned(value) });
        }
    }
}

impl Buffer {
    /// Room for `len` bytes, which C must hand back to be [freed](Self::free).
    pub fn allocate(thread: &mut Thread, len: usize) -> Result<Self> {
        // SAFETY: null is no block.
        let block = unsafe { budget::reallocate(thread, core::ptr::null_mut(), len) };
        if block.is_null() { Err(thread.throw_full(Full::Native)) } else { Ok(Self(block)) }
    }

    /// Copies some of the bytes of a primitive array here, unless the address is null.
    pub fn fill_from(self, array: Obj<'_>, range: Range<usize>) {
        let cells = &array.byte_cells()[range];
        if !self.0.is_null() {
            // SAFETY: see above.
            unsafe { self.0.copy_from(cells.as_ptr().cast(), cells.len()) };
        }
    }

    /// The elements of `array`, where they are until the next suspend point.
    pub fn within(array: Obj<'_>) -> Self {
        Self(memory::pointer(array.contents().0))
    }

    pub fn free(self) {
        // SAFETY: see above.
        unsafe { native_memory::free(self.0) }
    }
}

/// What a register or a `jvalue` holds, as a DEX register would: the bits above its size mean nothing in C.
pub(super) fn to_java<'t>(thread: &'t Thread, kind: Kind, bits: u64) -> JValue<'t> {
    let bits = match kind {
        Kind::Reference => return Ref(bits as usize).get(thread).into(),
        Kind::Void => 0,
        Kind::Boolean => (bits as u8 != 0).into(),
        Kind::Byte => (bits as i8 as u32).into(),
        Kind::Char => (bits as u16).into(),
        Kind::Short => (bits as i16 as u32).into(),
        Kind::Int | Kind::Float => (bits as u32).into(),
        Kind::Long | Kind::Double => bits,
    };
    JValue::primitive(kind, bits)
}

/// The reverse. A reference becomes a new local one.
pub(super) fn to_c(thread: &Thread, value: JValue<'_>) -> u64 {
    if value.kind() == Kind::Reference { Ref::local(thread, value.object()).0 as u64 } else { value.bits() }
}

/// The arguments of a call from C to Java.
pub(super) trait Arguments {
    /// Their bits, given their kinds.
    fn read(self, kinds: impl Iterator<Item = Kind>) -> Vec<u64>;
}

/// An array of `jvalue`.
impl Arguments for Buffer<u64> {
    fn read(self, kinds: impl Iterator<Item = Kind>) -> Vec<u64> {
        Buffer::read(&self, kinds.count()).into()
    }
}

/// A `va_list`, which as a parameter is the address of one.
#[repr(transparent)]
pub(super) struct List(*const VaList);

impl Arguments for List {
    fn read(self, kinds: impl Iterator<Item = Kind>) -> Vec<u64> {
        // SAFETY: see above.
        let mut list = unsafe { self.0.read() };
        let next = |kind| {
            let (end, offset, size) = match kind {
                Kind::Float | Kind::Double => (list.float_end, &mut list.float_offset, 16),
                _ => (list.core_end, &mut list.core_offset, 8),
            };
            let at = if *offset < 0 { end.wrapping_byte_offset(*offset as isize) } else { list.stack };
            if *offset < 0 {
                *offset += size;
            } else {
                list.stack = at.wrapping_add(1);
            }
            // SAFETY: see above.
            let bits = unsafe { at.read() };
            // C passes a variadic `float` as a `double`.
            if kind == Kind::Float { (f64::from_bits(bits) as f32).to_bits().into() } else { bits }
        };
        kinds.map(next).collect()
    }
}

/// A type that stands for every C type that travels in the same register.
pub(super) trait Register: Default {
    fn from_bits(bits: u64) -> Self;
    fn to_bits(self) -> u64;
}

impl Register for u64 {
    fn from_bits(bits: u64) -> Self {
        bits
    }

    fn to_bits(self) -> u64 {
        self
    }
}

/// A `float` is the low half of the same register.
impl Register for f64 {
    fn from_bits(bits: u64) -> Self {
        Self::from_bits(bits)
    }

    fn to_bits(self) -> u64 {
        self.to_bits()
    }
}
