//! Locks that sleep, built on the platform's wait and wake.
//!
//! No suspend point is ever reached while a [`Mutex`] is held. So a thread may wait for one without leaving the
//! runnable state, and the collector finds them all free.

use super::platform;
use core::cell::UnsafeCell;
use core::ops::{Deref, DerefMut};
use core::sync::atomic::{AtomicU32, Ordering};

/// How many times to look at a held lock. That takes about as long as the kernel would to put the thread to sleep.
const SPINS: u32 = 200;

/// What `burin_sync`'s protocols run on here.
#[derive(Default)]
pub(crate) struct OnPlatform;

impl burin_sync::Machine for OnPlatform {
    type Word = AtomicU32;

    fn wait(word: &AtomicU32, expected: u32, deadline: Option<u64>) {
        platform().threads.wait(word, expected, deadline);
    }

    fn wake(word: &AtomicU32, count: u32) {
        platform().threads.wake(word, count);
    }

    fn spins() -> u32 {
        static CORES: AtomicU32 = AtomicU32::new(0);
        if CORES.load(Ordering::Relaxed) == 0 {
            CORES.store(platform().threads.cpu_count(), Ordering::Relaxed);
        }
        // With one core, the holder cannot run meanwhile.
        if CORES.load(Ordering::Relaxed) > 1 { SPINS } else { 0 }
    }
}

/// A lock with no data and no owner: any thread may release it.
pub(crate) type RawLock = burin_sync::RawLock<OnPlatform>;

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
