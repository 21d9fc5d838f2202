//! A Java value of any kind, as a register holds it.

use super::{HeapAccess, Kind, Obj};
use burin_abi::addr::Addr;
use core::marker::PhantomData;

/// A number or a direct pointer, with its kind. Like an [`Obj`], it is good for `'t`: until the next suspend point.
#[derive(Clone, Copy, Debug)]
pub struct JValue<'t> {
    kind: Kind,
    bits: u64,
    object: PhantomData<Obj<'t>>,
}

impl<'t> JValue<'t> {
    /// The primitive of `kind` that has these bits.
    #[inline(always)]
    #[track_caller]
    pub fn primitive(kind: Kind, bits: u64) -> Self {
        assert!(kind != Kind::Reference, "a number is not a reference");
        Self { kind, bits, object: PhantomData }
    }

    /// The value of `kind` whose bits are all zero: `false`, `0` or `null`.
    pub fn zero(kind: Kind) -> Self {
        Self { kind, bits: 0, object: PhantomData }
    }

    /// The value of any kind that has these bits.
    ///
    /// # Safety
    /// If `kind` is a reference, the low 32 bits meet the conditions of [`Obj::from_addr`].
    #[inline(always)]
    pub unsafe fn from_bits(_: &'t impl HeapAccess, kind: Kind, bits: u64) -> Self {
        // SAFETY: the caller's promise, for as long as the access is borrowed.
        unsafe { Self::unbound(kind, bits) }
    }

    /// # Safety
    /// If `kind` is a reference, the low 32 bits meet the conditions of [`Obj::unbound`].
    #[inline(always)]
    pub(super) unsafe fn unbound(kind: Kind, bits: u64) -> Self {
        Self { kind, bits, object: PhantomData }
    }

    /// What kind of value it is.
    #[inline(always)]
    pub fn kind(self) -> Kind {
        self.kind
    }

    /// Its bits. Those of a reference are its address, which is only a number.
    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.bits
    }

    /// The object, if this is a reference and not null.
    #[inline(always)]
    pub fn object(self) -> Option<Obj<'t>> {
        // SAFETY: every constructor makes sure of that, or has its caller promise it.
        if self.kind == Kind::Reference { unsafe { Obj::unbound(Addr(self.bits as u32)) } } else { None }
    }
}

impl<'t> From<Option<Obj<'t>>> for JValue<'t> {
    #[inline(always)]
    fn from(object: Option<Obj<'t>>) -> Self {
        Self { kind: Kind::Reference, bits: Obj::addr_of(object).0.into(), object: PhantomData }
    }
}

impl<'t> From<Obj<'t>> for JValue<'t> {
    #[inline(always)]
    fn from(object: Obj<'t>) -> Self {
        Some(object).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic = "a number is not a reference"]
    fn safe_code_cannot_make_a_reference_of_a_number() {
        JValue::primitive(Kind::Reference, 0x2000_0000);
    }

    #[test]
    fn a_number_that_looks_like_an_address_has_no_object() {
        assert_eq!(JValue::primitive(Kind::Int, 0x2000_0000).object(), None);
    }
}
