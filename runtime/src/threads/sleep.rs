//! Sleeping, parking and being interrupted.

use super::{Thread, list, thread_list};
use crate::base::{Result, names, platform};
use crate::objects::{Obj, well_known};
use burin_sync::Signal;
use core::sync::atomic::AtomicU32;

/// Sleeps for this long, whatever happens. The caller is blocked, or is no Java thread.
pub(crate) fn nap(nanos: u64) {
    platform().threads.wait(&AtomicU32::new(0), 0, Some(platform().clock.nanos() + nanos));
}

impl Thread<'_> {
    /// Sleeps until `signal`, an interrupt or the end of `nanos`, showing `status`. Returns whether it took the signal.
    pub(crate) fn sleep_until(&mut self, status: i32, nanos: Option<u64>, signal: Option<Signal>) -> bool {
        let parker = &self.data().seat.parker;
        let deadline = nanos.map(|nanos| platform().clock.nanos().saturating_add(nanos));
        self.with_status(status, |thread| {
            while !parker.look(signal) {
                if thread.is_interrupted() || deadline.is_some_and(|end| platform().clock.nanos() >= end) {
                    return false;
                }
                thread.blocked(|| parker.sleep(deadline));
            }
            true
        })
    }

    fn is_interrupted(&self) -> bool {
        self.peer().is_some_and(|peer| peer.get(well_known::thread_interrupted()))
    }

    /// If the thread has been interrupted, forgets that and throws `InterruptedException`.
    pub(crate) fn take_interrupt(&mut self, message: Option<&str>) -> Result<()> {
        let Some(peer) = self.peer().filter(|_| self.is_interrupted()) else { return Ok(()) };
        peer.set(well_known::thread_interrupted(), false);
        Err(self.throw_new(names::INTERRUPTED, message))
    }

    /// `Thread.sleep`.
    pub fn sleep(&mut self, nanos: u64) -> Result<()> {
        self.sleep_until(super::status::SLEEPING, Some(nanos), None);
        self.take_interrupt(Some("sleep interrupted"))
    }

    /// `LockSupport.park`, for at most `nanos`.
    pub fn park(&mut self, nanos: Option<u64>) {
        let status = if nanos.is_some() { super::status::PARKED_TIMED } else { super::status::PARKED };
        self.sleep_until(status, nanos, Some(Signal::Permit));
    }

    /// `LockSupport.unpark`, and what `Thread.interrupt` needs once it has set its flag.
    pub fn unpark(peer: Obj<'_>) {
        thread_list().signal(list::id_of(peer), Signal::Permit);
    }
}
