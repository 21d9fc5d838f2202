//! Class unloading: finding the [loaders that have died](crate::objects::Loader::is_unloadable), and freeing them.
//!
//! Other collections take every class for a root. A full one takes those of an unloadable loader only once it has
//! *reached* that loader. It then scans the loader's classes and roots, and reaches each other loader from which this
//! one has had a class. So whatever a live loader's `DexCache`s, vtables and IMTs name is alive too, and the collector
//! need not read them.
//!
//! A loader that marking does not reach goes in two steps:
//!
//! 1. It is *condemned*. Its objects let go of the heap, and the JIT's code that names its classes is thrown away.
//! 2. It is *released*. Every table forgets it, and its chunks are freed.
//!
//! Both usually happen in one pause. But the compiler reads metadata while the collector runs, so the second step
//! waits until nobody is [browsing](browse).

use super::full::Effort;
use super::heap;
use super::pause::Permit;
use crate::base::stats::Counter;
use crate::base::trace::trace;
use crate::base::{Upcall, synchronize_cores};
use crate::objects::{Class, Collector, CompiledCode, Fate, Loader, intern_table, spaces, unloadable_loaders};
use crate::stack::{self, Frame};
use crate::threads::{Thread, thread_list};
use burin_abi::addr::Addr;
use burin_abi::layout::Space;
use burin_abi::word::Word;
use core::ops::ControlFlow;
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

/// A full collection is due once the chunks have doubled since the last, and have grown by at least this much.
const LEAST_GROWTH: u32 = 2 << 20;
/// Its cost is that of marking the heap, so they must also have grown by this part of the old generation.
const HEAP_SHARE: u32 = 8;

/// The upcall to the layers that keep tables of classes and methods. The world is stopped for each call.
pub(crate) trait ClassTables: Sync {
    /// Calls `reach` with each loader whose classes `code` names, if the JIT made it.
    fn loaders_in(&self, code: CompiledCode, reach: &mut dyn FnMut(Loader));

    /// Throws away the code that names a dead class. No frame is running any of it.
    fn discard_dead_code(&self);

    /// Forgets all else about the dead loaders, whose memory is about to be freed.
    fn forget_dead(&self);
}

pub(super) static TABLES: Upcall<dyn ClassTables> = Upcall::new();

/// Only runnable threads and pauses touch these, so the handshake orders them.
#[derive(Default)]
pub(super) struct Unloading {
    /// How many threads are [browsing](browse).
    browsers: AtomicU32,
    has_condemned: AtomicBool,
    /// How many bytes the chunks had after the last full collection or release.
    kept: Word<u32>,
}

/// The marker's view of the unloadable loaders. By default all of them count as alive.
pub(super) struct LoaderMarks {
    /// Objects below the heap and from this address on belong to a loader that is being judged.
    pub floor: u32,
    /// The loaders that have been reached and not scanned, chained through their metadata.
    grey: Option<Loader>,
}

impl Default for LoaderMarks {
    fn default() -> Self {
        Self { floor: Space::Objects.range().end, grey: None }
    }
}

impl LoaderMarks {
    /// Starts to judge them. Those with a method on some stack are reached at once.
    pub fn start() -> Self {
        let mut marks = Self { floor: spaces().floor(Space::Objects), grey: None };
        let loaders = unloadable_loaders();
        loaders.iter().filter(|loader| !loader.is_dead()).for_each(|loader| loader.set_fate(Fate::Unreached));
        if !loaders.is_empty() {
            drop(loaders);
            for thread in thread_list().all() {
                _ = stack::walk::<()>(&thread, |frame| {
                    marks.reach(frame.method().class().loader());
                    if let Frame::Quick(frame, _) = frame {
                        TABLES.get().loaders_in(frame.code, &mut |loader| marks.reach(loader));
                    }
                    ControlFlow::Continue(())
                });
            }
        }
        marks
    }

    /// Whether `addr` is an object of a loader that is being judged.
    #[inline(always)]
    pub fn judges(&self, addr: Addr) -> bool {
        (self.floor..Space::Objects.range().end).contains(&addr.0)
    }

    #[inline(never)]
    pub fn reach(&mut self, loader: Loader) {
        debug_assert!(!loader.is_dead(), "a dead loader has been reached");
        if loader.fate() == Fate::Unreached {
            loader.set_fate(Fate::Alive);
            loader.layout().next_grey.set(self.grey.replace(loader).map_or(Addr::NULL, Loader::addr));
        }
    }

    /// Takes a loader that has been reached, whose objects are now to be scanned. Reaches the loaders that it needs.
    pub fn next(&mut self, gc: Collector) -> Option<Loader> {
        let loader = self.grey?;
        self.grey = Loader::at(loader.layout().next_grey.get());
        loader.layout().classes.values().for_each(|class| self.reach(Class::new(class).loader()));
        // A proxy is given its interfaces, and need not have found them by name.
        loader.for_each_object(|object| {
            let interfaces = gc.object(object).as_class().into_iter().flat_map(Class::interfaces);
            interfaces.for_each(|interface| self.reach(interface.loader()));
        });
        Some(loader)
    }
}

/// Condemns the loaders that a full marking has just left unreached.
pub(super) fn condemn(gc: Collector) {
    let mut count = 0;
    for &loader in unloadable_loaders().iter().filter(|loader| loader.fate() == Fate::Unreached) {
        loader.classes().for_each(|class| {
            trace!(Class of class, "{class} is unloaded");
            Counter::ClassesUnloaded.tally(1);
        });
        loader.for_each_object(|object| gc.object(object).for_each_slot(|slot| gc.store(slot, Addr::NULL)));
        loader.set_fate(Fate::Dead);
        count += 1;
    }
    if count > 0 {
        Counter::LoadersUnloaded.add(count);
        heap().unloading.has_condemned.store(true, Relaxed);
        TABLES.get().discard_dead_code();
        synchronize_cores();
    }
}

fn chunk_bytes() -> u32 {
    Space::ALL.into_iter().map(|space| spaces().chunk_bytes(space)).sum()
}

/// Releases the condemned loaders, unless that has to wait. No object that is left in the heap is of their classes.
pub(super) fn release() {
    debug_assert!(thread_list().is_world_stopped());
    let Unloading { browsers, has_condemned, kept } = &heap().unloading;
    if browsers.load(Relaxed) == 0 && has_condemned.swap(false, Relaxed) {
        TABLES.get().forget_dead();
        // These are keyed by the addresses of methods, which will be used again.
        for thread in thread_list().all() {
            thread.forget_sites();
            thread.own.interpreter_cache.clear();
        }
        // SAFETY: each is dead, and this was the last table that had it.
        unloadable_loaders().extract_if(.., |loader| loader.is_dead()).for_each(|loader| unsafe { loader.free() });
        intern_table().forget_freed_slots();
    }
    kept.set(chunk_bytes());
}

/// Runs `body`, which may hold any class or method across suspend points. One may die meanwhile, but is not freed.
pub(crate) fn browse<'s, T>(thread: &mut Thread<'s>, body: impl FnOnce(&mut Thread<'s>) -> T) -> T {
    let Unloading { browsers, has_condemned, .. } = &heap().unloading;
    browsers.fetch_add(1, Relaxed);
    let result = body(thread);
    if browsers.fetch_sub(1, Relaxed) == 1 && has_condemned.load(Relaxed) {
        thread.stop_the_world(|_| release());
    }
    result
}

/// Call before a loader is made. A program can fill RAM with dead loaders and allocate too little in the heap ever to
/// cause a full collection, so this has one if their chunks have grown enough.
pub(crate) fn collect_if_due(thread: &mut Thread) {
    let is_due = || {
        let kept = heap().unloading.kept.get();
        let growth = kept.max(LEAST_GROWTH).max(heap().old.lock().occupied() / HEAP_SHARE);
        chunk_bytes().saturating_sub(kept) >= growth
    };
    if is_due() {
        let permit = Permit::wait(thread);
        if is_due() {
            permit.pause(thread, |pause| pause.collect_fully(Effort::Unloading));
        }
    }
}
