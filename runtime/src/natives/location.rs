//! A place in memory as `Unsafe` names it: an object and an offset, or null and a machine address.
//!
//! Nothing here can be checked. As on any JVM, the Java code that calls `Unsafe` vouches for the place. So making a
//! [`Location`] is `unsafe`, and that promise is the reason behind every use of one.

use crate::base::{ON_BOARD, Result, is_offline};
use crate::objects::{Kind, memory};
use crate::threads::{Handle, Thread};
use burin_abi::ordering::after_store;
use core::marker::PhantomData;
use core::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64, Ordering};

/// It is good until the thread that it borrows, `'t`, reaches a suspend point.
#[derive(Clone, Copy)]
pub(super) struct Location<'t>(*mut u8, PhantomData<&'t ()>);

impl<'t> Location<'t> {
    /// A place to read.
    ///
    /// # Safety
    /// Java vouches for the place, and for each use that is made of it.
    #[inline]
    pub unsafe fn source(thread: &'t Thread, base: Option<Handle>, offset: i64) -> Result<Self> {
        match base.map(|base| base.get(thread)) {
            // The sandbox lets an initialiser read any array that it can reach.
            Some(array) if !ON_BOARD && array.class().is_array() => {
                Ok(Self(memory::pointer(array.addr()).wrapping_offset(offset as isize), PhantomData))
            }
            // SAFETY: the caller's promise.
            _ => unsafe { Self::target(thread, base, offset) },
        }
    }

    /// A place to read or write.
    ///
    /// # Safety
    /// As for [`source`](Self::source).
    #[inline]
    pub unsafe fn target(thread: &'t Thread, base: Option<Handle>, offset: i64) -> Result<Self> {
        let pointer = match base.map(|base| base.get(thread).addr()) {
            Some(object) => {
                thread.check_sandbox_write(object)?;
                memory::pointer(object).wrapping_offset(offset as isize)
            }
            None if is_offline() => return Err(thread.refuse("it uses memory outside the heap")),
            None => core::ptr::with_exposed_provenance_mut(offset as usize),
        };
        Ok(Self(pointer, PhantomData))
    }

    fn is_aligned_for(self, kind: Kind) -> bool {
        self.0.addr().trailing_zeros() >= kind.shift()
    }

    /// The bits of the value here. The read is atomic if it is aligned.
    #[inline]
    pub fn load(self, kind: Kind, ordering: Ordering) -> u64 {
        let mut bits = [0; 8];
        // SAFETY: Java vouches for the place, and an atomic is made only of an aligned one.
        unsafe {
            match kind.shift() {
                shift if !self.is_aligned_for(kind) => {
                    self.0.copy_to(bits.as_mut_ptr(), 1 << shift);
                    u64::from_le_bytes(bits)
                }
                0 => AtomicU8::from_ptr(self.0).load(ordering).into(),
                1 => AtomicU16::from_ptr(self.0.cast()).load(ordering).into(),
                2 => AtomicU32::from_ptr(self.0.cast()).load(ordering).into(),
                _ => AtomicU64::from_ptr(self.0.cast()).load(ordering),
            }
        }
    }

    /// Writes the low bits of `bits`. The write barrier is left to the caller.
    #[inline]
    pub fn store(self, kind: Kind, bits: u64, ordering: Ordering) {
        // SAFETY: as in `load`.
        unsafe {
            match kind.shift() {
                shift if !self.is_aligned_for(kind) => self.0.copy_from(bits.to_le_bytes().as_ptr(), 1 << shift),
                0 => AtomicU8::from_ptr(self.0).store(bits as u8, ordering),
                1 => AtomicU16::from_ptr(self.0.cast()).store(bits as u16, ordering),
                2 => AtomicU32::from_ptr(self.0.cast()).store(bits as u32, ordering),
                _ => AtomicU64::from_ptr(self.0.cast()).store(bits, ordering),
            }
        }
        after_store(ordering);
    }

    /// Replaces a 32- or 64-bit value if it is `expected`, and returns what it was.
    #[inline]
    pub fn compare_exchange(self, kind: Kind, expected: u64, new: u64) -> u64 {
        use Ordering::SeqCst;
        assert!(self.is_aligned_for(kind), "Unsafe was asked for an unaligned compare-and-set");
        if kind.is_wide() {
            // SAFETY: as in `load`.
            let atomic = unsafe { AtomicU64::from_ptr(self.0.cast()) };
            atomic.compare_exchange(expected, new, SeqCst, SeqCst).unwrap_or_else(|found| found)
        } else {
            // SAFETY: as in `load`.
            let atomic = unsafe { AtomicU32::from_ptr(self.0.cast()) };
            atomic.compare_exchange(expected as u32, new as u32, SeqCst, SeqCst).unwrap_or_else(|found| found).into()
        }
    }

    /// Sets `len` bytes to `byte`.
    pub fn fill(self, len: usize, byte: u8) {
        // SAFETY: Java vouches for the range.
        unsafe { self.0.write_bytes(byte, len) }
    }

    /// Copies `len` bytes here. The ranges may overlap.
    pub fn copy_from(self, source: Self, len: usize) {
        // SAFETY: Java vouches for both ranges.
        unsafe { self.0.copy_from(source.0, len) }
    }

    /// Whether the `len` bytes here and the `other_len` at `other` have any in common.
    pub fn overlaps(self, len: usize, other: Self, other_len: usize) -> bool {
        self.0.addr() < other.0.addr() + other_len && other.0.addr() < self.0.addr() + len
    }

    /// Lends the `len` bytes here.
    ///
    /// # Safety
    /// Nothing writes to them while the result is in use.
    pub unsafe fn bytes(self, len: usize) -> &'t [u8] {
        // SAFETY: Java vouches for the range, and the caller for the rest.
        if len == 0 { &[] } else { unsafe { core::slice::from_raw_parts(self.0, len) } }
    }

    /// Lends the `len` bytes here for writing.
    ///
    /// # Safety
    /// Nothing else uses them while the result is in use.
    pub unsafe fn bytes_mut(self, len: usize) -> &'t mut [u8] {
        // SAFETY: Java vouches for the range, and the caller for the rest.
        if len == 0 { &mut [] } else { unsafe { core::slice::from_raw_parts_mut(self.0, len) } }
    }
}
