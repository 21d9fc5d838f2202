//! A pause: the whole heap in the hands of one thread while the others are stopped, and the record of how long it took.

use super::cycle::Cycle;
use super::full::Effort;
use super::heap;
use super::old::Old;
use super::young::Young;
use crate::stats::Counter;
use crate::sync::Guard;
use crate::trace::trace;
use crate::{Runtime, Thread};

/// The heap, while nothing else can touch it. Each kind of collection adds its methods.
pub(super) struct World {
    pub cycle: Guard<'static, Cycle>,
    pub young: Guard<'static, Young>,
    pub old: Guard<'static, Old>,
    /// Whether this pause has had a young collection.
    pub was_young: bool,
    /// The effort of its latest full collection.
    pub effort: Option<Effort>,
}

/// The right to start a pause. Threads that run out of room together queue for it, and all but the first then find
/// that there is room again.
pub(super) struct Turn(());

impl Turn {
    pub fn wait(thread: &mut Thread) -> Self {
        if !heap().turn.try_lock() {
            thread.blocked(|| heap().turn.lock());
        }
        Self(())
    }

    /// Runs `body` in a pause.
    pub fn pause<T>(self, thread: &mut Thread, body: impl FnOnce(&mut World) -> T) -> T {
        let (heap, platform) = (heap(), Runtime::current().platform);
        let started = platform.nanos();
        thread.stop_the_world(|thread| {
            let (cycle, young, old) = (heap.cycle.lock(), heap.young.lock(), heap.old.lock());
            let mut world = World { cycle, young, old, was_young: false, effort: None };
            let before = world.kibibytes(); let result = body(&mut world);
let [(young, old), (young_now, old_now)] = [before, world.kibibytes()];
trace!(Gc; since started, "{}: young {young} -> {young_now} KiB, old {old} -> {old_now} KiB", world.purpose());
            thread.start_daemons();
            world.record((platform.nanos() - started).div_ceil(1000));
            result
        })
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        heap().turn.unlock();
    }
}

impl World {
    fn kibibytes(&self) -> (u32, u32) {
        (self.young.used() >> 10, self.old.occupied() >> 10)
    }

    fn purpose(&self) -> &'static str {
        match self.effort {
            Some(Effort::Requested) => "a full collection, for System.gc",
            Some(Effort::Routine) => "a full collection, to compact",
            Some(Effort::Stress) => "a full collection, for stress",
            Some(Effort::Pressed) => "a full collection, for want of room",
            Some(Effort::LastResort) => "a full collection that clears soft references",
            None if self.was_young => "a young collection",
            None => "a pause of the cycle",
        }
    }

    fn record(&self, micros: u64) {
        if self.effort.is_some() {
            Counter::LongestFullPause.raise(micros);
        } else if self.was_young {
            Counter::YoungCollections.bump();
            Counter::LongestYoungPause.raise(micros);
            Counter::YoungPauses.add(micros);
        }
        if self.effort != Some(Effort::Requested) {
            Counter::LongestPause.raise(micros);
        }
        Counter::Collections.add((self.was_young || self.effort.is_some()).into());
    }
}
