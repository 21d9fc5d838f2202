//! Soft, weak, final and phantom references.
//!
//! Tracing does not follow a referent; it notes the `Reference`. Afterwards, those whose referent was not reached are
//! cleared and chained on the pending list, from which the library's reference-handler thread enqueues them.

use super::collect::{Copier, Purpose};
use crate::mirror::class_flags::{FINAL, PHANTOM, SOFT};
use crate::{Handle, Obj, Runtime, Thread, well_known};
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use core::mem::take;

/// The references met so far that have a referent.
#[derive(Default)]
pub(super) struct Discovered {
    weak: Vec<Addr>,
    finals: Vec<Addr>,
    phantom: Vec<Addr>,
}

fn referent_slot(reference: Obj<'_>) -> Addr {
    reference.addr().offset(well_known::reference_referent().offset())
}

/// Points `reference` at its referent's new place. Returns false if the referent has none.
fn follow(copier: &Copier, reference: Obj<'_>) -> bool {
    let moved = copier.survivor(reference.get(well_known::reference_referent()));
    moved.map(|moved| reference.set(well_known::reference_referent(), moved)).is_some()
}

fn make_pending(reference: Obj<'_>) {
    let heap = &Runtime::current().heap;
    reference.set(well_known::reference_discovered(), heap.pending_references.get());
    heap.pending_references.set(reference.addr());
}

fn clear_unreached(copier: &Copier, references: Vec<Addr>) {
    for reference in references.into_iter().map(Obj::new).filter(|&reference| !follow(copier, reference)) {
        reference.set(well_known::reference_referent(), Addr::NULL);
        make_pending(reference);
    }
}

impl Discovered {
    /// Takes note of a reference that has just been copied.
    pub fn note(&mut self, copier: &mut Copier, reference: Obj<'_>) {
        let class = reference.class();
        // An image has no thread to enqueue references, so what it holds stays. A final reference that is already on
        // its way to the finaliser has a `next`.
        let is_strong = copier.purpose == Purpose::Promote
            || class.has_flag(SOFT) && copier.purpose != Purpose::LastResort
            || class.has_flag(FINAL) && reference.get_ref(well_known::reference_next()).is_some();
        if is_strong {
            copier.forward_slot(referent_slot(reference));
        } else if class.has_flag(FINAL) {
            self.finals.push(reference.addr());
        } else if class.has_flag(PHANTOM) {
            self.phantom.push(reference.addr());
        } else {
            self.weak.push(reference.addr());
        }
    }

    /// Settles every reference, once everything strongly reachable has been copied.
    pub fn process(mut self, copier: &mut Copier) {
        let heap = &Runtime::current().heap;
        let pending_before = heap.pending_references.get();
        // Finalising an object brings it back to life, along with any references that only it leads to.
        while !(self.weak.is_empty() && self.finals.is_empty()) {
            clear_unreached(copier, take(&mut self.weak));
            let finals = take(&mut self.finals).into_iter().map(Obj::new);
            for reference in finals.filter(|&reference| !follow(copier, reference)).collect::<Vec<_>>() {
                copier.forward_slot(referent_slot(reference));
                reference.set(well_known::reference_next(), reference.addr());
                make_pending(reference);
            }
            copier.drain(&mut self);
        }
        clear_unreached(copier, self.phantom);
        if heap.pending_references.get() != pending_before {
            heap.pending_epoch.publish(heap.pending_epoch.get().wrapping_add(1));
            Runtime::current().platform.wake(heap.pending_epoch.atomic(), u32::MAX);
        }
    }
}

impl Thread {
    /// Whether any reference waits to be enqueued.
    pub fn has_pending_references(&self) -> bool {
        !Runtime::current().heap.pending_references.get().is_null()
    }

    /// Sleeps until one does.
    pub fn await_pending_references(&mut self) {
        let runtime = Runtime::current();
        while !self.has_pending_references() {
            let epoch = &runtime.heap.pending_epoch;
            let seen = epoch.get();
            self.blocked(|| runtime.platform.wait(epoch.atomic(), seen, None));
        }
    }

    /// Takes the whole chain of them.
    pub fn take_pending_references(&self) -> Option<Handle> {
        let head = Runtime::current().heap.pending_references.atomic().swap(0, core::sync::atomic::Ordering::Relaxed);
        Obj::at(Addr(head)).map(|head| self.handle(head))
    }
}
