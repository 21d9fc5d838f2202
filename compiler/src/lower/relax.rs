//! Frees values that outlive a call from the calling convention's fixed registers.
//!
//! Such a value belongs in a callee-saved register, but each fixed use or definition makes the allocator cut its range
//! into pieces, and the moves between the pieces end up all over the method. So it is allowed to be anywhere, and
//! emission copies it to or from the fixed register. Short-lived values keep the constraint, which saves that copy.
//!
//! "Outlives a call" is judged by position in the code, without a liveness analysis. A wrong guess costs a move.

use crate::machine::{Function, Kind};
use alloc::vec;
use alloc::vec::Vec;
use regalloc2::{Operand, OperandConstraint, OperandKind};

pub fn run(function: &mut Function) {
    let Some(outlives_call) = outlives_call(function) else { return };
    function.conventional = vec![None; function.operands.len()];
    for (operand, conventional) in function.operands.iter_mut().zip(&mut function.conventional) {
        if let OperandConstraint::FixedReg(register) = operand.constraint()
            && outlives_call[operand.vreg().vreg()]
        {
            *conventional = Some(register);
            *operand = Operand::new(operand.vreg(), OperandConstraint::Any, operand.kind(), operand.pos());
        }
    }
}

/// For each virtual register, whether it seems to. `None` if there is no call.
fn outlives_call(function: &Function) -> Option<Vec<bool>> {
    if !function.insts.iter().any(|inst| matches!(inst.kind, Kind::Call { .. })) {
        return None;
    }
    let has_call = |block: usize| function.blocks[block].insts.clone().any(|inst| is_call(function, inst));
    let mut calls_before = vec![0];
    (0..function.blocks.len()).for_each(|block| calls_before.push(calls_before[block] + usize::from(has_call(block))));
    // The first and last blocks of each loop that is around the current block and makes a call.
    let mut open_loops: Vec<(usize, usize)> = Vec::new();

    // When each register is defined, as the number of calls that have returned by then, and in which block.
    let mut definitions = vec![(0, 0); function.is_reference.len()];
    let mut outlives = vec![false; function.is_reference.len()];
    let mut calls = 0;
    for (number, block) in function.blocks.iter().enumerate() {
        while open_loops.pop_if(|open| open.1 < number).is_some() {}
        let latch = block.predecessors.iter().map(|from| from.index()).max().filter(|&latch| latch >= number);
        open_loops.extend(latch.filter(|&latch| calls_before[latch + 1] > calls_before[number]).map(|it| (number, it)));
        let header = open_loops.last().map_or(0, |open| open.0);
        let has_outlived = |(calls_then, home): (u32, usize), calls: u32| calls_then < calls || home < header;

        block.params.iter().for_each(|param| definitions[param.vreg()] = (calls, number));
        for index in block.insts.clone() {
            let before = calls;
            calls += u32::from(is_call(function, index));
            for operand in function.operands_of(&function.insts[index as usize]) {
                let vreg = operand.vreg().vreg();
                match operand.kind() {
                    OperandKind::Use => outlives[vreg] |= has_outlived(definitions[vreg], before),
                    OperandKind::Def => definitions[vreg] = (calls, number),
                }
            }
        }
        block.args.iter().for_each(|arg| outlives[arg.vreg()] |= has_outlived(definitions[arg.vreg()], calls));
    }
    // The allocator tries to give a parameter and its arguments one register, so they share their fate.
    let blocks = function.blocks.iter().filter(|block| !block.args.is_empty());
    for block in blocks.clone().chain(blocks.rev()) {
        for (arg, param) in block.args.iter().zip(&function.blocks[block.successors[0].index()].params) {
            let either = outlives[arg.vreg()] || outlives[param.vreg()];
            (outlives[arg.vreg()], outlives[param.vreg()]) = (either, either);
        }
    }
    Some(outlives)
}

fn is_call(function: &Function, inst: u32) -> bool {
    matches!(function.insts[inst as usize].kind, Kind::Call { .. })
}
