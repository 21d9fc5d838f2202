//! How one thread stops another.
//!
//! A thread is *runnable*, and may touch objects, or *blocked*, and may not. Whoever wants it stopped sets a request
//! in the same word as that state, so the thread cannot become runnable unnoticed, and a blocked thread needs no
//! waiting for. A runnable one has to see the request: the interpreter tests the word, and compiled code faults,
//! because the request also nulls the trigger that its `ldr x21, [x21]` follows.

use super::{Thread, ThreadData};
use crate::Runtime;
use core::sync::atomic::Ordering;

const RUNNABLE: u32 = 1;
const SUSPEND_REQUEST: u32 = 2;

impl ThreadData {
    pub(super) fn disarm_trigger(&self) {
        let trigger = &self.layout.suspend_trigger;
        trigger.store(core::ptr::from_ref(trigger).expose_provenance(), Ordering::Relaxed);
    }

    pub(super) fn request_suspension(&self) {
        self.state.fetch_or(SUSPEND_REQUEST, Ordering::AcqRel);
        self.layout.suspend_trigger.store(0, Ordering::Release);
    }

    pub(super) fn await_suspension(&self) {
        while self.state.load(Ordering::Acquire) & RUNNABLE != 0 {
            Runtime::current().platform.wait(&self.state, RUNNABLE | SUSPEND_REQUEST, None);
        }
    }

    pub(super) fn resume(&self) {
        self.disarm_trigger();
        self.state.fetch_and(!SUSPEND_REQUEST, Ordering::Release);
        Runtime::current().platform.wake(&self.state, u32::MAX);
    }

    pub(super) fn become_blocked(&self) {
        if self.state.fetch_and(!RUNNABLE, Ordering::Release) & SUSPEND_REQUEST != 0 {
            Runtime::current().platform.wake(&self.state, u32::MAX);
        }
    }

    pub(super) fn become_runnable(&self) {
        while self.state.compare_exchange(0, RUNNABLE, Ordering::Acquire, Ordering::Relaxed).is_err() {
            Runtime::current().platform.wait(&self.state, SUSPEND_REQUEST, None);
        }
    }
}

impl Thread {
    /// Runs `body`, which may take long and touches no object, without holding up a collection.
    pub fn blocked<T>(&mut self, body: impl FnOnce() -> T) -> T {
        self.data().become_blocked();
        let result = body();
        self.data().become_runnable();
        result
    }

    /// Stops here if another thread has asked for that.
    #[inline(always)]
    pub fn suspend_check(&mut self) {
        if self.data().state.load(Ordering::Relaxed) & SUSPEND_REQUEST != 0 {
            self.suspend();
        }
    }

    #[cold]
    fn suspend(&mut self) {
        self.blocked(|| ());
    }
}
