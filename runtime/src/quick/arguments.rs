//! The arguments of a call that a trampoline has caught on its way.

use crate::mirror::Kind;
use crate::stack::Slot;
use crate::{Obj, Thread};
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

/// Runs `body` on the arguments, laid out as DEX registers.
#[inline]
pub(super) fn with_words<T>(
    thread: &mut Thread,
    kinds: impl Iterator<Item = Kind>,
    body: impl FnOnce(&mut Thread, &[u32]) -> T,
) -> T {
    // No invoke instruction has more than 255 registers.
    let mut words = arrayvec::ArrayVec::<u32, 256>::new();
    for (kind, slot) in slots(thread, kinds) {
        words.push(slot.word());
        if kind.is_wide() {
            words.push(slot.offset(4).word());
        }
    }
    body(thread, &words)
}

/// Runs `body`, which may reach a suspend point, and leaves the arguments fit to be passed on.
pub(super) fn preserving<T>(
    thread: &mut Thread,
    kinds: impl Iterator<Item = Kind>,
    body: impl FnOnce(&mut Thread) -> T,
) -> T {
    thread.scope(|thread| {
        let references = slots(thread, kinds).filter(|&(kind, _)| kind == Kind::Reference);
        let held: Vec<_> =
            references.filter_map(|(_, slot)| Some((slot, thread.handle(Obj::at(Addr(slot.word()))?)))).collect();
        let result = body(thread);
        held.into_iter().for_each(|(slot, handle)| slot.set_word(handle.get(thread).addr().0));
        result
    })
}
