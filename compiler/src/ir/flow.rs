//! The shape of a graph: block order, predecessors, dominators, and guesses at how often a block runs.
//!
//! Nothing here recurses or assumes that loops have one entry, since bytecode may be huge and irreducible.

use super::{Block, Edge, Exit, Graph, Op, Terminator};
use alloc::vec;
use alloc::vec::Vec;
use smallvec::SmallVec;

/// For each block, the edges that lead to it: a block and an index into its edges, in block order.
pub type Predecessors = Vec<SmallVec<[(Block, u32); 2]>>;

impl Graph {
    /// Numbers the blocks in reverse postorder and drops those that cannot be reached.
    ///
    /// An `If`'s second edge is the bytecode's fall-through and a `Try`'s first is its normal path. Those are explored
    /// last, which puts them next in the order.
    pub fn sort_blocks(&mut self) {
        let mut seen = vec![false; self.blocks.len()];
        let mut postorder = Vec::with_capacity(self.blocks.len());
        let mut stack = vec![(Block::ENTRY, 0)];
        while let Some((block, next)) = stack.pop() {
            let end = &self[block].end;
            if next == end.edges.len() {
                postorder.push(block);
                continue;
            }
            stack.push((block, next + 1));
            let to = end.edges[if matches!(end.exit, Exit::If(_)) { next } else { end.edges.len() - 1 - next }].to;
            if !core::mem::replace(&mut seen[to.index()], true) {
                stack.push((to, 0));
            }
        }
        let mut numbers = vec![Block::ENTRY; self.blocks.len()];
        for (number, block) in postorder.iter().rev().enumerate() {
            numbers[block.index()] = Block(number as u32);
        }
        self.blocks = postorder.iter().rev().map(|&block| core::mem::take(&mut self[block])).collect();
        for edge in self.blocks.iter_mut().flat_map(|block| &mut block.end.edges) {
            edge.to = numbers[edge.to.index()];
        }
    }

    pub fn predecessors(&self) -> Predecessors {
        let mut predecessors = vec![SmallVec::new(); self.blocks.len()];
        for block in self.block_ids() {
            for (index, edge) in self[block].end.edges.iter().enumerate() {
                predecessors[edge.to.index()].push((block, index as u32));
            }
        }
        predecessors
    }

    /// For each guarded block, the edge to its landing pad.
    pub fn guards(&self) -> Vec<Option<Edge>> {
        let mut guards = vec![None; self.blocks.len()];
        for block in self.blocks.iter().filter(|block| block.end.exit == Exit::Try) {
            guards[block.end.edges[0].to.index()] = Some(block.end.edges[1].clone());
        }
        guards
    }

    /// After the guarded block `split` has grown into itself and the blocks from number `first` on, sends to its `pad`
    /// whatever those throw and do not catch themselves.
    pub fn guard_from(&mut self, split: Block, first: u32, pad: &Edge) {
        let blocks = (first..self.blocks.len() as u32).map(Block);
        let ends = blocks.clone().chain([split]).map(|block| &self[block].end);
        let guarded: Vec<Block> = ends.filter(|end| end.exit == Exit::Try).map(|end| end.edges[0].to).collect();
        for block in blocks.filter(|block| !guarded.contains(block)) {
            if self.can_throw(block) {
                let body = self.new_block();
                let kept = usize::from(self[self[block].insts[0]].op == Op::Caught);
                self[body].insts = self[block].insts.split_off(kept);
                let end = Terminator::new(Exit::Try, &[], [Edge::to(body), pad.clone()]);
                self[body].end = core::mem::replace(&mut self[block].end, end);
            }
        }
    }

    /// Which blocks run only after an exception, or only on the way to throwing one.
    pub fn cold_blocks(&self) -> Vec<bool> {
        fn normal_edges(graph: &Graph, block: Block) -> &[Edge] {
            let end = &graph[block].end;
            if end.exit == Exit::Try { &end.edges[..1] } else { &end.edges }
        }
        let mut doomed = vec![false; self.blocks.len()];
        for block in self.block_ids().rev() {
            doomed[block.index()] = self[block].end.exit != Exit::Return
                && normal_edges(self, block).iter().all(|edge| doomed[edge.to.index()]);
        }
        let mut cold = vec![true; self.blocks.len()];
        cold[0] = false;
        for block in self.block_ids() {
            if !cold[block.index()] {
                for edge in normal_edges(self, block) {
                    cold[edge.to.index()] &= doomed[edge.to.index()] && !doomed[0];
                }
            }
        }
        cold
    }

    /// Which blocks lie between the two ends of a backward edge: nearly always, those in a loop.
    pub fn looping_blocks(&self) -> Vec<bool> {
        let mut looping = vec![false; self.blocks.len()];
        let mut header = Block(u32::MAX);
        for block in self.block_ids().rev() {
            header = self[block].end.edges.iter().map(|edge| edge.to).fold(header, Block::min);
            looping[block.index()] = header <= block;
        }
        looping
    }
}

/// The dominator tree, by the iteration of Cooper, Harvey and Kennedy.
pub struct Dominators {
    /// For each block, the range of positions in the tree's preorder that its subtree takes.
    spans: Vec<(u32, u32)>,
}

impl Dominators {
    pub fn new(predecessors: &Predecessors) -> Self {
        const UNKNOWN: usize = usize::MAX;
        let count = predecessors.len();
        let mut parents = vec![UNKNOWN; count];
        parents[0] = 0;
        let mut changed = true;
        while core::mem::take(&mut changed) {
            for block in 1..count {
                // Latest first, so that a landing pad with thousands of predecessors climbs the tree only once.
                let sources = predecessors[block].iter().rev().map(|(from, _)| from.index());
                let parent = sources.filter(|&from| parents[from] != UNKNOWN).reduce(|mut left, mut right| {
                    while left != right {
                        if left > right { left = parents[left] } else { right = parents[right] }
                    }
                    left
                });
                let parent = parent.unwrap_or(0);
                changed |= core::mem::replace(&mut parents[block], parent) != parent;
            }
        }
        let mut sizes = vec![1; count];
        for block in (1..count).rev() {
            sizes[parents[block]] += sizes[block];
        }
        // Each span starts as the block alone, and grows as its children are placed.
        let mut spans = vec![(0, 1); count];
        for block in 1..count {
            let start = spans[parents[block]].1;
            spans[parents[block]].1 += sizes[block];
            spans[block] = (start, start + 1);
        }
        Self { spans }
    }

    /// Whether every path to `block` goes through `dominator`, which may be the block itself.
    pub fn dominates(&self, dominator: Block, block: Block) -> bool {
        let (start, end) = self.spans[dominator.index()];
        (start..end).contains(&self.spans[block.index()].0)
    }

    /// The blocks in the tree's preorder. Once a block fails to dominate one of them, it dominates no later one.
    pub fn preorder(&self) -> Vec<Block> {
        let mut order = vec![Block::ENTRY; self.spans.len()];
        for (block, span) in self.spans.iter().enumerate() {
            order[span.0 as usize] = Block(block as u32);
        }
        order
    }
}
