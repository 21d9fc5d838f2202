//! Chooses the order in which blocks are written.

use crate::a64::assembler::Label;
use crate::machine::{Function, Kind};
use alloc::vec::Vec;
use regalloc2::{Block, Output};

/// Looks through the blocks that do nothing but jump. They form no cycle, since every loop has a suspend check or a
/// test.
pub fn destinations(function: &Function, output: &Output) -> Vec<Label> {
    let mut destinations: Vec<Label> = (0..function.blocks.len() as u32).map(Label).collect();
    for (number, block) in function.blocks.iter().enumerate().rev() {
        let is_jump = block.insts.len() == 1 && function.insts[block.insts.start as usize].kind == Kind::Jump;
        if is_jump && output.block_insts_and_edits(function, Block::new(number)).count() == 1 {
            destinations[number] = destinations[block.successors[0].index()];
        }
    }
    for number in 0..destinations.len() {
        while destinations[number] != destinations[destinations[number].0 as usize] {
            destinations[number] = destinations[destinations[number].0 as usize];
        }
    }
    destinations
}

/// Hot blocks, then cold ones. A loop whose header is its test gets that at its foot, so that an iteration takes one
/// branch.
pub fn choose(function: &Function, destinations: &[Label]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..function.blocks.len()).filter(|&at| destinations[at].0 as usize == at).collect();
    order.sort_by_key(|&block| function.blocks[block].is_cold);
    let last = |block: usize| &function.insts[function.blocks[block].insts.end as usize - 1].kind;
    let targets = |block: usize| function.blocks[block].successors.iter().map(|to| destinations[to.index()].0 as usize);
    for foot in 0..order.iter().filter(|&&block| !function.blocks[block].is_cold).count() {
        let latch = order[foot];
        let header = targets(latch).next().filter(|&header| header < latch && *last(latch) == Kind::Jump);
        if let Some(top) = header.and_then(|header| order[..foot].iter().rposition(|&block| block == header))
            && matches!(last(order[top]), Kind::Branch(_))
            && targets(order[top]).any(|to| !order[top..=foot].contains(&to))
            && targets(order[top]).any(|to| to == order[top + 1])
        {
            order[top..=foot].rotate_left(1);
        }
    }
    order
}
