//! Growing one instruction into several blocks.
//!
//! A guarded block cannot be split as it stands, since each part would need a `Try` of its own. So a pass first *opens*
//! the guards: each block then just names its landing pad, and hands that on to the blocks that are made from it.

use super::{Binary, Block, Condition, Edge, Exit, Graph, Op, Position, Terminator, Type, Value};
use alloc::vec::Vec;
use burin_abi::addr::Addr;

impl Graph {
    /// Until the guards are closed again, landing pads seem unreachable, and no analysis of the flow is right.
    pub fn open_guards(&mut self) {
        for block in self.block_ids() {
            if let (Exit::Try, [body, pad]) = (&self[block].end.exit, &self[block].end.edges[..]) {
                let (body, pad) = (body.to, pad.clone());
                self[body].pad = Some(pad);
                self[block].end.always_take(0);
            }
        }
    }

    /// Also sweeps, and sorts the blocks.
    pub fn close_guards(&mut self) {
        for block in self.block_ids() {
            if let Some(pad) = self[block].pad.take().filter(|_| self.can_throw(block)) {
                let body = self.split(block, usize::from(self.is_pad(block)));
                self[block].end = Terminator::new(Exit::Try, &[], [Edge::to(body), pad]);
            }
        }
        self.sweep();
        self.sort_blocks();
    }

    /// Has `write` replace each instruction outside cold code for which `choose` has a plan. Returns whether any had.
    pub fn expand<Plan>(
        &mut self,
        choose: impl Fn(&Self, Value) -> Option<Plan>,
        write: impl Fn(Cursor<'_>, Plan),
    ) -> bool {
        let mut plans = Vec::new();
        for block in self.block_ids() {
            let insts = self[block].insts.iter().enumerate();
            plans.extend(insts.filter_map(|(index, &value)| Some((block, index, choose(self, value)?))));
        }
        if !plans.is_empty() {
            let cold = self.cold_blocks();
            plans.retain(|plan| !cold[plan.0.index()]);
        }
        if plans.is_empty() {
            return false;
        }
        self.open_guards();
        plans.into_iter().rev().for_each(|(block, index, plan)| write(Cursor::replacing(self, block, index), plan));
        self.close_guards();
        true
    }

    /// A new block that throws to where `block` does.
    pub fn sibling(&mut self, block: Block) -> Block {
        let new = self.new_block();
        self[new].pad = self[block].pad.clone();
        new
    }

    /// Moves the instructions from `index` on, and the end, to a new block that `block` goes on to.
    pub fn split(&mut self, block: Block, index: usize) -> Block {
        let tail = self.sibling(block);
        self[tail].insts = self[block].insts.split_off(index);
        self[tail].end = core::mem::replace(&mut self[block].end, Terminator::goto(Edge::to(tail)));
        tail
    }

    /// A copy of an instruction, in no block yet.
    pub fn duplicate(&mut self, value: Value) -> Value {
        self.insts.push(self[value].clone());
        Value(self.insts.len() as u32 - 1)
    }
}

/// Writes the code that replaces one instruction. Each path through it ends with [`finish`](Self::finish).
pub struct Cursor<'a> {
    pub graph: &'a mut Graph,
    pub block: Block,
    /// A copy of the instruction, for a path that still needs it.
    pub original: Value,
    /// Where the paths meet, and the rest of the block is.
    pub after: Block,
}

impl<'a> Cursor<'a> {
    /// Takes the instruction at `index` out of `block`. The guards must be open.
    pub fn replacing(graph: &'a mut Graph, block: Block, index: usize) -> Self {
        let (after, value) = (graph.split(block, index + 1), graph[block].insts.remove(index));
        graph.resolve_args(value);
        let original = graph.duplicate(value);
        if graph[value].ty == Type::Void {
            graph.remove(value);
        } else {
            let result = graph.add_param(after, graph[value].ty);
            graph[result].info = graph[value].info;
            graph.replace(value, result);
        }
        Self { graph, block, original, after }
    }

    pub fn position(&self) -> Position {
        self.graph[self.original].position
    }

    pub fn emit(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        self.graph.append(self.block, op, ty, args, self.position())
    }

    pub fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.emit(Op::Binary(op), self.graph[left].ty, &[left, right])
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.graph.constant(Type::I32, value)
    }

    pub fn null(&mut self) -> Value {
        self.graph.object(Addr::NULL)
    }

    pub fn new_block(&mut self) -> Block {
        self.graph.sibling(self.after)
    }

    /// Goes to `target` if the condition holds, which it does with these odds, and otherwise writes on.
    pub fn branch(&mut self, condition: Condition, operands: [Value; 2], target: Block, odds: f32) {
        let next = self.new_block();
        let end = Terminator::new(Exit::If(condition), &operands, [target, next].map(Edge::to));
        self.graph[self.block].end = Terminator { odds: Some(odds), position: Some(self.position()), ..end };
        self.block = next;
    }

    /// Ends the current path with `result`, which is ignored if the instruction has none.
    pub fn finish(&mut self, result: Value) {
        let args = self.graph[self.after].params.iter().map(|_| result).collect();
        self.graph[self.block].end = Terminator::goto(Edge { to: self.after, args });
    }

    /// Makes `block` a path that runs `value`, which is in no block yet.
    pub fn finish_with(&mut self, block: Block, value: Value) {
        self.block = block;
        self.graph[block].insts.push(value);
        self.finish(value);
    }
}
