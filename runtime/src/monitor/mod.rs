//! Java's view of the lock word: `synchronized`, `wait`, `notify` and identity hashes.
//!
//! The protocol itself is `burin_sync`'s. This adds what it leaves out: suspend points, wait sets, and exceptions.

mod pool;

pub(crate) use pool::Monitors;

use crate::exception::names;
use crate::sync::OnPlatform;
use crate::thread::status;
use crate::{Handle, Obj, Result, Runtime, Thread, Thrown, well_known};
use burin_abi::object::LockState;
use burin_sync::{ObjectLock, Signal};
use core::sync::atomic::Ordering;
use pool::{Entry, PoolFor};

/// A hash that is never zero. The sequence is fixed, so that building an image twice gives the same bytes.
fn next_hash() -> u32 {
    loop {
        let count = well_known::roots().hashes.atomic().fetch_add(1, Ordering::Relaxed);
        let mixed = [0x9e37_79b9, 0x85eb_ca6b].iter().fold(count, |bits, &odd| (bits ^ bits >> 15).wrapping_mul(odd));
        if mixed >> 2 != 0 {
            return mixed >> 2;
        }
    }
}

fn entry(index: u32) -> &'static Entry {
    Runtime::current().monitors.entry(index)
}

#[inline]
fn lock_of(object: Obj<'_>) -> ObjectLock<'_, OnPlatform, PoolFor> {
    ObjectLock { word: object.header().lock.atomic(), pool: PoolFor(object.addr()) }
}

/// The id of the thread that holds the lock of `object`. The world is stopped.
pub(crate) fn owner(object: Obj<'_>) -> Option<u32> {
    match object.header().lock.get().state() {
        LockState::Thin { owner, .. } => Some(owner),
        LockState::Fat(index) => entry(index).monitor.owner(),
        _ => None,
    }
}

impl Thread {
    /// `System.identityHashCode`. It is kept in the lock word, so it moves with the object.
    pub fn identity_hash(&mut self, object: Handle) -> Result<i32> {
        if let LockState::Thin { .. } = object.get(self).header().lock.get().state() {
            self.make_room_for_monitor()?;
        }
        Ok(lock_of(object.get(self)).hash(next_hash) as i32)
    }

    /// `monitor-enter`.
    pub fn lock(&mut self, object: Handle) -> Result<()> {
        if let LockState::Hashed(_) = object.get(self).header().lock.get().state() {
            self.make_room_for_monitor()?;
        }
        if let Err(index) = lock_of(object.get(self)).try_enter(self.id()) {
            self.awaiting(object, |thread| entry(index).pinned(|| thread.sleep_for(entry(index), 0)));
            self.trim_monitors();
        }
        Ok(())
    }

    /// Lets the tools see that `body` waits for `object`.
    fn awaiting<T>(&mut self, object: Handle, body: impl FnOnce(&mut Self) -> T) -> T {
        self.data().own.awaited.set(Some(object));
        let result = body(self);
        self.data().own.awaited.set(None);
        result
    }

    fn sleep_for(&mut self, entry: &Entry, count: u32) {
        let id = self.id();
        self.with_status(status::BLOCKED, |thread| thread.blocked(|| entry.monitor.acquire(id, count)));
    }

    /// `monitor-exit`. Leaving a lock that is held reaches no suspend point.
    pub fn unlock(&mut self, object: Handle) -> Result<()> {
        if lock_of(object.get(self)).exit(self.id()) { Ok(()) } else { Err(self.throw_not_owner()) }
    }

    /// `Thread.holdsLock`.
    pub fn holds_lock(&self, object: Obj<'_>) -> bool {
        lock_of(object).is_held_by(self.id())
    }

    fn check_owner(&mut self, object: Handle) -> Result<()> {
        if self.holds_lock(object.get(self)) { Ok(()) } else { Err(self.throw_not_owner()) }
    }

    #[cold]
    fn throw_not_owner(&mut self) -> Thrown {
        self.throw(names::ILLEGAL_MONITOR_STATE, "current thread is not owner")
    }

    /// `Object.wait`, for at most `nanos`.
    pub fn wait(&mut self, object: Handle, nanos: Option<u64>) -> Result<()> {
        self.check_owner(object)?;
        self.take_interrupt(None)?;
        self.trim_monitors();
        let (id, entry) = (self.id(), entry(lock_of(object.get(self)).inflate()));
        entry.wait_set.lock().push_back(id);
        let sleep = |thread: &mut Self| {
            let count = entry.monitor.release();
            let status = if nanos.is_some() { status::WAITING_TIMED } else { status::WAITING };
            let was_notified = thread.sleep_until(status, nanos, Some(Signal::Notified));
            if !entry.monitor.try_acquire(id, count) {
                thread.sleep_for(entry, count);
            }
            was_notified || thread.data().seat.parker.look(Some(Signal::Notified))
        };
        let was_notified = entry.pinned(|| self.awaiting(object, sleep));
        if was_notified {
            // A notification must not be lost, so an interrupt that came with it stays pending.
            return Ok(());
        }
        entry.wait_set.lock().retain(|&waiter| waiter != id);
        self.take_interrupt(None)
    }

    /// `Object.notify`, or `notifyAll`.
    pub fn notify(&mut self, object: Handle, all: bool) -> Result<()> {
        self.check_owner(object)?;
        if let Some(index) = lock_of(object.get(self)).monitor() {
            let mut wait_set = entry(index).wait_set.lock();
            let count = if all { wait_set.len() } else { wait_set.len().min(1) };
            wait_set.drain(..count).for_each(|waiter| Runtime::current().threads.signal(waiter, Signal::Notified));
        }
        Ok(())
    }
}
