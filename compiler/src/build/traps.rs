//! Leaves to the interpreter what has never happened.
//!
//! A *trap* ends a block, and nothing flows back from it. So the code for what it stands for is not there, and the code
//! that remains can count on the other case: a value has one definition and not two, an object does not escape, a loop
//! makes no call. If a trap does fire, the method is compiled again without it.
//!
//! There are traps for an instruction that names something which is not loaded, for a side of a branch or a case of a
//! switch that the profile never saw taken, and for a second class at a cast that has only met one.

use super::Builder;
use super::objects::MAX_LIVE;
use crate::bit_set::BitSet;
use crate::classes::{self, TypeTest};
use crate::environment::{Callee, Constant, FieldUse, InvokeKind};
use crate::ir::{Access, Block, Call, Condition, Edge, Exit, Graph, Op, RARELY, RefInfo, State, Type, Value};
use alloc::boxed::Box;
use burin_abi::addr::Addr;
use burin_abi::frame_state::Reason;
use burin_dex::{Decoded, FieldIdx, IndexKind, MethodIdx, Opcode, TypeIdx};

/// How often an instruction must have run, for what it has not done to be left out.
pub(super) const PROOF: u32 = 200;

impl Builder<'_> {
    fn is_unresolved(&self, &Decoded { opcode, index, .. }: &Decoded) -> bool {
        let (environment, method) = (self.environment, self.method);
        match opcode.index_kind() {
            IndexKind::Type => matches!(environment.resolve_type(method, TypeIdx(index)), Constant::Unresolved { .. }),
            IndexKind::Field => environment.resolve_field(method, FieldIdx(index), FieldUse::of(opcode)).is_none(),
            IndexKind::Method => InvokeKind::of(opcode).is_some_and(|kind| {
                matches!(environment.resolve_invoke(method, MethodIdx(index), kind), Callee::Unresolved { .. })
            }),
            _ => false,
        }
    }

    /// Emits `op`, at which the interpreter would take over at the current position, with the registers `live`.
    fn way_out(&mut self, op: Op, live: &BitSet) {
        let no_receiver = self.graph.object(Addr::NULL);
        let value = self.emit(op, Type::Void, &[no_receiver]);
        self.graph[value].args.extend(live.iter().map(|number| self.registers[number as usize]));
        let (known, state) = (smallvec::smallvec![RefInfo::default()], Some(State::of_registers(live.iter())));
        self.graph[value].call = Some(Box::new(Call { known, state, ..Call::default() }));
    }

    /// A block that is only a trap before the instruction at `dex_pc` of `node`, if there may be one.
    fn trap_block_at(&mut self, reason: Reason, node: usize, dex_pc: u32) -> Option<Block> {
        if !(self.may_trap && self.environment.may_trap(self.method, dex_pc)) {
            return None;
        }
        let live =
            Some(self.outline.live_at(&self.info.dex, node, dex_pc)).filter(|it| it.iter().count() <= MAX_LIVE)?;
        let (trap, resumed) = (self.graph.new_block(), (self.block, self.position));
        (self.block, self.position.dex_pc) = (trap, dex_pc);
        self.way_out(Op::Trap(reason), &live);
        (self.block, self.position) = resumed;
        Some(trap)
    }

    /// The same before the current instruction.
    pub(super) fn trap_block(&mut self, reason: Reason) -> Option<Block> {
        self.trap_block_at(reason, self.node, self.position.dex_pc)
    }

    /// Goes to `target` if the condition holds, which it does with these odds, and otherwise builds on.
    pub(super) fn leave_if(&mut self, condition: Condition, operands: [Value; 2], target: Block, odds: f32) {
        let rest = self.graph.new_block();
        self.end(Exit::If(condition), &operands, [target, rest].map(Edge::to));
        self.graph[self.block].end.odds = Some(odds);
        self.switch_to(rest);
    }

    /// Puts a trap before `instruction`, if it needs one and may have one.
    pub(super) fn trap_if_unresolved(&mut self, instruction: &Decoded) {
        let needs_one = self.may_trap && self.is_unresolved(instruction);
        if let Some(trap) = needs_one.then(|| self.trap_block(Reason::Unresolved)).flatten() {
            // The rest is built all the same, behind a test that never fails, since types are inferred from every path.
            let zero = self.int(0);
            self.leave_if(Condition::Eq, [zero, zero], trap, 1.0);
        }
    }

    /// Before a type test that has only met one class, puts a test for that class. It is cheaper, and says more.
    pub(super) fn trap_on_other_class(&mut self, &Decoded { opcode, a, b, index, .. }: &Decoded) {
        let seen = self.profile.and_then(|profile| profile.type_test_at(self.position.dex_pc));
        let Some(seen) = seen.filter(|seen| seen.count >= PROOF && self.environment.may_prune()) else { return };
        let Constant::Known(class) = self.environment.resolve_type(self.method, TypeIdx(index)) else { return };
        if classes::type_test(self.environment, class) != TypeTest::Exact
            && let Some(trap) = self.trap_block(Reason::Unprofiled)
        {
            let object = self.read(if opcode == Opcode::CheckCast { a } else { b }, Type::Ref);
            let (null, seen) = (self.graph.object(Addr::NULL), self.graph.object(seen.class));
            self.leave_if(Condition::Eq, [object, null], trap, RARELY);
            let class = self.emit(Op::Load(Access::CLASS), Type::Ref, &[object]);
            self.leave_if(Condition::Ne, [class, seen], trap, RARELY);
        }
    }

    /// As [`edge`](Self::edge), for one that the profile never saw taken. It leads to a *detour*: a test of constants,
    /// between a trap and the node. That chooses the node, unless [`spring_unseen`] changes it.
    pub(super) fn unseen_edge(&mut self, index: usize, node: usize) -> Edge {
        let dex_pc = self.outline.nodes[node].pc;
        let trap = self.environment.may_prune().then(|| self.trap_block_at(Reason::Unprofiled, node, dex_pc));
        let Some(trap) = trap.flatten() else { return self.edge(index, node) };
        let (detour, zero) = (self.graph.new_block(), self.int(0));
        let from = core::mem::replace(&mut self.block, detour);
        let onward = self.edge(1, node);
        self.end(Exit::If(Condition::Ne), &[zero, zero], [Edge::to(trap), onward]);
        self.block = from;
        Edge::to(detour)
    }

    /// Gives the head of a loop the guard by which the JIT can take the frame over.
    pub(super) fn offer_handover(&mut self) {
        let live = &self.outline.nodes[self.node].live_in;
        if self.may_trap && self.environment.hands_over_loops() && live.iter().count() <= MAX_LIVE {
            self.way_out(Op::Handover, live);
        }
    }
}

/// Has each detour choose its trap, unless it is the way out of a loop that has not ended yet.
pub(super) fn spring_unseen(graph: &mut Graph) {
    for block in graph.block_ids() {
        for index in 0..graph[block].end.edges.len() {
            let (odds, to) = (graph[block].end.odds, graph[block].end.edges[index].to);
            let is_unseen = odds.is_none_or(|odds| (if index == 0 { odds } else { 1.0 - odds }) < 2.0 * RARELY);
            let end = &graph[to].end;
            let is_detour = end.exit == Exit::If(Condition::Ne)
                && end.odds.is_none()
                && end.args[0] == end.args[1]
                && graph[end.edges[0].to].insts.first().is_some_and(|&it| graph[it].op == Op::Trap(Reason::Unprofiled));
            if is_detour && is_unseen {
                graph[to].end.exit = Exit::If(Condition::Eq);
            }
        }
    }
}
