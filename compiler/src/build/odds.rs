//! Turns a profile's branch counts into odds.
//!
//! A side that was never taken is cold. With more evidence, and where the runtime allows, it is also
//! [left out](super::traps).

use crate::ir::{Block, Exit, Graph, Loops, RARELY};
use crate::profile::Branch;

/// The odds of a side that is seldom taken, but is not cold.
pub(super) const SELDOM: f32 = 4.0 * RARELY;
/// How often a branch must have gone one way for the other to be cold.
const EVIDENCE: u32 = 50;
/// The odds of a side that was never taken, on less evidence than that.
const UNSEEN: f32 = 0.03;

/// How likely a branch is to be taken, if it ever ran.
pub(super) fn of(Branch { taken, not_taken, .. }: Branch) -> Option<f32> {
    let least = match (taken.min(not_taken), taken.max(not_taken)) {
        (_, 0) => return None,
        (0, EVIDENCE..) => RARELY,
        (0, _) => UNSEEN,
        _ => SELDOM,
    };
    Some((taken as f32 / (taken as f32 + not_taken as f32)).clamp(least, 1.0 - least))
}

/// A loop that has not ended yet will, so what follows it is not cold.
pub(super) fn let_loops_end(graph: &mut Graph) {
    for it in Loops::new(graph).all {
        let exit_of = |graph: &Graph, block: Block| {
            let end = &graph[block].end;
            let side = end.edges.iter().position(|edge| !it.contains(edge.to))?;
            let odds = end.odds.filter(|_| matches!(end.exit, Exit::If(_)))?;
            Some((block, side, if side == 0 { odds } else { 1.0 - odds }))
        };
        let exits: alloc::vec::Vec<_> = it.blocks.iter().filter_map(|&block| exit_of(graph, block)).collect();
        if exits.iter().all(|&(.., odds)| odds < SELDOM / 2.0) {
            exits.iter().for_each(|&(block, side, _)| graph[block].end.odds = Some([SELDOM, 1.0 - SELDOM][side]));
        }
    }
}
