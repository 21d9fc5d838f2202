//! A pause: the whole heap in the hands of one thread while the others are stopped, and the record of how long it took.

use super::cycle::Cycle;
use super::full::Effort;
use super::heap;
use super::history::{Kind, Reading};
use super::old::Old;
use super::young::Young;
use crate::base::platform;
use crate::base::stats::Counter;
use crate::base::sync::Guard;
use crate::base::trace::trace;
use crate::objects::Collector;
use crate::threads::Thread;

/// The heap, while nothing else can touch it. Each kind of collection adds its methods.
pub(super) struct Pause<'gc> {
    pub gc: Collector<'gc>,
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
pub(super) struct Permit(());

impl Permit {
    pub fn wait(thread: &mut Thread) -> Self {
        if !heap().permit.try_lock() {
            thread.blocked(|| heap().permit.lock());
        }
        Self(())
    }

    /// Runs `body` in a pause.
    pub fn pause<T>(self, thread: &mut Thread, body: impl FnOnce(&mut Pause<'_>) -> T) -> T {
        let started = platform().clock.nanos();
        thread.stop_the_world(|thread| {
            let mut pause = Pause {
                // SAFETY: the token stays in this module, and the world is stopped for as long as it is held.
                gc: unsafe { Collector::new(thread) },
                cycle: heap().cycle.lock(),
                young: heap().young.lock(),
                old: heap().old.lock(),
                was_young: false,
                effort: None,
            };
            let before = Reading::of(&pause.young, &pause.old, started);
            let result = body(&mut pause);
            pause.trace(before);
            thread.start_daemons();
            pause.record(before, Reading::of(&pause.young, &pause.old, platform().clock.nanos()));
            result
        })
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        heap().permit.unlock();
    }
}

impl Pause<'_> {
    fn trace(&self, before: Reading) {
        let [young, old] = before.levels.map(|level| level.used >> 10);
        let young = format_args!("young {young} -> {} KiB", self.young.used() >> 10);
        let old = format_args!("old {old} -> {} KiB", self.old.occupied() >> 10);
        trace!(Gc; since before.nanos, "{}: {young}, {old}", self.purpose());
    }

    fn purpose(&self) -> &'static str {
        match self.effort {
            Some(Effort::Requested) => "a full collection, for System.gc",
            Some(Effort::Unloading) => "a full collection, to unload classes",
            Some(Effort::Routine) => "a full collection, to compact",
            Some(Effort::Stress) => "a full collection, for stress",
            Some(Effort::Pressed) => "a full collection, for want of room",
            Some(Effort::LastResort) => "a full collection that clears soft references",
            None if self.was_young => "a young collection",
            None => "a pause of the cycle",
        }
    }

    fn record(&self, before: Reading, after: Reading) {
        let micros = (after.nanos - before.nanos).div_ceil(1000);
        if let Some(effort) = self.effort {
            let cause = match effort {
                Effort::Requested => "System.gc()",
                Effort::Unloading => "Metadata GC Threshold",
                Effort::Routine | Effort::Stress => "Ergonomics",
                Effort::Pressed | Effort::LastResort => "Allocation Failure",
            };
            heap().history.record(Kind::Full, cause, before, after);
            Counter::LongestFullPause.raise(micros);
        } else if self.was_young {
            heap().history.record(Kind::Young, "Allocation Failure", before, after);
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
