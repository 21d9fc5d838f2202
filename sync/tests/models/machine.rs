//! The protocols' machine, made of loom's parts, on which any one ordering can be switched off.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::panic::Location;
use std::sync::Mutex;
use std::sync::atomic::Ordering;

use burin_sync::{Atomic, Machine};
use loom::sync::atomic::AtomicU32;
use loom::thread::{self, Thread};

type Site = &'static Location<'static>;

// All of a model's threads run on the test's one real thread.
thread_local! {
    /// The places in the source that have asked for more than `Relaxed`.
    pub static REACHED: RefCell<BTreeSet<Site>> = const { RefCell::new(BTreeSet::new()) };
    /// The one that does not get it.
    pub static WEAKENED: Cell<Option<Site>> = const { Cell::new(None) };
}

#[track_caller]
fn granted(order: Ordering) -> Ordering {
    let site = Location::caller();
    if order != Ordering::Relaxed {
        REACHED.with_borrow_mut(|reached| reached.insert(site));
    }
    if WEAKENED.get() == Some(site) { Ordering::Relaxed } else { order }
}

#[derive(Default)]
pub struct Word {
    value: AtomicU32,
    /// Orders waits and wakes, as the kernel's lock does. Loom's own mutex aborts the process when a model fails.
    turnstile: AtomicU32,
    sleepers: Mutex<Vec<Thread>>,
}

impl Atomic for Word {
    #[track_caller]
    fn load(&self, order: Ordering) -> u32 {
        self.value.load(granted(order))
    }

    #[track_caller]
    fn store(&self, value: u32, order: Ordering) {
        self.value.store(value, granted(order));
    }

    #[track_caller]
    fn swap(&self, value: u32, order: Ordering) -> u32 {
        self.value.swap(value, granted(order))
    }

    #[track_caller]
    fn fetch_or(&self, bits: u32, order: Ordering) -> u32 {
        self.value.fetch_or(bits, granted(order))
    }

    #[track_caller]
    fn fetch_and(&self, bits: u32, order: Ordering) -> u32 {
        self.value.fetch_and(bits, granted(order))
    }

    #[track_caller]
    fn replace(&self, old: u32, new: u32, order: Ordering) -> Result<u32, u32> {
        self.value.compare_exchange(old, new, granted(order), Ordering::Relaxed)
    }
}

#[derive(Default)]
pub struct Loom;

impl Machine for Loom {
    type Word = Word;

    /// No deadline ever passes, so a lost wake-up is a deadlock, which loom reports.
    fn wait(word: &Word, expected: u32, _: Option<u64>) {
        let me = thread::current();
        word.turnstile.fetch_add(1, Ordering::AcqRel);
        word.sleepers.lock().unwrap().push(me.clone());
        let has_changed = word.value.load(Ordering::Relaxed) != expected;
        if has_changed && word.sleepers.lock().unwrap().extract_if(.., |sleeper| sleeper.id() == me.id()).count() > 0 {
            // Otherwise loom would let the caller read its stale value for ever.
            thread::yield_now();
        } else {
            thread::park();
        }
    }

    fn wake(word: &Word, count: u32) {
        word.turnstile.fetch_add(1, Ordering::AcqRel);
        let mut sleepers = word.sleepers.lock().unwrap();
        let count = sleepers.len().min(count as usize);
        let woken: Vec<Thread> = sleepers.drain(..count).collect();
        drop(sleepers);
        woken.iter().for_each(Thread::unpark);
    }

    fn spins() -> u32 {
        1
    }
}
