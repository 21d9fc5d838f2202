//! Addresses in the managed address space, and physical ones.
//!
//! Objects, their metadata and their code all live in one 4 GiB space and refer to each other by 32-bit
//! addresses. On the board that space starts at virtual address zero; on the host it starts wherever the builder
//! reserved it. Because nothing in it holds a wider pointer, an image is a plain copy of it and needs no relocation.

use core::fmt;

/// The granule of every mapping.
pub const PAGE_SIZE: u32 = 4096;

/// An address in the managed address space. Zero is null.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Addr(pub u32);

impl Addr {
    /// The null address.
    pub const NULL: Self = Self(0);

    /// Whether this is the null address.
    #[inline]
    pub const fn is_null(self) -> bool {
        self.0 == 0
    }

    /// The address `bytes` further on.
    #[must_use]
    #[inline]
    pub const fn offset(self, bytes: u32) -> Self {
        Self(self.0 + bytes)
    }
}

impl fmt::Debug for Addr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#010x}", self.0)
    }
}

/// A physical address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct PhysAddr(pub usize);

impl PhysAddr {
    /// The address `bytes` further on.
    #[must_use]
    #[inline]
    pub const fn offset(self, bytes: usize) -> Self {
        Self(self.0 + bytes)
    }
}
