//! Follows a [`Profile`] through the calls that have been inlined, to say how much each of the rest matters.

use crate::ir::{Inst, Op, Position};
use crate::profile::{CallCount, Profile};
use crate::world::Callee;
use alloc::sync::Arc;
use alloc::vec;
use alloc::vec::Vec;

/// What was seen of one call, for each run of the method being compiled.
#[derive(Clone, Default)]
pub struct Observed {
    /// How often it is made.
    pub runs: f32,
    /// How many calls that comes to, with all that it leads to. Inlining it is the way to any of them.
    pub importance: f32,
    pub callee: Option<Arc<Profile>>,
}

/// The method being compiled, then each of the graph's inlined calls.
pub struct Contexts(Vec<Observed>);

impl Contexts {
    pub fn new(root: Option<Arc<Profile>>) -> Self {
        Self(vec![Observed { runs: 1.0, importance: 0.0, callee: root }])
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

    /// What was seen of `call`. If it is bound, that is only what went to its target.
    pub fn of(&self, call: &Inst) -> Option<Observed> {
        let (caller, all) = (self.around(call.position), self.counts(call.position));
        let per_count = caller.runs / caller.callee.as_ref()?.entries().max(1) as f32;
        let receiver = call.call.as_ref()?.known.first().filter(|it| it.exact).and_then(|it| it.class);
        let class = receiver.filter(|_| all.iter().any(|it| it.class == receiver));
        let fits = |it: &&CallCount| match (call.op, &it.callee) {
            (Op::Invoke(Callee::Known(method)), Some(callee)) if callee.method() != method => false,
            _ => class.is_none_or(|class| it.class == Some(class)),
        };
        let counts = || all.iter().filter(fits);
        Some(Observed {
            callee: counts().next()?.callee.clone(),
            runs: per_count * counts().map(|it| it.count as f32).sum::<f32>(),
            importance: per_count * counts().map(|it| it.count as f32 * it.weight()).sum::<f32>(),
        })
    }

    /// The part that `observed` has in all the work of the method being compiled.
    pub fn share(&self, observed: &Observed) -> f32 {
        observed.importance / self.0[0].callee.as_ref().map_or(1.0, |root| root.work().max(1.0))
    }
}
