//! Fields.

use super::{Class, DexCache, Kind, mirror};
use burin_abi::member::FieldLayout;
use burin_dex::access::{ACC_FINAL, ACC_STATIC, ACC_VOLATILE};
use burin_dex::{FieldIdx, TypeIdx};
use core::fmt;
use core::sync::atomic::Ordering;

mirror! {
    /// A field.
    ArtField => pub FieldLayout in Metadata
}

impl ArtField {
    /// The letter of the field's [`Kind`] is kept above this bit of its access flags.
    pub(crate) const KIND_SHIFT: u32 = 24;

    /// The class that declares it.
    #[inline(always)]
    pub fn class(self) -> Class {
        Class::new(self.layout().declaring_class.get())
    }

    /// Where it is in an instance or, if it is static, in its class.
    #[inline(always)]
    pub fn offset(self) -> u32 {
        self.layout().offset.get()
    }

    /// The DEX access flags.
    #[inline(always)]
    pub fn access_flags(self) -> u32 {
        self.layout().access_flags.get() & ((1 << Self::KIND_SHIFT) - 1)
    }

    /// What it holds.
    #[inline]
    pub fn kind(self) -> Kind {
        Kind::of((self.layout().access_flags.get() >> Self::KIND_SHIFT) as u8)
    }

    /// Whether it is `static`.
    #[inline(always)]
    pub fn is_static(self) -> bool {
        self.access_flags() & ACC_STATIC != 0
    }

    /// Whether it is `final`.
    #[inline(always)]
    pub fn is_final(self) -> bool {
        self.access_flags() & ACC_FINAL != 0
    }

    /// Whether it is `volatile`.
    #[inline(always)]
    pub fn is_volatile(self) -> bool {
        self.access_flags() & ACC_VOLATILE != 0
    }

    /// The ordering that an access to it needs.
    #[inline(always)]
    pub fn ordering(self) -> Ordering {
        if self.is_volatile() { Ordering::SeqCst } else { Ordering::Relaxed }
    }

    /// The cache that its indices refer to.
    pub fn dex_cache(self) -> DexCache {
        DexCache::new(self.class().layout().dex_cache.get())
    }

    /// The index of its id.
    pub fn dex_index(self) -> FieldIdx {
        FieldIdx(self.layout().dex_index.get())
    }

    /// Its name.
    pub fn name(self) -> &'static [u8] {
        self.dex_cache().dex().field_name(self.dex_index())
    }

    /// The index of its type.
    pub fn type_index(self) -> TypeIdx {
        self.dex_cache().dex().field_id(self.dex_index()).ty
    }

    /// The descriptor of its type.
    pub fn type_descriptor(self) -> &'static [u8] {
        self.dex_cache().dex().type_descriptor(self.type_index())
    }
}

impl fmt::Display for ArtField {
    /// As in `Foo.count`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.class(), burin_dex::Mutf8::new(self.name()))
    }
}

impl fmt::Debug for ArtField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
