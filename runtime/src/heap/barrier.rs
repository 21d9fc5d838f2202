//! The write barriers, for Rust and for the stubs that compiled code calls.
//!
//! Every store of a reference dirties a card. While the marker runs, a store into an old object also *shades* what it
//! overwrites: it has that object marked. So all that was reachable when marking began gets marked, however the graph
//! changes. No other object needs this, since young ones came later and immortal ones were read at the start.

use super::{cards, heap};
use crate::mirror::class_flags;
use crate::thread::ThreadData;
use crate::{Obj, Thread, memory};
use burin_abi::addr::Addr;
use burin_abi::layout::{OLD, YOUNG};

/// Call before a reference is stored at `slot`, with no suspend point between the two.
#[inline(always)]
pub(crate) fn before_store(slot: Addr) {
    if slot.0 >= OLD.start && heap().marks.is_on() {
        heap().marks.shade([memory::load(slot)]);
    }
    cards::dirty(slot);
}

/// As [`before_store`], for the `len` bytes at `start` in an array of any type.
#[inline]
pub(crate) fn before_array_copy(array: Obj<'_>, start: Addr, len: u32) {
    if YOUNG.contains(&start.0) || len == 0 || !array.class().has_flag(class_flags::REFERENCE_ARRAY) {
        return;
    }
    let slots = start.0..start.0 + len;
    if start.0 >= OLD.start && heap().marks.is_on() {
        heap().marks.shade(slots.clone().step_by(size_of::<Addr>()).map(|slot| memory::load(Addr(slot))));
    }
    cards::dirty_all(slots);
}

/// Call on an object that was got from a weak reference or table, and so may not have been strongly reachable.
#[inline]
pub(crate) fn keep_alive(object: Addr) {
    if heap().marks.is_on() {
        heap().marks.shade([object]);
    }
}

/// Call when a new thread has become runnable.
pub(crate) fn thread_started(thread: &ThreadData) {
    thread.layout.is_marking.set(heap().marks.is_on().into());
}

/// Shades what the thread's compiled code has overwritten and only noted. Call it before a thread ends, too.
pub(crate) fn flush(thread: &ThreadData) {
    let noted = &thread.layout.overwritten[..thread.layout.overwritten_len.get() as usize];
    heap().marks.shade(noted.iter().map(|word| word.get()));
    thread.layout.overwritten_len.set(0);
}

#[unsafe(no_mangle)]
#[allow(non_snake_case, reason = "the symbols are named as ART's are")]
extern "C" fn artFlushOverwritten(thread: Thread) {
    flush(thread.data());
}

#[unsafe(no_mangle)]
#[allow(non_snake_case, reason = "the symbols are named as ART's are")]
extern "C" fn artBeforeArrayCopy(array: Addr, start: Addr, len: u32) {
    before_array_copy(Obj::new(array), start, len);
}
