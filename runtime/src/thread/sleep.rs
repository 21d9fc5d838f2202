//! Sleeping, parking and being interrupted.

use super::{Thread, ThreadData};
use crate::exception::names;
use crate::{Obj, Result, Runtime, well_known};
use alloc::sync::Arc;
use core::sync::atomic::Ordering;

impl ThreadData {
    /// The live thread that a `java.lang.Thread` stands for.
    pub fn of(peer: Obj<'_>) -> Option<Arc<Self>> {
        Runtime::current().threads.find(peer.get::<i64>(well_known::thread_id()) as u32)
    }

    /// Makes the thread, if it sleeps, look again at what it is waiting for.
    pub fn wake(&self) {
        self.wakeups.fetch_add(1, Ordering::SeqCst);
        Runtime::current().platform.wake(&self.wakeups, 1);
    }

    /// `LockSupport.unpark`. An interrupt does the same, after setting the flag in the `Thread`.
    pub fn unpark(&self) {
        self.permit.store(true, Ordering::SeqCst);
        self.wake();
    }
}

impl Thread {
    /// Sleeps until `is_done`, an interrupt or the end of `nanos`, and shows `status` meanwhile.
    pub(crate) fn sleep_until(&mut self, status: i32, nanos: Option<u64>, is_done: impl Fn(&ThreadData) -> bool) {
        let platform = Runtime::current().platform;
        let deadline = nanos.map(|nanos| platform.nanos().saturating_add(nanos));
        let data = Runtime::current().threads.find(self.id()).expect("a running thread is listed");
        self.with_status(status, |thread| {
            loop {
                let seen = data.wakeups.load(Ordering::SeqCst);
                if is_done(&data) || thread.is_interrupted() || deadline.is_some_and(|end| platform.nanos() >= end) {
                    return;
                }
                thread.blocked(|| platform.wait(&data.wakeups, seen, deadline));
            }
        });
    }

    fn is_interrupted(&self) -> bool {
        self.peer().is_some_and(|peer| peer.get(well_known::thread_interrupted()))
    }

    /// If the thread has been interrupted, forgets that and throws `InterruptedException`.
    pub(crate) fn take_interrupt(&mut self, message: Option<&str>) -> Result<()> {
        let Some(peer) = self.peer().filter(|_| self.is_interrupted()) else { return Ok(()) };
        peer.set(well_known::thread_interrupted(), false);
        Err(self.throw_with_cause(names::INTERRUPTED, message, None))
    }

    /// `Thread.sleep`.
    pub fn sleep(&mut self, nanos: u64) -> Result<()> {
        self.sleep_until(super::status::SLEEPING, Some(nanos), |_| false);
        self.take_interrupt(Some("sleep interrupted"))
    }

    /// `LockSupport.park`, for at most `nanos`.
    pub fn park(&mut self, nanos: Option<u64>) {
        let status = if nanos.is_some() { super::status::PARKED_TIMED } else { super::status::PARKED };
        self.sleep_until(status, nanos, |data| data.permit.swap(false, Ordering::SeqCst));
    }

    /// `LockSupport.unpark`, and what `Thread.interrupt` needs once it has set its flag.
    pub fn unpark(peer: Obj<'_>) {
        if let Some(data) = ThreadData::of(peer) {
            data.unpark();
        }
    }
}
