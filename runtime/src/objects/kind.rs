//! The nine kinds of value, and `void`.

use super::memory::Primitive;
use burin_abi::addr::Addr;
use core::sync::atomic::Ordering;

/// What a field, element, parameter or result holds. The discriminant is its letter in a shorty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
#[allow(missing_docs, reason = "these are Java's own names")]
pub enum Kind {
    Void = b'V',
    Boolean = b'Z',
    Byte = b'B',
    Char = b'C',
    Short = b'S',
    Int = b'I',
    Long = b'J',
    Float = b'F',
    Double = b'D',
    Reference = b'L',
}

impl Kind {
    /// The kinds that have a primitive class.
    pub const PRIMITIVES: [Self; 9] = {
        use Kind::*;
        [Void, Boolean, Byte, Char, Short, Int, Long, Float, Double]
    };

    /// The kind for a shorty letter, or for the first letter of a descriptor.
    #[inline]
    pub const fn of(letter: u8) -> Self {
        match letter {
            b'V' => Self::Void,
            b'Z' => Self::Boolean,
            b'B' => Self::Byte,
            b'C' => Self::Char,
            b'S' => Self::Short,
            b'I' => Self::Int,
            b'J' => Self::Long,
            b'F' => Self::Float,
            b'D' => Self::Double,
            _ => Self::Reference,
        }
    }

    /// The base-2 logarithm of its size in memory.
    pub const fn shift(self) -> u32 {
        match self {
            Self::Void | Self::Boolean | Self::Byte => 0,
            Self::Char | Self::Short => 1,
            Self::Int | Self::Float | Self::Reference => 2,
            Self::Long | Self::Double => 3,
        }
    }

    /// Whether it takes two DEX registers.
    #[inline]
    pub const fn is_wide(self) -> bool {
        matches!(self, Self::Long | Self::Double)
    }

    /// Reads a value of this kind, extended to 32 bits as a DEX register would hold it.
    ///
    /// # Safety
    /// See [the contract](super::memory#the-contract).
    #[inline(always)]
    pub(crate) unsafe fn read(self, addr: Addr, ordering: Ordering) -> u64 {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Void => 0,
                Self::Boolean => u8::read(addr, ordering).into(),
                Self::Byte => (i8::read(addr, ordering) as u32).into(),
                Self::Char => u16::read(addr, ordering).into(),
                Self::Short => (i16::read(addr, ordering) as u32).into(),
                Self::Int | Self::Float | Self::Reference => u32::read(addr, ordering).into(),
                Self::Long | Self::Double => u64::read(addr, ordering),
            }
        }
    }

    /// Writes the low bits of `bits`. For a reference, the write barrier is left to the caller.
    ///
    /// # Safety
    /// See [the contract](super::memory#the-contract).
    #[inline(always)]
    pub(super) unsafe fn write(self, addr: Addr, bits: u64, ordering: Ordering) {
        // SAFETY: the caller's promise.
        unsafe {
            match self {
                Self::Void => {}
                Self::Boolean | Self::Byte => (bits as u8).write(addr, ordering),
                Self::Char | Self::Short => (bits as u16).write(addr, ordering),
                Self::Int | Self::Float | Self::Reference => (bits as u32).write(addr, ordering),
                Self::Long | Self::Double => bits.write(addr, ordering),
            }
        }
    }
}
