//! What refers to the heap from outside it. The world is stopped for everything here.

use super::cards::{self, Wanted};
use super::heap;
use crate::objects::{Collector, intern_table};
use crate::threads::{locks, native, thread_list};
use burin_abi::addr::Addr;

/// Replaces each reference that a thread holds, null included, by `update` of it.
pub(super) fn update_threads(update: &mut impl FnMut(Addr) -> Addr) {
    debug_assert!(thread_list().is_world_stopped());
    thread_list().all().iter().for_each(|thread| thread.update_roots(update));
}

/// The same for all strong roots but immortal objects. If only dirty cards are `wanted`, it is enough to cover the
/// roots that lead into the young generation.
pub(super) fn update_runtime(gc: Collector, wanted: Wanted, update: &mut impl FnMut(Addr) -> Addr) {
    update_threads(update);
    let update_slot = |slot| gc.store(slot, update(gc.load(slot)));
    match wanted {
        Wanted::Dirty => intern_table().for_each_young_root(update_slot),
        Wanted::NotClean => intern_table().for_each_root(update_slot),
    }
    native::globals().update_roots(update);
    heap().pending_references.set(update(heap().pending_references.get()));
}

/// The same for all strong roots, of which immortal objects are found by their `wanted` cards.
pub(super) fn update(gc: Collector, wanted: Wanted, update: &mut impl FnMut(Addr) -> Addr) {
    update_runtime(gc, wanted, update);
    cards::update_immortal(gc, wanted, update);
}

/// Tells the tables that hold objects weakly where each is now, or that it has died.
pub(super) fn sweep_weak(survivor: impl Fn(Addr) -> Option<Addr>) {
    intern_table().sweep(&survivor);
    locks::fat_locks().sweep(&survivor);
    native::globals().sweep(&survivor);
}

/// The same, when only young objects have moved or died.
pub(super) fn sweep_young_weak(survivor: impl Fn(Addr) -> Option<Addr>) {
    intern_table().sweep_young(&survivor);
    locks::fat_locks().sweep(&survivor);
    native::globals().sweep(&survivor);
}
