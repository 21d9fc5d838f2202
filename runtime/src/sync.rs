//! Locks that sleep, built on the platform's wait and wake.
//!
//! No suspend point is ever reached while a [`Mutex`] is held. So a thread may wait for one without leaving the
//! runnable state, and the collector finds them all free.

use crate::Runtime;
use core::cell::UnsafeCell;
use core::ops::{Deref, DerefMut};
use core::sync::atomic::{AtomicU32, Ordering};

const FREE: u32 = 0;
const HELD: u32 = 1;
const CONTENDED: u32 = 2;

/// A lock with no data and no owner: any thread may release it.
#[derive(Default)]
pub(crate) struct RawLock(AtomicU32);

impl RawLock {
    pub fn try_lock(&self) -> bool {
        self.0.compare_exchange(FREE, HELD, Ordering::Acquire, Ordering::Relaxed).is_ok()
    }

    pub fn lock(&self) {
        if !self.try_lock() {
            while self.0.swap(CONTENDED, Ordering::Acquire) != FREE {
                Runtime::current().platform.wait(&self.0, CONTENDED, None);
            }
        }
    }

    pub fn unlock(&self) {
        if self.0.swap(FREE, Ordering::Release) == CONTENDED {
            Runtime::current().platform.wake(&self.0, 1);
        }
    }
}

/// A value behind a [`RawLock`].
#[derive(Default)]
pub(crate) struct Mutex<T> {
    lock: RawLock,
    value: UnsafeCell<T>,
}

// SAFETY: the lock lets one thread at a time reach the value.
unsafe impl<T: Send> Sync for Mutex<T> {}

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Self { lock: RawLock::default(), value: UnsafeCell::new(value) }
    }

    pub fn lock(&self) -> Guard<'_, T> {
        self.lock.lock();
        Guard(self)
    }
}

/// Proof that a [`Mutex`] is held.
pub(crate) struct Guard<'a, T>(&'a Mutex<T>);

impl<T> Deref for Guard<'_, T> {
    type Target = T;
    fn deref(&self) -> &T {
        // SAFETY: this guard holds the lock.
        unsafe { &*self.0.value.get() }
    }
}

impl<T> DerefMut for Guard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: this guard holds the lock.
        unsafe { &mut *self.0.value.get() }
    }
}

impl<T> Drop for Guard<'_, T> {
    fn drop(&mut self) {
        self.0.lock.unlock();
    }
}
