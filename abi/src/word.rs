//! The cell that shared metadata is made of.

use crate::addr::Addr;
use core::marker::PhantomData;
use core::sync::atomic::{AtomicU32, Ordering};

/// A value that is exactly one 32-bit word.
pub trait Bits: Copy {
    /// The value as a word.
    fn to_bits(self) -> u32;
    /// The value that `to_bits` turned into `bits`.
    fn from_bits(bits: u32) -> Self;
}

impl Bits for u32 {
    #[inline]
    fn to_bits(self) -> u32 {
        self
    }
    #[inline]
    fn from_bits(bits: u32) -> Self {
        bits
    }
}

impl Bits for Addr {
    #[inline]
    fn to_bits(self) -> u32 {
        self.0
    }
    #[inline]
    fn from_bits(bits: u32) -> Self {
        Self(bits)
    }
}

/// A word that Rust, assembly and compiled code on several threads may all touch.
#[derive(Default)]
#[repr(transparent)]
pub struct Word<T>(AtomicU32, PhantomData<T>);

impl<T: Bits> Word<T> {
    /// Reads the word with no ordering.
    #[inline(always)]
    pub fn get(&self) -> T {
        T::from_bits(self.0.load(Ordering::Relaxed))
    }

    /// Writes the word with no ordering.
    #[inline(always)]
    pub fn set(&self, value: T) {
        self.0.store(value.to_bits(), Ordering::Relaxed);
    }

    /// Reads the word, and sees everything written before it was [published](Self::publish).
    #[inline(always)]
    pub fn acquire(&self) -> T {
        T::from_bits(self.0.load(Ordering::Acquire))
    }

    /// Writes the word after everything this thread wrote before.
    #[inline(always)]
    pub fn publish(&self, value: T) {
        self.0.store(value.to_bits(), Ordering::Release);
    }

    /// Replaces `old` by `new` in one step, ordered both ways. Returns whether the word held `old`.
    #[inline(always)]
    pub fn replace(&self, old: T, new: T) -> bool {
        self.0.compare_exchange(old.to_bits(), new.to_bits(), Ordering::AcqRel, Ordering::Acquire).is_ok()
    }

    /// The word itself, for sleeping on it or changing single bits.
    #[inline]
    pub fn atomic(&self) -> &AtomicU32 {
        &self.0
    }
}

/// The place and length of an array in the managed address space.
#[derive(Default)]
#[repr(C)]
pub struct Span {
    /// The first element.
    pub start: Word<Addr>,
    /// The number of elements.
    pub len: Word<u32>,
}
