//! Keeping one thread still for as long as a debugger likes, while the others and the collector go on.
//!
//! A held thread stops at its next suspend check or observed instruction, or on waking. It waits blocked, so it holds
//! nothing up, and there it can be sent on errands, such as calling `toString` for the debugger.

use super::{Thread, ThreadData};
use crate::base::platform;
use crate::base::sync::Mutex;
use alloc::boxed::Box;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicBool, AtomicU32};

type Errand = Box<dyn FnOnce(&mut Thread<'_>) + Send>;

#[derive(Default)]
pub(crate) struct Hold {
    count: AtomicU32,
    /// Whether the thread has stopped where it could run Java code.
    is_at_event: AtomicBool,
    errand: Mutex<Option<Errand>>,
    /// Changes with `count` and `errand`, and is waited on.
    news: AtomicU32,
}

impl Hold {
    /// How many times the thread has been held and not released.
    #[inline(always)]
    pub fn count(&self) -> u32 {
        self.count.load(Acquire)
    }

    pub fn add(&self) {
        self.count.fetch_add(1, Release);
    }

    /// Takes back up to `times` of them.
    pub fn release(&self, times: u32) {
        _ = self.count.fetch_update(Release, Relaxed, |count| Some(count.saturating_sub(times)));
        self.announce();
    }

    /// Has the thread run `errand`, if an event has stopped it.
    pub fn send(&self, errand: Errand) -> bool {
        let is_ready = self.count() > 0 && self.is_at_event.swap(false, Acquire);
        if is_ready {
            *self.errand.lock() = Some(errand);
            self.announce();
        }
        is_ready
    }

    /// Says that the thread is about to [stay](Thread::obey_hold) where it may run errands.
    pub fn reach_event(&self) {
        self.is_at_event.store(true, Release);
    }

    fn announce(&self) {
        self.news.fetch_add(1, Release);
        platform().threads.wake(&self.news, u32::MAX);
    }
}

impl Thread<'_> {
    /// Holds `target`, and returns once it has come to a suspend point.
    pub(crate) fn hold(&mut self, target: &ThreadData) {
        target.hold.add();
        self.checkpoint(target, |_| ());
    }

    /// Stays here for as long as the thread is held.
    #[inline(always)]
    pub(crate) fn obey_hold(&mut self) {
        if self.data().hold.count() > 0 {
            self.stay();
        }
    }

    /// As `obey_hold`. It also runs an errand that was sent just before the last release.
    #[cold]
    pub(crate) fn stay(&mut self) {
        loop {
            let hold = &self.data().hold;
            let (news, errand) = (hold.news.load(Acquire), hold.errand.lock().take());
            match errand {
                Some(errand) => self.handle_scope(errand),
                None if hold.count() == 0 => return hold.is_at_event.store(false, Relaxed),
                None => self.aside(|aside| platform().threads.wait(&aside.0.hold.news, news, None)),
            }
        }
    }
}
