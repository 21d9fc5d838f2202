//! Cuts stack code into basic blocks and links them, leaving the blocks empty for the builder to fill.
//!
//! A block also ends where a try range does, so all its instructions share their handlers. An exception arrives in a
//! landing block of its own, since `move-exception` may not be reached any other way and a JVM handler may.

use alloc::vec::Vec;
use core::ops::Range;

use super::graph::Block;
use crate::collections::FxHashMap;
use crate::error::{Result, bail};
use crate::model::Code;

/// What a block stands for.
#[derive(Clone)]
pub enum Source {
    Entry,
    Ops(Range<u32>),
    /// Receives an exception for the handler at this position.
    Landing(u32),
    /// Releases a synchronized method's lock when an exception leaves it.
    Unlock,
    /// Follows code whose last instruction would carry on.
    PastTheEnd,
}

/// The rank of the block that starts at `position`. Its landing block takes the rank before.
pub fn rank(position: u32) -> u32 {
    2 * position + 2
}

pub fn split(code: &Code, is_synchronized: bool) -> Result<(Vec<Block>, Vec<Source>)> {
    let length = code.ops.len() as u32;
    let mut starts = vec![0, length];
    for (next, op) in (1..).zip(&code.ops) {
        let targets = op.targets();
        starts.extend((!targets.is_empty() || !op.falls_through()).then_some(next));
        starts.extend(targets);
    }
    for handler in &code.handlers {
        if handler.range.is_empty() {
            bail!("an exception handler covers no code");
        }
        starts.extend([handler.range.start, handler.range.end, handler.target]);
    }
    starts.sort_unstable();
    starts.dedup();
    let block_at = |position: u32| starts.partition_point(|&start| start < position) as u32 + 1;

    let mut all = vec![(Block { successors: vec![1], ..Block::default() }, Source::Entry)];
    for range in starts.windows(2).map(|pair| pair[0]..pair[1]) {
        let last = &code.ops[range.end as usize - 1];
        let targets = last.targets().into_iter().chain(last.falls_through().then_some(range.end));
        let block = Block { successors: targets.map(block_at).collect(), rank: rank(range.start), ..Block::default() };
        all.push((block, Source::Ops(range)));
    }
    all.push((Block::default(), Source::PastTheEnd));
    let unlock = all.len() as u32;
    all.push((Block { rank: rank(length), ..Block::default() }, Source::Unlock));

    let mut landings: FxHashMap<u32, u32> = FxHashMap::default();
    for handler in &code.handlers {
        let landing = *landings.entry(handler.target).or_insert_with(|| {
            let block = Block {
                successors: vec![block_at(handler.target)],
                rank: rank(handler.target) - 1,
                ..Block::default()
            };
            all.push((block, Source::Landing(handler.target)));
            all.len() as u32 - 1
        });
        for (block, _) in &mut all[block_at(handler.range.start) as usize..block_at(handler.range.end) as usize] {
            if block.catches.iter().all(|(earlier, _)| earlier.is_some() && *earlier != handler.catches) {
                block.catches.push((handler.catches.clone(), landing));
            }
        }
    }
    for (block, source) in &mut all {
        if is_synchronized && matches!(source, Source::Ops(_)) && block.catches.iter().all(|catch| catch.0.is_some()) {
            block.catches.push((None, unlock));
        }
    }
    Ok(all.into_iter().unzip())
}
