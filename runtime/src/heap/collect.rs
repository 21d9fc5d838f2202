//! The collector: Cheney's copying algorithm, run with every other thread stopped.
//!
//! Copying an object leaves its new address in the old lock word. The copies themselves are the work list: a scan
//! pointer follows the allocation pointer, copying what each object refers to, until the two meet.

use super::references::Discovered;
use super::{State, cards, verify};
use crate::mirror::class_flags;
use crate::platform::OutOfMemory;
use crate::stats::Counter;
use crate::{Obj, Runtime, Thread, memory, well_known};
use burin_abi::addr::Addr;
use burin_abi::layout::{HEAP, OBJECT_ALIGNMENT, Space};
use burin_abi::object::{LockState, LockWord};
use core::ops::Range;

/// What `--gc-stress` leaves where objects were. No class has this address.
const POISON: u8 = 0xff;

/// Why a collection runs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// To free what is unreachable.
    MakeRoom,
    /// To avoid `OutOfMemoryError`: soft references go too.
    LastResort,
    /// To make every live object immortal, so that an image can be written.
    Promote,
}

pub(super) struct Copier {
    pub purpose: Purpose,
    from: Range<u32>,
    /// The first copy whose references have not been followed.
    scan: Addr,
    /// Where the next copy goes.
    top: Addr,
}

impl Copier {
    /// Where the object that was at `addr` is now, unless it has not been reached.
    #[inline]
    pub fn survivor(&self, addr: Addr) -> Option<Addr> {
        if !self.from.contains(&addr.0) {
            return Some(addr);
        }
        match Obj::new(addr).header().lock.get().state() {
            LockState::Forwarded(to) => Some(to),
            _ => None,
        }
    }

    /// Keeps the object at `addr`, which may be null, and returns its new address.
    #[inline]
    pub fn forward(&mut self, addr: Addr) -> Addr {
        self.survivor(addr).unwrap_or_else(|| {
            let (object, to) = (Obj::new(addr), self.top);
            let size = object.size();
            if !memory::ON_BOARD && self.purpose == Purpose::Promote {
                assert_eq!(Runtime::current().spaces.object(size), Ok(to), "the room was checked for");
            }
            memory::copy_object(addr, to, size);
            object.header().lock.set(LockWord::new(LockState::Forwarded(to)));
            self.top = to.offset(size);
            to
        })
    }

    /// Forwards the reference at `slot`, and returns it.
    #[inline]
    pub fn forward_slot(&mut self, slot: Addr) -> Addr {
        let new = self.forward(memory::load(slot));
        memory::store(slot, new);
        new
    }

    /// Copies everything that the copies so far lead to.
    pub fn drain(&mut self, discovered: &mut Discovered) {
        while self.scan < self.top {
            let object = Obj::new(self.scan);
            object.for_each_slot(|slot| _ = self.forward_slot(slot));
            if object.class().has_flag(class_flags::REFERENCE) {
                discovered.note(self, object);
            }
            self.scan = self.scan.offset(object.size());
        }
    }

    fn forward_roots(&mut self) {
        let runtime = Runtime::current();
        for thread in runtime.threads.all() {
            thread.layout.tlab_pos.set(Addr::NULL);
            thread.layout.tlab_end.set(Addr::NULL);
            thread.update_roots(&mut |addr| self.forward(addr));
        }
        runtime.interned.for_each_root(|slot| _ = self.forward_slot(slot));
        runtime.heap.pending_references.set(self.forward(runtime.heap.pending_references.get()));
        cards::scan_immortal(|object| {
            let mut points_into_heap = false;
            let mut visit = |slot| points_into_heap |= HEAP.contains(&self.forward_slot(slot).0);
            object.for_each_slot(&mut visit);
            if object.class().has_flag(class_flags::REFERENCE) {
                visit(object.addr().offset(well_known::reference_referent().offset()));
            }
            points_into_heap
        });
    }
}

/// Collects. The caller has stopped the world.
pub(super) fn collect(purpose: Purpose) -> Result<(), OutOfMemory> {
    let runtime = Runtime::current();
    let mut state = runtime.heap.state.lock();
    let to = match purpose {
        Purpose::Promote => {
            let start = runtime.spaces.allocate(Space::Objects, 0, OBJECT_ALIGNMENT)?;
            Some(start).filter(|start| Space::Objects.contains(start.offset(state.used))).ok_or(OutOfMemory)?
        }
        _ => Addr(State::half(!state.in_upper_half)),
    };
    let mut copier = Copier { purpose, from: state.objects(), scan: to, top: to };
    let mut discovered = Discovered::default();
    copier.forward_roots();
    copier.drain(&mut discovered);
    discovered.process(&mut copier);
    runtime.interned.sweep(|addr| copier.survivor(addr));
    runtime.monitors.sweep(|addr| copier.survivor(addr));

    state.in_upper_half = !state.in_upper_half;
    state.used = if purpose == Purpose::Promote { 0 } else { copier.top.0 - to.0 };
    state.collections += 1;
    state.plan();
    Counter::Collections.bump();
    if runtime.options.gc_stress {
        memory::fill(Addr(copier.from.start), copier.from.end - copier.from.start, POISON);
        verify::verify(state.objects(), state.collections);
    }
    Ok(())
}

impl Thread {
    /// `System.gc`.
    pub fn collect(&mut self) {
        self.stop_the_world(|thread| collect(Purpose::MakeRoom).map(|()| thread.start_daemons()))
            .expect("the other half is committed");
    }

    /// Moves every live object to the immortal space and empties the heap.
    pub(crate) fn promote_heap(&mut self) -> Result<(), OutOfMemory> {
        self.stop_the_world(|_| collect(Purpose::Promote))?;
        Runtime::current().interned.save()
    }
}
