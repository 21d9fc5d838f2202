//! A full collection: everything at once, in one pause.
//!
//! It marks through both generations and the image, so nothing dead keeps anything else alive. Then it sweeps,
//! promotes the young survivors into the room that this made, and compacts if that is worth it.
//! It also unloads the classes of dead loaders.

use super::pause::{Pause, Permit};
use super::scavenge::Promote;
use super::{is_stressed, unloading};
use crate::base::stats::Counter;
use crate::threads::Thread;

/// Why a full collection runs, and so how hard it tries.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Effort {
    /// The program asked for it.
    Requested,
    /// Class loaders have taken much memory since the last one.
    Unloading,
    /// The old generation is fragmented, or is due for a cycle that cannot be had.
    Routine,
    /// `--gc-stress` wants every old object moved.
    Stress,
    /// Something does not fit.
    Pressed,
    /// It still does not, and `OutOfMemoryError` comes next. Soft references are cleared.
    LastResort,
}

impl Effort {
    /// The collections that are tried, in this order, before a request for memory fails.
    pub const WHEN_SHORT: [Self; 2] = [Self::Pressed, Self::LastResort];
}

impl Pause<'_> {
    pub fn collect_fully(&mut self, effort: Effort) {
        self.effort = Some(effort);
        Counter::FullCollections.bump();
        self.call_off_cycle();

        // Marking the image takes a few milliseconds, which stress cannot afford each time.
        let judges_image = effort != Effort::Stress || (self.cycle.stress.rounds / 3).is_power_of_two();
        let marker = &mut self.cycle.marker;
        marker.start(&mut self.old, Some(&self.young), effort == Effort::LastResort);
        marker.mark_roots(self.gc, judges_image);
        marker.finish(self.gc, &mut self.old);
        unloading::condemn(self.gc);
        while self.old.sweep_next(true) {}

        let had_room = self.scavenge(Promote::All);
        if self.compact(effort) && !had_room {
            self.scavenge(Promote::All);
        }
        unloading::release();
        if is_stressed() {
            self.verify_all();
        }
    }
}

/// `System.gc`.
pub fn collect(thread: &mut Thread) {
    Permit::wait(thread).pause(thread, |pause| pause.collect_fully(Effort::Requested));
}
