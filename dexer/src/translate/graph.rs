//! The form a method takes between stack code and final instructions: a control-flow graph of DEX operations on an
//! unlimited number of registers. It is not SSA. Each JVM variable is one register, so that a debugger can find it.

use alloc::vec::Vec;

use burin_dex::Opcode;
use smallvec::SmallVec;

use crate::model::{Catches, Kind, Operand};

/// A virtual register, as an index into [`Graph::registers`].
pub type Reg = usize;

/// The origin of an instruction that stands for nothing in the source.
pub const NOWHERE: u32 = u32::MAX;

/// Places from here up are the incoming arguments, which end up at the top of the frame however large it becomes.
pub const INCOMING: u32 = 1 << 24;

#[derive(Clone)]
pub struct Register {
    pub kind: Kind,
    /// The place it must have, if it is an incoming argument or part of an outgoing range.
    pub fixed: Option<u32>,
    /// Its slot, if it is a JVM variable and not a value from the operand stack.
    pub slot: Option<u32>,
    /// Whether a debugger knows it by name.
    pub is_named: bool,
}

/// One operation. The opcode is the plainest of its family (`move`, `const`, `add-int`, `invoke-static`), whatever the
/// kind and size of the operands, and a call carries its own result.
#[derive(Clone)]
pub struct Node {
    pub opcode: Opcode,
    pub result: Option<Reg>,
    pub inputs: SmallVec<[Reg; 3]>,
    pub operand: Operand,
    /// The position of the JVM instruction it came from.
    pub origin: u32,
}

impl Node {
    pub fn new(opcode: Opcode, result: Option<Reg>, inputs: &[Reg], origin: u32) -> Node {
        Node { opcode, result, inputs: inputs.into(), operand: Operand::None, origin }
    }

    pub fn literal(result: Reg, bits: i64, origin: u32) -> Node {
        Node { operand: Operand::Literal(bits), ..Node::new(Opcode::Const, Some(result), &[], origin) }
    }

    /// The destination and source, if this is a move.
    pub fn as_move(&self) -> Option<(Reg, Reg)> {
        self.result.filter(|_| self.opcode == Opcode::Move).map(|result| (result, self.inputs[0]))
    }
}

#[derive(Clone, Default)]
pub struct Block {
    /// The last one is always a branch, a return or a throw.
    pub nodes: Vec<Node>,
    /// The last one is taken when a branch's condition fails, or by a switch's default.
    pub successors: Vec<u32>,
    /// The blocks that handle what its nodes throw.
    pub catches: Catches,
    /// Blocks are laid out in this order, which follows the class file's.
    pub rank: u32,
}

#[derive(Clone, Default)]
pub struct Graph {
    /// The first is the entry, which nothing jumps to.
    pub blocks: Vec<Block>,
    pub registers: Vec<Register>,
    /// The arguments, `this` first if there is one.
    pub parameters: Vec<Reg>,
    pub this: Option<Reg>,
    /// The register of each entry in the local variable table, unless the code never touches it.
    pub locals: Vec<Option<Reg>>,
}

impl Graph {
    pub fn temporary(&mut self, kind: Kind) -> Reg {
        self.registers.push(Register { kind, fixed: None, slot: None, is_named: false });
        self.registers.len() - 1
    }

    pub fn width(&self, register: Reg) -> u32 {
        self.registers[register].kind.width()
    }

    /// Routes jumps past empty blocks, drops what cannot be reached, and sorts the rest into layout order.
    pub fn tidy(&mut self) {
        for index in 0..self.blocks.len() {
            for edge in 0..self.blocks[index].successors.len() {
                self.blocks[index].successors[edge] = self.skip_empty(self.blocks[index].successors[edge]);
            }
            if !self.blocks[index].nodes.iter().any(|node| node.opcode.can_throw()) {
                self.blocks[index].catches.clear();
            }
        }
        let mut order = self.reverse_postorder();
        order.sort_by_key(|&index| (self.blocks[index].rank, index));
        let mut renumbered = vec![0; self.blocks.len()];
        (0..).zip(&order).for_each(|(new, &old)| renumbered[old] = new);
        self.blocks = order.iter().map(|&old| core::mem::take(&mut self.blocks[old])).collect();
        for block in &mut self.blocks {
            let edges = block.successors.iter_mut().chain(block.catches.iter_mut().map(|catch| &mut catch.1));
            edges.for_each(|target| *target = renumbered[*target as usize]);
        }
    }

    /// Replaces each jump to a lone return with a copy of it, which is no larger. Blocks must be in layout order.
    pub fn copy_returns(&mut self) {
        for index in 0..self.blocks.len() {
            if let [target] = self.blocks[index].successors[..]
                && target as usize != index + 1
                && let [exit] = &self.blocks[target as usize].nodes[..]
                && exit.opcode.is_return()
            {
                let (exit, block) = (exit.clone(), &mut self.blocks[index]);
                block.nodes.pop();
                block.nodes.push(exit);
                block.successors.clear();
            }
        }
    }

    fn skip_empty(&self, mut target: u32) -> u32 {
        // The limit ends the walk round an empty infinite loop.
        for _ in 0..self.blocks.len().min(64) {
            match &self.blocks[target as usize] {
                Block { nodes, successors, .. } if nodes.len() == 1 && nodes[0].opcode == Opcode::Goto => {
                    target = successors[0];
                }
                _ => break,
            }
        }
        target
    }

    /// The reachable blocks, each before its successors except round a loop.
    pub fn reverse_postorder(&self) -> Vec<usize> {
        let mut seen = vec![false; self.blocks.len()];
        let mut order = Vec::new();
        let mut path = vec![(0, 0)];
        while let Some((index, edge)) = path.pop() {
            let block: &Block = &self.blocks[index];
            let handler = || block.catches.get(edge - block.successors.len()).map(|catch| &catch.1);
            let Some(&next) = block.successors.get(edge).or_else(handler) else {
                order.push(index);
                continue;
            };
            path.push((index, edge + 1));
            if !core::mem::replace(&mut seen[next as usize], true) {
                path.push((next as usize, 0));
            }
        }
        order.reverse();
        order
    }

    /// A guess at how often each block runs: a backward jump is taken to close a loop of eight iterations.
    pub fn frequencies(&self) -> Vec<u64> {
        let mut loop_ends: Vec<Option<usize>> = vec![None; self.blocks.len()];
        for (index, block) in self.blocks.iter().enumerate() {
            let heads = block.successors.iter().filter(|&&head| head as usize <= index);
            heads.for_each(|&head| loop_ends[head as usize] = Some(index));
        }
        let mut open = Vec::new();
        let frequency = |(index, end): (usize, Option<usize>)| {
            open.retain(|&end| end >= index);
            open.extend(end);
            8u64.pow(open.len().min(6) as u32)
        };
        loop_ends.into_iter().enumerate().map(frequency).collect()
    }
}
