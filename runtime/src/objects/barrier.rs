//! The write barriers: what a store of a reference must do, besides storing, so that the collector stays right.
//!
//! Every such store dirties a [card](super::card_table), which lets a young collection find the old objects that point
//! at young ones.
//!
//! While the old generation is being marked, a store into an old object also *shades* the reference that it
//! overwrites: it has that object marked. So everything that was reachable when marking began gets marked, however the
//! program changes the graph meanwhile. This is a snapshot-at-the-beginning (SATB) barrier. No other object needs it,
//! since young ones came after the snapshot, and immortal ones were read when it was taken.

use super::{Obj, card_table, class_flags, memory};
use crate::base::Upcall;
use burin_abi::addr::Addr;
use burin_abi::layout::{OLD, YOUNG};
use core::sync::atomic::{AtomicBool, Ordering, fence};

/// The upcall through which the SATB barrier reaches the concurrent marker. It is made only while that runs.
pub(crate) trait Shader: Sync {
    /// Has the old ones among `objects` marked and scanned.
    fn shade(&self, objects: &mut dyn Iterator<Item = Addr>);
}

pub(crate) static SHADER: Upcall<dyn Shader> = Upcall::new();

static IS_MARKING: AtomicBool = AtomicBool::new(false);

/// Whether the SATB barrier is on.
#[inline(always)]
pub(crate) fn is_marking() -> bool {
    IS_MARKING.load(Ordering::Relaxed)
}

/// Switches the SATB barrier for Rust code. The world is stopped.
pub(crate) fn set_marking(is_on: bool) {
    IS_MARKING.store(is_on, Ordering::Relaxed);
}

#[cold]
fn shade(mut objects: impl Iterator<Item = Addr>) {
    SHADER.get().shade(&mut objects);
}

/// Orders the making of an object before any store that lets another thread see it.
#[inline(always)]
pub(crate) fn publish() {
    fence(Ordering::Release);
}

/// Call before a reference is stored `offset` bytes into `holder`, with no suspend point between the two.
///
/// # Safety
/// The object has a reference there.
#[inline(always)]
pub(crate) unsafe fn before_store(holder: Obj<'_>, offset: u32) {
    let slot = holder.addr().offset(offset);
    if slot.0 >= OLD.start && is_marking() {
        // SAFETY: the caller's promise.
        shade(core::iter::once(unsafe { memory::load(slot) }));
    }
    card_table::dirty(slot);
}

/// As [`before_store`], for the `len` bytes at `start` in an array of any type.
///
/// # Safety
/// They are whole elements of `array`.
#[inline]
pub(crate) unsafe fn before_array_copy(array: Obj<'_>, start: Addr, len: u32) {
    if YOUNG.contains(&start.0) || len == 0 || !array.class().has_flag(class_flags::REFERENCE_ARRAY) {
        return;
    }
    let slots = start.0..start.0 + len;
    if start.0 >= OLD.start && is_marking() {
        // SAFETY: the caller's promise.
        shade(slots.clone().step_by(size_of::<Addr>()).map(|slot| unsafe { memory::load(Addr(slot)) }));
    }
    card_table::dirty_all(slots);
}

/// Call on an object that was got from a weak reference or table, and so may not have been in the snapshot.
#[inline]
pub(crate) fn keep_alive(object: Obj<'_>) {
    if is_marking() {
        shade(core::iter::once(object.addr()));
    }
}

#[unsafe(no_mangle)]
#[allow(non_snake_case, reason = "the symbols are named as ART's are")]
extern "C" fn artBeforeArrayCopy(array: Obj<'_>, start: Addr, len: u32) {
    // SAFETY: the stub has checked the bounds of the copy.
    unsafe { before_array_copy(array, start, len) }
}
