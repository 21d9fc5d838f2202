//! Monitors and identity hashes, which share an object's lock word.
//!
//! An uncontended lock is *thin*: the owner's id and a count, changed by compare-and-swap here and in
//! `art_quick_lock_object`. Contention, `wait`, or a hash on a locked object *inflates* it to a [`Monitor`]. Because
//! even the owner uses compare-and-swap, any thread may inflate a lock without stopping its holder.

use crate::exception::names;
use crate::sync::{Mutex, RawLock};
use crate::thread::{ThreadData, status};
use crate::{Handle, Obj, Result, Runtime, Thread, well_known};
use alloc::collections::VecDeque;
use alloc::sync::Arc;
use alloc::vec::Vec;
use burin_abi::addr::Addr;
use burin_abi::object::{LockState, LockWord};
use burin_abi::word::Word;
use core::sync::atomic::Ordering;

#[derive(Default)]
struct Monitor {
    /// Not a root: a monitor goes when its object does.
    object: Word<Addr>,
    lock: RawLock,
    /// The holder's id, or zero.
    owner: Word<u32>,
    /// How many times the holder has entered beyond the first.
    count: Word<u32>,
    /// The identity hash, or zero.
    hash: Word<u32>,
    wait_set: Mutex<VecDeque<Arc<ThreadData>>>,
}

#[derive(Default)]
struct Pool {
    monitors: Vec<Option<Arc<Monitor>>>,
    free: Vec<u32>,
}

/// Every inflated lock.
#[derive(Default)]
pub(crate) struct Monitors(Mutex<Pool>);

impl Monitors {
    /// The object's monitor, which is made if need be.
    fn inflate(&self, object: Obj<'_>) -> Arc<Monitor> {
        let mut pool = self.0.lock();
        loop {
            let word = object.header().lock.acquire();
            if let LockState::Fat(index) = word.state() {
                return pool.monitors[index as usize].clone().expect("a fat lock has a monitor");
            }
            let monitor = Monitor::default();
            monitor.object.set(object.addr());
            match word.state() {
                LockState::Thin { owner, count } => {
                    monitor.lock.lock();
                    monitor.owner.set(owner);
                    monitor.count.set(count);
                }
                LockState::Hashed(hash) => monitor.hash.set(hash),
                _ => {}
            }
            let index = pool.free.last().copied().unwrap_or(pool.monitors.len() as u32);
            if object.header().lock.replace(word, LockWord::new(LockState::Fat(index))) {
                match pool.free.pop() {
                    Some(_) => pool.monitors[index as usize] = Some(Arc::new(monitor)),
                    None => pool.monitors.push(Some(Arc::new(monitor))),
                }
            }
        }
    }

    /// After a collection: frees the monitors of dead objects, and deflates those that nobody is using.
    pub fn sweep(&self, survivor: impl Fn(Addr) -> Option<Addr>) {
        let Pool { monitors, free } = &mut *self.0.lock();
        for (index, entry) in (0..).zip(monitors) {
            let Some(monitor) = entry else { continue };
            if let Some(object) = survivor(monitor.object.get()) {
                monitor.object.set(object);
                if Arc::strong_count(monitor) > 1 || monitor.owner.get() != 0 {
                    continue;
                }
                let hash = monitor.hash.get();
                let state = if hash == 0 { LockState::Unlocked } else { LockState::Hashed(hash) };
                Obj::new(object).header().lock.set(LockWord::new(state));
            }
            *entry = None;
            free.push(index);
        }
    }
}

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

impl Obj<'_> {
    /// `System.identityHashCode`. It is kept in the lock word, so it moves with the object.
    pub fn identity_hash(self) -> i32 {
        loop {
            let word = self.header().lock.get();
            match word.state() {
                LockState::Hashed(hash) => return hash as i32,
                LockState::Unlocked => {
                    _ = self.header().lock.replace(word, LockWord::new(LockState::Hashed(next_hash())))
                }
                _ => {
                    let monitor = Runtime::current().monitors.inflate(self);
                    monitor.hash.replace(0, next_hash());
                    return monitor.hash.get() as i32;
                }
            }
        }
    }
}

impl Thread {
    /// `monitor-enter`.
    pub fn lock(&mut self, object: Handle) {
        let (owner, header) = (self.id(), object.get(self).header());
        let word = header.lock.get();
        let entered = match word.state() {
            LockState::Unlocked => Some(LockState::Thin { owner, count: 0 }),
            LockState::Thin { owner: holder, count } if holder == owner && count < LockWord::MAX_COUNT => {
                Some(LockState::Thin { owner, count: count + 1 })
            }
            _ => None,
        };
        if entered.is_some_and(|state| header.lock.replace(word, LockWord::new(state))) {
            return;
        }
        let monitor = Runtime::current().monitors.inflate(object.get(self));
        if monitor.owner.get() == owner {
            monitor.count.set(monitor.count.get() + 1);
        } else {
            self.acquire(&monitor, 0);
        }
    }

    fn acquire(&mut self, monitor: &Monitor, count: u32) {
        if !monitor.lock.try_lock() {
            self.with_status(status::BLOCKED, |thread| thread.blocked(|| monitor.lock.lock()));
        }
        monitor.owner.set(self.id());
        monitor.count.set(count);
    }

    /// `monitor-exit`.
    pub fn unlock(&mut self, object: Handle) -> Result<()> {
        let header = object.get(self).header();
        let word = header.lock.get();
        if let LockState::Thin { owner, count } = word.state()
            && owner == self.id()
        {
            let left = count.checked_sub(1).map_or(LockState::Unlocked, |count| LockState::Thin { owner, count });
            if header.lock.replace(word, LockWord::new(left)) {
                return Ok(());
            }
        }
        let monitor = self.owned_monitor(object)?;
        match monitor.count.get().checked_sub(1) {
            Some(count) => monitor.count.set(count),
            None => release(&monitor),
        }
        Ok(())
    }

    /// `Thread.holdsLock`.
    pub fn holds_lock(&self, object: Obj<'_>) -> bool {
        match object.header().lock.get().state() {
            LockState::Thin { owner, .. } => owner == self.id(),
            LockState::Fat(_) => Runtime::current().monitors.inflate(object).owner.get() == self.id(),
            _ => false,
        }
    }

    fn check_owner(&mut self, object: Handle) -> Result<()> {
        if self.holds_lock(object.get(self)) {
            return Ok(());
        }
        Err(self.throw(names::ILLEGAL_MONITOR_STATE, "current thread is not owner"))
    }

    fn owned_monitor(&mut self, object: Handle) -> Result<Arc<Monitor>> {
        self.check_owner(object)?;
        Ok(Runtime::current().monitors.inflate(object.get(self)))
    }

    /// `Object.wait`, for at most `nanos`.
    pub fn wait(&mut self, object: Handle, nanos: Option<u64>) -> Result<()> {
        let monitor = self.owned_monitor(object)?;
        self.take_interrupt(None)?;
        let (id, count) = (self.id(), monitor.count.get());
        self.data().notified.store(false, Ordering::SeqCst);
        monitor.wait_set.lock().extend(Runtime::current().threads.find(id));
        release(&monitor);

        let status = if nanos.is_some() { status::WAITING_TIMED } else { status::WAITING };
        self.sleep_until(status, nanos, |data| data.notified.load(Ordering::SeqCst));

        self.acquire(&monitor, count);
        if self.data().notified.load(Ordering::SeqCst) {
            // A notification must not be lost, so an interrupt that came with it stays pending.
            return Ok(());
        }
        monitor.wait_set.lock().retain(|waiter| waiter.id() != id);
        self.take_interrupt(None)
    }

    /// `Object.notify`, or `notifyAll`.
    pub fn notify(&mut self, object: Handle, all: bool) -> Result<()> {
        self.check_owner(object)?;
        if let LockState::Fat(_) = object.get(self).header().lock.get().state() {
            let monitor = Runtime::current().monitors.inflate(object.get(self));
            let mut wait_set = monitor.wait_set.lock();
            let count = if all { wait_set.len() } else { wait_set.len().min(1) };
            for waiter in wait_set.drain(..count) {
                waiter.notified.store(true, Ordering::SeqCst);
                waiter.wake();
            }
        }
        Ok(())
    }
}

fn release(monitor: &Monitor) {
    monitor.owner.set(0);
    monitor.lock.unlock();
}
