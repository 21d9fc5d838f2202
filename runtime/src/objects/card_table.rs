//! The card table: a byte for each 512 bytes of objects, which says whether a collection must look there.
//!
//! It is the heap's *remembered set*. The [write barrier](super::barrier) dirties a card, and the collector reads it
//! and cleans it again.

use super::memory;
use burin_abi::addr::Addr;
use burin_abi::layout::{CARD_DIRTY, Space, card_of};
use core::ops::Range;
use core::sync::atomic::{AtomicU8, AtomicU32, Ordering};

/// The state of a card that no collection needs to read.
pub(crate) const CLEAN: u8 = 0b11;

/// Immortal objects end below this address.
static IMMORTAL_END: AtomicU32 = AtomicU32::new(0);

pub(super) fn start() {
    IMMORTAL_END.store(Space::Objects.start().0, Ordering::Relaxed);
}

/// The card of the object or slot at `addr`.
#[inline(always)]
pub(crate) fn card(addr: Addr) -> &'static AtomicU8 {
    debug_assert!(addr >= Space::Objects.start(), "{addr:?} has no card");
    // SAFETY: every address has its card below the first space, where nothing but cards lies.
    unsafe { memory::view(card_of(addr)) }
}

#[inline(always)]
pub(crate) fn dirty(slot: Addr) {
    card(slot).store(CARD_DIRTY, Ordering::Relaxed);
}

/// Sets every card that overlaps `range`, which is not empty.
fn fill(range: Range<u32>, state: u8) {
    assert!(!range.is_empty());
    let (first, last) = (card_of(Addr(range.start)), card_of(Addr(range.end - 1)));
    // SAFETY: as in `card`.
    unsafe { memory::fill(first, last.0 - first.0 + 1, state) }
}

pub(crate) fn dirty_all(range: Range<u32>) {
    fill(range, CARD_DIRTY);
}

pub(crate) fn clean(range: Range<u32>) {
    fill(range, CLEAN);
}

/// The immortal objects that last for good.
pub(crate) fn immortal_objects() -> Range<u32> {
    Space::Objects.start().0..IMMORTAL_END.load(Ordering::Relaxed)
}

/// Starts to track the immortal objects below `end`.
pub(super) fn cover_immortal(end: u32) {
    let start = IMMORTAL_END.swap(end, Ordering::Relaxed);
    if start < end {
        clean(start..end);
    }
}
