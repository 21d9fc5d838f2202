//! The heap verifier that `--gc-stress` runs.
//!
//! It panics unless each object is well formed, each reference leads to the start of an object that is not about to be
//! swept, and the cards cover each reference that a collection would otherwise miss. Straight after marking, the second
//! of these means that nothing alive points at an unmarked object.

use super::cards::{self, Wanted};
use super::pause::Pause;
use super::references::referent_slot;
use super::roots;
use crate::objects::image_space::{is_object_start, objects_in};
use crate::objects::{Class, Collector, class_flags, spaces};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::layout::{HEAP, OBJECT_ALIGNMENT, OLD, Space, YOUNG};
use burin_abi::object::LockState;

/// Reading the whole image is slow, so it is done only at this scavenge and at each power of four times it.
const FIRST_IMAGE_CHECK: u32 = 64;

struct Verifier<'a> {
    pause: &'a Pause<'a>,
    /// The young objects, in order.
    young: Vec<Addr>,
}

fn check_header(gc: Collector, addr: Addr) {
    let class = gc.object(addr).header().class.get();
    let is_class = Space::Objects.contains(class) && is_object_start(class) && gc.object(class).as_class().is_some();
    assert!(is_class && !Class::new(class).is_dead(), "the object at {addr:?} has {class:?} for a class");
    assert!(!matches!(gc.object(addr).header().lock.get().state(), LockState::Forwarded(_)), "{addr:?} is forwarded");
}

impl<'a> Verifier<'a> {
    /// Checks the young generation and the roots.
    fn start(pause: &'a Pause<'a>) -> Self {
        let verifier = Self {
            pause,
            young: pause.young.walk(pause.gc).inspect(|&object| check_header(pause.gc, object)).collect(),
        };
        verifier.young.iter().for_each(|&object| verifier.check_slots(object));
        roots::update_runtime(pause.gc, Wanted::NotClean, &mut |root| {
            assert!(verifier.is_reference(root), "a root holds the bad reference {root:?}");
            root
        });
        verifier
    }

    fn is_reference(&self, addr: Addr) -> bool {
        addr.0.is_multiple_of(OBJECT_ALIGNMENT)
            && match addr.0 {
                0 => true,
                at if YOUNG.contains(&at) => self.young.binary_search(&addr).is_ok(),
                at if OLD.contains(&at) => self.pause.old.holds(addr),
                _ => Space::Objects.contains(addr) && is_object_start(addr),
            }
    }

    fn check_slots(&self, addr: Addr) {
        let gc = self.pause.gc;
        let (object, class) = (gc.object(addr), gc.object(addr).class());
        let check = |slot: Addr| {
            let found: Addr = gc.load(slot);
            assert!(self.is_reference(found), "the {class} at {addr:?} holds the bad reference {found:?} at {slot:?}");
            let wanted = match (YOUNG.contains(&found.0), addr.0) {
                (true, holder) if !YOUNG.contains(&holder) => Wanted::Dirty,
                (false, holder) if holder < HEAP.start && cards::is_collectable(found) => Wanted::NotClean,
                _ => return,
            };
            let has_card =
                cards::is(wanted, slot) || !class.has_flag(class_flags::REFERENCE_ARRAY) && cards::is(wanted, addr);
            assert!(has_card, "no card covers the reference to {found:?} at {slot:?}, in a {class}");
        };
        object.for_each_slot(check);
        referent_slot(object).map(check);
    }
}

impl Pause<'_> {
    /// Checks what a scavenge has just touched and, now and then, the immortal objects.
    pub fn verify_young(&self) {
        let (verifier, flips) = (Verifier::start(self), self.young.flips());
        if flips >= FIRST_IMAGE_CHECK
            && flips.is_power_of_two()
            && (flips / FIRST_IMAGE_CHECK).ilog2().is_multiple_of(2)
        {
            let immortal = Space::Objects.start().0..spaces().unsaved(Space::Objects).end;
            let objects = objects_in(immortal).chain(objects_in(spaces().chunk_range(Space::Objects)));
            objects.for_each(|object| verifier.check_slots(object));
        }
    }

    /// Checks both generations, and the immortal objects that are known to point into them.
    pub fn verify_all(&self) {
        let verifier = Verifier::start(self);
        self.old.objects().for_each(|object| {
            check_header(self.gc, object);
            verifier.check_slots(object);
        });
        cards::update_immortal(self.gc, Wanted::NotClean, &mut |found| {
            assert!(verifier.is_reference(found), "an immortal object holds the bad reference {found:?}");
            found
        });
    }
}
