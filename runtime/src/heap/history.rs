//! The record of past collections, which `java.lang.management` reports.

use super::heap;
use super::old::Old;
use super::young::Young;
use crate::base::platform;
use crate::base::sync::Mutex;
use crate::threads::Thread;
use alloc::collections::VecDeque;
use core::sync::atomic::{AtomicBool, AtomicU32, Ordering};

/// How many collections are kept for a listener that has fallen behind.
const BACKLOG: usize = 64;

/// The kinds of collection.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Young,
    Cycle,
    Full,
}

/// How many bytes a part of memory uses, and how many it has ready.
#[derive(Clone, Copy, Default)]
pub(crate) struct Level {
    pub used: u32,
    pub committed: u32,
}

impl Level {
    pub fn max(self, other: Self) -> Self {
        Self { used: self.used.max(other.used), committed: self.committed.max(other.committed) }
    }
}

/// The levels of the young generation and of the old one, at some time.
#[derive(Clone, Copy, Default)]
pub(crate) struct Reading {
    pub nanos: u64,
    pub levels: [Level; 2],
}

impl Reading {
    pub(super) fn of(young: &Young, old: &Old, nanos: u64) -> Self {
        let young = Level { used: young.used(), committed: 2 * young.capacity() };
        let old = Level { used: old.occupied(), committed: old.committed().max(old.occupied()) };
        Self { nanos, levels: [young, old] }
    }

    pub fn now() -> Self {
        Self::of(&heap().young.lock(), &heap().old.lock(), platform().clock.nanos())
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Collection {
    pub kind: Kind,
    /// Why it ran, in the words that HotSpot has for the same reason.
    pub cause: &'static str,
    /// How many of its kind there have been, with this one, and how long they have taken.
    pub number: u64,
    pub total_nanos: u64,
    pub before: Reading,
    pub after: Reading,
}

#[derive(Default)]
struct Records {
    latest: [Option<Collection>; 3],
    peaks: [Level; 2],
    unheard: VecDeque<Collection>,
}

#[derive(Default)]
pub(crate) struct History {
    records: Mutex<Records>,
    has_listener: AtomicBool,
    /// Counts the collections that the listener has been woken for.
    epoch: AtomicU32,
}

impl History {
    pub(super) fn record(&self, kind: Kind, cause: &'static str, before: Reading, after: Reading) {
        let Records { latest, peaks, unheard } = &mut *self.records.lock();
        let (number, nanos) = latest[kind as usize].map_or((0, 0), |last| (last.number, last.total_nanos));
        let total_nanos = nanos + (after.nanos - before.nanos);
        let collection = Collection { kind, cause, number: number + 1, total_nanos, before, after };
        latest[kind as usize] = Some(collection);
        for (index, peak) in peaks.iter_mut().enumerate() {
            *peak = peak.max(before.levels[index]).max(after.levels[index]);
        }
        if self.has_listener.load(Ordering::Relaxed) && unheard.len() < BACKLOG {
            unheard.push_back(collection);
            self.epoch.fetch_add(1, Ordering::Release);
            platform().threads.wake(&self.epoch, 1);
        }
    }

    pub fn latest(&self, kind: usize) -> Option<Collection> {
        self.records.lock().latest[kind]
    }

    /// The highest level of a generation. It grows between collections, so they and the present are enough to go by.
    /// With `restarts`, the past is forgotten first.
    pub fn peak(&self, generation: usize, restarts: bool) -> Level {
        let now = Reading::now().levels[generation];
        let peak = &mut self.records.lock().peaks[generation];
        *peak = if restarts { now } else { peak.max(now) };
        *peak
    }

    /// From now on, keeps each collection for [`next`](Self::next).
    pub fn listen(&self) {
        self.has_listener.store(true, Ordering::Relaxed);
    }

    /// Waits for a collection that this has not returned yet.
    pub fn next(&self, thread: &mut Thread) -> Collection {
        loop {
            let seen = self.epoch.load(Ordering::Acquire);
            if let Some(collection) = self.records.lock().unheard.pop_front() {
                return collection;
            }
            thread.blocked(|| platform().threads.wait(&self.epoch, seen, None));
        }
    }
}
