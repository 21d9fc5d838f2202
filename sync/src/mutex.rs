//! A value behind a lock whose waiters sleep.

use core::ops::{Deref, DerefMut};

use spin::mutex::{SpinMutex, SpinMutexGuard};

use crate::{Machine, RawLock};

/// A value that one thread at a time may reach.
#[derive(Default)]
pub struct Mutex<M: Machine, T> {
    sleeping: RawLock<M>,
    /// Only the holder of `sleeping` takes this, so it never spins. It spares the crate any unsafe code.
    value: SpinMutex<T>,
}

/// Releases a lock when it is dropped.
struct Release<'a, M: Machine>(&'a RawLock<M>);

/// The value of a [`Mutex`] that is locked.
pub struct Guard<'a, M: Machine, T> {
    // The fields are dropped in this order.
    value: SpinMutexGuard<'a, T>,
    _release: Release<'a, M>,
}

impl<M: Machine + Default, T> Mutex<M, T>
where
    RawLock<M>: Default,
{
    /// One that is free.
    pub fn new(value: T) -> Self {
        Self { sleeping: RawLock::default(), value: SpinMutex::new(value) }
    }
}

impl<M: Machine, T> Mutex<M, T> {
    fn guard(&self) -> Guard<'_, M, T> {
        Guard { value: self.value.lock(), _release: Release(&self.sleeping) }
    }

    /// Takes the lock, however long that takes.
    pub fn lock(&self) -> Guard<'_, M, T> {
        self.sleeping.lock();
        self.guard()
    }

    /// Takes the lock if it is free.
    pub fn try_lock(&self) -> Option<Guard<'_, M, T>> {
        self.sleeping.try_lock().then(|| self.guard())
    }

    /// Runs `work` with the lock held.
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        work(&mut self.lock())
    }

    /// Takes the lock for good, and runs `work`.
    pub fn seal(&self, work: impl FnOnce(&mut T)) {
        self.sleeping.lock();
        work(&mut self.value.lock());
    }
}

impl<M: Machine> Drop for Release<'_, M> {
    fn drop(&mut self) {
        self.0.unlock();
    }
}

impl<M: Machine, T> Deref for Guard<'_, M, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<M: Machine, T> DerefMut for Guard<'_, M, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}
