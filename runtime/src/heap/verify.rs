//! The heap verifier that `--gc-stress` runs after each collection.

use crate::image_space::{is_object_start, objects_in_card};
use crate::{Obj, Runtime, memory};
use alloc::vec;
use burin_abi::addr::Addr;
use burin_abi::layout::{CARD_SHIFT, HEAP, OBJECT_ALIGNMENT, Space};
use burin_abi::object::LockState;
use core::ops::Range;

/// Reading the whole image finds a missing write barrier, but is too slow to do every time.
const IMAGE_CHECK_INTERVAL: u32 = 4096;

/// Panics unless every object in `heap` is well formed and every reference leads to the start of an object.
pub(super) fn verify(heap: Range<u32>, collections: u32) {
    let objects = || {
        let first = (!heap.is_empty()).then(|| Obj::new(Addr(heap.start)));
        core::iter::successors(first, |object| {
            Some(object.addr().offset(object.size())).filter(|next| next.0 < heap.end).map(Obj::new)
        })
    };
    let index = |addr: Addr| ((addr.0 - heap.start) / OBJECT_ALIGNMENT) as usize;
    let mut starts = vec![false; index(Addr(heap.end))];
    for object in objects() {
        let class = object.header().class.get();
        let is_class = Space::Objects.contains(class) && is_object_start(class) && Obj::new(class).as_class().is_some();
        assert!(is_class, "the object at {:?} has {class:?} for a class", object.addr());
        assert!(!matches!(object.header().lock.get().state(), LockState::Forwarded(_)), "a copy is forwarded");
        starts[index(object.addr())] = true;
    }

    let is_reference = |addr: Addr| {
        let is_immortal = Space::Objects.contains(addr) && is_object_start(addr);
        let is_movable = heap.contains(&addr.0) && starts[index(addr)];
        addr.is_null() || addr.0.is_multiple_of(OBJECT_ALIGNMENT) && (is_immortal || is_movable)
    };
    let check = |object: Obj<'_>, is_good: &dyn Fn(Addr) -> bool| {
        object.for_each_slot(|slot| {
            let found = memory::load(slot);
            assert!(is_good(found), "a {} holds the bad reference {found:?} at {slot:?}", object.class());
        });
    };
    objects().for_each(|object| check(object, &is_reference));
    for thread in Runtime::current().threads.all() {
        thread.update_roots(&mut |root| {
            assert!(is_reference(root), "thread {} holds the bad reference {root:?}", thread.id());
            root
        });
    }
    if collections.is_multiple_of(IMAGE_CHECK_INTERVAL) {
        let cards =
            (Space::Objects.start().0..Runtime::current().spaces.unsaved(Space::Objects).end).step_by(1 << CARD_SHIFT);
        for object in cards.flat_map(|card| objects_in_card(Addr(card))) {
            check(Obj::new(object), &|found| !HEAP.contains(&found.0) || is_reference(found));
        }
    }
}
