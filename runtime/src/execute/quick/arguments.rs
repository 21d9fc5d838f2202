//! The arguments of a call that a trampoline has caught on its way.

use crate::base::Result;
use crate::execute::{Call, Callee};
use crate::objects::{Kind, Obj};
use crate::stack::Slot;
use crate::threads::Thread;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::frame::{ArgumentPlace, ArgumentPlaces, SAVE_REFS_AND_ARGS};

/// Where each argument is: in the trampoline's frame if it came in a register, else in the caller's.
#[inline]
pub(super) fn slots<I: Iterator<Item = Kind>>(
    thread: &Thread,
    kinds: I,
) -> impl Iterator<Item = (Kind, Slot)> + use<I> {
    let (frame, mut places) = (super::stub_frame(thread), ArgumentPlaces::default());
    kinds.map(move |kind| {
        let offset = match places.place(kind as u8) {
            ArgumentPlace::Core(n) => SAVE_REFS_AND_ARGS.core_offset(n),
            ArgumentPlace::Float(n) => SAVE_REFS_AND_ARGS.float_offset(n),
            ArgumentPlace::Stack(offset) => SAVE_REFS_AND_ARGS.size + offset,
        };
        (kind, frame.offset(offset))
    })
}

/// Lifts the arguments of `callee` out of the quick convention and has `run` carry out the call.
///
/// Only a trampoline has a `Thread` of its own to pass, and it calls this before any suspend point.
#[inline(always)]
pub(crate) fn lift<C: Callee>(mut thread: Thread, callee: C, run: impl FnOnce(Call<C>) -> Result<u64>) -> u64 {
    // No invoke instruction has more than 255 registers.
    let mut words = arrayvec::ArrayVec::<u32, 256>::new();
    for (kind, slot) in slots(&thread, callee.argument_kinds()) {
        words.push(slot.word());
        if kind.is_wide() {
            words.push(slot.offset(4).word());
        }
    }
    // SAFETY: the caller of the stub has just passed these to `callee`.
    run(unsafe { Call::new(&mut thread, callee, &words) }).unwrap_or(0)
}

/// Runs `body`, which may reach a suspend point, and leaves the arguments fit to be passed on.
pub(crate) fn preserving<T>(
    thread: &mut Thread,
    kinds: impl Iterator<Item = Kind>,
    body: impl FnOnce(&mut Thread) -> T,
) -> T {
    thread.handle_scope(|thread| {
        let references = slots(thread, kinds).filter(|&(kind, _)| kind == Kind::Reference);
        // SAFETY: these are references that the stub's caller has just passed.
        let object = |slot: Slot| unsafe { Obj::from_addr(thread, Addr(slot.word())) };
        let held: Vec<_> = references.filter_map(|(_, slot)| Some((slot, thread.handle(object(slot)?)))).collect();
        let result = body(thread);
        held.into_iter().for_each(|(slot, handle)| slot.set_word(handle.get(thread).addr().0));
        result
    })
}
