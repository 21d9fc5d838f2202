//! What refers to the heap from outside it. The world is stopped for everything here.

use super::cards::{self, Wanted};
use super::heap;
use crate::{Runtime, memory};
use burin_abi::addr::Addr;

/// Replaces each reference that a thread holds, null included, by `update` of it.
pub(super) fn update_threads(update: &mut impl FnMut(Addr) -> Addr) {
    Runtime::current().threads.all().iter().for_each(|thread| thread.update_roots(update));
}

/// The same for all strong roots but immortal objects.
pub(super) fn update_runtime(update: &mut impl FnMut(Addr) -> Addr) {
    update_threads(update);
    Runtime::current().interned.for_each_root(|slot| memory::store(slot, update(memory::load(slot))));
    Runtime::current().jni.globals.update_roots(update);
    heap().pending_references.set(update(heap().pending_references.get()));
}

/// The same for all strong roots, of which immortal objects are found by their `wanted` cards.
pub(super) fn update(wanted: Wanted, update: &mut impl FnMut(Addr) -> Addr) {
    update_runtime(update);
    cards::update_immortal(wanted, update);
}

/// Tells the tables that hold objects weakly where each is now, or that it has died.
pub(super) fn sweep_weak(survivor: impl Fn(Addr) -> Option<Addr>) {
    Runtime::current().interned.sweep(&survivor);
    Runtime::current().monitors.sweep(&survivor);
    Runtime::current().jni.globals.sweep(&survivor);
}

/// The same, when only young objects have moved or died.
pub(super) fn sweep_young_weak(survivor: impl Fn(Addr) -> Option<Addr>) {
    Runtime::current().interned.sweep_young(&survivor);
    Runtime::current().monitors.sweep(&survivor);
    Runtime::current().jni.globals.sweep(&survivor);
}
