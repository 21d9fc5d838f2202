//! A value behind a lock whose waiters sleep.

use burin_sync::{Machine, RawLock};

#[derive(Default)]
pub(super) struct Lock<M: Machine, T> {
    sleeping: RawLock<M>,
    /// Only the holder of `sleeping` takes this, so it never spins. It spares the crate any unsafe code.
    value: spin::Mutex<T>,
}

impl<M: Machine, T> Lock<M, T> {
    pub fn with<R>(&self, work: impl FnOnce(&mut T) -> R) -> R {
        self.sleeping.lock();
        let result = work(&mut self.value.lock());
        self.sleeping.unlock();
        result
    }

    /// Takes the lock for good, and runs `work`.
    pub fn seal(&self, work: impl FnOnce(&mut T)) {
        self.sleeping.lock();
        work(&mut self.value.lock());
    }
}
