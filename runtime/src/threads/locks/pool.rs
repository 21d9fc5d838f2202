//! The inflated locks. Finding one takes no lock; only making one does.

use crate::base::segments::Segments;
use crate::base::sync::{Mutex, OnPlatform};
use crate::base::{PerRuntime, Reservation, Result};
use crate::objects::memory;
use crate::threads::{Full, Thread, thread_list};
use alloc::collections::VecDeque;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::object::ObjectHeader;
use burin_abi::word::Word;
use burin_sync::{FatLock, Pool};
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering};

/// How many fat locks may be made, at least, before the idle ones are deflated without waiting for a collection.
const ALLOWANCE: usize = 4096;
/// How many may come out of the kernel's reserve, so that a program which has filled RAM can still take locks.
const SMALL_POOL: usize = 512;

#[derive(Default)]
pub(super) struct Entry {
    pub lock: FatLock<OnPlatform>,
    /// Not a root: a fat lock goes when its object does. Null if the fat lock was never installed.
    object: Word<Addr>,
    /// How many threads are blocked on the fat lock or wait in it.
    users: AtomicU32,
    /// The ids of the threads in `wait`. Only the fat lock's holder touches it.
    pub wait_set: Mutex<VecDeque<u32>>,
}

impl Entry {
    /// Keeps the fat lock from being deflated while `body` passes suspend points without holding it.
    pub fn pinned<T>(&self, body: impl FnOnce() -> T) -> T {
        self.users.fetch_add(1, Ordering::Relaxed);
        let result = body();
        self.users.fetch_sub(1, Ordering::Relaxed);
        result
    }

    /// Follows the object, and deflates its lock if nobody is using it. Returns whether the fat lock is still needed.
    fn sweep(&self, survivor: impl Fn(Addr) -> Option<Addr>) -> bool {
        let Some(object) = Some(self.object.get()).filter(|object| !object.is_null()).and_then(survivor) else {
            return false;
        };
        self.object.set(object);
        let deflated = self.lock.deflated().filter(|_| self.users.load(Ordering::Relaxed) == 0);
        // SAFETY: `survivor` has just said that the object is there, and the world is stopped.
        let header = unsafe { memory::view::<ObjectHeader>(object) };
        deflated.inspect(|&word| header.lock.set(word)).is_none()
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
pub(crate) struct FatLocks {
    entries: Segments<Entry>,
    books: Mutex<Books>,
    is_crowded: AtomicBool,
}

static POOL: PerRuntime<FatLocks> = PerRuntime::new();

pub(in crate::threads) fn start() {
    POOL.start_with(FatLocks::default());
}

#[inline]
pub(crate) fn fat_locks() -> &'static FatLocks {
    POOL.get()
}

impl FatLocks {
    #[inline]
    pub(super) fn entry(&self, index: u32) -> &Entry {
        self.entries.get(index).expect("an inflated lock word names a fat lock")
    }

    /// Whether there is a spare fat lock, or RAM for some more and for the books to double.
    fn has_room(&self) -> bool {
        let books = self.books.lock();
        let to_grow = || (SMALL_POOL * size_of::<Entry>()) + 4 * size_of_val(&books.used[..]);
        !books.free.is_empty() || books.used.len() < SMALL_POOL || Reservation::new(to_grow()).is_ok()
    }

    /// Frees the fat locks of dead objects, and deflates those that nobody is using. The world is stopped.
    pub fn sweep(&self, survivor: impl Fn(Addr) -> Option<Addr>) {
        debug_assert!(thread_list().is_world_stopped());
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
    fn get(&self, index: u32) -> &FatLock<OnPlatform> {
        &fat_locks().entry(index).lock
    }

    fn take(&self) -> u32 {
        let pool = fat_locks();
        let Books { used, free, kept } = &mut *pool.books.lock();
        let index = free.pop().unwrap_or(used.len() as u32);
        pool.entries.make(index).object.set(self.0);
        used.push(index);
        pool.is_crowded.store(used.len() > 2 * *kept + ALLOWANCE, Ordering::Relaxed);
        index
    }

    fn discard(&self, index: u32) {
        fat_locks().entry(index).object.set(Addr::NULL);
    }
}

/// Deflates idle fat locks if there are many. A program can inflate locks without allocating, and so without ever
/// causing a collection, and fat locks take the kernel's memory.
pub(super) fn trim(thread: &mut Thread) {
    let pool = fat_locks();
    let is_crowded = pool.is_crowded.load(Ordering::Relaxed) && pool.is_crowded.swap(false, Ordering::Relaxed);
    if is_crowded {
        thread.stop_the_world(|_| pool.sweep(Some));
    }
}

/// Throws unless one more fat lock fits. Contention and `wait` need not ask, since each takes a thread as well.
pub(super) fn make_room(thread: &mut Thread) -> Result<()> {
    let pool = fat_locks();
    trim(thread);
    if !pool.has_room() {
        thread.stop_the_world(|_| pool.sweep(Some));
    }
    if pool.has_room() { Ok(()) } else { Err(thread.throw_full(Full::Native)) }
}
