//! The two proofs that let code hold a direct pointer to an object.
//!
//! The collector moves objects, but only while every other thread stands at a *suspend point*. So there are two ways
//! to know that an address stays good. A running thread knows it until its own next suspend point, and the collector
//! knows it because it does the moving. ART says the same with its mutator lock, which running threads share and the
//! collector holds alone.

use super::{Obj, memory};
use burin_abi::addr::Addr;
use burin_abi::layout::{HEAP, OBJECT_ALIGNMENT, Space};
use core::marker::PhantomData;

/// A shared borrow of this proves that no object moves. Every [`Obj`] outside the collector is tied to such a borrow.
///
/// # Safety
/// While a `&Self` exists, the calling thread is runnable and cannot reach a suspend point.
pub unsafe trait HeapAccess {}

/// The collector's token. It turns the bare addresses that a collection deals in into objects and slots.
///
/// Holding it proves that no *other* thread moves an object during `'gc`. It does not prove that an address is an
/// object's, since finding that out is the collector's own job. The heap verifier checks that work instead.
#[derive(Clone, Copy)]
pub(crate) struct Collector<'gc>(PhantomData<&'gc ()>);

impl<'gc> Collector<'gc> {
    /// # Safety
    /// 1. Only the `heap` module gets the token.
    /// 2. It is given only addresses that come from roots, from reference slots, or from the heap's own books.
    /// 3. It moves or overwrites an object only while the world is stopped, or before any other thread can know of it.
    #[inline(always)]
    pub unsafe fn new(_: &'gc impl HeapAccess) -> Self {
        Self(PhantomData)
    }

    /// The object at `addr`, which is not null.
    #[inline(always)]
    #[track_caller]
    pub fn object(self, addr: Addr) -> Obj<'gc> {
        self.nullable(addr).expect("the reference is not null")
    }

    /// The object at `addr`, unless that is null.
    #[inline(always)]
    pub fn nullable(self, addr: Addr) -> Option<Obj<'gc>> {
        // SAFETY: the second condition of `new`.
        unsafe { Obj::unbound(addr) }
    }

    /// What the reference slot at `slot` holds.
    #[inline(always)]
    pub fn load(self, slot: Addr) -> Addr {
        // SAFETY: the second condition of `new`.
        unsafe { memory::load(slot) }
    }

    /// Overwrites a reference slot, with no write barrier.
    #[inline(always)]
    pub fn store(self, slot: Addr, value: Addr) {
        debug_assert!(is_plausible(value), "{value:?} cannot be a reference");
        // SAFETY: the second and third conditions of `new`.
        unsafe { memory::store(slot, value) }
    }

    /// Copies the `size` bytes of `object` to free memory at `to`.
    #[inline(always)]
    pub fn copy(self, object: Obj<'_>, size: u32, to: Addr) {
        // SAFETY: the second and third conditions of `new`.
        unsafe { memory::copy_object(object.addr(), to, size) }
    }
}

/// Whether `addr` is null, or is a place where an object could be.
pub(super) fn is_plausible(addr: Addr) -> bool {
    addr.is_null()
        || addr.0.is_multiple_of(OBJECT_ALIGNMENT) && (HEAP.contains(&addr.0) || Space::Objects.contains(addr))
}
