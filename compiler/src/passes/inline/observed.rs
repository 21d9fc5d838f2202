//! Follows a [`Profile`] through the calls that have been inlined, to say how much each of the rest matters.

use crate::environment::Callee;
use crate::ir::{Inst, Op, Position};
use crate::profile::{CallCount, Profile};
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

/// The bulk of a call that was not counted.
const UNKNOWN_BULK: f32 = 16.0;

/// What is known of one call, for each run of the method being compiled.
#[derive(Clone, Default)]
pub struct Observed {
    /// Whether it was counted. If not, its figures are those of the call around it, scaled by the graph's odds.
    pub is_counted: bool,
    /// How often it is made.
    pub runs: f32,
    /// How many calls that comes to, with all that it leads to. Inlining it is the way to any of them.
    pub importance: f32,
    /// Roughly how many instructions it takes to inline those.
    pub bulk: f32,
    /// The graph's own estimate of `runs`, which knows no long loop.
    pub frequency: f32,
    pub callee: Option<Arc<Profile>>,
}

impl Observed {
    /// The same for this part of the calls.
    pub fn scaled(self, part: f32) -> Self {
        Self { runs: self.runs * part, importance: self.importance * part, frequency: self.frequency * part, ..self }
    }
}

/// The method being compiled, then each of the graph's inlined calls.
pub struct Contexts(Vec<Observed>);

impl Contexts {
    pub fn new(root: Option<Arc<Profile>>) -> Self {
        Self(vec![Observed { is_counted: true, runs: 1.0, frequency: 1.0, callee: root, ..Observed::default() }])
    }

    /// Notes the call that has just been inlined.
    pub fn push(&mut self, inlined: Observed) {
        self.0.push(inlined);
    }

    fn around(&self, position: Position) -> &Observed {
        &self.0[position.inlined_call.map_or(0, |index| index as usize + 1)]
    }

    /// What the invoke instruction at `position` met, the commonest first.
    pub fn counts(&self, position: Position) -> &[CallCount] {
        self.around(position).callee.as_ref().map_or(&[], |profile| profile.calls_at(position.dex_pc))
    }

    /// What is known of `call`, whose block has this frequency. Counts go by the instruction, so they do not hold for
    /// a cold copy of it.
    pub fn of(&self, call: &Inst, frequency: f32) -> Observed {
        let caller = self.around(call.position);
        let runs = caller.runs * frequency / caller.frequency.max(f32::MIN_POSITIVE);
        let estimate =
            Observed { is_counted: false, runs, importance: runs, bulk: UNKNOWN_BULK, frequency, callee: None };
        (frequency > 0.0).then(|| self.counted(call, frequency)).flatten().unwrap_or(estimate)
    }

    /// If `call` is bound, this is only what went to its target.
    fn counted(&self, call: &Inst, frequency: f32) -> Option<Observed> {
        let (caller, all) = (self.around(call.position), self.counts(call.position));
        let per_count = caller.runs / caller.callee.as_ref()?.entries().max(1) as f32;
        let receiver = call.call.as_ref()?.known.first().filter(|it| it.exact).and_then(|it| it.class);
        let class = receiver.filter(|_| all.iter().any(|it| it.class == receiver));
        let is_target =
            |it: &Arc<Profile>| !matches!(call.op, Op::Invoke(Callee::Known(known)) if known != it.method());
        let fits = |it: &&CallCount| match class {
            Some(_) => it.class == class,
            None => it.class.is_none() || it.callee.as_ref().is_none_or(is_target),
        };
        let counts = || all.iter().filter(fits);
        Some(Observed {
            is_counted: true,
            // A call may have been given a substitute for its target.
            callee: counts().next()?.callee.clone().filter(is_target),
            runs: per_count * counts().map(|it| it.count as f32).sum::<f32>(),
            importance: per_count * counts().map(|it| it.count as f32 * it.weight()).sum::<f32>(),
            bulk: counts().map(CallCount::bulk).sum(),
            frequency,
        })
    }

    /// The part that `observed` has in all the work of the method being compiled, if that has a profile.
    pub fn share(&self, observed: &Observed) -> Option<f32> {
        self.0[0].callee.as_ref().map(|root| observed.importance / root.work().max(1.0))
    }
}
