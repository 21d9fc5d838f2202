//! The card table, which remembers the immortal objects that may point into the heap.
//!
//! Every reference store dirties the card of the object stored into. A collection reads the cards of the immortal
//! space in place of the space itself, so its cost does not grow with the image.

use crate::image_space::objects_in_card;
use crate::platform::OutOfMemory;
use crate::{Obj, Runtime, memory};
use burin_abi::addr::Addr;
use burin_abi::layout::{CARD_DIRTY, CARD_SHIFT, Space, card_of};
use core::ops::Range;
use core::sync::atomic::{AtomicU32, AtomicU64, Ordering};

const CLEAN: u8 = 0xff;

/// Cards up to here are in use. Those that cover no objects are clean.
static COVERED: AtomicU32 = AtomicU32::new(0);

/// The write barrier.
#[inline(always)]
pub(crate) fn mark(object: Addr) {
    memory::store(card_of(object), CARD_DIRTY);
}

/// The cards of a range of objects.
pub(super) fn of(objects: &Range<u32>) -> Range<u32> {
    card_of(Addr(objects.start)).0..card_of(Addr(objects.end)).0
}

pub(super) fn open() -> Result<(), OutOfMemory> {
    let cards = of(&Space::Objects.range());
    COVERED.store(cards.start, Ordering::Relaxed);
    Runtime::current().platform.commit(Addr(cards.start), cards.end - cards.start)
}

/// Starts to track the immortal objects in `objects`, which lie above all others.
pub(crate) fn cover_immortal(objects: Range<u32>) {
    let (start, end) = (COVERED.load(Ordering::Relaxed), of(&objects).end);
    memory::fill(Addr(start), end - start, CLEAN);
    COVERED.store(end, Ordering::Relaxed);
}

/// Calls `visit` for each immortal object in a dirty card. A card is cleaned if every call for it returns false.
pub(super) fn scan_immortal(mut visit: impl FnMut(Obj<'_>) -> bool) {
    let first = card_of(Space::Objects.start());
    let groups = memory::slice::<AtomicU64>(first, (COVERED.load(Ordering::Relaxed) - first.0) / 8);
    for (group, _) in (0..).zip(groups).filter(|(_, cards)| cards.load(Ordering::Relaxed) != u64::MAX) {
        for card in (0..8).map(|index| first.offset(8 * group + index)) {
            if memory::load::<u8>(card) == CARD_DIRTY {
                let objects = objects_in_card(Addr(card.0 << CARD_SHIFT));
                if objects.filter(|&object| visit(Obj::new(object))).count() == 0 {
                    memory::store(card, CLEAN);
                }
            }
        }
    }
}
