//! A lock whose waiters sleep, for work too long to do with interrupts masked. Only threads may take it.

use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicU32, Ordering};

use burin_abi::ordering::after_store;

use crate::lock;

/// A ticket lock: waiters are served in order of arrival, so a thread that writes without pause cannot starve another.
pub struct Mutex<T> {
    next_ticket: AtomicU32,
    serving: AtomicU32,
    value: UnsafeCell<T>,
}

// SAFETY: `with` lets one thread at a time reach the value.
unsafe impl<T: Send> Sync for Mutex<T> {}

impl<T> Mutex<T> {
    pub const fn new(value: T) -> Self {
        Self { next_ticket: AtomicU32::new(0), serving: AtomicU32::new(0), value: UnsafeCell::new(value) }
    }

    /// Runs `work` with the lock held.
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        debug_assert!(lock::is_none_held(), "a lock that sleeps is taken under a spin lock");
        let ticket = self.next_ticket.fetch_add(1, Ordering::SeqCst);
        while let serving = self.serving.load(Ordering::SeqCst)
            && serving != ticket
        {
            super::wait(&self.serving, serving, None);
        }
        // SAFETY: only one thread holds the ticket that is being served.
        let result = work(unsafe { &mut *self.value.get() });
        let next = ticket.wrapping_add(1);
        self.serving.store(next, Ordering::SeqCst);
        after_store(Ordering::SeqCst);
        if self.next_ticket.load(Ordering::SeqCst) != next {
            super::wake(&self.serving, u32::MAX);
        }
        result
    }
}
