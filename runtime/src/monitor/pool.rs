//! The inflated locks. Finding one takes no lock; only making one does.

use crate::segments::Segments;
use crate::sync::{Mutex, OnPlatform};
use crate::{Obj, Result, Runtime, Thread};
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::word::Word;
use burin_sync::{Monitor, Pool};
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering};

/// How many monitors may be made, at least, before the idle ones are deflated without waiting for a collection.
const ALLOWANCE: usize = 4096;

#[derive(Default)]
pub(super) struct Entry {
    pub monitor: Monitor<OnPlatform>,
    /// Not a root: a monitor goes when its object does. Null if the monitor was never installed.
    object: Word<Addr>,
    /// How many threads are blocked on the monitor or wait in it.
    users: AtomicU32,
    /// The ids of the threads in `wait`. Only the monitor's holder touches it.
    pub wait_set: Mutex<VecDeque<u32>>,
}

impl Entry {
    /// Keeps the monitor from being deflated while `body` passes suspend points without holding it.
    pub fn pinned<T>(&self, body: impl FnOnce() -> T) -> T {
        self.users.fetch_add(1, Ordering::Relaxed);
        let result = body();
        self.users.fetch_sub(1, Ordering::Relaxed);
        result
    }

    /// Follows the object, and deflates its lock if nobody is using it. Returns whether the monitor is still needed.
    fn sweep(&self, survivor: impl Fn(Addr) -> Option<Addr>) -> bool {
        let Some(object) = Some(self.object.get()).filter(|object| !object.is_null()).and_then(survivor) else {
            return false;
        };
        self.object.set(object);
        let deflated = self.monitor.deflated().filter(|_| self.users.load(Ordering::Relaxed) == 0);
        deflated.inspect(|&word| Obj::new(object).header().lock.set(word)).is_none()
    }
}

#[derive(Default)]
struct Books {
    used: Vec<u32>,
    free: Vec<u32>,
    /// How many were in use after the last sweep.
    kept: usize,
}

/// Every inflated lock.
#[derive(Default)]
pub(crate) struct Monitors {
    entries: Segments<Entry>,
    books: Mutex<Books>,
    is_crowded: AtomicBool,
}

impl Monitors {
    #[inline]
    pub(super) fn entry(&self, index: u32) -> &Entry {
        self.entries.get(index).expect("a fat lock has a monitor")
    }

    /// Whether there is a spare monitor, or RAM for the pool to double. The kernel's reserve covers a small pool.
    fn has_room(&self) -> bool {
        let books = self.books.lock();
        let to_double = || 2 * books.used.len() * size_of::<Entry>();
        !books.free.is_empty()
            || books.used.len() < ALLOWANCE
            || Runtime::current().platform.free_memory() > to_double() as u64
    }

    /// Frees the monitors of dead objects, and deflates those that nobody is using. The world is stopped.
    pub fn sweep(&self, survivor: impl Fn(Addr) -> Option<Addr>) {
        let Books { used, free, kept } = &mut *self.books.lock();
        for index in used.extract_if(.., |index| !self.entry(*index).sweep(&survivor)) {
            *self.entry(index).wait_set.lock() = VecDeque::new();
            free.push(index);
        }
        *kept = used.len();
        self.is_crowded.store(false, Ordering::Relaxed);
    }
}

/// The pool, as the lock word of the object at this address sees it.
pub(super) struct PoolFor(pub Addr);

impl Pool<OnPlatform> for PoolFor {
    #[inline]
    fn get(&self, index: u32) -> &Monitor<OnPlatform> {
        &Runtime::current().monitors.entry(index).monitor
    }

    fn take(&self) -> u32 {
        let monitors = &Runtime::current().monitors;
        let Books { used, free, kept } = &mut *monitors.books.lock();
        let index = free.pop().unwrap_or(used.len() as u32);
        monitors.entries.make(index).object.set(self.0);
        used.push(index);
        monitors.is_crowded.store(used.len() > 2 * *kept + ALLOWANCE, Ordering::Relaxed);
        index
    }

    fn discard(&self, index: u32) {
        Runtime::current().monitors.entry(index).object.set(Addr::NULL);
    }
}

impl Thread {
    /// Deflates idle monitors if there are many. A program can inflate locks without allocating, and so without ever
    /// causing a collection, and monitors take the kernel's memory.
    pub(super) fn trim_monitors(&mut self) {
        let monitors = &Runtime::current().monitors;
        let is_crowded =
            monitors.is_crowded.load(Ordering::Relaxed) && monitors.is_crowded.swap(false, Ordering::Relaxed);
        if is_crowded {
            self.stop_the_world(|_| monitors.sweep(Some));
        }
    }

    /// Throws unless one more monitor fits. Contention and `wait` need not ask, since each takes a thread as well.
    pub(super) fn make_room_for_monitor(&mut self) -> Result<()> {
        let monitors = &Runtime::current().monitors;
        self.trim_monitors();
        if !monitors.has_room() {
            self.stop_the_world(|_| monitors.sweep(Some));
        }
        if monitors.has_room() { Ok(()) } else { Err(self.throw_out_of_memory()) }
    }
}
