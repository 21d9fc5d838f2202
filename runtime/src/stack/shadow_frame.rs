//! The frame of a native method, or of one that the switch interpreter runs.

use super::Position;
use crate::objects::{ArtMethod, HeapAccess, JValue, Kind, Obj};
use crate::threads::Thread;
use burin_abi::addr::Addr;
use core::cell::Cell;

/// A DEX register: 32 bits, and above them a mark that tells the collector that they are a reference.
#[derive(Clone, Default)]
#[repr(transparent)]
pub(crate) struct Register(Cell<u64>);

impl Register {
    const IS_REFERENCE: u64 = 1 << 32;

    pub const fn zero() -> Self {
        Self(Cell::new(0))
    }

    #[inline(always)]
    pub fn get(&self) -> u32 {
        self.0.get() as u32
    }

    #[inline(always)]
    pub fn set(&self, bits: u32) {
        self.0.set(bits.into());
    }

    #[inline(always)]
    pub fn set_object(&self, object: Option<Obj<'_>>) {
        self.set_reference(Obj::addr_of(object));
    }

    /// The object. A register that is not marked is the constant zero, which DEX also uses for null.
    #[inline(always)]
    pub fn object<'t>(&self, access: &'t impl HeapAccess) -> Option<Obj<'t>> {
        debug_assert!(self.is_reference() || self.get() == 0, "the verifier lets no number pass for a reference");
        // SAFETY: only `set_object` marks a register, and the collector updates the marked registers of every frame.
        if self.is_reference() { unsafe { Obj::from_addr(access, Addr(self.get())) } } else { None }
    }

    /// What it holds. It knows only whether that is a reference, so any number counts as an `int`.
    pub fn value<'t>(&self, access: &'t impl HeapAccess) -> JValue<'t> {
        if self.is_reference() { self.object(access).into() } else { JValue::primitive(Kind::Int, self.get().into()) }
    }

    #[inline(always)]
    fn set_reference(&self, addr: Addr) {
        self.0.set(u64::from(addr.0) | Self::IS_REFERENCE);
    }

    /// Copies `other`, whatever it holds.
    #[inline(always)]
    pub fn copy_from(&self, other: &Self) {
        self.0.set(other.0.get());
    }

    pub fn is_reference(&self) -> bool {
        self.0.get() & Self::IS_REFERENCE != 0
    }

    pub fn update_reference(&self, update: &mut impl FnMut(Addr) -> Addr) {
        if self.is_reference() {
            self.set_reference(update(Addr(self.get())));
        }
    }
}

pub(crate) struct ShadowFrame<'r> {
    caller: *const ShadowFrame<'static>,
    method: Cell<ArtMethod>,
    /// The instruction being run.
    pub dex_pc: Cell<u32>,
    /// Empty for a native method.
    pub registers: &'r [Register],
}

/// A frame with no caller and no registers, whose method has yet to be filled in.
impl Default for ShadowFrame<'_> {
    fn default() -> Self {
        Self { caller: core::ptr::null(), method: ArtMethod::RESOLUTION.into(), dex_pc: 0.into(), registers: &[] }
    }
}

impl ShadowFrame<'_> {
    /// Where a JNI stub stores the method.
    pub const METHOD_OFFSET: usize = core::mem::offset_of!(Self, method);

    /// Runs `body` with a frame for `method` on top of the thread's stack.
    #[inline(always)]
    pub fn push<'s, T>(
        thread: &mut Thread<'s>,
        method: ArtMethod,
        registers: &[Register],
        body: impl FnOnce(&mut Thread<'s>, &ShadowFrame<'_>) -> T,
    ) -> T {
        let caller = thread.data().own.top_shadow_frame.get();
        let frame = ShadowFrame { caller, method: Cell::new(method), dex_pc: Cell::new(0), registers };
        thread.data().own.top_shadow_frame.set((&raw const frame).cast());
        let result = body(thread, &frame);
        debug_assert!(core::ptr::addr_eq(thread.data().own.top_shadow_frame.get(), &frame), "frames end newest first");
        thread.data().own.top_shadow_frame.set(caller);
        result
    }

    #[inline(always)]
    pub fn method(&self) -> ArtMethod {
        self.method.get()
    }

    /// The method has been redefined, and `obsolete` has the code that the frame is running.
    pub fn become_obsolete(&self, obsolete: ArtMethod) {
        self.method.set(obsolete);
    }

    pub fn position(&self) -> Position {
        Position { method: self.method(), dex_pc: self.dex_pc.get() }
    }

    pub fn caller(&self) -> Option<&Self> {
        // SAFETY: a caller's frame outlives its callee's.
        unsafe { self.caller.as_ref() }
    }
}
